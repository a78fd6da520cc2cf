# @package _global_
# As field, but the real expander has physics that the data sheet's constant efficiency lacks.
defaults: [field, _self_]

task:
  real:
    hardware:
      expander:  # At nominal conditions it is within 3 % of the data sheet's flow and power.
        kind: semi_empirical
        speed: 3000 rpm
        swept_volume: 530 cm^3
        volume_ratio: 3.5
        supply_area: 700 mm^2
        leakage_area: 40 mm^2
        friction_torque: 15 N*m
        friction_share: 0.13
