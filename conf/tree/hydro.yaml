# After Jong and Leu (2013). A label that ends in their code is an event that their text names.
# The other events, the repeated one and the lateral arc only complete the example.
format_version: 1
name: Hydro-power unit
note: >
  The priors are illustrative. The log is made up: four faults for every basic event, with lengths
  drawn from one law.
top: no_power
states: [normal, under_8h, over_8h]
maintenance: {log: hydro_log.csv, operating_hours: 126312, limits: [8]}

events:
  no_power:
    max: [waterway, turbine, generator, transmission, cooling, control, tailrace]
    label: The system fails to produce power
  waterway: {max: [intake, penstock], label: Waterway cannot supply flow (A)}
  turbine: {max: [runner, guide_vanes], label: Disabled turbine (B)}
  generator: {max: [stator, exciter], label: Generator malfunction (C)}
  transmission:
    max: [transmission_equipment, protection]
    label: Transmission system cannot deliver power (D)
  protection: {max: [protection_relay, control_power], label: Faulty protection system (D15)}
  cooling: {max: [cooling_water], label: Disabled cooling system (F)}
  control: {max: [governor, control_power], label: Faulty control system (G)}

  penstock: {probability: log, label: Penstock cannot deliver flow (A2)}
  exciter: {probability: log, label: Faulty exciter system (C2)}
  transmission_equipment: {probability: log, label: Faulty transmission equipment (D3)}
  control_power: {probability: log, label: Loss of control power (G2)}
  stator: {probability: log, influenced_by: {cooling_water: 0.2}}
  intake: log
  runner: log
  guide_vanes: log
  protection_relay: log
  cooling_water: log
  governor: log
  tailrace: log
