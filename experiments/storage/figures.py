"""The folder of figures: a PDF and a CSV of each, and an index that says which files are ours."""

import csv
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from experiments.report.drawing import Picture
from experiments.storage.files import write_csv
from experiments.wording import spelled
from orcsim import InputError

FIGURES = "figures"
_INDEX, _HEADER = f"{FIGURES}/captions.csv", ["figure", "caption"]


def figure_files(names: Iterable[str]) -> list[str]:
    """Return the paths, within a folder of results, that hold these figures."""
    files = [f"{FIGURES}/{name}.{kind}" for name in names for kind in ("pdf", "csv")]
    return [*files, _INDEX] if files else []


def write_figures(pictures: Mapping[str, Picture], folder: Path) -> None:
    if not pictures:
        return
    (folder / FIGURES).mkdir(exist_ok=True)
    for name, picture in pictures.items():
        (folder / FIGURES / f"{name}.pdf").write_bytes(picture.pdf)
        write_csv(picture.data, folder / FIGURES / f"{name}.csv")
    captions = [(name, spelled(picture.caption)) for name, picture in pictures.items()]
    write_csv(pd.DataFrame(captions, columns=_HEADER), folder / _INDEX)


def check_figures(out: Path, names: Iterable[str]) -> None:
    """Refuse figures whose files would replace any that the index in `out` does not list."""
    ours = figure_files(indexed_figures(out))
    for name in figure_files(names):
        if name not in ours and (out / name).exists():
            raise InputError(
                f"{out / name} exists, and orcfdd has no record of writing it. Move it, or choose "
                "another `out`."
            )


def indexed_figures(out: Path) -> list[str]:
    """Return the names of the figures that an earlier result wrote in `out`."""
    try:
        with (out / _INDEX).open(encoding="utf-8-sig", errors="replace", newline="") as file:
            header, *rows = csv.reader(file)
    except (OSError, ValueError, csv.Error):
        return []
    # The folder may be a stranger's, so a name must not lead out of it.
    names = [row[0] for row in rows if row and re.fullmatch(r"\w{1,200}", row[0], re.ASCII)]
    return names if header == _HEADER else []
