"""One cause's level through time, as its steps and ramps give it, and where it is heading."""

from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fdd.columns import Array, Index
from fdd.health.bank import RAMP_DAYS, shapes
from fdd.health.causes import Causes
from fdd.health.search import Search

_Z = NormalDist().inv_cdf(0.95)
_INTERVAL = np.array([0, -_Z, _Z])  # The estimate, and the ends of its 90 % interval.
_SCALE_ERROR = 0.08  # A model may mistake the strength of a whole signature by this share.
_RATE_ERROR = 0.08  # The share by which a decline's future rate may differ from its past one.
_FAINTEST = 0.3  # The most that doubt about its onset adds to that share.
_CLEAN = 0.25  # A cleaning is complete if it leaves less than this share, or nothing significant.
# A cleaning, or a biased sensor's further jump, moves the level by this share: weather does less.
_LEAST_CHANGE = 0.2
_LEVELLED = 0.3  # A ramp has ended when its slope falls below this share of the steepest.
_GROUP_PROBABILITY, _MOST_NAMES = 0.98, 3
# Less is no event. For a sensor it is five times its wander: 0.5 K, or 1 % of a pressure.
_LEAST_LEVEL = {"component": 0.006, "condition": 0.2, "sensor": 0.05}
_SLIGHT = 2  # Up to this multiple, a jump may be weather, and a ramp a new season's model error.
_DRAWS, _HORIZON_DAYS = 400, 20 * 365


class Episode(NamedTuple):
    kind: str  # step, ramp or cleaning
    onset: float
    end: float | None  # Of a ramp that has levelled off.
    level: Array  # What was reached, or for a cleaning removed; with its interval.


