"""The stretches of rows in which some level is away from that of the clean plant."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from fdd.columns import Array, Mask
from fdd.monitor.events import SERIES, TOGETHER, Event
from fdd.monitor.levels import Blocks, Track
from fdd.monitor.segments import Step
from fdd.stats.runs import Span, as_mask, runs

SHORTEST = 8  # Rows.
SLOW = 3.5  # Sensors drift, so a shift that comes on slowly must reach this many limits.
_HOLD = 0.6  # A departure lasts for as long as it stays above this share of the limit.
_FURTHER = 0.5  # Beside a departure, a jump of under this share of it is a detail.
_REMAINDER = 0.25  # What a jump leaves of a departure is judged afresh below this share of it.
_SHOULDER, _PLAIN_SUM = 0.2, 6.0  # Its most, as a share of the span; its least sum, in limits.
_PAUSE = 0.4  # A decline resumes at its recovery, unless it waits for this share of its rise.


class _Departure(NamedTuple):
    """One sensor's, in rows. It is beyond doubt from `plain`. `peak` counts limits."""

    peak: float
    start: int
    plain: int
    end: int


def find_spans(
    tracks: Mapping[str, Track],
    clean: Mapping[str, float],
    events: list[Event],
    blocks: Blocks,
    allowed: Mask,
    tags: Collection[str],
    drift: float,
) -> list[Span]:
    """Return the faulty spans of rows. A recovery ends one, and a sudden fault begins one.

    A slow shift must reach `drift` limits.
    """
    away = np.zeros(len(allowed), bool)
    found = [
        each for n, track in tracks.items() for each in _away(n, track, clean[n], events, drift)
    ]
    # The clearest sensor dates a slow onset. Another counts earlier only once it is plainly away.
    dated = away.copy()
    for each in sorted(found, reverse=True):
        start = each.plain if dated[each.start : each.end].any() else each.start
        away[start : each.end] = True
        dated[start : each.end] |= each.plain > each.start
    cuts = [
        event.row
        for event in events
        if any(jump.sensor not in tags for jump in event.jumps)
        and (event.is_recovery or not _only_deepens(event, tracks, clean))
    ]
    recoveries = [event.row for event in events if event.is_recovery]
    spans = []
    for start, end in runs(away & allowed):
        late = (row for row in recoveries if start < row < end)
        last = blocks.of_row[end - 1]
        end = min((row for row in late if last - blocks.of_row[row] < TOGETHER), default=end)
        inside = [
            row
            for row in cuts
            if start < row < end
            and (row in recoveries or blocks.of_row[row] - blocks.of_row[start] >= TOGETHER)
        ]
        spans += [(a, b) for a, b in pairwise([start, *inside, end]) if b - a >= SHORTEST]
    return spans


def with_shoulders(
    spans: list[Span], tracks: Mapping[str, Track], clean: Mapping[str, float], allowed: Mask
) -> list[Span]:
    """Return the spans, with the rows in which their clearest sensor is already or still away.

    A jump is dated at its middle, but in a log of seconds a valve takes many rows to move.
    """
    departures = [(t.adjusted - clean[name]) / t.limit for name, t in tracks.items()]
    widened, free = [], allowed & ~as_mask(spans, len(allowed))
    for start, end in spans:
        sizes = np.nan_to_num([pd.Series(each[start:end]).median() for each in departures])
        clearest = np.abs(sizes).argmax()
        excess = np.nan_to_num(np.sign(sizes[clearest]) * departures[clearest]) - _HOLD
        gains, reach = np.where(free, excess, -np.inf), int(2 * _SHOULDER * (end - start))
        start, end = start - _width(gains[:start][::-1], reach), end + _width(gains[end:], reach)
        free[start:end] = False
        widened.append((start, end))
    return widened


def _width(gains: Array, reach: int) -> int:
    """The number of first rows whose sum is greatest. One that goes on is a new level."""
    sums = np.r_[0, np.cumsum(gains[:reach])]
    return int(sums.argmax()) if sums.max() > _PLAIN_SUM and sums.argmax() <= reach / 2 else 0


def _only_deepens(event: Event, tracks: Mapping[str, Track], clean: Mapping[str, float]) -> bool:
    """Whether most of each sensor's departure was there before, as if a fault follows the load."""
    for jump in event.jumps:
        after = tracks[jump.sensor].level[jump.step.last] - clean[jump.sensor]
        if after * jump.step.size <= 0 or abs(jump.step.size) >= _FURTHER * abs(after):
            return False
    return True


