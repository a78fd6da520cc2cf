# Cumulative sums of each residual, and a fault-signature matrix.
_target_: fdd.diagnosers.Cusum
_features_: all
_requires_: [healthy_label, time_order]
_data_: measured
false_alarm_rate: 0.02
