# Extra trees on trailing windows of readings and residuals, held to a false-alarm rate.
_target_: fdd.diagnosers.Dynamic
_features_: sensors
_requires_: [time_order, healthy_label]
lengths: [4, 20, 80]
false_alarm_rate: 0.05
