"""A measuring campaign: independent, labelled rows from one instrumented plant."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from orcsim.calculated import with_calculated
from orcsim.datasets.conditions import Conditions
from orcsim.fluids import Properties
from orcsim.instruments import Instruments
from orcsim.plant import Plant
from orcsim.quantities import QUANTITIES, sensors_among
from orcsim.solver import solve

HEALTHY = "healthy"
# Without its count of rows, a notice reads the same for every batch.
_ROW_COUNT = re.compile(r", on \d+ of \d+ rows")


def generator(seed: int, *purpose: object) -> np.random.Generator:
    """A random stream of its own for each purpose, so that adding one disturbs no other."""
    digest = hashlib.sha256("\0".join(map(str, purpose)).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "little")])


@dataclass(frozen=True)
class Campaign:
    """One plant and one set of sensors, whose offsets `seed` fixes."""

    plant: Plant
    instruments: Instruments
    conditions: Conditions
    seed: int
    properties: Properties = "table"

    @cached_property
    def offsets(self) -> dict[str, float]:
        return self.instruments.draw_offsets(
            sensors_among(QUANTITIES), generator(self.seed, "offsets")
        )

    def measure(
        self, batch: str, labels: Sequence[str], severity: float, rows: int
    ) -> pd.DataFrame:
        """`rows` rows of each class: readings, calculated values, status, label and severity.

        A class's rows depend on the seed, the name of the `batch`, its label, `severity` and
        `rows`, and on nothing else. ``attrs["notices"]`` is the solver's.
        """
        streams = [generator(self.seed, batch, label, severity) for label in labels]
        nominal = self.plant.nominal_conditions
        drawn = [self.conditions.draw(nominal, rows, rng) for rng in streams]
        label = np.repeat(labels, rows)
        faults = {name: severity * (label == name) for name in labels if name != HEALTHY}
        points = solve(self.plant, pd.concat(drawn, ignore_index=True), faults, self.properties)
        readings = pd.concat(
            self.instruments.read(points.iloc[n * rows : (n + 1) * rows], self.offsets, rng)
            for n, rng in enumerate(streams)
        )
        table = with_calculated(self.plant, readings, self.properties).assign(
            status=points["status"], label=label, severity=severity * (label != HEALTHY)
        )
        table.attrs["notices"] = [_ROW_COUNT.sub("", line) for line in points.attrs["notices"]]
        return table
