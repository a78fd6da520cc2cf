# The classifier of self_training on the labelled rows alone, to show what the others add.
_target_: fdd.diagnosers.SelfTraining
_features_: residuals
rounds: 0
