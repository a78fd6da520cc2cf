"""Running the chosen parts. Each returns a table, and blocks that open with its answer."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from experiments.report.page import Page
from experiments.report.progress import Progress, as_progress
from experiments.storage.result import Result
from experiments.timing import logs, monitor, sampler, simulator, sweeps, tracker
from experiments.timing.parts import JSON_KEYS, QUICK
from experiments.timing.trees import time_trees
from orcsim.errors import InputError, unknown_name

_RANGES: dict[str, tuple[float, float]] = {"points": (1000, 5_000_000), "peer_points": (2, 1000)}
_RANGES |= {"sweep_points": (1, 100), "log_years": (0.01, 20)}


def speed(
    parts: Sequence[str] = (),
    points: int = 200_000,
    peer_points: int = 40,
    memory: bool = True,
    sweep_points: int = 2,
    log_years: float = 5,
    trees: str | os.PathLike[str] | None = None,
    progress: bool | Progress = False,
) -> Result:
    """Return our times and memory beside those of peers, on this machine.

    Memory is measured in new processes, so a script needs ``if __name__ == "__main__":``.

    Parameters
    ----------
    parts : list of str, optional
        Of "simulator", "sampler", "logs", "monitor", "tracker", "sweeps" and "trees", or "all". The
        first three by default. The simulator's peer is TESPy, from the ``speed`` extra.
    points, peer_points : int
        Operating points for us to solve, and for TESPy.
    memory : bool, default True
        Also simulate larger jobs, for their peak memory.
    sweep_points : int, default 2
        Variants in the small sweep. The large one has ten times as many.
    log_years : float, default 5
        Length of the log of minutes to read [years]. Each takes 0.4 GB of temporary files.
    trees : path, optional
        A folder of Open-PSA files, to solve beside SCRAM.
    progress : bool, default False
        Show progress on standard error.

    Returns
    -------
    Result
        Its table has a row for each timing, by ``part``, in seconds and bytes.

    Examples
    --------
    >>> import experiments
    >>> experiments.speed(["sampler"]).table["sampler"].tolist()
    ['NumPy', 'fdd', 'fdd']
    """
    asked = [parts] if isinstance(parts, str) else parts or QUICK
    for name in asked:
        if name not in (*JSON_KEYS, "all"):
            raise unknown_name("part", name, [*JSON_KEYS, "all"])
    if trees is None and "trees" in asked:
        raise InputError("The part 'trees' needs a folder of Open-PSA files. Give `trees=DIR`.")
    sizes: dict[str, float] = {"points": points, "peer_points": peer_points}
    sizes |= {"sweep_points": sweep_points, "log_years": log_years}
    for name, (least, most) in _RANGES.items():
        if not least <= sizes[name] <= most:
            raise InputError(f"`{name}` is {sizes[name]}. Give from {least:,} to {most:,}.")

    shown = as_progress(progress)
    runners = {
        "simulator": lambda: simulator.measure(points, peer_points, memory, shown),
        "sampler": lambda: sampler.measure(shown),
        "logs": lambda: logs.measure(log_years, shown),
        "monitor": lambda: monitor.measure(log_years, shown),
        "tracker": lambda: tracker.measure(shown),
        "sweeps": lambda: sweeps.measure(sweep_points, shown),
    }
    found = {name: run() for name, run in runners.items() if name in asked or "all" in asked}
    if trees is not None:
        found["trees"] = time_trees(Path(trees), shown)
    tables = {name: table for name, (table, _) in found.items()}
    answer = " ".join(str(blocks[0]) for _, blocks in found.values())
    return Result(
        page=Page("Speed", answer, [block for _, blocks in found.values() for block in blocks[1:]]),
        table=pd.concat(tables, names=["part"]).reset_index("part"),
        config={"parts": list(found), **sizes, "memory": memory, "trees": trees and str(trees)},
        content={JSON_KEYS[name]: table.to_dict("records") for name, table in tables.items()},
    )
