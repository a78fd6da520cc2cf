"""What diagnose finds in a real gas turbine's log, and in the labelled runs of a real pump loop.

The turbine is diagnosed without flags. Its six changes of the air filter are model-labelled, from
plots. Each run of the loop has its first 400 rows as `healthy`, and the later rows are pooled.
The limits were chosen on these runs. So `skab, runs left out` scores each run at the `threshold`
that does best on the others: the highest F1 with under 20 % false alarms.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.measurements.diagnose_cleanings import matched
from fdd import Log, read_log
from fdd.monitor import examine

_FILTER_CHANGES = pd.to_datetime(
    ["2011-04-18", "2012-05-09", "2012-11-15", "2013-10-16", "2014-11-16", "2015-10-13"]
)
_HEALTHY_ROWS = 400
_THRESHOLDS = (0.5, 0.7, 1.0, 1.4, 2.0)
_MOST_FALSE_ALARMS = 0.2


def measure(reference_data: Path) -> Iterator[dict[str, object]]:
    yield {"log": "gas_turbine", **gas_turbine(reference_data)}
    logs = [read_log(path) for path in sorted((reference_data / "skab").glob("*.csv*"))]
    counts = np.array([[_confusion(log, factor) for log in logs] for factor in _THRESHOLDS])
    totals = counts.sum(axis=1)
    for factor, total in zip(_THRESHOLDS, totals, strict=True):
        yield {"log": "skab", "threshold": factor, **_scores(total)}
    left_out = [
        max(zip(totals - own, own, strict=True), key=lambda pair: _merit(pair[0]))[1]
        for own in counts.swapaxes(0, 1)
    ]
    yield {"log": "skab, runs left out", **_scores(np.sum(left_out, axis=0))}


def gas_turbine(reference_data: Path) -> dict[str, float]:
    found = examine(read_log(reference_data / "gas_turbine/log.csv.gz"))
    recoveries = [event for event in found.events if event.kind != "fault"]
    hits = matched(_FILTER_CHANGES, [e.time for e in recoveries if "filter" in e.sensor])
    return {"found": hits, "other": len(recoveries) - hits, "judged_share": found.judged_share}


def _confusion(log: Log, threshold: float) -> np.ndarray:
    """The counts of quiet rows, false alarms, missed rows and true alarms."""
    times = log.table.index
    healthy = f"..{times[_HEALTHY_ROWS - 1].isoformat()}"
    found = examine(log, healthy=[healthy], ignore=["anomaly", "changepoint"], threshold=threshold)
    alarms = np.array([any(p.start <= time <= p.end for p in found.periods) for time in times])
    truth = log.table["anomaly"].to_numpy() > 0
    return np.bincount((2 * truth + alarms)[_HEALTHY_ROWS:], minlength=4)


def _merit(counts: np.ndarray) -> tuple[bool, float]:
    scores = _scores(counts)
    return scores["false_alarms"] < _MOST_FALSE_ALARMS, scores["f1"]


def _scores(counts: np.ndarray) -> dict[str, float]:
    quiet, false, missed, true = counts
    return {
        "f1": 2 * true / (2 * true + false + missed),
        "false_alarms": false / (false + quiet),
        "missed": missed / (missed + true),
    }
