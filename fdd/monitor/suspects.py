"""Each faulty span as a `Period`: its kind, its suspects and its shortfall."""

import warnings
from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from fdd.causal import ChainsDisagree, InterventionFinder
from fdd.columns import Mask
from fdd.monitor import roles
from fdd.monitor.events import SERIES, TOGETHER, Event
from fdd.monitor.findings import Findings, Period
from fdd.monitor.periods import SHORTEST
from fdd.monitor.watch import Watch
from fdd.stats.runs import Span, as_mask

_MOST_RANKED, _MOST_EXPLAINED, _MOST_ROWS = 40, 4, 2000
_LEVEL = 0.1  # A departure that grows by less than this share is no decline.
_MOVED = 0.5  # Of its limit: a level that has moved less is no first suspect.
_ALONE = 0.2  # Beside a faulty instrument, the others are within this share of its departure.
_TWIN = 0.95  # Two sensors that correlate so closely tell of the same thing.


def explain(
    found: Findings,
    watch: Watch,
    spans: list[Span],
    tags: Collection[str],
    units: Mapping[str, str],
    seed: int,
) -> list[Period]:
    """Return a period for each span. Graphs are learnt for the latest and the longest.

    Declines between cleanings share one graph, of their later halves: the latest may be too young
    to show much.
    """
    times, hours = watch.blocks.times, found.cleaned.hours
    longest = sorted(spans, key=lambda span: (not _is_ongoing(found, span), span[0] - span[1]))
    recurring = [span for span in spans if not _opening(watch, span) and _is_cleaned(watch, span)]
    shared = None
    if len(recurring) > SERIES and any(span in recurring for span in longest[:_MOST_EXPLAINED]):
        late = as_mask([((a + b) // 2, b) for a, b in recurring], len(times)) & found.judged
        shared = _ranked(found, watch, late, list(_sizes(found, late).index), seed)
    periods = []
    for span in spans:
        rows = as_mask([span], len(times)) & found.judged
        residuals, sizes = _residuals(found, rows), _sizes(found, rows)
        change = residuals.median()
        suspects = pd.DataFrame({"probability": np.nan, "effect": sizes, "flagged": sizes > 1})
        edges: list[tuple[str, str]] = []
        opening = _opening(watch, span)
        if shared and span in recurring:
            suspects, edges = shared[0][shared[0].index.isin(sizes.index)], shared[1]
        elif span in longest[:_MOST_EXPLAINED] and len(sizes):
            suspects, edges = _ranked(found, watch, rows, list(sizes.index), seed)
        suspects = suspects.assign(change=change, expected=found.expected[rows].median())
        is_further = any(end == span[0] for _, end in spans)
        suspects = suspects.loc[_in_order(suspects.index, watch, span, opening, is_further, tags)]
        kind = _kind(found, watch, span, rows, units)
        shortfall = -residuals.mul(hours[rows], axis=0).sum()
        when = times[span[0]], times[span[1] - 1], _is_ongoing(found, span)
        periods.append(Period(*when, suspects, edges, shortfall, rows, kind))
    return periods


def _residuals(found: Findings, rows: Mask) -> pd.DataFrame:
    residuals = found.cleaned.table.loc[rows, found.expected.columns] - found.expected[rows]
    return residuals.dropna(axis=1, how="all")


def _sizes(found: Findings, rows: Mask) -> pd.Series:
    """Each sensor's median departure in limits, the largest first."""
    sizes = _residuals(found, rows).median().abs() / found.limits
    return sizes.dropna().sort_values(ascending=False, kind="stable")


def _is_cleaned(watch: Watch, span: Span) -> bool:
    """Whether it begins or ends with a cleaning."""
    block = watch.blocks.of_row
    edges = block[[span[0], min(span[1], len(block) - 1)]]
    cleanings = (block[event.row] for event in watch.events if event.is_cleaning)
    return any(np.abs(edges - cleaning).min() <= TOGETHER for cleaning in cleanings)


def _is_ongoing(found: Findings, span: Span) -> bool:
    return bool(found.judged[span[1] :].sum() < SHORTEST)


def _opening(watch: Watch, span: Span) -> Event | None:
    """The sudden fault with which a span begins, if it does."""
    block = watch.blocks.of_row
    near = (e for e in watch.events if abs(block[e.row] - block[span[0]]) <= TOGETHER)
    return next((event for event in near if not event.is_recovery), None)


def _kind(found: Findings, watch: Watch, span: Span, rows: Mask, units: Mapping[str, str]) -> str:
    opening = _opening(watch, span)
    late = np.flatnonzero(rows)[rows.sum() // 2 :]
    away = {name: abs(np.median(watch.departure(name)[late])) for name in watch.tracks}
    first = max(away, key=away.__getitem__)
    is_alone = all(size < max(1, _ALONE * away[first]) for n, size in away.items() if n != first)
    if opening:
        is_alone = is_alone and opening.sensors == [first]
    elif _is_cleaned(watch, span):
        return "decline"
    if is_alone and away.get(found.power or "", 0) < 1 and has_witness(found, watch, first, units):
        return "sensor"
    return "sudden" if opening or _is_level(watch, rows) else "decline"


def _is_level(watch: Watch, rows: Mask) -> bool:
    """Whether the largest departure is as large at the start as at the end."""
    courses = [np.abs(watch.departure(name)[rows]) for name in watch.tracks]
    first, *_, last = map(np.median, np.array_split(max(courses, key=np.median), 3))
    return bool(last - first < _LEVEL * last)


def _ranked(
    found: Findings, watch: Watch, rows: Mask, sensors: list[str], seed: int
) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """The causal method's suspects, and the edges of its graph."""
    conditions = found.condition_columns
    if watch.follows_load and found.power:
        conditions = [*conditions, found.power]
    ranked = [name for name in sensors if name not in conditions][:_MOST_RANKED]
    table = found.cleaned.table[[*conditions, *ranked]]
    regular = found.healthy & found.judged & ~rows
    if regular.sum() < SHORTEST:
        regular = (
            found.judged & ~rows if np.sum(found.judged & ~rows) >= SHORTEST else found.healthy
        )
    finder = InterventionFinder(conditions, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ChainsDisagree)  # It is in the notes.
        finder.fit(*(table[part][:: part.sum() // _MOST_ROWS + 1] for part in (regular, rows)))
    start = table.index[rows.argmax()]
    found.notes.extend(f"In ranking from {start:%Y-%m-%d}: {note}" for note in finder.notes_)
    return finder.suspects_, [(str(a), str(b)) for a, b in finder.edges_]


def _in_order(
    ranking: pd.Index,
    watch: Watch,
    span: Span,
    opening: Event | None,
    is_further: bool,
    tags: Collection[str],
) -> list[str]:
    """The ranking, but that the sensors which mark this period go before those which do not.

    In a fault that comes on top of another, those are the ones that jumped. In a decline, they are
    the ones that cleanings restore. A tag that changes later only follows the fault.
    """
    marking = {jump.sensor for jump in opening.jumps} if opening else set()
    cleaned = [j.sensor for e in watch.events for j in e.jumps if j.undoes == "decline"]
    counts = Counter(cleaned)
    restored = {name for name, count in counts.items() if 2 * count > max(counts.values())}

    def tier(name: str) -> int:
        if opening and (is_further or name in tags):
            return 0 if name in marking else 2
        if name not in marking and abs(np.median(watch.departure(name)[slice(*span)])) < _MOVED:
            return 2
        return 0 if opening or name in restored else 1

    return sorted(ranking, key=tier)


def has_witness(found: Findings, watch: Watch, name: str, units: Mapping[str, str]) -> bool:
    """Whether a real change of this sensor would show in another, which it follows closely.

    Only temperatures and pressures count: a power or a speed can move alone for a real cause. The
    power bears witness to the heat that is left in the source.
    """
    unit = units.get(name, "")
    if roles.is_temperature(name, unit) and roles.leaves_source(name):
        return found.power in watch.tracks and not watch.follows_load
    is_state = roles.is_temperature(name, unit) or roles.is_pressure(name, unit)
    if not is_state or roles.is_symptom(name):
        return False
    table = found.cleaned.table[found.healthy]
    others = [n for n in watch.tracks if n != name and table[n].std() > 0]
    return bool(table[name].std() > 0 and table[others].corrwith(table[name]).abs().max() > _TWIN)