class Course:
    """A snapshot of one cause's events. Levels come as (estimate, low, high) on the last axis."""

    def __init__(self, search: Search, cause: int, causes: Causes) -> None:
        own = [number for number, event in enumerate(search.events) if event.cause == cause]
        own.sort(key=lambda number: search.bank.onset[search.events[number].slot])
        slots = [search.events[number].slot for number in own]
        self.cause, self._causes = cause, causes
        self.onset, self._is_ramp = search.bank.onset[slots], search.bank.is_ramp[slots]
        self.found = min(search.events[number].found for number in own)
        self._sizes = search.fit.mean[own]
        self._covariance = search.fit.covariance[np.ix_(own, own)]
        self.is_fault = causes.kind(cause) == "component"
        self._probabilities = search.probabilities[cause]
        self.probability = self._probabilities[causes.namesakes(cause)].sum()
        self._resets: list[float] = []
        cleanings = []
        for day in self.onset[~self._is_ramp & (self._sizes < 0) & self.is_fault]:
            before, after = self.level(np.array([day - 1, day]))
            if after[0] < _CLEAN * before[0] or after[1] < 0:
                self._resets.append(day)
            if after[0] < (1 - _LEAST_CHANGE) * before[0]:
                cleanings.append(day)
        self.cleanings = np.array(cleanings)

    @property
    def is_declining(self) -> bool:
        return self.is_fault and any(end is None for _, end in self._ramps())

    def matters(self, level: Array, is_told: bool = False) -> bool:
        """Whether a level is clear of zero, and large enough to tell. Once told, half will do."""
        size = level[0] if self.is_fault else abs(level[0])
        least = _LEAST_LEVEL[self._causes.kind(self.cause)]
        if self._is_ramp.all():
            least *= _SLIGHT
        least = max(level[0] - level[1], least)
        return bool(size > (least / 2 if is_told else least))

    def is_slight(self, level: Array) -> bool:
        """Whether a sensor's or a condition's level is so small that weather could have made it."""
        least = _LEAST_LEVEL[self._causes.kind(self.cause)]
        return not self.is_fault and bool(abs(level[0]) < _SLIGHT * least)

    def group(self) -> list[int]:
        """Return this cause, and the likeliest others that would explain its course."""
        group, named = [self.cause], self._causes.namesakes(self.cause)
        for other in np.argsort(-self._probabilities).tolist():
            if len(group) == _MOST_NAMES or self._probabilities[named].sum() > _GROUP_PROBABILITY:
                break
            if other not in named:
                group.append(other)
                named += self._causes.namesakes(other)
        return group

    def chances(self) -> dict[str, float]:
        """Return the probability of each name in `group`."""
        causes = self._causes
        return {
            causes.name(cause): float(self._probabilities[causes.namesakes(cause)].sum())
            for cause in self.group()
        }

    def peak(self, today: float) -> float:
        """Return the greatest size of the level so far. It lies at an onset, or just before one."""
        return float(np.abs(self.level(np.r_[self.onset - 1, self.onset, today])[:, 0]).max())

    def level(self, day: Array | Index | float) -> Array:
        """Return the level, measured from the last complete cleaning."""
        return self._interval(self._weights(day))

    def episodes(self, today: float) -> Iterator[Episode]:
        """Yield the events as a person would list them: changes of rate within a ramp are one."""
        for day, size in zip(self.onset[~self._is_ramp], self._sizes[~self._is_ramp], strict=True):
            is_marked = abs(size) > _LEAST_CHANGE * abs(self.level(day - 1)[0])
            if day in self.cleanings:
                yield Episode("cleaning", day, None, self._change(day, day - 1))
            elif size > 0 if self.is_fault else is_marked:
                yield Episode("step", day, None, self._change(day - 1, day))
        for begin, end in self._ramps():
            last = today if end is None else end
            days = np.r_[
                self.cleanings[(self.cleanings > begin) & (self.cleanings <= last)] - 1, last
            ]
            levels = self.level(days)
            yield Episode("ramp", begin, end, levels[np.argmax(np.abs(levels[:, 0]))])

    def last_cleaned_at(self) -> float:
        """Return the severity that the fault had reached before its last cleaning."""
        return float(self._causes.severity(self.cause, self.level(self.cleanings[-1] - 1))[0])

    def forecast(self, today: float, severity: float | None, rng: np.random.Generator) -> Array:
        """Return the day on which a severity is reached, with its interval; NaN if not declining.

        The rate is the mean since the last cleaning, or since the decline began. Just after a
        cleaning, the cycle before it still counts. No `severity` means `last_cleaned_at`.
        """
        if not self.is_declining:
            return np.full(3, np.nan)
        ramps = self._ramps()
        steps = self.onset[~self._is_ramp & (self.onset > ramps[-1][0])]
        begins, ends = np.r_[ramps[-1][0], steps][-2:], np.r_[steps - 1, today][-2:]
        sizes = rng.multivariate_normal(self._sizes, self._covariance, _DRAWS, check_valid="ignore")
        sizes *= rng.lognormal(0, _SCALE_ERROR, (_DRAWS, 1))
        first, last = (
            self._causes.severity(self.cause, sizes @ self._weights(days).T)
            for days in (begins, ends)
        )
        rate = np.sum(last - first, axis=1) / max(np.sum(ends - begins), 1)
        # The fainter a decline, the less sure its onset, and with it the rate.
        faintness = min(last[:, -1].std() / max(last[:, -1].mean(), 1e-12), _FAINTEST)
        rate = np.maximum(rate * rng.lognormal(0, np.hypot(_RATE_ERROR, faintness), _DRAWS), 1e-12)
        if severity is None:
            limit = self._causes.severity(self.cause, sizes @ self._weights(self.cleanings[-1] - 1))
            limit *= rng.lognormal(0, _SCALE_ERROR, _DRAWS)  # It was seen in another season.
        else:
            limit = np.full(_DRAWS, severity)
        left = np.minimum((limit - last[:, -1]) / rate, 2 * _HORIZON_DAYS)
        left = np.maximum(np.quantile(np.maximum(left, -1), [0.5, 0.05, 0.95]), 0)
        return np.where(left > _HORIZON_DAYS, np.nan, today + left)

    def _ramps(self) -> list[tuple[float, float | None]]:
        ramps: list[tuple[float, float | None]] = []
        slopes, steepest = np.cumsum(self._sizes[self._is_ramp]) / RAMP_DAYS, 0.0
        # Once a fault has stopped growing, only a slope like its earlier one begins a new ramp.
        for day, slope in zip(self.onset[self._is_ramp], slopes, strict=True):
            rate = slope if self.is_fault else abs(slope)
            steepest = max(steepest, rate)
            is_open = bool(ramps) and ramps[-1][1] is None
            if rate > _LEVELLED * steepest and not is_open:
                ramps.append((day, None))
            elif rate <= _LEVELLED * steepest and is_open:
                ramps[-1] = ramps[-1][0], day
        return ramps

    def _weights(self, day: Array | Index | float) -> Array:
        resets = np.r_[-1.0, self._resets]
        since = resets[np.maximum(np.searchsorted(resets, day, side="right") - 1, 0)]
        return shapes(self.onset, self._is_ramp, day) - shapes(self.onset, self._is_ramp, since)

    def _change(self, first: float, second: float) -> Array:
        before, after = shapes(self.onset, self._is_ramp, np.array([first, second]))
        return self._interval(after - before)

    def _interval(self, weights: Array) -> Array:
        level = weights @ self._sizes
        variance = np.sum(weights @ self._covariance * weights, axis=-1)
        if self._causes.kind(self.cause) != "sensor":
            variance = variance + (_SCALE_ERROR * level) ** 2
        return np.asarray(level[..., None] + np.sqrt(variance)[..., None] * _INTERVAL)
