# Faults are rare among the training rows, as clustering assumes.
defaults: [standard, _self_]
train: {rows: 30, healthy_rows: 1000, severities: [0.1]}
test: {rows: 500, severities: [0.1]}
diagnosers: [clustering, pca_monitor, z_test, twin]
