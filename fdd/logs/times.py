"""Which columns tell the time, and what times they tell."""

import re
from collections.abc import Mapping, Sequence
from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.logs.names import find_column, some
from fdd.logs.options import Reading
from fdd.logs.stamps.counts import by_pattern, from_numbers, is_dated, time_unit
from fdd.logs.stamps.fields import holds_months, holds_stamps
from fdd.logs.stamps.parts import Parts
from fdd.logs.stamps.search import find_parts
from fdd.logs.stamps.sums import DAY_ZERO, put_together, read_text

_TIME_NAME = re.compile(
    r"(?i)(?:^|[^a-z])(time ?stamp|date ?time|time|date|datum|zeit(stempel)?|uhrzeit|temps|tiempo|"
    r"tempo|tijd|czas|время|дата|时间|時間|時刻|시간|fecha|epoch|unix|elapsed|x_value|ts|utc|"
    r"seconds|millis|uptime|mjd|jd|datenum|filetime|dec(imal)?.?year|y{4}mmdd[hms]*|hhmm(ss)?)"
    r"(?:$|[^a-z])"
)
_ZONE = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:([-+])([01]?\d):?([0-5]\d)?)?")
_SAMPLE, _LEAST_ORDERED = 200, 0.9


class NoTime(InputError):
    """A table has no column that tells the time."""


def find_time(
    rows: pd.DataFrame, units: Mapping[str, str], reading: Reading, notes: list[str]
) -> tuple[pd.Series, list[str]]:
    """Return the stamps, for `to_times`, and the columns that together tell them."""
    kinds = time_kinds(rows, units)
    parts = _chosen(rows, units, reading) if reading.time else _guessed(rows, units, kinds, reading)
    names = list(parts.values())
    if not reading.time and len(kinds) > len(names):
        notes.append(f"The time was taken from {some(names)}; `time` overrides that.")
    if len(names) == 1 and not parts.keys() & {"doy", "hour"}:
        return rows[names[0]], names
    if "text 0" in parts:
        return _side_by_side(rows[names], reading.time_format or "").rename(" ".join(names)), names
    if parts.keys() != {"date", "clock"}:
        told = ", ".join(f"'{name}' ({part})" for part, name in parts.items())
        notes.append(f"The time was put together from {told}; `time` overrides that.")
    times = put_together(rows, parts, reading, notes)
    return pd.Series(times.array, rows.index, name=" ".join(names)), names


def zone_in_header(header: str) -> timezone | None:
    """Return the offset that a header such as "Date Time, GMT-07:00" names."""
    if not (found := _ZONE.search(header)):
        return None
    offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def time_kinds(rows: pd.DataFrame, units: Mapping[str, str]) -> dict[str, str]:
    """Return the columns that could tell the time: "date", "clock", "both", or "count"."""
    kinds: dict[str, str] = {}
    for place, (name, column) in enumerate(rows[:_SAMPLE].items()):
        kind: str | None = None
        if column.dtype.kind == "M":
            kind = "date" if (column.dt.normalize() == column).all() else "both"
        elif column.dtype.kind == "m":
            kind = "clock"
        elif column.dtype.kind in "fiu":
            is_first = place == 0 or _repeats_first(name, rows, kinds)
            kind = "count" if _counts_time(column, units.get(name, ""), is_first) else None
        elif column.dtype == "str":
            kind = holds_stamps(column.fillna("").tolist())
            if not kind and _TIME_NAME.search(name):  # A date with no year.
                is_date = holds_stamps((column.dropna() + " 00:00").tolist()) == "both"
                kind = "date" if is_date else None
        if kind:
            kinds[name] = kind
        if kind == "both" and len(kinds) > 1 and column.astype("str").str.match(DAY_ZERO).all():
            kinds[name] = "clock"
    return kinds


def _repeats_first(name: str, rows: pd.DataFrame, kinds: Mapping[str, str]) -> bool:
    """Whether a column is the first one's counterpart, beside a further channel."""
    first = rows.columns[0]
    if kinds.get(first) != "count":
        return False
    return bool(re.sub(r" #\d+$", "", name) == first) or (
        name.endswith(" (unnamed)") and rows[name][:_SAMPLE].equals(rows[first][:_SAMPLE])
    )


def _counts_time(column: pd.Series, unit: str, is_first: bool) -> bool:
    name, start = str(column.name), column.dropna()
    is_named = _TIME_NAME.search(name) or (name.lower() == "t" and time_unit(unit))
    if start.empty or not (is_named or is_first):
        return False
    steps = np.diff(start.to_numpy(float))
    runs = steps.any() and max(np.mean(steps >= 0), np.mean(steps <= 0)) > _LEAST_ORDERED
    if is_named:
        return bool(is_first or runs or is_dated(start, unit))
    if unit:
        return bool(runs and time_unit(unit))
    is_unit = len(name) > len("min") and time_unit(name)  # Such as Hours.
    return bool(runs and (is_unit or name.endswith(" (unnamed)") or is_dated(start)))


