# Means and deviations of every column over its last few rows.
_target_: fdd.features.Windows
_requires_: [time_order, healthy_label]
lengths: [5, 20]
statistics: [mean, sd]
