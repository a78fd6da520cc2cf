"""The steps from a log to its findings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from fdd.columns import Mask
from fdd.errors import InputError
from fdd.logs.log import Log
from fdd.logs.names import find_column, some
from fdd.monitor import roles, views
from fdd.monitor.cleaning import clean
from fdd.monitor.findings import Findings, Times, columns_of
from fdd.monitor.frames import log_of
from fdd.monitor.periods import SHORTEST, SLOW
from fdd.monitor.ranges import rows_within
from fdd.monitor.response import MIN_ROWS
from fdd.monitor.suspects import explain, has_witness
from fdd.monitor.watch import BRIEF, Watch, watch
from fdd.stats.modes import is_text, mode_indicators
from fdd.stats.runs import Span, as_mask, runs

MAX_SENSORS = 500
_MOST_SETTINGS, _FEW_CHANGES = 4, 12
_CLEAN_SHARE = 0.1  # At least this share of the rows, the nearest to clean, stand for that state.


@dataclass(frozen=True)
class Survey:
    """A log's levels, before its faulty `spans` are explained. Too brief a log has no `watch`."""

    found: Findings
    watch: Watch | None = None
    spans: Sequence[Span] = ()
    tags: Sequence[str] = ()
    units: Mapping[str, str] | None = None
    has_healthy: bool = False
    has_faulty: bool = False


def examine(
    log: Log | pd.DataFrame,
    *,
    power: str | None = None,
    conditions: Sequence[str] | None = None,
    healthy: Sequence[str] = (),
    faulty: Sequence[str] = (),
    ignore: Sequence[str] = (),
    threshold: float = 1.0,
    seed: int = 0,
) -> Findings:
    """Return a plant's levels through time, the events in them, and its faulty periods.

    Parameters
    ----------
    log : Log or DataFrame
        Readings in any units. A DataFrame needs times, as its index or in a column.
    power : str, optional
        The column of the plant's power. One is proposed if this is None.
    conditions : sequence of str, optional
        The columns of weather and load; one may be text, of modes. They are proposed if None.
    healthy, faulty : sequence of str
        Known ranges of time, like ``2024-01..2024-06``.
    ignore : sequence of str
        Columns to leave out.
    threshold : float
        A factor on the shift that counts as a fault, from 0.1 to 100.
    seed : int
        Seeds the ranking of the suspects, and the forecast.

    Returns
    -------
    Findings
        The periods, and what they were judged by.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> power = np.random.default_rng(0).normal(50, 0.2, 300)
    >>> power[200:] -= 5
    >>> log = pd.DataFrame({"W": power}, pd.date_range("2024-01-01", periods=300, freq="D"))
    >>> found = examine(log, power="W", conditions=[])
    >>> [f"{period.start:%Y-%m-%d}" for period in found.periods]
    ['2024-07-19']
    """
    log = log if isinstance(log, Log) else log_of(log)
    return conclude(survey(log, power, conditions, healthy, faulty, ignore, threshold), seed)


