# Each column less what the others predict of it on a healthy plant.
_target_: fdd.features.Parity
_requires_: [healthy_label]
