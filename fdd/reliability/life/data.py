"""Life data: the ages at which units failed, or were last seen working."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.columns import amounts, hours_in, refuse_first
from fdd.reliability.life.flags import outcomes
from fdd.reliability.life.turnbull import shares_failed

_MAX_UNITS = 10**12


class LifeData:
    """The ages at which units failed, or were last seen working.

    Equal rows are joined. They are held by time, with failures before suspensions at equal times.

    Parameters
    ----------
    time : array_like
        Each row's age, in `unit`.
    failed : array_like
        1 for a failure, or 0 for a suspension.
    count : array_like
        The number of units in each row.
    unit : str
        Of the ages, such as "h" or "cycles".
    notes : list of str
        What was assumed while reading them.
    after : array_like, optional
        For a failure found at `time`, the age at which the unit last worked: 0 if it is left-
        censored, and NaN or `time` if its age is exact.

    Examples
    --------
    >>> LifeData([1000, 2000, 2000], [1, 1, 0], [2, 3, 45], after=[0, 1000, 2000]).failures
    5
    """

    def __init__(
        self,
        time: ArrayLike,
        failed: ArrayLike = 1,
        count: ArrayLike = 1,
        unit: str = "",
        notes: Sequence[str] = (),
        *,
        after: ArrayLike | None = None,
    ) -> None:
        try:
            arrays = np.broadcast_arrays(
                np.ravel(time), failed, count, np.nan if after is None else after
            )
            table = pd.DataFrame(
                dict(zip(("time", "failed", "count", "after"), arrays, strict=True))
            )
        except ValueError:
            raise InputError("time, failed and count differ in length. Give one a row.") from None
        times, counts = amounts(table["time"]), amounts(table["count"])
        flags, since = _flags(table["failed"]), times
        if after is not None:
            given = amounts(table["after"], allow_blank=True)
            since = np.where(flags & ~np.isnan(given), given, times)
        refuse_first(since > times, table["after"], "That is later than its time: correct it.")
        refuse_first(counts % 1 > 0, table["count"], "Give a whole number of units.")
        refuse_first(
            (times == 0) & flags & (counts > 0),
            table["time"],
            "No Weibull law fails at age 0: give the true age, or remove the row.",
        )
        if counts.sum() > _MAX_UNITS:
            raise InputError(f"It counts more than {_MAX_UNITS:.0e} units, the limit.")
        keys, group = np.unique(
            np.column_stack([times, ~flags, since]), axis=0, return_inverse=True
        )
        totals = np.bincount(group.ravel(), counts, len(keys))
        self.time, self.failed = keys[totals > 0, 0], keys[totals > 0, 1] == 0
        self.count, self.after = totals[totals > 0], keys[totals > 0, 2]
        self.unit, self.notes = unit, list(notes)

    @property
    def units(self) -> int:
        """The number of units, failed or not.

        Examples
        --------
        >>> data = LifeData([10, 30, 40], failed=[1, 1, 0], unit="days")
        >>> data.units
        3
        """
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        """The number of units that failed.

        Examples
        --------
        >>> data = LifeData([10, 30, 40], failed=[1, 1, 0], unit="days")
        >>> data.failures
        2
        """
        return int(self.count[self.failed].sum())

    @property
    def inexact_failures(self) -> int:
        """The number of failures that are left- or interval-censored.

        Examples
        --------
        >>> LifeData([10, 30], after=[0, 30]).inexact_failures
        1
        """
        return int(self.count[self.after < self.time].sum())

    def in_hours(self) -> "LifeData":
        """Return the same lives in hours. Ages with no unit are taken as hours.

        Returns
        -------
        LifeData

        Examples
        --------
        >>> data = LifeData([10, 30, 40], failed=[1, 1, 0], unit="days")
        >>> data.in_hours().time.tolist()
        [240.0, 720.0, 960.0]
        """
        time, after = (ages * hours_in(self.unit) for ages in (self.time, self.after))
        return LifeData(time, self.failed, self.count, "h", self.notes, after=after)

    def plotting_positions(self, each_unit: bool = True) -> tuple[Array, Array]:
        """Return the points of the probability plot.

        Parameters
        ----------
        each_unit : bool
            If false, failures at one age give one point, at their middle rank.

        Returns
        -------
        ages : ndarray
            In the data's unit.
        shares : ndarray
            Median ranks, by Johnson's adjustment and Benard's formula; or Turnbull's estimate, if
            any failure's age is inexact.

        Examples
        --------
        >>> data = LifeData([10, 30, 40], failed=[1, 1, 0], unit="days")
        >>> data.plotting_positions()[1].round(3).tolist()
        [0.206, 0.5]
        """
        if self.inexact_failures:
            return shares_failed(self.after, self.time, self.failed, self.count)
        at_risk = np.cumsum(self.count[::-1])[::-1][self.failed]
        times, counts, places = self.time[self.failed], self.count[self.failed], self.units + 1
        # Each failure takes an equal share of the ranks that are left.
        remaining = places * np.cumprod(np.r_[1, 1 - counts / (at_risk + 1)])[:-1]
        steps, before = remaining / (at_risk + 1), places - remaining
        if each_unit:
            group = np.repeat(np.arange(len(times)), counts.astype(int))
            within = np.arange(len(group)) + 1 - (np.cumsum(counts) - counts)[group]
            times, ranks = times[group], before[group] + within * steps[group]
        else:
            ranks = before + (counts + 1) / 2 * steps
        return times, (ranks - 0.3) / (self.units + 0.4)


def _flags(column: pd.Series) -> np.ndarray:
    if column.dtype.kind in "bif":
        refuse_first(~column.isin([0, 1]), column, "Give 1 for a failure, or 0 for a suspension.")
        return column.to_numpy(bool)
    kinds = outcomes(column, "failed")
    refuse_first(np.isin(kinds, ["left", "interval"]), column, "Give 1, and its age `after`.")
    return kinds == "failed"
