"""How fast the levels decline, and when a loss will be reached or a cleaning will pay."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from fdd.columns import Array
from fdd.monitor.levels import MIN_BLOCKS
from fdd.monitor.periods import SLOW
from fdd.monitor.watch import Watch

Z90 = 1.645  # Intervals hold 90 %.
_SAMPLES, _HORIZON_DAYS = 4000, 3650
_WANDER_BLOCKS = 60  # A wander moves by its own deviation in about this many blocks.
_RATE_CHANGES = 0.15  # The share by which a rate may change from now on, as a deviation.
_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Stretch:
    """A sensor's straight course between the rows of two events, on its track's scale.

    `rate` is by the day, and `now` is the departure from the clean level at its end.
    """

    start: int
    end: int
    days: float
    rate: float
    rate_error: float
    now: float
    now_error: float


def stretches(watch: Watch, name: str) -> list[Stretch]:
    """Return a line for each time between a sensor's jumps, from where its level began to move."""
    track, times = watch.tracks[name], watch.blocks.times
    steps = [j.step for event in watch.events for j in event.jumps if j.sensor == name]
    days = np.asarray((times[track.starts] - times[0]) / _DAY)
    width, found = watch.blocks.width / _DAY, []
    edges = [(0, 0), *sorted((s.first, s.last) for s in steps), (len(days), len(days))]
    for (_, start), (end, _) in pairwise(edges):
        if end - start < 2:
            continue
        straight = track.straight[start:end]
        still = np.flatnonzero(np.abs(straight - straight[0]) <= 1e-6 * track.limit)
        if end - start - still[-1] >= MIN_BLOCKS:
            start += still[-1]
        level, when = track.level[start:end], days[start:end]
        rate, span = np.polyfit(when, level, 1)[0], when[-1] - when[0] + width
        drift = track.wander * min(np.sqrt(span / width / _WANDER_BLOCKS), 1) * np.sqrt(2)
        error = np.sqrt(track.error[start] ** 2 + track.error[end - 1] ** 2 + drift**2) / span
        last = track.starts[end] if end < len(days) else len(times)
        now = level[-1] - watch.clean[name], watch.error_at(name, end - 1)
        found.append(Stretch(int(track.starts[start]), int(last), span, rate, error, *now))
    return found


def declines(watch: Watch, name: str) -> list[Stretch]:
    """Return the stretches in which a level moved away from the clean one by enough to matter."""
    limit = watch.tracks[name].limit
    is_cleaned = any(
        jump.sensor == name and jump.undoes == "decline"
        for event in watch.events
        if event.is_recovery
        for jump in event.jumps
    )
    least = limit * (0.5 if is_cleaned else SLOW)
    return [
        each
        for each in stretches(watch, name)
        if abs(each.rate) * each.days > least
        and abs(each.rate) > 2 * each.rate_error
        and each.rate * each.now > 0
    ]


@dataclass(frozen=True)
class Course:
    """Draws of the power's course, as logarithms of the clean power over the actual one.

    `loss` is today's, and `rate` its growth in a day. `age` is the days since the decline began.
    """

    loss: Array
    rate: Array
    age: float

    def days_until(self, loss: float) -> Array:
        """Return the days until this share of the power is lost; infinite for never."""
        left = -np.log1p(-loss) - self.loss
        days = np.where(self.rate > 0, left / np.maximum(self.rate, 1e-300), np.inf)
        return np.where(left <= 0, 0, days)

    def days_until_cleaning_pays(self, cost_in_days: float) -> Array:
        """Return the days until the decline has cost as much as a cleaning, in days of output.

        For an even decline, that interval makes the mean cost of loss and cleaning least.
        """
        interval = np.sqrt(2 * cost_in_days / np.maximum(self.rate, 1e-300))
        return np.where(self.rate > 0, np.maximum(interval - self.age, 0), np.inf)


def course_of(watch: Watch, power: str, rng: np.random.Generator) -> Course | None:
    """Return the power's course from now on, or None if it does not decline.

    The rate since the last event is weighed with those of earlier declines, by their precision.
    """
    size, own = watch.tracks[power].scale.typical, stretches(watch, power)
    falling = [each for each in declines(watch, power) if each.rate / size < 0]
    if not falling or watch.follows_load:
        return None
    latest = own[-1]
    earlier = np.array([each.rate for each in falling if each != latest])
    rate, error = latest.rate, latest.rate_error
    if len(earlier):
        spread = np.hypot(earlier.std(), earlier.mean() / (2 * len(earlier)))
        # A rate that is plainly unlike the earlier ones stands alone.
        if abs(rate - earlier.mean()) < 3 * np.hypot(error, spread):
            weight = error**2 / (error**2 + spread**2)
            rate, error = rate + weight * (earlier.mean() - rate), np.sqrt(weight) * spread
    if -rate / size < Z90 * error / abs(size):
        return None
    rates = rng.normal(rate, np.hypot(error, _RATE_CHANGES * rate), _SAMPLES)
    losses = rng.normal(latest.now, latest.now_error, _SAMPLES)
    return Course(-losses / size, -rates / size, latest.days)


def dates(now: pd.Timestamp, days: Array) -> list[pd.Timestamp | None]:
    """Return the median date and its 90 % interval. One over ten years off is None."""
    chosen = np.quantile(days, [0.5, 0.05, 0.95], method="lower")
    return [now + round(24 * d) * _DAY / 24 if d <= _HORIZON_DAYS else None for d in chosen]
