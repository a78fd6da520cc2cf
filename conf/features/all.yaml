# Every raw reading and every calculated value.
_target_: fdd.features.Columns
