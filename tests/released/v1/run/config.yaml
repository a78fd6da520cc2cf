written_by: orcfdd
format_version: 1
version: 0.1.0
command:
- orcfdd
- run
- task.seeds=2
- task.train.rows=10
- task.test.rows=5
- task.test.severities=0.3
- diagnoser=lda
- plant=r1234yf_50kw_lumped
- engine.workers=1
- --out
- run
plant:
  fluid: R1234yf
  source:
    fluid: Water
    T: 363.15
    m: 12.5
    p: 400000.0
  sink:
    fluid: Water
    T: 283.15
    m: 22.5
    p: 200000.0
  control:
    superheat: 7.0
    subcooling: 2.0
  expander:
    swept_volume: 0.000574
    speed: 3000
    filling_factor: 0.95
    eta_isentropic: 0.7
  pump:
    eta_isentropic: 0.7
  evaporator:
    area: 19.8
    htc:
      liquid: 1200
      two_phase: 3000
      vapour: 800
      secondary: 8000
  condenser:
    area: 36.6
    htc:
      liquid: 1200
      two_phase: 2500
      vapour: 600
      secondary: 8000
  envelope:
    T_hf_su:
    - 70 degC
    - 110 degC
    m_hf:
    - 7 kg/s
    - 16 kg/s
    T_cf_su:
    - 2 degC
    - 30 degC
    m_cf:
    - 14 kg/s
    - 28 kg/s
instruments:
  format_version: 1
  noise:
    temperature: 0.1 K
    pressure: 0.25 %
    flow: 0.5 %
    power: 0.5 %
    speed: 0.1 %
    position: 0.5 %
task:
  kind: simulated
  conditions:
    T_hf_su:
      sd: 6 K
    T_cf_su:
      sd: 2 K
  faults:
  - evaporator_fouling
  - expander_efficiency
  - pump_efficiency
  train:
    rows: 10
    severities:
    - 0.1
  test:
    rows: 5
    severities: 0.3
  seeds: 2
  diagnosers:
  - twin
  - svm
  - svm_relief
  - hybrid
  - lda
  - forest
engine:
  kind: local
  workers: 1
  timeout: 3600
  chunk_rows: 1000000
seed: 0
properties: table
tracking:
  enabled: true
  experiment: orcfdd
cache:
  enabled: true
  folder: .orcfdd_cache
  gigabytes: 10
diagnosers:
  lda:
    _target_: sklearn.discriminant_analysis.LinearDiscriminantAnalysis
    _features_: sensors
    _requires_:
    - labelled_faults
  majority:
    _target_: fdd.diagnosers.Majority
    _features_: sensors
feature_sets:
  sensors:
    _target_: fdd.features.Columns
    columns: _sensors_
data_hash: 371aedfead54b7ee5be629be9409c4c2de27e321a32c8828785fdd2ac4616570
