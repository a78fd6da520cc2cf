"""A verdict for each row of a labelled task, or of a data set whose labels were kept apart."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow.parquet

from experiments.benchmark.comparison import compare_all, prepare
from experiments.benchmark.pages.study import cautions, study_page
from experiments.benchmark.records import Study, as_study
from experiments.benchmark.scores import tidy_scores
from experiments.benchmark.tasks.base import Rows, Split
from experiments.benchmark.tasks.simulated import Simulation
from experiments.config.library import MACHINE_KEYS
from experiments.config.plan import Plan, make_plans
from experiments.config.settings import Settings, TaskDataset, as_list
from experiments.report.page import Notes
from experiments.report.progress import Progress, silent
from experiments.tools.score.reading import as_text, check_keys, check_names, require
from experiments.tools.simulate.files import MANIFEST
from experiments.tools.simulate.for_others import OF_ROWS, shuffled_tests, task_checksum
from experiments.tools.simulate.steps import content_of
from fdd.columns import UNKNOWN, Labels
from orcsim import InputError
from orcsim.faults.catalogue import FAULTS
from orcsim.solver.status import OPERATING
from orcsim.specs.bounded_files import read_json
from orcsim.specs.resources import CONF_DIR

_MAX_ROWS = 5_000_000


def row_verdicts(rows: pd.DataFrame, labels: pd.Series) -> Labels:
    """Return the verdicts in the truth's order. Their `row` counts from 1, or from 0."""
    require(rows, ["verdict"], "verdicts")
    if "row" in rows:
        numbers = pd.to_numeric(rows["row"], errors="coerce")
        first = 0 if numbers.min() == 0 and numbers.max() < len(labels) else 1
        given = numbers.map("{:.15g}".format).where(numbers.notna(), as_text(rows["row"]))
        wanted = pd.Series(range(first, first + len(labels))).astype(str)
        check_keys("row " + given, "row " + wanted)
        rows = rows.iloc[np.argsort(numbers.to_numpy())]
    elif len(rows) != len(labels):
        raise InputError(
            f"There are {len(rows)} verdicts for {len(labels)} rows, so some are missing or "
            "repeated. Give one for each row, in order, or add a column row that counts from 1."
        )
    verdicts = as_text(rows["verdict"])
    check_names(verdicts, dict.fromkeys([*labels.unique(), UNKNOWN, *FAULTS]))
    return np.asarray(verdicts, object)


def _record(truth: Path) -> dict[str, Any]:
    """Return what was written with the truth, of how its rows were made."""
    record = None
    sidecar = truth / MANIFEST if truth.is_dir() else truth.with_name(f"{truth.name}.meta.json")
    if sidecar.is_file():
        record = read_json(sidecar)
    else:
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads(pyarrow.parquet.read_schema(truth).metadata[b"orcfdd"])
    if not isinstance(record, dict) or not isinstance(record.get("config"), dict):
        raise InputError(
            f"Nothing says how the rows of {truth} were made. Keep {sidecar.name} beside it, as "
            "'orcfdd simulate' wrote them."
        )
    if not isinstance(record["config"].get("task"), dict):
        raise InputError(
            f"{truth} is of a history, which has no training rows. For logs through time, "
            "simulate dataset=fleet."
        )
    return record


def _plan(
    record: Mapping[str, Any], overrides: Sequence[str], estimators: Mapping[str, Any]
) -> Plan:
    """Return the plan that made the rows. A record may choose among shipped diagnosers alone."""
    stored: dict[str, Any] = {key: record["config"].get(key) for key in OF_ROWS}
    stored["seed"] = record.get("seed")
    shipped = {path.stem for path in CONF_DIR.glob("diagnoser/*.yaml")}
    names = [str(n) for n in as_list(stored["task"].get("diagnosers")) if str(n) in shipped]
    if names and not any(item.startswith("diagnoser=") for item in overrides):
        overrides = [f"diagnoser=[{','.join(names)}]", *overrides]
    (plan,) = make_plans(overrides, estimators=estimators)
    machine = {key: plan.config[key] for key in MACHINE_KEYS}
    settings = Settings.parse(machine | stored)
    if not isinstance(settings.dataset, TaskDataset):  # Its rows are of one seed's plant file.
        stored["task"] = stored["task"] | {"seeds": 1, "real": None}
        settings = Settings.parse(machine | stored)
    name = str(record.get("task", "unlabelled"))
    return replace(plan, task=name, config=plan.config | stored, settings=settings)


