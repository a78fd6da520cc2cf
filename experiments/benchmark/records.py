"""A finished study, as files and as MLflow runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.benchmark.comparison import Comparison, Outcome
from experiments.benchmark.scores import all_predictions, ceilings, identity
from experiments.files import CONFIG, staged, stamp, write_config, write_csv
from experiments.report.page import Page
from experiments.tracking import Run

FILES = ("report.html", "results.csv", "predictions.parquet", "ceiling.csv")


def recorded_config(comparison: Comparison) -> dict[str, Any]:
    """The configuration, less what this kind of task does not read."""
    task, unused = comparison.plan.settings.task, ["dataset"]
    if task.kind in ("table", "turbine") and not getattr(task, "simulated", None):
        unused += ["plant", "instruments", "properties"]
    config = {key: value for key, value in comparison.plan.config.items() if key not in unused}
    return config | {"data_hash": comparison.data_hash}


def write_study(
    out: Path,
    comparisons: Sequence[Comparison],
    scores: pd.DataFrame,
    page: Page,
    command: list[str],
) -> None:
    config = {"command": command} | recorded_config(comparisons[0])
    if len(comparisons) > 1:
        config["variants"] = {item.plan.variant: recorded_config(item) for item in comparisons}
    predictions = all_predictions(comparisons)
    predictions.attrs = stamp()
    with staged(out) as folder:
        write_config(folder, config)
        write_csv(scores, folder / "results.csv")
        write_csv(ceilings(comparisons), folder / "ceiling.csv")
        predictions.to_parquet(folder / "predictions.parquet", index=False)
        page.write(folder / "report.html")


def as_run(comparison: Comparison, scores: pd.DataFrame, out: Path) -> Run:
    config = recorded_config(comparison)
    shared = {
        key: value for key, value in config.items() if key not in ("diagnosers", "feature_sets")
    }
    children = [_child(comparison, outcome, scores, shared) for outcome in comparison.outcomes]
    best = max(child.metrics.get("balanced_accuracy", 0.0) for child in children)
    counts = {f"rows.{status}": float(count) for status, count in comparison.statuses.items()}
    return Run(
        name=f"{comparison.task.name} {comparison.plan.variant}".strip(),
        parameters=config,
        metrics={"best_balanced_accuracy": best} | counts,
        tags={"task": comparison.task.name, "data_hash": comparison.data_hash},
        files=[out / name for name in (CONFIG, *FILES)],
        failed=any(child.failed for child in children),
        children=children,
    )


def _child(
    comparison: Comparison, outcome: Outcome, scores: pd.DataFrame, shared: dict[str, Any]
) -> Run:
    entrant, key = outcome.entrant, identity(comparison, outcome)
    own = scores[(scores[list(key)] == pd.Series(key)).all(axis=1)]
    metrics = {"seconds": outcome.seconds}
    for metric, rows in own.groupby("metric"):
        name, per_seed = metric.replace("/", "."), rows.groupby("seed")["value"].mean()
        metrics[name] = per_seed.mean()
        if "/" not in metric:
            metrics |= {f"{name}_sd": per_seed.std()} if len(per_seed) > 1 else {}
            by_severity = rows.groupby("severity")["value"].mean()
            metrics |= {f"{name}_at_{s:g}": value for s, value in by_severity.items()}
    if outcome.state == "finished":
        texts = {"scores.json": own.to_json(orient="records", double_precision=15)}
    else:
        texts = {f"{outcome.state}.txt": outcome.traceback or outcome.reason}
    nodes = {"diagnoser": entrant.diagnoser_node, "features": list(entrant.feature_nodes)}
    return Run(
        name=entrant.diagnoser,
        parameters=shared
        | {"diagnoser": entrant.diagnoser, "features": entrant.features, "config": nodes},
        metrics=metrics,
        tags=key | {"outcome": outcome.state, "data_hash": comparison.data_hash},
        texts=texts,
        failed=outcome.state == "failed",
    )