def survey(
    log: Log,
    power: str | None,
    conditions: Sequence[str] | None,
    healthy: Sequence[str],
    faulty: Sequence[str],
    ignore: Sequence[str],
    threshold: float,
) -> Survey:
    """Return the levels and the spans in which they are away. The arguments are `examine`'s."""
    if not 0.1 <= threshold <= 100:
        raise InputError(f"`threshold` is {threshold}. Give a factor from 0.1 to 100.")
    notes, proposals = list[str](), list[str]()
    table, names = _dated(log.table, notes), list(log.table.columns)
    power = find_column(power, names, "`power`") if power else None
    given = list(dict.fromkeys(find_column(n, names, "`conditions`") for n in conditions or ()))
    ignored = {find_column(name, names, "`ignore`") for name in ignore}
    wanted = [*given, *filter(None, [power])]
    if len({*wanted, *ignored}) < len(wanted) + len(ignored):
        raise InputError("A column has two roles among `power`, `conditions` and `ignore`. Choose.")
    _require_rows(len(table), "rows")
    for argument, ranges in (("healthy", healthy), ("faulty", faulty)):
        rows_within(table.index, ranges, argument)
    indicators = {name: mode_indicators(table[name]) for name in given if is_text(table[name])}
    modes = {name: list(columns) for name, columns in indicators.items()}
    for name, columns in indicators.items():
        table = table.drop(columns=name).assign(**columns.apply(_without_new_mode))
    named, given = given, columns_of(given, modes)
    wanted = columns_of(wanted, modes)
    table = table[roles.sensors_of(table.drop(columns=list(ignored)), wanted, notes)]
    if not len(given) < table.shape[1] <= MAX_SENSORS:
        raise InputError(
            f"It has {table.shape[1] - len(given)} sensors that vary, and from 1 to {MAX_SENSORS} "
            "can be watched. Check the export, `conditions` and `ignore`."
        )
    power = power or _proposed_power(table.drop(columns=given), log.units, proposals)
    free = [name for name in table if name not in given and name != power]
    tags = [name for name in free if roles.is_tag(table[name])]
    settings = _settings(table, free, tags, power)
    context = _changes(table[list(dict.fromkeys([*settings, *tags]))])
    cleaned = clean(table, power, notes)
    frozen = [stretch for stretch in cleaned.frozen if stretch.sensor not in settings]
    cleaned, times = replace(cleaned, frozen=frozen), cleaned.table.index
    spare = list[str]()
    if conditions is None:
        offered = cleaned.table[[name for name in free if name not in (*tags, *settings)]]
        outer = roles.conditions_by_name(list(offered), log.units)
        named = given = _proposed_conditions(offered, log.units, outer, proposals)
        if spare := [name for name in outer if name not in given]:
            notes.append(f"Not used, as conditions with many gaps, or too many: {some(spare)}.")
    if settings:
        notes.append(f"Set points and switches are context, and never blamed: {some(settings)}.")
        # A switch that is thrown once may follow a fault, and would hide it.
        few = [column for _, column, _ in context]
        logged = [name for name in settings if cleaned.table[name].notna().mean() > 0.9]
        used = [name for name in logged if name not in tags or name not in few][:_MOST_SETTINGS]
        named, given = [*named, *used], [*given, *used]
    sensors = [name for name in table if name not in (*given, *spare, *settings)]

    is_brief = len(times) > 0 and times[-1] - times[0] < BRIEF and not (healthy or faulty)
    usable = cleaned.table[given].notna().all(axis=1) & cleaned.table[sensors].notna().any(axis=1)
    blank, none = pd.DataFrame(np.nan, times, sensors), np.zeros(len(times), bool)
    found = Findings(
        *(power, named, cleaned, blank, none, none, ~none, blank.max()),
        *([], [], is_brief, [], proposals, notes, modes),
        at_limit=none,
        derated=none,
        context=context,
    )
    if is_brief and usable.sum() < 2 * MIN_ROWS:
        notes.append("Too few rows of steady running are left to learn what is normal.")
        return Survey(found)
    _require_rows(usable.sum(), "rows of steady running with all the conditions")
    is_healthy, is_faulty = _vouched(table.index, usable, healthy, faulty)
    options: dict[str, Any] = {"tags": tags, "units": log.units, "threshold": threshold}
    watched = watch(cleaned, power, given, sensors, healthy=is_healthy, **options)
    _require_rows(watched.judged.sum() if watched.tracks else 0, "rows to judge", MIN_ROWS)
    if watched.follows_load:
        proposals.append(
            f"'{power}' follows a demand, or a condition that is not logged. So the other sensors "
            "are compared at equal power, and no loss of energy is given."
        )
    spans = [s for s in (runs(is_faulty) if faulty else watched.spans) if _is_judged(watched, s)]
    found = replace(
        found,
        healthy=is_healthy if is_healthy.any() else _nearest_to_clean(watched, spans),
        in_question=is_faulty if faulty else ~is_healthy,
        unjudged=_unjudged(watched, times),
    )
    found = views.with_levels(found, watched)
    if is_brief:
        return Survey(replace(found, hints=[(times[a], times[b - 1]) for a, b in spans]))
    return Survey(found, watched, spans, tags, log.units, bool(healthy), bool(faulty))


def conclude(surveyed: Survey, seed: int) -> Findings:
    """Return the findings with the periods, events, losses and course that the levels show."""
    found, watched, spans = surveyed.found, surveyed.watch, list(surveyed.spans)
    if watched is None:
        return found
    periods = explain(found, watched, spans, surveyed.tags, surveyed.units or {}, seed)
    if surveyed.has_faulty:
        periods = [replace(p, kind="given") for p in periods if p.suspects["flagged"].any()]
        if len(periods) < len(spans):
            found.notes.append("A range given as `faulty` does not differ from the healthy rows.")
    lone = [
        (watched.blocks.times[event.row], event.sensors[0])
        for event in watched.events
        if len(event.jumps) == 1 and not event.is_recovery and event.jumps[0].strength > SLOW
    ]
    doubted = [each for each in lone if has_witness(found, watched, each[1], surveyed.units or {})]
    return views.with_history(replace(found, periods=periods, doubted=doubted), watched, seed)


