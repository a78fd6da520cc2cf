"""What a worker does: draw a split, or let one pipeline or the oracle judge it."""

import hashlib
import random
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

import fdd
import orcsim
from experiments.benchmark.scoring.batch_verdicts import by_periods, by_vote
from experiments.benchmark.scoring.metrics import (
    ALARM_LIMIT,
    HELD_ACCURACY,
    RANKED_BY,
    Rules,
    Scored,
    score_rows,
)
from experiments.benchmark.scoring.pipeline import Method, build_method
from experiments.benchmark.scoring.verdicts import packed
from experiments.benchmark.tasks.base import Split, Task
from experiments.benchmark.tasks.batches import batches_of
from experiments.config.plan import PipelineSpec
from experiments.jobs.own_code import OwnCode
from experiments.jobs.pool import Packed
from experiments.wording import listed
from fdd.columns import varies
from fdd.features.relief import relief_weights

State = Literal["finished", "declined", "failed"]


class SplitSummary(NamedTuple):
    statuses: Counter[str]
    notes: list[str]
    data_hash: str


@dataclass
class JobResult:
    """How a diagnoser's job ended."""

    state: State = "finished"
    reason: str = ""
    traceback: str = ""
    seconds: float = 0.0

    def is_reusable(self, code: OwnCode) -> bool:
        return self.state != "failed" and code.is_current()


@dataclass
class SplitResult(JobResult):
    """How one pipeline fared on one split."""

    warnings: list[str] = field(default_factory=list)
    verdicts: bytes = b""
    batches: bytes = b""
    scores: list[Scored] = field(default_factory=list)
    chosen: dict[str, Any] = field(default_factory=dict)


def draw(number: int, task: Task) -> tuple[Packed, SplitSummary]:
    split, digest = task.split(number), hashlib.sha256()
    for rows in (split.train, split.test, *split.sources.values()):
        digest.update(rows.readings.to_numpy().tobytes() + "\0".join(rows.labels).encode())
    notes = list(dict.fromkeys([*split.notes, *_idle_columns(split.train.readings)]))
    return Packed.of(split), SplitSummary(split.statuses, notes, digest.hexdigest())


def _idle_columns(readings: pd.DataFrame) -> Iterator[str]:
    """Yield notes on the columns that carry nothing of their own."""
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


def weigh_columns(split: Split) -> pd.Series:
    readings = split.train.readings
    return pd.Series(relief_weights(readings.to_numpy(), split.train.labels), readings.columns)


def ask_oracle(rules: Rules, alarm_limit: float, split: Split) -> list[Scored]:
    if split.oracle is None:
        return []
    free, held = (
        score_rows(_with_truth(split, pd.DataFrame({"verdict": verdicts})), rules)
        for verdicts in split.oracle(alarm_limit)
    )
    for scored, limited in zip(free, held, strict=True):
        scored.values.update({ALARM_LIMIT: alarm_limit, HELD_ACCURACY: limited.values[RANKED_BY]})
    return free


def _with_truth(split: Split, verdicts: pd.DataFrame) -> pd.DataFrame:
    test, index = split.test, split.test.readings.index
    place = index.to_frame(index=False) if index.nlevels > 1 else pd.DataFrame({"row": index})
    key = pd.DataFrame({"seed": split.seed, "severity": test.severity})
    return pd.concat([key, place.assign(label=test.labels), verdicts], axis=1)


def _judge(
    method: Method, rules: Rules, split: Split
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Return the verdicts on rows, or on a history, and those on batches, where there are any."""
    context, rows = rules.context, None
    if context.periods:
        suspects = method.suspects(split, context.healthy_label)
        return _with_truth(replace(split, test=split.test[:1]), suspects), None
    batches = batches_of(split.test) if context.batches else []
    if "periods" in method.requirements:
        verdicts = by_periods(method, split, batches, rules)
    else:
        rows = _with_truth(split, found := method.verdicts(split))
        verdicts = by_vote(found["verdict"], batches, rules)
    if not batches:
        return rows, None
    firsts = split.test[[batch[0] for batch in batches]]
    named = {"component": list(map(rules.component_of, firsts.labels)), "verdict": verdicts}
    return rows, _with_truth(replace(split, test=firsts), pd.DataFrame(named))


def fit_and_score_in_worker(
    pipeline: PipelineSpec, code: OwnCode, rules: Rules, split: Split
) -> SplitResult:
    code.serve()
    with seed_globals(split.seed):
        return fit_and_score(pipeline, rules, split)


@contextmanager
def seed_globals(seed: int) -> Iterator[None]:
    """A class without a random_state would else depend on what this process ran before."""
    own, numpys = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(own)
        np.random.set_state(numpys)  # noqa: NPY002


def fit_and_score(pipeline: PipelineSpec, rules: Rules, split: Split | None) -> SplitResult:
    """Return how one pipeline fares on a split, or when only built. Its failure is a result."""
    result, start = SplitResult(), time.perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        try:
            method = build_method(pipeline, rules.context, split.seed if split else 0)
            if split and len(split.test.labels):
                verdicts, batches = _judge(method, rules, split)
                result.seconds = time.perf_counter() - start
                if verdicts is not None:
                    result.chosen = {} if rules.context.periods else method.chosen()
                    result.verdicts = packed(verdicts)
                    result.scores = score_rows(verdicts, rules) if rules.splits_a_seed == 1 else []
                if batches is not None:
                    result.batches = packed(batches)
        except fdd.Declined as reason:
            result.state, result.reason = "declined", str(reason)
        except (Exception, SystemExit) as error:  # A user's class may raise anything.
            # scikit-learn keeps the class of its complaint about a parameter private.
            is_parameter = type(error).__name__ == "InvalidParameterError"
            if is_parameter or isinstance(error, fdd.InputError | orcsim.InputError):
                raise fdd.InputError(f"{pipeline}: {error}") from None
            result.state, result.reason = "failed", f"{type(error).__name__}: {error}"
            result.traceback = traceback.format_exc()
    result.warnings = list(dict.fromkeys(f"{pipeline} warned: {w.message!s:.200}" for w in caught))
    return result
