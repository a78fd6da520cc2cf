"""Daily verdicts on a fleet."""

from collections.abc import Sequence

import pandas as pd

from experiments.benchmark.fleet.entries import Entries, all_healthy, enter_all
from experiments.benchmark.fleet.outcomes import (
    FORECASTS,
    OR,
    SIZES,
    TRUTH,
    TRUTH_DATES,
    UNKNOWN,
)
from experiments.benchmark.fleet.records import as_fleet_study, entrants_of
from experiments.benchmark.fleet.summary import checksum
from experiments.benchmark.records import Study
from experiments.config.plan import Plan
from experiments.config.record import BASELINE
from experiments.report.progress import Progress
from experiments.tools.score.reading import as_text, check_keys, check_names, dates, require
from orcsim import InputError
from orcsim.datasets.campaign import HEALTHY
from orcsim.datasets.fleet.events import DAYS, HEALTHY_DAYS
from orcsim.datasets.fleet.member import VERSION
from orcsim.faults.catalogue import FAULTS
from orcsim.faults.sensors import SENSOR_FAULTS
from orcsim.quantities import CONDITIONS

TEXT = ("plant", "kind", "sensors", "event", "fault", "earlier_fault", "seed", *TRUTH_DATES)
_CHANGES = [f"{name}_change" for name in CONDITIONS]  # The tracker's, of one that is not logged.


def fleet_truth(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the truth, if it is of this version and as it was written."""
    require(rows, ["benchmark"], "rows of the truth")
    stated = str(rows["benchmark"].iloc[0])
    if not stated.startswith(f"fleet-v{VERSION}-"):
        raise InputError(f"This orcfdd scores fleet-v{VERSION}, and the truth is {stated:.40}.")
    require(rows, ["plant", "seed", "number", "mean_power"], "rows of the truth")
    truth = rows.reindex(columns=TRUTH)
    try:
        truth = truth.assign(**{name: dates(truth[name]) for name in TRUTH_DATES})
        truth = truth.astype({"seed": "int64", "number": int, "severity": float})
        spans = (truth["last_day"] - truth["first_day"]).dt.days + 1
        is_whole = checksum(truth) == stated and (spans == DAYS - HEALTHY_DAYS).all()
    except (ValueError, TypeError):
        is_whole = False
    if not is_whole:
        raise InputError("The truth has changed since it was written. Simulate the fleet again.")
    return truth.sort_values(["seed", "number"], ignore_index=True)


def fleet_verdicts(rows: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """Return the verdicts, if there is one for each plant and day, and each is a known name."""
    require(rows, ["plant", "date", "verdict"], "verdicts")
    verdicts = rows.filter(["plant", "date", "verdict", *SIZES, *FORECASTS])
    verdicts = verdicts.assign(
        plant=as_text(rows["plant"]),
        verdict=as_text(rows["verdict"]).str.replace(r"\s*\|\s*", OR, regex=True),
        **{name: dates(rows[name]) for name in ("date", *FORECASTS) if name in rows},
    )
    given, wanted = (
        table["plant"] + " on " + table["date"].dt.strftime("%Y-%m-%d").fillna("no date")
        for table in (verdicts, all_healthy(truth))
    )
    check_keys(given, wanted)
    alarms = verdicts["verdict"][verdicts["verdict"] != HEALTHY]
    if alarms.str.contains(HEALTHY).any():
        raise InputError("A group holds healthy. Give healthy alone, or faults alone.")
    names = [HEALTHY, UNKNOWN, *FAULTS, *SENSOR_FAULTS, *_CHANGES]
    check_names(alarms.str.split(OR, regex=False).explode(), dict.fromkeys(names))
    for name in verdicts.columns.intersection(SIZES):
        if verdicts[name].count() and not pd.api.types.is_numeric_dtype(verdicts[name]):
            raise InputError(f"The column {name} holds text. Give fractions: 30 % is 0.3.")
        verdicts[name] = verdicts[name].astype(float)
    if "severity" in verdicts and verdicts["severity"][alarms.index].median() > 1:
        raise InputError("Most severities are above 1. Give fractions: 30 % is 0.3.")
    return verdicts


def score_fleet(
    name: str,
    verdicts: pd.DataFrame,
    truth: pd.DataFrame,
    plans: Sequence[Plan],
    progress: Progress,
) -> Study:
    """Return the study of the plans' diagnosers on this fleet, with the verdicts beside them."""
    pipelines = {key: pipeline for key, (_, pipeline) in entrants_of(plans).items()}
    if name in pipelines:
        raise InputError(f"One of our diagnosers is named {name}. Give `name='my_{name}'`.")
    entries = Entries(truth, {BASELINE: all_healthy(truth)})
    if set(pipelines) != {BASELINE}:
        places = list(zip(truth["seed"].tolist(), truth["number"].tolist(), strict=True))
        ours = enter_all(pipelines, places, plans[0].settings, progress)
        if checksum(ours.truth) == checksum(truth):
            entries = ours
        else:
            entries.notes.append(
                f"Our diagnosers are left out: this orcfdd draws {checksum(ours.truth)} from the "
                f"seed, and not {checksum(truth)}."
            )
    entries.verdicts = {name: verdicts} | entries.verdicts
    return as_fleet_study(plans, entries)