def _dated(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if isinstance(table.index, pd.TimedeltaIndex):
        notes.append("The log has no dates, so its times are shown as from 1970-01-01.")
        return table.set_axis(pd.Timestamp(0) + table.index)
    return table


def _require_rows(count: Any, kind: str, least: int = 2 * MIN_ROWS) -> None:
    if count < least:
        raise InputError(
            f"The log is too short to judge: it has {count} {kind}, and {least} are needed. "
            "Export a longer time, best of all a year."
        )


def _proposed_power(table: pd.DataFrame, units: Mapping[str, str], said: list[str]) -> str | None:
    power = roles.propose_power(table, units)
    said.append(
        f"'{power}' is proposed as the plant's power; `power` sets it."
        if power
        else "No column looks like the plant's power, so stops were not set aside and no loss of "
        "energy is given. Name it with `power`."
    )
    return power


def _proposed_conditions(
    table: pd.DataFrame, units: Mapping[str, str], outer: list[str], said: list[str]
) -> list[str]:
    names = [name for name in table if table[name].notna().mean() > 0.5]
    found = roles.chief_conditions(table[[name for name in outer if name in names]])
    reason = "by their names."
    # In a brief log the weather stands still, and what moves most is likely the fault.
    if len(found) < 2 and len(table) >= MIN_ROWS and table.index[-1] - table.index[0] >= BRIEF:
        names = [name for name in names if name in found or not roles.is_symptom(name)]
        more = list(dict.fromkeys([*found, *roles.conditions_by_size(table[names], units)]))
        if more == found and names:
            more = roles.conditions_by_behaviour(table[names], found)
        if more != found:
            found = more
            reason = (
                "by how they read and vary. That is a guess, and a wrong one misplaces the blame "
                "and hides losses: name what the source and the sink bring in."
            )
    said.append(
        f"{some(found, 8)} are proposed as the conditions, {reason} `conditions` sets them."
        if found
        else "No column looks like weather or load, so a change in those may pass for a fault. "
        "Name them with `conditions`."
    )
    return found


def _without_new_mode(indicator: pd.Series) -> pd.Series:
    """A mode that is entered once, late in the log, cannot be compared with the others."""
    is_new = indicator.dropna().is_monotonic_increasing and indicator.mean() < 0.5
    return indicator.mask(indicator == 1) if is_new else indicator


def _settings(
    table: pd.DataFrame, free: list[str], tags: list[str], power: str | None
) -> list[str]:
    """The columns that someone sets: set points, and tags other than alarms."""
    held = [name for name in free if name not in tags and roles.is_held(table[name][:200_000])]
    held = [name for name in held if roles.is_held(table[name])]
    if len(held) > len(free) / 2 and not (power and not roles.is_held(table[power])):
        held = []  # The historian stores changes only.
    switches = [name for name in tags if not roles.is_alarm(name)]
    found = [name for name in free if name in (*held, *switches) or roles.is_setting(name)]
    return found if power or len(found) < len(free) else []


def _changes(table: pd.DataFrame) -> list[tuple[pd.Timestamp, str, float]]:
    found = []
    for name in table:
        column = table[name].dropna().astype(float)
        changed = column[column.diff().fillna(0) != 0]
        if len(changed) <= _FEW_CHANGES:
            found += [(time, str(name), value) for time, value in changed.items()]
    return sorted(found)


def _vouched(
    logged: pd.DatetimeIndex, usable: pd.Series, healthy: Sequence[str], faulty: Sequence[str]
) -> tuple[Mask, Mask]:
    """The rows that the user calls healthy, and faulty."""
    is_healthy = rows_within(logged, healthy, "healthy", usable.index)
    is_faulty = rows_within(logged, faulty, "faulty", usable.index)
    if (is_healthy & is_faulty).any():
        raise InputError("`healthy` and `faulty` overlap. End one before the other begins.")
    if faulty:
        _require_rows(np.sum(is_faulty & usable), "rows of running within `faulty`", SHORTEST)
    if faulty and not healthy:
        # What follows a fault may be unrepaired, so earlier rows are preferred.
        before = np.cumsum(is_faulty) == 0
        is_healthy = before if np.sum(before & usable) >= MIN_ROWS else ~is_faulty
    if healthy or faulty:
        where = "within `healthy`" if healthy else "outside `faulty`"
        _require_rows(np.sum(is_healthy & usable), f"rows of running {where}", MIN_ROWS)
    return is_healthy, is_faulty


def _is_judged(watched: Watch, span: Span) -> bool:
    return bool(watched.judged[slice(*span)].sum() >= SHORTEST)


def _nearest_to_clean(watched: Watch, spans: list[Span]) -> Mask:
    """The rows outside the periods or, if those are few, the rows that depart least."""
    least = max(_CLEAN_SHARE * watched.judged.sum(), MIN_ROWS)
    outside = watched.judged & ~as_mask(spans, len(watched.judged))
    if outside.sum() >= least / 2:
        return outside
    departure = np.max([np.abs(watched.departure(name)) for name in watched.tracks], axis=0)
    return watched.judged & (departure <= np.sort(departure[watched.judged])[int(least) - 1])


def _unjudged(watched: Watch, times: pd.DatetimeIndex) -> list[Times]:
    """Stretches in which most rows lack a condition."""
    lacking = ~(watched.judged | watched.restrictions.at_limit | watched.restrictions.derated)
    mostly = uniform_filter1d(lacking.astype(float), 2 * SHORTEST - 1) > 0.7
    for start, end in runs(~mostly):
        mostly[start:end] = start > 0 and end < len(times) and end - start < len(times) / 50
    return [(times[a], times[b - 1]) for a, b in runs(mostly) if b - a >= SHORTEST]
