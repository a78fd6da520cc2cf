# For task=turbine: their five observer residuals, Equations 7 to 11.
_target_: fdd.features.Columns
columns: [observer_1, observer_2, observer_3, observer_4, observer_5]
