"""All that the default needs of the rows: a few matrices of second moments."""

from dataclasses import dataclass

import numpy as np

from fdd.causal.conditions import Adjusted
from fdd.columns import Array

BLOCKS = 6
# The faulty period's covariance leans on the regular one by so many rows, so that it has full rank.
PRIOR_ROWS = 1.0
# No variance is taken for less than this share of the column's over both periods.
_FLOOR = 1e-9


@dataclass(frozen=True)
class Moments:
    """Sums of squares and products about each period's own mean, and the `shift` of the means.

    `steps` is the same sum for the regular period's differences from row to row, and `blocks` is
    the covariance of the means of its `BLOCKS` consecutive parts. `rows` counts degrees of freedom.
    """

    rows: tuple[float, float]
    regular: Array
    faulty: Array
    steps: Array
    blocks: Array
    shift: Array
    distance: float
    reach: float

    @classmethod
    def of(cls, adjusted: Adjusted) -> "Moments":
        before, after = adjusted.values[~adjusted.faulty], adjusted.values[adjusted.faulty]
        shift = after.mean(axis=0) - before.mean(axis=0)
        before, after = before - before.mean(axis=0), after - after.mean(axis=0)
        rows = [max(len(part) - 1 - adjusted.spent[k], 1) for k, part in enumerate((before, after))]
        floor = _FLOOR * np.eye(len(shift))
        regular = before.T @ before + rows[0] * floor
        faulty = after.T @ after + rows[1] * floor + PRIOR_ROWS * regular / rows[0]
        steps = np.diff(before, axis=0)
        means = np.array(
            [part.mean(axis=0) for part in np.array_split(before, min(BLOCKS, len(before)))]
        )
        return cls(
            (rows[0], rows[1] + PRIOR_ROWS),
            regular,
            faulty,
            steps.T @ steps + 2 * rows[0] * floor,
            means.T @ means / (len(means) - 1),
            shift,
            adjusted.distance,
            adjusted.reach,
        )

    @property
    def variance(self) -> Array:
        """Of each column in the regular period."""
        return np.diag(self.regular) / self.rows[0]
