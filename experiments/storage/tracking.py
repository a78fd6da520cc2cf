"""MLflow: a parent run for each comparison, and a child for each pipeline."""

import json
import logging
import os
import platform
import re
import shlex
import sqlite3
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

from filelock import FileLock

from experiments.storage.figures import FIGURES
from experiments.storage.files import staged
from experiments.storage.fingerprint import LIBRARIES, digest
from experiments.storage.models import Index, read_index, write_mlflow_model
from experiments.storage.owner import is_running, this_process

STORE, EXPERIMENT = "mlflow.db", "orcfdd"
_MODEL = "model"
# Without this, MLflow's pages take an experiment to be about language models.
_KIND = {"mlflow.experimentKind": "custom_model_development"}
_SQLITE = "sqlite:///"
_KEY, _WRITER, _PARENT = "orcfdd.key", "orcfdd.writer", "mlflow.parentRunId"
_ARTIFACTS = "mlruns"
_LONGEST_KEY, _DIGEST_LENGTH = 250, 12
_LONGEST_VALUE, _LONGEST_NAME, _LONGEST_DIGEST = 6000, 250, 32
_COMPLETE = ("FINISHED", "FAILED")  # A run in any other state may lack some of its content.
_LOCK_TIMEOUT = 300  # s


class TrackingError(RuntimeError):
    """MLflow could not take a run. The results on disk are whole."""


class Dataset(NamedTuple):
    """Rows that a run took. `use` is training or testing."""

    name: str
    digest: str
    source: str
    use: str
    description: str


@dataclass
class Run:
    """What to log. `texts` become artifacts, by file name. A store takes each `key` once.

    `curves` are metrics by step. `model` is a number in the models.json of the top run's `folder`.
    """

    name: str
    parameters: Mapping[str, Any]
    metrics: Mapping[str, float] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    files: Sequence[Path] = ()
    texts: Mapping[str, str] = field(default_factory=dict)
    failed: bool = False
    children: Sequence["Run"] = ()
    key: str = ""
    inputs: Sequence[Dataset] = ()
    curves: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    model: int | None = None
    folder: Path | None = None


def offline_environment() -> dict[str, str]:
    """Return settings that keep MLflow off the network, and quick to give up on a dead server."""
    defaults = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2", "MLFLOW_HTTP_REQUEST_TIMEOUT": "30"}
    defaults["MLFLOW_MODEL_CATALOG_URI"] = ""
    return defaults | dict(os.environ) | {"MLFLOW_DISABLE_TELEMETRY": "true"}


def tracking_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}{STORE}"


def without_password(text: str) -> str:
    return re.sub(r"(?<=://)[^/\s]*@", "", text)


def local_store(uri: str) -> Path | None:
    if not uri.startswith(_SQLITE):
        return None
    return Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0])).absolute()


def log_runs(experiment: str, runs: Sequence[Run], uri: str | None = None) -> list[str]:
    """Log runs with their children, and return their ids."""
    uri = uri or tracking_uri()
    if store := local_store(uri):
        follow_move(store)
    try:
        client, experiment_id = _open(uri, experiment)
        _close_abandoned(client, experiment_id, {run.key for run in runs})
        index_of = cache(read_index)
        return [
            _logged_before(client, experiment_id, run)
            or _log(client, experiment_id, run, None, index_of)
            for run in runs
        ]
    except Exception as error:  # MLflow passes on the errors of every database and HTTP library.
        raise TrackingError(without_password(_refusal(uri, error))) from error


