"""The docs' figures that are too slow for the test suite.

A measurement is a module here, whose docstring's first line says what it measures. Its function
``measure`` yields the rows of a table. It may take `seeds`, a range whose default is the
documented one, and `reference_data`, the folder of other people's data.
"""

import inspect
import pkgutil
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from experiments.report.page import Block, Grid, Page
from experiments.report.progress import Progress, silent
from experiments.storage.result import Result
from experiments.wording import listed
from orcsim.errors import InputError, unknown_name


def catalogue() -> dict[str, str]:
    """Return what each measurement measures, by its name."""
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    return {n: str(import_module(f"{__name__}.{n}").__doc__).partition("\n")[0] for n in names}


def measure(
    names: Sequence[str],
    reference_data: Path | None = None,
    seeds: int | None = None,
    first_seed: int | None = None,
    progress: Progress = silent,
) -> Result:
    """Return the named measurements' tables, taken on one thread.

    `seeds` is a count. Without it or `first_seed`, each measurement keeps its own.
    """
    subjects, calls = catalogue(), {}
    for name in names:
        if name not in subjects:
            raise unknown_name("measurement", name, subjects)
        function = import_module(f"{__name__}.{name}").measure
        takes = inspect.signature(function).parameters
        arguments: dict[str, Any] = {}
        if "seeds" in takes:
            usual = takes["seeds"].default
            first = usual.start if first_seed is None else first_seed
            arguments["seeds"] = range(first, first + (seeds or len(usual)))
        if "reference_data" in takes:
            if reference_data is None or not reference_data.is_dir():
                raise InputError(f"{name} needs other people's data. Give `reference_data=DIR`.")
            arguments["reference_data"] = reference_data
        calls[name] = function, arguments

    tables, asked = {}, {}
    grids: list[Block] = []
    with progress(len(calls)) as advance, threadpool_limits(1):
        for name, (function, arguments) in calls.items():
            advance(name)
            tables[name] = table = pd.DataFrame(function(**arguments))
            asked[name] = {"seeds": list(arguments.get("seeds", ()))}
            caption = f"{name}: {subjects[name]}"
            if used := arguments.get("seeds"):
                caption += f" Seeds {used[0]} to {used[-1]}."
            grids.append(_grid(table, caption))
    return Result(
        page=Page("Measurements", f"Measured {listed(list(tables))}.", grids),
        table=pd.concat(tables, names=["measurement"]).reset_index("measurement"),
        config={"measurements": asked},
        content={name: table.to_dict("records") for name, table in tables.items()},
    )


def _grid(table: pd.DataFrame, caption: str) -> Grid:
    """Return the table with its columns of text first, so that they are aligned left."""
    texts = list(table.select_dtypes(exclude=["number", "bool"]))
    table = table[[*texts, *table.columns.drop(texts)]]
    cells = table.map(lambda x: f"{x:.3g}" if isinstance(x, float) else str(x))
    return Grid(list(table), cells.to_numpy().tolist(), caption, labels=max(len(texts), 1))
