import json
import sys
from dataclasses import dataclass

import pytest

from experiments.cli import main


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def orcfdd(tmp_path, monkeypatch, capsys):
    """Run the command in an empty folder, in this process so that imports are paid for once."""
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
