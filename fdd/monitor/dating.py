"""The date of a recovery that came while the plant could not be judged."""

import numpy as np
import pandas as pd

from fdd.monitor.cleaning import Cleaned
from fdd.monitor.events import TOGETHER, Event
from fdd.monitor.watch import Watch

_PLAIN = 5  # Standard errors of a step in derated rows.
_ALIKE = 0.5, 2.5  # Its size over that of the recovery.
_OUTAGE = pd.Timedelta(hours=12)  # A shorter stop is a trip, and too brief for work.


def dates_of(watch: Watch, event: Event, cleaned: Cleaned) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Return an event's likeliest time, and the last at which it had surely not come.

    A steady derate shows the step as free running does. Failing that, a recovery within weeks at a
    limit or derated is put at the end of the longest stop among them.
    """
    times, block = watch.blocks.times, watch.blocks.of_row
    before = int(np.flatnonzero(watch.judged[: event.row]).max(initial=0))
    time, earliest = times[event.row], times[before]
    if not event.is_recovery or block[event.row] - block[before] <= TOGETHER:
        return time, earliest
    rows = np.arange(before + 1, event.row)
    rows = rows[watch.restrictions.derated[rows]]
    for jump in event.jumps:
        track = watch.tracks[jump.sensor]
        readings = track.scale.forward(cleaned.table[jump.sensor].to_numpy()[rows])
        shares = pd.Series((readings - track.response[rows]) / jump.step.size, rows).dropna()
        if (row := _step_in(shares, block[shares.index])) is not None:
            return times[row], earliest
    stops = [(end - start, end) for start, end in cleaned.stops if earliest < end < time]
    length, end = max(stops, default=(pd.Timedelta(0), time))
    return times[times.searchsorted(end)] if length >= _OUTAGE else time, earliest


def _step_in(shares: pd.Series, blocks: np.ndarray) -> int | None:
    """The row from which the series is plainly higher by about 1, if there is one."""
    by_block = shares.groupby(blocks)
    levels, found = by_block.median().to_numpy(), []
    for cut in range(2, len(levels) - 1):
        old, new = levels[:cut], levels[cut:]
        scatter = np.r_[old - old.mean(), new - new.mean()].std(ddof=2)
        error = scatter * np.sqrt(1 / len(old) + 1 / len(new))
        size = new.mean() - old.mean()
        if _ALIKE[0] < size < _ALIKE[1] and size > _PLAIN * error:
            found.append((scatter, int(by_block.head(1).index[cut])))
    return min(found)[1] if found else None
