"""Fitting a Weibull law, by maximum likelihood or by rank regression."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.life.chi_square import ChiSquare, chi_square
from fdd.reliability.life.data import LifeData
from fdd.reliability.life.inspections import IntervalLikelihood
from fdd.reliability.life.law import Weibull
from fdd.reliability.life.likelihood import Likelihood, finite_law

METHODS = {
    "mle": "maximum likelihood",
    "rrx": "rank regression on X",
    "rry": "rank regression on Y",
}
MAX_RANKED = 5_000_000


@dataclass(frozen=True)
class WeibullFit:
    """A fitted Weibull law with its uncertainty, as `fit_weibull` makes it.

    Attributes
    ----------
    law : Weibull
    method : str
    data : LifeData
    confidence : float
        Of the intervals, which are the profile likelihood's whichever method gave `law`.
    r_squared : float
        Of the probability plot; NaN if its points make no line, or any age is inexact.
    log_likelihood : float
        Of `law`.

    Examples
    --------
    >>> fit = fit_weibull(LifeData([16, 34, 53, 75, 93, 120]))
    >>> round(fit.law.median)
    61
    """

    law: Weibull
    method: str
    data: LifeData
    confidence: float
    r_squared: float
    log_likelihood: float

    @property
    def shape(self) -> float:
        """The shape β [-].

        Examples
        --------
        >>> fit = fit_weibull(LifeData([16, 34, 53, 75, 93, 120]))
        >>> round(fit.shape, 2)
        1.93
        """
        return self.law.shape

    @property
    def scale(self) -> float:
        """The scale θ, in the data's unit.

        Examples
        --------
        >>> fit = fit_weibull(LifeData([16, 34, 53, 75, 93, 120]))
        >>> round(fit.scale, 1)
        73.5
        """
        return self.law.scale

    @cached_property
    def _contour(self) -> tuple[Array, Array]:
        return _likelihood(self.data).contour(self.confidence)

    def intervals(self) -> dict[str, tuple[float, float]]:
        """Return two-sided profile-likelihood intervals.

        Returns
        -------
        dict
            (low, high) for "shape", and in the data's unit for "scale", "mttf", "median" and "b10".

        Examples
        --------
        >>> fit = fit_weibull(LifeData([16, 34, 53, 75, 93, 120]))
        >>> low, high = fit.intervals()["shape"]
        >>> low < 1 < high
        True
        """
        shapes, log_scales = self._contour
        logs = {"shape": np.log(shapes), "scale": log_scales}
        logs["mttf"] = log_scales + gammaln(1 + 1 / shapes)
        for name, share in (("median", 0.5), ("b10", 0.1)):
            logs[name] = log_scales + np.log(-np.log1p(-share)) / shapes
        with np.errstate(over="ignore"):
            return {k: (float(np.exp(v.min())), float(np.exp(v.max()))) for k, v in logs.items()}

    def probability_interval(self, time: ArrayLike) -> tuple[Array, Array]:
        """Return the interval of the share that has failed by each age.

        Parameters
        ----------
        time : array_like
            Ages, in the data's unit.

        Returns
        -------
        low, high : ndarray
            Fractions.

        Examples
        --------
        >>> fit = fit_weibull(LifeData([16, 34, 53, 75, 93, 120]))
        >>> low, high = fit.probability_interval(60)
        >>> bool(low < 0.5 < high)
        True
        """
        shapes, log_scales = self._contour
        logs = shapes * (np.log(np.asarray(time, float))[..., None] - log_scales)
        shares = -np.expm1(-np.exp(logs.clip(None, 10)))
        return shares.min(axis=-1), shares.max(axis=-1)

    def chi_square(self, intervals: int | None = None) -> ChiSquare | None:
        """Return Pearson's test of the fit, at 5 %.

        Parameters
        ----------
        intervals : int, optional
            From 4 to 1,000; Sturges' number by default.

        Returns
        -------
        ChiSquare or None
            With `statistic`, `p_value` and `rejected`. None if there are too few failures, or if
            inspections overlap.

        Examples
        --------
        >>> fit = fit_weibull(LifeData([16, 34, 53, 75, 93, 120]))
        >>> fit.chi_square().rejected
        False
        """
        return chi_square(self.data, self.law, intervals)


def fit_weibull(data: LifeData, method: str = "mle", confidence: float = 0.95) -> WeibullFit:
    """Fit a two-parameter Weibull law to life data.

    Parameters
    ----------
    data : LifeData
    method : {"mle", "rry", "rrx"}
        Maximum likelihood; the regression of ln(−ln(1 − F)) on ln t; or the reverse. Only "mle"
        takes left- and interval-censored failures.
    confidence : float
        Of the intervals, from 0.5 to 0.9999.

    Returns
    -------
    WeibullFit

    Examples
    --------
    >>> fit = fit_weibull(LifeData([16, 34, 53, 75, 93, 120]))
    >>> round(fit.shape, 2), round(fit.scale, 1)
    (1.93, 73.5)
    """
    if (method := method.lower()) not in METHODS:
        raise InputError(f"There is no method '{method}'. Choose from: {', '.join(METHODS)}.")
    if not 0.5 <= confidence <= 0.9999:
        raise InputError(f"The confidence is {confidence:g}. Give 0.5 to 0.9999: 95 % is 0.95.")
    if not data.failures:
        raise InputError(
            f"There are no failures among the {data.units} units, so no law can be fitted. Mark "
            "each failure with 1 in 'failed'."
        )
    if data.inexact_failures and method != "mle":
        raise InputError(
            f"Rank regression needs exact ages, and {data.inexact_failures:,} failures are known "
            "only to an interval. Use `method='mle'`."
        )
    likelihood, lines, r_squared = _likelihood(data), {}, np.nan
    if not data.inexact_failures and data.failed.sum() > 1 and data.failures <= MAX_RANKED:
        times, shares = data.plotting_positions()
        x, y = np.log(times), np.log(-np.log1p(-shares))
        (xx, xy), (_, yy) = np.cov(x, y)
        if xy > 0:
            lines, r_squared = {"rry": xy / xx, "rrx": yy / xy}, xy**2 / (xx * yy)
    if method == "mle":
        law = likelihood.best()
    elif lines:
        law = finite_law(lines[method], x.mean() - y.mean() / lines[method])
    else:
        raise InputError(
            "Rank regression has no finite estimate here. It needs failures at two different "
            f"times, and at most {MAX_RANKED:,} of them. Use `method='mle'`."
        )
    return WeibullFit(law, method, data, confidence, float(r_squared), likelihood.at(law))


def _likelihood(data: LifeData) -> Likelihood | IntervalLikelihood:
    return IntervalLikelihood(data) if data.inexact_failures else Likelihood(data)
