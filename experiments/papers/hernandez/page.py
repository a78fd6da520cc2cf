"""Table 6 of Hernández et al. beside our readings of it, and their Figures 3 to 7 redrawn."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.papers.hernandez.claims import (
    CHOSEN,
    PICTURED,
    PUBLISHED,
    SCENARIOS,
    cell,
    cells,
    mean_weights,
    table_six,
)
from experiments.papers.hernandez.method import CLASSES, Outcome, Trial
from experiments.papers.readings import page as readings
from experiments.papers.readings.survey import Survey
from experiments.report.drawing import COLOURS, MARKERS, Picture
from experiments.report.page import Cell, Grid, Notes, Page, Row, Section
from experiments.wording import listed, percent, shown
from orcsim.quantities import QUANTITIES

_CHECKS = {
    "printed_parameters": "Paper's C and γ",
    "more_rows": "More training rows",
    "hybrid": "hybrid, same rows",
}
_RELIEFS = {"plain": "Relief", "relieff": "ReliefF"}


def summary_of(results: pd.DataFrame) -> pd.DataFrame:
    """Return the paper's accuracy, and the median and range of ours over the seeds."""
    rows = []
    for (scenario, severity), (right, tested) in PUBLISHED.items():
        own = results[(results["scenario"] == scenario) & (results["severity"] == severity)]
        ours = own.loc[own["method"] == "paper", "accuracy"]
        rows.append(
            {"scenario": scenario, "severity": severity, "paper": right / tested}
            | ours.agg(["median", "min", "max"]).to_dict()
            | {"seeds_reaching_paper": int((ours >= right / tested - 1e-9).sum())}
            | own.groupby("method")["accuracy"].median()[list(_CHECKS)].to_dict()
        )
    return pd.DataFrame(rows)


def paper_page(survey: Survey, summary: pd.DataFrame, first: Trial, unsolved: int) -> Page:
    """Return the page. `first` is the primary reading's plant on the first seed."""
    primary, seeds = survey.primary, len(survey.seeds)
    labels = {cell(n, severity): [str(n), percent(severity)] for n, severity in PUBLISHED}
    caption = f"Table 6: accuracy in per cent. Ours are medians over {seeds} seeds."
    table = readings.comparison(survey, "table_6", ["Scenario", "Severity"], labels, caption)
    notes = readings.notes(survey)
    if unsolved:
        notes.append(f"{unsolved} rows had no operating point, and were left out.")
    curves = {f"scenario_{n}": (f"Mean accuracy in scenario {n}", cells(n)) for n in SCENARIOS}
    outcomes = {scenario: first.outcome(primary, scenario) for scenario in SCENARIOS}
    sections = [
        readings.section(survey, curves),
        Section("Over the seeds, and by other methods", [_other_methods(summary, seeds)]),
    ]
    if outcomes[1].grid:
        sections.append(Section("Grid search (Figure 3)", [_grid_search(outcomes)]))
    sections += [
        Section("Predictions (Figures 4, 5 and 7)", [_predictions(outcomes)]),
        Section("Relief's weights (Figure 6)", [_weights(survey)]),
        Section("The three features (Table 5)", [_features(first.sets(primary["draws"])[0])]),
    ]
    title = "Hernández et al.: SVM and Relief on a simulated ORC"
    return Page(title, _answer(survey), [table, Notes(notes)], sections)


def _answer(survey: Survey) -> str:
    agreeing = {
        reading: [str(n) for n in SCENARIOS if table_six(n, runs).holds]
        for reading, runs in survey.runs.items()
    }
    primary, honest = survey.primary, survey.honest(survey.primary)

    def given(numbers: list[str]) -> str:
        if not numbers:
            return "no scenario"
        return f"{'scenario' if len(numbers) == 1 else 'scenarios'} {listed(numbers)}"

    answer = f"The primary reading reproduces {given(agreeing[primary])} of Table 6."
    if honest != primary:
        answer += f" It has a leak, and without that it reproduces {given(agreeing[honest])}."
    whole = sum(len(agreeing[reading]) == len(SCENARIOS) for reading in survey.readings)
    counts = Counter(number for reading in survey.readings for number in agreeing[reading])
    each = listed([f"{counts[str(n)]} give scenario {n}" for n in SCENARIOS])
    return (
        f"{answer} Of the {len(survey.readings)} readings tried, {each}. The whole table is "
        f"reproduced under {whole or 'none'}."
    )


def _other_methods(table: pd.DataFrame, seeds: int) -> Grid:
    rows: list[Row] = [
        [
            str(row["scenario"]),
            percent(row["severity"]),
            f"{100 * row['paper']:.1f}",
            Cell(f"{100 * row['median']:.1f}", f"({100 * row['min']:.0f}–{100 * row['max']:.0f})"),
            f"{row['seeds_reaching_paper']}/{seeds}",
            *(f"{100 * row[check]:.1f}" for check in _CHECKS),
        ]
        for row in table.to_dict("records")
    ]
    header = ["Scenario", "Severity", "Printed", "Primary", "Seeds as good", *_CHECKS.values()]
    caption = (
        "Accuracy in per cent: the primary reading's median (and range), and the medians of three "
        "methods that scale by the training rows alone. hybrid takes the conditions' effect off "
        "with the plant's own model."
    )
    return Grid(header, rows, caption, labels=2, name="other_methods")


