"""The steps of ``orcfdd run``, from validated plans to the printed leaderboard."""

import sys
from collections.abc import Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits
from typer import Exit

from experiments.benchmark.comparison import compare, prepare
from experiments.benchmark.histories import Histories
from experiments.benchmark.labelled_table import TableRequest
from experiments.benchmark.measured import Measurements
from experiments.benchmark.records import FILES, as_run, write_study
from experiments.benchmark.scores import ceilings, leaderboard, tidy_scores
from experiments.benchmark.simulated import Simulation
from experiments.benchmark.task import Task
from experiments.benchmark.turbine import WindTurbine
from experiments.cli.terminal import finish, print_json, progress, say
from experiments.config.plan import Plan
from experiments.config.settings import HistoryTask, TableTask, TurbineTask
from experiments.files import check_folder, default_folder, holds_results
from experiments.report.study import cautions, study_page
from orcsim import InputError


def _task(plan: Plan, request: TableRequest | None) -> Task:
    spec = plan.settings.task
    if isinstance(spec, TableTask):
        if request is None:
            raise InputError(f"task={plan.task} needs a table. Add --data FILE --label COL.")
        return Measurements(request, plan.settings, spec)
    if request is not None:
        raise InputError(f"task={plan.task} simulates its own rows. Leave it out, or --data.")
    if isinstance(spec, TurbineTask):
        return WindTurbine(plan.task, plan.settings, spec)
    if isinstance(spec, HistoryTask):
        return Histories(plan.task, plan.settings, spec)
    return Simulation(plan.task, plan.settings, spec)


def run_study(
    plans: Sequence[Plan], request: TableRequest | None, out: Path | None, as_json: bool
) -> None:
    out = out or default_folder("run")
    check_folder(out, FILES, [request.path if request else None, *plans[0].sources])
    comparisons = [prepare(plan, _task(plan, request)) for plan in plans]
    steps = sum(1 + item.task.split_count * len(item.finished) for item in comparisons)
    with progress(steps) as advance, threadpool_limits(1):
        for comparison in comparisons:
            compare(comparison, advance)

    outcomes = [outcome for comparison in comparisons for outcome in comparison.outcomes]
    failures = [outcome for outcome in outcomes if outcome.state == "failed"]
    if failures and holds_results(out):
        say(f"A diagnoser failed, so the earlier results in {out} stay as they are.")
        out /= default_folder("incomplete").name
    scores = tidy_scores(comparisons)
    page = study_page(comparisons, scores)
    write_study(out, comparisons, scores, page, ["orcfdd", *sys.argv[1:]])

    content = {
        "leaderboard": leaderboard(scores).reset_index().to_dict("records"),
        "declined": {o.entrant.diagnoser: o.reason for o in outcomes if o.state == "declined"},
        "failed": {outcome.entrant.diagnoser: outcome.reason for outcome in failures},
        "notes": list(
            dict.fromkeys(line for item in comparisons for line in cautions(item, scores))
        ),
        "ceiling": ceilings(comparisons).to_dict("records"),
    }
    runs = [as_run(comparison, scores, out) for comparison in comparisons]
    content |= finish(page, out, as_json, plans[0].settings.tracking.destination, runs)
    if as_json:
        print_json(content)
    if failures:
        say(f"Error: {failures[0].entrant.diagnoser} failed. {failures[0].reason}")
        raise Exit(1)
