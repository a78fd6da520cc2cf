# The SVM on ReliefF's top k columns, which are chosen afresh inside each fold.
_target_: fdd.diagnosers.ReliefSVM
_features_: all
k: [3, 6]
C: [0.01, 0.1, 1, 10, 100, 1000]
gamma: [0.001, 0.01, 0.1, 1, 10, 100]
folds: 3  # Relief is refitted in each, and takes most of the time.
