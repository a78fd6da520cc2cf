# A baseline for two periods: the sensor that moved most from what the conditions predict.
_target_: fdd.diagnosers.LargestShift
_features_: sensors
_requires_: [periods]
residuals: true
