"""Life data from a table of ages, of dates, or of inspections."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.columns import Records, amounts, hours_in, is_blank, refuse_first, words_in
from fdd.reliability.life import flags
from fdd.reliability.life.data import LifeData
from fdd.reliability.wording import abridged

COLUMNS = ("time", "failed", "censored", "count", "from", "to", "installed", "removed")
# No word at all is left of a header such as "Hours".
_TIME = (
    "|(age|life|lifetime|lives|duration|runtime|run|running|operating|operation|service|survival|"
    "cycles|mileage|km|miles|t|ttf|laufzeit|lebensdauer|zeit|alter)( life| run| (to )?failure)?|"
    "(to )?failure|to event|in (service|operation)|state end|time to f or s"
)
_COUNT = "count|n|qty|quantity|freq(uency)?|anzahl|(number|no|num|n) (units|items|in state)"
_LAST_SEEN = "last (inspect(ed|ion)|seen|good|ok|check(ed)?)( ok| good| working)?"
_FROM = f"(age |interval )?(from|lower|left|after|von)( bound| limit)?|interval start|{_LAST_SEEN}"
_TO = (
    "(age |interval )?(to|upper|right|before|bis)( bound| limit)?|interval end|"
    "(found|first) (failed|bad)"
)
_INSTALLED = (
    "install(ed|ation)?|fitted|fitting|commission(ed|ing)|in service|start(ed)?|begin|in|"
    "einbau(datum)?|eingebaut|inbetriebnahme"
)
_REMOVED = (
    "remov(ed|al)|replace(d|ment)|end(ed)?|stop(ped)?|out( service)?|fail(ed|ure)|retired|"
    "ausbau(datum)?|ausgebaut|ausfalldatum"
)


class _Ages(NamedTuple):
    """Each row's `last` known age, the age `after` which it failed, and whether it is open."""

    last: Array
    unit: str
    header: str
    after: Array | None = None
    is_open: np.ndarray | None = None
    has_bounds: bool = False


def read_life_data(
    path: str | Path,
    columns: Mapping[str, str] | None = None,
    *,
    failed_when: Sequence[str] | str = (),
    as_of: str | None = None,
    **reading: Any,
) -> LifeData:
    """Read life data from a table of ages, of dates of fitting and removal, or of inspections.

    Parameters
    ----------
    path : str or Path
        CSV, text, a workbook or Parquet.
    columns : dict, optional
        Your header for any of "time", "failed", "censored", "count", "from", "to", "installed"
        and "removed". Common headers are recognised without it.
    failed_when : list of str, optional
        The flag's values that mean a failure. Any other is then a suspension.
    as_of : str, optional
        The ISO date on which the records end, for units with no date of removal.
    **reading
        Options of the reader of tables, such as `decimal` and `day_first`.

    Returns
    -------
    LifeData
        In the table's unit of time; lives between two dates are in hours.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "seals.csv").write_text("Hours,Status\\n480,failed\\n960,running\\n")
    ...     data = read_life_data(Path(folder, "seals.csv"))
    >>> data.units, data.failures, data.unit
    (2, 1, 'h')
    """
    columns = dict(columns or {})
    if unknown := set(columns).difference(COLUMNS):
        raise InputError(f"'{min(unknown)}' is none of the columns: {', '.join(COLUMNS)}.")
    records = Records(Path(path), columns, [columns.get("failed", "failed")], reading)
    try:
        return _life_data(
            records, [failed_when] if isinstance(failed_when, str) else failed_when, as_of
        )
    except InputError as error:
        raise InputError(f"Cannot use {path}. {error}") from None


