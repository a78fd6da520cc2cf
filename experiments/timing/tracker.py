"""A diagnosis with a plant file on a short and a long log of hours, beside one without."""

import time
from typing import Any

import pandas as pd

from experiments.report.page import Block, Grid, Row
from experiments.report.progress import Progress
from experiments.timing.clocks import in_fresh_process

_PLANT, _YEARS = "r1234yf_50kw", (1, 4)


def _history(years: int) -> pd.DataFrame:
    """Return the hours of a plant whose evaporator fouls from each May until the year's end."""
    from experiments import simulate

    cycles = ",".join(
        f"{{fault:evaporator_fouling,severity:0.3,start:'{365 * year + 120} days',"
        f"ramp:'220 days',repair:'{365 * year + 340} days'}}"
        for year in range(years)
    )
    overrides = ["dataset=history", f"dataset.length={365 * years} days", "dataset.step=1 h"]
    return simulate([*overrides, f"dataset.faults=[{cycles}]"], plant=_PLANT).table


def _diagnose(years: int) -> dict[str, float]:
    from experiments import diagnose

    log = _history(years)
    diagnose(log[: 24 * 150], plant=_PLANT)  # Loads and compiles what it needs.
    start = time.process_time()
    diagnose(log)
    middle = time.process_time()
    found = len(diagnose(log, plant=_PLANT).to_dict()["recoveries"])
    return {"without": middle - start, "with_plant": time.process_time() - middle, "found": found}


def measure(progress: Progress) -> tuple[pd.DataFrame, list[Block]]:
    rows: list[dict[str, Any]] = []
    with progress(len(_YEARS)) as advance:
        for years in _YEARS:
            advance(f"{years} years")
            rows.append({"years": years} | in_fresh_process(_diagnose, years))
    table = pd.DataFrame(rows)
    table["time_ratio"] = table["with_plant"] / table["without"]
    formats = {"years": "g", "without": ".1f", "with_plant": ".1f", "time_ratio": ".1f"}
    shown: list[Row] = [
        [format(row[key], spec) for key, spec in (formats | {"found": "g"}).items()]
        for row in table.to_dict("records")
    ]
    header = ["Years", "No plant file [s]", "With it [s]", "With ÷ without", "Cleanings"]
    caption = f"CPU time to diagnose hours of {_PLANT}, without the start or the report."
    short, long = table.iloc[0], table.iloc[-1]
    answer = (
        f"With a plant file, a year of hours takes {short['time_ratio']:.1f} times as long as "
        f"without, and {long['years']:g} years take "
        f"{long['with_plant'] / short['with_plant']:.1f} times as long as one."
    )
    return table, [answer, Grid(header, shown, caption)]
