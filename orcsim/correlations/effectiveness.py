"""The ε-NTU relation."""

import numpy as np

from orcsim.arrays import Array


def ntu_counterflow(effectiveness: Array, capacity_ratio: Array) -> Array:
    """The number of transfer units that gives a counterflow exchanger this effectiveness.

    This is ln((1 − ε C_r) / (1 − ε)) / (1 − C_r), arranged to hold at C_r = 1 too. C_r = 0 is a
    change of phase, and a pressure drop during one makes C_r slightly negative.
    """
    balanced = effectiveness / (1 - effectiveness)
    # Adding a tiny number turns 0/0 into its limit, and changes nothing else.
    imbalance = balanced * (1 - capacity_ratio) + 1e-300
    return balanced * (np.log1p(imbalance) / imbalance)
