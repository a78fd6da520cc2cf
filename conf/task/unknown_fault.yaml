# A fault that nobody was told of. The right verdict for it is unknown.
defaults: [standard, _self_]
unseen: [condenser_fouling]
test: {rows: 500, severities: [0.02, 0.05, 0.1, 0.3]}
diagnosers: [twin, one_class, z_test, svm, hybrid]
