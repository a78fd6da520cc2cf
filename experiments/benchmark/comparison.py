"""Every entrant on every split of one task."""

import hashlib
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle
from typing import Any, Literal

import pandas as pd

import fdd
import orcsim
from experiments.benchmark.contest import build_method
from experiments.benchmark.task import Context, Split, Task
from experiments.config.plan import Entrant, Plan
from experiments.wording import listed
from fdd.columns import varies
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
    # The oracle's verdicts. It is no entrant, and is never ranked.
    ceiling: list[pd.DataFrame] = field(default_factory=list)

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

    def jobs() -> Iterator[Callable[[], Any]]:
        for split in task.splits():
            comparison.statuses += split.statuses
            split_notes.update(dict.fromkeys([*split.notes, *_idle_columns(split.train.readings)]))
            for rows in (split.train, split.test, *split.sources.values()):
                digest.update(rows.readings.to_numpy().tobytes() + "\0".join(rows.labels).encode())
            if len(comparison.relief) < _RELIEF_SPLITS and not task.context.periods:
                readings = split.train.readings
                weights = relief_weights(readings.to_numpy(), split.train.labels)
                comparison.relief.append(pd.Series(weights, readings.columns))
            for outcome in running:
                yield partial(_attempt, outcome.entrant, task.context, split)
            yield partial(_ask_oracle, split)

    advance(task.name)
    turns = [*running, None]
    results = comparison.plan.settings.engine.results(jobs(), task.split_count * len(turns))
    for result, outcome in zip(results, cycle(turns)):
        if outcome is None:
            comparison.ceiling += result
        else:
            advance(outcome.entrant.diagnoser)
            _record(result, outcome, comparison)
    comparison.notes = split_notes | comparison.notes
    comparison.data_hash = digest.hexdigest()


def _idle_columns(readings: pd.DataFrame) -> Iterator[str]:
    """Notes on the columns that carry nothing of their own."""
    moving = varies(readings.to_numpy())
    if not moving.all():
        yield f"Constant in the training rows: {listed(list(readings.columns[~moving]))}."
    firsts: dict[bytes, str] = {}
    for name in readings.columns[moving]:
        first = firsts.setdefault(
            hashlib.sha256(readings[name].to_numpy().tobytes()).digest(), name
        )
        if first != name:
            yield f"{name} duplicates {first} in the training rows, and adds nothing to it."


def _with_truth(split: Split, verdicts: pd.DataFrame) -> pd.DataFrame:
    test, index = split.test, split.test.readings.index
    place = index.to_frame(index=False) if index.nlevels > 1 else pd.DataFrame({"row": index})
    key = pd.DataFrame({"seed": split.seed, "severity": test.severity})
    return pd.concat([key, place.assign(label=test.labels), verdicts], axis=1)


def _ask_oracle(split: Split) -> list[pd.DataFrame]:
    return [_with_truth(split, pd.DataFrame({"verdict": split.oracle()}))] if split.oracle else []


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
            if split and context.periods:
                first_row = replace(split, test=split.test[:1])
                outcome.parts.append(
                    _with_truth(first_row, method.suspects(split, context.healthy_label))
                )
            elif split:
                outcome.parts.append(_with_truth(split, method.verdicts(split)))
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
