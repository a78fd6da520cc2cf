# Most training rows have no label. Each share of labels is a variant.
defaults: [standard, _self_]
train: {rows: 200, severities: [0.03]}
test: {rows: 500, severities: [0.03]}
sweep:
  task.train.labelled: [0.01, 0.025, 0.05, 0.1, 0.25, 1]
diagnosers: [self_training, labels_only, lda]
