"""Columns of life tables and maintenance logs: which is which, and what their cells mean."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.wording import abridged
from fdd.units import DURATION_WORDS, HOURS_IN

_SPELLINGS = {word: unit for word, unit in DURATION_WORDS.items() if unit in HOURS_IN}
# Words of a header that do not say which column it is.
_FILLERS = {"date", "time", "datetime", "timestamp", "datum", "of", "at", "on", "the", "is", "utc"}
# From about 1980: days since 1900, and seconds or finer since 1970.
_SERIALS = ((29_000, 73_000), (3e8, 4e18))
_CLOCK = r"^(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$"
_AMOUNT_AND_UNIT = r"^(\d+(?:\.\d+)?) ?([^\W\d]+)$"
_DATE = r"\d{1,4}[-./ ]+\w{1,9}[-./, ]+\d{2,4}|[^\W\d]{3}.* \d{4}"


def hours_in(unit: str) -> float:
    """Return the hours in one of `unit`. No unit means hours."""
    word = unit.lower().strip("-. ") or "h"
    if word not in _SPELLINGS:
        raise InputError(f"Its times are in '{unit}'. Give them in: {', '.join(HOURS_IN)}.")
    return HOURS_IN[_SPELLINGS[word]]


def words_in(header: str) -> list[str]:
    """Return a header's words in lower case, whether spaces, marks or capitals part them."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())


def refuse_first(wrong: np.ndarray, column: pd.Series, cure: str) -> None:
    """Raise for the first row that is `wrong`, if any is."""
    for row in np.flatnonzero(wrong)[:1]:
        cell = column.iloc[row]
        shown = f"{cell:g}" if isinstance(cell, float) else f"'{cell!s:.40}'"
        found = "nothing" if pd.isna(cell) or cell == "" else shown
        raise InputError(f"Row {row + 1} of the data has {found} for '{column.name}'. {cure}")


def as_text(column: pd.Series) -> pd.Series:
    """Return the cells as stripped text, with "" for a missing one."""
    return column.astype("str").where(column.notna(), "").str.strip()


def is_blank(column: pd.Series) -> np.ndarray:
    """Return where a cell is empty, or holds a mark for none or for no end."""
    marks = ["", "*", "-", "–", "na", "n/a", "nan", "inf", "infinity", "∞"]
    return as_text(column).str.casefold().isin(marks).to_numpy(bool)


def amounts(column: pd.Series, allow_blank: bool = False) -> Array:
    """Return finite numbers, none negative; and NaN for a blank cell, if that is allowed."""
    if column.dtype.kind == "M":
        raise InputError(f"'{column.name}' holds dates. Give lengths of time.")
    if column.dtype.kind == "m":
        column = column / pd.Timedelta(hours=1)
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    wrong = ~np.isfinite(values)
    if allow_blank:
        wrong &= ~is_blank(column)
    refuse_first(wrong, column, "Give a number.")
    refuse_first(values < 0, column, "It cannot be negative: correct it.")
    return np.where(np.isfinite(values), values, np.nan)


def _clock_hours(column: pd.Series) -> Array | None:
    """Return the hours of a column written as h:mm or h:mm:ss; None for any other column."""
    if column.dtype.kind == "m":
        return amounts(column, allow_blank=True)
    if column.dtype.kind in "fiubM":
        return None
    parts = as_text(column).str.extract(_CLOCK).astype(float)
    if parts[0].isna().all() or (parts[0].isna() & ~is_blank(column)).any():
        return None
    return (parts[0] + parts[1] / 60 + parts[2].fillna(0) / 3600).to_numpy(float)


