"""Text cells to numbers, whichever decimal mark and thousands separator they use."""

import re

import numpy as np
import pandas as pd

from fdd.errors import InputError

_MISSING = ["", "-", "--", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "<na>"]
_GROUPED = (r"(\d)[ '’](\d\d\d)", r"\1\2")
# Spreadsheets' guards, accountants' negatives, and spaced thousands, whose matches may overlap.
_SPELLINGS = (
    (r'^="(.*)"$', r"\1"),
    (r"^'(.*)$", r"\1"),
    _GROUPED,
    _GROUPED,
    (r"^\(([\d.,]+)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
)


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+)"
    return rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def looks_numeric(cell: str) -> bool:
    return any(re.fullmatch(pattern, cell.strip()) for pattern in _NUMBER.values())


def parse_numbers(cells: pd.DataFrame, decimal: str | None, notes: list[str]) -> pd.DataFrame:
    """Convert each column that is mostly numbers; the others stay text."""
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark is '.' or ',', not '{decimal}'.")
    cleaned = {name: _cleaned(cells[name]) for name in cells.columns}
    fits = {
        name: {mark: column.str.fullmatch(pattern) for mark, pattern in _NUMBER.items()}
        for name, column in cleaned.items()
    }
    # Cells that only one convention can read are the evidence.
    own = {name: _favoured(fit) for name, fit in fits.items()}
    shown = set(own.values()) - {None}
    table = cells.copy()
    for name, column in cleaned.items():
        missing = column.str.lower().isin(_MISSING)
        if (fits[name]["."] | fits[name][","]).sum() < (~missing).sum() / 2:
            continue
        mark = decimal or own[name] or (next(iter(shown)) if len(shown) == 1 else None)
        mark = mark or _only_reading(name, column[fits[name]["."]])
        valid = fits[name][mark]
        plain = column.where(valid).str.replace("," if mark == "." else ".", "")
        table[name] = plain.str.replace(",", ".").astype(float).replace([np.inf, -np.inf], np.nan)
        words = column[~valid & ~missing]
        if len(words):
            notes.append(
                f"{len(words)} cells of '{name}' are no numbers, such as '{words.iloc[0]:.30}', "
                "and count as missing."
            )
    return table


def _cleaned(column: pd.Series) -> pd.Series:
    if column.str.fullmatch(r"[-+0-9.,eE]*").where(column.str[-1:] != "-", False).all():
        return column
    column = column.str.normalize("NFKC").str.replace("−", "-")
    for pattern, plain in _SPELLINGS:
        column = column.str.replace(pattern, plain, regex=True)
    return column


def _favoured(fit: dict[str, pd.Series]) -> str | None:
    point, comma = (fit["."] & ~fit[","]).sum(), (fit[","] & ~fit["."]).sum()
    return None if point == comma == 0 else "." if point >= comma else ","


def _only_reading(name: str, numbers: pd.Series) -> str:
    """With no evidence a point is a decimal point, but a comma could be either mark."""
    doubtful = numbers[numbers.str.contains(",", regex=False)]
    if len(doubtful):
        raise InputError(
            f"'{doubtful.iloc[0]}' in the column '{name}' is ambiguous: the comma may mark "
            "decimals or thousands. Say which is the decimal mark with --decimal , or --decimal ."
        )
    return "."
