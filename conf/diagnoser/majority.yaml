# The baseline: it always names the commonest training class.
_target_: sklearn.dummy.DummyClassifier
_features_: sensors
strategy: most_frequent
