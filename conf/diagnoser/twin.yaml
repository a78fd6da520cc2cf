# A plant model, calibrated on healthy rows, explains each row by a fault and its severity.
_target_: fdd.diagnosers.Twin
_features_: sensors
_requires_: [plant_model, healthy_label]
_data_: measured
parameters: _plant_parameters_
false_alarm_rate: 0.03
