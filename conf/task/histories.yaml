# Unlabelled histories. Which component went wrong after the onset?
defaults:
  - /dataset@history: history
  - _self_

kind: histories
history: {length: 540 days, step: 2 h, faults: []}
onset: 366 days
faults: null  # all that the plant can have
severities: [0.3]
seeds: 3
diagnosers: [causal, largest_shift, largest_residual, twin]
