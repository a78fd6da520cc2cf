# Each fault alone, and each two at once at the same severity.
defaults: [standard, _self_]
faults: [evaporator_fouling, expander_efficiency, pump_efficiency,
         evaporator_fouling+expander_efficiency, evaporator_fouling+pump_efficiency,
         expander_efficiency+pump_efficiency]
test: {rows: 500, severities: [0.02, 0.05, 0.1, 0.3]}
diagnosers: [twin, z_test, svm, hybrid, lda]
