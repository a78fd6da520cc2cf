defaults:
  - plant: r1234yf_50kw
  - instruments: standard
  - task: standard
  - dataset: labelled
  - engine: local
  - paper: null
  - _self_

seed: 0
properties: table  # or exact, which calls CoolProp
tracking:
  enabled: true
  experiment: orcfdd
cache:
  enabled: true
  folder: .orcfdd_cache
  gigabytes: 10  # beyond this, what was used longest ago goes
