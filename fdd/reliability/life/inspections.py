"""The Weibull likelihood where some failures are known only to lie between two ages."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.life.data import LifeData
from fdd.reliability.life.law import Weibull
from fdd.reliability.life.likelihood import finite_law

_MIN_SHAPE, _MAX_SHAPE, _CONTOUR_POINTS = 1e-3, 1e6, 240
# The logarithm of a cumulative hazard is held within this, so that no sum overflows.
_MAX_LOG_HAZARD = 300.0


class IntervalLikelihood:
    """Of exact, suspended, left- and interval-censored lives.

    With the cumulative hazard written exp(level + shape · x), for x the centred logarithm of the
    age, the log-likelihood is concave in (level, shape). So it has one peak and convex contours.
    """

    def __init__(self, data: LifeData) -> None:
        if data.after.max() <= data.time[data.failed].min():
            raise InputError(
                "There is no finite estimate: all the failures could have come at one age, "
                f"{data.time[data.failed].min():g}, which no unit is known to have outlived. It "
                "needs inspections at more ages."
            )
        seen = data.time > 0
        time, after, self._counts = data.time[seen], data.after[seen], data.count[seen]
        self._is_between, self._has_lived = after < time, after > 0
        self._is_exact = data.failed[seen] & ~self._is_between
        self._centre = np.average(np.log(time), weights=self._counts * data.failed[seen])
        self._upper = np.log(time) - self._centre
        self._lower = np.log(np.where(self._has_lived, after, time)) - self._centre
        shape = self._best_shape()
        self._peak = np.array([self._best_level(shape), shape])

    def best(self) -> Weibull:
        level, shape = self._peak
        return finite_law(shape, self._centre - level / shape)

    def at(self, law: Weibull) -> float:
        """Return the log-likelihood of `law`."""
        return self._value(law.shape * (self._centre - np.log(law.scale)), law.shape)

    def contour(self, confidence: float) -> tuple[Array, Array]:
        """Return shapes and logarithms of scales round the likelihood-ratio region."""
        floor = self._value(*self._peak) - chdtri(1, 1 - confidence) / 2
        # Rays are spread evenly round the ellipse that the observed information predicts.
        step = 1e-6 * self._peak[1]
        slopes = np.array([self._score(*(self._peak + shift)) for shift in step * np.eye(2)])
        curvatures, axes = np.linalg.eigh((self._score(*self._peak) - slopes) / step)
        angles = np.linspace(0, 2 * np.pi, _CONTOUR_POINTS, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        rays = circle / np.sqrt(curvatures.clip(1e-12)) @ axes.T
        levels, shapes = np.array([self._edge(ray, floor) for ray in rays]).T
        return shapes, self._centre - levels / shapes

    def _edge(self, ray: Array, floor: float) -> Array:
        def excess(length: float) -> float:
            return self._value(*(self._peak + length * ray)) - floor

        longest = (_MIN_SHAPE - self._peak[1]) / ray[1] if ray[1] < 0 else _MAX_SHAPE
        length = min(3.0, longest)
        while excess(length) > 0:
            if length == longest:
                return self._peak + length * ray
            length = min(2 * length, longest)
        return self._peak + brentq(excess, 0, length, xtol=1e-7) * ray

    def _hazards(self, level: float, shape: float) -> tuple[Array, Array]:
        """Return the cumulative hazard up to each row's last age alive, and that met after it."""
        lower, upper = (
            np.exp((level + shape * x).clip(-_MAX_LOG_HAZARD, _MAX_LOG_HAZARD))
            for x in (self._lower, self._upper)
        )
        lower = np.where(self._has_lived, lower, 0)
        return lower, (upper - lower).clip(1e-150)

    def _value(self, level: float, shape: float) -> float:
        survived, within = self._hazards(level, shape)
        log_hazard = np.log(shape) + level + (shape - 1) * self._upper - self._centre
        terms = np.where(self._is_exact, log_hazard, 0) - survived
        terms += np.where(self._is_between, np.log(-np.expm1(-within)), 0)
        return float(self._counts @ terms)

    def _score(self, level: float, shape: float) -> Array:
        """Return the log-likelihood's derivatives by the level and by the shape."""
        survived, within = self._hazards(level, shape)
        odds = np.where(self._is_between, np.exp(-within) / -np.expm1(-within), 0)
        by_level = np.where(self._is_exact, 1, 0) - survived + odds * within
        by_shape = np.where(self._is_exact, 1 / shape + self._upper, 0) - survived * self._lower
        by_shape += odds * (within * self._upper + survived * (self._upper - self._lower))
        return np.array([self._counts @ by_level, self._counts @ by_shape])

    def _best_level(self, shape: float) -> float:
        reach = _MAX_LOG_HAZARD + shape * np.abs([self._lower, self._upper]).max()
        return brentq(lambda level: self._score(level, shape)[0], -reach, reach, maxiter=500)

    def _best_shape(self) -> float:
        def slope(shape: float) -> float:
            return self._score(self._best_level(shape), shape)[1]

        low = high = 1.0
        while slope(low) <= 0 and low > _MIN_SHAPE:
            low, high = low / 2, low
        while slope(high) > 0 and high < _MAX_SHAPE:
            low, high = high, 2 * high
        if low <= _MIN_SHAPE or high >= _MAX_SHAPE:
            raise InputError(
                "There is no finite estimate: the share found failed does not rise steadily with "
                "age. Check the ages, and which rows are failures."
            )
        return brentq(slope, low, high)
