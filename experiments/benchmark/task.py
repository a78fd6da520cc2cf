"""What the runner asks of a task, simulated or measured."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import pandas as pd

from fdd.columns import Array, Labels
from fdd.features.residuals import PlantModel


@dataclass(frozen=True)
class Context:
    """What a method may know of a task besides its training rows. None where there is none."""

    sensors: list[str]
    conditions: list[str]
    healthy_label: str | None
    calculated: list[str] | None = None
    plant_model: PlantModel | None = None


@dataclass(frozen=True)
class Rows:
    """Readings with their truth. `severity` is that of a row's batch, even for a healthy row."""

    readings: pd.DataFrame
    labels: Labels
    severity: Array
    groups: Labels | None = None

    def __getitem__(self, rows: Any) -> "Rows":
        groups = None if self.groups is None else self.groups[rows]
        return Rows(self.readings.iloc[rows], self.labels[rows], self.severity[rows], groups)

    def filled_from(self, train: "Rows") -> "Rows":
        """These rows, with the training rows' medians for missing readings."""
        return replace(self, readings=self.readings.fillna(train.readings.median().fillna(0)))


@dataclass(frozen=True)
class Split:
    """Training and test rows. A seed's test rows are scored together, over all its splits."""

    seed: int
    train: Rows
    test: Rows
    # How many of the rows that were drawn had each status, the unsolved ones included.
    statuses: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)


class Task(Protocol):
    name: str
    context: Context
    # What was trained on and tested on, in a sentence or two.
    description: str
    split_count: int
    # The component that each faulty class lies in, where that is known.
    components: dict[str, str]

    def splits(self) -> Iterator[Split]: ...
