"""Tables of verdicts and of truth, as other programs and spreadsheets write them."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

import fdd
from experiments.tools.inputs import as_file
from experiments.wording import listed
from fdd.logs.table import read_table
from orcsim.errors import InputError, unknown_name

# As a number, a `row` such as 9999 could be taken for a logger's code for no reading.
_TEXT = ("row", "plant", "date", "verdict", "label", "forecast", "forecast_low", "forecast_high")
_MOST_SHOWN, _LONGEST_SHOWN = 4, 60


def read_rows(source: Any, text: Sequence[str] = _TEXT) -> pd.DataFrame:
    """Return a file's or a DataFrame's rows, with headers in lower case."""
    if isinstance(source, pd.DataFrame):
        rows = source.reset_index(drop=True)
    else:
        with as_file(source) as path:
            rows = _read_file(Path(path), text)
    rows = rows.rename(columns=lambda name: str(name).strip().lower())
    if rows.columns.has_duplicates:
        raise InputError("Two columns have one name, but for its case. Rename or drop one.")
    return rows


def _read_file(path: Path, text: Sequence[str]) -> pd.DataFrame:
    try:
        return read_table(path, text).rows
    except fdd.InputError:
        # A lone column of words has no delimiter to find, and as a log it would be no table.
        with suppress(fdd.InputError):
            rows = read_table(path, text, delimiter=",", header=1).rows
            if [name.lower() for name in rows] == ["verdict"]:
                return rows
        raise


def require(rows: pd.DataFrame, columns: Sequence[str], what: str) -> None:
    if lacking := [name for name in columns if name not in rows]:
        raise InputError(
            f"The {what} have no column {listed(lacking)}, only {listed(list(rows.columns))}. "
            "Name the columns so in the first line."
        )


def as_text(column: pd.Series) -> pd.Series:
    """Return the cells as stripped text. An empty one gives an empty string."""
    return column.astype(object).where(column.notna(), "").astype(str).str.strip()


def dates(column: pd.Series) -> pd.Series:
    """Return the days in a column. An empty cell has none."""
    text = as_text(column).replace(dict.fromkeys(["NA", "NaN", "NaT"], ""))
    days = pd.to_datetime(text.str[: len("2021-12-31")], format="%Y-%m-%d", errors="coerce")
    if len(wrong := text[days.isna() & (text != "")]):
        raise InputError(
            f"The column {column.name} holds {wrong.iloc[0]!r:.40}. Write dates like 2021-12-31."
        )
    return days.dt.as_unit("s")


def check_keys(given: pd.Series, wanted: pd.Series) -> None:
    """Refuse verdicts unless their keys, as text, are the wanted ones, once each."""
    cases = {
        "repeated": given[given.duplicated()].unique(),
        "unknown": given[~given.isin(wanted)].unique(),
        "missing": wanted[~wanted.isin(given)].unique(),
    }
    problems = [
        f"{len(keys)} {kind} ({listed([key[:_LONGEST_SHOWN] for key in keys], _MOST_SHOWN)})"
        for kind, keys in cases.items()
        if len(keys)
    ]
    if problems:
        raise InputError(
            f"The verdicts' rows are not the truth's: {'; '.join(problems)}. Give each of its "
            f"{len(wanted)} rows one verdict, and check that both are of one data set."
        )


def check_names(names: pd.Series, known: Collection[str]) -> None:
    if (names == "").any():
        raise InputError(f"{(names == '').sum()} verdicts are empty. Write healthy or unknown.")
    for name in names.unique():
        if name not in known:
            raise unknown_name("verdict", name, known)
