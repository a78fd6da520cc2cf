"""The fields of written stamps as instants: which is the day, and what the offset is."""

from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.logs.stamps import read_fields

_DAY = 86_400e6
_ORDERS = {True: "day first", False: "month first"}


def parse_stamps(text: pd.Series, day_first: bool | None, notes: list[str]) -> pd.Index:
    """Times, or times of day if there are no dates. A stamp that cannot be read is NaT."""
    fields = read_fields(text)
    clock = fields["clock"].to_numpy()
    if fields["year"].notna().sum() <= fields["clock"].notna().sum() / 2:
        return _times_of_day(np.where(fields["year"].isna(), clock, np.nan), notes)
    if fields["a"].isna().all():
        moments = _moments(fields["year"], fields["month"], fields["day"], clock)
    else:
        if day_first is None:
            day_first = _find_order(fields, text, notes)
        moments = _in_order(fields, day_first)
        unread = np.isnan(moments) & ~np.isnan(_in_order(fields, not day_first))
        if unread.sum() > max(0.01 * len(moments), 1):
            raise InputError(
                f"The dates are ambiguous: '{text[unread].iloc[0]}' cannot be read "
                f"{_ORDERS[day_first]}. Check --day-first or --month-first, and that all rows "
                "have one format."
            )
        _refuse_swapped(fields, moments, text)
    return _with_offsets(moments, fields["offset"].to_numpy(float), notes)


def _moments(year: pd.Series, month: pd.Series, day: pd.Series, clock: np.ndarray) -> np.ndarray:
    """Microseconds since 1970, which a float holds exactly until 2255; NaN for no such day."""
    valid = (month.between(1, 12) & year.between(1900, 2200) & (day >= 1)).to_numpy()
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int)
    first = months.min()
    starts = np.arange(first, months.max() + 2).astype("datetime64[M]").astype("datetime64[D]")
    starts, places = starts.astype(float), months - first
    days = starts[places] + day.to_numpy(float) - 1
    return np.where(valid & (days < starts[places + 1]), days * _DAY + clock, np.nan)


def _in_order(fields: pd.DataFrame, day_first: bool) -> np.ndarray:
    day, month = (fields[name] for name in ("ab" if day_first else "ba"))
    known = fields["month"].fillna(month), fields["day"].fillna(day)
    return _moments(fields["year"], *known, fields["clock"].to_numpy())


def _find_order(fields: pd.DataFrame, text: pd.Series, notes: list[str]) -> bool:
    readings = {order: _in_order(fields, order) for order in _ORDERS}
    counts = {order: int(np.sum(~np.isnan(moments))) for order, moments in readings.items()}
    best, example = max(counts, key=counts.__getitem__), text[fields["a"].notna()].iloc[0]
    if fields["short_year"].max() == 1:
        _refuse_year_first(fields, readings[best], example)
    # One corrupt stamp in a long log must not settle it against the run of the others.
    is_open = counts[not best] >= 0.99 * counts[best]
    smooth = [order for order in readings if is_open and _runs_past_midnight(readings[order])]
    if len(smooth) == 1:
        best, reason = smooth[0], "only then does the log run on across midnight"
    elif counts[True] != counts[False]:
        reason = "some cannot be read otherwise"
    elif np.array_equal(readings[True], readings[False], equal_nan=True):
        return True
    elif fields["dotted"].min() == 1:
        best, reason = True, "is the custom with dots"
    else:
        raise InputError(
            f"Dates such as '{example}' are ambiguous: the day or the month may come first. Say "
            "which with --day-first or --month-first (in Python, day_first=True or False)."
        )
    notes.append(
        f"Dates were read {_ORDERS[best]}, as {reason}; --day-first or --month-first sets that."
    )
    return best


def _runs_past_midnight(moments: np.ndarray) -> bool:
    """Whether most changes of date take little longer than a step within a day."""
    ordered = np.unique(moments[~np.isnan(moments)])
    steps, is_new_day = np.diff(ordered), np.diff(ordered // _DAY) > 0
    if is_new_day.all() or not is_new_day.any():
        return False
    return bool(np.mean(steps[is_new_day] <= 3 * np.median(steps[~is_new_day])) > 0.5)


def _refuse_year_first(fields: pd.DataFrame, moments: np.ndarray, example: str) -> None:
    other = _moments(
        2000 + fields["a"], fields["b"], fields["year"] % 100, fields["clock"].to_numpy()
    )
    if np.isnan(other).sum() <= np.isnan(moments).sum() < len(moments):
        spans = [np.nanmax(values) - np.nanmin(values) for values in (other, moments)]
        if spans[0] < spans[1] / 2:
            raise InputError(
                f"Dates such as '{example}' are ambiguous: the year may come first. Give their "
                "pattern, as in --time-format '%y-%m-%d %H:%M'."
            )


def _refuse_swapped(fields: pd.DataFrame, moments: np.ndarray, text: pd.Series) -> None:
    """A spreadsheet in another country swaps day and month where it can, and leaves the rest."""
    converted, left = fields["day"].notna(), fields["a"].notna()
    only_those = fields["day"].max() <= 12 and fields[["a", "b"]][left].max(axis=1).min() > 12
    if only_those and np.nanmin(np.diff(moments), initial=0) < -_DAY:
        raise InputError(
            f"The dates are ambiguous: some are like '{text[converted].iloc[0]}' and others like "
            f"'{text[left].iloc[0]}', as when a spreadsheet swaps day and month. Give the original "
            "export, or open it with the right regional settings."
        )


def _times_of_day(clock: np.ndarray, notes: list[str]) -> pd.Index:
    known = ~np.isnan(clock)
    steps = np.diff(clock[known], prepend=clock[known][:1])
    backwards = np.sum(steps < 0) > np.sum(steps > 0)
    midnights = -np.cumsum(steps > _DAY / 2) if backwards else np.cumsum(steps < -_DAY / 2)
    clock[known] += _DAY * (midnights - midnights.min(initial=0))
    if known.any():
        passes = f", and pass midnight {abs(midnights[-1])} times" * bool(midnights.any())
        notes.append(f"The times have no date. They count from the first midnight{passes}.")
    return pd.TimedeltaIndex(as_microseconds(clock, "timedelta64[us]"))


def as_microseconds(values: np.ndarray, dtype: str) -> np.ndarray:
    valid = np.abs(values) < 9e18
    return np.where(valid, np.round(values), np.iinfo(np.int64).min).astype(np.int64).view(dtype)


def _with_offsets(moments: np.ndarray, minutes: np.ndarray, notes: list[str]) -> pd.Index:
    minutes = np.where(np.abs(minutes) <= 14 * 60, minutes, np.nan)
    known = ~np.isnan(moments)
    offsets = np.unique(minutes[known])
    if np.isnan(offsets).all():
        return pd.DatetimeIndex(as_microseconds(moments, "datetime64[us]"))
    if np.isnan(minutes[known]).sum() > max(0.01 * known.sum(), 1):
        raise InputError(
            "The times are ambiguous: some have an offset from UTC and others have none. Export "
            "them all alike."
        )
    offsets = offsets[~np.isnan(offsets)]
    index = pd.DatetimeIndex(as_microseconds(moments - 60e6 * minutes, "datetime64[us]"), tz="UTC")
    if len(offsets) > 1:
        notes.append("The offset from UTC changes, so times are in UTC; --timezone sets another.")
        return index
    return index.tz_convert(timezone(timedelta(minutes=offsets[0])))
