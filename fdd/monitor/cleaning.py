"""A raw log as steady running: less stops, start-ups, spikes and frozen sensors, and averaged."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from fdd.columns import Array, Mask
from fdd.logs.names import some
from fdd.stats.runs import runs
from fdd.stats.stops import is_stopped

# Below this share of its high output, the plant counts as stopped.
_STOPPED = 0.1
_START_UP, _RUN_DOWN = pd.Timedelta("30min"), pd.Timedelta("5min")
_SPIKE = 5  # Times a large step between readings.
_FROZEN_ROWS, _FROZEN_TIME = 12, pd.Timedelta("1h")
_MOST_ROWS = 20_000
_PACE_ROWS = 21  # Steps of time from which the sampling rate of the moment is taken.
_MOST_PARTS = 20
_STEPS = pd.to_timedelta(
    [*(f"{n}{unit}" for unit in ("s", "min") for n in (1, 2, 5, 10, 15, 30))]
    + [f"{n}h" for n in (1, 2, 3, 4, 6, 12, 24, 48, 72, 96, 168)]
)


class Precision(NamedTuple):
    """For each sensor: its least step; the most that its noise can be; and readings in a row."""

    resolution: Array
    scatter: Array
    averaged: Array


class Frozen(NamedTuple):
    sensor: str
    start: pd.Timestamp
    end: pd.Timestamp


@dataclass(frozen=True)
class Cleaned:
    """`hours` is the running time that each row of `table` stands for. `precision` has the fields
    of `Precision` for each sensor, and `stops` the first and last time of each stop."""

    table: pd.DataFrame
    hours: pd.Series
    precision: pd.DataFrame
    stops: list[tuple[pd.Timestamp, pd.Timestamp]]
    frozen: list[Frozen]


def clean(log: pd.DataFrame, power: str | None, notes: list[str]) -> Cleaned:
    """One column at a time, so that a large log is not copied."""
    hours, pace = _hours(log.index)
    running, stops = _running(log[power], notes) if power else (np.ones(len(log), bool), [])
    codes, index = pd.factorize(_bins(log, hours, pace, notes)[running])
    times, parts = log.index[running], _parts_by_pace(pace[running])
    rows_in_bin = np.bincount(codes, minlength=len(index))
    columns, precision, spikes, frozen = {}, {}, 0, []
    for name in log:
        values = log[name].to_numpy(float, na_value=np.nan)[running]
        kept = np.isfinite(values)
        if held := _frozen_runs(values[kept]):
            rows = np.flatnonzero(kept)
            for first, last in ((rows[start], rows[end - 1]) for start, end in held):
                if name != power and times[last] - times[first] >= _FROZEN_TIME:
                    frozen.append(Frozen(name, times[first], times[last]))
                    kept[first : last + 1] = False
        resolution = scatter = np.inf
        for part in parts:
            is_spike, step, noise = _spikes(values[part][kept[part]])
            if is_spike.any():
                kept[part][kept[part]], spikes = ~is_spike, spikes + int(is_spike.sum())
            if step:
                resolution, scatter = min(resolution, step), min(scatter, noise)
        values[~kept] = 0
        counts = rows_in_bin - np.bincount(codes[~kept], minlength=len(index))
        sums = np.bincount(codes, values, len(index))
        columns[name] = sums / np.where(counts, counts, np.nan)
        averaged = np.median(counts[counts > 0]) if counts.any() else 1.0
        precision[name] = *np.nan_to_num([resolution, scatter], posinf=0), averaged
    if spikes:
        notes.append(f"Isolated spikes that were left out: {spikes:,}.")
    if frozen:
        names = list(dict.fromkeys(stretch.sensor for stretch in frozen))
        notes.append(f"{len(frozen)} stretches of frozen readings were left out, in {some(names)}.")
    by_row = pd.Series(np.bincount(codes, hours[running], len(index)), index)
    by_sensor = pd.DataFrame(precision, list(Precision._fields))
    return Cleaned(pd.DataFrame(columns, index), by_row, by_sensor, stops, frozen)


def round_width(wanted: pd.Timedelta) -> pd.Timedelta:
    """Return the next round length of time, or `wanted` where there is none near."""
    if wanted < _STEPS[0] / 2:
        return wanted
    return next((width for width in _STEPS if width >= 0.99 * wanted), wanted)


def _hours(times: pd.DatetimeIndex) -> tuple[Array, Array]:
    """The time that each row stands for, and the usual step around it, in hours.

    A row stands for the time until the next, unless the log has a gap there.
    """
    gaps = np.diff(times.as_unit("us").asi8) / 3.6e9
    gaps = np.r_[gaps, gaps[-1]]
    moving = gaps > 0
    if not moving.any():
        return gaps, gaps
    pace = median_filter(gaps[moving], _PACE_ROWS, mode="mirror")
    pace = pace[np.maximum(np.cumsum(moving) - 1, 0)]
    return np.where(gaps > 3 * np.maximum(pace, np.quantile(gaps, 0.9)), pace, gaps), pace


def _parts_by_pace(pace: Array) -> list[slice]:
    """The stretches between changes of the sampling rate, or the whole if the rate is erratic."""
    cuts = np.flatnonzero((pace[1:] > 2 * pace[:-1]) | (pace[:-1] > 2 * pace[1:])) + 1
    edges = [0, *cuts, len(pace)] if len(cuts) <= _MOST_PARTS else [0, len(pace)]
    return [slice(start, end) for start, end in pairwise(edges)]


def _usual_step(times: pd.Index) -> pd.Timedelta:
    steps = times.unique().diff().dropna()
    return steps.median() if len(steps) else pd.Timedelta(0)


def _running(
    power: pd.Series, notes: list[str]
) -> tuple[Mask, list[tuple[pd.Timestamp, pd.Timestamp]]]:
    is_low = is_stopped(power.dropna().to_numpy(float), _STOPPED)
    # Where the power is missing, the plant is as it last was; before any, it has not started.
    latest = np.cumsum(power.notna().to_numpy()) - 1
    stopped = np.where(latest < 0, is_low[0], is_low[latest])
    times, unsteady, stops = power.index, stopped.copy(), []
    for start, end in runs(stopped):
        stops.append((times[start], times[end - 1]))
        first = times.searchsorted(times[start] - _RUN_DOWN)
        last = times.searchsorted(times[min(end, len(times) - 1)] + _START_UP, "right")
        unsteady[first:last] = True
    if stops:
        counted = f"{len(stops):,} stops were" if stops[1:] else "One stop was"
        notes.append(
            f"{counted} set aside: {stopped.sum():,} rows with '{power.name}' "
            f"under a tenth of its high level, and {np.sum(unsteady & ~stopped):,} of start-up "
            "or run-down."
        )
    return ~unsteady, stops


def _bins(log: pd.DataFrame, hours: Array, pace: Array, notes: list[str]) -> pd.DatetimeIndex:
    """Each row's time, rounded down if there are too many, or they come unevenly or in turn."""
    times, hour = log.index, pd.Timedelta("1h")
    if not hours.any():
        return times
    sample = log[len(log) // 2 :][:20_000]
    own = pd.Series([_usual_step(sample.index[sample[name].notna()]) for name in log])
    slowest = np.quantile(pace, 0.85, weights=hours, method="inverted_cdf") * hour
    wanted = max(hours.sum() * hour / _MOST_ROWS, own.quantile(0.75), slowest)
    if wanted <= 1.4 * np.median(pace) * hour and times.is_monotonic_increasing and times.is_unique:
        return times
    width = round_width(max(wanted, _STEPS[0]))
    notes.append(
        f"Readings were averaged over {str(width.to_pytimedelta()).removesuffix(':00')} h."
    )
    return (
        times.tz_convert("UTC").floor(width).tz_convert(times.tz)
        if times.tz
        else times.floor(width)
    )


def _frozen_runs(values: Array) -> list[tuple[int, int]]:
    """Far longer than the sensor usually holds a value, and not at either end of its travel."""
    changes = values[1:] != values[:-1]
    repeats, reach = np.flatnonzero(~changes), _FROZEN_ROWS - 2
    if not np.any(repeats[reach:] - repeats[:-reach] == reach):
        return []
    edges = np.flatnonzero(np.r_[True, changes, True])
    lengths = np.diff(edges)
    least = max(_FROZEN_ROWS, 10 * np.quantile(lengths, 0.95, method="lower"))
    ends = values.min(), values.max()
    return [
        (int(edges[k]), int(edges[k + 1]))
        for k in np.flatnonzero(lengths >= least)
        if values[edges[k]] not in ends
    ]


def _spikes(values: Array) -> tuple[Mask, float, float]:
    """The readings that leave their neighbours and come back; the resolution; and the scatter."""
    steps = np.diff(values) if len(values) <= 20_000 else _sampled_steps(values)
    if not steps.any():
        return np.zeros(len(values), bool), 0.0, 0.0
    resolution = np.abs(steps[steps != 0]).min()
    large = max(np.quantile(np.abs(steps), 0.9), 2 * resolution)
    # A reading that is far from the median of five has a large step within two rows of it.
    leaps = np.flatnonzero(np.abs(np.diff(values)) > _SPIKE * large / 2)
    near = np.unique(np.clip(leaps[:, None] + np.arange(-1, 3), 0, len(values) - 1))
    around = np.pad(values, 2, mode="reflect")[near[:, None] + np.arange(5)]
    is_spike = np.zeros(len(values), bool)
    is_spike[near] = np.abs(values[near] - np.median(around, axis=1)) > _SPIKE * large
    return is_spike, resolution, large / 1.645 / np.sqrt(2)


def _sampled_steps(values: Array) -> Array:
    starts = np.linspace(0, len(values) - 501, 40).astype(int)
    return np.concatenate([np.diff(values[start : start + 501]) for start in starts])
