"""What a row itself says about the size of the noise and drift in it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import polygamma

from fdd.columns import Array


@dataclass(frozen=True)
class RowScale:
    """Whitened residuals of `sensors` as multivariate Student's t: normal, of uncertain variance.

    `inverse_freedom` is one over the degrees of freedom, and 0 if the variance is known.
    """

    inverse_freedom: float
    sensors: int

    @classmethod
    def of_draws(cls, chi_square: Array, sensors: int) -> Self:
        """Match the variance of the logarithm of healthy draws' chi-square."""
        # A normal distribution gives the trigamma term, and t adds about two over its freedom.
        excess = np.var(np.log(chi_square)) - polygamma(1, sensors / 2)
        return cls(max(float(excess), 0) / 2, sensors)

    def given(self, chi_square: Array) -> Array:
        """Return the factor on the variance, for rows whose best explanation leaves this much."""
        return (1 + self.inverse_freedom * chi_square) / (1 + self.inverse_freedom * self.sensors)
