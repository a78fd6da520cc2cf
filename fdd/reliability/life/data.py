"""Life data: the ages at which units failed, or were last seen working."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fdd.errors import InputError
from fdd.reliability.columns import READING, amounts, hours_in, refuse_first
from fdd.reliability.model import Array

COLUMNS = ("time", "failed", "count")
_MAX_UNITS = 10**12
_FAILED = dict.fromkeys(["1", "true", "yes", "y", "f", "failed", "failure", "wahr"], 1)
_FAILED |= dict.fromkeys(["0", "false", "no", "n", "s", "suspended", "suspension", "falsch"], 0)
_FAILED |= {"censored": 0}


class LifeData:
    """`failed` is 1, or 0 for a suspension, and `count` is the number of units in each row.

    Equal rows are joined. They are held by time, with failures before suspensions at equal times.
    """

    def __init__(
        self,
        time: ArrayLike,
        failed: ArrayLike = 1,
        count: ArrayLike = 1,
        unit: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        try:
            arrays = np.broadcast_arrays(np.ravel(time), failed, count)
            table = pd.DataFrame(dict(zip(COLUMNS, arrays, strict=True)))
        except ValueError:
            raise InputError("time, failed and count differ in length. Give one a row.") from None
        times, counts, flags = (
            amounts(table["time"]),
            amounts(table["count"]),
            _flags(table["failed"]),
        )
        refuse_first(counts % 1 > 0, table["count"], "Give a whole number of units.")
        refuse_first(
            (times == 0) & flags & (counts > 0),
            table["time"],
            "No Weibull law fails at age 0: give the true age, or remove the row.",
        )
        if counts.sum() > _MAX_UNITS:
            raise InputError(f"It counts more than {_MAX_UNITS:.0e} units, the limit.")
        joined = pd.Series(counts).groupby([times, ~flags]).sum()
        joined = joined[joined > 0]
        self.time: Array = joined.index.get_level_values(0).to_numpy(float)
        self.failed = ~joined.index.get_level_values(1).to_numpy(bool)
        self.count: Array = joined.to_numpy(float)
        self.unit, self.notes = unit, list(notes)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    def in_hours(self) -> "LifeData":
        return LifeData(self.time * hours_in(self.unit), self.failed, self.count, "h", self.notes)

    def plotting_positions(self, each_unit: bool = True) -> tuple[Array, Array]:
        """The failures' times and median ranks, by Johnson's adjustment and Benard's formula.

        Without `each_unit`, failures at one time give one point, at their middle rank.
        """
        at_risk = np.cumsum(self.count[::-1])[::-1][self.failed]
        times, counts, places = self.time[self.failed], self.count[self.failed], self.units + 1
        # Each failure takes an equal share of the ranks that are left.
        left = places * np.cumprod(np.r_[1, 1 - counts / (at_risk + 1)])[:-1]
        steps, before = left / (at_risk + 1), places - left
        if each_unit:
            group = np.repeat(np.arange(len(times)), counts.astype(int))
            within = np.arange(len(group)) + 1 - (np.cumsum(counts) - counts)[group]
            times, ranks = times[group], before[group] + within * steps[group]
        else:
            ranks = before + (counts + 1) / 2 * steps
        return times, (ranks - 0.3) / (self.units + 0.4)


def _flags(column: pd.Series) -> np.ndarray:
    words = column.astype(str).str.strip().str.casefold().str.replace(r"[.,]0+$", "", regex=True)
    flags = words.map(_FAILED)
    refuse_first(flags.isna(), column, "Give 1 for a failure, or 0 for a suspension.")
    return flags.to_numpy(float) == 1


def read_life_data(
    path: str | Path, columns: Mapping[str, str] | None = None, **reading: Any
) -> LifeData:
    """A table with the columns `time`, `failed` and, if rows are groups, `count`.

    `columns` gives your own header for any of these. The rest goes to the reader of tables.
    """
    from fdd.logs.table import find_column, read_table

    if unknown := set(columns or ()).difference(COLUMNS):
        raise InputError(f"'{min(unknown)}' is none of the columns: {', '.join(COLUMNS)}.")
    headers = dict(zip(COLUMNS, COLUMNS, strict=True)) | dict(columns or {})
    table = read_table(Path(path), text=[headers["failed"]], **{**READING, **reading})
    present, notes = list(table.rows), list(table.notes)
    if "count" not in (columns or ()) and "count" not in map(str.casefold, present):
        del headers["count"]
    if len(present) == len(headers) - 1 and "failed" not in (
        *map(str.casefold, present),
        *(columns or ()),
    ):
        del headers["failed"]
        notes.append("There is no column 'failed', so every unit counts as failed.")
    try:
        names = {
            key: find_column(header, present, f"the life data; --column {key}=HEADER names another")
            for key, header in headers.items()
        }
        if unused := [name for name in present if name not in names.values()]:
            notes.append(f"These columns were not used: {', '.join(unused[:12])}.")
        values = {key: table.rows[name] for key, name in names.items()}
        unit = "h" if values["time"].dtype.kind == "m" else table.units.get(names["time"], "")
        return LifeData(**values, unit=unit, notes=notes)
    except InputError as error:
        raise InputError(f"Cannot use {path}. {error}") from None
