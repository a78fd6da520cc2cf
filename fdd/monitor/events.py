"""Sudden faults and recoveries in the levels, and the level of the clean plant."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fdd.columns import Array, Index, Mask
from fdd.monitor.levels import Blocks, Track
from fdd.monitor.segments import Step

TOGETHER = 4  # Changes within this many blocks are one event.
_UNDONE = 0.4  # A recovery undoes an earlier move of at least this share of its own size.
_FULL = 0.75  # The quantile of a sensor's cleanings that counts as a full one.
_RECURRING = 0.5  # In a series, a cleaning counts from this share of the limit and of a full one.
_MINOR = 0.25  # Of a full cleaning: a smaller jump of the same sensor is no event.
_SURE = 1.645  # Standard errors.
# A jump must be twice as large among so many first blocks, which are a poor reference; or if it
# is under this share of the sensor's largest, which has bent the response.
_OPENING, _MISFIT = 8, 0.15
SERIES = 2  # Cleanings.


@dataclass(frozen=True)
class Jump:
    """A sensor's sudden change, which begins at `row`. `strength` is its size over the limit.

    `undoes` is "decline" or "fault" if it takes back what the level did before, and else None.
    """

    sensor: str
    row: int
    step: Step
    strength: float
    undoes: str | None


@dataclass(frozen=True)
class Event:
    """Jumps that came together, the clearest first. They are over by the row `settled`."""

    jumps: list[Jump]
    is_recovery: bool
    settled: int

    @property
    def row(self) -> int:
        return self.jumps[0].row

    @property
    def sensors(self) -> list[str]:
        return [jump.sensor for jump in self.jumps]

    @property
    def is_cleaning(self) -> bool:
        return self.is_recovery and any(jump.undoes == "decline" for jump in self.jumps)


def find_events(
    tracks: Mapping[str, Track], worse: Mapping[str, int], power: str | None, blocks: Blocks
) -> list[Event]:
    """Return the events, earliest first. `worse` is the sign of a fault, where that is known."""
    if not tracks:
        return []
    jumps, faint, worse = list[Jump](), list[Jump](), dict(worse)
    for name, track in tracks.items():
        own = _jumps(name, track, worse.get(name), blocks)
        cleanings = [np.sign(jump.step.size) for jump in own if jump.undoes == "decline"]
        way = np.sign(sum(cleanings))
        is_series = abs(sum(cleanings)) >= SERIES and abs(np.mean(cleanings)) > 0.5
        if is_series and name not in worse:
            worse[name] = -int(way)
            own = _jumps(name, track, worse[name], blocks)
        sizes = [jump.strength for jump in own if is_series and jump.undoes == "decline"]
        full = np.quantile(sizes, _FULL) if sizes else 0.0
        largest = max((jump.strength for jump in own), default=0.0)
        for jump in own:
            is_recurring = is_series and jump.undoes == "decline"
            least = min(1, _RECURRING * full) if is_recurring else 1
            if not is_recurring:  # Of many sensors, some pass the limit by their error.
                least += _SURE * jump.step.error / track.limit
            is_dwarfed = not is_recurring and jump.strength < _MISFIT * largest
            if jump.step.first <= _OPENING or is_dwarfed:
                least *= 2
            if jump.strength >= max(least, _MINOR * full):
                jumps.append(jump)
        faint += [
            Jump(name, int(track.starts[step.first]), step, abs(step.size) / track.limit, "decline")
            for step in _merged(track.steps)
            if step.size * worse.get(name, 0) < 0 and all(jump.step != step for jump in jumps)
        ]
    events = []
    seen = np.unique(np.concatenate([blocks.of_row[track.starts] for track in tracks.values()]))
    unseen = {jump: _unseen(jump, tracks[jump.sensor], blocks, seen) for jump in jumps}
    # The clearest jump gathers those near it, so that a chain of small ones joins no two events.
    jumps.sort(key=lambda jump: (unseen[jump] > 0, -jump.strength))
    while jumps:
        lead = blocks.of_row[jumps[0].row]
        near: dict[str, Jump] = {}
        for jump in sorted(jumps, key=lambda jump: abs(jump.row - jumps[0].row)):
            reach = TOGETHER + max(j.step.last - j.step.first for j in (jump, jumps[0]))
            if -reach <= blocks.of_row[jump.row] - lead <= reach + unseen[jump]:
                near.setdefault(jump.sensor, jump)
        together = [jump for jump in jumps if near.get(jump.sensor) is jump]
        jumps = [jump for jump in jumps if near.get(jump.sensor) is not jump]
        judge = max(together, key=lambda j: (j.sensor == power, j.sensor in worse, j.strength))
        first = together[0]
        is_gradual = first.step.last > first.step.first
        settled = int(tracks[first.sensor].starts[first.step.last]) if is_gradual else first.row
        event = Event(together, judge.undoes is not None, max(settled, first.row))
        # A step that is too faint to make an event may still be part of a cleaning.
        for jump in faint if event.is_cleaning else ():
            is_near = abs(blocks.of_row[jump.row] - lead) <= TOGETHER
            if is_near and jump.sensor not in event.sensors:
                together.append(jump)
        events.append(event)
    events = [replace(e, is_recovery=False) if _is_stray(e, events) else e for e in events]
    return sorted(events, key=lambda event: event.row)


def _is_stray(event: Event, events: list[Event]) -> bool:
    """Whether one sensor alone seems cleaned, though its lesser cleanings all moved others too."""
    jump, *others = event.jumps
    lesser = [
        len(each.jumps)
        for each in events
        if each.is_cleaning and each is not event
        for own in each.jumps
        if own.sensor == jump.sensor and own.strength < jump.strength
    ]
    return event.is_cleaning and not others and len(lesser) >= SERIES and min(lesser) > 1


def _unseen(jump: Jump, track: Track, blocks: Blocks, seen: Index) -> int:
    """The blocks before a jump in which its sensor had a gap of its own. It may lie in any."""
    read = np.flatnonzero(~np.isnan(track.adjusted[: jump.row]))
    last, own = blocks.of_row[[read.max(initial=0), jump.row]]
    return int(own - last) if np.sum((seen > last) & (seen < own)) > TOGETHER else 0


def _jumps(name: str, track: Track, worse: int | None, blocks: Blocks) -> list[Jump]:
    found, since, sudden = list[Jump](), 0, 0.0
    for step in _merged(track.steps):
        if abs(step.size) < _RECURRING * track.limit:
            continue
        way = np.sign(step.size)
        before = -way * track.level[min(since, step.first - 1) : step.first]
        moved = before[-1] - (before.min() if worse else before[0])
        is_back = moved >= _UNDONE * abs(step.size)
        undoes = None
        if way == -worse if worse else is_back:
            undoes = "decline" if is_back and -way * sudden < moved / 2 else "fault"
            # What a partial recovery leaves may be undone by the next.
            if moved - abs(step.size) < track.limit:
                since, sudden = step.last, 0.0
            else:
                sudden *= 1 - abs(step.size) / moved
        else:
            sudden += step.size
        row = _first_row(track, step, blocks)
        found.append(Jump(name, row, step, abs(step.size) / track.limit, undoes))
    return found


def _merged(steps: list[Step]) -> list[Step]:
    """A change that takes some days may have been fitted as several steps."""
    merged: list[Step] = []
    for step in steps:
        if merged:
            last = merged[-1]
            gap = step.first - last.last
            if gap <= (TOGETHER if step.size * last.size > 0 else 1):
                larger = max(last, step, key=lambda each: abs(each.size))
                size, end = last.size + step.size, max(last.last, step.last)
                is_dominant = abs(larger.size) > 4 * min(abs(last.size), abs(step.size))
                merged[-1] = larger._replace(size=size)
                if not is_dominant:
                    merged[-1] = Step(last.first, end, size, larger.error)
                continue
        merged.append(step)
    return merged


def _first_row(track: Track, step: Step, blocks: Blocks) -> int:
    """The row from which readings are nearer the new level than the old, or a long gap's end."""
    edges = np.r_[track.starts, len(track.adjusted)]
    start, end = edges[max(step.first - 2, 0)], edges[min(step.last + 2, len(track.starts))]
    middle = (track.level[step.first - 1] + track.level[step.last]) / 2
    beyond = np.clip((track.adjusted[start:end] - middle) / step.size, -0.5, 0.5)
    rows = np.flatnonzero(~np.isnan(beyond))
    if not len(rows):
        return int(track.starts[step.first])
    agreement = np.cumsum(beyond[rows][::-1])[::-1]
    # A change is likelier in a long gap than in the few readings beside it.
    gaps = np.diff(blocks.of_row[start + rows], prepend=blocks.of_row[start + rows[0]])
    if gaps.max() > TOGETHER:
        rows_a_block = np.bincount(blocks.of_row[start + rows]).max()
        agreement[gaps.argmax()] += rows_a_block / 2
    return int(start + rows[agreement.argmax()])


