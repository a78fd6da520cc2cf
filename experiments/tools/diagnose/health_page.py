"""The report's picture of each component's health and each sensor's bias, and its faults' table."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.report.drawing import COLOURS, Picture, short
from experiments.report.page import Cell, Grid, Row
from experiments.tools.diagnose.amounts import amount
from experiments.tools.diagnose.outcome import Outcome
from experiments.tools.diagnose.story import Story
from experiments.tools.diagnose.time_axes import as_panel, with_dates
from experiments.wording import listed, percent
from fdd.columns import Array

# Half the height of a lane, in % or K, so that a steady level looks steady.
_REACH = {"component": 10, "condition": 50, "sensor": 3, "thermometer": 1.5}


def health_pictures(outcome: Outcome, story: Story) -> list[Picture]:
    """Return a picture of the causes that were found, if any were, and one of all the others."""
    health = story.tracked.health.sort_values("kind", kind="stable")
    named = {c.fault.removesuffix("_bias") for own in story.causes.values() for c in own}
    is_named = health["name"].isin(named)
    if not named:
        return [_lanes("health", health)]
    return [_panels(outcome, health[is_named]), _lanes("other_health", health[~is_named])]


def _panels(outcome: Outcome, data: pd.DataFrame) -> Picture:
    count = data["name"].nunique()

    def draw(figure: Figure) -> None:
        panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
        for axes, (name, own) in zip(panels, data.groupby("name", sort=False), strict=True):
            title, unit, _, levels = _shown(own)
            _band(axes, own, levels, 0)
            as_panel(axes, f"{title} [{unit}]")
            _events(axes, outcome, name, own)
        with_dates(panels[0])
        pairs = [axes.get_legend_handles_labels() for axes in panels]
        handles = {text: each for pair in pairs for each, text in zip(*pair, strict=True)}
        if handles:
            figure.legend(handles.values(), handles, loc="outside upper center", ncols=5)

    caption = "Each fault's severity, or sensor's bias, by the plant model. The band holds 90 %."
    return Picture("health", caption, data, draw, (11, 0.8 + 2.1 * count))


def _lanes(name: str, data: pd.DataFrame) -> Picture:
    """Many causes on two axes, which are drawn far sooner than a panel for each."""
    parts = [part for _, part in data.groupby(data["kind"] == "sensor")]

    def draw(figure: Figure) -> None:
        for axes, part in zip(figure.subplots(1, 2), parts, strict=False):
            titles = []
            for lane, (_, own) in enumerate(part.groupby("name", sort=False)):
                title, unit, reach, levels = _shown(own)
                _band(axes, own, np.clip(levels / reach, -1, 1) / 2, -lane)
                titles.append(f"{title}, ±{reach:g} {unit}")
            axes.set_yticks(-np.arange(len(titles)), titles, fontsize=8)
            axes.set_ylim(0.5 - len(titles), 0.5)
            axes.grid(visible=False)
            with_dates(axes)

    caption = (
        "The components and sensors in which no fault was found, each about its own zero. A lane "
        "spans the range beside its name, and the band holds 90 %."
    )
    lanes = max(part["name"].nunique() for part in parts)
    return Picture(name, caption, data, draw, (11, 0.8 + 0.3 * lanes))


def _shown(own: pd.DataFrame) -> tuple[str, str, float, Array]:
    """A cause's title, unit and reach, and its severity with the band's ends in that unit."""
    first, levels = own.iloc[0], own[["severity", "low", "high"]].to_numpy().T
    if first["kind"] != "sensor":
        title = first["name"] + (" change" if first["kind"] == "condition" else "")
        return title, "%", _REACH[first["kind"]], 100 * levels
    title = f"{short(first['column'], 24)} bias"
    if not first["name"].startswith("T_"):
        return title, "%", _REACH["sensor"], 100 * levels
    kelvins = 5 / 9 if "F" in str(first["unit"]) else 1
    typical = kelvins * (own["bias"] / own["severity"]).median()
    return title, "K", _REACH["thermometer"], typical * levels


def _band(axes: Axes, own: pd.DataFrame, levels: Array, zero: float) -> None:
    times, (level, low, high) = pd.DatetimeIndex(own["time"]).tz_localize(None), zero + levels
    axes.fill_between(times, low, high, color=COLOURS[0], alpha=0.25, lw=0)
    axes.plot(times, level, color=COLOURS[0], lw=1.1)
    axes.plot(times[[0, -1]], [zero, zero], color="black", lw=0.5, ls="--")


def _events(axes: Axes, outcome: Outcome, name: str, own: pd.DataFrame) -> None:
    for event in outcome.findings.events:
        if event.fault in (name, f"{name}_bias"):
            text, colour = ("Sudden fault", 1) if event.kind == "fault" else ("Recovery", 2)
            axes.axvline(event.time.tz_localize(None), color=COLOURS[colour], lw=1.2, label=text)
    forecast = outcome.forecast
    if not (forecast and forecast["fault"] == name and forecast["time"]) or forecast["reached"]:
        return
    first, now = pd.DatetimeIndex(own["time"]).tz_localize(None)[[0, -1]]
    when = [forecast[key] or forecast["time"] for key in ("time", "earliest", "latest")]
    date, earliest, latest = (pd.Timestamp(text).tz_localize(None) for text in when)
    if date - now <= now - first:
        level, end = 100 * np.array([own["severity"].iloc[-1], forecast["severity"]])
        line = pd.DatetimeIndex([now, date]), [level, end]
        axes.plot(*line, ":", color=COLOURS[3], label="Forecast")
        ends = pd.DatetimeIndex([earliest, min(latest, now + (now - first))])
        axes.plot(ends, [end, end], "|-", color=COLOURS[3])
        axes.set_ylim(top=max(axes.get_ylim()[1], 1.1 * end))


def fault_grid(outcome: Outcome) -> list[Grid]:
    """Return a table of the main period's faults, if it has any."""
    main, rows = outcome.findings.main, list[Row]()
    for cause in outcome.causes(main) if main else ():
        severity = Cell(
            percent(cause.severity, 1), f"{100 * cause.low:.1f} to {100 * cause.high:.1f}"
        )
        size = amount(cause.power_loss_kw, "kW", figures=2) if cause.kind == "component" else ""
        costs = Cell(percent(cause.power_loss, 1), size), percent(cause.ua_loss, 1)
        names = cause.fault, f"{cause.since:%Y-%m-%d}", listed(cause.alternatives) or "–"
        rows.append([*names, severity, *costs])
    header = ["Fault", "Since", "Or else", "Severity", "Net power lost", "UA lost"]
    caption = "The faults at the period's end, and their costs at the usual conditions."
    return [Grid(header, rows, caption, labels=3)] if rows else []
