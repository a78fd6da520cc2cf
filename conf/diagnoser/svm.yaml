# Standardised RBF SVM, one against one; C and gamma by cross-validated grid search.
_target_: fdd.diagnosers.SVM
_features_: sensors
C: [0.01, 0.1, 1, 10, 100, 1000]
gamma: [0.001, 0.01, 0.1, 1, 10, 100]
