"""From posterior probabilities to a choice of edges or targets."""

import numpy as np
from numpy.typing import ArrayLike

from fdd.columns import Mask
from fdd.errors import InputError


def selected(probability: ArrayLike, fdr: float | None = None) -> Mask:
    """Which probabilities reach 0.5; or the most whose expected false discovery rate is ≤ `fdr`.

    That rate is the mean of 1 − probability over the chosen. Ties stand or fall together.
    """
    values = np.asarray(probability, dtype=float)
    if fdr is None:
        return values >= 0.5
    if not 0 < fdr < 1:
        raise InputError(f"fdr must lie between 0 and 1, not at {fdr}. Write 5 % as 0.05.")
    levels, counts = np.unique(values[values > 0], return_counts=True)
    levels, counts = levels[::-1], counts[::-1]
    rates = np.cumsum(counts * (1 - levels)) / np.cumsum(counts)
    return values >= levels[rates <= fdr + 1e-12].min(initial=np.inf)
