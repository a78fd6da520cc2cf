"""From verdicts to the tidy table of scores, and from that to the leaderboard."""

from collections.abc import Sequence

import pandas as pd

from experiments.benchmark.comparison import Comparison, Outcome
from fdd.metrics import score_verdicts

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
        healthy = comparison.task.context.healthy_label
        for outcome in comparison.finished:
            batches = outcome.predictions.groupby(["severity", "seed"], dropna=False)
            for (severity, seed), rows in batches:
                scores = score_verdicts(rows["label"], rows["verdict"], healthy)
                if components := comparison.task.components:
                    true, named = (rows[name].replace(components) for name in ("label", "verdict"))
                    scores["component_accuracy"] = score_verdicts(true, named)[RANKED_BY]
                key = identity(comparison, outcome) | {"severity": severity, "seed": seed}
                records += [key | {"metric": m, "value": value} for m, value in scores.items()]
    return pd.DataFrame(records)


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
