# A user's table, with simulated faults to train on too. Give --data, --label and --plant.
defaults: [table, _self_]
simulated:
  faults: [evaporator_fouling, expander_efficiency, pump_efficiency]
  rows: 100
  severities: [0.1]
diagnosers: [twin, svm, hybrid, lda]
