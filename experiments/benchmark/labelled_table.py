"""A user's labelled file, as rows that are fit to learn from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.benchmark.task import Context, Rows, in_time_order
from experiments.wording import listed
from fdd import InputError
from fdd.columns import Labels
from fdd.logs.dates import parse_stamps
from fdd.logs.names import find_column, tidy_name
from fdd.logs.table import read_table
from orcsim.errors import unknown_name
from orcsim.quantities import CONDITIONS

MAX_CLASSES = 100
_HEALTHY_WORDS = {
    "healthy",
    "normal",
    "ok",
    "nominal",
    "no fault",
    "no_fault",
    "fault-free",
    "none",
}


@dataclass(frozen=True)
class TableRequest:
    """The flags of ``orcfdd run --data``."""

    path: Path
    label: str
    group: str | None = None
    split: str | None = None
    conditions: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    healthy: str | None = None
    time: str | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class LabelledTable:
    rows: Rows
    split: Labels | None
    context: Context
    notes: list[str]


def read_labelled(request: TableRequest, least_classes: int = 2) -> LabelledTable:
    given = {"--label": request.label, "--group": request.group, "--split": request.split}
    wanted = {flag: name for flag, name in given.items() if name is not None}
    read = read_table(request.path, [*wanted.values(), *request.ignore], **request.reading)
    table, notes, columns = read.rows, read.notes, list(read.rows.columns)
    roles = {flag: find_column(name, columns, flag) for flag, name in wanted.items()}
    if len(set(roles.values())) < len(roles):
        raise InputError("--label, --group and --split must each name a column of its own.")
    ignored = [find_column(name, columns, "--ignore") for name in request.ignore]
    conditions = [find_column(name, columns, "--conditions") for name in request.conditions]

    tags = pd.DataFrame({flag: _as_tags(table[name], notes) for flag, name in roles.items()})
    for flag, name in roles.items():
        if (blank := tags[flag] == "").any():
            notes.append(f"{blank.sum()} rows have no '{name}', and were left out.")
            table, tags = table[~blank], tags[~blank]
    clock = [find_column(request.time, columns, "--time")] if request.time else []
    runs = tags.get("--group", tags.get("--split") if clock else None)
    if clock and runs is None:
        raise InputError(
            "Rows in time order cannot be dealt into folds one by one. Add --group or --split."
        )
    if runs is not None:
        order = _time_order(runs, table[clock], request.reading.get("day_first"), notes)
        table, tags, runs = table.loc[order], tags.loc[order], runs.loc[order]
    kept = table.drop(columns=[*roles.values(), *ignored, *clock])
    readings = _readings(kept, runs, conditions, notes)
    if (sparse := readings.isna().mean(axis=1) > 0.5).any():
        notes.append(f"{sparse.sum()} rows lack most of their readings, and were left out.")
        readings, tags = readings[~sparse], tags[~sparse]
    if gaps := int(readings.isna().sum().sum()):
        notes.append(f"{gaps} missing readings were filled with the training rows' medians.")

    labels = tags["--label"].to_numpy(object)
    classes = sorted(set(labels))
    if not least_classes <= len(classes) <= MAX_CLASSES:
        raise InputError(
            f"'{roles['--label']}' has {len(classes)} different values, and a label needs from 2 "
            f"to {MAX_CLASSES}. Name the column that holds each row's class with --label."
        )
    if not conditions and (conditions := [name for name in CONDITIONS if name in readings]):
        notes.append(f"{listed(conditions)} were taken as the conditions; --conditions sets them.")
    groups, split = (
        tags[f].to_numpy(object) if f in tags else None for f in ("--group", "--split")
    )
    healthy = _healthy(request.healthy, classes, notes)
    context = Context(list(readings.columns), conditions, healthy, time_order=runs is not None)
    if runs is not None:
        readings = in_time_order(readings, pd.factorize(runs.loc[readings.index])[0])
    return LabelledTable(
        Rows(readings, labels, np.full(len(labels), np.nan), groups), split, context, notes
    )


def _time_order(
    runs: pd.Series, clock: pd.DataFrame, day_first: bool | None, notes: list[str]
) -> pd.Index:
    """The rows run by run, and within each by its one column of `clock`, or else as they come."""
    keys = pd.DataFrame({"run": pd.factorize(runs)[0]}, runs.index)
    for name, times in clock.items():
        if times.dtype == "str":
            times = parse_stamps(times, day_first, notes)
        if times.isna().any():
            raise InputError(
                f"'{name}' is no time in {times.isna().sum()} rows. For --time, give numbers, or "
                "dates like 2024-03-01 06:00."
            )
        keys["time"] = times
    if clock.shape[1] == 0:
        notes.append("Each group's rows were taken to be in time order; --time sorts them.")
    return keys.sort_values(list(keys), kind="stable").index


def _as_tags(column: pd.Series, notes: list[str]) -> pd.Series:
    """Text, in which 1 and 1.0 are one value, and so are Weak and weak."""
    tags = column.astype("str").fillna("").str.normalize("NFKC").map(tidy_name)
    tags = tags.str.strip().str.replace(r"^(-?\d+)[.,]0+$", r"\1", regex=True)
    spelling: dict[str, str] = {}
    for tag in tags.value_counts().index:
        if spelling.setdefault(tag.casefold(), tag) != tag:
            notes.append(f"In '{column.name}', '{tag}' was read as '{spelling[tag.casefold()]}'.")
    return tags.map(lambda tag: spelling[tag.casefold()])


def _readings(
    table: pd.DataFrame, runs: pd.Series | None, conditions: list[str], notes: list[str]
) -> pd.DataFrame:
    """The columns that measure something, less those that would give the label away."""
    numbers = table.select_dtypes(["number", "bool"], "timedelta").astype(float)
    numbers = numbers.where(np.isfinite(numbers))
    # A counter may start afresh in each run.
    within = slice(1, None) if runs is None else (runs == runs.shift()).to_numpy()
    steps = numbers.diff()[within]
    reasons = {
        "not numbers": [name for name in table if name not in numbers],
        "empty": [name for name in numbers if numbers[name].isna().all()],
        "part of the truth": [name for name in numbers if name.casefold() == "severity"],
        "a row counter or a clock": [
            name
            for name in numbers
            if len(steps) >= 20 and (steps[name] > 0).all() and name not in conditions
        ],
    }
    for reason, names in reasons.items():
        if names:
            notes.append(f"Left out of the features, as {reason}: {listed(names)}.")
        numbers = numbers.drop(columns=names, errors="ignore")
    for name in conditions:
        if name not in numbers:
            raise InputError(
                f"The condition '{name}' is ignored or holds no numbers. Name another."
            )
    if numbers.empty:
        raise InputError(
            "The table has no labelled rows with a column of numbers. Check --label and --ignore."
        )
    return numbers


def _healthy(given: str | None, classes: list[str], notes: list[str]) -> str | None:
    if given is not None:
        wanted = _as_tags(pd.Series([given]), []).iloc[0].casefold()
        found = [label for label in classes if label.casefold() == wanted]
        if not found:
            raise unknown_name("--healthy value", given, classes)
        return found[0]
    found = [label for label in classes if label.casefold() in _HEALTHY_WORDS]
    if len(found) != 1:
        notes.append(
            "No class is plainly the healthy one. Name it with --healthy for false alarms."
        )
        return None
    if found[0] != "healthy":
        notes.append(f"'{found[0]}' was taken as the healthy class; --healthy sets it.")
    return found[0]
