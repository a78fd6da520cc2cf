"""Every entrant on every split of one task."""

import hashlib
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

import fdd
import orcsim
from experiments.benchmark.contest import build_method
from experiments.benchmark.task import Split, Task
from experiments.config.plan import Entrant, Plan
from fdd.features.relief import relief_weights

# Relief's weights in the report are a mean over the first few training sets.
_RELIEF_SPLITS = 3


@dataclass
class Outcome:
    """How one entrant fared. `reason` says why it declined or failed."""

    entrant: Entrant
    state: Literal["finished", "declined", "failed"] = "finished"
    reason: str = ""
    traceback: str = ""
    seconds: float = 0.0
    parts: list[pd.DataFrame] = field(default_factory=list)

    @property
    def predictions(self) -> pd.DataFrame:
        return pd.concat(self.parts, ignore_index=True)


@dataclass
class Comparison:
    plan: Plan
    task: Task
    outcomes: list[Outcome]
    statuses: Counter[str] = field(default_factory=Counter)
    notes: dict[str, None] = field(default_factory=dict)
    relief: list[pd.Series] = field(default_factory=list)
    data_hash: str = ""

    @property
    def finished(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.state == "finished"]


def prepare(plan: Plan, task: Task) -> Comparison:
    """Build every entrant once, so that a mistake in one stops the run before any work."""
    comparison = Comparison(plan, task, [Outcome(entrant) for entrant in plan.entrants])
    for outcome in comparison.outcomes:
        with _recorded(outcome, comparison):
            build_method(outcome.entrant, task.context, seed=0)
    return comparison


def compare(comparison: Comparison, advance: Callable[[str], None]) -> None:
    """Fill `comparison`. `advance` is called before each entrant on each split."""
    digest = hashlib.sha256()
    for split in comparison.task.splits():
        comparison.statuses += split.statuses
        comparison.notes |= dict.fromkeys(split.notes)
        for rows in (split.train, split.test):
            digest.update(rows.readings.to_numpy().tobytes() + "\0".join(rows.labels).encode())
        if len(comparison.relief) < _RELIEF_SPLITS:
            readings = split.train.readings
            weights = relief_weights(readings.to_numpy(), split.train.labels)
            comparison.relief.append(pd.Series(weights, readings.columns))
        for outcome in comparison.outcomes:
            advance(f"seed {split.seed}: {outcome.entrant.diagnoser}")
            if outcome.state == "finished":
                with _recorded(outcome, comparison):
                    outcome.parts.append(_predict(outcome.entrant, comparison.task, split))
    comparison.data_hash = digest.hexdigest()


def _predict(entrant: Entrant, task: Task, split: Split) -> pd.DataFrame:
    verdicts = build_method(entrant, task.context, split.seed).verdicts(split)
    test = split.test
    columns = {"seed": split.seed, "severity": test.severity, "row": test.readings.index}
    return pd.DataFrame(columns | {"label": test.labels, "verdict": verdicts})


@contextmanager
def _recorded(outcome: Outcome, comparison: Comparison) -> Iterator[None]:
    """Time an entrant, note its warnings, and let the others go on if it declines or breaks."""
    name, start = outcome.entrant.diagnoser, time.perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        try:
            yield
        except fdd.Declined as reason:
            outcome.state, outcome.reason = "declined", str(reason)
        except (fdd.InputError, orcsim.InputError) as error:
            raise fdd.InputError(f"{name} on {outcome.entrant.features}: {error}") from None
        except Exception as error:  # A user's class may raise anything.
            if type(error).__name__ == "InvalidParameterError":  # scikit-learn keeps it private.
                raise fdd.InputError(f"{name}: {error}") from None
            outcome.state, outcome.reason = "failed", f"{type(error).__name__}: {error}"
            outcome.traceback = traceback.format_exc()
    outcome.seconds += time.perf_counter() - start
    for warning in caught:
        comparison.notes[f"{name} warned: {str(warning.message).partition(chr(10))[0]}"] = None
