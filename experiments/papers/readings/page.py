"""The parts of a paper's page that show its readings."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.papers.readings.choices import Reading
from experiments.papers.readings.survey import Survey
from experiments.report.drawing import COLOURS, Picture
from experiments.report.page import Block, Cell, Grid, Row, Section

# In inches: a specification curve's upper panel, each line of its lower one, and its labels.
_CURVE, _LINE, _LABELS = 2.0, 0.17, 0.8
_PRINT_SCALE = 0.8
_GREY, _DARK_GREY = "#8c959f", "#555555"


def comparison(
    survey: Survey,
    name: str,
    header: Sequence[str],
    labels: Mapping[str, Sequence[str]],
    caption: str,
    digits: int = 1,
) -> Grid:
    """Return the printed table beside the primary and the closest reading, in per cent.

    `labels` gives each printed figure its first cells, under `header`.
    """
    primary, closest = survey.primary, survey.closest
    columns = {"Primary": survey.runs[primary]}
    if survey.honest(primary) != primary:
        columns["Primary, no leak"] = survey.runs[survey.honest(primary)]
    columns["Closest"] = survey.runs[closest]
    if closest != primary and closest in survey.fresh:
        columns["Closest, fresh seeds"] = survey.fresh[closest]
        if survey.honest(closest) != closest:
            columns["The same, no leak"] = survey.fresh[survey.honest(closest)]
    averages = [pd.Series(survey.paper.printed), *map(survey.averages, columns.values())]
    rows = [
        [*first, *(_per_cent(column[figure], digits) for column in averages)]
        for figure, first in labels.items()
    ]
    gaps = [_per_cent(survey.distance(runs), digits) for runs in columns.values()]
    blanks = [""] * len(header)  # The rest of the header's columns, and the printed figure's.
    rows.append(["Mean gap", *blanks, *gaps])
    return Grid([*header, "Printed", *columns], rows, caption, len(header), name)


def _per_cent(fraction: float, digits: int) -> str:
    return "nothing to count" if np.isnan(fraction) else f"{100 * fraction:.{digits}f}"


def notes(survey: Survey) -> list[str]:
    """Return which reading is primary, which is closest, and which choice matters most."""
    primary, closest, count = survey.primary, survey.closest, len(survey.readings)
    is_literal = all(primary[c.key] == c.most_literal for c in survey.paper.choices)
    origin = "the most literal one" if is_literal else "set by the overrides"
    lines = [f"The primary reading is {origin}: {primary}."]
    if closest == primary:
        lines.append(f"Of the {count} readings tried, none is closer to the printed table.")
    else:
        check = " The fresh seeds had no part in that search." if survey.seeds else ""
        lines.append(
            f"The closest reading was found by search among {count}, so it is weaker evidence. It "
            f"has {survey.described(closest)}.{check}"
        )
    options = {choice.key: choice.options for choice in survey.paper.choices}
    leaks = {
        f"{key}={value} is a leak: {options[key][value]}. "
        f"'No leak' has {options[key][honest[key]]}."
        for reading, honest in ((r, survey.honest(r)) for r in (primary, closest))
        for key, value in reading.departures(honest).items()
    }
    return [*lines, *sorted(leaks), most_influential(survey)]


def most_influential(survey: Survey) -> str:
    key, size = next(iter(survey.influence.items()))
    if size == 0:
        return "No choice that was tried moves the table."
    return (
        f"The choice that moves the result most is '{key}', by {100 * size:.1f} points on average."
    )


def section(survey: Survey, curves: Mapping[str, tuple[str, Sequence[str]]]) -> Section:
    """Return the open choices, and a curve for each name of `curves`.

    A curve has an axis's title, and the printed figures whose mean it shows.
    """
    blocks: list[Block] = [
        "A reading settles each thing that the text leaves open. readings.csv holds them all.",
        _choices(survey),
        *(specification_curve(survey, name, *curve) for name, curve in curves.items()),
    ]
    return Section("Readings", blocks)


def _choices(survey: Survey) -> Grid:
    choices = {choice.key: choice for choice in survey.paper.choices}
    rows: list[Row] = []
    for key, size in survey.influence.items():
        choice, tried = choices[key], dict.fromkeys(reading[key] for reading in survey.readings)
        values = "; ".join(f"{value}: {choice.options[value]}" for value in tried)
        literal = f"{choice.most_literal}. {choice.argument}"
        rows.append([key, choice.source, values, literal, Cell(f"{100 * size:.1f}")])
    caption = (
        "What the text leaves open. Each is a key of paper.readings. 'Moves' is the range, in "
        "points, that this choice alone gives a figure of the table: a mean over the figures and "
        "the other choices."
    )
    header = ["Choice", "The text", "Tried", "Most literal", "Moves"]
    return Grid(header, rows, caption, labels=4, name="choices")


def specification_curve(survey: Survey, name: str, title: str, figures: Sequence[str]) -> Picture:
    """Return every reading's result in rising order, above the choices that make it up."""

    def summary(reading: Reading) -> dict[str, object]:
        runs = survey.runs[reading][list(figures)].mean(axis=1)
        low, high = runs.quantile([0.25, 0.75])
        roles = {"primary": reading == survey.primary, "closest": reading == survey.closest}
        value = runs.agg(survey.paper.average)
        return dict(reading.pairs) | roles | {"value": value, "low": low, "high": high}

    printed = float(np.mean([survey.paper.printed[figure] for figure in figures]))
    data = pd.DataFrame(map(summary, survey.readings)).assign(printed=printed)
    data = data.sort_values("value", kind="stable", ignore_index=True)
    tried = {
        c.key: [value for value in c.options if value in set(data[c.key])]
        for c in survey.paper.choices
    }
    lower = _LINE * (sum(map(len, tried.values())) + 1)
    height = _CURVE + lower + _LABELS

    def draw(figure: Figure) -> None:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[_CURVE, lower])
        _draw_results(top, data, title)
        _draw_choices(bottom, data, tried)
        figure.legend(*top.get_legend_handles_labels(), loc="outside upper right", ncols=3)

    def draw_column(figure: Figure) -> None:
        figure.set_layout_engine("constrained")
        figure.set_figheight(_PRINT_SCALE * height)
        draw(figure)

    caption = (
        f"Specification curve. {title}, under each of the {len(data)} readings in rising order. "
        "The marks below say which choices make up each."
    )
    if survey.seeds:
        caption += (
            f" A dot is the {survey.paper.average} over the seeds, and a bar their quartiles."
        )
    return Picture(f"specification_curve_{name}", caption, data, draw, (9, height), draw_column)