def _grid_search(outcomes: Mapping[int, Outcome]) -> Picture:
    grids = {n: pd.Series(found.grid).rename_axis(["C", "gamma"]) for n, found in outcomes.items()}

    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, len(grids), sharey=True)
        for axes, (scenario, grid) in zip(panels, grids.items(), strict=True):
            table, found = grid.unstack(), outcomes[scenario]
            image = axes.pcolormesh(100 * table, vmin=0, vmax=100)
            chosen = table.columns.get_loc(found.gamma) + 0.5, table.index.get_loc(found.C) + 0.5
            axes.plot(*chosen, "*", color="white", mec="black", ms=12)
            axes.set_xticks(np.arange(table.shape[1]) + 0.5, [f"{g:g}" for g in table], rotation=45)
            axes.set_yticks(np.arange(len(table)) + 0.5, [f"{C:g}" for C in table.index])
            axes.set(title=f"Scenario {scenario}", xlabel="γ")
        panels[0].set_ylabel("C")
        figure.colorbar(image, ax=panels, label="Accuracy [%]", shrink=0.8)

    caption = "Cross-validated accuracy on the first seed's training rows. The star was chosen."
    data = pd.concat(grids, names=["scenario"]).reset_index(name="accuracy")
    return Picture("grid_search", caption, data, draw, (10, 3.4))


def _predictions(outcomes: Mapping[int, Outcome]) -> Picture:
    tests = {scenario: outcome.tests[PICTURED] for scenario, outcome in outcomes.items()}

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(tests), sharex=True)
        for axes, (scenario, (truth, verdicts)) in zip(panels, tests.items(), strict=True):
            axes.plot(truth, "o", mfc="none", color=COLOURS[0], label="True")
            axes.plot(verdicts, "x", color=COLOURS[1], label="Predicted")
            axes.set_yticks(range(len(CLASSES)), CLASSES)
            title = f"Scenario {scenario}: {np.sum(truth != verdicts)} of {len(truth)} wrong"
            axes.set(title=title, ylim=(-0.5, len(CLASSES) - 0.5))
        panels[-1].set_xlabel("Test row")
        figure.legend(handles=panels[0].lines, loc="outside right upper")

    parts = {
        n: pd.DataFrame({"label": np.take(CLASSES, truth), "verdict": np.take(CLASSES, verdicts)})
        for n, (truth, verdicts) in tests.items()
    }
    data = pd.concat(parts, names=["scenario", "row"]).reset_index()
    caption = "The primary reading's verdicts at 30 % severity, on the first seed."
    return Picture("predictions", caption, data, draw, (10, 5.6))


def _weights(survey: Survey) -> Picture:
    kinds = dict.fromkeys(reading["relief"] for reading in survey.readings)
    weights = pd.DataFrame(
        {_RELIEFS[k]: mean_weights(survey.runs[survey.primary.changed(relief=k)]) for k in kinds}
    )
    weights = weights.sort_values(weights.columns[0], ascending=False)

    def draw(figure: Figure) -> None:
        axes, thickness = figure.subplots(), 0.8 / weights.shape[1]
        for number, (kind, values) in enumerate(weights.items()):
            places = np.arange(len(weights)) - 0.4 + number * thickness
            axes.barh(places, values, thickness, align="edge", label=kind)
        names = [f"{name} *" if name in CHOSEN else name for name in weights.index]
        axes.set_yticks(range(len(weights)), names)
        axes.axvline(0, color="#555555", lw=0.8)
        axes.set(xlabel="Weight", ylim=(len(weights) - 0.3, -0.7))
        axes.grid(axis="x")
        axes.legend(loc="lower right")

    caption = (
        "The weights of scenario 2's features on the primary reading's training rows, as means "
        "over the seeds. A star marks the paper's three highest. A constant column weighs 0, and "
        "is not ranked."
    )
    return Picture("relief_weights", caption, weights.reset_index(names="column"), draw, (6.5, 5))


def _features(train: pd.DataFrame) -> Picture:
    data = train[["label", *CHOSEN]]
    *others, across = CHOSEN

    def axis(rows: pd.DataFrame, name: str) -> tuple[float, str]:
        values, unit = shown(rows[name], QUANTITIES[name].unit)
        return values, f"{name} [{unit}]"

    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, len(others))
        for axes, name in zip(panels, others, strict=True):
            for label, marker in zip(CLASSES, MARKERS, strict=False):
                rows = data[data["label"] == label]
                (x, x_title), (y, y_title) = axis(rows, across), axis(rows, name)
                axes.plot(x, y, marker, mfc="none", label=label)
            axes.set(xlabel=x_title, ylabel=y_title)
        figure.legend(handles=panels[0].lines, loc="outside right upper")

    caption = "The first seed's training rows, in the three features of scenario 3."
    return Picture("features", caption, data, draw, (10, 3.6))