def fresh_blocks(track: Track, name: str, events: list[Event]) -> tuple[list[int], float]:
    """Return the blocks that follow the sensor's recoveries, and the way in which those move it."""
    steps = [j.step for e in events if e.is_recovery for j in e.jumps if j.sensor == name]
    return [step.last for step in steps], float(np.sign(sum(step.size for step in steps)))


def sudden_part(track: Track, name: str, events: list[Event]) -> Array:
    """Return what sudden faults have added to the level, by block.

    A recovery first undoes the decline since the last one, and then those faults.
    """
    part, since = np.zeros(len(track.level)), 0
    for event in events:
        for step in (jump.step for jump in event.jumps if jump.sensor == name):
            before = step.first - 1
            if not event.is_recovery:
                part[step.first :] += step.size
                continue
            rest = track.level - part
            undone = step.size + _within(rest[before] - rest[since], -step.size)
            part[step.first :] += _within(undone, -part[before])
            since = step.last
    return part


def _within(value: float, bound: float) -> float:
    """The nearest value between zero and `bound`."""
    return float(np.median([0, value, bound]))


def clean_level(track: Track, fresh: list[int], way: float, healthy: Mask) -> tuple[float, float]:
    """Return the level of the clean plant, and its standard error.

    It is that of the `healthy` rows. Without any, it is the best of the log's start and the
    recoveries, so the log may begin dirty and a cleaning may be partial.
    """
    if healthy.any():
        error = np.median(track.by_row(track.error)[healthy])
        return float(np.median(track.by_row(track.level)[healthy])), float(error)
    anchors = np.array([0, *fresh])
    levels = track.level[anchors]
    best = way * levels >= np.max(way * levels) - track.limit
    error = np.hypot(track.error[anchors[best]].mean(), levels[best].std()) / np.sqrt(best.sum())
    if track.confounded and len(fresh) >= SERIES:
        # Where cleanings differ, what was given to a slow condition may be what they all left.
        error = np.hypot(error, np.median(np.abs(levels[1:] - levels[best].mean())) / 2)
    return float(levels[best].mean()), float(error)
