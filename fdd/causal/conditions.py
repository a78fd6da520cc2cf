"""Take the weather's and the load's effect off the readings, and drop isolated spikes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sklearn.preprocessing import PolynomialFeatures

from fdd.columns import Array, Mask

# The most terms that each degree above the first may have.
_MOST_TERMS = {2: 150, 3: 150, 4: 60, 5: 60}
_ROWS_A_TERM = 5
# The polynomial is trusted to this share of the effect that it removes.
_MISFIT = 0.01
_SPIKE = 7.0  # Standard deviations.


@dataclass(frozen=True)
class Adjusted:
    """Readings less the conditions' effect, and how far the conditions moved between periods.

    `spent` is the degrees of freedom that the fit took from each period, and `misfit` the variance
    below which each column's residual may be the polynomial's own error. Both distances are
    Mahalanobis: `distance` in the conditions, `reach` in the fitted terms.
    """

    values: Array
    faulty: Mask
    spent: tuple[float, float] = (0.0, 0.0)
    distance: float = 0.0
    reach: float = 0.0
    misfit: Array | float = 0.0


class _Fit(NamedTuple):
    """One degree's fit. `step` is how far the terms' means moved between the periods."""

    cost: Array
    left: Array
    centred: Array
    inverse: np.ndarray
    step: Array

    @property
    def distance(self) -> float:
        return math.sqrt(len(self.left) * abs(float(self.step @ self.inverse @ self.step)))


def adjust(values: Array, conditions: Array, faulty: Mask) -> Adjusted:
    """Subtract one polynomial of the conditions, fitted to both periods with an offset for each.

    A fit to the regular period alone would have to extrapolate into a new season.
    """
    if not conditions.shape[1]:
        return Adjusted(values, faulty)
    within, fits = _within(values, faulty), list[_Fit]()
    standard = standardised(conditions)[0]
    for degree in (1, *_MOST_TERMS):
        count = math.comb(conditions.shape[1] + degree, degree) - 1
        if degree > 1 and count > min(len(values) / _ROWS_A_TERM, _MOST_TERMS[degree]):
            break
        polynomial = PolynomialFeatures(degree, include_bias=False)
        terms = polynomial.set_output(transform="default").fit_transform(standard)
        centred = _within(terms, faulty)
        inverse = np.linalg.inv(centred.T @ centred + 1e-8 * len(terms) * np.eye(count))
        slopes = inverse @ (centred.T @ within)
        step = terms[faulty].mean(axis=0) - terms[~faulty].mean(axis=0)
        error = np.log(np.mean((within - centred @ slopes) ** 2, axis=0) + 1e-300)
        # A degree must earn its terms in some column. All share one, or linear relations between
        # them would not survive.
        cost = error + 3 * count / max(len(terms) - count - 2, 1)
        if fits and (fits[-1].cost - cost).max() < 0.02:
            continue
        fits.append(_Fit(cost, values - terms @ slopes, centred, inverse, step))
    _, left, centred, inverse, _ = fits[-1]
    spent = [float(np.sum(centred[rows] @ inverse * centred[rows])) for rows in (~faulty, faulty)]
    misfit = _MISFIT**2 * np.var(values - left, axis=0)
    # A fault bends the curves too. A second fit keeps that out of the regular rows.
    if np.sum(~faulty) > 3 * len(inverse):
        bend, _, rank, _ = np.linalg.lstsq(centred[~faulty], left[~faulty], rcond=1e-9)
        left[~faulty] -= centred[~faulty] @ bend
        spent[0] = float(rank)
    return Adjusted(left, faulty, (spent[0], spent[1]), fits[0].distance, fits[-1].distance, misfit)


def without_spikes(values: Array, conditions: Array, faulty: Mask, notes: list[str]) -> Mask:
    """The rows in which no reading lies far from what the rest of its own period suggests."""
    kept = ~_spikes(np.column_stack([values, conditions]), faulty)
    for _ in range(2):  # Large spikes bend the fit, and so hide small ones.
        left = adjust(values[kept], conditions[kept], faulty[kept]).values
        spikes = _spikes(np.hstack([left, _unexplained(left, faulty[kept])]), faulty[kept])
        if not spikes.any():
            break
        kept[np.flatnonzero(kept)[spikes]] = False
    if not kept.all():
        notes.append(
            f"Left out {np.sum(~kept & ~faulty)} regular and {np.sum(~kept & faulty)} faulty rows "
            "with spikes."
        )
    return kept


def central_spread(values: Array) -> Array:
    """Each column's standard deviation, judged from its central 90 % as if it were normal."""
    return np.quantile(np.abs(values - np.median(values, axis=0)), 0.9, axis=0) / 1.645


def standardised(values: Array) -> tuple[Array, Array]:
    """To mean 0 and deviation 1 over both periods, and the deviations."""
    scale = np.maximum(values.std(axis=0), 1e-300)
    return (values - values.mean(axis=0)) / scale, scale


def _within(values: Array, faulty: Mask) -> Array:
    means = np.array([values[~faulty].mean(axis=0), values[faulty].mean(axis=0)])
    return values - means[faulty.astype(int)]


def _unexplained(values: Array, faulty: Mask) -> Array:
    """Up to a factor, what the other columns do not explain of each."""
    left = _within(values, faulty)
    for rows in (~faulty, faulty):
        part = left[rows] / np.maximum(left[rows].std(axis=0), 1e-300)
        ridge = 1e-6 * len(part) * np.eye(part.shape[1])
        enough = len(part) > _ROWS_A_TERM * part.shape[1]
        left[rows] = part @ np.linalg.inv(part.T @ part + ridge) if enough else 0
    return left


def _spikes(values: Array, faulty: Mask) -> Mask:
    found = np.zeros(len(values), bool)
    for rows in (~faulty, faulty):
        away = np.abs(values[rows] - np.median(values[rows], axis=0))
        spread = central_spread(values[rows])
        # A column that mostly holds one value has no spread to judge by.
        spikes = ((away > _SPIKE * spread) & (spread > 1e-6 * away.max(axis=0))).any(axis=1)
        found[rows] = spikes & (spikes.mean() < 0.25) & (rows.sum() >= 20)
    return found
