"""From steady rows to levels, events and the level of the clean plant."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fdd.columns import Array, Mask
from fdd.monitor import roles
from fdd.monitor.cleaning import Cleaned
from fdd.monitor.confounding import Shift, without_drift, without_shifts
from fdd.monitor.events import SERIES, Event, clean_level, find_events, fresh_blocks
from fdd.monitor.levels import MIN_BLOCKS, Blocks, Scale, Track, Tracker
from fdd.monitor.part_load import Signs
from fdd.monitor.periods import SLOW, find_spans, is_detail, with_shoulders
from fdd.monitor.response import MIN_ROWS, Regressors, Response
from fdd.monitor.restrictions import Restrictions, find_restrictions
from fdd.stats.runs import Span

# In less time than this, a fault cannot be told from warming up or from the course of a day.
BRIEF = pd.Timedelta(days=2)
_FOLLOWS = 0.5  # The partial R² from which a sensor follows the load.
_WARMING = 10  # A sensor that drifts in a brief healthy time may go this many times as far.
# No shift of a temperature below the first matters, nor one below the second in a brief log.
_LEAST_DEGREES, _WARMING_DEGREES = 0.2, 2.0
# In a brief log the weather stands still, so a smaller jump tells, but a slow shift does not.
_BRIEF_LIMIT, _BRIEF_DRIFT = 0.6, 6.0
_TAG_LIMIT = 0.5
_ROUNDED = 1.2  # In a long log, a rounded reading that moves by one step has not shown a fault.
_MISFIT = 0.1  # A departure varies with the conditions, by about this share.
_DRIFT = 0.002  # An instrument drifts unseen by about this share of its reading.


@dataclass(frozen=True)
class Watch:
    """`clean` and `clean_error` are on each track's scale. `judged` rows made the levels."""

    blocks: Blocks
    tracks: dict[str, Track]
    clean: dict[str, float]
    clean_error: dict[str, float]
    events: list[Event]
    spans: list[Span]
    restrictions: Restrictions
    judged: Mask
    follows_load: bool
    shifts: list[Shift]

    def error(self, name: str) -> float:
        """Return the standard error that all of a sensor's departures from clean have in common."""
        track = self.tracks[name]
        drift = _DRIFT * track.scale.typical if track.scale.is_ratio else 0.0
        return math.hypot(self.clean_error[name], track.wander / 2, drift)

    def error_at(self, name: str, block: int) -> float:
        """Return the standard error of one block's departure from clean."""
        track = self.tracks[name]
        misfit = _MISFIT * (track.level[block] - self.clean[name])
        return math.hypot(self.error(name), track.error[block], misfit)

    def expected(self, name: str) -> Array:
        """Return what the clean plant would read, in each row."""
        track = self.tracks[name]
        return track.scale.back(track.response + self.clean[name])

    def departure(self, name: str) -> Array:
        """Return each row's level less the clean one, over the limit."""
        track = self.tracks[name]
        return (track.by_row(track.level) - self.clean[name]) / track.limit


