format_version: 1
fluid: R245fa
source:
  fluid: Water
  T: 106 degC
  m: 7.6 kg/s
  p: 6 bar
sink:
  fluid: Water
  T: 17 degC
  m: 21 kg/s
  p: 2 bar
control:
  superheat: 10 K
  subcooling: 2 K
expander:
  kind: volumetric
  speed: 3000 rpm
  generator_efficiency: 0.95
  swept_volume: 1.30673017 L
  eta_isentropic: 0.7
pump:
  kind: centrifugal
  eta_isentropic: 0.6
  flow: 2.33113795 L/s
  head: 54.6910538 m
evaporator:
  area: 35.2239649 m^2
  htc:
    liquid: 1200.0
    two_phase: 3000.0
    vapour: 600.0
    secondary: 8000.0
condenser:
  area: 33.0334782 m^2
  htc:
    liquid: 1200.0
    two_phase: 3000.0
    vapour: 600.0
    secondary: 8000.0
