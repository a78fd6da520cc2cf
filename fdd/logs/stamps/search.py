"""Which columns together tell the time, and which part of it each one holds.

A name suggests a part, and the values must bear it out. With no such name, a column is part of
the time only if it makes the rows run on evenly.
"""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.logs.options import Reading
from fdd.logs.stamps.counts import DAY, NEAR, SECONDS, count_kinds, regularity, time_unit
from fdd.logs.stamps.dates import calendar_moments
from fdd.logs.stamps.fields import names_zone
from fdd.logs.stamps.parts import CLOCKS, PERIODS, Parts, clock_seconds, numbers, part_seconds
from fdd.logs.text import time_words

_NAMES = {
    "year": r"year|yr|y{1,4}|an+ee|jjjj",
    "month": r"month|mon|mo|mth|mm|m",
    "day": r"day|dy|da|dd?|dayofmonth|dom",
    "doy": r"doy|dayofyear|j(ulian)?day|jd|julian|yday|ddd",
    "hour": r"(trade|delivery|opr)?(hours?|hr)(ending|beginning|ofday|utc|local|[a-z]st)?|hh?|he",
    "minute": r"minutes?|mins?|mn|mi|mm|m",
    "second": r"seconds?|secs?|ss?",
    "ms": r"(time)?(ms|msecs?|millis(ec(ond)?s?)?|millitm)",
    "us": r"(time)?([uμ]s(ecs?)?|micros(ec(ond)?s?)?)",
    "period": r".*(period|interval|halfhour|quarter|viertelstunde|slot).*|sp|qh|ptu|isp|mtu",
    "time": r".*(time|zeit|clock|hhmm|hrmn|hourmin).*|utc|lst|gmt",
    "zone": r"(time)?zone|tz(cd)?|(utc|gmt|tz)offset|zeitzone",
}
_IDENTITY = re.compile(r"(?i)unit|machine|turbine|sensor|channel|station|site|plant|(\b|_)id\b")
_RANGES = {"year": (1900, 2100), "month": (1, 12), "day": (1, 31), "doy": (1, 366.999)}
_RANGES |= {"minute": (0, 60), "second": (0, 60), "ms": (0, 999), "us": (0, 999_999)}
_PERIOD_NAMES = {"30min": "half|settlement|^sp$", "15min": "quarter|viertel|^qh$"}
_CLOCK_OF_UNIT = {"h": "hour", "min": "minutes", "s": "seconds", "d": "fraction"}
_YEAR_FIRST = (("year", "month", "day"), ("year", "doy"))
_DAY_FIRST, _MONTH_FIRST = ("day", "month", "year"), ("month", "day", "year")
_DATE_LAYOUTS = (*_YEAR_FIRST, _DAY_FIRST, _MONTH_FIRST)
_CLOCK_LAYOUTS = (("hour", "minute", "second"), ("hour", "minute"), ("hour",), ("hhmm",), ())
_WHOLE_DAYS = {"date", "year", "month", "day", "doy"}
# The share of the steps that must be alike, and of the rows that must suit a part.
_LEAST_REGULAR, _NEARLY_ALL = 0.8, 0.98
_LARGEST_OFFSET = 14  # Hours from UTC.
_PERIODS_AN_HOUR = [60 // minutes for minutes in PERIODS.values() if minutes < 60]
_MOST_PERIODS = 24 * max(_PERIODS_AN_HOUR)
_SAMPLE, _LEADING_COLUMNS = 5000, 12


class _Search:
    """The parts that are found so far, in a table's first rows.

    With `told`, the user has named these columns as the time's, so they need less proof. With
    `abroad`, a column's name may be in any language.
    """

    def __init__(
        self, rows: pd.DataFrame, units: Mapping[str, str], kinds: Mapping[str, str], told: bool
    ) -> None:
        self.rows, self.units, self.kinds, self.told = rows[:_SAMPLE], units, kinds, told
        self.parts: Parts = {}

    def free(self, kinds: str = "fiu") -> list[str]:
        """Return the columns of these NumPy dtype kinds that hold no part yet."""
        taken = set(self.parts.values())
        dtypes = self.rows.dtypes.items()
        return [name for name, dtype in dtypes if dtype.kind in kinds and name not in taken]

    def named(self, part: str, kinds: str = "fiu", abroad: bool = False) -> list[str]:
        found = []
        for name in self.free(kinds):
            word = re.sub(r"[\W_]", "", time_words.fold(re.sub(r" #\d+$| ?\(.*\)$", "", name)))
            # In Danish, time is the hour.
            is_foreign = abroad and word != "time" and time_words.unit_words().get(word) == part
            if is_foreign or re.fullmatch(_NAMES[part], word):
                found.append(name)
        return found

    def fits(self, part: str, name: str) -> bool:
        values = self.rows[name].dropna()
        if values.dtype.kind not in "fiu":
            words = values.unique()
            return 0 < len(words) <= 12 and all(map(time_words.is_month, map(str, words)))
        is_inside = values.between(*_RANGES[part])
        if part == "year" and re.fullmatch("(?i)yy|yr|year", name):
            is_inside |= values.between(0, 99)
        is_whole = (values % 1 == 0) | (part in ("second", "doy", "ms"))
        return bool((is_inside & is_whole).mean() > _NEARLY_ALL)

    def first(self, kind: str) -> str | None:
        """One that never changes, such as the start of a query, is the last resort."""
        names = [name for name in self.rows if self.kinds.get(name) == kind]
        if kind == "date":  # A day's log has one date, whatever other dates it tells of.
            return next(iter(names), None)
        return min(names, key=lambda name: self.rows[name].nunique() == 1, default=None)

    def finer_epoch(self) -> Parts:
        """Whole seconds since 1970 with a column of their fractions, or nothing."""
        for name in (name for name, kind in self.kinds.items() if kind == "count"):
            if count_kinds(self.rows[name], self.units.get(name, "")) == ["epoch"]:
                self.parts = {"epoch": name}
                if not (self.rows[name] % 1).any():
                    self.add_finer(("ms", "us"), abroad=False)
                break
        parts, self.parts = self.parts, {}
        return parts if len(parts) > 1 else {}

    def repeats(self, *more: str) -> int:
        return int(self.rows.duplicated([*self.parts.values(), *more]).sum())

    def calendar_by_name(self, abroad: bool) -> None:
        found: Parts = {}
        for part in ("year", "month", "day", "doy"):
            names = self.named(part, "fiuO" if part == "month" else "fiu", abroad)
            if part == "doy" and "month" not in found:
                names += self.named("day", abroad=abroad)
            if name := next((name for name in names if self.fits(part, name)), None):
                found[part] = name
        for layout in (*_YEAR_FIRST, ("month", "day"), ("year", "month"), ("doy",)):
            if found.keys() >= set(layout):
                self.parts = {part: found[part] for part in layout}
                return

    def calendar_by_values(self, day_first: bool | None) -> None:
        """Neighbouring columns round a year, in the order in which they run most evenly."""
        names = self.free()[: None if self.told else _LEADING_COLUMNS]
        ruled_out = {True: _MONTH_FIRST, False: _DAY_FIRST, None: ()}[day_first]
        trials = []
        for place in (j for j, name in enumerate(names) if self.fits("year", name)):
            for date in _DATE_LAYOUTS:
                start = place - date.index("year")
                for clock in _CLOCK_LAYOUTS if start >= 0 and date != ruled_out else ():
                    parts = dict(zip((*date, *clock), names[start:], strict=False))
                    if len(parts) == len(date + clock) and (run := self._run(parts)) is not None:
                        trials.append((regularity(run), parts, run))
        if not trials:
            return
        best, parts, run = max(trials, key=lambda trial: trial[0])
        if best < _LEAST_REGULAR and not self.told:
            return
        for score, other, its_run in trials:
            is_swapped = "day" in parts and other.get("month") == parts["day"]
            if is_swapped and score == best and not np.array_equal(run, its_run):
                raise InputError(
                    f"The dates are ambiguous: '{parts['day']}' may be the day or the month. Give "
                    "`day_first=True` or `day_first=False`."
                )
        self.parts = parts

    def _run(self, parts: Parts) -> np.ndarray | None:
        """The seconds that these parts tell, if they give each row a later or an earlier time."""
        rows = self.rows[list(parts.values())].dropna()
        if len(rows) < 3 or not all(self.fits(p, n) for p, n in parts.items() if p in _RANGES):
            return None
        # A speed of 2000 beside a counter is no date.
        clock = parts.get("hour") or parts.get("hhmm")
        if not self.told and (rows[clock].nunique() == 1 if clock else "doy" in parts):
            return None
        first = pd.Series(1, rows.index)
        month, day = (rows[parts[part]] if part in parts else first for part in ("month", "day"))
        days = calendar_moments(rows[parts["year"]], month, day, np.zeros(len(rows))) / 1e6
        if "doy" in parts:
            days += (rows[parts["doy"]].to_numpy() - 1) * DAY
        run = days + part_seconds(rows, parts)
        steps = np.diff(run)
        return run if max(np.mean(steps > 0), np.mean(steps < 0)) > _NEARLY_ALL else None

    def add_clock(self, abroad: bool) -> None:
        """The number that tells the time of day: by its name, or as it runs on across midnight."""
        is_needed = self.told or self.repeats() > 0
        hours, periods = self.named("hour", "fiuO", abroad), self.named("period")
        times = self.named("time")
        if not is_needed:  # A daily log may have a column of running hours.
            hours = [name for name in hours if self.rows[name].nunique() == 1 and "s" not in name]
        others = [n for n in self.free()[:_LEADING_COLUMNS] if not _IDENTITY.search(n)]
        others = self.free() if self.told else others
        for name in dict.fromkeys([*hours, *times, *periods, *others] if is_needed else hours):
            is_named = self.told or name in (*hours, *times)
            if part := self._clock_part(name, is_named, name in periods, name in hours):
                self.parts[part] = name
                return

    def _clock_part(self, name: str, is_named: bool, is_period: bool, is_hour: bool) -> str | None:
        column = pd.Series(numbers(self.rows[name]), self.rows.index).dropna()
        if len(column) <= len(self.rows) / 2:
            return None
        values = column.to_numpy(float)
        dates = self.rows.loc[column.index, list(self.parts.values())].ffill()
        days = np.cumsum((dates != dates.shift()).any(axis=1).to_numpy())
        unit = time_unit(self.units.get(name, ""))
        ways = [_CLOCK_OF_UNIT[unit]] if unit in _CLOCK_OF_UNIT and not is_hour else list(CLOCKS)
        if is_hour or (values % 1 == 0).all():
            ways = [way for way in ways if way != "fraction"]
        is_numbered = values.min() == 1 and np.median(np.abs(np.diff(np.unique(values)))) == 1
        if is_numbered and not is_hour and (period := _period_length(name, values)):
            ways = [*ways, period] if period == "60min" and not is_period else [period]
        elif (
            is_period and not is_hour and values.max() <= _MOST_PERIODS and self.repeats(name) == 0
        ):
            raise InputError(
                f"'{name}' numbers periods of the day, and their length is unclear. Give it, as "
                "in `time_format='30min'` or `time_format='15min'`."
            )
        scores = {}
        for way in ways:
            seconds = clock_seconds(way, values)
            if np.mean(~np.isnan(seconds)) <= _NEARLY_ALL:
                continue
            run = days * DAY + seconds
            steps = np.abs(np.diff(run))
            at_midnight, within = steps[np.diff(days) > 0], steps[np.diff(days) == 0]
            is_seamless = (
                len(at_midnight) > 0
                and (within > 0).any()
                and np.isclose(np.median(at_midnight), np.median(within[within > 0]), NEAR)
            )
            is_whole_day = way in PERIODS or (way == "hour" and len(np.unique(values)) >= 24)
            if is_named or ((is_seamless or is_whole_day) and regularity(run) > _LEAST_REGULAR):
                scores[way] = (bool(is_seamless), round(regularity(run), 2))
            elif is_period and way in PERIODS:
                scores[way] = (False, 0.0)
        if "hour" in scores and (values % 1 == 0).all():
            return "hour"
        return max(scores, key=scores.__getitem__, default=None)

    def add_finer(self, wanted: tuple[str, ...], abroad: bool) -> None:
        """Minutes and less. Min may be a minimum, and ms a cycle time, so each must earn it."""
        for part in wanted:
            names = self.named(part, abroad=abroad)
            spelt_out = [name for name in names if name.lower() == part or self.told]
            # A logger may head the fraction of its stamp with the stamp's own name and a unit.
            names += [
                name
                for name in self.free()
                if time_unit(self.units.get(name, "")) == part
                and part in SECONDS
                and re.search(r"(?i)time|zeit|[时時日]", name)
                and self._follows(name)
            ]
            if self.told and part == "minute":
                names += self.free()[:1]
            for name in names:
                if part in self.parts or not self.fits(part, name):
                    continue
                is_telling = self.repeats(name) < self.repeats() and self._keeps_order(name)
                is_beside = self._follows(name) and (
                    part in SECONDS or self.rows[name].nunique() == 1
                )
                if is_telling or is_beside or name in spelt_out:
                    self.parts[part] = name

    def _follows(self, name: str) -> bool:
        names = list(self.rows.columns)
        return names.index(name) > 0 and names[names.index(name) - 1] in self.parts.values()

    def _keeps_order(self, name: str) -> bool:
        steps = self.rows.groupby(list(self.parts.values()), sort=False)[name].diff()
        steps = steps[steps.abs() > 0]
        return bool(max((steps > 0).mean(), (steps < 0).mean()) > _LEAST_REGULAR)

    def add_period_of_hour(self) -> None:
        for name in self.named("period"):
            values = self.rows[name]
            is_numbered = values.min() == 1 and values.max() in _PERIODS_AN_HOUR
            if is_numbered and self.repeats(name) < self.repeats():
                self.parts["interval"] = name
                return

    def add_words(self) -> None:
        """A column of AM and PM, and one of zones."""
        zones = self.named("zone", "Ofiu")
        for name in self.free("Ofiu"):
            if not (self.told or name in zones or self._follows(name)):
                continue
            values = [value for value in self.rows[name].dropna().unique() if value != ""]
            if not 0 < len(values) <= 2:
                continue
            if self.rows[name].dtype.kind != "O":
                is_zone = name in zones and (self.told or "offset" in name.lower())
                is_zone = is_zone and max(map(abs, values)) <= _LARGEST_OFFSET
            elif _are_halves(list(map(str, values))):
                self.parts.setdefault("half", name)
                continue
            else:
                is_zone = all(_is_offset(str(v), self.told or name in zones) for v in values)
            if is_zone and not self._has_zone():
                self.parts["zone"] = name

    def _has_zone(self) -> bool:
        for name in self.parts.values():
            if re.search(r"(?i)utc|gmt", f"{name} {self.units.get(name, '')}"):
                return True
            if any(names_zone(str(cell)) for cell in self.rows[name].dropna()[:1]):
                return True
        return "zone" in self.parts


def _are_halves(words: list[str]) -> bool:
    if {time_words.fold(word) for word in words} <= {"am", "pm"}:
        return True
    # Other short words in Latin letters may be states, such as A and P.
    if any(word.isascii() and "." not in word for word in words):
        return False
    return all(time_words.half_of_day(word) is not None for word in words)


def _is_offset(word: str, is_expected: bool) -> bool:
    if re.fullmatch(r"(?i)(utc|gmt)? ?[-+]\d\d?(:?\d\d)?", word):
        return True
    looks_so = re.fullmatch(r"UTC|GMT|[A-Z]{1,2}[SD]T|[CEWM]ES?[TZ]", word)
    is_likely = looks_so or (is_expected and word.isupper())
    return bool(is_likely) and time_words.zone_minutes(word) is not None


def _period_length(name: str, values: np.ndarray) -> str | None:
    for part, minutes in PERIODS.items():
        if values.max() in (24 * 60 / minutes, 25 * 60 / minutes):
            return part
    return next((p for p, words in _PERIOD_NAMES.items() if re.search(words, name, re.I)), None)


def find_parts(
    rows: pd.DataFrame, units: Mapping[str, str], kinds: Mapping[str, str], reading: Reading
) -> Parts:
    """Return the parts of a time that has a date or a written clock; else nothing."""
    search = _Search(rows, units, kinds, told=bool(reading.time))
    stamp, clock = search.first("both"), search.first("clock")
    if stamp and not _is_midnight(search.rows[stamp]):
        search.parts["stamp"] = stamp
        search.add_finer(("second", "ms", "us") if search.repeats() else ("ms", "us"), False)
        search.add_words()
        return search.parts
    if reading.time_format in (None, "epoch") and (parts := search.finer_epoch()):
        return parts
    abroad = _find_date(search, stamp or search.first("date"), reading)
    if clock:
        search.parts = {p: name for p, name in search.parts.items() if p in _WHOLE_DAYS}
        search.parts["clock"] = clock
    elif reading.time_format in PERIODS and search.parts:
        search.parts[str(reading.time_format)] = (search.named("period") or search.free())[0]
    elif search.parts and search.parts.keys().isdisjoint(CLOCKS):
        abroad = abroad or search.repeats() > 0
        search.add_clock(abroad)
    elif not search.parts and search.named("minute") and "count" not in kinds.values():
        search.parts = dict(zip(["hour"], search.named("hour"), strict=False))
    if "hour" in search.parts:
        search.add_finer(("minute",), abroad)
        if "minute" not in search.parts:
            search.add_period_of_hour()
    if search.parts.keys() & {"minute", "hhmm"} or (clock and search.repeats()):
        search.add_finer(("second",), abroad)
    if search.parts.keys() & {"clock", "second", "hhmmss"}:
        search.add_finer(("ms", "us"), abroad)
    if search.parts.keys() - _WHOLE_DAYS:
        search.add_words()
    return search.parts


def _is_midnight(stamps: pd.Series) -> bool:
    return stamps.dtype == "str" and stamps[:200].str.contains(r"[ T]00:00(?::00)?$").all()


def _find_date(search: _Search, written: str | None, reading: Reading) -> bool:
    """Sets the parts of the date. Returns whether their names were in another language."""
    if written:
        search.parts["date"] = written
        return False
    for name in search.free():
        column = search.rows[name].dropna()
        if search.kinds.get(name) == "count":
            kind = count_kinds(column, search.units.get(name, ""))[0]
            if (kind == "excel" or re.fullmatch("(%[Yymdj])+", kind)) and (column % 1 == 0).all():
                search.parts["date"] = name
                return False
            if kind not in (*SECONDS, "hhmm", "hhmmss", "year"):
                return False
    search.calendar_by_name(abroad=False)
    if search.parts.keys() >= {"year"} and search.parts.keys() & {"day", "doy"}:
        return False
    if not any(search.fits("year", name) for name in search.free()[:_LEADING_COLUMNS]):
        return False
    search.parts = {}
    search.calendar_by_name(abroad=True)
    if not search.parts.keys() & {"day", "doy"}:
        search.parts = {}
        search.calendar_by_values(reading.day_first)
    return True
