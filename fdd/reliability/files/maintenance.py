"""Priors from a maintenance log, as Jong and Leu take them: fault hours over operating hours."""

import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.columns import Records, as_text, hours_in, is_blank, refuse_first
from fdd.reliability.files.table_options import TableOptions
from fdd.reliability.wording import abridged, suggestion

COLUMNS = ("event", "hours", "duration", "start", "end", "machine")
_EVENT = "(event|component|equipment|asset|item|part|fault|failure|komponente|bauteil)( name| id)?"
_SUBJECT = "((outage|fault|failure|downtime|down|repair|work|actual|event) )?"
_START = f"{_SUBJECT}(start(ed)?|begin|began|from|opened|failed|down|tripped|beginn|von|anfang)"
_END = f"{_SUBJECT}(end(ed)?|finish(ed)?|to|until|closed|restored|repaired|completed|up|ende|bis)"
_DURATION = f"{_SUBJECT}(duration|length)|downtime|down|outage|repair|ttr|dauer|ausfallzeit"
_MACHINE = "(machine|unit|plant|site|turbine|train|asset|equipment|anlage)( name| id| no| number)?"
_STAMP_HOURS, _ROUNDING_HOURS = 1 / 60, 1e-6


@dataclass(frozen=True)
class MaintenanceLog:
    """`hours` holds each fault's length, by its event. One as long as a limit is below it."""

    path: Path
    hours: dict[str, Array]
    operating_hours: float
    limits: Sequence[float]
    notes: Sequence[str]

    def shares(self, name: str) -> list[float]:
        """Return the share of the operating time in each faulty state."""
        hours = self.hours.get(_key(name), np.empty(0))
        if hours.sum() > self.operating_hours:
            raise InputError(
                f"{self.path} has '{name}' faulty for {hours.sum():g} h of {self.operating_hours:g}"
                " operating hours, a probability above 1. Correct one of them."
            )
        totals = np.bincount(np.searchsorted(self.limits, hours), hours, len(self.limits) + 1)
        return (totals / self.operating_hours).tolist()

    def notes_on(self, names: Sequence[str]) -> Iterator[str]:
        yield (
            f"{len(names)} priors are fault hours in {self.path.name} over "
            f"{self.operating_hours:,.7g} operating hours."
        )
        yield from self.notes
        if unseen := [name for name in names if _key(name) not in self.hours]:
            yield f"The log has no fault of {abridged(unseen)}, so each has a prior of 0."
        if unused := sorted(self.hours.keys() - set(map(_key, names))):
            hint = suggestion(unused[0], names)
            yield f"No event takes its prior from the log's {abridged(unused)}. {hint}".strip()


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def read_log(
    path: Path,
    operating_hours: float,
    limits: Sequence[float],
    names: Collection[str],
    tables: TableOptions,
) -> MaintenanceLog:
    """Return the faults' lengths by event. `names` are the tree's, to find the events' column."""
    chosen = {role: name for role, name in tables.columns.items() if role in COLUMNS}
    if "hours" in chosen:
        chosen["duration"] = chosen["hours"]
    records = Records(path, chosen, [chosen.get("event", "event")], tables.reading)
    try:
        events = _events(records, names)
        starts, hours = _outages(records, tables)
        outages = pd.DataFrame({"event": events.map(_key).to_numpy(), "hours": hours})
        if starts is not None:
            outages = _merged(outages.assign(start=starts), records)
    except InputError as error:
        raise InputError(f"Cannot use {path}. {error}") from None
    by_event = {name: group.to_numpy() for name, group in outages.groupby("event")["hours"]}
    return MaintenanceLog(path, by_event, operating_hours, limits, records.notes)


def _events(records: Records, names: Collection[str]) -> pd.Series:
    """Return the column 'event', or else the one that holds most of the tree's names."""
    known = set(map(_key, names))
    matches = {
        name: len(known.intersection(map(_key, as_text(records.rows[name]).unique())))
        for name in records.unused
        if not records.holds_amounts(name)
    }
    best = [name for name, count in matches.items() if 0 < count == max(matches.values())]
    named = [name for name in records.unused if name.casefold() == "event"]
    if any(matches.get(name) for name in named):
        best = named
    name = records.choose("event", best or named or records.matching(_EVENT))
    if name is None:
        texts = [name for name in matches if not records.holds_dates(name)]
        raise InputError(f"No column names the tree's events. {records.offer('event', texts)}")
    if name.casefold() != "event":
        records.notes.append(f"The log's events were taken from '{name}'.")
    events = as_text(records.rows[name])
    refuse_first(events == "", events, "Name the event, or remove the row.")
    return events


def _stamp(records: Records, role: str, pattern: str, day: Sequence[str]) -> list[str]:
    """Return the column of a moment, or those of its date and its time of day; or none."""
    names = [records.chosen[role]] if role in records.chosen else records.matching(pattern)
    dated = [name for name in names if records.holds_dates(name) or records.holds_serials(name)]
    clocks = [name for name in names if name not in dated]
    if len(clocks) == 1 and len(dated or day) == 1 and records.rows[clocks[0]].dtype.kind != "f":
        return [*(dated or day), *clocks]
    name = records.choose(role, dated)
    return [name] if name else []


