"""Every entrant on every plant, through the engine and the cache."""

import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

import fdd
import orcsim
from experiments.benchmark.fleet.entrants import context_of, daily_verdicts
from experiments.benchmark.fleet.outcomes import truth_table
from experiments.benchmark.scoring.fit_and_score import JobResult, seed_globals
from experiments.benchmark.scoring.pipeline import build_method
from experiments.config.plan import PipelineSpec
from experiments.config.settings import Settings
from experiments.jobs.graph import DataSet, Step, work_through
from experiments.jobs.own_code import OwnCode
from experiments.jobs.pool import Packed
from experiments.report.progress import Progress
from experiments.storage.fingerprint import digest
from orcsim.datasets.campaign import HEALTHY
from orcsim.datasets.fleet.member import Given, fleet_member
from orcsim.faults.catalogue import FAULTS

Place = tuple[int, int]  # A fleet's seed, and a plant's number in it.


@dataclass
class Entry(JobResult):
    """How one entrant fared on one plant."""

    verdicts: pd.DataFrame | None = None


@dataclass
class Entries:
    """The truth, and each entrant's verdicts, or why it has none."""

    truth: pd.DataFrame
    verdicts: dict[str, pd.DataFrame] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    declined: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    tracebacks: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    work: dict[str, int] = field(default_factory=dict)


def enter_all(
    entrants: Mapping[str, PipelineSpec],
    places: Sequence[Place],
    settings: Settings,
    progress: Progress,
) -> Entries:
    """Return the entrants' verdicts. A job gets what is given of its plant, and never the truth."""
    context = context_of(orcsim.PlantModel(settings.plant), list(settings.plant.sensors))
    for pipeline in entrants.values():  # A mistake in one stops the run before any work.
        with suppress(fdd.Declined):
            if not pipeline.pickled:
                build_method(pipeline, context, 0)
    truths: dict[Place, dict[str, Any]] = {}
    results: dict[str, dict[Place, Entry]] = {name: {} for name in entrants}

    def data_sets(advance: Callable[[str], None]) -> Iterator[DataSet]:
        def receive(name: str, place: Place, entry: Entry) -> None:
            advance(name)
            results[name][place] = entry

        for place in places:
            plant = DataSet(digest("fleet", place, FAULTS), _draw, partial(Packed.of, place), True)
            plant.receivers.append(partial(truths.__setitem__, place))
            for name, pipeline in entrants.items():
                step = Step(
                    partial(_enter, pipeline, pipeline.code),
                    timeout=settings.engine.timeout,
                    if_lost=partial(Entry, "failed"),
                    is_reusable=partial(Entry.is_reusable, code=pipeline.code),
                    is_counted=True,
                )
                step = plant.steps.setdefault(pipeline.key, step)
                step.receivers.append(partial(receive, name, place))
            yield plant

    with progress(len(places) * len(entrants)) as advance, closing(settings.engine.pool()) as pool:
        counts = work_through(data_sets(advance), pool, settings.cache)
    entries = Entries(truth_table(truths[place] for place in places))
    entries.work = {name: counts[name] for name in ("drawn", "computed", "cached")}
    for name, own in results.items():
        _collect(entries, name, [own[place] for place in places])
    return entries


def _draw(place: Place) -> tuple[Packed, dict[str, Any]]:
    member = fleet_member(*place)
    return Packed.of(member.given), member.truth


def _enter(pipeline: PipelineSpec, code: OwnCode, given: Given) -> Entry:
    code.serve()
    # Of the log's own making, since the fleet's seed would let an entrant draw the truth again.
    seed, start = given.healthy_until.dayofyear, time.process_time()
    try:
        with seed_globals(seed), warnings.catch_warnings(action="ignore"):
            verdicts = daily_verdicts(pipeline, given, seed)
    except (fdd.Declined, fdd.InputError, orcsim.InputError) as reason:
        return Entry("declined", str(reason))
    except (Exception, SystemExit) as error:  # A user's class may raise anything.
        return Entry("failed", f"{type(error).__name__}: {error}", traceback.format_exc())
    return Entry(seconds=time.process_time() - start, verdicts=verdicts)


def all_healthy(truth: pd.DataFrame) -> pd.DataFrame:
    """Return a verdict of healthy for every plant and day that needs one."""
    days = (
        pd.DataFrame({"plant": row.plant, "date": pd.date_range(row.first_day, row.last_day)})
        for row in truth.itertuples()
    )
    return pd.concat(days, ignore_index=True).assign(verdict=HEALTHY)


def _collect(entries: Entries, name: str, own: list[Entry]) -> None:
    """Enter one entrant's verdicts. Where it declines a plant, it raises no alarm there."""
    truth, declined = entries.truth, [entry for entry in own if entry.state == "declined"]
    if failed := [entry for entry in own if entry.state == "failed"]:
        entries.failed[name], entries.tracebacks[name] = failed[0].reason, failed[0].traceback
        entries.notes.append(f"{name} failed on {len(failed)} plants. {failed[0].reason}")
        return
    if len(declined) == len(own):
        entries.declined[name] = declined[0].reason
        entries.notes.append(f"{name} declined. {declined[0].reason}")
        return
    if declined:
        entries.notes.append(
            f"{name} declined {len(declined)} of the {len(own)} plants, and counts as calling "
            f"them healthy. {declined[0].reason}"
        )
    tables = [
        all_healthy(truth[k : k + 1])
        if entry.verdicts is None
        else entry.verdicts.assign(plant=truth["plant"].iloc[k])
        for k, entry in enumerate(own)
    ]
    entries.verdicts[name] = pd.concat(tables, ignore_index=True)
    entries.seconds[name] = sum(entry.seconds for entry in own)
