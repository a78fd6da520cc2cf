# @package _global_
# A re-enactment: the paper's data are confidential. Its log starts in December 2016, and its leak
# in August 2019. The leak's size is unpublished.
defaults:
  - override /plant: biomass_1mw
  - override /dataset: history

dataset:
  start: "2016-12-01"
  length: 5 years
  step: 1 h
  faults:
    - {fault: split_leak, severity: 0.3, start: "2019-08-01"}

paper:
  correlation_limit: 0.75
  # Table 2
  iterations: 1000000
  a: 0.0625
  b: 0.1
  w: 0.1
