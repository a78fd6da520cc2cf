format_version: 1
fluid: R1234yf
source:
  fluid: Water
  T: 90 degC
  m: 12.5 kg/s
  p: 4 bar
sink:
  fluid: Water
  T: 10 degC
  m: 22.5 kg/s
  p: 2 bar
control:
  superheat: 7 K
  subcooling: 2 K
expander:
  kind: volumetric
  speed: 3000 rpm
  swept_volume: 574 cm^3
  filling_factor: 0.95
  eta_isentropic: 0.7
pump:
  kind: centrifugal
  eta_isentropic: 0.7
evaporator:
  area: 19.8 m^2
  htc:
    liquid: 1200.0
    two_phase: 3000.0
    vapour: 800.0
    secondary: 8000.0
condenser:
  area: 36.6 m^2
  htc:
    liquid: 1200.0
    two_phase: 2500.0
    vapour: 600.0
    secondary: 8000.0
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
