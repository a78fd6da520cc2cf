# A Z-test on each residual, and a fault-signature matrix.
_target_: fdd.diagnosers.ZTest
_features_: all
_requires_: [healthy_label]
_data_: measured
false_alarm_rate: 0.02
