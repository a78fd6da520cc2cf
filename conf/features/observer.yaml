# Each column less its prediction from the last rows, by dynamics fitted to the healthy ones.
_target_: fdd.features.Observer
_requires_: [time_order, healthy_label]
lags: 2
