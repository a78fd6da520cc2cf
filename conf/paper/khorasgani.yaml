# @package _global_
defaults:
  - override /task: turbine

paper:
  literal: {diagnoser: linear_svm, GKSV: gksv, EB: eb}
  improved: {diagnoser: balanced_svm, GKSV: turbine_parity, EB: turbine_observers}
