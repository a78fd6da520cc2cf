# A one-class SVM for each known class. A row that none accepts is unknown.
_target_: fdd.diagnosers.OneClassSVMs
_features_: residuals
rejection_rate: 0.02
