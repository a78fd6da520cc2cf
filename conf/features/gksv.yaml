# For task=turbine: the twelve expert features of Khorasgani et al., Equation 6.
_target_: fdd.features.Columns
columns: [gksv_1, gksv_2, gksv_3, gksv_4, gksv_5, gksv_6, gksv_7, gksv_8, gksv_9, gksv_10, gksv_11,
          gksv_12]
