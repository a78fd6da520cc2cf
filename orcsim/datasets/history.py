"""A history: readings through time as a plant's historian would keep them, and the truth apart."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from orcsim.arrays import Array
from orcsim.datasets.campaign import HEALTHY, Campaign, generator, lasting_notices
from orcsim.datasets.timeline import Intervals, Timeline
from orcsim.datasets.weather import ConditionSeries
from orcsim.faults.catalogue import check_fault
from orcsim.faults.sensors import SENSOR_FAULTS, scale_of
from orcsim.fluids import working_fluid
from orcsim.quantities import QUANTITIES
from orcsim.solver.points import changes_by, misreading, nominal_readings, solve_changed

# Rows that are made together. Changing it changes the sensor noise that a seed gives.
BLOCK = 50_000
# A stopped plant cools with this time constant [s], and takes that long to start.
_COOLING, _START_UP = 7200.0, 1800.0
_AT_REST = 293.15  # K
_LEAST_SPIKE = 0.2  # Of the largest.


class Block(NamedTuple):
    """Rows of readings and of truth, row for row, and the solver's notices."""

    readings: pd.DataFrame
    truth: pd.DataFrame
    notices: list[str]


class History:
    """The campaign's plant and sensors through a timeline. Memory holds one block at a time."""

    def __init__(self, campaign: Campaign, timeline: Timeline) -> None:
        for episode in timeline.faults:
            check_fault(episode.fault, campaign.plant)
        self._campaign, self._timeline, self._plant = campaign, timeline, campaign.plant
        self._nominal = nominal_readings(campaign.plant)
        self._shutdowns, self._gaps = (
            Intervals(getattr(timeline, name), timeline.length, generator(campaign.seed, name))
            for name in ("shutdowns", "gaps")
        )

    def __len__(self) -> int:
        return math.ceil(self._timeline.rows / BLOCK)

    def __iter__(self) -> Iterator[Block]:
        return (job() for job in self.jobs())

    def jobs(self) -> Iterator[Callable[[], Block]]:
        """A call for each block, for any process. What carries over is worked out here."""
        timeline, rng = self._timeline, generator(self._campaign.seed, "weather")
        series = ConditionSeries(timeline.weather, self._plant, timeline.step, rng)
        held: dict[str, float] = {}
        for first in range(0, timeline.rows, BLOCK):
            rows = np.arange(first, min(first + BLOCK, timeline.rows), dtype=float)
            seconds = timeline.step * rows
            conditions = series(timeline.times(seconds))
            frozen = self._frozen(conditions, timeline.severities(seconds), held)
            yield partial(self._block, first, seconds, conditions, frozen)

    def _block(
        self, first: int, seconds: Array, conditions: pd.DataFrame, frozen: dict[str, Array]
    ) -> Block:
        campaign, timeline, plant = self._campaign, self._timeline, self._plant
        times, severities = timeline.times(seconds), timeline.severities(seconds)
        changes = changes_by(severities, plant, frozen)
        points = solve_changed(plant, conditions, changes, campaign.properties)
        values, state = self._with_shutdowns(points, seconds)

        rng = generator(campaign.seed, "history", first)
        readings = campaign.instruments.read(values, campaign.offsets, rng)
        readings, spiked = self._with_outliers(readings, rng)
        readings = misreading(severities, plant, frozen).applied_to(readings, rng)
        readings.insert(0, "time", times)
        words = {"status": state, "label": _labels(severities, len(times)), "outlier": spiked}
        truth = pd.DataFrame({"time": times} | words | severities)
        kept = ~self._gaps.cover(seconds)
        return Block(readings[kept], truth[kept], lasting_notices(points))

    def _frozen(
        self, conditions: pd.DataFrame, severities: dict[str, Array], held: dict[str, float]
    ) -> dict[str, Array]:
        """Each stuck sensor's value as it stuck. `held` carries that from block to block."""
        stuck = {
            name: SENSOR_FAULTS[name].sensor
            for name in severities
            if name in SENSOR_FAULTS and SENSOR_FAULTS[name].kind == "stuck"
        }
        frozen = {}
        for name, sensor in stuck.items():
            active = severities[name] > 0
            frozen[sensor] = np.full(len(active), held.get(sensor, self._nominal[sensor]))
            was_active = np.r_[sensor in held, active[:-1]]
            for row in np.flatnonzero(active & ~was_active):
                others = {f: s[row : row + 1] for f, s in severities.items() if f not in stuck}
                changes, before = changes_by(others, self._plant), conditions[row : row + 1]
                point = solve_changed(self._plant, before, changes, self._campaign.properties)
                frozen[sensor][row:] = np.nan_to_num(point[sensor], nan=self._nominal[sensor])[0]
            held.pop(sensor, None)
            if active[-1]:
                held[sensor] = frozen[sensor][-1]
        return frozen

    def _with_shutdowns(
        self, points: pd.DataFrame, seconds: Array
    ) -> tuple[pd.DataFrame, pd.Series]:
        """Return values blended between running and rest (no solutions), and each row's state."""
        stops, latest = self._shutdowns, self._shutdowns.latest(seconds)
        stopped, since_stop = seconds < stops.ends[latest], seconds - stops.starts[latest]
        running = np.clip((seconds - stops.ends[latest]) / _START_UP, 0, 1)
        with np.errstate(invalid="ignore"):
            idle = np.fmin(since_stop, stops.ends[latest] - stops.starts[latest])
        warm = np.maximum(np.exp(-idle / _COOLING), running)
        fluid = working_fluid(self._plant.fluid, self._campaign.properties)
        p_at_rest = float(fluid.saturation_pressure(np.array([_AT_REST]))[0])
        values = {}
        for name in self._plant.sensors:
            kind, value = QUANTITIES[name].sensor, points[name].to_numpy()
            # A plant that could not run has its nominal temperatures to cool from.
            value = np.where(stopped & np.isnan(value), self._nominal[name], value)
            if kind in ("temperature", "pressure") and name != "T_cf_su":
                rest = _AT_REST if kind == "temperature" else p_at_rest
                value = value + (1 - warm) * (rest - value)
            elif name not in ("T_cf_su", "level"):
                value = running * value
            values[name] = value
        state = points["status"].mask(running < 1, "start_up").mask(stopped, "shutdown")
        return pd.DataFrame(values), state

    def _with_outliers(
        self, readings: pd.DataFrame, rng: np.random.Generator
    ) -> tuple[pd.DataFrame, pd.Series]:
        """The readings with spikes, and the name of the sensor that spikes in each row."""
        spec, names, values = self._timeline.outliers, list(readings), readings.to_numpy(copy=True)
        rows = np.flatnonzero(rng.random(len(values)) < spec.share)
        columns = rng.integers(len(names), size=len(rows))
        scales = np.array([scale_of(name, self._nominal) for name in names])
        sizes = spec.size * rng.uniform(_LEAST_SPIKE, 1, len(rows)) * rng.choice([-1, 1], len(rows))
        values[rows, columns] += sizes * scales[columns]
        spiked = np.full(len(values), len(names))
        spiked[rows] = columns
        return pd.DataFrame(values, columns=names), pd.Series([*names, ""]).take(spiked).array


def _labels(severities: dict[str, Array], rows: int) -> pd.Series:
    """The faults that are present, joined by +."""
    active = np.array([severity > 0 for severity in severities.values()], bool).reshape(-1, rows)
    changes = np.r_[True, (active[:, 1:] != active[:, :-1]).any(axis=0)]
    names = np.array(list(severities), dtype=str)
    labels = ["+".join(names[present]) or HEALTHY for present in active[:, changes].T]
    return pd.Series(labels).take(np.cumsum(changes) - 1).array
