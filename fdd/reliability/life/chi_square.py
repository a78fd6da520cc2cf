"""The chi-square test of a Weibull fit, on equally long intervals as in Jong and Leu."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.life.data import LifeData
from fdd.reliability.life.law import Weibull

MIN_INTERVALS, MAX_INTERVALS = 4, 1000
_LEVEL = 0.05
# Cochran's rule: no more than this share of the intervals may expect so few failures.
_SPARSE_SHARE, _FEW_EXPECTED = 0.2, 5


@dataclass(frozen=True)
class ChiSquare:
    """Failures in intervals that begin at `starts`; the last stops at `end`. The test is at 5 %.

    `variances` are the counts' own, where they are binomial; otherwise `expected` serves.
    """

    starts: Array
    observed: Array
    expected: Array
    freedom: int
    variances: Array | None = None
    end: float = math.inf

    @property
    def statistic(self) -> float:
        squares = np.square(self.observed - self.expected)
        variances = self.expected if self.variances is None else self.variances
        return float(np.sum(squares / variances.clip(1e-200)))

    @property
    def critical(self) -> float:
        return critical_value(self.freedom)

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.freedom, self.statistic))

    @property
    def rejected(self) -> bool:
        return self.statistic > self.critical

    @property
    def is_rough(self) -> bool:
        """By Cochran's rule, too few failures are expected for the p-value to be exact."""
        return bool(
            self.expected.min() < 1 or np.mean(self.expected < _FEW_EXPECTED) > _SPARSE_SHARE
        )


def critical_value(freedom: int) -> float:
    return float(chdtri(freedom, _LEVEL))


def sturges(failures: int) -> int:
    return 1 + math.ceil(math.log2(failures))


def chi_square(data: LifeData, law: Weibull, intervals: int | None) -> ChiSquare | None:
    """Return Pearson's test, or None if it would have no degree of freedom.

    With suspensions, an interval expects the hazard that the units met in it
    (Akritas 1988); the total is then not fixed, which leaves one degree of freedom more.
    """
    if intervals is not None and not MIN_INTERVALS <= intervals <= MAX_INTERVALS:
        raise InputError(
            f"The test needs {MIN_INTERVALS} to {MAX_INTERVALS} intervals, not {intervals}."
        )
    count = intervals or sturges(data.failures)
    if data.inexact_failures:
        return _of_inspections(data, law, max(count, MIN_INTERVALS))
    if count < MIN_INTERVALS:
        return None
    times, is_complete = data.time[data.failed], data.failed.all()
    starts = times[-1] * np.arange(count) / count
    observed = np.bincount(np.searchsorted(starts, times) - 1, data.count[data.failed], count)
    if is_complete:
        survivors = data.units * np.exp(-law.cumulative_hazard(starts))
        expected = -np.diff(survivors, append=0)
    else:
        ends = [*starts, np.inf]
        expected = np.diff([data.count @ law.cumulative_hazard(data.time.clip(0, t)) for t in ends])
    freedom = count - 3 if is_complete else count - 2
    return ChiSquare(starts, observed.astype(float), expected, freedom)


def _of_inspections(data: LifeData, law: Weibull, most: int) -> ChiSquare | None:
    """Return Pearson's test on each inspection's binomial count, pooled into `most` intervals.

    That needs all units inspected at the same ages, or each unit inspected once.
    """
    after, time = data.after[data.failed], data.time[data.failed]
    edges = np.unique([0, *after, *time])
    if (np.searchsorted(edges, time) - np.searchsorted(edges, after) == 1).all():
        # At risk in an interval are those that fail in it, and those known to outlive it.
        order = np.argsort(data.after)
        outliving = np.append(data.count[order][::-1].cumsum()[::-1], 0)
        found = np.bincount(np.searchsorted(edges, after), data.count[data.failed], len(edges) - 1)
        trials = found + outliving[np.searchsorted(data.after[order], edges[1:])]
        chances = -np.expm1(-np.diff(law.cumulative_hazard(edges)))
    elif not after.any():
        edges = np.unique([0, *data.time])
        place = np.searchsorted(edges, data.time)
        found, trials = (np.bincount(place, n)[1:] for n in (data.count * data.failed, data.count))
        chances = law.probability(edges[1:])
    else:
        return None
    firsts = np.unique(np.arange(most) * len(found) // most)
    if len(firsts) <= 2:
        return None
    terms = (found, trials * chances, trials * chances * (1 - chances))
    observed, expected, variances = (np.add.reduceat(term, firsts) for term in terms)
    return ChiSquare(edges[firsts], observed, expected, len(firsts) - 2, variances, edges[-1])
