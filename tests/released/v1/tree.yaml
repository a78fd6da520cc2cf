format_version: 1
mission_time: 1 year
maintenance: {log: maintenance.csv, operating_hours: 10000}
events:
  low_power: {or: [no_feed, expander_efficiency], label: Low power}
  no_feed: {and: [duty, standby]}
  duty: {weibull: {shape: 2, scale: 20000}, inspect: The seals}
  standby: {rate: 1e-5}
  expander_efficiency: log
