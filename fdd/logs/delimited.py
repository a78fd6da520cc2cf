"""Delimited text to a table of text cells: finds the delimiter and the header."""

import csv
import io
import re
from collections import Counter

import pandas as pd

from fdd.errors import InputError
from fdd.logs.numbers import looks_numeric

# In order of preference: a comma may also be a decimal mark.
_DELIMITERS = "\t;|,"
_FOOTERS = ("total", "totals", "grand total", "sum", "mean", "average")
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2_000_000
MAX_COLUMNS = 5000


def tidy_name(name: object) -> str:
    return " ".join(str(name).split())


def read_cells(text: str, notes: list[str]) -> pd.DataFrame:
    """The cells below the header, stripped, under their column names."""
    lines = text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES]
    rows = {delimiter: [_fields(line, delimiter) for line in lines] for delimiter in _DELIMITERS}
    delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(rows[candidate]))
    header = _header_line(rows[delimiter])
    names = [tidy_name(name) for name in rows[delimiter][header]]
    if len(names) > MAX_COLUMNS:
        raise InputError(
            f"It has {len(names)} columns, over the limit of {MAX_COLUMNS}. Drop some."
        )
    if any(line.strip(delimiter + " ") for line in lines[:header]):
        notes.append(f"The header is on line {header + 1}; the text above it was skipped.")

    body = text.split("\n", header + 1)[header + 1 :]
    cells = _parse("".join(body), delimiter, len(names), header + 1)
    repeated = (cells == names).all(axis=1)
    if repeated.any():
        notes.append(f"{repeated.sum()} repeats of the header were skipped.")
    cells = cells[~repeated & (cells != "").any(axis=1)]
    if len(cells) and cells.iloc[-1, 0].casefold().rstrip(":") in _FOOTERS:
        notes.append(f"The last line, '{cells.iloc[-1, 0]}', was skipped as a footer.")
        cells = cells[:-1]
    return cells.set_axis(names, axis=1)


def _fields(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _regularity(rows: list[list[str]]) -> int:
    """How many lines split into the commonest number of fields, if that is two or more."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths.values(), default=0)


def _header_line(rows: list[list[str]]) -> int:
    """The first line that names nearly all the columns that the lines below it fill."""
    filled = [[field for field in row if field.strip()] for row in rows]
    widths = sorted(len(row) for row in filled if len(row) > 1)
    if not widths:
        raise InputError(
            "It has no columns. Give a table with commas, semicolons or tabs between them."
        )
    usual = widths[len(widths) // 2]
    line = next(n for n, row in enumerate(filled) if len(row) >= max(2, 0.7 * usual))
    numbers = [field.strip() for field in filled[line] if looks_numeric(field)]
    # Numbered channels make a header; measured values do not.
    if len(numbers) > len(filled[line]) / 2 and not all(map(str.isdigit, numbers)):
        raise InputError(f"Line {line + 1} holds numbers, not names. Add a header line above it.")
    return line


def _parse(body: str, delimiter: str, width: int, lines_above: int) -> pd.DataFrame:
    # Spreadsheets leave delimiters at the ends of lines.
    body = re.sub(f"[{delimiter} ]*{re.escape(delimiter)} *$", "", body, flags=re.MULTILINE)
    try:
        cells = pd.read_csv(
            # A first line of the right width stops pandas taking a long one for an index.
            io.StringIO(delimiter.join("_" * width) + "\n" + body),
            sep=delimiter,
            header=None,
            dtype="str",
            na_filter=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        found = re.search(r"(?:line|row) (\d+)", str(error))
        where = f"Line {int(found[1]) + lines_above - 1}" if found else "A line"
        raise InputError(
            f"{where} has more fields than the header's {width}, or an unclosed quote. "
            "Correct it, and put quotes round any value that holds the delimiter."
        ) from None
    return cells.iloc[1:].apply(lambda column: column.str.strip())
