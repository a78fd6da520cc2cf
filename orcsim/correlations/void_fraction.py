"""The share of a two-phase flow's volume that is vapour."""

import numpy as np

from orcsim.arrays import Array


def mean_void_fraction_zivi(quality_from: Array, quality_to: Array, density_ratio: Array) -> Array:
    """Zivi's (1964) void fraction, averaged over qualities that change evenly along the flow.

    `density_ratio` is the vapour's density over the liquid's.
    """
    c = np.cbrt(density_ratio) ** 2
    start = c + (1 - c) * quality_from
    # Adding a tiny number turns 0/0 into its limit, for a zone with no duty.
    growth = (1 - c) * (quality_to - quality_from) / start + 1e-300
    return (1 - c / start * np.log1p(growth) / growth) / (1 - c)
