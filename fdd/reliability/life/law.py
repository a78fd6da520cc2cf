"""The two-parameter Weibull law."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fdd.errors import InputError
from fdd.reliability.model import Array


@dataclass(frozen=True)
class Weibull:
    """F(t) = 1 − exp(−(t/θ)^β), with the `shape` β and the `scale` θ, in the unit of the times."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        if not (0 < self.shape < math.inf and 0 < self.scale < math.inf):
            raise InputError(f"{self} needs a positive, finite shape and scale.")

    @property
    def mttf(self) -> float:
        with np.errstate(over="ignore"):
            return float(self.scale * np.exp(math.lgamma(1 + 1 / self.shape)))

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    @property
    def b10(self) -> float:
        """The age by which a tenth have failed."""
        return float(self.quantile(0.1))

    def quantile(self, share: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return self.scale * (-np.log1p(-np.asarray(share, float))) ** (1 / self.shape)

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return np.minimum((np.asarray(time, float) / self.scale) ** self.shape, 1e300)

    def probability(self, time: ArrayLike, age: float = 0.0) -> Array:
        """Of failing within `time`, for a unit that has lasted to `age`."""
        later, now = self.cumulative_hazard(np.add(age, time)), self.cumulative_hazard(age)
        return np.where(later < 1e300, -np.expm1(now - later), 1.0)[()]

    def hazard(self, time: ArrayLike) -> Array:
        with np.errstate(over="ignore", divide="ignore"):
            ratio = np.asarray(time, float) / self.scale
            return self.shape / self.scale * ratio ** (self.shape - 1)

    def density(self, time: ArrayLike) -> Array:
        return np.minimum(self.hazard(time), 1e300) * np.exp(-self.cumulative_hazard(time))
