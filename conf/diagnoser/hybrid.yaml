# Residuals of the sensors and of the calculated values, into a classifier.
_target_: fdd.diagnosers.Hybrid
_features_: all
_requires_: [healthy_label]
margin: 5
