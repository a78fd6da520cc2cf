# A random forest.
_target_: sklearn.ensemble.RandomForestClassifier
_features_: sensors
n_estimators: 200
class_weight: balanced
