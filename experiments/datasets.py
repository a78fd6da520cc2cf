"""Simulated data sets on disk, written block by block with their provenance."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow
import pyarrow.csv
import pyarrow.parquet

from experiments.config.plan import Plan
from experiments.config.settings import CampaignDataset, Settings
from experiments.files import Progress, check_writable, staged, stamp
from orcsim import InputError
from orcsim.datasets.campaign import HEALTHY, generator
from orcsim.datasets.history import Block, History
from orcsim.datasets.timeline import Timeline
from orcsim.quantities import QUANTITIES

# Rows of one class that are drawn together. Changing it changes the rows that a seed gives.
_BLOCK = 20_000
_TRUTH = ["status", "label", "severity"]


@dataclass
class Written:
    files: list[Path]
    rows: int = 0
    statuses: Counter[str] = field(default_factory=Counter)
    notices: list[str] = field(default_factory=list)


def _sidecar(path: Path) -> Path:
    return path.with_name(f"{path.name}.meta.json")


class _TableFile:
    """A CSV or Parquet file that grows by blocks. A CSV file's metadata go beside it."""

    def __init__(self, path: Path, metadata: dict[str, Any]) -> None:
        self._path, self._metadata = path, metadata
        self._writer: Any = None

    def append(self, block: pd.DataFrame) -> None:
        table = pyarrow.Table.from_pandas(block, preserve_index=False).replace_schema_metadata()
        if self._writer is None:
            units = {name: QUANTITIES[name].unit for name in block if name in QUANTITIES}
            text = json.dumps(self._metadata | {"units": units}, indent=1, ensure_ascii=False)
            if self._path.suffix.lower() == ".csv":
                _sidecar(self._path).write_text(text, "utf-8")
                self._writer = pyarrow.csv.CSVWriter(self._path, table.schema)
            else:
                # pandas reads the second key into DataFrame.attrs.
                schema = table.schema.with_metadata({"orcfdd": text, "PANDAS_ATTRS": text})
                self._writer = pyarrow.parquet.ParquetWriter(self._path, schema)
        self._writer.write_table(table)

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()


def write_dataset(plan: Plan, out: Path, progress: Progress) -> Written:
    """Write the plan's data set to `out`. Without labels, its truth goes in a file beside it."""
    settings, dataset = plan.settings, plan.settings.dataset
    if out.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"Cannot tell the format of {out}. End its name in .csv or .parquet.")
    if len(settings.seed) > 1:
        raise InputError("A data set has one seed. Give one number, as in seed=1.")
    labelled = isinstance(dataset, CampaignDataset) and dataset.labelled
    tables = [out] if labelled else [out, out.with_suffix(f".truth{out.suffix}")]
    written = Written(tables + [_sidecar(t) for t in tables if out.suffix.lower() == ".csv"])
    check_writable(written.files, plan.sources)
    keys = ["properties", "plant", "instruments", "dataset"]
    blocks: Iterable[Block]
    if isinstance(dataset, CampaignDataset):
        keys.append("task")
        blocks = _campaign_blocks(settings, dataset)
        steps = len(dataset.severities) * -(-dataset.rows // _BLOCK)
    else:
        blocks = history = History(settings.campaign(settings.seed[0]), dataset)
        steps = len(history)
    config = {key: plan.config[key] for key in keys}
    metadata = stamp() | {"seed": settings.seed[0], "config": config}
    # The faults of a history are its truth, and stay out of the readings' file.
    blind = metadata | {"config": config | {"dataset": dict(config["dataset"], faults=None)}}
    kept = [blind if isinstance(dataset, Timeline) else metadata, metadata]

    with staged(out.parent) as folder, ExitStack() as stack, progress(steps) as advance:
        files = [
            stack.enter_context(closing(_TableFile(folder / table.name, record)))
            for table, record in zip(tables, kept, strict=False)
        ]
        for readings, truth, notices in blocks:
            advance(f"{written.rows + len(readings)} rows")
            written.rows += len(readings)
            written.statuses.update(truth["status"].value_counts().to_dict())
            written.notices = list(dict.fromkeys(written.notices + notices))
            parts = [readings.join(truth)] if labelled else [readings, truth]
            for file, part in zip(files, parts, strict=True):
                file.append(part)
    return written


def _campaign_blocks(settings: Settings, dataset: CampaignDataset) -> Iterator[Block]:
    seed, labels = settings.seed[0], [HEALTHY, *settings.simulated_task.faults]
    campaign = settings.campaign(seed)
    for severity in dataset.severities:
        for start in range(0, dataset.rows, _BLOCK):
            rows = min(_BLOCK, dataset.rows - start)
            block = campaign.measure(f"dataset {start}", labels, severity, rows)
            notices = block.attrs.pop("notices")
            if not dataset.labelled:
                # In the order in which they were drawn, the rows would give their labels away.
                block = block.sample(frac=1, random_state=generator(seed, "order", severity, start))
            yield Block(block.drop(columns=_TRUTH), block[_TRUTH], notices)
