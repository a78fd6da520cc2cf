# Your own list: features=custom 'features.columns=[W_exp,T_cd_su]'.
_target_: fdd.features.Columns
columns: []