def _guessed(
    rows: pd.DataFrame, units: Mapping[str, str], kinds: Mapping[str, str], reading: Reading
) -> Parts:
    parts = find_parts(rows, units, kinds, reading)
    counts = [name for name, kind in kinds.items() if kind == "count"]
    dated = [name for name in counts if is_dated(rows[name][:_SAMPLE], units.get(name, ""))]
    is_complete = parts.keys() & {"stamp", "date", "epoch"} or ("year" in parts and len(parts) > 1)
    # A day or an hour alone may be anything, and a time of day says less than a date.
    is_usable = parts.keys() & {"clock", "minute"} or len(parts) > 1 or not counts
    if is_complete or (parts and is_usable and not dated):
        return parts
    texts = list(rows.select_dtypes("str"))
    months = [name for name in texts if holds_months(rows[name])]
    # A nameless column is the last resort.
    counts.sort(key=lambda name: name.endswith(" (unnamed)"))
    if found := dated or months or counts:
        return {"count": found[0]}
    numbers = rows[:_SAMPLE].select_dtypes("number")
    cure = "Name its columns with `time`"
    if named := list(filter(_TIME_NAME.search, texts)):
        cure = f"'{named[0]}' holds the like of '{rows[named[0]].iloc[0]!s:.40}'. {cure}"
    elif rising := [name for name in numbers if (numbers[name].diff()[1:] > 0).all()]:
        cure = f"If it is '{rising[0]}', give `time={rising[0]!r}`"
    raise NoTime(f"No column tells the time. {cure}; `time_format` says how it is written.")


def _chosen(rows: pd.DataFrame, units: Mapping[str, str], reading: Reading) -> Parts:
    names = [find_column(name, list(rows.columns), "`time`") for name in reading.time]
    names = list(dict.fromkeys(names))
    pattern = reading.time_format or ""
    as_written = {f"text {place}": name for place, name in enumerate(names)}
    if len(names) == 1 or (
        "%" in pattern and by_pattern(_side_by_side(rows[names][:_SAMPLE]), pattern).notna().any()
    ):
        return as_written
    chosen = rows[names]
    if "%" in pattern:  # The columns were kept as text for it, and it describes only the date.
        chosen = chosen.apply(lambda c: c if c.name == names[0] else _numbers_if_so(c))
    own = time_kinds(chosen, units) | ({names[0]: "date"} if "%" in pattern else {})
    if chosen[names[0]].dtype.kind in "fiu" and is_dated(chosen[names[0]]):
        own[names[0]] = "count"
    parts = find_parts(chosen, units, own, reading)
    if unused := [name for name in names if name not in parts.values()]:
        if all(rows[name].dtype == "str" for name in names):
            return as_written
        raise InputError(
            f"It is unclear which part of the time is in {some(unused)}. The first row has "
            f"'{_side_by_side(chosen[:1]).iloc[0]}': give its pattern as `time_format`, from %Y, "
            "%m, %d, %j, %H, %M and %S, with a space between columns."
        )
    return parts


def _numbers_if_so(column: pd.Series) -> pd.Series:
    values = pd.to_numeric(column, errors="coerce")
    return values if values.notna().any() else column


def _side_by_side(rows: pd.DataFrame, pattern: str = "") -> pd.Series:
    cells = [column.astype("str").str.removesuffix(".0") for _, column in rows.items()]
    directives = pattern.split(" ")
    if len(directives) == len(cells):  # 610 is 06:10, and would otherwise be 61 and 0.
        widths = [2 * d.count("%") if d in ("%H%M", "%H%M%S") else 0 for d in directives]
        cells = [column.str.zfill(width) for column, width in zip(cells, widths, strict=True)]
    cells[0] = cells[0].where(cells[0] != "").ffill()
    return cells[0].str.cat(cells[1:], sep=" ")


def sortable_times(column: pd.Series, reading: Reading, notes: list[str]) -> pd.Series:
    """Return a column by which rows sort into order of time. Each row must have one."""
    times = read_text(column, reading, notes) if column.dtype == "str" else pd.Index(column)
    if times.hasnans:
        raise InputError(
            f"'{column.name}' is no time in {times.isna().sum()} rows. For `time`, give numbers, "
            "or dates like 2024-03-01 06:00."
        )
    return pd.Series(times, column.index)


def to_times(
    columns: Sequence[pd.Series], units: Sequence[str], reading: Reading, notes: list[str]
) -> list[pd.Index]:
    """Each column's times. Written ones are read together, so one file can settle another's."""
    written = [column for column in columns if column.dtype.kind not in "fiumM"]
    times: list[pd.Index] = []
    if written:
        parsed = read_text(pd.concat(written, ignore_index=True).astype("str"), reading, notes)
    for column, unit in zip(columns, units, strict=True):
        if column.dtype.kind in "mM":
            times.append(pd.Index(column).as_unit("us"))
        elif column.dtype.kind in "fiu":
            times.append(from_numbers(column, unit, reading.time_format, notes))
        else:
            times.append(parsed[: len(column)])
            parsed = parsed[len(column) :]
    return times