def _draw_results(axes: Axes, data: pd.DataFrame, title: str) -> None:
    shown = 100 * data[["value", "low", "high", "printed"]]
    axes.vlines(data.index, shown["low"], shown["high"], _GREY, lw=0.6, alpha=0.6)
    axes.plot(shown["value"], ".", color=_DARK_GREY, ms=3)
    axes.axhline(shown["printed"].iloc[0], color="black", ls="--", lw=1, label="Printed")
    axes.plot(shown.loc[data["primary"], "value"], "o", color=COLOURS[0], label="Primary")
    look: dict[str, Any] = {"color": COLOURS[1], "mfc": "none", "ms": 7}
    axes.plot(shown.loc[data["closest"], "value"], "D", label="Closest to the table", **look)
    axes.set_ylabel("Per cent")
    axes.set_title(title, loc="right")  # In print it may be wider than the panel.
    axes.grid(axis="y")


def _draw_choices(axes: Axes, data: pd.DataFrame, tried: Mapping[str, Sequence[str]]) -> None:
    lines = [(key, value) for key, values in tried.items() for value in values]
    for line, (key, value) in enumerate(lines):
        axes.vlines(data.index[data[key] == value], line - 0.3, line + 0.3, _DARK_GREY, lw=0.9)
    for end in list(accumulate(map(len, tried.values())))[:-1]:
        axes.axhline(end - 0.5, color=_GREY, lw=0.4)
    for role, colour in (("primary", COLOURS[0]), ("closest", COLOURS[1])):
        axes.axvline(data.index[data[role]][0], color=colour, lw=2, alpha=0.4)
    axes.set_yticks(range(len(lines)), [f"{key}={value}" for key, value in lines])
    axes.set(xlabel="Readings", xticks=[], ylim=(len(lines) - 0.5, -0.5))
