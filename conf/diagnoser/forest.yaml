# A random forest.
_target_: sklearn.ensemble.RandomForestClassifier
_features_: sensors
_requires_: [labelled_faults]
n_estimators: 200
class_weight: balanced
