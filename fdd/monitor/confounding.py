"""Moves of a level that the data cannot tell from the effect of a condition.

The response is learnt from quick variation. A condition that drifts for years, or jumps to where
it has never been, may act otherwise. A change in the source is never a fault, so it gets the doubt.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from fdd.columns import Array, Mask
from fdd.monitor.events import SERIES, TOGETHER, Event, fresh_blocks, sudden_part
from fdd.monitor.levels import Blocks, Track
from fdd.monitor.segments import Step
from fdd.stats.spread import robust_spread

_PLAUSIBLE = 2.0  # Standard deviations.
_BEST = 0.8  # The quantile of the levels after cleanings that stands for the clean plant.
# What a dirty start and a trend cost, beside a cleaning that falls short by as much.
_DIRTY_START, _TREND = 0.25, 0.5
_NEAR, _JUMP = 4, 5.0  # A condition's mean over so many blocks jumps by this many usual changes.
# A level's jump over the known effect of the condition's: -1 if the plant has not followed at all.
_EXPLAINED, _UNFOLLOWED = (-1.4, 2.0), -0.7
_RELIABLE = 0.15  # With a lower partial R² in every sensor, a condition's effect is not known.
_MOST_POWER = 0.12  # No larger share of the power is put down to an error in the response.


class Shift(NamedTuple):
    """A condition's jump. If the plant `ignored` it, the fault may be its instrument's."""

    row: int
    condition: int
    ignored: bool


def without_shifts(
    tracks: Mapping[str, Track],
    events: list[Event],
    conditions: Array,
    reliability: Array,
    judged: Mask,
    blocks: Blocks,
    power: str | None,
) -> tuple[dict[str, Track], list[Shift]]:
    """Give the conditions' jumps the events that came with them, and that they can explain.

    A series of cleanings is kept, since a cleaning often lets more of the source through.
    """
    tracks, shifts = dict(tracks), list[Shift]()
    if not conditions.shape[1]:
        return tracks, shifts
    by_block = pd.DataFrame(conditions[judged]).groupby(blocks.of_row[judged]).median()
    means = by_block.rolling(_NEAR, min_periods=1).mean()
    changes = (means.shift(-_NEAR) - means.shift(1)).ffill().fillna(0).to_numpy()
    usual = np.maximum(robust_spread(changes), 1e-9)
    is_series = sum(event.is_cleaning for event in events) >= SERIES
    for event in events:
        block = min(by_block.index.searchsorted(blocks.of_row[event.row]), len(changes) - 1)
        change = np.where(np.abs(changes[block]) > _JUMP * usual, changes[block], 0)
        if not change.any() or (is_series and event.is_cleaning):
            continue
        effects = {
            name: float(_slopes(track, conditions) @ change) for name, track in tracks.items()
        }
        ratios = [jump.step.size / (effects[jump.sensor] or np.nan) for jump in event.jumps]
        is_unknown = reliability[change != 0].min() < _RELIABLE
        is_explained = is_unknown or all(
            _is_explained(jump.step, effects[jump.sensor], tracks[jump.sensor])
            for jump in event.jumps
        )
        is_deep = any(
            abs(jump.step.size) > _MOST_POWER * abs(tracks[jump.sensor].scale.typical)
            for jump in event.jumps
            if jump.sensor == power
        )
        if is_deep or not is_explained:
            continue
        for name, track in tracks.items():
            own = np.searchsorted(track.starts, event.row)
            for step in track.steps:
                is_near = step.first - TOGETHER <= own <= step.last + TOGETHER
                if is_near and (name in event.sensors or _is_explained(step, effects[name], track)):
                    tracks[name] = _without_step(tracks[name], step)
        ignored = bool(np.median(ratios) < _UNFOLLOWED) and not is_unknown
        shifts.append(Shift(event.row, int(np.abs(change / usual).argmax()), ignored))
    return tracks, shifts


def _slopes(track: Track, conditions: Array) -> Array:
    rows = ~np.isnan(track.response)
    design = np.c_[conditions, np.ones(len(rows))]
    return np.linalg.lstsq(design[rows], track.response[rows])[0][:-1]


def _is_explained(step: Step, effect: float, track: Track) -> bool:
    low, high = sorted(effect * share for share in _EXPLAINED)
    return bool(low - track.limit < step.size < high + track.limit)


def _without_step(track: Track, step: Step) -> Track:
    done = (np.arange(len(track.level)) - step.first + 1) / (step.last - step.first + 1)
    steps = [each for each in track.steps if each != step]
    return replace(_less(track, step.size * np.clip(done, 0, 1)), steps=steps)


def without_drift(track: Track, name: str, events: list[Event]) -> Track:
    """Give a slow condition the trend that the data cannot tell from its effect.

    That is the trend from one full cleaning to the next or, with few cleanings, what all thirds of
    the log have in common, as far as the condition's effect is unknown.
    """
    if not track.confounded:
        return track
    condition = max(track.confounded.values(), key=np.ptp)
    blocks = np.arange(len(condition))
    slow = np.polynomial.Polynomial.fit(blocks, condition, 3)(blocks)
    fresh, way = fresh_blocks(track, name, events)
    if len(fresh) >= SERIES:
        anchors = [0, *fresh]
        levels = (track.level - sudden_part(track, name, events))[anchors]
        effect = way * _slope_of_best(slow[anchors], way * levels, track.limit)
    else:
        thirds = np.array_split(np.diff(track.straight) / np.diff(slow), 3)
        effect = np.clip(min(map(np.median, thirds), key=abs), -_PLAUSIBLE, _PLAUSIBLE)
    return _less(track, effect * slow)


def _slope_of_best(x: Array, y: Array, tolerance: float) -> float:
    """The slope through the highest points, which a dirty start or a partial cleaning lies below.

    It is that of a quantile regression, refitted to the points within `tolerance` of its line. The
    first point is the log's start, which is likelier than the others to fall short.
    """

    def residuals(slope: float) -> Array:
        heights = y - slope * x
        return heights - np.quantile(heights, _BEST, method="inverted_cdf")

    def cost(slope: float) -> float:
        below = np.maximum(-residuals(slope), 0)
        short = _DIRTY_START * below[0] + below[1:].sum() + _TREND * abs(slope) * np.ptp(x)
        return float((1 - _BEST) * short + _BEST * np.maximum(residuals(slope), 0).sum())

    pairs = [(i, j) for i, j in combinations(range(len(x)), 2) if x[i] != x[j]]
    slope = min([0.0, *((y[j] - y[i]) / (x[j] - x[i]) for i, j in pairs)], key=cost)
    best = residuals(slope) > -tolerance
    return float(np.polyfit(x[best], y[best], 1)[0]) if best.sum() > SERIES else float(slope)


def _less(track: Track, effect: Array) -> Track:
    """Move an effect, by block, from the level to the response."""
    effect = effect - effect.mean()
    rows = track.by_row(effect)
    return replace(
        track,
        response=track.response + rows,
        adjusted=track.adjusted - rows,
        level=track.level - effect,
        straight=track.straight - effect,
    )