def follow_move(store: Path) -> None:
    """Point a store whose folder was moved or copied at the artifacts that came with it.

    MLflow records absolute addresses, and has no call that changes them.
    """
    here = store.parent / _ARTIFACTS
    elsewhere = (
        "SELECT experiment_id, artifact_location FROM experiments "
        "WHERE artifact_location LIKE ? AND artifact_location != ?"
    )
    # If there is no store yet, or it is damaged or read-only, MLflow says what matters.
    with (
        suppress(sqlite3.Error, OSError),
        closing(sqlite3.connect(f"{store.as_uri()}?mode=rw", uri=True)) as database,
        database,
    ):
        found = database.execute(elsewhere, (f"file:%/{_ARTIFACTS}", here.as_uri())).fetchall()
        for experiment, old in found:
            runs = database.execute(
                "SELECT run_uuid FROM runs WHERE experiment_id = ?", (experiment,)
            )
            came_along = any((here / run_id).is_dir() for (run_id,) in runs.fetchall())
            if came_along or not Path(url2pathname(urlparse(old).path)).exists():
                for table, column in ("experiments", "artifact_location"), ("runs", "artifact_uri"):
                    database.execute(
                        f"UPDATE {table} SET {column} = replace({column}, ?, ?) "
                        "WHERE experiment_id = ?",
                        (old, here.as_uri(), experiment),
                    )


def _refusal(uri: str, error: Exception) -> str:
    if "out-of-date database schema" in str(error):
        return (
            f"The store at {uri} was made by another version of MLflow. If that was an older one, "
            f"copy the store, and migrate it with: mlflow db upgrade {shlex.quote(uri)}"
        )
    return (
        f"MLflow at {uri} did not take the run: {error!s:.300}\nCheck that store, its free space "
        "and MLFLOW_TRACKING_URI."
    )


def _logged_before(client: Any, experiment_id: str, run: Run) -> str | None:
    if not run.key.isalnum():
        return None
    found = client.search_runs([experiment_id], f"tags.`{_KEY}` = '{run.key}'")
    return next((item.info.run_id for item in found if item.info.status in _COMPLETE), None)


def _close_abandoned(client: Any, experiment_id: str, keys: set[str]) -> None:
    """End the runs that a killed command left open: this machine's, or else of these `keys`."""
    ours = f"attributes.status = 'RUNNING' AND tags.`{_WRITER}` != ''"
    found = client.search_runs([experiment_id], ours)
    own = {item.info.run_id for item in found if item.data.tags.get(_KEY) in keys}
    for item in found:
        running, parent = is_running(item.data.tags[_WRITER]), item.data.tags.get(_PARENT)
        if running is False or (running is None and own & {item.info.run_id, parent}):
            _end(client, item.info.run_id, "KILLED")


def _end(client: Any, run_id: str, status: str) -> None:
    # MLflow prints a server's links on standard output, which JSON needs for itself.
    with redirect_stdout(sys.stderr):
        client.set_terminated(run_id, status)


def _open(uri: str, experiment: str) -> tuple[Any, str]:
    os.environ.update(offline_environment())
    with _quiet():
        from mlflow import MlflowClient

        store = local_store(uri)
        if store is None:
            client = MlflowClient(uri)
            return client, _experiment(client, experiment, None)
        store.parent.mkdir(parents=True, exist_ok=True)
        # Two processes that create the tables at once crash.
        with FileLock(f"{store}.lock", timeout=_LOCK_TIMEOUT):
            if not store.exists():
                _create(store)
            # MLflow keeps a connection for each address, so a relative one outlives a chdir.
            client = MlflowClient(_address(store) + "".join(uri.partition("?")[1:]))
            return client, _experiment(client, experiment, (store.parent / _ARTIFACTS).as_uri())


def _address(store: Path) -> str:
    from sqlalchemy import URL

    return URL.create("sqlite", database=str(store)).render_as_string()


def _create(store: Path) -> None:
    """Elsewhere first: a store whose making was cut short could never be opened."""
    from mlflow import MlflowClient

    with (
        staged(store.parent) as folder,
        tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as at,
    ):
        MlflowClient(_address(Path(at, STORE))).get_experiment_by_name("Default")
        with (
            closing(sqlite3.connect(Path(at, STORE))) as made,
            closing(sqlite3.connect(folder / store.name)) as copy,
        ):
            made.backup(copy)


