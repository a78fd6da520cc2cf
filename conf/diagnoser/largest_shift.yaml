# A baseline for two periods: the sensor whose mean moved most.
_target_: fdd.diagnosers.LargestShift
_features_: sensors
_requires_: [periods]
