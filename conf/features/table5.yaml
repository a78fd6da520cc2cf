# Hernández et al., Table 5.
_target_: fdd.features.Columns
columns: [W_pp, Q_cd, Q_ev]
