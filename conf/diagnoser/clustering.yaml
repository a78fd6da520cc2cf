# Hierarchical clustering, with no labels. Judge it by the metric adjusted_rand.
_target_: fdd.diagnosers.Clustering
_features_: sensors