def _outages(records: Records, tables: TableOptions) -> tuple[Array | None, Array]:
    """Return each outage's start, in hours since 1970, if that is known; and its hours."""
    chosen = records.chosen.keys()
    dated = [name for name in records.unused if records.holds_dates(name)]
    days = [name for name in records.matching("") if name in dated]
    start = _stamp(records, "start", _START, days)
    end = _stamp(records, "end", _END, start[:-1])
    records.used.update(start + end)
    length = None
    if "duration" in chosen or not chosen >= {"start", "end"}:
        names = records.matching(_DURATION) or [
            name for name in records.matching("") if records.unit_of(name)
        ]
        names = [name for name in records.unused if name.casefold() == "hours"] or names
        length = records.choose("duration", [name for name in names if name not in dated])
    if start and end and "duration" not in chosen:
        first, last = records.moments([start, end], tables.as_of)
        if len(end) == 2 and end[0] == start[0]:
            last = np.where(last < first, last + 24, last)  # It ran past midnight.
        refuse_first(last < first, records.rows[end[-1]], "That is before its start: correct it.")
        if length is None:
            if (first == last).any() and _are_days(first, last):
                records.notes.append("Outages that begin and end on one date count as 0 h.")
            return first, last - first
        return _reconciled(
            records, length, first, last, tables, {"start": start[-1], "end": end[-1]}
        )
    if length is None and (undated := _undated(records, tables)) is not None:
        return None, undated
    if length is None:
        numbers = [name for name in records.unused if records.holds_amounts(name)]
        cure = records.offer("duration", numbers)
        if len(dated) > 1:
            cure = f"Name them, as with `columns={ {'start': dated[0], 'end': dated[1]}!r}`."
        raise InputError(f"It has neither the faults' 'hours', nor 'start' and 'end'. {cure}")
    hours = _hours(records, length, tables)
    start = start or days[:1]
    if not start or is_blank(records.rows[start[-1]]).any():
        return None, hours
    try:
        (first,) = records.moments([start])
    except InputError as error:
        records.notes.append(f"Overlapping outages were not looked for. {error}")
        return None, hours
    return (None if _are_days(first) else first), hours


def _undated(records: Records, tables: TableOptions) -> Array | None:
    """Return the hours between a 'start' and an 'end' that are times of day, or of a meter."""
    start = records.choose("start", records.matching("start"))
    end = records.choose("end", records.matching("end"))
    if not (start and end):
        return None
    hours = _hours(records, end, tables) - _hours(records, start, tables)
    refuse_first(hours < 0, records.rows[end], "That is before its start: give the dates too.")
    records.notes.append("The log has no dates, so overlapping outages were not looked for.")
    return hours


def _are_days(*moments: Array) -> bool:
    return not (np.array(moments) % 24).any()


def _hours(records: Records, name: str, tables: TableOptions) -> Array:
    values, unit = records.lengths(name)
    unit = unit or tables.duration_unit or ("h" if "hours" in records.chosen else "")
    if not unit:
        raise InputError(
            f"'{name}' has no unit. Give `duration_unit='h'` or `duration_unit='min'`, or write "
            f"it in the header, as in '{name} [h]'."
        )
    return values * hours_in(unit)


def _reconciled(
    records: Records,
    name: str,
    first: Array,
    last: Array,
    tables: TableOptions,
    pair: dict[str, str],
) -> tuple[Array | None, Array]:
    """Return starts and hours from a log that has both dates and durations, if the two agree."""
    values, unit = records.lengths(name, allow_blank=True)
    span, are_days = last - first, _are_days(first, last)
    unit = unit or tables.duration_unit or ""
    if are_days:
        hours = _hours(records, name, tables)
        if (np.abs(hours - span) <= 24).all():
            return None, hours
    for trial in [unit] if unit else ["h", "min", "s", "days"]:
        size = hours_in(trial)
        # A duration may be rounded to its last digit, and a stamp to the minute.
        rounding = size / 2 if not np.nansum(values % 1) and unit else size / 20
        if not (np.abs(values * size - span) > rounding + _STAMP_HOURS).any():
            if not unit:
                records.notes.append(f"'{name}' is in {trial}, as the starts and ends show.")
            return first, span
    raise InputError(
        f"'{name}' does not agree with the time from '{pair['start']}' to '{pair['end']}'. Say "
        f"which counts: `columns={pair!r}` or `columns={ {'duration': name}!r}`."
    )


def _merged(outages: pd.DataFrame, records: Records) -> pd.DataFrame:
    """Return the outages with those that overlap, of one event on one machine, as one."""
    keys = ["event"]
    machine = records.choose("machine", records.matching(_MACHINE)[:1])
    if machine and records.rows[machine].nunique() > 1:
        outages["machine"] = as_text(records.rows[machine]).to_numpy()
        keys.append("machine")
        records.notes.append(
            f"The log covers several of '{machine}'. Their fault hours were added, so the "
            "operating hours must be their sum too."
        )
    outages = outages.assign(end=outages["start"] + outages["hours"]).sort_values([*keys, "start"])
    reached = outages.assign(end=outages.groupby(keys)["end"].cummax()).groupby(keys)["end"].shift()
    overlaps = outages["start"] < reached - _ROUNDING_HOURS
    joined = outages.groupby((~overlaps).cumsum()).agg(
        event=("event", "first"), start=("start", "min"), end=("end", "max")
    )
    joined["hours"] = (joined["end"] - joined["start"]).round(8)
    if overlaps.any():
        records.notes.append(
            f"Outages of {abridged(list(outages['event'][overlaps].unique()))} overlap, and were "
            f"joined: {outages['hours'].sum() - joined['hours'].sum():.4g} h count only once."
        )
    return joined