def _life_data(records: Records, failed_when: Sequence[str], as_of: str | None) -> LifeData:
    ages, rows = _ages(records, as_of), records.rows
    counter = records.choose("count", records.matching(_COUNT))
    counts = amounts(rows[counter]) if counter else np.ones(len(rows))
    tallies = None if counter or failed_when else _tallies(records)
    if tallies:
        kinds = np.repeat(["failed", "suspended"], len(rows))
        counts = np.concatenate(tallies)
    else:
        kinds = _outcomes(records, ages, failed_when)
    last = np.resize(ages.last, len(kinds))
    after = last if ages.after is None else np.resize(ages.after, len(kinds))
    if ages.after is None and (kinds == "interval").any():
        raise InputError("It has failures within intervals. Give their ends as 'from' and 'to'.")
    if ages.is_open is not None:
        is_failure = (kinds != "suspended") & (counts > 0)
        refuse_first(
            ages.is_open & is_failure[: len(rows)],
            rows[ages.header],
            "That row is marked as a failure: give its end, or mark it as a suspension.",
        )
    if records.unused:
        records.notes.append(f"These columns were not used: {abridged(records.unused)}.")
    after = np.where(kinds == "left", 0, after)
    return LifeData(last, kinds != "suspended", counts, ages.unit, records.notes, after=after)


def _ages(records: Records, as_of: str | None) -> _Ages:
    """Return the ages from the columns that the user named, or else from the plainest that fit."""
    chosen = records.chosen.keys()

    def numeric(pattern: str) -> list[str]:
        return [name for name in records.matching(pattern) if not records.holds_dates(name)]

    if "time" in chosen or not chosen & {"from", "to", "installed", "removed"}:
        names = [name for name in numeric(_TIME) if not _is_flag(records.rows[name], name)]
        if time := records.choose("time", names):
            if last_seen := records.choose("from", numeric(_LAST_SEEN)):
                return _inspected(records, last_seen, time)
            if (is_bound := records.take_bounds(time)).any():
                return _Ages(*records.lengths(time), time, None, is_bound, has_bounds=True)
            return _Ages(*records.lengths(time), time)
    if not chosen & {"installed", "removed"}:
        since, until = numeric(_FROM), numeric(_TO)
        if not (since or until) and not records.matching(f"{flags.FAILED}|{flags.NEUTRAL}"):
            since, until = numeric("start"), numeric("end")
        if (since or "from" in chosen) and (until or "to" in chosen):
            pair = records.choose("from", since), records.choose("to", until)
            return _inspected(records, str(pair[0]), str(pair[1]))
    return _in_service(records, as_of)


def _is_flag(column: pd.Series, header: str) -> bool:
    """Return whether a header such as "Running" stands over flags, and not over times."""
    has_times = column.dtype.kind in "fium" and not column.dropna().isin([0, 1]).all()
    return bool(flags.sense_of(header)) and not has_times


def _inspected(records: Records, since: str, until: str) -> _Ages:
    (after, first_unit), (last, unit) = (records.lengths(name, True) for name in (since, until))
    if first_unit and unit and first_unit != unit:
        after = after * hours_in(first_unit) / hours_in(unit)
    is_open = np.isnan(last)
    refuse_first(is_open & np.isnan(after), records.rows[until], f"Give it, or '{since}'.")
    refuse_first(last < after, records.rows[until], f"That is before its '{since}': correct it.")
    records.notes.append(f"Each failure lies between the ages '{since}' and '{until}'.")
    last = np.where(is_open, after, last)
    return _Ages(last, unit or first_unit, until, np.nan_to_num(after), is_open)


def _in_service(records: Records, as_of: str | None) -> _Ages:
    """Return the time between fitting and removal, by the calendar or by an hour meter."""
    rows = records.rows
    starts = records.matching(f"{_INSTALLED}|from|von")
    ends = records.matching(f"{_REMOVED}|to|bis")
    starts = [
        name for name in starts if not _is_flag(rows[name], name) or records.holds_dates(name)
    ]
    ends = [name for name in ends if records.holds_dates(name) or not flags.sense_of(name)]
    start, end = records.choose("installed", starts), records.choose("removed", ends)
    if not (start and end):
        dated = [name for name in rows if records.holds_dates(name)]
        if len(dated) > 1:
            pair = {"installed": dated[0], "removed": dated[1]}
            raise InputError(
                f"It has dates, and no ages. Name the two to subtract: `columns={pair!r}`."
            )
        numbers = [name for name in records.unused if records.holds_amounts(name)]
        numbers = [name for name in numbers if not rows[name].isin([0, 1]).all()]
        raise InputError(f"There is no column 'time' of ages. {records.offer('time', numbers)}")
    if records.holds_dates(start) or ("date" in words_in(start) and records.holds_serials(start)):
        first, last = records.moments([[start], [end]], as_of)
        unit = "h"
        records.notes.append(f"Lives are calendar hours from '{start}' to '{end}', stops included.")
    elif "installed" in records.chosen or re.search("install|fit|einbau", start.casefold()):
        if "date" in words_in(start):
            raise InputError(f"'{start}' holds numbers. Write its dates as 2024-03-18.")
        (first, _), (last, unit) = records.lengths(start), records.lengths(end)
        records.notes.append(f"Lives are '{end}' less '{start}'.")
        if not unit and records.holds_serials(start):
            records.notes.append(
                "If those are a spreadsheet's serial dates, the lives are in days."
            )
    else:
        interval, meter = {"from": start, "to": end}, {"installed": start, "removed": end}
        raise InputError(
            f"'{start}' and '{end}' may be the ages between which a unit failed, or a meter's "
            f"readings at fitting and removal. Give `columns={interval!r}` or `columns={meter!r}`."
        )
    refuse_first(last < first, rows[end], f"That is before its '{start}': correct it.")
    return _Ages(last - first, unit, end, None, is_blank(rows[end]))


