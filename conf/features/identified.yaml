# The severity of every fault, as a calibrated plant model finds it in each row.
_target_: fdd.features.Identified
_requires_: [plant_model, healthy_label]
parameters: _plant_parameters_