def is_detail(
    event: Event, tracks: Mapping[str, Track], clean: Mapping[str, float], drift: float
) -> bool:
    """Whether a fault or its repair is small, both in itself and beside what else is wrong."""
    if event.is_cleaning:
        return False
    rows = [event.row - SHORTEST]
    if event.is_recovery:
        rows.append(event.settled + SHORTEST)
    departures = [
        abs(np.take(track.by_row(track.level), row, mode="clip") - clean[name]) / track.limit
        for name, track in tracks.items()
        for row in rows
    ]
    return event.jumps[0].strength < min(_FURTHER * max(departures), drift)


def _away(
    name: str, track: Track, clean: float, events: list[Event], drift: float
) -> Iterator[_Departure]:
    """Yield the times in which one sensor is away, with the edges of the events that bound them."""
    edges = np.r_[0, track.starts[1:], len(track.adjusted)]
    own = [(jump.step, event) for event in events for jump in event.jumps if jump.sensor == name]
    # A large fault bends the response too, which leaves a share of it in the level at other times.
    largest = max((abs(step.size) for step, e in own if not e.is_recovery), default=0)
    misfit = _REMAINDER * largest / track.limit
    recovered = [step.size for step, event in own if event.is_cleaning]
    is_cleaned = len(recovered) >= SERIES
    slow, repairable = max(drift, misfit), _HOLD if is_cleaned else max(1, misfit)
    for way in (1, -1):
        departure = way * (track.level - clean) / track.limit
        fouls = is_cleaned and way == -np.sign(sum(recovered))
        if fouls:  # The wander must not break a decline between two cleanings.
            departure = np.maximum(departure, way * (track.straight - clean) / track.limit)
        outward = [(step, e) for step, e in own if way * step.size > 0 and not e.is_recovery]
        inward = [(step, e) for step, e in own if way * step.size < 0]
        for start, end in _pieces(departure, [step for step, _ in inward], track.limit):
            jumps = [(s, e) for s, e in outward if start - 1 <= s.last and s.first < end]
            closing = [e for step, e in inward if step.first - 1 <= end <= step.last + 1]
            peak, last = departure[start:end].max(), closing[0].row if closing else edges[end]
            # What cleanings have undone before will need one again.
            is_due = fouls and end == len(departure) and departure[-1] > 1
            is_repaired = peak > repairable and (is_due or any(e.is_recovery for e in closing))
            if jumps and (
                peak <= slow or departure[start : jumps[0][0].first].max(initial=0) < slow
            ):
                yield _Departure(peak, jumps[0][1].row, jumps[0][1].row, last)
            elif peak > slow or is_repaired:
                since = [(step.last, e.settled) for step, e in inward if step.last <= start]
                block, first = max(since, default=(0, 0))
                plain = start + int(np.argmax(departure[start:end] >= min(drift, peak)))
                clear = start + int(np.argmax(departure[start:end] >= min(2 * drift, peak)))
                onset = _onset(departure[block + 1 : clear + 1]) if plain > block else 0
                if onset > max(TOGETHER, _PAUSE * (clear - block) if since else 0):
                    first = edges[block + min(onset, plain - block)]
                is_plain = peak > drift and plain > block
                later = edges[plain] if is_plain else first if peak > drift else last
                yield _Departure(peak, first, later, last)


def _pieces(departure: Array, inward: list[Step], limit: float) -> Iterator[Span]:
    """The runs of blocks that are away, cut where a jump takes back nearly all of the departure."""
    whole = [s.last for s in inward if departure[s.last] * limit < _REMAINDER * abs(s.size)]
    for start, end in runs(departure > _HOLD):
        yield from pairwise([start, *sorted({b for b in whole if start < b < end}), end])


def _onset(departure: Array) -> int:
    """The block at which a level course best gives way to an even rise."""
    count = np.arange(len(departure), 0, -1.0)
    moment = np.cumsum(np.cumsum((departure - departure.mean())[::-1]))[::-1]
    squares = count * (count + 1) * (2 * count + 1) / 6 - (count * (count + 1) / 2) ** 2 / count[0]
    return int(np.argmax(moment / np.sqrt(np.maximum(squares, 1e-9))))
