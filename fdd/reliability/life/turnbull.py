"""Turnbull's nonparametric estimate of the share failed, from interval-censored lives."""

import numpy as np

from fdd.columns import Array

_MAX_STEPS, _TOLERANCE = 2000, 1e-9
# Mass below this part of one unit is what the iteration had yet to remove.
_NEGLIGIBLE = 0.01


def shares_failed(
    after: Array, time: Array, failed: np.ndarray, count: np.ndarray
) -> tuple[Array, Array]:
    """Return the ages at which the estimate rises, and its values there, by self-consistency."""
    ends = np.append(np.unique(time[failed]), np.inf)
    # Each row's failure lies in one of the cells first to stop - 1, which end at `ends`.
    is_exact = failed & (after == time)
    first = np.where(is_exact, np.searchsorted(ends, time), np.searchsorted(ends, after, "right"))
    stop = np.where(failed, np.searchsorted(ends, time, "right"), len(ends))
    # Only Turnbull's innermost intervals, in which some row's span also begins, hold any mass.
    mass = np.isin(np.arange(len(ends)), first).astype(float)
    mass /= mass.sum()
    for _ in range(_MAX_STEPS):
        below = np.append(0, mass.cumsum())
        weights = count / (below[stop] - below[first]).clip(1e-300)
        opened, closed = (np.bincount(at, weights, len(ends) + 1) for at in (first, stop))
        previous, mass = mass, mass * (opened - closed).cumsum()[:-1] / count.sum()
        if np.abs(mass - previous).max() < _TOLERANCE:
            break
    shares = mass.cumsum()
    # A share of 1 has no place on Weibull paper.
    shown = (
        (mass > _NEGLIGIBLE / count.sum())
        & (shares < 1 - _NEGLIGIBLE / count.sum())
        & np.isfinite(ends)
    )
    return ends[shown], shares[shown]
