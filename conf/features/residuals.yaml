# Each column less its healthy value at the same conditions.
_target_: fdd.features.Residuals
_requires_: [healthy_label]
