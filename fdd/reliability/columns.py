"""Columns of life tables and maintenance logs, in which no cell may be missing."""

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.reliability.model import Array

_HOURS_IN = {"s sec secs second": 1 / 3600, "min mins minute": 1 / 60, "h hr hrs hour std": 1}
_HOURS_IN |= {"d day": 24, "week": 168, "a y yr year": 8760}
# In these tables 9999 is a time, and no logger's code for a missing reading.
READING = {"keep": "all"}


def hours_in(unit: str) -> float:
    """The hours in one of `unit`. No unit means hours."""
    for names, hours in _HOURS_IN.items():
        if {unit.lower() or "h", unit.lower()[:-1] * (len(unit) > 3)} & set(names.split()):
            return hours
    raise InputError(f"Its times are in '{unit}'. Give them in s, min, h, days, weeks or years.")


def refuse_first(wrong: np.ndarray, column: pd.Series, cure: str) -> None:
    """The column's index counts the rows below the header from 0."""
    for row, cell in column[np.asarray(wrong)][:1].items():
        shown = f"{cell:g}" if isinstance(cell, float) else f"'{cell!s:.40}'"
        found = "nothing" if pd.isna(cell) or cell == "" else shown
        raise InputError(f"Row {row + 1} of the data has {found} for '{column.name}'. {cure}")


def amounts(column: pd.Series) -> Array:
    """Finite numbers, none negative."""
    if column.dtype.kind == "M":
        raise InputError(f"'{column.name}' holds dates. Give lengths of time.")
    if column.dtype.kind == "m":
        column = column / pd.Timedelta(hours=1)
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    refuse_first(~np.isfinite(values), column, "Give a number, or remove the row.")
    refuse_first(values < 0, column, "It cannot be negative: correct it.")
    return values
