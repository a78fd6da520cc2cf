"""Table 3 of Castelletti et al. beside a re-enactment's, and their Figures 3, 4, 6, 7 and 8."""

import math
from dataclasses import dataclass

import pandas as pd

from experiments.papers.castelletti import charts
from experiments.papers.readings import page as readings
from experiments.papers.readings.survey import Survey
from experiments.report.dag import graph
from experiments.report.page import Cell, Grid, Notes, Page, Row, Section
from experiments.wording import listed, percent, shown
from fdd.causal import InterventionFinder
from fdd.causal.pipeline import Clusters
from orcsim import Plant
from orcsim.datasets.timeline import Episode
from orcsim.faults.catalogue import component_of
from orcsim.quantities import QUANTITIES

# Table 3: each variable's probability of intervention, and our sensor for it, if we have one.
PUBLISHED = {
    "p": (0.01, "p_ev_ex"),
    "Δp": (0.99, None),
    "α1": (0.99, "valve_wf"),
    "α2": (0.99, "valve_sf"),
    "α3": (0.89, "m_hf"),
    "T1": (0.34, "T_cf_su"),
    "T2": (0.0, None),
    "T3": (0.0, "T_cd_ex"),
    "T4": (0.03, None),
    "T5": (0.81, "T_sp_ex"),
    "T6": (0.05, "T_rec_ex"),
    "ξ1": (0.0, None),
    "ξ2": (0.46, None),
}
# The paper flags a variable from this probability on.
FLAGGED = 0.5
_METHODS = {"paper_pipeline": "Paper's pipeline", "default": "Our default"}
_FIGURES = {
    "found": "Histories in which it finds the component",
    "share_on_component": "Flagged sensors that lie in the component",
}
_FIGURE_3 = ("W_exp", "p_ev_ex", "T_hf_su", "T_cf_su")


@dataclass(frozen=True)
class Reenactment:
    """Daily means, their two periods, and what each step made of them."""

    plant: Plant
    fault: Episode
    days: pd.DataFrame
    regular: pd.DataFrame
    faulty: pd.DataFrame
    outlier_share: float
    clusters: Clusters
    best_days: pd.Series
    paper: InterventionFinder
    default: InterventionFinder


def table_three(study: Reenactment) -> pd.DataFrame:
    """Return the paper's variables, the default's first suspects and the filter's survivors."""
    paper, suspects = study.paper.target_probability_, study.default.suspects_
    rows = [(name, value, sensor) for name, (value, sensor) in PUBLISHED.items()]
    named = {sensor for _, _, sensor in rows}
    others = dict.fromkeys([*study.default.targets_[:5], *study.paper.ranking_])
    rows += [("", math.nan, sensor) for sensor in others if sensor not in named]
    table = pd.DataFrame(rows, columns=["variable", "published", "sensor"])
    table["sensor"] = table["sensor"].where(table["sensor"].isin(study.plant.sensors), "")
    ranks = {name: rank for rank, name in enumerate(suspects.index, 1)}
    return table.assign(
        component=[study.plant.sensors.get(name, "") for name in table["sensor"]],
        paper_pipeline=table["sensor"].map(paper),
        default=table["sensor"].map(suspects["probability"]),
        default_rank=table["sensor"].map(ranks),
    )


def paper_page(study: Reenactment, survey: Survey, histories: pd.DataFrame) -> Page:
    """Return the page. `histories` has the scores of each method on each case and seed."""
    found = histories.groupby("method")["found"].sum()
    answer = (
        "This is a re-enactment on simulated plants, as the paper's data are confidential. The "
        f"paper's pipeline finds the faulty component in {found['paper_pipeline']:.0f} of "
        f"{len(histories) // len(_METHODS)} histories, and our default in {found['default']:.0f}."
    )
    labels = {name: [words] for name, words in _FIGURES.items()}
    caption = (
        "In per cent: the paper's one history, and its pipeline on ours. The share of the flagged "
        "sensors is over the histories that have any."
    )
    table = readings.comparison(survey, "pipeline", ["Figure"], labels, caption, 0)
    curves = {name: (words, [name]) for name, words in _FIGURES.items()}
    return Page(
        "Castelletti et al.: a Bayesian DAG on simulated plants",
        answer,
        [_by_case(histories), table, Notes(readings.notes(survey))],
        [readings.section(survey, curves), *_one_history(study)],
    )


