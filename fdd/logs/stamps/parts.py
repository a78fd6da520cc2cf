"""The parts into which a table may split a time, and the seconds that each one tells."""

import numpy as np
import pandas as pd

from fdd.logs.stamps.counts import DAY, unpacked_clock

# Each part, and the column that holds it.
Parts = dict[str, str]

_STEPS = {"minute": 60.0, "second": 1.0, "ms": 1e-3, "us": 1e-6}
# Numbered periods of a day, by their length in minutes.
PERIODS = {f"{minutes}min": minutes for minutes in (60, 30, 15, 10, 5)}
# The ways in which one number may tell the time of day, likeliest first.
CLOCKS = ("fraction", "hour", "hhmm", "hh.mm", "hhmmss", "minutes", "seconds")


def clock_seconds(part: str, values: np.ndarray) -> np.ndarray:
    """Return the seconds since midnight that a number tells, or NaN if it cannot tell them."""
    if part in PERIODS:
        seconds = np.where(values % 1 == 0, (values - 1) * 60 * PERIODS[part], np.nan)
    elif part in ("hhmm", "hhmmss"):
        return unpacked_clock(values, len(part) // 2)
    elif part == "hh.mm":
        return unpacked_clock(np.round(100 * values, 6), 2)
    else:
        seconds = values * {"fraction": DAY, "hour": 3600, "minutes": 60, "seconds": 1}[part]
    # The day on which summer time ends has 25 hours.
    longest = DAY + 3600 if part == "hour" or part in PERIODS else DAY
    return np.where((seconds >= 0) & (seconds <= longest), seconds, np.nan)


def numbers(column: pd.Series) -> np.ndarray:
    """Return a column's numbers. An hour may be written H06, 6h or 06 - 07."""
    if column.dtype.kind not in "fiu":
        digits = column.astype("str").str.extract(r"(?i)^(?:he? ?)?([\d.]+) ?h?(?: ?- ?\d+h?)?$")
        column = pd.to_numeric(digits[0], errors="coerce")
    return column.to_numpy(float, na_value=np.nan)


def part_seconds(rows: pd.DataFrame, parts: Parts) -> np.ndarray:
    """Return the sum of the parts that are numbers and shorter than a day."""
    seconds = np.zeros(len(rows))
    for part, name in parts.items():
        if part in _STEPS:
            seconds += numbers(rows[name]) * _STEPS[part]
        elif part in CLOCKS or part in PERIODS:
            seconds += clock_seconds(part, numbers(rows[name]))
    return seconds
