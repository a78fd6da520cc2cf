"""From the command's flags to its results on disk and in MLflow."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from experiments.cli.terminal import as_plain, finish, print_json, progress
from experiments.diagnosis.naming import PlantView, name_faults, read_map, view_of
from experiments.diagnosis.outcome import Outcome, known_units
from experiments.fault_tree import tree_file
from experiments.files import CONFIG, check_folder, stamp, write_results
from experiments.report.diagnosis import diagnosis_page
from experiments.tracking import Run
from experiments.wording import listed
from fdd import Declined, InputError, Log, read_log
from fdd.logs.names import find_column
from fdd.monitor import examine
from fdd.reliability import load_tree
from orcsim import load_plant
from orcsim.quantities import QUANTITIES

_RECORD = "diagnosis.json"
_FILES = ("report.html", "results.csv", _RECORD)


@dataclass(frozen=True)
class Request:
    """The command's flags. `search` holds the arguments of `examine`."""

    logs: Sequence[Path]
    reading: Mapping[str, Any]
    search: Mapping[str, Any]
    plant: Path | None
    map: Path | None
    columns: Mapping[str, str]
    tree: Path | None


def run_diagnosis(request: Request, out: Path, experiment: str | None, as_json: bool) -> None:
    check_folder(out, _FILES, [*request.logs, request.plant, request.map, request.tree])
    outcome = _diagnose(request)
    page = diagnosis_page(outcome, listed([path.name for path in request.logs], 3))
    content = as_plain({"answer": page.answer} | outcome.content())
    used = {"power": outcome.findings.power, "conditions": outcome.findings.conditions}
    flags = {key: value for key, value in vars(request).items() if key != "search"}
    config = json.loads(json.dumps(flags | dict(request.search) | used, default=str))
    record = json.dumps(stamp() | content, indent=1, ensure_ascii=False)
    write_results(out, config, outcome.tidy(), page, {_RECORD: record})
    tags = {"verdict": outcome.verdict}
    if content["suspects"]:
        tags["first_suspect"] = content["suspects"][0]["sensor"][:250]
    files = [out / name for name in (CONFIG, *_FILES)]
    run = Run(f"diagnose {request.logs[0].name}", config, outcome.metrics(), tags, files)
    content |= finish(page, out, as_json, experiment, [run])
    if as_json:
        print_json(content)


def _diagnose(request: Request) -> Outcome:
    if request.plant is None and (request.map or request.columns or request.tree):
        raise InputError("--map, --column and --tree describe a plant. Add --plant FILE.")
    with progress(3) as advance, threadpool_limits(1):
        advance("reading")
        log, search, notes = (
            read_log(request.logs, **request.reading),
            dict(request.search),
            list[str](),
        )
        units, view = known_units(log, notes), _view(request, log)
        if view is not None:
            ignored = [find_column(name, list(log.table), "--ignore") for name in search["ignore"]]
            offered = [name for name in view.conditions if name not in ignored]
            search["conditions"] = offered if search["conditions"] is None else search["conditions"]
            search["power"] = search["power"] or (None if view.power in ignored else view.power)
        advance("looking for faults")
        findings = examine(replace(log, units=units), **search)
        findings.notes.extend(notes)
        ours = {n: q.component for n, q in QUANTITIES.items() if n in log.table and q.component}
        outcome = Outcome(log, units, findings, view.components if view else ours)
        if view is None:
            return outcome
        advance("naming the fault")
        try:
            namings, priors = name_faults(view, findings, units, search["seed"], findings.notes)
        except Declined as reason:
            findings.proposals.append(f"The plant model could not name the fault. {reason}")
            return outcome
        return replace(outcome, namings=namings, priors=priors)


def _view(request: Request, log: Log) -> PlantView | None:
    if request.plant is None:
        return None
    chosen = (read_map(request.map) if request.map else {}) | dict(request.columns)
    tree = load_tree(tree_file(request.tree)) if request.tree else None
    return view_of(load_plant(str(request.plant)), log, chosen, tree)
