"""Which columns tell the time, and what times they tell."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.logs.columns import holds_stamps
from fdd.logs.dates import as_microseconds, parse_stamps
from fdd.logs.names import find_column
from fdd.logs.options import Reading

_TIME_NAME = re.compile(
    r"(?i)(?:^|[^a-z])(time ?stamp|date ?time|time|date|datum|zeit(stempel)?|uhrzeit|temps|tiempo|"
    r"fecha|epoch|unix|elapsed|x_value|ts|utc|seconds)(?:$|[^a-z])"
)
_SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86_400.0}
_SPELLINGS = {"sec": "s", "second": "s", "minute": "min", "hr": "h", "hour": "h", "day": "d"}
# Each kind of count: its plausible range, its size in seconds, and its zero in seconds from 1970.
_COUNTS = {
    "excel": (29_000, 73_000, 86_400.0, -25_569 * 86_400.0),
    "epoch": (3e8, 2.9e9, 1.0, 0.0),
    "labview": (2.9e9, 5e9, 1.0, -2_082_844_800.0),
    "epoch_ms": (3e11, 4e12, 1e-3, 0.0),
    "epoch_us": (3e14, 4e15, 1e-6, 0.0),
    "epoch_ns": (3e17, 4e18, 1e-9, 0.0),
}
_DIGITS = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


class NoTime(InputError):
    """A table has no column that tells the time."""


def time_kinds(rows: pd.DataFrame, units: Mapping[str, str]) -> dict[str, str]:
    """The columns that could tell the time: "date", "clock", "both", or "count" for numbers."""
    kinds = {}
    for place, (name, column) in enumerate(rows.items()):
        kind: str | None = None
        if column.dtype.kind == "M":
            kind = "date" if (column[:200].dt.normalize() == column[:200]).all() else "both"
        elif column.dtype.kind == "m":
            kind = "clock"
        elif column.dtype.kind in "fiu":
            kind = "count" if _counts_time(name, column, units.get(name, ""), place) else None
        elif column.dtype == "str":
            kind = holds_stamps(column[:200].fillna("").tolist())
        if kind:
            kinds[name] = kind
    return kinds


def time_columns(rows: pd.DataFrame, kinds: Mapping[str, str], reading: Reading) -> list[str]:
    """One column, or those of the date and of the time of day."""
    if reading.time:
        return [find_column(name, list(rows.columns), "--time") for name in reading.time]
    first = {kind: name for name, kind in list(kinds.items())[::-1]}
    if "both" in first:
        return [first["both"]]
    if "clock" in first and ("date" in first or "count" in first):
        day = first.get("date") or first["count"]
        if "date" in first or _count_kind(rows[day], "") in ("excel", "%Y%m%d"):
            return [day, first["clock"]]
    counts = [name for name, kind in kinds.items() if kind == "count"]
    for name in counts[1:2]:
        if rows[name].between(0, 1).all() and _count_kind(rows[counts[0]], "") == "excel":
            return counts[:2]
    dated = [name for name in counts if _count_kind(rows[name], "") not in _SECONDS]
    if choices := list(filter(None, [first.get("date"), *dated, first.get("clock"), *counts])):
        return choices[:1]
    raise NoTime(
        "No column tells the time. Name it with --time, and its pattern with --time-format."
    )


def joined(rows: pd.DataFrame, names: Sequence[str], reading: Reading) -> pd.Series:
    """The time columns as one."""
    if len(names) == 1:
        return rows[names[0]]
    day, clock = (rows[name] for name in names)
    if day.dtype.kind in "fiu" and clock.dtype.kind == "f":
        return day + clock
    if day.dtype.kind in "fiu":
        day = pd.Series(_from_numbers(day, "", None, []), day.index)
    if day.dtype.kind == "M":
        day = day.dt.strftime("%Y-%m-%d")
    if clock.dtype.kind == "m":
        clock = (pd.Timestamp(0) + clock).dt.strftime("%H:%M:%S.%f")
    # Some loggers write the date only when it changes, and a spreadsheet adds midnight to it.
    day = day.where(day != "").ffill().str.removesuffix(" 00:00:00")
    return day + " " + clock.astype("str")


def to_times(
    columns: Sequence[pd.Series], unit: str, reading: Reading, notes: list[str]
) -> list[pd.Index]:
    """Each column's times. Written ones are read together, so one file can settle another's."""
    written = [column for column in columns if column.dtype.kind not in "fiumM"]
    times: list[pd.Index] = []
    if written:
        text = pd.concat(written, ignore_index=True).astype("str")
        if "%" in (reading.time_format or ""):
            parsed = _by_pattern(text, str(reading.time_format))
        else:
            parsed = parse_stamps(text, reading.day_first, notes)
    for column in columns:
        if column.dtype.kind in "mM":
            times.append(pd.Index(column).as_unit("us"))
        elif column.dtype.kind in "fiu":
            times.append(_from_numbers(column, unit, reading.time_format, notes))
        else:
            times.append(parsed[: len(column)])
            parsed = parsed[len(column) :]
    return times


def _time_unit(unit: str) -> str | None:
    word = unit.strip().lower()
    word = word if word in _SECONDS else word.removesuffix("s")
    return word if word in _SECONDS else _SPELLINGS.get(word)


def _counts_time(name: str, column: pd.Series, unit: str, place: int) -> bool:
    if column[:200].isna().all() or (unit and not _time_unit(unit) and not _TIME_NAME.search(name)):
        return False
    start = column[:200].dropna()
    steps = np.diff(start.to_numpy(float))
    is_ordered = max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.9 if len(steps) else True
    is_dated = _count_kind(start, unit) not in _SECONDS
    if _TIME_NAME.search(name) or (name.lower() == "t" and _time_unit(unit)):
        return bool(is_dated or place == 0 or (is_ordered and steps.any()))
    return bool(place == 0 and is_ordered and steps.any() and (is_dated or _time_unit(unit)))


def _count_kind(values: pd.Series, unit: str) -> str:
    low, high = values.quantile([0.02, 0.98], interpolation="nearest").astype(float)
    digits = len(f"{low:.0f}")
    if digits in _DIGITS and 1970 <= low // 10 ** (digits - 4) <= high // 10 ** (digits - 4) < 2100:
        return _DIGITS[digits]
    for kind, (least, most, _, _) in _COUNTS.items():
        if least <= low <= high <= most and (kind != "excel" or _time_unit(unit) in (None, "d")):
            return kind
    return _time_unit(unit) or "s"


def _from_numbers(column: pd.Series, unit: str, given: str | None, notes: list[str]) -> pd.Index:
    if not unit and (suffix := re.search(r"[_ ]([a-z]+)$", str(column.name))):
        unit = suffix[1]
    kind, values = given or _count_kind(column, unit), column.to_numpy(float, na_value=np.nan)
    if "%" in kind:
        meaning, times = kind, _by_pattern(column.round().astype("Int64").astype("str"), kind)
    elif kind in _SECONDS:
        meaning = f"elapsed time in {kind}"
        times = pd.TimedeltaIndex(as_microseconds(values * _SECONDS[kind] * 1e6, "timedelta64[us]"))
    elif kind in _COUNTS:
        least, most, size, zero = _COUNTS[kind]
        micro = np.where(given or (values >= least) & (values <= most), values, np.nan) * (
            size * 1e6
        )
        if kind == "excel":
            # Days are written with few decimals: a tenth of a thousandth is 9 s.
            steps = np.diff(np.unique(micro[~np.isnan(micro)]))
            grain = 1e6 if not len(steps) or np.median(steps) >= 2e6 else 1e3
            micro = np.round(micro / grain) * grain
        meaning = "Excel's serial days" if kind == "excel" else f"{kind} time, in UTC"
        times = pd.DatetimeIndex(as_microseconds(micro + zero * 1e6, "datetime64[us]"))
        times = times if kind == "excel" else times.tz_localize("UTC")
    else:
        raise InputError(
            f"--time-format is a pattern like '%d.%m.%Y %H:%M', or one of "
            f"{', '.join([*_COUNTS, *_SECONDS])}; not '{kind}'."
        )
    if not given:
        notes.append(f"'{column.name}' was read as {meaning}; --time-format overrides that.")
    return times


def _by_pattern(text: pd.Series, pattern: str) -> pd.Index:
    try:
        times = pd.to_datetime(text, format=pattern, errors="coerce", utc="%z" in pattern)
    except (ValueError, re.error) as error:
        raise InputError(f"--time-format '{pattern}' is no pattern: {error}.") from None
    return pd.DatetimeIndex(times).as_unit("us")