class Records:
    """A table whose columns have roles, such as "start". `chosen` gives the user's own headers."""

    def __init__(
        self, path: Path, chosen: Mapping[str, str], text: Sequence[str], reading: Mapping[str, Any]
    ) -> None:
        from fdd.logs.table import find_column, read_table

        # In these tables 9999 is a time, and no logger's code for a missing reading.
        table = read_table(path, text=text, **{"keep": "all", **reading})
        self.rows, self.notes, self._units = table.rows, list(table.notes), table.units
        self._path, self._reading = path, reading
        # To skip a record would bias what is fitted to the rest.
        for line in table.damaged_lines[:1]:
            raise InputError(f"Line {line} of {path} has bytes that are no text. Type it again.")
        self.chosen = {
            role: find_column(header, list(self.rows), f"'{role}' in {path}")
            for role, header in chosen.items()
        }
        self.used = set(self.chosen.values())

    @property
    def unused(self) -> list[str]:
        return [name for name in self.rows if name not in self.used]

    def matching(self, pattern: str) -> list[str]:
        """Return the unused headers that fit `pattern`, with or without fillers and units."""
        found = []
        for name in self.unused:
            words = words_in(re.sub(r"\(.*\)", "", name))
            telling = [word for word in words if word not in _FILLERS and word not in _SPELLINGS]
            if any(re.fullmatch(pattern, " ".join(form)) for form in (words, telling)):
                found.append(name)
        return found

    def choose(self, role: str, candidates: Sequence[str]) -> str | None:
        """Return the column for `role`: the user's, the one of that name, or the only candidate."""
        if role in self.chosen:
            return self.chosen[role]
        candidates = [name for name in candidates if name.casefold() == role] or candidates
        if len(candidates) > 1:
            raise InputError(f"Several columns could be '{role}'. {self.offer(role, candidates)}")
        self.used.update(candidates)
        return next(iter(candidates), None)

    def offer(self, role: str, candidates: Sequence[str]) -> str:
        """Return a sentence that says how to name one of `candidates` for `role`."""
        if not candidates:
            return f"Add a column '{role}'. It has: {abridged(list(self.rows))}."
        choices = [f"`columns={ {role: name}!r}`" for name in candidates[:4]]
        return f"Name it, as with {' or '.join(choices)}."

    def holds_dates(self, name: str) -> bool:
        column = self.rows[name]
        if column.dtype.kind in "fiubm":
            return False
        cells = as_text(column)[~is_blank(column)][:200]
        return bool(len(cells) and cells.str.contains(_DATE).mean() > 0.5)

    def holds_serials(self, name: str) -> bool:
        """Return whether a column's numbers could be a spreadsheet's dates, or Unix times."""
        if self.rows[name].dtype.kind not in "fiu" or self.unit_of(name):
            return False
        values = self.rows[name].dropna()
        return bool(len(values)) and any(values.between(*span).all() for span in _SERIALS)

    def holds_amounts(self, name: str) -> bool:
        return self.rows[name].dtype.kind in "fium" and bool(self.rows[name].notna().any())

    def unit_of(self, name: str) -> str:
        """Return the unit beside or within a header, or ""."""
        if unit := self._units.get(name, "").strip("-"):
            return unit
        words = words_in(name)
        named = [word for word in words if word in _SPELLINGS and len(word) > 1]
        if re.search(r"[_ /][shd]$", name) and words[-2:] != ["or", "s"]:
            named.append(words[-1])
        return _SPELLINGS[named[-1]] if named else ""

    def take_bounds(self, name: str) -> np.ndarray:
        """Return which cells are lower bounds, as 30+ and >30 are, and leave their numbers."""
        from fdd.logs.table import read_table
        from fdd.logs.text import numbers

        if self.rows[name].dtype != "str" and self.rows[name].notna().all():
            return np.zeros(len(self.rows), bool)
        written = as_text(read_table(self._path, text=[name], **self._reading).rows[name])
        bare = written.str.replace(r"^[>≥]=? ?| ?\+$", "", regex=True)
        if (is_bound := (bare != written).to_numpy()).any():
            cells = pa.array(bare.to_numpy(), pa.string())
            mark = numbers.column_mark(name, cells, self._reading.get("decimal"), False)
            self.rows[name] = numbers.to_numbers(cells, mark)[0]
        return is_bound

    def lengths(self, name: str, allow_blank: bool = False) -> tuple[Array, str]:
        """Return lengths of time, and their unit: "" if neither header nor cells give one."""
        column = self.rows[name]
        if (hours := _clock_hours(column)) is not None:
            return amounts(pd.Series(hours, name=name), allow_blank), "h"
        units = [as_text(self.rows[other]) for other in self.matching("(duration )?units?|uom")]
        if column.dtype.kind not in "fiubM":
            parts = as_text(column).str.extract(_AMOUNT_AND_UNIT)
            if parts[1].str.casefold().isin(_SPELLINGS).all():
                column, units = parts[0].rename(name), [parts[1]]
        values = amounts(column, allow_blank)
        for cells in units:
            words = cells.str.casefold()
            # Machines may be called A and D.
            if words.isin(_SPELLINGS.keys() - {"a", "y"}).all():
                if words.nunique() == 1:
                    return values, _SPELLINGS[words.iloc[0]]
                return values * words.map(hours_in).to_numpy(float), "h"
        return values, self.unit_of(name)

    def moments(self, groups: Sequence[Sequence[str]], as_of: str | None = None) -> list[Array]:
        """Return hours since 1970 for each group: a column of dates, and maybe one of clock times.

        A blank cell is NaN, except in the last group, where it stands for `as_of` if that is given.
        """
        from fdd.logs.options import Reading
        from fdd.logs.times import to_times

        columns = [self._joined(group) for group in groups]
        filled = [column for column in columns if not is_blank(column).all()]
        parsed = iter(to_times(filled, [""] * len(filled), Reading(**self._reading), self.notes))
        found, zones = [], set()
        for column in columns:
            if is_blank(column).all():
                found.append(np.full(len(column), np.nan))
                continue
            times = next(parsed)
            if not isinstance(times, pd.DatetimeIndex):
                raise InputError(f"'{column.name}' holds no dates. Write them as 2024-03-18 06:00.")
            refuse_first(times.isna() & ~is_blank(column), column, "Give a date, or nothing.")
            zones.add(times.tz is None)
            since = times - pd.Timestamp(0, tz=times.tz and "UTC")
            found.append(np.asarray(since / pd.Timedelta(hours=1), float))
        if len(zones) > 1:
            raise InputError("Only some of its dates have a time zone. Write them alike.")
        refuse_first(np.isnan(found[0]), columns[0], "Give a date.")
        if as_of is None:
            latest = pd.Timestamp(0) + pd.Timedelta(hours=np.nanmax(found))
            refuse_first(
                np.isnan(found[-1]),
                columns[-1],
                "If that has not ended, give the date on which the records end: "
                f"`as_of='{latest.round('s').ceil('D'):%Y-%m-%d}'` is the last in the table.",
            )
        elif np.isnan(found[-1]).any():
            self.notes.append(f"Where '{columns[-1].name}' is blank, time was counted to {as_of}.")
            found[-1] = np.where(np.isnan(found[-1]), _hours_since_1970(as_of), found[-1])
        return found

    def _joined(self, names: Sequence[str]) -> pd.Series:
        if len(names) == 1:
            return self.rows[names[0]]
        day, clock = (self.rows[name] for name in names)
        if clock.dtype.kind == "m":
            clock = (pd.Timestamp(0) + clock).dt.strftime("%H:%M:%S")
        text = as_text(day).str.removesuffix(" 00:00:00") + " " + as_text(clock)
        return text.where(~is_blank(clock), "").rename(names[1])


def _hours_since_1970(date: str) -> float:
    try:
        return pd.to_datetime(str(date), format="ISO8601").timestamp() / 3600
    except ValueError:
        raise InputError(f"`as_of` is a date written as 2024-03-18, not '{date}'.") from None