def _tallies(records: Records) -> list[Array] | None:
    """Return the numbers of failures and of suspensions, where the table counts them by row."""
    if records.chosen.keys() & {"failed", "censored"}:
        return None
    prefix = "(number |no |num |n )?"
    failed, suspended = (
        [name for name in records.matching(f"{prefix}({words})") if _holds_counts(records, name)]
        for words in (flags.FAILED, flags.SUSPENDED)
    )
    if len(failed) != 1 or len(suspended) != 1:
        return None
    names = failed + suspended
    counts = [np.nan_to_num(amounts(records.rows[name], allow_blank=True)) for name in names]
    if np.max(counts) <= 1 and failed[0].casefold() == "failed":
        return None
    records.used.update(names)
    records.notes.append(f"'{names[0]}' and '{names[1]}' were read as numbers of units.")
    return counts


def _holds_counts(records: Records, name: str) -> bool:
    column = records.rows[name]
    numbers = pd.to_numeric(column[~is_blank(column)], errors="coerce")
    return column.dtype.kind not in "mM" and bool((numbers % 1 == 0).all())


def _outcomes(records: Records, ages: _Ages, failed_when: Sequence[str]) -> np.ndarray:
    """Return what became of each row, by its flag if it has one."""
    rows, chosen = records.rows, records.chosen
    candidates = (
        [name for name in records.unused if flags.sense_of(name) == "failed"]
        or [name for name in records.unused if flags.sense_of(name)]
        or [name for name in records.unused if flags.holds_status_words(rows[name])]
        or records.matching(flags.NEUTRAL)
    )
    if name := chosen.get("censored") or records.choose("failed", candidates):
        sense = "suspended" if "censored" in chosen else flags.sense_of(name)
        # Programs differ on whether 1 under "censor" is a failure, so naming it settles nothing.
        if sense is None and "failed" in chosen and "cens" not in name.casefold():
            sense = "failed"
        kinds = flags.outcomes(rows[name], sense, failed_when)
        if name.casefold() != "failed":
            values = rows[name][kinds != "suspended"].astype("str").str.removesuffix(".0").unique()
            records.notes.append(
                f"Failures are the rows whose '{name}' is {abridged(list(values))}."
            )
        return kinds
    # A removal, unlike a failure's date or interval, may have had another reason.
    is_settled = ages.is_open is not None and (
        ages.has_bounds or ages.after is not None or "fail" in ages.header.lower()
    )
    others = [name for name in records.unused if flags.may_flag(rows[name])]
    if others and not is_settled:
        raise InputError(
            "There is no column 'failed' to tell failures from suspensions. "
            f"{records.offer('failed', others)} If every unit failed, add one that holds 1."
        )
    if ages.is_open is not None and ages.is_open.any():
        lacking = "+ or > in" if ages.has_bounds else "no"
        records.notes.append(
            f"Rows with {lacking} '{ages.header}' are suspensions, and the rest failures."
        )
        return np.where(ages.is_open, "suspended", "failed")
    records.notes.append("There is no column 'failed', so every unit counts as failed.")
    return np.full(len(rows), "failed")
