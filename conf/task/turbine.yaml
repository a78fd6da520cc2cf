# The wind turbine of Khorasgani et al., with their training and test scenarios.
kind: turbine
every: 1
training_rows: 44000  # an even sample of the 440,000, once features have been taken
seeds: 3
diagnosers: [linear_svm, lda, z_test, cusum]
