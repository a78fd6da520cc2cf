"""What each sensor reads on the healthy plant, given the conditions."""

import math
from dataclasses import dataclass

import numpy as np
from sklearn.preprocessing import PolynomialFeatures

from fdd.columns import Array
from fdd.monitor.stretches import Mask

MIN_ROWS = 30
_ROWS_A_TERM, _MOST_TERMS, _HIGHEST_DEGREE = 12, 130, 4
# Conditions count as seen up to this share of their healthy range beyond it.
_MARGIN = 0.15
_OUTLIER = 4.5
# Years of healthy rows from which the time of year stands in for weather that is not logged.
_SEASONS_FROM = 1.3


@dataclass(frozen=True)
class Baseline:
    """`covered` marks the rows whose conditions are like healthy ones. `doubt` is 1 amid those,
    and grows as the expectation has to reach further."""

    expected: Array
    covered: Mask
    doubt: Array


def robust_spread(values: Array) -> Array:
    """Each column's standard deviation about zero, from its central 80 %; NaN if it is empty."""
    ordered, counts = np.sort(np.abs(values), axis=0), np.sum(~np.isnan(values), axis=0)
    return np.take_along_axis(ordered, (0.8 * counts).astype(int)[None], axis=0)[0] / 1.2816


def fit_baseline(conditions: Array, values: Array, years: Array, healthy: Mask) -> Baseline:
    """A polynomial of the conditions for each sensor, fitted to healthy rows less outliers."""
    known = ~np.isnan(conditions).any(axis=1)
    low, high = np.quantile(conditions[healthy & known], [0.002, 0.998], axis=0)
    width = np.maximum(high - low, 1e-6 * np.abs(high) + 1e-300)
    scaled = np.clip(np.nan_to_num((2 * conditions - low - high) / width), -3, 3)
    inside = known & (np.abs(scaled) <= 1 + 2 * _MARGIN).all(axis=1)
    fitted = healthy & inside
    terms, penalty = _terms(scaled, years, fitted)
    gram = terms[fitted].T @ terms[fitted] + np.diag(penalty)
    leverage = np.sum(terms @ np.linalg.inv(gram) * terms, axis=1)
    expected = np.column_stack(
        [terms @ _robust_fit(terms[fitted], column[fitted], gram) for column in values.T]
    )
    expected[~known] = np.nan
    # Misfit does not average out as noise does, so leverage counts beside its usual value.
    usual = terms.shape[1] / fitted.sum()
    doubt = np.sqrt(1 + leverage / (20 * usual))
    return Baseline(expected, inside & _along_the_cloud(scaled, fitted), doubt)


def _along_the_cloud(scaled: Array, fitted: Mask) -> Mask:
    """Conditions may each be in range, and yet never have come together."""
    away = scaled - scaled[fitted].mean(axis=0)
    spread = away[fitted].T @ away[fitted] / fitted.sum() + 1e-3 * np.eye(scaled.shape[1])
    distance = np.sqrt(np.sum(away @ np.linalg.inv(spread) * away, axis=1))
    return distance <= (1 + 4 * _MARGIN) * np.quantile(distance[fitted], 0.99)


def _terms(scaled: Array, years: Array, fitted: Mask) -> tuple[Array, Array]:
    """The regressors, and a light ridge penalty that keeps the higher powers tame."""
    count, most = scaled.shape[1], min(fitted.sum() / _ROWS_A_TERM, _MOST_TERMS)
    terms, penalty = np.ones((len(scaled), 1)), np.array([1e-9])
    if count:
        degrees = range(2, _HIGHEST_DEGREE + 1)
        degree = max((d for d in degrees if math.comb(count + d, d) <= most), default=1)
        basis = PolynomialFeatures(degree).set_output(transform="default").fit(scaled)
        terms, penalty = basis.transform(scaled), 1e-9 + 1e-4 * basis.powers_.sum(axis=1) ** 3
    if len(np.unique(np.floor(12 * years[fitted]))) >= 12 * _SEASONS_FROM:
        angle = 2 * np.pi * years
        terms, penalty = np.c_[terms, np.sin(angle), np.cos(angle)], np.r_[penalty, 1, 1]
    return terms, penalty


def _robust_fit(terms: Array, column: Array, gram: Array) -> Array:
    kept = present = ~np.isnan(column)
    if present.sum() < max(MIN_ROWS / 2, 2 * terms.shape[1]):
        return np.full(terms.shape[1], np.nan)
    centre = np.median(column[present])
    for _ in range(3):
        own = gram - terms[~kept].T @ terms[~kept]
        slopes = np.linalg.solve(own, terms.T @ np.where(kept, column - centre, 0))
        left = column - centre - terms @ slopes
        within = np.abs(left) <= _OUTLIER * robust_spread(left[:, None])
        if (within == kept).all():
            break
        kept = within
    slopes[0] += centre
    return np.asarray(slopes, float)
