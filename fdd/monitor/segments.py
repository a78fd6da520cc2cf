"""A series as straight segments and jumps, under noise that wanders.

The model is ``y = c + Z d + Σ b_k shape_k(t) + wander + noise``. The shapes are steps, short ramps
and changes of slope, chosen by stepwise generalised least squares. `Z d` is what slow conditions
may add, with `d` standard normal. The wander is an Ornstein-Uhlenbeck process. In the eigenvectors
of its kernel every covariance is diagonal, so all sensors share one decomposition.

Under much noise, the wander takes up a sawtooth, since no one of its shapes pays alone. So where
cleanings are expected, a second search begins from a decline and all their likely steps at once.
Noise that lasts a few blocks, as unlogged weather does, passes for a large wander that hides the
steps. A `rough` segmenter allows for such noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from fdd.columns import Array
from fdd.stats.spread import robust_spread

_MEMORY = 30  # Of the wander, in blocks.
_ROUGH, _ROUGH_MEMORY = 4.0, 2  # Rough noise: its variance over the wander's, and its memory.
_WANDER_RATIOS = (100.0, 10.0, 1.0, 0.1)  # Its variance over the noise's; the likeliest is taken.
_RAMP = 6  # Blocks that a change may take, and still be sudden.
_PENALTY = 18.0  # A shape must add this to twice the log-likelihood: 4.2 standard deviations.
# The same for one of a series of cleanings, and for one whose date another sensor has given.
_SERIES_PENALTY, _DATED_PENALTY = 11.0, 2.0
_SERIES, _LIKELY = 3, 2.5  # The fewest in a series; the deviations from which a step is tried.
_MOST_SHAPES, _MOST_MOVES, _MOST_NUISANCES = 40, 120, 12
_OUTLIER, _PLAIN, _MEDIAN_BLOCKS = 3.0, 15.0, 5


class Step(NamedTuple):
    """A sudden change, from the block before `first` to the block `last`."""

    first: int
    last: int
    size: float
    error: float


@dataclass(frozen=True)
class Segments:
    """For each block: the `level`, its standard `error`, and the part of it that is `straight`."""

    level: Array
    error: Array
    straight: Array
    nuisance: Array
    steps: list[Step]
    wander: float
    cost: float
    is_sawtooth: bool


class _Selection(NamedTuple):
    cost: float
    chosen: list[int]
    coefficients: Array
    covariance: Array
    variance: float
    ratio: float


class Segmenter:
    """Fits any series that has a value at each of `times`, which count blocks."""

    def __init__(self, times: Array, rough: bool = False) -> None:
        count, lags = len(times), np.abs(times[:, None] - times)
        kernel = np.exp(-lags / _MEMORY)
        weather = _ROUGH * rough * np.exp(-lags / _ROUGH_MEMORY)
        self._spectrum, self._axes = np.linalg.eigh(kernel + weather)
        self._wander = kernel @ self._axes if rough else self._axes * self._spectrum
        self._roughness = 1 / _MEMORY - _ROUGH * rough * np.expm1(-1 / _ROUGH_MEMORY)
        after = np.arange(count) - np.arange(count)[:, None] + 1.0
        slopes = np.maximum(times - times[:, None], 0) / max(np.ptp(times), 1)
        self._shapes = np.vstack([np.clip(after, 0, 1), np.clip(after / _RAMP, 0, 1), slopes])
        self._rotated = self._shapes @ self._axes
        self._norms = {r: self._rotated**2 @ self._weights(r) for r in _WANDER_RATIOS}

    def _weights(self, ratio: float) -> Array:
        return 1 / (1 + ratio * self._spectrum)

    def fit(
        self,
        values: Array,
        nuisance: Array,
        least_noise: float,
        way: int = 0,
        dated: Sequence[int] = (),
    ) -> Segments:
        """Return the likeliest segments. `nuisance` is Z, with a row for each block.

        `way` is the sign of a cleaning's step, if any is expected. `dated` are their known blocks.
        """
        noise = max(float(robust_spread(np.diff(values)[:, None])[0]) / np.sqrt(2), least_noise)
        centre, median = np.median(values), median_filter(values, _MEDIAN_BLOCKS, mode="mirror")
        # Two blocks together are believed if they lie very far out.
        of_three = median_filter(values, 3, mode="mirror")
        median = np.where(np.abs(of_three - median) > _PLAIN * noise, of_three, median)
        is_outlier = np.abs(values - median) > _OUTLIER * noise
        scaled = (np.where(is_outlier, median, values) - centre) / noise
        turn = np.linalg.svd(nuisance - nuisance.mean(axis=0), full_matrices=False)[2]
        turn = turn[:_MOST_NUISANCES]
        fixed = np.c_[np.ones(len(values)), nuisance @ turn.T / noise]
        target, rotated = self._axes.T @ scaled, self._axes.T @ fixed
        count, least_variance = len(values), (least_noise / noise) ** 2

        def search(start: list[int], penalties: Array) -> _Selection:
            trials: list[_Selection] = []
            for ratio in _WANDER_RATIOS:
                begun = start or (trials[-1].chosen if trials else [])
                found = self._select(target, rotated, ratio, begun, least_variance, way, penalties)
                trials.append(found)
            return min(trials, key=lambda trial: trial.cost)

        penalties = np.full(len(self._shapes), _PENALTY)
        best = search([], penalties)
        likely = list(dated) or self._likely_steps(way * scaled)
        if dated or len(likely) >= _SERIES:
            penalties[: 2 * count] = _PENALTY if dated else _SERIES_PENALTY
            penalties[list(dated)] = _DATED_PENALTY
            decline = 2 * count  # The shape of a slope from the first block on.
            sawtooth = search([decline, *likely[: _MOST_SHAPES - 1]], penalties)
            sizes = zip(sawtooth.chosen, sawtooth.coefficients[fixed.shape[1] :], strict=True)
            cleanings = sum(shape < decline and way * size > 0 for shape, size in sizes)
            if sawtooth.cost < best.cost and (dated or cleanings >= _SERIES):
                best = sawtooth

        held = fixed.shape[1]
        design = np.c_[fixed, self._shapes[best.chosen].T]
        residuals = self._axes.T @ (scaled - design @ best.coefficients)
        gain = best.ratio * self._weights(best.ratio)
        own = design.copy()
        own[:, 1:held] = 0
        straight = own @ best.coefficients
        # What the wander takes up of an error in the coefficients is no error of the level.
        carried = own - self._wander @ (gain[:, None] * (self._axes.T @ design))
        variance = np.sum(carried @ best.covariance * carried, axis=1)
        variance += best.ratio * (1 - self._wander**2 @ gain)
        errors = np.sqrt(best.variance * np.diag(best.covariance))
        steps = []
        for k, shape in enumerate(best.chosen, held):
            kind, first = divmod(shape, len(values))
            if kind < 2:
                last = min(first + _RAMP - 1, len(values) - 1) if kind else first
                size = best.coefficients[k] * (self._shapes[shape, -1] - self._shapes[shape, 0])
                steps.append(Step(max(first, 1), last, noise * size, noise * errors[k]))
        return Segments(
            level=centre + noise * (straight + self._wander @ (gain * residuals)),
            error=noise * np.sqrt(best.variance * np.maximum(variance, 0)),
            straight=centre + noise * straight,
            nuisance=turn.T @ best.coefficients[1:held],
            steps=sorted(steps),
            wander=noise * float(np.sqrt(best.variance * best.ratio)),
            cost=best.cost,
            is_sawtooth=sum(way * step.size > 0 for step in steps) > 1,
        )

    def _likely_steps(self, values: Array) -> list[int]:
        """The blocks at which the series rises most plainly, the plainest first."""
        ratio, count = _WANDER_RATIOS[1], len(values)
        target = self._weights(ratio) * (self._axes.T @ (values - values.mean()))
        scores = self._rotated[:count] @ target / np.sqrt(self._norms[ratio][:count])
        scores -= np.median(scores)
        is_peak = scores == maximum_filter1d(scores, 2 * _RAMP + 1)
        is_peak &= scores > _LIKELY * robust_spread(scores[:, None])[0]
        return [int(block) for block in np.argsort(-scores) if is_peak[block] and block]

    def _select(
        self,
        target: Array,
        fixed: Array,
        ratio: float,
        start: list[int],
        least_variance: float,
        way: int,
        penalties: Array,
    ) -> _Selection:
        """Add, drop or move one shape at a time, for as long as that lowers the cost.

        `penalties` are those of the shapes when they go this `way`.
        """
        weights, norms = self._weights(ratio), self._norms[ratio]
        count, held = fixed.shape
        chosen, design = list(start), np.c_[fixed, self._rotated[start].T]
        cross = self._rotated @ (design * weights[:, None])
        along = self._rotated @ (weights * target)
        # The series is scaled by its steps from block to block, to which the wander adds.
        noise_share = 1 / (1 + ratio * self._roughness)
        for move in range(_MOST_MOVES + 1):
            ridge = np.r_[1e-9, np.full(held - 1, noise_share), np.full(len(chosen), 1e-9)]
            weighted = design.T * weights
            covariance = np.linalg.inv(weighted @ design + np.diag(ridge))
            coefficients = covariance @ (weighted @ target)
            squares = weights @ (target - design @ coefficients) ** 2 + ridge @ coefficients**2
            variance = max(squares / max(count - len(chosen) - 1, 1), least_variance * noise_share)
            paid = np.where(way * coefficients[held:] > 0, penalties[chosen], _PENALTY)
            if move == _MOST_MOVES:
                break
            projected = cross @ covariance
            score = along - cross @ coefficients
            left = np.maximum(norms - np.sum(projected * cross, axis=1), 0) + 1e-7 * norms + 1e-9
            gains = score**2 / left
            after = np.maximum(variance - gains / count, least_variance * noise_share)
            prices = np.where(way * score > 0, penalties, _PENALTY)
            benefits = gains / after - prices
            new, old = int(benefits.argmax()), None
            benefit = benefits[new] if len(chosen) < _MOST_SHAPES else 0.0
            is_added = True
            if chosen:
                own, sizes = np.diag(covariance)[held:], coefficients[held:]
                drops, freed = paid - sizes**2 / own / variance, projected[:, held:]
                scores = score[:, None] + freed * (sizes / own)
                swaps = scores**2 / (left[:, None] + freed**2 / own) / variance + drops
                swaps -= np.where(way * scores > 0, penalties[:, None], _PENALTY)
                if drops.max() > max(benefit, 0):
                    old, is_added, benefit = int(drops.argmax()), False, drops.max()
                elif swaps.max() > benefit:
                    new, old = divmod(int(swaps.argmax()), len(chosen))
                    benefit = swaps.max()
            if benefit < 0.01:
                break
            if old is not None:
                del chosen[old]
                design, cross = np.delete(design, held + old, 1), np.delete(cross, held + old, 1)
            if is_added:
                chosen.append(new)
                design = np.c_[design, self._rotated[new]]
                cross = np.c_[cross, self._rotated @ (weights * self._rotated[new])]
        cost = count * np.log(variance) + squares / variance - np.log(weights).sum()
        cost += np.linalg.slogdet(weighted[:held] @ fixed + np.diag(ridge[:held]))[1]
        cost += paid.sum()
        return _Selection(cost, chosen, coefficients, covariance, variance, ratio)
