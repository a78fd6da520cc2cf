"""MLflow: a parent run for each comparison, and a child for each entrant."""

import logging
import os
import platform
import re
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock

STORE = "mlflow.db"
_LIBRARIES = (
    "orcfdd",
    "CoolProp",
    "numpy",
    "scipy",
    "pandas",
    "scikit-learn",
    "skrebate",
    "mlflow",
)
_SQLITE = "sqlite:///"


class TrackingError(RuntimeError):
    """MLflow could not take a run. The results on disk are whole."""


@dataclass
class Run:
    """What to log. `texts` become artifacts, by file name."""

    name: str
    parameters: Mapping[str, Any]
    metrics: Mapping[str, float] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    files: Sequence[Path] = ()
    texts: Mapping[str, str] = field(default_factory=dict)
    failed: bool = False
    children: Sequence["Run"] = ()


def offline_environment() -> dict[str, str]:
    """Settings that keep MLflow off the network, and quick to give up on a dead server."""
    defaults = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2", "MLFLOW_MODEL_CATALOG_URI": ""}
    return defaults | dict(os.environ) | {"MLFLOW_DISABLE_TELEMETRY": "true"}


def tracking_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}{STORE}"


def without_password(text: str) -> str:
    return re.sub(r"(?<=://)[^/\s]*@", "", text)


def local_store(uri: str) -> Path | None:
    return Path(uri.removeprefix(_SQLITE)).absolute() if uri.startswith(_SQLITE) else None


def log_runs(experiment: str, runs: Sequence[Run]) -> list[str]:
    """Log runs with their children, and return their ids."""
    uri = tracking_uri()
    try:
        client, experiment_id = _open(uri, experiment)
        return [_log(client, experiment_id, run, parent=None) for run in runs]
    except Exception as error:  # MLflow passes on the errors of every database and HTTP library.
        raise TrackingError(
            without_password(
                f"MLflow at {uri} did not take the run: {error!s:.300}\nCheck that store and "
                "MLFLOW_TRACKING_URI, or set tracking.enabled=false."
            )
        ) from error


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
        with FileLock(f"{store}.lock", timeout=300):
            client = MlflowClient(uri)
            return client, _experiment(client, experiment, (store.parent / "mlruns").as_uri())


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
    return str(found.experiment_id if found else client.create_experiment(name, artifacts))


def _log(client: Any, experiment_id: str, run: Run, parent: str | None) -> str:
    from mlflow.entities import Metric, Param

    tags = {f"version.{name}": version(name) for name in _LIBRARIES}
    tags |= {"version.python": platform.python_version(), **run.tags}
    tags |= {"mlflow.parentRunId": parent} if parent else {}
    run_id = str(client.create_run(experiment_id, tags=tags, run_name=run.name).info.run_id)
    status = "FAILED"
    try:
        now = int(1000 * time.time())
        client.log_batch(
            run_id,
            [Metric(key, value, now, 0) for key, value in _keyed(run.metrics).items()],
            [Param(key, str(value)[:6000]) for key, value in _keyed(run.parameters).items()],
        )
        for path in run.files:
            client.log_artifact(run_id, str(path))
        with tempfile.TemporaryDirectory() as folder:
            for name, text in run.texts.items():
                (Path(folder) / name).write_text(text, "utf-8")
            client.log_artifacts(run_id, folder)
        for child in run.children:
            _log(client, experiment_id, child, run_id)
        status = "FAILED" if run.failed else "FINISHED"
    finally:
        # MLflow prints a server's links on standard output, which --json needs for itself.
        with redirect_stdout(sys.stderr):
            client.set_terminated(run_id, status)
    return run_id


def _keyed(content: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys joined by dots, in the few characters that MLflow accepts."""
    flat: dict[str, Any] = {}
    for name, value in content.items():
        key = prefix + re.sub(r"[^\w. -]|\.\.+|^\.", "_", str(name))[:200]
        while key in flat:
            key += "_"
        flat |= _keyed(value, f"{key}.") if isinstance(value, Mapping) and value else {key: value}
    return flat


def ui_command(port: int) -> list[str]:
    return [
        *(sys.executable, "-m", "mlflow", "ui", "--backend-store-uri", tracking_uri()),
        *("--host", "127.0.0.1", "--port", str(port), "--workers", "1"),
    ]
