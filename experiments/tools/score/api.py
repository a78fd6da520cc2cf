"""`experiments.score`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from experiments.benchmark.records import Study
from experiments.config.plan import make_plans
from experiments.report.progress import Progress, as_progress
from experiments.tools.inputs import File, files_among, recorded, several
from experiments.tools.score import fleet, labelled
from experiments.tools.score.reading import read_rows
from experiments.tools.simulate.for_others import TRUTH
from orcsim import InputError

# The keys that an override may set. The others are fixed by the data set.
_OVERRIDABLE = ("diagnoser", "engine", "cache", "tracking")


def score(
    verdicts: File | pd.DataFrame,
    truth: File,
    overrides: Sequence[str] = (),
    *,
    name: str | None = None,
    cache: bool = False,
    progress: bool | Progress = False,
) -> Study:
    """Score verdicts that another program made on one of our data sets, and rank them beside ours.

    Parameters
    ----------
    verdicts : path or DataFrame
        For a fleet: `plant`, `date` and `verdict`. For labelled rows: `verdict`, in the rows' order
        or with their `row` numbers.
    truth : path
        As `simulate` wrote it, with ``dataset=fleet``, ``dataset=task`` or ``dataset=unlabelled``.
    overrides : list of str, optional
        Hydra overrides that choose our diagnosers and the engine. By default the task's diagnosers
        run; ``"diagnoser=majority"`` runs the baseline alone.
    name : str, optional
        The verdicts' name on the leaderboard. By default, their file's.
    cache : bool
        Keep our diagnosers' finished work on disk, and reuse it.
    progress : bool
        Show progress on standard error.

    Returns
    -------
    Study
        As `run` returns it. `compare` takes its saved folder.

    Raises
    ------
    InputError
        If a row is missing, repeated or unknown, or a verdict is no name of ours.

    Examples
    --------
    >>> import experiments, pandas as pd, tempfile
    >>> small = ["dataset.rows=5", "dataset.severities=0.1", "task.test.rows=1"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = experiments.simulate(["dataset=unlabelled", *small], out=f"{folder}/rows.csv")
    ...     mine = pd.DataFrame({"verdict": ["pump_efficiency"] * 20})
    ...     study = score(mine, f"{folder}/rows.truth.csv", ["diagnoser=majority"])
    >>> study.leaderboard["balanced_accuracy"].tolist()
    [0.25, 0.25]
    """
    path, overrides = Path(truth).expanduser(), several(overrides)
    path = path / TRUTH if (path / TRUTH).is_file() else path
    for item in overrides:
        if not item.lstrip("+").startswith(_OVERRIDABLE):
            raise InputError(f"The data set fixes all but the diagnosers. Leave {item} out.")
    if not cache and not any(item.startswith("cache.") for item in overrides):
        overrides.append("cache.enabled=false")
    files = files_among(verdicts)
    name = name or (files[0].stem if files else "yours")
    given, rows = read_rows(verdicts), read_rows(path, [*fleet.TEXT, "benchmark", "label"])
    # More threads would change the last digits of the fluid tables, which workers inherit.
    with threadpool_limits(1):
        if "plant" in rows:
            rows = fleet.fleet_truth(rows)
            given = fleet.fleet_verdicts(given, rows)
            size = [f"task.plants={len(rows)}", f"seed={rows['seed'].iloc[0]}"]
            plans = make_plans(["task=fleet", *size, *overrides])
            study = fleet.score_fleet(name, given, rows, plans, as_progress(progress))
        else:
            study = labelled.score_rows(name, given, rows, path, overrides, as_progress(progress))
    scored = {"name": name, "verdicts": recorded(verdicts), "truth": str(path)}
    return replace(study, config={**study.config, "scored": scored}, inputs=[*files, path])
