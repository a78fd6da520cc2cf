# The expander gives 50 kW and the pump takes 2.34 kW, at an efficiency of 10.1 %.
# 1.953 kg/s boils at 13.02 bar and condenses at 1.909 bar, with pinches of 10.0 and 5.0 K.
# 7.455 kg/s of the source gives 473.19 kW, and 12.72 kg/s of the sink takes 425.53 kW.
# The film coefficients are typical ones. 'orcfdd calibrate' fits yours.
format_version: 1
fluid: R245fa
source:
  fluid: Water
  T: 120 degC
  m: 7.45504949 kg/s
  p: 4 bar
sink:
  fluid: Water
  T: 20 degC
  m: 12.7203446 kg/s
  p: 2 bar
control:
  superheat: 5 K
  subcooling: 2 K
expander:
  kind: volumetric
  speed: 3000 rpm
  swept_volume: 541.958759 cm^3
  eta_isentropic: 0.7
pump:
  kind: centrifugal
  eta_isentropic: 0.7
  flow: 1.47415094 L/s
  head: 85.5176348 m
evaporator:
  area: 16.0824351 m^2
  htc:
    liquid: 1200.0
    two_phase: 3000.0
    vapour: 600.0
    secondary: 8000.0
condenser:
  area: 28.0616429 m^2
  htc:
    liquid: 1200.0
    two_phase: 3000.0
    vapour: 600.0
    secondary: 8000.0
