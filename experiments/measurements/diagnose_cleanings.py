"""How often diagnose dates the cleanings of a geothermal plant, and how near its loss comes.

Each log is four made-up years of hours, with a cooling well, a power limit, derates, stops,
unlogged wind and wandering sensors. The plant fouls at uneven rates, and is cleaned seven times.
`found` counts the cleanings with a recovery within 10 days, and `other` the other recoveries.
`loss_ratio` is the loss that the periods hold over the true one, and `covered` counts the 90 %
intervals that hold the truth. `date_covered` does so for the forecast of a further loss of 3 %.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from fdd.monitor import Findings, examine

KINDS = (
    *("plain", "partial", "week-long", "in a gap", "dirty start", "changed rate"),
    *("long derates", "healthy"),
)
_TOLERANCE = pd.Timedelta(days=10)
_FURTHER = 0.03


class Geothermal(NamedTuple):
    """`lost` is what fouling took, in MWh, while the power was neither limited nor derated.

    `loss` is the share of the power that it takes at the end, and `rate` its growth in a day.
    """

    log: pd.DataFrame
    cleanings: pd.DatetimeIndex
    lost: float
    loss: float
    rate: float


def geothermal(kind: str, seed: int, years: int = 4, per_day: int = 24) -> Geothermal:
    """Return a log whose fouling is cleaned in the manner of `kind`."""
    rng, rows = np.random.default_rng(seed), years * 365 * per_day
    days = np.arange(rows) / per_day

    def noise(size: float, memory_days: float = 1e-3) -> np.ndarray:
        kept = np.exp(-1 / (memory_days * per_day))
        return size * lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.standard_normal(rows))

    count = 2 * years - 1
    cleaned = np.round((np.arange(count) + 1 + rng.uniform(-0.2, 0.2, count)) * 365 / 2)
    fouling, left = np.zeros(rows), 0.06 if kind == "dirty start" else 0.0
    for start, end in zip([0, *cleaned], [*cleaned, np.inf], strict=True):
        cycle = (days >= start) & (days < end)
        fouling[cycle] = left + rng.uniform(0.05, 0.09) / 180 * (days[cycle] - start)
        if kind == "week-long" and start:
            fouling[cycle] += fouling[days < start][-1] * np.clip(
                (start + 7 - days[cycle]) / 7, 0, 1
            )
        left = fouling[cycle][-1] * rng.choice([0, 0.45]) if kind == "partial" else 0.0
    if kind == "healthy":
        fouling[:], cleaned = 0, cleaned[:0]

    well = 170 - 2.5 * days / 365 + noise(0.15, 2)
    flow = 400 + 40 * (days > 0.6 * days[-1]) + noise(10, 3)
    air = 12 - 10 * np.cos(2 * np.pi * days / 365) - 4 * np.cos(2 * np.pi * days) + noise(3, 3)
    able = 11 * (flow / 400) ** 0.8 * ((well - air) / 158) ** 2 * (1 + noise(0.006, 1))
    ceiling = np.full(rows, 12.0)
    for start in rng.uniform(0, days[-1], 5 * years):
        ceiling[(days >= start) & (days < start + rng.exponential(4))] = rng.uniform(5, 8)
    if kind == "long derates":  # They follow the weather, as when one of two units is down.
        for start in rng.uniform(30, days[-1] - 70, years):
            spell = (days >= start) & (days < start + rng.uniform(7, 50))
            ceiling[spell] = rng.uniform(0.45, 0.6) * able[spell]
    power = np.minimum(able * (1 - fouling), ceiling)
    reinjection = 62 + 0.45 * air + 0.03 * (flow - 400) + 0.2 * (well - 170)
    is_logged = np.ones(rows, bool)
    for day in cleaned if kind == "in a gap" else ():
        is_logged &= (days < day - 20) | (days >= day)
    if kind == "changed rate":
        is_logged &= (days > days[-1] / 2) | (np.arange(rows) % 6 == 0)
    is_running = np.ones(rows, bool)
    for start in rng.uniform(0, days[-1], 4 * years):
        is_running &= (days < start) | (days >= start + rng.exponential(2))
    columns = {
        "Wellhead temperature [°C]": well + noise(0.2) + noise(0.1, 180),
        "Brine flow [t/h]": flow + noise(2) + noise(1.5, 180),
        "Ambient temperature [°C]": air + noise(0.2),
        "Reinjection temperature [°C]": reinjection + 60 * (1 - power / able) + noise(0.3),
        "Gross power [MW]": power * is_running * (1 + noise(0.003) + noise(0.003, 180)),
    }
    start = pd.Timestamp("2020-01-01")
    log = pd.DataFrame(columns, start + pd.to_timedelta(days, "D").round("s"))[is_logged]
    counted = is_running & (power < ceiling) & (is_logged | (kind == "changed rate"))
    lost = float(np.sum((able * fouling)[counted])) * 24 / per_day
    rate = (fouling[-1] - fouling[-2]) * per_day
    return Geothermal(log, start + pd.to_timedelta(cleaned, "D"), lost, fouling[-1], rate)


def matched(truth: pd.DatetimeIndex, found: list[pd.Timestamp]) -> int:
    """Return how many of the true dates have a found one within 10 days."""
    return sum(any(abs(time - date) <= _TOLERANCE for time in found) for date in truth)


def measure(seeds: range = range(1000, 1010)) -> Iterator[dict[str, object]]:
    for kind in KINDS:
        trials = pd.DataFrame([_trial(kind, seed) for seed in seeds])
        ratios = trials.pop("ratio")
        spread = {"loss_ratio_least": ratios.min(), "loss_ratio_most": ratios.max()}
        yield {"kind": kind, "logs": len(seeds)} | trials.sum().to_dict() | spread


def _trial(kind: str, seed: int) -> dict[str, float]:
    made = geothermal(kind, seed)
    found = examine(made.log)
    recoveries = [event.time for event in found.events if event.kind != "fault"]
    hits = matched(made.cleanings, recoveries)
    loss = found.losses.reindex(["slow decline", "sudden faults"]).sum()
    return {
        "cleanings": len(made.cleanings),
        "found": hits,
        "other": len(recoveries) - hits,
        "with_periods": int(bool(found.periods)),
        "covered": int(loss["low"] <= made.lost <= loss["high"]),
        "date_covered": int(_is_forecast(found, made)),
        "ratio": loss["energy"] / made.lost if made.lost else np.nan,
    }


def _is_forecast(found: Findings, made: Geothermal) -> bool:
    if found.course is None or not made.rate:
        return False
    earliest, latest = np.quantile(found.course.days_until(made.loss + _FURTHER), [0.05, 0.95])
    return bool(earliest <= _FURTHER / made.rate <= latest)
