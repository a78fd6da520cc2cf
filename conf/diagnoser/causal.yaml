# A Bayesian DAG names the sensors whose own mechanism changed between two periods.
_target_: fdd.causal.InterventionFinder
_features_: sensors
_requires_: [periods]
method: soft  # or paper
