# T² and Q on the healthy rows' principal components. It detects, and names no fault.
_target_: fdd.diagnosers.PCAMonitor
_features_: residuals
_requires_: [healthy_label]
_data_: measured
components: 0.9
false_alarm_rate: 0.02
