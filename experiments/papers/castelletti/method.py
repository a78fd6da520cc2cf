"""The paper's pipeline on a simulated history, under each reading, and our default beside it."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

import fdd
from experiments.papers.castelletti.page import Reenactment
from experiments.papers.readings.choices import Figures, Reading, grouped
from fdd.causal import ChainsDisagree, InterventionFinder, pipeline
from fdd.causal.posterior import selected
from orcsim.datasets.campaign import Campaign
from orcsim.datasets.history import History
from orcsim.datasets.timeline import Timeline
from orcsim.faults.catalogue import component_of
from orcsim.specs.base import Spec

# The paper clusters on the temperatures of source and sink, and on the flow.
_CLUSTERED = ["T_hf_su", "T_cf_su", "m_hf"]
_POWER = "W_exp"
# Tukey's far fences about a day's running quartiles drop spikes, and keep a fault's plateau.
_FENCE, _WINDOW_SECONDS, _FEWEST_WINDOW_ROWS = 3.0, 86_400, 12
_FALSE_DISCOVERY_RATES = {"half": None, "fdr": 0.05}


class Sampler(Spec):
    correlation_limit: float = Field(gt=0, le=1)
    iterations: int = Field(ge=100, le=1_000_000_000)
    a: float = Field(gt=0)
    b: float = Field(gt=0)
    w: float = Field(gt=0, lt=1)


class Days(NamedTuple):
    """Daily means: all, and those of each period."""

    every: pd.DataFrame
    regular: pd.DataFrame
    faulty: pd.DataFrame
    outlier_share: float


def _running_rows(campaign: Campaign, timeline: Timeline) -> pd.DataFrame:
    rows = pd.concat(block.readings for block in History(campaign, timeline))
    return pipeline.drop_shutdowns(rows.set_index("time"), _POWER)


def _days(rows: pd.DataFrame, timeline: Timeline, outliers: str) -> Days:
    if outliers == "running":
        window = max(round(_WINDOW_SECONDS / timeline.step), _FEWEST_WINDOW_ROWS)
        clean = pipeline.drop_outliers(rows, _FENCE, window)
    else:
        clean = pipeline.drop_outliers(rows)
    days = pipeline.daily_means(clean)
    onset, end = timeline.times(np.array(timeline.span(timeline.faults[0])))
    faulty = days[(days.index >= onset) & (days.index < end)]
    return Days(days, days[days.index < onset], faulty, 1 - len(clean) / len(rows))


def _fit_default(campaign: Campaign, days: Days) -> InterventionFinder:
    finder = InterventionFinder(list(campaign.plant.nominal_conditions), random_state=campaign.seed)
    with warnings.catch_warnings(action="ignore", category=ChainsDisagree):  # Its notes say so.
        return finder.fit(days.regular, days.faulty)


def _fit_paper(
    days: Days, sampler: Sampler, seed: int, prior: str, **options: Any
) -> InterventionFinder:
    kept = pipeline.correlation_filter(days.regular, sampler.correlation_limit)
    a = sampler.a if prior == "table_2" else 1 / max(len(kept), 1)
    finder = InterventionFinder(
        random_state=seed,
        method="paper",
        iterations=sampler.iterations,
        edge_prior=sampler.w,
        target_prior=(a, sampler.b),
        **options,
    )
    with warnings.catch_warnings(action="ignore", category=ChainsDisagree):
        return finder.fit(days.regular[kept], days.faulty[kept])


def reenact(campaign: Campaign, timeline: Timeline, sampler: Sampler) -> Reenactment:
    """Return every step on one history, with running fences and several chains."""
    days = _days(_running_rows(campaign, timeline), timeline, "running")
    default, paper = (
        _fit_default(campaign, days),
        _fit_paper(days, sampler, campaign.seed, "table_2"),
    )
    clusters = pipeline.cluster_conditions(
        days.every, _CLUSTERED, random_state=campaign.seed % 2**32
    )
    return Reenactment(
        plant=campaign.plant,
        fault=timeline.faults[0],
        days=days.every,
        regular=days.regular,
        faulty=days.faulty,
        outlier_share=days.outlier_share,
        clusters=clusters,
        best_days=pipeline.best_quartile_counts(days.every[_POWER], clusters.labels),
        paper=paper,
        default=default,
    )


def scores(seen: Sequence[Any], flagged: Sequence[Any], own: Sequence[str]) -> dict[str, float]:
    """Score the `flagged` sensors, likeliest first, against the faulty component's `own`."""
    right = [name in own for name in flagged]
    return {
        "found": float(any(right[:1])),
        "share_on_component": float(np.mean(right)) if right else np.nan,
        "flagged": len(flagged),
        "seen": float(any(name in own for name in seen)),
    }


def try_history(
    readings: Sequence[Reading],
    campaign: Campaign,
    timeline: Timeline,
    sampler: Sampler,
    with_default: bool,
) -> tuple[Figures, dict[str, float]]:
    """Return the scores of each reading on one history, and those of our default if wanted."""
    plant, rows, figures = campaign.plant, _running_rows(campaign, timeline), {}
    component = component_of(timeline.faults[0].fault, plant)
    own = [name for name, place in plant.sensors.items() if place == component]
    for alike in grouped(readings, "outliers", "prior"):
        days = _days(rows, timeline, alike[0]["outliers"])
        try:
            finder = _fit_paper(days, sampler, campaign.seed, alike[0]["prior"], chains=1)
            suspects = finder.suspects_["probability"]
        except fdd.InputError:  # The fences left too little of a period, so nothing is found.
            suspects = pd.Series(dtype=float)
        for reading in alike:
            flagged = suspects[selected(suspects, _FALSE_DISCOVERY_RATES[reading["selection"]])]
            figures[reading] = scores(suspects.index, flagged.index, own)
            figures[reading]["outlier_share"] = days.outlier_share
    if not with_default:
        return figures, {}
    default = _fit_default(campaign, _days(rows, timeline, "running"))
    return figures, scores(default.ranking_, default.targets_, own)