def watch(
    cleaned: Cleaned,
    power: str | None,
    conditions: Sequence[str],
    sensors: Sequence[str],
    *,
    tags: Collection[str],
    units: Mapping[str, str],
    healthy: Mask,
    threshold: float,
) -> Watch:
    """Track the sensors. `healthy` marks the rows that the user vouches for, if any."""
    table, blocks = cleaned.table, Blocks.over(cleaned.table.index)
    outer = Regressors(table[list(conditions)].to_numpy(), blocks.groups)
    none = np.zeros(len(table), bool)
    held, judged = Restrictions(none, none), outer.known
    if power:
        signs = Signs.of(table, power, conditions, units)
        held = find_restrictions(table[power].to_numpy(), outer, blocks, signs)
        judged = judged & ~held.may_be_held(table[power].to_numpy())

    def is_temperature(name: str) -> bool:
        return roles.is_temperature(name, units.get(name, ""))

    def has_enough(name: str) -> bool:
        rows = judged & table[name].notna().to_numpy()
        return bool(rows.sum() >= MIN_ROWS and len(np.unique(blocks.of_row[rows])) >= MIN_BLOCKS)

    scales = {
        name: Scale.of(table[name].to_numpy(), not is_temperature(name))
        for name in filter(has_enough, sensors)
    }
    values = {name: scale.forward(table[name].to_numpy()) for name, scale in scales.items()}
    regressors, follows_load = dict.fromkeys(values, outer), False
    others = {name: values[name] for name in values if name != power and name not in tags}
    # A pressure drop goes with the flow, so it shows even a little load that is not logged.
    if power in values and (held.is_dispatched or any(map(roles.is_pressure_drop, others))):
        loaded = Regressors(table[[*conditions, power]].to_numpy(), blocks.groups)
        following, follows_load = _at_equal_power(others, loaded, judged, held.is_dispatched)
        regressors |= dict.fromkeys(following, loaded)
        judged = judged & loaded.known if following else judged
    plain = Regressors(np.zeros((len(table), 0)), blocks.groups)
    regressors |= {name: plain for name in values if name in tags}
    fits = {name: regressors[name].fit(values[name], judged) for name in values}
    reliability = _reliability(fits.values(), outer.count + 1)

    states = outer.terms[:, : outer.count]
    tracker = Tracker(blocks, judged, states)
    is_brief = table.index[-1] - table.index[0] < BRIEF
    drift = SLOW
    if is_brief:
        threshold, drift = threshold * _BRIEF_LIMIT, _BRIEF_DRIFT
    # Fouling leaves heat in the source, though other faults may take more of it.
    outlets = [n for n in fits if roles.leaves_source(n) and is_temperature(n) and not is_brief]
    worse = {} if is_brief else _fault_signs(scales, tags, outlets, None if follows_load else power)

    def follow(name: str, cleanings: Sequence[int] = ()) -> Track:
        own, way = regressors[name], -worse.get(name, int(name in outlets))
        given = values[name], scales[name], own, fits[name], reliability[: own.count]
        track = tracker.track(*given, cleaned.precision[name], way, cleanings)
        rounding = 0 if is_brief else _ROUNDED * cleaned.precision[name]["resolution"]
        limit = _TAG_LIMIT if name in tags else max(track.limit, rounding)
        if is_temperature(name):
            limit = max(limit, _WARMING_DEGREES if is_brief else _LEAST_DEGREES)
        if is_brief and healthy.any():
            limit = max(limit, _warming(track, healthy))
        return replace(track, limit=threshold * limit)

    tracks = {name: follow(name) for name in fits}
    events = find_events(tracks, worse, power, blocks)
    cleanings = [event for event in events if event.is_cleaning]
    if len(cleanings) >= SERIES:
        # What one sensor shows plainly, another may show once it is told the date.
        for name in dict.fromkeys([*worse, *outlets]):
            if any(name not in event.sensors for event in cleanings):
                tracks[name] = follow(name, [event.row for event in cleanings])
        events = find_events(tracks, worse, power, blocks)
    tracks, shifts = without_shifts(tracks, events, states, reliability[:-1], judged, blocks, power)
    if shifts:
        events = find_events(tracks, worse, power, blocks)
    if any(track.confounded for track in tracks.values()):
        tracks = {name: without_drift(track, name, events) for name, track in tracks.items()}
        events = find_events(tracks, worse, power, blocks)
    clean, errors = _clean_levels(tracks, events, healthy)
    events = [event for event in events if not is_detail(event, tracks, clean, drift)]
    spans = find_spans(tracks, clean, events, blocks, ~healthy, tags, drift)
    opening = judged & (np.arange(len(table)) < (spans[0][0] if spans else len(table)))
    if not healthy.any() and len(np.unique(blocks.of_row[opening])) >= 2 * MIN_BLOCKS:
        for name, (level, error) in _opening_levels(tracks, events, clean, opening).items():
            clean[name], errors[name] = level, error
        spans = find_spans(tracks, clean, events, blocks, ~healthy, tags, drift)
    if is_brief:
        spans = with_shoulders(spans, tracks, clean, ~healthy)
    return Watch(blocks, tracks, clean, errors, events, spans, held, judged, follows_load, shifts)


def _reliability(fits: Iterable[Response], count: int) -> Array:
    """Each condition's greatest partial R² in any sensor."""
    reliability = np.zeros(count)
    for fit in fits:
        own = slice(len(fit.partial_r2))
        reliability[own] = np.maximum(reliability[own], fit.partial_r2)
    return reliability


def _fault_signs(
    scales: Mapping[str, Scale], tags: Collection[str], outlets: Collection[str], power: str | None
) -> dict[str, int]:
    """The way in which a fault moves each sensor, where that is known."""
    worse = {name: 1 for name in scales if roles.is_symptom(name) and name not in tags}
    if power is not None and power in scales:
        worse = {name: way for name, way in worse.items() if name not in outlets}
        worse[power] = -1 if scales[power].typical >= 0 else 1
    return worse


def _opening_levels(
    tracks: Mapping[str, Track], events: list[Event], clean: Mapping[str, float], opening: Mask
) -> dict[str, tuple[float, float]]:
    """The clean levels, with errors, that a quiet opening shows better than its first day does."""
    levels = {name: clean_level(track, [], 0, opening) for name, track in tracks.items()}
    return {
        name: levels[name]
        for name, track in tracks.items()
        if not fresh_blocks(track, name, events)[0]
        or abs(levels[name][0] - clean[name]) < track.limit
    }


def _at_equal_power(
    values: Mapping[str, Array], loaded: Regressors, judged: Mask, is_dispatched: bool
) -> tuple[list[str], bool]:
    """The sensors for which the power is a condition, and whether the whole plant follows it."""
    tried = [name for name in values if is_dispatched or roles.is_pressure_drop(name)]
    if any(np.isnan(values[name][judged & loaded.known]).all() for name in tried):
        return [], False
    following = [n for n in tried if loaded.fit(values[n], judged).partial_r2[-1] > _FOLLOWS]
    if is_dispatched and len(following) >= max(len(values) / 4, 1):
        return list(values), True
    return list(filter(roles.is_pressure_drop, following)), False


def _clean_levels(
    tracks: Mapping[str, Track], events: list[Event], healthy: Mask
) -> tuple[dict[str, float], dict[str, float]]:
    clean, errors = {}, {}
    for name, track in tracks.items():
        clean[name], errors[name] = clean_level(track, *fresh_blocks(track, name, events), healthy)
    return clean, errors


def _warming(track: Track, healthy: Mask) -> float:
    """The limit of a sensor that already drifts in the healthy rows; 0 for a steady one."""
    readings = pd.Series(track.adjusted[healthy]).dropna()
    noise = readings.diff().std() / np.sqrt(2)
    is_drifting = readings.std() > 2 * noise
    return _WARMING * float(np.ptp(readings)) if is_drifting else 0.0
