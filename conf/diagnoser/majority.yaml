# The baseline: it always names the commonest training class.
_target_: fdd.diagnosers.Majority
_features_: sensors
