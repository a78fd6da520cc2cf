# What an engineer would look at first.
_target_: fdd.features.Columns
_requires_: [calculated]
columns: [superheat, subcooling, pinch_ev, pinch_cd, pressure_ratio, eta_exp, eta_pp, UA_ev, UA_cd,
          balance_ev, balance_cd, balance_exp]
