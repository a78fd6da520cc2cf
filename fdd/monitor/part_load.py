"""Long derates: one of several units is down, or the grid curtails the plant.

Such a derate need not be flat, and the power alone cannot tell it from a fault. But a plant at part
load takes less heat, while a faulty one mostly makes less of the same heat.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fdd.columns import Array, Mask
from fdd.monitor import roles
from fdd.monitor.levels import Blocks
from fdd.monitor.response import MIN_ROWS, Regressors
from fdd.stats.runs import Span, runs
from fdd.stats.stops import is_stopped

_DEEP = 0.12  # A spell begins with a sudden fall of this much, as a logarithm.
_NEAR = 5  # Blocks that show the level before a spell, and within it.
_WEAR = 0.001  # What a level may lose in a day in which it is not seen.
_LONGEST = pd.Timedelta(days=183)
# A spell is over once this share of its fall is left, or when the rest comes back at once.
_LEFT = 0.3
_LESS_HEAT = 0.4  # At part load, the heat taken falls by at least this share of the power's fall.
_IDLE = 0.1  # Below this share of its high output, a unit stands still.


@dataclass(frozen=True)
class Signs:
    """By row: what goes with the heat that the plant takes, and idle units."""

    intakes: list[Array]
    has_idle_unit: Mask

    @classmethod
    def of(
        cls, table: pd.DataFrame, power: str, conditions: Sequence[str], units: Mapping[str, str]
    ) -> "Signs":
        others = [name for name in table if name not in (power, *conditions)]
        temperatures = [name for name in table if roles.is_temperature(name, units.get(name, ""))]
        intakes = [table[n] for n in others if roles.is_flow(n) and n not in temperatures]
        if inlets := [name for name in conditions if name in temperatures]:
            hottest = table[max(inlets, key=lambda name: table[name].median())]
            outlets = [n for n in others if n in temperatures and roles.leaves_source(n)]
            intakes += [hottest - table[name] for name in outlets]
        idle = np.zeros(len(table), bool)
        for name in others:
            if roles.is_generated(name, units.get(name, "")):
                logged = table[name].notna().to_numpy()
                stopped = is_stopped(table[name].to_numpy()[logged], _IDLE)
                if stopped.sum() < len(stopped) / 2:  # Else it is a spare.
                    idle[logged] |= stopped
        return cls(_logarithms(intakes), idle)


def _logarithms(columns: list[pd.Series]) -> list[Array]:
    positive = [column.where(column > 0) for column in columns]
    return [np.log(column.to_numpy()) for column in positive if column.count() >= MIN_ROWS]


def at_part_load(
    power: Array, at_limit: Mask, held: Mask, regressors: Regressors, blocks: Blocks, signs: Signs
) -> Mask:
    """Return the rows of long derates. `power` is the residual, as a share.

    `held` marks the rows that are known to be derated already.
    """
    found = signs.has_idle_unit.copy()
    power = np.where(at_limit | found, np.nan, power)
    free = regressors.known & ~held & ~np.isnan(power)
    spells = list(_spells(power, blocks))
    intakes = [
        each - regressors.terms @ regressors.fit(each, free).coefficients
        for each in signs.intakes
        if spells and np.sum(free & ~np.isnan(each)) >= MIN_ROWS
    ]
    for start, end in spells:
        if end == len(power):
            # What has not ended may be a fault, unless derates nearly as long have ended before.
            longest = max((b - a for a, b in runs((found | held)[:start])), default=0)
            if end - start > 2 * longest:
                continue
        first = blocks.of_row[start]
        before = np.flatnonzero(free[:start] & ~found[:start])
        before = before[blocks.of_row[before] > blocks.of_row[before].max(initial=0) - _NEAR]
        within = start + np.flatnonzero(~np.isnan(power[start:end]))
        early = within[blocks.of_row[within] < first + _NEAR]
        fall, *others = (
            pd.Series(each[before]).median() - pd.Series(each[early]).median()
            for each in (power, *intakes)
        )
        if held[within].mean() > 0.5 or any(other > _LESS_HEAT * fall for other in others):
            found[start:end] = True
    return found


def _spells(values: Array, blocks: Blocks) -> Iterator[Span]:
    """The rows from each sudden, deep fall until it is taken back, or until the log ends."""
    known = pd.Series(values).dropna()
    by_block = known.groupby(blocks.of_row[known.index])
    levels, firsts = by_block.median().to_numpy(), by_block.head(1).index.to_numpy()
    times, edges = blocks.times[firsts], np.r_[firsts, len(values)]
    days = np.asarray((times - blocks.times[0]) / pd.Timedelta(days=1))
    normal, block = [0], 1
    while block < len(levels):
        usual = np.median(levels[normal[-_NEAR:]])
        unseen = _WEAR * (days - days[normal[-1]])
        if levels[block] < usual - _DEEP - unseen[block]:
            end = block + _length(usual - levels[block:], _DEEP + unseen[block:])
            if times[end - 1] - times[block] <= _LONGEST:
                # The blocks at its edges are partly in it.
                low = known < (usual + np.median(levels[block:end])) / 2
                start = _change(low.loc[edges[block - 1] : edges[block + 1] - 1])
                if end == len(levels):
                    yield start, len(values)
                    return
                yield start, _change(~low.loc[max(edges[end - 1], start) : edges[end + 1] - 1])
                normal, block = [end], end + 1
                continue
            normal = []
        normal.append(block)
        block += 1


def _length(falls: Array, allowed: Array) -> int:
    """The number of blocks until the fall with which they begin is taken back."""
    for block in range(1, len(falls)):
        fall = np.median(falls[: min(block, _NEAR)])
        rise = np.median(falls[max(block - _NEAR, 0) : block]) - falls[block]
        is_back = rise > (1 - _LEFT) * fall and falls[block] < allowed[block]
        if is_back or falls[block] < _LEFT * fall:
            return block
    return len(falls)


def _change(is_new: pd.Series) -> int:
    """The row from which most rows are of the new kind."""
    return int((is_new[::-1] - 0.5).cumsum().idxmax())