def _by_case(histories: pd.DataFrame) -> Grid:
    def cell(runs: pd.DataFrame) -> Cell:
        flags = f"({runs['flagged'].mean():.1f} flagged)"
        return Cell(f"{runs['found'].sum():.0f} of {len(runs)}", flags)

    rows: list[Row] = [
        [*case, *(cell(runs[runs["method"] == method]) for method in _METHODS)]
        for case, runs in histories.groupby(["plant", "fault"], sort=False)
    ]
    caption = (
        "Histories in which the first flagged sensor lies in the faulty component, and the mean "
        "number flagged. The paper's pipeline is the primary reading."
    )
    return Grid(["Plant", "Fault", *_METHODS.values()], rows, caption, labels=2, name="by_case")


def _one_history(study: Reenactment) -> list[Section]:
    sensors, paper, default = study.plant.sensors, study.paper, study.default
    component, onset = component_of(study.fault.fault, study.plant), study.faulty.index[0]

    def verdict(names: list[str]) -> str:
        right = sum(sensors[name] == component for name in names)
        return f"{listed(names)} ({right} of them on the {component})" if names else "nothing"

    finding = (
        f"One history in full, with running fences and {paper.chains} chains. With a "
        f"{study.fault.fault} of {percent(study.fault.severity)} from {onset:%B %Y}, the paper's "
        f"pipeline flags {verdict(paper.targets_)}. Our default flags {len(default.targets_)} "
        f"sensors, led by {verdict(default.targets_[:3])}."
    )
    kept, months = list(paper.target_probability_.index), study.best_days
    clusters = study.clusters
    notes = [
        "The plant, its weather and the size of the fault are ours, so only the pattern can be "
        "compared. The main oil flow m_hf stands for the valve α3.",
        f"The correlation filter keeps {len(kept)} of {len(sensors)} sensors, where the paper kept "
        "16 of 48. Our default sees them all, and never blames a condition.",
        *[f"The paper's pipeline: {note}" for note in paper.notes_],
    ]
    if not paper.chains_agree_:
        notes.append("Figure 8 joins the edges of chains that disagree, so it may hold cycles.")
    notes += [f"Our default: {note}" for note in default.notes_]
    preparation = (
        f"Shutdowns are dropped, then {percent(study.outlier_share, 1)} of the rows as outliers "
        f"(the paper: about 5 %), which leaves {len(study.regular)} regular and "
        f"{len(study.faulty)} faulty days. Outliers are judged by a day's running quartiles."
    )
    silhouette = clusters.scores["silhouette"][clusters.chosen]
    clustering = (
        f"The elbow is at {clusters.elbow} clusters. Near it, {clusters.chosen} have the best "
        f"silhouette, {silhouette:.2f}; the paper has 7 and 0.41."
    )
    units = {name: QUANTITIES[name].unit for name in sensors}
    traces = {}
    for name in dict.fromkeys([*_FIGURE_3, *default.targets_[:2]]):
        values, unit = shown(study.days[name], units[name])
        traces[f"{name} [{unit}]"] = values
    period = onset, study.faulty.index[-1]
    histories = charts.histories(pd.DataFrame(traces), period)
    correlations = charts.correlations(study.regular[kept], study.faulty[kept])
    return [
        Section("One history (Table 3)", [finding, _comparison(table_three(study)), Notes(notes)]),
        Section("Histories (Figure 3)", [preparation, histories]),
        Section("Best days (Figure 4)", [clustering, charts.monthly_counts(months, period)]),
        Section("Correlations (Figure 6)", [correlations]),
        Section("Edges (Figure 7)", [charts.edge_heat_map(paper.edge_probability_)]),
        Section("Graph (Figure 8)", [graph(paper.target_probability_, paper.edges_)]),
        Section(
            "Our default",
            [
                charts.suspects_grid(default.suspects_, units),
                "The graph among its first eight suspects:",
                graph(default.suspects_["probability"].head(8), default.edges_),
            ],
        ),
    ]


def _comparison(table: pd.DataFrame) -> Grid:
    def cell(probability: float, otherwise: str, aside: str = "") -> Cell:
        if math.isnan(probability):
            return Cell("", otherwise)
        return Cell(f"{probability:.2f}", aside, -probability if probability >= FLAGGED else 0)

    rows: list[Row] = [
        [
            row.variable,
            row.sensor or "none",
            row.component,
            cell(row.published, ""),
            cell(row.paper_pipeline, "filtered" if row.sensor else ""),
            cell(row.default, "not blamed" if row.sensor else "", f"(rank {row.default_rank:.0f})"),
        ]
        for row in table.itertuples()
    ]
    header = ["Variable", "Our sensor", "Component", "Table 3", "Paper's pipeline", "Our default"]
    caption = "Probability of intervention: as published for the real plant, and on our history."
    return Grid(header, rows, caption, labels=3, name="table_3")
