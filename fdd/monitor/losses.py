"""What the plant made less than it would when clean, by cause."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fdd.columns import Array, Mask
from fdd.monitor.outlook import Z90
from fdd.monitor.watch import Watch

COLUMNS = ["hours", "energy", "low", "high"]
_EXTRAPOLATION = 0.15  # The error of power that was held back, as a share: it was never seen.


def account(
    watch: Watch, power: str, measured: Array, hours: Array, causes: Mapping[str, Array | Mask]
) -> pd.DataFrame:
    """Return a row for each cause and the total, in the power's unit times hours.

    `causes` holds the share of each row that is the cause's. Each row counts once, and only with
    its own readings. The error of the clean level is common to all, so the intervals add up too.
    """
    track, expected = watch.tracks[power], watch.expected(power)
    lost = np.sign(track.scale.typical) * (expected - measured) * hours
    error = watch.error(power) / abs(track.scale.typical)
    held = watch.restrictions
    parts = {cause: 1.0 * shares * watch.judged for cause, shares in causes.items()}
    parts["other running"] = np.maximum(1.0 * watch.judged - sum(parts.values()), 0).round(9)
    parts |= {"power limit": 1.0 * held.at_limit, "derates": 1.0 * held.derated}
    rows, known = {}, ~np.isnan(lost)
    for cause, shares in parts.items():
        if shares[known].any():
            time, energy, due = (
                shares[known] @ each[known] for each in (hours, lost, np.abs(expected * hours))
            )
            model = _EXTRAPOLATION * energy if cause == "power limit" else 0.0
            half = Z90 * np.hypot(error * due, model)
            rows[cause] = time, energy, energy - half, energy + half
    table = pd.DataFrame.from_dict(rows, orient="index", columns=COLUMNS)
    table.loc["total"] = table.sum()
    return table
