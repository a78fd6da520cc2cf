"""The Weibull likelihood. For a given shape the best scale has a closed form, so it is a line."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri, lambertw

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.life.data import LifeData
from fdd.reliability.life.law import Weibull

_MAX_LOG_SCALE = 700  # Its exponential is near the largest float.
_LOG_SHAPES = (-30.0, 30.0)
_MAX_SHAPE, _CONTOUR_POINTS = 1e6, 201


class Likelihood:
    """Times are taken relative to the longest, so that no power of one overflows."""

    def __init__(self, data: LifeData) -> None:
        seen = data.time > 0
        self._log_longest, self._failures = np.log(data.time[-1]), data.failures
        self._logs, self._counts = np.log(data.time[seen]), data.count[seen]
        self._logs -= self._log_longest
        self._mean_log = np.average(self._logs, weights=(data.count * data.failed)[seen])
        if self._slope(_MAX_SHAPE) >= 0:
            raise InputError(
                "There is no finite estimate: every failure is at the longest time, so the "
                "likelihood rises with the shape for ever. It needs an earlier failure, or a unit "
                "that lasted longer."
            )
        self._shape = _root(self._slope, *_LOG_SHAPES)

    def best(self) -> Weibull:
        return finite_law(self._shape, self._log_scale(self._shape))

    def at(self, law: Weibull) -> float:
        """Return the log-likelihood of `law`."""
        log_ratio = law.shape * (self._log_scale(law.shape) - np.log(law.scale))
        with np.errstate(over="ignore"):
            loss = np.expm1(log_ratio) - log_ratio
        return float(self._profile(law.shape) - self._failures * loss)

    def contour(self, confidence: float) -> tuple[Array, Array]:
        """Return shapes and logarithms of scales round the likelihood-ratio region.

        Any one quantity's extremes on it are that quantity's profile-likelihood interval.
        """
        floor = self._profile(self._shape) - chdtri(1, 1 - confidence) / 2
        low, high = (
            _root(lambda shape: self._profile(shape) - floor, end, np.log(self._shape))
            for end in _LOG_SHAPES
        )
        along = (1 - np.cos(np.linspace(0, np.pi, _CONTOUR_POINTS))) / 2
        shapes = low * (high / low) ** along
        allowed_drop = np.array([self._profile(shape) - floor for shape in shapes]) / self._failures
        middle = np.array([self._log_scale(shape) for shape in shapes])
        # With x the expected failures over those seen, the loss is x − 1 − ln x for each failure.
        argument = -np.exp(-1 - allowed_drop.clip(1e-15))
        sides = [middle - np.log(-lambertw(argument, branch).real) / shapes for branch in (0, -1)]
        return np.tile(shapes, 2), np.concatenate(sides)

    def _slope(self, shape: float) -> float:
        exposures = self._counts * np.exp(shape * self._logs)
        return 1 / shape + self._mean_log - exposures @ self._logs / exposures.sum()

    def _log_exposure(self, shape: float) -> float:
        return np.log(self._counts @ np.exp(shape * self._logs) / self._failures)

    def _log_scale(self, shape: float) -> float:
        return self._log_longest + self._log_exposure(shape) / shape

    def _profile(self, shape: float) -> float:
        each = np.log(shape) + (shape - 1) * self._mean_log - self._log_exposure(shape)
        return self._failures * (each - 1 - self._log_longest)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Return the shape at which `function` is 0, between these logarithms."""
    return float(np.exp(brentq(lambda x: function(np.exp(x)), low, high, xtol=1e-14)))


def finite_law(shape: float, log_scale: float) -> Weibull:
    if not abs(log_scale) < _MAX_LOG_SCALE:
        raise InputError("There is no finite estimate: the scale overflows. Check the times.")
    return Weibull(float(shape), float(np.exp(log_scale)))
