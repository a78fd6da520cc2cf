"""The chi-square test of a Weibull fit, on equally long intervals as in Jong and Leu."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri

from fdd.errors import InputError
from fdd.reliability.life.data import LifeData
from fdd.reliability.life.law import Weibull
from fdd.reliability.model import Array

MAX_INTERVALS = 1000


@dataclass(frozen=True)
class ChiSquare:
    """Failures in intervals that begin at `starts`; the last has no end. The test is at 5 %."""

    starts: Array
    observed: Array
    expected: Array
    freedom: int

    @property
    def statistic(self) -> float:
        squares = np.square(self.observed - self.expected)
        return float(np.sum(squares / self.expected.clip(1e-200)))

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
        return bool(self.expected.min() < 1 or np.mean(self.expected < 5) > 0.2)


def critical_value(freedom: int) -> float:
    return float(chdtri(freedom, 0.05))


def sturges(failures: int) -> int:
    return 1 + math.ceil(math.log2(failures))


def chi_square(data: LifeData, law: Weibull, intervals: int | None) -> ChiSquare | None:
    """Pearson's test. With suspensions, an interval expects the hazard that the units met in it
    (Akritas 1988); the total is then not fixed, which leaves one degree of freedom more.
    """
    if intervals is not None and not 4 <= intervals <= MAX_INTERVALS:
        raise InputError(f"The test needs from 4 to {MAX_INTERVALS} intervals, not {intervals}.")
    count = intervals or sturges(data.failures)
    if count < 4:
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
    return ChiSquare(starts, observed, expected, count - 2 - int(is_complete))
