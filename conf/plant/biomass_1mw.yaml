# A biomass heat and power plant of the kind in Castelletti et al. Every number is ours.
format_version: 1
fluid: MDM
source: {fluid: INCOMP::T66, T: 310 degC, m: 30 kg/s, p: 4 bar}
sink: {fluid: Water, T: 60 degC, m: 48 kg/s, p: 4 bar}
control: {superheat: 5 K, subcooling: 3 K}
expander:
  kind: turbine
  speed: 3000 rpm
  m: 19 kg/s
  p_su: 9.5 bar
  T_su: 270 degC
  p_ex: 0.13 bar
  eta_isentropic: 0.82
  generator_efficiency: 0.96
pump: {eta_isentropic: 0.7, speed: 2900 rpm}
evaporator:
  area: 230 m^2
  htc: {liquid: 1000, two_phase: 2500, vapour: 500, secondary: 1500}
condenser:
  area: 300 m^2
  htc: {liquid: 800, two_phase: 1500, vapour: 300, secondary: 6000}
recuperator:  # Finned: the coefficients refer to the outer area.
  area: 2000 m^2
  htc: {liquid: 100, two_phase: 500, vapour: 100, secondary: 200}
split:
  source: {fluid: INCOMP::T66, T: 250 degC, m: 2.6 kg/s, p: 4 bar}
  exchanger:
    area: 45 m^2
    htc: {liquid: 700, two_phase: 2000, vapour: 400, secondary: 700}
  share: 0.12
  max_flow: 5 kg/s
  T_ex: 200 degC
envelope:
  T_hf_su: [270 degC, 320 degC]
  m_hf: [15 kg/s, 36 kg/s]
  T_cf_su: [50 degC, 75 degC]
  m_cf: [35 kg/s, 60 kg/s]
  T_sf_su: [225 degC, 265 degC]
  m_sf: [1.8 kg/s, 3.2 kg/s]
