# For task=turbine: the observer residuals, treated in the same way as turbine_parity.
_target_: fdd.features.Windows
_requires_: [time_order, healthy_label]
lengths: [10]
statistics: [magnitude]
of:
  _target_: fdd.features.Columns
  columns: [observer_1, observer_2, observer_3, observer_4, observer_5]
