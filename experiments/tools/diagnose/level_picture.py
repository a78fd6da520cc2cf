"""The picture that opens a diagnosis: the levels through time, with their events."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.report.drawing import COLOURS, Picture, short
from experiments.tools.diagnose.amounts import converted
from experiments.tools.diagnose.outcome import Outcome
from experiments.tools.diagnose.time_axes import Strip, as_panel, days, name_strips, with_dates
from fdd.columns import Array

_GAP = 5  # Usual steps between blocks, beyond which the line is broken.
_STEADY = 1.5  # A steady level must look steady, so its scale spans so many limits to each side.
_ONE_COLUMN = 4  # Strips.
_CAPTION = (
    "A level is what the sensor would read if the conditions always had their mean. Its band "
    "holds 90 %."
)


def label(outcome: Outcome, name: str, most: int = 50) -> str:
    unit = converted(0.0, outcome.units.get(name, ""))[1]
    return short(name, most) + (f" [{short(unit, 15)}]" if unit else "")


def level_picture(outcome: Outcome, names: Sequence[str]) -> Picture:
    """Return a panel for each sensor, with the forecast and a time line of what was set apart."""
    found, tables = outcome.findings, _tables(outcome, names)
    lanes = {
        "Stopped": found.cleaned.stops,
        "At the limit": outcome.spans_of(found.at_limit),
        "Derated": outcome.spans_of(found.derated),
        "Not judged": found.unjudged,
    }
    lanes = {name: spans for name, spans in lanes.items() if spans}
    heights = [1.9] * len(names)
    if lanes:
        heights.append(0.2 * len(lanes))

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
        for axes, (name, table) in zip(panels.flat, tables.items(), strict=False):
            _level(axes, table)
            for period in found.periods:
                edges = days([period.start, period.end])
                look: dict[str, Any] = {"alpha": 0.07, "lw": 0, "zorder": 0}
                axes.axvspan(*edges, color=COLOURS[1], label="Faulty period", **look)
            for text, colour, times in _events(outcome, name):
                through = axes.get_xaxis_transform()
                axes.vlines(times, 0, 1, colour, transform=through, lw=1.2, label=text)
            low, high = _range(outcome, name, table)
            axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
            as_panel(axes, label(outcome, name))
            if name == found.power:
                _forecast(axes, outcome, table)
        if lanes:
            line = panels[-1, 0]
            for lane, spans in enumerate(lanes.values()):
                starts, ends = (days(list(each)) for each in zip(*spans, strict=True))
                bars = list(zip(starts, ends - starts, strict=True))
                line.broken_barh(bars, (lane - 0.3, 0.6), color=COLOURS[6], lw=0.4)
            line.set_yticks(range(len(lanes)), list(lanes), fontsize=8)
        with_dates(panels[0, 0])
        _legend(figure)

    return Picture("level", _CAPTION, _tidy(tables), draw, (11, 0.9 + sum(heights)))


def level_strips(outcome: Outcome, names: Sequence[str]) -> Picture:
    """Return the levels of many sensors, each in a strip."""
    tables, columns = _tables(outcome, names), 1 if len(names) <= _ONE_COLUMN else 2
    lanes = -(-len(names) // columns)

    def draw(figure: Figure) -> None:
        for column, axes in enumerate(figure.subplots(1, columns, squeeze=False).flat):
            strips = []
            for lane, name in enumerate(names[column * lanes :][:lanes]):
                strip = Strip(label(outcome, name, 24), lane, *_range(outcome, name, tables[name]))
                _level(axes, tables[name].apply(strip.heights))
                for text, colour, times in _events(outcome, name):
                    axes.vlines(times, -lane - 0.5, -lane + 0.5, colour, lw=1, label=text)
                strips.append(strip)
            name_strips(axes, strips, lanes)
        _legend(figure)

    caption = f"{_CAPTION} A strip spans the range beside its name."
    return Picture("other_levels", caption, _tidy(tables), draw, (11, 0.9 + 0.75 * lanes))


def _tables(outcome: Outcome, names: Sequence[str]) -> dict[str, pd.DataFrame]:
    return {n: converted(outcome.findings.levels[n], outcome.units.get(n, ""))[0] for n in names}


def _tidy(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["sensor", "time"]).reset_index()


def _legend(figure: Figure) -> None:
    pairs = [axes.get_legend_handles_labels() for axes in figure.axes]
    handles = {text: each for pair in pairs for each, text in zip(*pair, strict=True)}
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=7)


def _level(axes: Axes, table: pd.DataFrame) -> None:
    steps = table.index.diff()
    breaks = table.index[steps > _GAP * steps.median()] - steps.median()
    broken = table.reindex(table.index.union(breaks))
    times = days(broken.index)
    axes.fill_between(times, broken["low"], broken["high"], color=COLOURS[0], alpha=0.25, lw=0)
    axes.plot(times, broken["level"].to_numpy(), color=COLOURS[0], lw=1.2, label="Level")
    axes.plot(times[[0, -1]], [table["clean"].iloc[0]] * 2, "k--", lw=0.8, label="Clean")


def _events(outcome: Outcome, name: str) -> Iterator[tuple[str, str, Array]]:
    """The label, colour and times of each kind of the sensor's events."""
    own = [event for event in outcome.findings.events if name in event.changes]
    for text, colour, is_fault in (("Sudden fault", 1, True), ("Recovery", 2, False)):
        if times := [event.time for event in own if (event.kind == "fault") == is_fault]:
            yield text, COLOURS[colour], days(times)


def _range(outcome: Outcome, name: str, table: pd.DataFrame) -> tuple[float, float]:
    limit, unit = outcome.findings.limits[name], outcome.units.get(name, "")
    clean, reach = table["clean"].iloc[0], _STEADY * converted(limit, unit, is_difference=True)[0]
    return min(table["low"].min(), clean - reach), max(table["high"].max(), clean + reach)


def _forecast(axes: Axes, outcome: Outcome, table: pd.DataFrame) -> None:
    forecast = outcome.forecast
    if not (forecast and forecast["time"]) or forecast["reached"] or outcome.story:
        return
    first, now = days(table.index[[0, -1]])
    when = [forecast[key] or forecast["time"] for key in ("time", "earliest", "latest")]
    date, earliest, latest = days([pd.Timestamp(text).tz_localize(None) for text in when])
    if date - now > now - first:
        return
    level, end = table["level"].iloc[-1], table["clean"].iloc[0] * (1 - forecast["loss_limit"])
    axes.plot([now, date], [level, end], ":", color=COLOURS[3], label="Forecast")
    latest = min(latest, now + (now - first))
    axes.plot([earliest, latest], [end, end], "|-", color=COLOURS[3])
    low, high = axes.get_ylim()
    margin = 0.05 * (high - low)
    axes.set_ylim(np.minimum(low, end - margin), np.maximum(high, end + margin))
