# Linear discriminant analysis.
_target_: sklearn.discriminant_analysis.LinearDiscriminantAnalysis
_features_: sensors
_requires_: [labelled_faults]
