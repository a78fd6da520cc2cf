"""From verdicts to the tidy table of scores, and from that to the leaderboard."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from experiments.benchmark.comparison import Comparison, Outcome
from experiments.benchmark.contest import SUSPECTS
from experiments.benchmark.task import Task
from experiments.wording import percent
from fdd.metrics import score_in_time, score_severities, score_verdicts
from fdd.runs import RUN

ENTRANT = ["task", "variant", "diagnoser", "features"]
RANKED_BY = "balanced_accuracy"


def identity(comparison: Comparison, outcome: Outcome) -> dict[str, str]:
    names = (comparison.task.name, comparison.plan.variant)
    return dict(
        zip(ENTRANT, (*names, outcome.entrant.diagnoser, outcome.entrant.features), strict=True)
    )


def all_predictions(comparisons: Sequence[Comparison]) -> pd.DataFrame:
    parts = [
        outcome.predictions.assign(**identity(comparison, outcome))
        for comparison in comparisons
        for outcome in comparison.finished
    ]
    table = pd.concat(parts, ignore_index=True)
    return table[[*ENTRANT, *table.columns.drop(ENTRANT)]]


def tidy_scores(comparisons: Sequence[Comparison]) -> pd.DataFrame:
    """One row for each entrant, severity, seed and metric. A table's rows have no severity."""
    records = []
    for comparison in comparisons:
        for outcome in comparison.finished:
            for (severity, seed), rows in _batches(outcome.predictions):
                key = identity(comparison, outcome) | {"severity": severity, "seed": seed}
                scores = _scores(rows, comparison.task)
                records += [key | {"metric": m, "value": value} for m, value in scores.items()]
    return pd.DataFrame(records)


def _batches(predictions: pd.DataFrame) -> Any:
    return predictions.groupby(["severity", "seed"], dropna=False)


def _scores(rows: pd.DataFrame, task: Task) -> dict[str, float]:
    healthy, truth, verdicts = task.context.healthy_label, rows["label"], rows["verdict"]
    if task.context.periods:
        return _scores_of_suspects(rows, task)
    scores = score_verdicts(truth, verdicts, healthy)
    if task.components:
        true, named = truth.replace(task.components), verdicts.replace(task.components)
        scores["component_accuracy"] = score_verdicts(true, named)[RANKED_BY]
    if task.context.time_order and healthy is not None:
        scores |= score_in_time(truth, verdicts, rows[RUN], healthy)
    if "estimate" in rows:
        sized = rows[truth == verdicts].dropna(subset=["severity", "estimate"])
        if len(sized):
            scores |= score_severities(*(sized[n] for n in ("severity", "estimate", "low", "high")))
    return scores


def _scores_of_suspects(rows: pd.DataFrame, task: Task) -> dict[str, float]:
    """A suspect, be it a sensor or a fault, is right if it lies in the faulty component."""
    healthy, truth = task.context.healthy_label, rows["label"]
    placed = rows[["verdict", *SUSPECTS]].replace(task.components)
    right = placed.eq(truth.replace(task.components), axis=0)
    scores = score_verdicts(truth, truth.where(right["verdict"], rows["verdict"]), healthy)
    hits = {"first_suspect": right[SUSPECTS[0]], "first_three": right[SUSPECTS].any(axis=1)}
    for metric, hit in hits.items():
        by_fault = hit[truth != healthy].groupby(truth).mean()
        scores |= {metric: by_fault.mean()} | by_fault.add_prefix(f"{metric}/").to_dict()
    return scores


def ceilings(comparisons: Sequence[Comparison]) -> pd.DataFrame:
    """The oracle's balanced accuracy for each variant, severity and seed, on so many rows."""
    records = [
        (item.task.name, item.plan.variant, *key, len(rows), _scores(rows, item.task)[RANKED_BY])
        for item in comparisons
        for part in item.ceiling
        for key, rows in _batches(part)
    ]
    return pd.DataFrame(records, columns=["task", "variant", "severity", "seed", "rows", RANKED_BY])


def leaks(comparison: Comparison, scores: pd.DataFrame) -> Iterator[str]:
    """A warning for each entrant that is above the ceiling by more than chance allows."""
    top = ceilings([comparison]).groupby("severity").agg({RANKED_BY: "mean", "rows": "sum"})
    own = scores[scores["variant"] == comparison.plan.variant]
    for (*_, name, features, severity), mean in over_seeds(own, RANKED_BY, ["severity"])[
        "mean"
    ].items():
        if severity in top.index:
            best, rows = top.loc[severity]
            if mean > best + 4 * math.sqrt(2 * best * (1 - best) / rows) + 2 / rows:
                yield (
                    f"{name} ({features}) beats the oracle at {percent(severity)} severity, "
                    "which no honest method can. Something leaks the labels to it."
                )


def over_seeds(scores: pd.DataFrame, metric: str, by: Sequence[str] = ()) -> pd.DataFrame:
    """Mean, standard deviation and range over the seeds, after averaging within each seed."""
    chosen, keys = scores[scores["metric"] == metric], [*ENTRANT, *by]
    per_seed = chosen.groupby([*keys, "seed"], dropna=False, sort=False)["value"].mean()
    return per_seed.groupby(keys, dropna=False, sort=False).agg(["mean", "std", "min", "max"])


def leaderboard(scores: pd.DataFrame) -> pd.DataFrame:
    """Entrants by their balanced accuracy over all severities, best first within each variant."""
    board = over_seeds(scores, RANKED_BY)[["mean", "std"]]
    board.columns = [RANKED_BY, f"{RANKED_BY}_sd"]
    for metric in ("false_alarm_rate", "missed_detection_rate"):
        board[metric] = over_seeds(scores, metric)["mean"]
    variants = pd.factorize(board.index.get_level_values("variant"))[0]
    ordered = board.assign(order=variants).sort_values(
        ["order", RANKED_BY], ascending=[True, False]
    )
    return ordered.drop(columns="order")
