"""Axes of time that are quick to lay out. Most of a figure's cost is in its axes and ticks."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import MaxNLocator

from experiments.tools.diagnose.amounts import amount
from fdd.columns import Array, Index

_MOST_DOTS = 1500
_FILLED = 0.85  # Of its lane, the share that a strip takes.


class _DateLocator(AutoDateLocator):
    """Remembers its ticks, which a layout asks for hundreds of times."""

    def __init__(self) -> None:
        super().__init__(minticks=3, maxticks=8)
        self._ticks = cache(lambda *_: AutoDateLocator.__call__(self))

    def __call__(self) -> Any:
        assert self.axis is not None
        return self._ticks(*self.axis.get_view_interval())

    def __reduce__(self) -> Any:
        return type(self), (), {"axis": self.axis}


def with_dates(axes: Axes) -> None:
    locator = _DateLocator()
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def as_panel(axes: Axes, title: str) -> None:
    """Give a panel its title and a few plain ticks."""
    axes.set_title(title, loc="left", fontsize=10, y=1)  # With `y`, its place is not searched for.
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 8))


def days(times: Any) -> Array:
    """Return the times of the log's own clock, as matplotlib counts them."""
    return np.asarray(date2num(pd.DatetimeIndex(times).tz_localize(None).to_numpy()))


def some_rows(count: int) -> Index:
    """Return as many rows as a panel can show. Evenly spaced ones could all be at noon."""
    chosen = np.random.default_rng(0).permutation(count)[:_MOST_DOTS]
    return np.sort(chosen)


class Strip(NamedTuple):
    """One of several series on the same axes, in a lane that spans `low` to `high`."""

    title: str
    lane: int
    low: float
    high: float

    def heights(self, values: Any) -> Array:
        middle, span = (self.low + self.high) / 2, self.high - self.low
        return _FILLED * (np.asarray(values, float) - middle) / (span or 1) - self.lane


def name_strips(axes: Axes, strips: Sequence[Strip], lanes: int) -> None:
    names = [
        f"{strip.title}\n{amount(strip.low, figures=4)} to {amount(strip.high, figures=4)}"
        for strip in strips
    ]
    axes.set_yticks([-strip.lane for strip in strips], names, fontsize=8)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(0.5 - lanes, 0.5)
    edges = [0.5 - strip.lane for strip in strips]
    axes.hlines(edges, 0, 1, "#d0d5da", transform=axes.get_yaxis_transform(), lw=0.5)
    with_dates(axes)
