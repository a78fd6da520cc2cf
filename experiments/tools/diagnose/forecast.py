"""The dates at which a decline reaches a loss, and at which cleaning pays."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.tools.diagnose.story import Story
from fdd import InputError
from fdd.monitor import Findings
from fdd.monitor.outlook import Z90, Course, dates

_HORIZON = pd.Timedelta(days=3650)


@dataclass(frozen=True)
class Terms:
    """The user's: a share of the power, money for a MWh, and the same money for a cleaning."""

    loss_limit: float | None = None
    energy_price: float | None = None
    cleaning_cost: float | None = None

    def __post_init__(self) -> None:
        if self.loss_limit is not None and not 0 < self.loss_limit < 1:
            raise InputError(
                f"`loss_limit` is {self.loss_limit:g}. Give a share of the power between 0 and 1, "
                "such as `loss_limit=0.05` for 5 %."
            )
        if (self.energy_price is None) != (self.cleaning_cost is None):
            raise InputError("Give both `energy_price` and `cleaning_cost`, or neither.")
        for name in ("energy_price", "cleaning_cost"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise InputError(f"`{name}` is {value:g}. Give an amount above 0.")


def loss_now(found: Findings) -> dict[str, float] | None:
    """Return the share of the clean plant's power that is missing now, and its 90 % interval."""
    if found.losses.empty or found.power is None:
        return None
    last = found.levels[found.power].iloc[-1]
    loss = 1 - last["level"] / last["clean"]
    half = Z90 * found.power_error / abs(last["clean"])
    return {"loss": loss, "low": loss - half, "high": loss + half}


def forecast(found: Findings, terms: Terms, kw_a_unit: float | None) -> dict[str, Any] | None:
    """Return the JSON's `forecast`, or None if the power does not decline.

    Without a `loss_limit`, it is the loss at which the plant used to be cleaned.
    """
    course, power = found.course, found.power
    if course is None or power is None:
        return None
    level, now = found.levels[power], found.expected.index[-1]
    limit = terms.loss_limit
    cleanings = [e for e in found.events if e.kind == "cleaning" and power in e.changes]
    if limit is None and cleanings:
        before = [level["level"][: event.earliest][-3:] for event in cleanings]
        limit = float(np.median([(1 - each / level["clean"].iloc[0]).max() for each in before]))
    days = course.days_until(limit) if limit else None
    content = {"sensor": power, "loss_limit": limit} | _dated(now, days)
    content["reached"] = days is not None and bool(np.median(days) == 0)
    return content | _rate_and_cleaning(found, course, terms, kw_a_unit)


def fault_forecast(
    found: Findings, story: Story, terms: Terms, kw_a_unit: float | None
) -> dict[str, Any] | None:
    """Return the JSON's `forecast` for the fault whose cost grows fastest, if any grows."""
    if story.growing is None or found.course is None:
        return None
    tracked, name, now = story.tracked, story.growing, found.expected.index[-1]
    others = sum(cause.power_loss for cause in story.today if cause.fault != name)
    limit = terms.loss_limit
    severity = None if limit is None else tracked.severity_at_loss(name, limit - others)
    severity, days = tracked.forecast(name, severity, now)
    if limit is None:
        limit = others + float(tracked.cost(name, severity, "power_loss"))
    content = {"sensor": found.power, "fault": name, "severity": severity, "loss_limit": limit}
    texts = [(now + day).isoformat() if day <= _HORIZON else None for day in days]
    content |= dict(zip(("time", "earliest", "latest"), texts, strict=True))
    content["reached"] = bool(days[0] == pd.Timedelta(0))
    return content | _rate_and_cleaning(found, found.course, terms, kw_a_unit)


def _rate_and_cleaning(
    found: Findings, course: Course, terms: Terms, kw_a_unit: float | None
) -> dict[str, Any]:
    low, rate, high = np.quantile(course.rate, [0.05, 0.5, 0.95])
    content = {"loss_per_day": rate, "loss_per_day_low": low, "loss_per_day_high": high}
    content["cleaning_pays"] = None
    if terms.energy_price and terms.cleaning_cost and kw_a_unit:
        # Only free running loses by fouling, so a day is worth its share of that.
        due = (found.expected[found.power].abs() * found.cleaned.hours)[found.judged].sum()
        stopped = sum((end - start for start, end in found.cleaned.stops), pd.Timedelta(0))
        logged_days = found.cleaned.hours.sum() / 24 + stopped / pd.Timedelta(days=1)
        income = terms.energy_price * due * kw_a_unit / 1e3 / logged_days
        days = course.days_until_cleaning_pays(terms.cleaning_cost / income)
        now, is_due = found.expected.index[-1], bool(np.median(days) == 0)
        content["cleaning_pays"] = _dated(now, days) | {"reached": is_due}
    return content


def _dated(now: pd.Timestamp, days: np.ndarray | None) -> dict[str, str | None]:
    found = [None] * 3 if days is None else dates(now, days)
    texts = [None if date is None else date.isoformat() for date in found]
    return dict(zip(("time", "earliest", "latest"), texts, strict=True))
