# For task=turbine: signed parity relations, averaged over 0.1 s, as logarithms of their sizes.
_target_: fdd.features.Windows
_requires_: [time_order, healthy_label]
lengths: [10]
statistics: [magnitude]
of:
  _target_: fdd.features.Columns
  columns: [parity_rotor, parity_gear, parity_generator, parity_power_1, parity_power_2]
