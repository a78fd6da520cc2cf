"""Priors from a maintenance log, as Jong and Leu take them: fault hours over operating hours."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.reliability.columns import READING, amounts, hours_in, refuse_first
from fdd.reliability.model import Array, abridged, suggestion

_DURATIONS = ("hours", "duration", "downtime")


@dataclass(frozen=True)
class MaintenanceLog:
    """`hours` holds each fault's length, by its event. One as long as a limit is below it."""

    path: Path
    hours: dict[str, Array]
    operating_hours: float
    limits: Sequence[float]
    notes: Sequence[str]

    def shares(self, name: str) -> list[float]:
        """Of the operating time, in each faulty state."""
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
    return " ".join(name.split()).casefold()


def read_log(
    path: Path, operating_hours: float, limits: Sequence[float], reading: Mapping[str, Any]
) -> MaintenanceLog:
    """Its columns are `event`, and either `hours` or both `start` and `end`."""
    from fdd.logs.table import find_column, read_table

    table = read_table(path, text=["event"], **{**READING, **reading})
    rows, notes = table.rows, list(table.notes)
    by_key = {_key(name): name for name in rows}
    try:
        events = rows[find_column("event", list(rows), "the events' names")].fillna("").astype(str)
        refuse_first(events.str.strip() == "", events, "Name the event, or remove the row.")
        if {"start", "end"} <= by_key.keys() and not by_key.keys() & _DURATIONS:
            hours = _between(rows[by_key["start"]], rows[by_key["end"]], reading, notes)
        else:
            name = next((by_key[key] for key in _DURATIONS if key in by_key), "hours")
            name = find_column(name, list(rows), "the faults' lengths, nor 'start' and 'end'")
            hours = amounts(rows[name]) * hours_in(table.units.get(name, ""))
    except InputError as error:
        raise InputError(f"Cannot use {path}. {error}") from None
    groups = pd.Series(hours).groupby(events.map(_key).to_numpy())
    by_event = {name: group.to_numpy() for name, group in groups}
    return MaintenanceLog(path, by_event, operating_hours, limits, notes)


def _between(
    start: pd.Series, end: pd.Series, reading: Mapping[str, Any], notes: list[str]
) -> Array:
    from fdd.logs.options import Reading
    from fdd.logs.times import to_times

    first, last = to_times([start, end], "", Reading(**reading), notes)
    for times, column in ((first, start), (last, end)):
        refuse_first(times.isna(), column, "Give a date and a time, or remove the row.")
    try:
        hours = np.asarray((last - first) / pd.Timedelta(hours=1), float)
    except TypeError:
        raise InputError("'start' and 'end' are written differently. Write them alike.") from None
    refuse_first(hours < 0, end, "That is before its start: correct it.")
    return hours