@contextmanager
def _quiet() -> Iterator[None]:
    logging.disable(logging.INFO)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _experiment(client: Any, name: str, artifacts: str | None) -> str:
    found = client.get_experiment_by_name(name)
    if found is not None and found.lifecycle_stage != "active":
        raise ValueError(f"the experiment '{name}' was deleted. Set tracking.experiment=NAME.")
    return str(found.experiment_id if found else client.create_experiment(name, artifacts, _KIND))


def _log(
    client: Any, experiment_id: str, run: Run, parent: str | None, index_of: Callable[[Path], Index]
) -> str:
    from mlflow.entities import Metric, Param

    tags = {**_versions(), **run.tags, _WRITER: this_process()}
    tags |= {name: value for name, value in ((_PARENT, parent), (_KEY, run.key)) if value}
    created = client.create_run(experiment_id, tags=tags, run_name=run.name[:_LONGEST_NAME])
    run_id = str(created.info.run_id)
    status = "KILLED"
    try:
        now = int(1000 * time.time())
        metrics = [Metric(key, value, now, 0) for key, value in _keyed(run.metrics).items()]
        for key, curve in run.curves.items():
            metrics += [Metric(key, value, now, step) for step, value in curve.items()]
        client.log_batch(
            run_id,
            metrics,
            [
                Param(key, str(value)[:_LONGEST_VALUE])
                for key, value in _keyed(run.parameters).items()
            ],
        )
        for path in run.files:
            client.log_artifact(run_id, str(path), FIGURES if _is_figure(path, run) else None)
        if run.inputs:
            client.log_inputs(run_id, list(map(_as_input, run.inputs)))
        if run.model is not None and run.folder is not None:
            with tempfile.TemporaryDirectory() as scratch:
                (target := Path(scratch, _MODEL)).mkdir()
                write_mlflow_model(run.folder, index_of(run.folder), run.model, target, run_id)
                client.log_artifacts(run_id, str(target), _MODEL)
        for name, text in run.texts.items():
            client.log_text(run_id, text, name)
        for child in run.children:
            _log(client, experiment_id, replace(child, folder=run.folder), run_id, index_of)
        status = "FAILED" if run.failed else "FINISHED"
    finally:
        _end(client, run_id, status)
    return run_id


def _is_figure(path: Path, run: Run) -> bool:
    return path.parent.name == FIGURES and path.parent != run.folder


def _as_input(dataset: Dataset) -> Any:
    from mlflow import entities

    rows = entities.Dataset(
        dataset.name[:_LONGEST_NAME],
        dataset.digest[:_LONGEST_DIGEST],
        source_type="code",
        source=json.dumps({"tags": {"source": dataset.source, "rows": dataset.description}}),
    )
    return entities.DatasetInput(rows, [entities.InputTag("mlflow.data.context", dataset.use)])


@cache
def _versions() -> dict[str, str]:
    found = {name: version(name) for name in ("orcfdd", "mlflow", *LIBRARIES)} | {
        "python": platform.python_version()
    }
    return {f"version.{name}": number for name, number in found.items()}


def _keyed(content: Mapping[str, Any]) -> dict[str, Any]:
    """Return nested keys joined by dots, in the characters and length that MLflow accepts."""
    flat: dict[str, Any] = {}
    for key, value in _leaves(content, ""):
        while _shortened(key) in flat:
            key += "_"
        flat[_shortened(key)] = value
    return flat


def _leaves(content: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in content.items():
        key = prefix + re.sub(r"[^\w. -]|\.\.+|^\.", "_", str(name))
        if isinstance(value, Mapping) and value:
            yield from _leaves(value, f"{key}.")
        else:
            yield key, value


def _shortened(key: str) -> str:
    if len(key) <= _LONGEST_KEY:
        return key
    return f"{key[: _LONGEST_KEY - _DIGEST_LENGTH - 1]}_{digest(key)[:_DIGEST_LENGTH]}"
