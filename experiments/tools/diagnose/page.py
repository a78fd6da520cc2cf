"""The page of ``orcfdd diagnose``: the verdict, the evidence, and how the file was read."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from experiments.report.dag import graph
from experiments.report.drawing import COLOURS, Picture, short
from experiments.report.page import Block, Cell, Grid, Notes, Page, Row, Section
from experiments.tools.diagnose.amounts import amount, converted, difference, reading
from experiments.tools.diagnose.health_page import fault_grid, health_pictures
from experiments.tools.diagnose.level_picture import label, level_picture, level_strips
from experiments.tools.diagnose.outcome import Outcome
from experiments.tools.diagnose.time_axes import (
    Strip,
    as_panel,
    days,
    name_strips,
    some_rows,
    with_dates,
)
from experiments.tools.diagnose.verdict import answer, details, most_cleaned, notable, relative
from experiments.tools.inspect.page import extent, reading_blocks
from experiments.wording import listed, moment, percent
from fdd.columns import Array
from fdd.monitor import Findings, Period
from fdd.monitor.periods import SLOW

_MOST_PANELS, _MOST_SUSPECTS, _MOST_LEVELS, _MOST_EVENTS = 3, 8, 24, 60
_FAULTY, _UNJUDGED = (COLOURS[1], 0.09), (COLOURS[6], 0.16)


def diagnosis_page(outcome: Outcome, title: str) -> Page:
    found, main = outcome.findings, outcome.findings.main
    shown = _shown_sensors(outcome)
    summary: list[Block] = [level_picture(outcome, shown)] if shown else []
    sections = []
    if outcome.story:
        opening, *rest = health_pictures(outcome, outcome.story)
        sections += [Section("Levels", summary), *(Section("Other health", [p]) for p in rest)]
        summary = [opening, *fault_grid(outcome)]
    summary.append(Notes(list(details(outcome))))
    if main:
        summary.append(_suspects(outcome, main))
    if len(found.losses) > 1:
        sections.append(Section("Energy lost", [_losses(outcome)]))
    if history := [*_events(outcome), *_trends(outcome)]:
        sections.append(Section("Events", history))
    modelled = outcome.components if outcome.story else ()  # Their health is drawn already.
    if others := [n for n in found.levels if n not in (*shown, *modelled)][:_MOST_LEVELS]:
        sections.append(Section("Other levels", [level_strips(outcome, others)]))
    if shown:
        sections.append(Section("Expected against measured", [_comparison(outcome)]))
    if main and main.suspects["probability"].notna().any():
        # More sensors than these make a tangle, and are of no interest.
        drawn = graph(main.suspects["probability"][:_MOST_SUSPECTS], main.edges)
        sections.append(Section("Which sensor follows which", [drawn, _CAUTION]))
    if found.condition_columns:
        sections.append(Section("Conditions", [_conditions(outcome)]))
    if not (found.is_brief or outcome.story):
        sections.append(Section("What would have shown", [_limits(outcome)]))
    if found.notes:
        sections.append(Section("What was set aside", [Notes(found.notes)]))
    blocks = [extent(outcome.log), *reading_blocks(outcome.log)]
    sections.append(Section("How the file was read", blocks))
    return Page(f"Diagnosis of {title}", answer(outcome), summary, sections)


_CAUTION = (
    "Go by the order of the suspects, and not by their number: a large fault moves many sensors. "
    "A faulty instrument looks like a fault of the part that it measures, so check it first."
)


def _suspects(outcome: Outcome, period: Period) -> Grid:
    rows: list[Row] = []
    for name, row in period.suspects.head(_MOST_SUSPECTS).iterrows():
        unit, share = outcome.units.get(name, ""), relative(outcome, period, name)
        aside = "" if math.isnan(share) else f"{100 * share:+.1f} %"
        change, chance = Cell(difference(row["change"], unit, "+"), aside), Cell("–")
        if pd.notna(probability := row["probability"]):
            chance = Cell(f"{probability:.2f}", shade=-probability if row["flagged"] else 0)
        expected = reading(row["expected"], unit)
        rows.append([short(name, 60), expected, change, chance, f"{row['effect']:,.2f}"])
    caption = (
        f"Suspects from {moment(period.start)}, by rank. The probability is that the sensor's own "
        "behaviour changed, and the effect is how far, beside its usual scatter."
    )
    return Grid(["Sensor", "Expected", "Change", "Probability", "Effect"], rows, caption)


def _shown_sensors(outcome: Outcome) -> list[str]:
    """The power if it tells of health, then the first suspects, or else the least steady."""
    found = outcome.findings
    names = [None if found.losses.empty else found.power, most_cleaned(outcome)]
    if main := found.main:
        names += notable(outcome, main)[:1]
        names += [
            name for p in found.periods if p.kind != "decline" for name in p.suspects.index[:1]
        ]
    else:
        ranges = {n: np.ptp(table["level"]) / found.limits[n] for n, table in found.levels.items()}
        names += sorted(ranges, key=ranges.__getitem__)[-1:]
    return [name for name in dict.fromkeys(names) if name and name in found.levels][:_MOST_PANELS]


def _losses(outcome: Outcome) -> Grid:
    found = outcome.findings
    size, unit = outcome.in_kwh(1.0, found.power), "kWh"
    if size is None:
        size, unit = 1.0, "power × h"
    elif size * found.losses["energy"].abs().max() >= 1e4:
        size, unit = size / 1e3, "MWh"
    rows: list[Row] = []
    for cause, row in found.losses.iterrows():
        lost, low, high = (amount(size * row[key]) for key in ("energy", "low", "high"))
        name = str(cause).replace("_", " ").capitalize()
        rows.append([name, f"{row['hours']:,.0f}", lost, f"{low} to {high}"])
    stopped = sum((end - start).total_seconds() for start, end in found.cleaned.stops) / 3600
    caption = (
        "Against the clean plant at the same conditions. Each row of the log counts once, and none "
        f"stands for another. Stops ({stopped:,.0f} h), gaps and rows that were not judged are in "
        "no figure."
    )
    return Grid(["Cause", "Hours", f"Lost [{unit}]", "90 % interval"], rows, caption)


def _events(outcome: Outcome) -> list[Grid]:
    rows: list[Row] = []
    for event in outcome.findings.events[-_MOST_EVENTS:]:
        changes = [
            f"{short(name, 40)} {difference(change, outcome.units.get(name, ''), '+', 2)}"
            for name, change in event.changes.items()
        ]
        restored = "–" if event.restored is None else percent(event.restored, 0)
        what = event.kind.capitalize() + (f": {event.fault}" if event.fault else "")
        rows.append([moment(event.time), what, listed(changes, 3), restored])
    caption = (
        "Sudden faults and recoveries. A recovery from a slow decline is called a cleaning, and "
        "any other a repair. One in a stop or a gap is dated at its end."
    )
    return [Grid(["When", "What", "Jumps", "Restored"], rows, caption, labels=3)] if rows else []


def _trends(outcome: Outcome) -> list[Grid]:
    trends, rows = outcome.findings.trends, list[Row]()
    trends = trends[trends["ongoing"].astype(bool) | trends["sensor"].isin(_shown_sensors(outcome))]
    for trend in trends[:_MOST_EVENTS].itertuples():
        unit, rates = (
            outcome.units.get(trend.sensor, ""),
            (trend.rate_per_day, trend.low, trend.high),
        )
        rate, low, high = (difference(30 * each, unit, "+", 2) for each in rates)
        when = f"{trend.start:%Y-%m-%d} to {trend.end:%Y-%m-%d}"
        rows.append([short(trend.sensor, 60), when, rate, f"{low} to {high}"])
    header = ["Sensor", "When", "In 30 days", "90 % interval"]
    return [Grid(header, rows, "Slow declines.", labels=2)] if rows else []


def _comparison(outcome: Outcome) -> Picture:
    found = outcome.findings
    names, rows = _shown_sensors(outcome), some_rows(len(found.expected))
    times = days(found.expected.index[rows])

    def draw(figure: Figure) -> None:
        panels = figure.subplots(max(len(names), 1), 2, sharex=True, squeeze=False)
        for (left, right), name in zip(panels, names, strict=False):
            unit = outcome.units.get(name, "")
            measured = converted(found.cleaned.table[name], unit)[0]
            expected = converted(found.expected[name].where(found.judged), unit)[0]
            _dots(left, times, expected.iloc[rows], COLOURS[4], "Expected")
            _dots(left, times, measured.iloc[rows], COLOURS[0], "Measured")
            _dots(right, times, (measured - expected).iloc[rows], COLOURS[0])
            limit = converted(found.limits[name], unit, is_difference=True)[0]
            if np.isfinite(limit):
                _frame(right, measured - expected, 1.3 * limit)
                for level, style in ((0, "-"), (limit, ":"), (-limit, ":")):
                    right.axhline(level, color="black", lw=0.7, ls=style)
            as_panel(left, label(outcome, name))
            as_panel(right, "Measured less expected")
        _finish(figure, list(panels.flat), found)

    caption = (
        "The expectation is what the clean plant reads under the same conditions. A lasting "
        "shift beyond the dotted lines shows without a plant model. The most extreme differences "
        "are off the scale, and of a long log only a sample is drawn."
    )
    data = pd.concat(
        [found.cleaned.table[names], found.expected[names].add_suffix(" expected")], axis=1
    )
    size = 11, 0.8 + 1.9 * max(len(names), 1)
    return Picture(
        "expected_and_measured", caption, data.reset_index(allow_duplicates=True), draw, size
    )


def _conditions(outcome: Outcome) -> Picture:
    found = outcome.findings
    names, rows = found.condition_columns[:8], some_rows(len(found.expected))
    times, is_judged = days(found.expected.index[rows]), found.judged[rows]

    def draw(figure: Figure) -> None:
        axes, strips = figure.subplots(), []
        for lane, name in enumerate(names):
            values = converted(found.cleaned.table[name].iloc[rows], outcome.units.get(name, ""))[0]
            strips.append(Strip(label(outcome, name, 24), lane, values.min(), values.max()))
            heights = strips[-1].heights(values)
            _dots(axes, times, np.where(is_judged, heights, np.nan), COLOURS[0], "Judged")
            _dots(axes, times, np.where(is_judged, np.nan, heights), COLOURS[3], "Not judged")
        name_strips(axes, strips, len(names))
        _finish(figure, [axes], found)

    caption = (
        "Weather and load. Their effect is removed, and they are never blamed. A strip spans the "
        "range beside its name."
    )
    data = found.cleaned.table[names].reset_index(allow_duplicates=True)
    return Picture("conditions", caption, data, draw, (11, 0.9 + 0.9 * len(names)))


def _limits(outcome: Outcome) -> Grid:
    rows = []
    for name, limit in outcome.findings.limits.items():
        shift = difference(limit, outcome.units.get(name, "")) if limit > 0 else "too few readings"
        rows.append([short(name, 60), shift])
    caption = (
        f"The least sudden shift of each sensor that is reported. A slow one must be {SLOW} times "
        "as large, unless a recovery undoes it. `threshold` scales them."
    )
    return Grid(["Sensor", "Shift"], rows, caption)


def _dots(axes: Axes, times: Array, values: ArrayLike, colour: str, text: str = "") -> None:
    size = 2.2 if len(times) > 500 else 3.5
    look: dict[str, Any] = {"ms": size, "mew": 0, "color": colour, "rasterized": True}
    axes.plot(times, np.asarray(values), ".", label=text, **look)


def _frame(axes: Axes, values: pd.Series, least: float) -> None:
    steady = values.dropna().rolling(5, min_periods=1, center=True).median()
    low, high = np.fmin(steady.min(), -least), np.fmax(steady.max(), least)
    axes.set_ylim(low - 0.15 * (high - low), high + 0.15 * (high - low))


def _finish(figure: Figure, panels: Sequence[Axes], found: Findings) -> None:
    """Shade the periods, and add the dates and one legend."""
    kinds = {
        "Faulty": ([(period.start, period.end) for period in found.periods], _FAULTY),
        "Cannot tell": (found.unjudged, _UNJUDGED),
    }
    handles = panels[0].get_legend_handles_labels()[0][:2]
    for text, (spans, (colour, alpha)) in kinds.items():
        if spans:
            handles.append(Patch(color=colour, alpha=alpha, label=text))
            bars = [(start, end - start) for start, end in map(days, map(list, spans))]
            for axes in panels:
                look: dict[str, Any] = {"color": colour, "alpha": alpha, "lw": 0, "zorder": 0}
                axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), **look)
    with_dates(panels[0])
    for axes in panels[-2:]:
        axes.tick_params(labelbottom=True)
    figure.legend(handles=handles, loc="outside upper center", ncols=4, markerscale=5)
