"""Each sensor's level through time: what it would read if the conditions never changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from fdd.columns import Array, Index, Mask
from fdd.monitor.cleaning import round_width
from fdd.monitor.response import Regressors, Response
from fdd.monitor.segments import Segmenter, Step
from fdd.stats.runs import runs
from fdd.stats.spread import robust_spread

MIN_BLOCKS = 8
_MOST_BLOCKS, _FEWEST_BLOCKS, _ROWS_A_BLOCK, _BLOCKS_A_GROUP = 750, 100, 3, 7
_DAY, _YEAR = pd.Timedelta(days=1), pd.Timedelta(days=365.25)
_SEASONS_FROM = 1.3  # Years of log from which the time of year stands in for unlogged weather.
_SLOW_RESPONSE = 0.1  # A response to slow changes may differ by this share from the quick one.
_TRANSIT = 3  # Times a condition's large range within a block, from which it has jumped.
_STRAINED = 3.0  # Deviations from the quick response, at which a slow one is doubted.
_BRIDGED = 3  # Blocks without a reading that are filled from their neighbours.
# A shift matters from this many deviations of a reading, and this share of those of operation.
_DEVIATIONS, _OF_OPERATION = 1.25, 0.1
_SWAYS = 4.0  # It must also pass this many deviations of the level's own change over a group.
_OF_READING = 0.002  # No instrument with a true zero is trusted to less than this share.
_CLIPPED = 2.5  # Deviations from its median, to which a block's readings are held.


@dataclass(frozen=True)
class Blocks:
    """Equal spans of time, such as days. `of_row` numbers each row's from the first."""

    width: pd.Timedelta
    of_row: Index
    times: pd.DatetimeIndex

    @classmethod
    def over(cls, times: pd.DatetimeIndex) -> "Blocks":
        steps = times.diff()[1:]
        step = steps.median()
        logged = steps.to_series().clip(upper=100 * step).sum()
        width = max(logged / _MOST_BLOCKS, min(_ROWS_A_BLOCK * step, logged / _FEWEST_BLOCKS), step)
        if logged > _FEWEST_BLOCKS * _DAY:
            width = max(width, _DAY)  # Whole days take out the daily round.
        width = round_width(width)
        return cls(width, np.asarray((times - times[0]) // width), times)

    @property
    def groups(self) -> Index:
        return self.of_row // _BLOCKS_A_GROUP


@dataclass(frozen=True)
class Scale:
    """A sensor's values such that a fault adds to them: logarithms, where it multiplies them.

    Near `typical`, a difference keeps the sensor's own unit.
    """

    typical: float
    is_ratio: bool

    @classmethod
    def of(cls, values: Array, has_true_zero: bool) -> "Scale":
        low, typical, high = np.nanquantile(values, [0.01, 0.5, 0.99])
        is_clear_of_zero = typical != 0 and min(low / typical, high / typical) > 0.1
        return cls(float(typical), bool(has_true_zero and is_clear_of_zero))

    def forward(self, values: Array) -> Array:
        if not self.is_ratio:
            return values - self.typical
        return self.typical * np.log(np.maximum(values / self.typical, 0.02))

    def back(self, values: Array) -> Array:
        if not self.is_ratio:
            return values + self.typical
        return self.typical * np.exp(np.clip(values / self.typical, -10, 10))


@dataclass(frozen=True)
class Track:
    """One sensor, on its `scale`. A reading is its `response` plus the `level` plus noise.

    `response` and `adjusted`, the reading less the response, go by row. `level`, `error` and
    `straight` go by block, and `starts` holds each block's first row. `limit` is the least shift
    that matters. `confounded` holds each slow condition that may stand for wear, as one
    deviation of its unknown effect, by block.
    """

    scale: Scale
    response: Array
    adjusted: Array
    starts: Index
    level: Array
    error: Array
    straight: Array
    steps: list[Step]
    limit: float
    wander: float
    confounded: Mapping[int, Array]

    def by_row(self, values: Array) -> Array:
        """Return each row's value, from those of the blocks."""
        blocks = np.searchsorted(self.starts, np.arange(len(self.adjusted)), "right") - 1
        return values[np.maximum(blocks, 0)]


class Tracker:
    """Tracks sensors over the same blocks."""

    def __init__(self, blocks: Blocks, usable: Mask, conditions: Array) -> None:
        self._blocks, self._judged = blocks, usable
        self._usable = usable = _in_one_state(conditions, blocks, usable)
        self._segmenters: dict[tuple[bytes, bool], Segmenter] = {}
        self._terms: dict[Regressors, tuple[Array, Array]] = {}
        self._all, self._first = np.unique(blocks.of_row[usable], return_index=True)
        years = np.asarray((blocks.times - blocks.times[0]) / _YEAR)
        self._seasons = np.c_[np.sin(2 * np.pi * years), np.cos(2 * np.pi * years)]
        if len(np.unique(np.floor(12 * years))) < 12 * _SEASONS_FROM:
            self._seasons = self._seasons[:, :0]

    def _terms_of(self, regressors: Regressors) -> tuple[Array, Array]:
        """The centred terms and the seasons, by row and by block."""
        if regressors not in self._terms:
            centre = regressors.terms[self._usable].mean(axis=0)
            terms = np.c_[regressors.terms - centre, self._seasons]
            by_block = pd.DataFrame(terms[self._usable]).groupby(self._blocks.of_row[self._usable])
            self._terms[regressors] = terms, by_block.mean().to_numpy()
        return self._terms[regressors]

    def _segmenter(self, kept: Mask, rough: bool) -> Segmenter:
        if (key := (kept.tobytes(), rough)) not in self._segmenters:
            self._segmenters = dict(list(self._segmenters.items())[:3])  # Each is large.
            self._segmenters[key] = Segmenter(self._all[kept].astype(float), rough)
        return self._segmenters[key]

    def track(
        self,
        values: Array,
        scale: Scale,
        regressors: Regressors,
        fit: Response,
        reliability: Array,
        precision: pd.Series,
        way: int = 0,
        cleanings: Sequence[int] = (),
    ) -> Track:
        """Return a sensor's level. A cleaning would move it this `way`; some rows may be known.

        Noise in a condition's reading weakens the response that its quick variation shows, by no
        more than `reliability` (Frisch's bounds). The slow response is free to that extent.
        """
        count, usable = regressors.count, self._usable
        terms, block_terms = self._terms_of(regressors)
        coefficients = np.r_[fit.coefficients, np.zeros(self._seasons.shape[1])]
        response = terms @ coefficients
        slopes = np.abs(fit.coefficients[:count]) + np.sqrt(np.diag(fit.covariance)[:count])
        freedom = slopes * (_SLOW_RESPONSE + (1 / np.maximum(reliability, 1e-4) - 1) / 2)
        operation = float(robust_spread(values[usable, None])[0])
        variances, axes = np.linalg.eigh(fit.covariance)
        # Each column is one deviation of a doubt about the coefficients.
        slow = np.eye(len(axes), count) * np.minimum(freedom, 3 * np.nanstd(values[usable]))
        doubts = block_diag(
            np.c_[slow, axes * np.sqrt(np.abs(variances))],
            fit.noise * np.eye(self._seasons.shape[1]),
        )
        block_of = self._blocks.of_row[usable]
        readings = pd.Series((values - response)[usable])
        middle = readings.groupby(block_of).transform("median")
        reach = _CLIPPED * max(fit.noise, precision["resolution"])
        means = readings.clip(middle - reach, middle + reach).groupby(block_of).mean()
        kept = np.ones(len(means), bool)
        for start, end in runs(means.isna().to_numpy()):
            kept[start:end] = end - start <= _BRIDGED
        series = means.interpolate(limit_direction="both").to_numpy()[kept]
        by_block = block_terms[kept] @ doubts

        # Averaging hides a reading's noise, but does not make a smaller shift matter.
        reading = min(precision["scatter"], fit.noise * np.sqrt(precision["averaged"]))
        noise = max(fit.noise, reading, precision["resolution"] / np.sqrt(12))
        least = max(1e-4 * abs(scale.typical), 1e-100)
        rows_a_block = usable.sum() * precision["averaged"] / len(means)
        floor = max(noise / np.sqrt(rows_a_block), least) / 2
        starts = np.flatnonzero(usable)[self._first[kept]]
        # A cleaning's block is the first that lies mostly after it.
        middles = (starts + np.r_[starts[1:], len(values)]) / 2
        dated = sorted({int(b) for b in np.searchsorted(middles, cleanings)} - {0, len(starts)})
        segmenter = self._segmenter(kept, rough=False)
        found = segmenter.fit(series, by_block, floor, way, dated)
        if way and _sway(found.level - found.straight) * _SWAYS > _DEVIATIONS * noise:
            # The wander would set the limit, and may be hiding cleanings.
            rough = self._segmenter(kept, rough=True)
            other = rough.fit(series, by_block, floor, way, dated)
            if other.is_sawtooth and other.cost < found.cost:
                segmenter, found = rough, other
        if np.linalg.norm(found.nuisance) > _STRAINED and _is_large(found.steps, fit.noise):
            # A fault that comes with a change of conditions can pass for their effect. Then the
            # quick response alone leaves a far steadier level.
            strict = segmenter.fit(series, np.zeros_like(by_block), floor, way, dated)
            if _unsteadiness(strict.level) < _unsteadiness(found.level) / 2:
                found = strict
        response = response + terms @ (doubts @ found.nuisance)
        operation = min(operation, float(robust_spread(response[usable, None])[0]))
        least = max(least, _OF_READING * abs(scale.typical) if scale.is_ratio else 0)
        sway = _SWAYS * _sway(found.level - found.straight)
        limit = max(_DEVIATIONS * noise, _OF_OPERATION * operation, sway, least)
        response[~regressors.known] = np.nan
        confounded = {
            k: by_block[:, k]
            for k in range(count)
            if is_slow(by_block[:, k]) and np.ptp(by_block[:, k]) > limit
        }
        adjusted = np.where(self._judged, values - response, np.nan)
        return Track(
            *(scale, response, adjusted, starts, found.level, found.error, found.straight),
            *(found.steps, limit, found.wander, confounded),
        )


def _in_one_state(conditions: Array, blocks: Blocks, usable: Mask) -> Mask:
    """The usable rows, less the fewer of those on either side of a condition's jump in a block."""
    table = pd.DataFrame(conditions[usable])
    by_block = table.groupby(blocks.of_row[usable])
    away = (table - by_block.transform("quantile", 0.5, interpolation="lower")).abs()
    reach = _TRANSIT * (by_block.max() - by_block.min()).quantile(0.9)
    kept = usable.copy()
    kept[usable] = ~(away > reach.where(reach > 0)).any(axis=1) if conditions.shape[1] else True
    return kept


def _is_large(steps: list[Step], noise: float) -> bool:
    return any(abs(step.size) > _DEVIATIONS * noise for step in steps)


def _unsteadiness(level: Array) -> float:
    return float(np.abs(level - np.median(level[:MIN_BLOCKS])).mean())


def _sway(wander: Array) -> float:
    """The deviation of a wander's change over a group of blocks."""
    changes = wander[_BLOCKS_A_GROUP:] - wander[:-_BLOCKS_A_GROUP]
    return float(robust_spread(changes[:, None])[0]) if len(changes) else 0.0


def is_slow(values: Array) -> bool:
    """Whether a series mostly moves one way through the whole log, as wear does."""
    return bool(values.std() > 0 and abs(np.corrcoef(values, np.arange(len(values)))[0, 1]) > 0.85)
