"""One reader for a user's table, CSV (which may be gzipped) or Parquet."""

import gzip
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fdd.errors import InputError, require_columns
from fdd.logs.decoding import decode
from fdd.logs.delimited import MAX_COLUMNS, read_cells, tidy_name
from fdd.logs.numbers import parse_numbers

MAX_BYTES = 500_000_000
MAX_CELLS = 200_000_000
_OTHER_FORMATS = {b"PK\x03\x04": "a workbook or a zip archive", b"\xd0\xcf": "a workbook"}


@dataclass(frozen=True)
class Table:
    """A file's rows, and a note on everything that was guessed or left out."""

    rows: pd.DataFrame
    notes: list[str]


def find_column(name: str, columns: Sequence[str], purpose: str) -> str:
    """The column that a user means, whatever its case and spacing."""
    alike = [column for column in columns if column.casefold() == tidy_name(name).casefold()]
    if name not in columns and len(alike) == 1:
        return alike[0]
    require_columns([name], columns, purpose)
    return name


def read_table(
    path: Path, text: Sequence[str] = (), *, encoding: str | None = None, decimal: str | None = None
) -> Table:
    """Read a table. Columns of numbers become floats, except those named in `text`."""
    notes: list[str] = []
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError("It is larger than 500 MB, the limit. Average or thin its rows.")
        with path.open("rb") as file:
            start = file.read(4)
        for signature, kind in _OTHER_FORMATS.items():
            if start.startswith(signature):
                raise InputError(f"It is {kind}. Save it as plain CSV or as Parquet.")
        if start == b"PAR1":
            rows = _read_parquet(path)
        else:
            rows = read_cells(decode(_content(path, start), encoding, notes), notes)
        rows = _named_columns(rows, notes).reset_index(drop=True)
        if rows.empty:
            raise InputError("It has a header and no rows. Export it again.")
        as_text = {tidy_name(name).casefold() for name in text}
        words = [
            name
            for name in rows.columns
            if isinstance(rows[name].dtype, pd.StringDtype) and name.casefold() not in as_text
        ]
        numbers = parse_numbers(rows[words].fillna(""), decimal, notes)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except InputError as error:
        raise InputError(f"Cannot read {path}. {error}") from None
    return Table(
        pd.DataFrame({name: numbers.get(name, rows[name]) for name in rows.columns}), notes
    )


def _content(path: Path, start: bytes) -> bytes:
    if not start.startswith(b"\x1f\x8b"):
        return path.read_bytes()
    try:
        with gzip.open(path) as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("It is a damaged or unfinished gzip file. Copy it again.") from None
    if len(content) > MAX_BYTES:
        raise InputError("It unpacks to more than 500 MB, the limit. Average or thin its rows.")
    return content


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(path)
        height, width = file.metadata.num_rows, file.metadata.num_columns
        if width > MAX_COLUMNS or height * width > MAX_CELLS:
            raise InputError(
                f"It has {height} rows of {width} columns, over the limit of {MAX_COLUMNS} "
                f"columns and {MAX_CELLS} cells. Thin it."
            )
        rows = file.read().to_pandas()
    except (pyarrow.ArrowException, OSError):
        raise InputError("It is a damaged or unfinished Parquet file. Write it again.") from None
    rows = rows.reset_index(drop=rows.index.names == [None])
    return rows.set_axis([tidy_name(name) for name in rows.columns], axis=1)


def _named_columns(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    nameless = rows.columns.str.fullmatch(r"(Unnamed: \d+)?")
    if (rows.loc[:, nameless] != "").any(axis=None):
        notes.append(f"{nameless.sum()} columns have no name, and were left out.")
    rows = rows.loc[:, ~nameless]
    if rows.columns.has_duplicates:
        name = rows.columns[rows.columns.duplicated()][0]
        raise InputError(f"Two columns are named '{name}'. Rename or remove one.")
    return rows
