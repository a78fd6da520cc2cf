# The k columns that ReliefF weighs highest on the training rows.
_target_: fdd.features.ReliefTop
k: 3
