# Every raw reading.
_target_: fdd.features.Columns
columns: _sensors_