def _row_hashes(readings: pd.DataFrame) -> Any:
    """Return what tells one test row from every other: its number, and its readings."""
    return pd.util.hash_pandas_object(readings.astype("float32")).to_numpy()


@dataclass(repr=False)
class Submitted:
    """Stands in for another program, and gives each row the verdict that it gave."""

    verdicts: pd.Series

    def fit(self, X: pd.DataFrame, y: Any) -> Self:
        return self

    def predict(self, X: pd.DataFrame) -> Labels:
        return np.asarray(self.verdicts.loc[_row_hashes(X)], object)

    def __repr__(self) -> str:
        return f"Verdicts from a file ({pd.util.hash_pandas_object(self.verdicts).sum():x})"


class _OnDataset(Simulation):
    """A task's training rows, with a data set's rows as the tests."""

    def __init__(self, plan: Plan, test: Rows) -> None:
        super().__init__(plan.task, plan.settings, plan.settings.simulated_task)
        self._test, self.has_oracle = test, False
        trained = self.description.partition("; tested on")[0]
        self.description = f"{trained}; tested on the {len(test.labels)} rows of a data set."

    def recipe(self, number: int) -> object:
        return super().recipe(number), self.settings.dataset

    def split(self, number: int) -> Split:
        split = super().split(number)
        return replace(split, test=self._test.filled_from(split.train), oracle=None)


def _task_and_rows(plan: Plan) -> tuple[Simulation, pd.DataFrame]:
    """Return the task, and its test rows in the file's order. An unsolved one has no readings."""
    if isinstance(plan.settings.dataset, TaskDataset):
        task = Simulation(plan.task, plan.settings, plan.settings.simulated_task)
        return task, shuffled_tests(list(task.splits())).assign(status="ok")
    with content_of(plan, silent) as content:
        # As in a task, a healthy row has the severity of the rows that it was drawn with.
        blocks = [
            readings.join(truth).assign(severity=truth["severity"].max())
            for readings, truth, _ in content.blocks(0)
        ]
    rows = pd.concat(blocks, ignore_index=True).replace([np.inf, -np.inf], np.nan)
    solved = rows[rows["status"].isin(OPERATING)]
    readings = solved.drop(columns=["status", "label", "severity"])
    test = Rows(readings, solved["label"].to_numpy(object), solved["severity"].to_numpy())
    return _OnDataset(plan, test), rows


def score_rows(
    name: str,
    given: pd.DataFrame,
    truth: pd.DataFrame,
    path: Path,
    overrides: Sequence[str],
    progress: Progress,
) -> Study:
    """Return the study of the task's diagnosers on these rows, with the verdicts beside them."""
    require(truth, ["label"], "rows of the truth")
    if len(truth) > _MAX_ROWS:
        raise InputError(f"The truth has over {_MAX_ROWS} rows, the limit. Simulate fewer.")
    record, labels = _record(path), as_text(truth["label"])
    verdicts = row_verdicts(given, labels)
    task, rows = _task_and_rows(_plan(record, overrides, {}))
    benchmark = task_checksum(rows.drop(columns="status"))
    if list(rows["label"]) != list(labels) or record.get("benchmark", benchmark) != benchmark:
        raise InputError(
            f"{path} is not what this orcfdd draws from its seed: the file or the simulator has "
            "changed. Simulate the data set again, or score it with the orcfdd that wrote it."
        )
    is_solved = rows["status"].isin(OPERATING).to_numpy()
    readings = rows[task.context.sensors][is_solved]
    if isinstance(task, _OnDataset):
        readings = task.split(0).test.readings[task.context.sensors]
    submitted = Submitted(pd.Series(verdicts[is_solved], _row_hashes(readings)))
    plan = _plan(record, overrides, {name: submitted})
    comparison = prepare(plan, task)
    with progress(task.split_count * len(comparison.finished)) as step:
        work = compare_all([comparison], step)
    scores, notes = tidy_scores([comparison]), [f"The benchmark is {benchmark}."]
    page = study_page([comparison], scores)
    page = replace(page, summary=[*page.summary, Notes(notes)])
    study = as_study([comparison], scores, page, [*cautions([comparison]), *notes], work)
    return replace(study, content={**study.content, "benchmark": benchmark})
