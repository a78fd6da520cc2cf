# A user's labelled table; --data selects this task.
kind: table
folds: 3
seeds: 3
diagnosers: [svm, svm_relief, hybrid, lda, forest, dynamic]
