import json
import os
import shutil
import signal
import sys
import time
import traceback
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from matplotlib.figure import Figure

from experiments.cli import main
from experiments.report.drawing import Picture
from experiments.storage import tracking


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def _once(name, kind_of):
    """A cached property of `Picture` that matplotlib renders once for each kind of figure."""
    rendered, real = {}, getattr(Picture, name).func

    def render(picture):
        kind = picture.name, getattr(picture.draw, "__code__", None), kind_of(picture)
        kind += (Figure.savefig,)  # Some tests replace it, and get empty figures.
        if kind not in rendered:
            rendered[kind] = real(picture)
        elif name == "source":
            picture.figure()  # Our own drawing still meets every test's data.
        return rendered[kind]

    once = cached_property(render)
    once.__set_name__(Picture, name)
    return once


def _words(picture):
    """Users' text can break a rendering, so a figure with new words is of a new kind."""
    cells = picture.data.select_dtypes(exclude=["number", "datetime", "datetimetz"]).to_numpy()
    return frozenset(map(str, [*picture.data.columns, *cells.ravel()]))


_RENDERINGS = {"source": _once("source", _words), "pdf": _once("pdf", lambda picture: None)}
_create_store = tracking._create


@pytest.fixture(scope="session")
def copy_store(tmp_path_factory):
    """Make an empty MLflow store by copying one, in place of running every migration."""
    empty = tmp_path_factory.mktemp("store") / "mlflow.db"

    def copy(store):
        if not empty.exists():
            _create_store(empty)
        shutil.copy(empty, store)

    return copy


@pytest.fixture
def orcfdd(tmp_path, monkeypatch, capsys, request, copy_store):
    """Run the command in an empty folder, in this process so that imports are paid for once."""
    for name, rendering in _RENDERINGS.items():
        monkeypatch.setattr(Picture, name, rendering)
    if "start" not in request.fixturenames:  # Those tests interrupt a store's making.
        monkeypatch.setattr(tracking, "_create", copy_store)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["orcfdd", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Result(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def quick():
    """Overrides for a run of a second or two."""
    sizes = ["task.seeds=1", "task.train.rows=10", "task.test.rows=10", "task.test.severities=0.3"]
    return [*sizes, "diagnoser=lda", "tracking.enabled=false", "engine.workers=1"]


@pytest.fixture
def tiny(quick):
    """As `quick`, on the plant that is quickest to solve, without the oracle."""
    return [*quick, "plant=r1234yf_50kw_lumped", "task.ceiling=false"]


@pytest.fixture
def on_table(orcfdd):
    """The arguments of a run on a small table of two overlapping classes: three splits."""
    rng, labels = np.random.default_rng(0), np.tile(["healthy", "leak"], 30)
    table = pd.DataFrame({"x": rng.normal(labels == "leak"), "y": rng.normal(size=60)})
    table.assign(label=labels).to_csv("rig.csv", index=False)
    keys = ["task.seeds=1", "tracking.enabled=false", "engine.workers=1"]
    return ["run", "--data", "rig.csv", "--label", "label", *keys]


@pytest.fixture
def own_diagnoser(orcfdd):
    """Write mine/NAME.py: a class that does `fit`, and then guesses with NumPy's global stream."""

    def write(name, fit="pass", top=""):
        Path("mine").mkdir(exist_ok=True)
        Path(f"mine/{name}.yaml").write_text(f"_target_: {name}.Own")
        Path(f"mine/{name}.py").write_text(
            f"import os, pathlib, time\nimport numpy as np\n{top}\nclass Own:\n"
            "    def __init__(self, random_state=0): self.seed = random_state\n"
            f"    def fit(self, X, y):\n        self.classes = sorted(set(y))\n        {fit}\n"
            "    def predict(self, X): return np.random.choice(self.classes, len(X))\n"
        )
        written.add(name)
        return f"mine/{name}.yaml"

    written = set()
    yield write
    for name in written:
        sys.modules.pop(name, None)


@pytest.fixture
def until():
    """Wait for an event, and return it. The limit only keeps a broken test from hanging."""

    def wait(event):
        deadline = time.monotonic() + 240
        while not (happened := event()):
            assert time.monotonic() < deadline, "It never happened."
            time.sleep(0.05)
        return happened

    return wait


class Command:
    """orcfdd in a process group of its own. It is a fork, so its imports are paid for."""

    def __init__(self, arguments, log, before):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self.pid = os.fork()
        self._logs = [log.with_suffix(".out"), log.with_suffix(".err")]
        if self.pid:
            self.process, self.ended = psutil.Process(self.pid), False
            return
        try:
            os.setsid()
            signal.signal(signal.SIGINT, signal.default_int_handler)
            sys.stdout, sys.stderr = (path.open("w", 1) for path in self._logs)
            os.dup2(sys.stderr.fileno(), 2)
            sys.argv = ["orcfdd", *map(str, arguments)]
            before()
            main()
        except SystemExit as stop:
            os._exit(stop.code)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(99)

    @property
    def err(self):
        return self._logs[1].read_text() if self._logs[1].exists() else ""

    def wait(self):
        status, self.ended = self.process.wait(240), True
        return Result(status, self._logs[0].read_text(), self.err)


@pytest.fixture
def start(orcfdd, tmp_path_factory):
    """Start a command in the background. `before` is called in its process."""
    if sys.platform != "linux":
        pytest.skip("These tests fork")
    commands, logs = [], tmp_path_factory.mktemp("logs")

    def begin(*arguments, before=lambda: None):
        commands.append(Command(arguments, logs / str(len(commands)), before))
        return commands[-1]

    yield begin
    for command in commands:
        if not command.ended:
            with suppress(ProcessLookupError):
                os.killpg(command.pid, signal.SIGKILL)
            command.process.wait()
