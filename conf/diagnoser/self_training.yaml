# A linear discriminant that labels the unlabelled rows for itself.
_target_: fdd.diagnosers.SelfTraining
_features_: residuals
rounds: 10
