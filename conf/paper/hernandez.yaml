# @package _global_
# The paper's protocol. It mentions no sensor noise, and its Table 6 implies these row counts.
defaults:
  - override /instruments: ideal

paper:
  seeds: 20
  train_rows: 10     # a class, at 10 %
  held_out_rows: 4   # a class, at 10 %
  test_rows: 14      # a class, at each of 30 and 50 %
  ample_rows: 50     # a class, for the check on what more training rows would give
