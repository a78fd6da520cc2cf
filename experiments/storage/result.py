"""What every function of the library returns, and every command saves and prints."""

import math
import os
import tempfile
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from experiments.report.latex import tabular
from experiments.report.page import Page
from experiments.storage.figures import check_figures, figure_files, indexed_figures, write_figures
from experiments.storage.files import (
    CONFIG,
    check_folder,
    holds_results,
    staged,
    write_config,
    write_csv,
)
from experiments.storage.saved_runs import save_runs
from experiments.storage.tracking import EXPERIMENT, Run, log_runs
from experiments.wording import spelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORT, RESULTS = "report.html", "results.csv"


def as_plain(value: Any) -> Any:
    """Return `value` in the types that JSON has. NaN and infinity become None."""
    if isinstance(value, Mapping):
        return {key: as_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    return spelled(str(value))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """An answer, with its table, figures and report. A notebook shows the report.

    Nothing is on disk until `save` is called, or in MLflow until `track` is.

    Attributes
    ----------
    table : DataFrame
        The numbers, as in ``results.csv``. Shares and probabilities are fractions.
    notes : sequence of str
        What to know before trusting the answer.
    config : mapping
        What was asked, as in ``config.yaml``.
    tables : mapping of str to DataFrame
        Further tables, by the names of their files.

    Examples
    --------
    >>> import experiments
    >>> result = experiments.tree("orc")
    >>> 0 < result.to_dict()["top_probability"] < 1
    True
    """

    page: Page
    table: pd.DataFrame
    config: Mapping[str, Any] = field(default_factory=dict)
    # The keys of `to_dict`, beside the answer.
    content: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    # Further files, by name.
    texts: Mapping[str, str] = field(default_factory=dict)
    # Files that were read, which `save` must not overwrite.
    inputs: Sequence[Path | None] = ()
    # What MLflow is to hold. Their `files` are relative to the saved folder.
    runs: Sequence[Run] = ()
    # Files that only some results of this kind have. An earlier result's must not stay.
    _occasional_files: ClassVar[Sequence[str]] = ()

    @property
    def answer(self) -> str:
        """The finding, in a sentence."""
        return self.page.answer

    @cached_property
    def figures(self) -> dict[str, "Figure"]:
        """The report's matplotlib figures, by name."""
        return {name: picture.figure() for name, picture in self.page.pictures().items()}

    def to_dict(self) -> dict[str, Any]:
        """Return the findings as the command prints them in JSON.

        Returns
        -------
        dict
            ``answer`` and the command's own keys. A missing number is None.
        """
        return dict(as_plain({"answer": self.answer, **self.content}))

    def save(self, out: str | os.PathLike[str]) -> Path:
        """Write the folder that the command writes, whole or not at all.

        Parameters
        ----------
        out : path
            Earlier results there are replaced. Any other file in the way is an error.

        Returns
        -------
        Path
            The folder.
        """
        out = Path(out).expanduser()
        stale = self._stale_files(out)
        check_figures(out, self.page.pictures())
        check_folder(out, [*self._file_names(), *stale], self.inputs)
        with staged(out) as folder:
            self._write(folder)
        for name in stale:
            (out / name).unlink(missing_ok=True)
        if self.runs:
            save_runs(out, self._experiment(), self._runs_in(out))
        return out

    def track(self, experiment: str = EXPERIMENT) -> list[str]:
        """Log the result to MLflow: to ``MLFLOW_TRACKING_URI``, or else to ``./mlflow.db``.

        Parameters
        ----------
        experiment : str
            MLflow's experiment. One that has this result already does not take it again.

        Returns
        -------
        list of str
            The ids of the top-level runs.
        """
        with tempfile.TemporaryDirectory() as folder:
            self._write(Path(folder))
            return log_runs(experiment, self._runs_in(Path(folder)))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.answer}>"

    def _repr_html_(self) -> str:
        return self.page.html(embedded=True)

    def _experiment(self) -> str | None:
        """Return the MLflow experiment that the configuration names, if any."""
        return None

    def _stale_files(self, out: Path) -> list[str]:
        """Return the files that an earlier result may have left in `out`, and this one lacks."""
        earlier = figure_files(indexed_figures(out))
        if holds_results(out):
            earlier += self._occasional_files
        own = set(self._file_names())
        return [name for name in earlier if name not in own]

    def _file_names(self) -> list[str]:
        for_print = [*self._latex, *figure_files(self.page.pictures())]
        return [CONFIG, REPORT, RESULTS, *self.tables, *self.texts, *for_print]

    def _write(self, folder: Path) -> None:
        write_config(folder, dict(self.config))
        for name, rows in {RESULTS: self.table, **self.tables}.items():
            write_csv(rows, folder / name)
        self.page.write(folder / REPORT)
        write_figures(self.page.pictures(), folder)
        for name, text in {**self.texts, **self._latex}.items():
            (folder / name).write_text(text, "utf-8")

    @property
    def _latex(self) -> dict[str, str]:
        return {f"{name}.tex": tabular(grid) for name, grid in self.page.grids().items()}

    @cached_property
    def _key(self) -> str:
        return uuid.uuid4().hex

    def _runs_in(self, folder: Path) -> list[Run]:
        """Return the runs with their files in `folder`. By default one run has every file."""
        whole = Run(self.page.title, self.config, files=list(map(Path, self._file_names())))
        return [
            replace(run, files=[folder / n for n in run.files], key=run.key or f"{self._key}{k}")
            for k, run in enumerate(self.runs or [whole])
        ]
