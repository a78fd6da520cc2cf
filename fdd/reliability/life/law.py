"""The two-parameter Weibull law."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fdd.columns import Array
from fdd.errors import InputError


@dataclass(frozen=True)
class Weibull:
    """The law F(t) = 1 − exp(−(t/θ)^β).

    Parameters
    ----------
    shape : float
        β [-]. Above 1 the hazard rises with age.
    scale : float
        θ, the age by which 63.2 % have failed, in any unit of time.

    Examples
    --------
    >>> round(Weibull(2, 100).median, 1)
    83.3
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        if not (0 < self.shape < math.inf and 0 < self.scale < math.inf):
            raise InputError(f"{self} needs a positive, finite shape and scale.")

    @property
    def mttf(self) -> float:
        """The mean time to failure, in the scale's unit.

        Examples
        --------
        >>> round(Weibull(2, 100).mttf, 1)
        88.6
        """
        with np.errstate(over="ignore"):
            return float(self.scale * np.exp(math.lgamma(1 + 1 / self.shape)))

    @property
    def median(self) -> float:
        """The age by which half have failed, in the scale's unit.

        Examples
        --------
        >>> round(Weibull(2, 100).median, 1)
        83.3
        """
        return float(self.quantile(0.5))

    @property
    def b10(self) -> float:
        """The age by which a tenth have failed, in the scale's unit.

        Examples
        --------
        >>> round(Weibull(2, 100).b10, 1)
        32.5
        """
        return float(self.quantile(0.1))

    def quantile(self, share: ArrayLike) -> Array:
        """Return the age by which a share has failed.

        Parameters
        ----------
        share : array_like
            Fractions.

        Returns
        -------
        ndarray
            In the scale's unit.

        Examples
        --------
        >>> round(float(Weibull(2, 100).quantile(0.5)), 4)
        83.2555
        """
        with np.errstate(over="ignore"):
            return self.scale * (-np.log1p(-np.asarray(share, float))) ** (1 / self.shape)

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        """Return (t/θ)^β.

        Parameters
        ----------
        time : array_like
            Ages, in the scale's unit.

        Returns
        -------
        ndarray
            Without unit.

        Examples
        --------
        >>> round(float(Weibull(2, 100).cumulative_hazard(50)), 4)
        0.25
        """
        with np.errstate(over="ignore"):
            return np.minimum((np.asarray(time, float) / self.scale) ** self.shape, 1e300)

    def probability(self, time: ArrayLike, age: float = 0.0) -> Array:
        """Return the probability of failing within a time.

        Parameters
        ----------
        time : array_like
            In the scale's unit.
        age : float
            The age to which the unit has already lasted.

        Returns
        -------
        ndarray
            Fractions.

        Examples
        --------
        >>> round(float(Weibull(2, 100).probability(100)), 4)
        0.6321
        """
        later, now = self.cumulative_hazard(np.add(age, time)), self.cumulative_hazard(age)
        return np.where(later < 1e300, -np.expm1(now - later), 1.0)[()]

    def hazard(self, time: ArrayLike) -> Array:
        """Return the failure rate of the units that have lasted to each age.

        Parameters
        ----------
        time : array_like
            Ages, in the scale's unit.

        Returns
        -------
        ndarray
            Per unit of time.

        Examples
        --------
        >>> round(float(Weibull(2, 100).hazard(50)), 4)
        0.01
        """
        with np.errstate(over="ignore", divide="ignore"):
            ratio = np.asarray(time, float) / self.scale
            return self.shape / self.scale * ratio ** (self.shape - 1)

    def density(self, time: ArrayLike) -> Array:
        """Return the probability density of the age at failure.

        Parameters
        ----------
        time : array_like
            Ages, in the scale's unit.

        Returns
        -------
        ndarray
            Per unit of time.

        Examples
        --------
        >>> round(float(Weibull(2, 100).density(50)), 4)
        0.0078
        """
        return np.minimum(self.hazard(time), 1e300) * np.exp(-self.cumulative_hazard(time))
