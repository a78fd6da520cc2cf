"""Every entrant on every split of one task."""

import hashlib
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle
from typing import Literal

import pandas as pd

import fdd
import orcsim
from experiments.benchmark.contest import build_method
from experiments.benchmark.task import Context, Split, Task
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
    warnings: list[str] = field(default_factory=list)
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
        _record(_attempt(outcome.entrant, task.context, split=None), outcome, comparison)
    return comparison


def compare(comparison: Comparison, advance: Callable[[str], None]) -> None:
    """Fill `comparison`. `advance` is called for each entrant on each split."""
    digest, task = hashlib.sha256(), comparison.task
    running = comparison.finished
    split_notes: dict[str, None] = {}

    def jobs() -> Iterator[Callable[[], Outcome]]:
        for split in task.splits():
            comparison.statuses += split.statuses
            split_notes.update(dict.fromkeys(split.notes))
            for rows in (split.train, split.test):
                digest.update(rows.readings.to_numpy().tobytes() + "\0".join(rows.labels).encode())
            if len(comparison.relief) < _RELIEF_SPLITS:
                readings = split.train.readings
                weights = relief_weights(readings.to_numpy(), split.train.labels)
                comparison.relief.append(pd.Series(weights, readings.columns))
            for outcome in running:
                yield partial(_attempt, outcome.entrant, task.context, split)

    advance(task.name)
    attempts = comparison.plan.settings.engine.results(jobs(), task.split_count * len(running))
    for attempt, outcome in zip(attempts, cycle(running)):
        advance(outcome.entrant.diagnoser)
        _record(attempt, outcome, comparison)
    comparison.notes = split_notes | comparison.notes
    comparison.data_hash = digest.hexdigest()


def _record(attempt: Outcome, outcome: Outcome, comparison: Comparison) -> None:
    outcome.parts += attempt.parts
    outcome.seconds += attempt.seconds
    comparison.notes |= dict.fromkeys(attempt.warnings)
    if outcome.state == "finished":
        outcome.state, outcome.reason = attempt.state, attempt.reason
        outcome.traceback = attempt.traceback


def _attempt(entrant: Entrant, context: Context, split: Split | None) -> Outcome:
    """One entrant on one split, or only built. The others go on if it declines or breaks."""
    outcome, start = Outcome(entrant), time.perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        try:
            method = build_method(entrant, context, split.seed if split else 0)
            if split:
                test = split.test
                key = {"seed": split.seed, "severity": test.severity, "row": test.readings.index}
                verdicts = {"label": test.labels, "verdict": method.verdicts(split)}
                outcome.parts.append(pd.DataFrame(key | verdicts))
        except fdd.Declined as reason:
            outcome.state, outcome.reason = "declined", str(reason)
        except Exception as error:  # A user's class may raise anything.
            # scikit-learn keeps the class of its complaint about a parameter private.
            is_parameter = type(error).__name__ == "InvalidParameterError"
            if is_parameter or isinstance(error, fdd.InputError | orcsim.InputError):
                raise fdd.InputError(f"{entrant}: {error}") from None
            outcome.state, outcome.reason = "failed", f"{type(error).__name__}: {error}"
            outcome.traceback = traceback.format_exc()
    outcome.seconds = time.perf_counter() - start
    outcome.warnings = [f"{entrant} warned: {w.message!s:.200}" for w in caught]
    return outcome
