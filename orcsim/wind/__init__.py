"""The wind turbine of Khorasgani et al., a second plant for the diagnosers: it has dynamics."""
