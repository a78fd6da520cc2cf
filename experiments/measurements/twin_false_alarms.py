"""The twin's false alarms on the `field` task, over many plants.

Each seed draws one plant, with its offsets. Only healthy test rows are judged: the task's own,
which share one draw of the drift, and as many again with a draw each, whose mean is far more
precise. `worst_tenth` is the mean rate of the tenth of the plants with the most false alarms.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.config.plan import make_plans
from fdd.columns import UNKNOWN
from fdd.diagnosers import Twin
from orcsim import PlantModel, solve
from orcsim.datasets.campaign import HEALTHY, Campaign, generator


def measure(seeds: range = range(1000, 1100)) -> Iterator[dict[str, object]]:
    (plan,) = make_plans(["task=field"])
    task, plant = plan.settings.simulated_task, plan.settings.plant
    assert task.real is not None
    model, sensors = PlantModel(plant), list(plant.sensors)
    verdicts: dict[str, list[np.ndarray]] = {}
    for seed in seeds:
        built = task.real.built(plan.settings.campaign(seed))
        healthy = built.measure("real", [HEALTHY], 0, task.real.healthy_rows)[sensors].dropna()
        twin = Twin(model, task.faults, model.conditions, parameters=model.parameters).fit(healthy)
        later = task.real.later(built)
        tests = {
            "one": later.measure("test", [HEALTHY], 0, task.test.rows),
            "many": _under_many_drifts(built, later, task.test.rows),
        }
        for drifts, rows in tests.items():
            verdicts.setdefault(drifts, []).append(twin.predict(rows[sensors].dropna()))
    for drifts, by_plant in verdicts.items():
        rates = pd.Series([np.mean(found != HEALTHY) for found in by_plant])
        yield {
            "drifts_a_plant": drifts,
            "plants": len(rates),
            "mean": rates.mean(),
            "standard_error": rates.sem(),
            "median": rates.median(),
            "worst_tenth": rates.nlargest(max(len(rates) // 10, 1)).mean(),
            "unknown": np.mean([np.mean(found == UNKNOWN) for found in by_plant]),
        }


def _under_many_drifts(built: Campaign, later: Campaign, rows: int) -> pd.DataFrame:
    rng, instruments = generator(later.seed, "many drifts"), later.instruments
    points = solve(later.plant, later.conditions.draw(later.plant.nominal_conditions, rows, rng))
    offsets = {
        name: offset + later.drift * instruments.offset.of(name) * rng.standard_normal(rows)
        for name, offset in built.offsets.items()
    }
    return instruments.read(points, offsets, rng)  # type: ignore[arg-type]
