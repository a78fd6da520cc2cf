# Duties, efficiencies, pinches and the like, worked out from the readings.
_target_: fdd.features.Columns
columns: _calculated_
_requires_: [calculated]
