"""A task whose rows come from the simulator."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.benchmark.plant_model import SimulatedReadings
from experiments.benchmark.task import Context, Rows, Split
from experiments.config.settings import Sample, Settings, SimulatedTask
from experiments.wording import listed, percent
from orcsim import InputError
from orcsim.datasets.campaign import HEALTHY, Campaign
from orcsim.faults import check_fault, component_of, parts_of
from orcsim.quantities import sensors_among
from orcsim.status import OPERATING

MAX_ROWS = 50_000_000


class Simulation:
    """For each seed, training rows and fresh test rows of one plant."""

    def __init__(self, name: str, settings: Settings, spec: SimulatedTask) -> None:
        self.name, self.settings, self.spec = name, settings, spec
        self.labels = [HEALTHY, *spec.faults]
        plant = settings.plant
        self.components = {
            label: "+".join(
                sorted({component_of(check_fault(f, plant), plant) for f in parts_of(label)})
            )
            for label in spec.faults
        }
        self._seeds = settings.replicates(spec.seeds)
        self.split_count = len(self._seeds)
        per_class = sum(sample.rows * len(sample.severities) for sample in (spec.train, spec.test))
        if (rows := per_class * len(self.labels) * len(self._seeds)) > MAX_ROWS:
            raise InputError(
                f"The task has {rows} rows, over the limit of {MAX_ROWS}. Ask for fewer."
            )

        self.model = SimulatedReadings(settings.plant, settings.properties)
        columns = list(self.model(pd.DataFrame(index=[0])).columns)
        sensors = sensors_among(columns)
        calculated = [name for name in columns if name not in sensors]
        conditions = list(settings.plant.nominal_conditions)
        self.context = Context(sensors, conditions, HEALTHY, calculated, self.model)
        self.description = (
            f"Simulated {settings.plant.fluid} plant, {len(self.labels)} classes. Trained on "
            f"{_describe(spec.train)}; tested on {_describe(spec.test, 'fresh ')}."
        )

    def splits(self) -> Iterator[Split]:
        for seed in self._seeds:
            campaign = self.settings.campaign(seed)
            statuses: Counter[str] = Counter()
            notes: list[str] = []
            train = self._draw(campaign, "train", self.spec.train, statuses, notes)
            test = self._draw(campaign, "test", self.spec.test, statuses, notes)
            if train.readings.isna().any(axis=None) or test.readings.isna().any(axis=None):
                notes.append("Missing readings were filled with the training rows' medians.")
                train, test = train.filled_from(train), test.filled_from(train)
            yield Split(seed, train, test, statuses, notes)

    def _draw(
        self,
        campaign: Campaign,
        batch: str,
        sample: Sample,
        statuses: Counter[str],
        notes: list[str],
    ) -> Rows:
        columns = [*self.context.sensors, *(self.context.calculated or ())]
        tables = []
        for severity in sample.severities:
            table = campaign.measure(batch, self.labels, severity, sample.rows)
            notes += table.attrs.pop("notices")
            status = table["status"]
            complete = status.isin(OPERATING)
            statuses.update(status)
            for label in set(self.labels) - set(table["label"][complete]):
                reason = status[table["label"] == label].mode()[0]
                problem = (
                    f"No {label} row at {percent(severity)} has an operating point ({reason})."
                )
                if batch == "train" or not complete.any():
                    raise InputError(f"{problem} Change the plant, the conditions or the severity.")
                notes.append(f"{problem} The scores there are over the other classes.")
            tables.append(table[complete].assign(severity=severity))
        rows = pd.concat(tables, ignore_index=True)
        readings = rows[columns].replace([np.inf, -np.inf], np.nan)
        return Rows(readings, rows["label"].to_numpy(object), rows["severity"].to_numpy())


def _describe(sample: Sample, kind: str = "") -> str:
    severities = listed([f"{100 * severity:g}" for severity in sample.severities])
    each = "each of " if len(sample.severities) > 1 else ""
    return f"{sample.rows} {kind}rows a class at {each}{severities} % severity"
