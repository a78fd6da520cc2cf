"""Writing results: whole or not at all, and never over anything that is not ours."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from experiments.storage.owner import is_running, this_process
from orcsim import InputError

FORMAT_VERSION = 1
CONFIG = "config.yaml"
_SIGNATURE, _PARTIAL = "written_by: orcfdd", ".partial"


def stamp() -> dict[str, Any]:
    """Return the keys that open every record that we write."""
    return {"written_by": "orcfdd", "format_version": FORMAT_VERSION, "version": version("orcfdd")}


def default_folder(command: str) -> Path:
    return Path("runs") / f"{command}-{datetime.now():%Y%m%d-%H%M%S}-{os.getpid()}"


def check_writable(paths: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work is done, an output that is an input or cannot be written."""
    sources = [path for path in inputs if path is not None and path.exists()]
    for path in paths:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose another `out`.")
        if path.exists() and any(path.samefile(source) for source in sources):
            raise InputError(f"{path} is an input, and would be overwritten. Choose another `out`.")
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"{folder} is not a folder that can be written. Choose another `out`.")


def check_folder(out: Path, names: Iterable[str], inputs: Iterable[Path | None] = ()) -> None:
    """As `check_writable`, for a folder of results that may replace earlier ones."""
    paths = [out / name for name in (CONFIG, *names)]
    check_writable(paths, inputs)
    present = [path for path in paths if path.exists()]
    if present and not holds_results(out):
        raise InputError(f"{present[0]} exists, and orcfdd did not write it. Choose another `out`.")


def holds_results(folder: Path) -> bool:
    """Return whether the folder's config.yaml is one that we wrote."""
    record = folder / CONFIG
    if not record.is_file():
        return False
    with record.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(len(_SIGNATURE)) == _SIGNATURE


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` once all of them are written."""
    folder.mkdir(parents=True, exist_ok=True)
    for leftover in abandoned(folder, _PARTIAL):
        shutil.rmtree(leftover, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f"{_PARTIAL}-{this_process()}-", dir=folder) as scratch:
        yield Path(scratch)
        # The record goes first: whatever stops us after it, the folder is known to be ours.
        files = [path.relative_to(scratch) for path in Path(scratch).rglob("*") if path.is_file()]
        for name in sorted(files, key=lambda name: name != Path(CONFIG)):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).replace(folder / name)


def abandoned(folder: Path, prefix: str) -> Iterator[Path]:
    """Yield the folders named PREFIX-PROCESS-... whose process has ended."""
    for path in folder.glob(f"{prefix}-*-*"):
        if is_running(path.name.removeprefix(prefix).split("-")[1]) is False:
            yield path


def write_config(folder: Path, content: dict[str, Any]) -> None:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)  # A sweep's record is long.
    text = yaml.dump(stamp() | content, Dumper=dumper, sort_keys=False, allow_unicode=True)
    (folder / CONFIG).write_text(text, "utf-8")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a CSV file in which no text can be taken for a formula by a spreadsheet."""

    def defused(cell: Any) -> Any:
        risky = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r"))
        return f"'{cell}" if risky else cell

    words = table.select_dtypes(exclude=["number", "bool", "datetime"]).columns
    safe = table.assign(**{name: table[name].astype(object).map(defused) for name in words})
    safe.rename(columns=defused).to_csv(path, index=False, lineterminator="\n")
