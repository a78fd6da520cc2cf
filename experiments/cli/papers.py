"""The steps of ``orcfdd reproduce``. A paper is a module in papers/ and a file in conf/paper/."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from experiments.cli.terminal import finish, print_json, progress
from experiments.config.plan import make_plans
from experiments.files import CONFIG, check_folder, default_folder, write_results
from experiments.papers import Reproduction
from experiments.tracking import Run
from orcsim.errors import unknown_name
from orcsim.resources import shipped

_FILES = ("report.html", "results.csv")


def reproduce_papers(
    choice: str, overrides: Sequence[str], out: Path | None, as_json: bool
) -> None:
    papers = list(shipped("paper"))
    if choice not in (*papers, "all"):
        raise unknown_name("paper", choice, [*papers, "all"])
    out = out or default_folder(choice)
    folders = {name: out / name for name in papers} if choice == "all" else {choice: out}
    for folder in folders.values():
        check_folder(folder, _FILES)
    results = {
        name: _reproduce(name, overrides, folder, as_json) for name, folder in folders.items()
    }
    if as_json:
        print_json(results.get(choice, results))


def _reproduce(name: str, overrides: Sequence[str], out: Path, quiet: bool) -> dict[str, Any]:
    (plan,) = make_plans([*overrides, f"paper={name}"])
    result: Reproduction = import_module(f"experiments.papers.{name}").reproduce(plan, progress)
    config = {key: plan.config[key] for key in result.config_keys}
    write_results(out, config, result.table, result.page)
    files = [out / file for file in (CONFIG, *_FILES)]
    run = Run(f"reproduce {name}", config, result.metrics, files=files)
    return result.content | finish(
        result.page, out, quiet, plan.settings.tracking.destination, [run]
    )
