"""The simulator, as the callable that model-based methods take."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from orcsim import Plant, solve
from orcsim.calculated import with_calculated
from orcsim.fluids import Properties
from orcsim.quantities import sensors_among


@dataclass(frozen=True, repr=False)
class SimulatedReadings:
    """(conditions, health) -> noise-free readings and calculated values; NaN where unsolved."""

    plant: Plant
    properties: Properties = "table"

    def __call__(
        self, conditions: pd.DataFrame, health: Mapping[str, ArrayLike] | None = None
    ) -> pd.DataFrame:
        points = solve(self.plant, conditions, health, self.properties)
        return with_calculated(self.plant, points[sensors_among(points)], self.properties)
