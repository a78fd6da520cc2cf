"""`HealthTracker` on a log as it comes: short or long, and clean at its start or not."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.tools.diagnose.plant_view import PlantView, in_si
from experiments.wording import duration, moment
from fdd import Declined
from fdd.columns import Array, Mask
from fdd.health import HealthTracker
from fdd.monitor.events import Event
from fdd.monitor.examination import Survey
from fdd.monitor.watch import Watch
from fdd.reliability import fault_priors
from fdd.stats.runs import runs
from orcsim import PlantModel
from orcsim.calibration.measurements import check_states
from orcsim.datasets.campaign import HEALTHY
from orcsim.faults.catalogue import possible_faults
from orcsim.quantities import CONDUCTANCES

DAY = pd.Timedelta(days=1)
_REFERENCE, _REFERENCE_SHARE = 90 * DAY, 0.5  # The longest, and its greatest share of the log.
_IN_DECLINE = 1 / 3  # Of that length: what is kept of it if a decline begins sooner.
_CLEANING = 14 * DAY  # The longest that one takes, in the tracker's days.
_LEAST_DAYS = 24  # Of the tracker's, in the reference: it needs 14, after stops and limits.
_MOST_DAYS = 2000  # Of the tracker's, in a log whose days are split.
_ORIGIN = pd.Timestamp("2000-01-01")
_SEVERITIES = np.r_[0, 0.02, 0.05, np.arange(0.1, 0.91, 0.1)]


@dataclass(frozen=True)
class Clock:
    """The tracker counts in days. For a short log, each real day is `split` into several."""

    start: pd.Timestamp
    split: int

    def forward(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        return _ORIGIN + (times.tz_localize(None) - self.start.tz_localize(None)) * self.split

    def back(self, days: Any) -> pd.DatetimeIndex:
        times = self.start.tz_localize(None) + (pd.DatetimeIndex(days) - _ORIGIN) / self.split
        summer = np.ones(len(times), bool)
        return times.round("s").tz_localize(self.start.tz, summer, "shift_forward")


@dataclass(frozen=True)
class Tracked:
    """The tracker's results in the log's times. `reference` marks the rows taken as healthy.

    `health` is as in health.csv. `names` holds, for each cause that was found, the probability of
    each name that it may have. `costs` holds each fault's by severity, at the usual conditions.
    """

    view: PlantView
    tracker: HealthTracker
    clock: Clock
    reference: Mask
    health: pd.DataFrame
    events: pd.DataFrame
    names: Mapping[str, dict[str, float]]
    priors: Mapping[str, float]
    costs: Mapping[str, pd.DataFrame]

    def course(self, fault: str) -> pd.DataFrame:
        """Return one cause's rows of `health`, by time."""
        is_own = self.health["name"].isin([fault, fault.removesuffix("_bias")])
        return self.health[is_own].set_index("time")

    def cost(self, fault: str, severity: Any, what: str) -> Array:
        curve = self.costs[fault]
        return np.asarray(np.interp(severity, curve.index, curve[what]))

    def severity_at_loss(self, fault: str, loss: float) -> float:
        losses = self.costs[fault]["power_loss"].cummax()
        return float(np.interp(loss, losses, losses.index, right=math.inf))

    def forecast(
        self, fault: str, severity: float | None, now: pd.Timestamp
    ) -> tuple[float, pd.TimedeltaIndex]:
        """Return the severity in question, and the time until it: likely, least and most."""
        if severity is not None and not 0 < severity < 1:
            return severity, pd.TimedeltaIndex([pd.NaT if severity else 0] * 3)
        row = self.tracker.forecast(severity=severity).set_index("fault").loc[fault]
        dates = self.clock.back(row[["forecast", "forecast_low", "forecast_high"]])
        left = dates - now
        return float(row["severity"]), left.where(~(left < pd.Timedelta(0)), pd.Timedelta(0))


def track(view: PlantView, surveyed: Survey, threshold: float, seed: int) -> Tracked:
    """Return the plant's health through the log, or decline with the reason."""
    found, watch = surveyed.found, surveyed.watch
    if watch is None:
        raise Declined("The log is too brief.")
    points = in_si(view, found, surveyed.units or {})

    def counted_from(first: int) -> Tracked:
        return _track(view, surveyed, points, _reference(surveyed, watch, first), threshold, seed)

    tracked = None
    if not (surveyed.has_healthy or surveyed.has_faulty) and (cleaning := _first_cleaning(watch)):
        with suppress(Declined):  # Too little may follow it.
            cleaned = counted_from(cleaning.settled)
            is_foreign = cleaning.jumps[0].sensor not in view.sensors.values()
            if is_foreign or _recovers(cleaned, points.index[cleaning.settled]):
                tracked = cleaned
    tracked = tracked or counted_from(0)

    times, split = points.index[tracked.reference], tracked.clock.split
    found.proposals.append(
        f"The plant model was fitted to the rows from {moment(times[0])} to {moment(times[-1])}. "
        "Severities count from the plant as it was then; `healthy` sets that time."
    )
    if split > 1:
        found.notes.append(
            f"That the healthy time is short makes the names less sure. Health is judged every "
            f"{duration(DAY / split)}, in place of daily."
        )
    for name, value in tracked.tracker.unlogged_.items():
        found.notes.append(f"{name} is not logged, and was estimated: {value:.4g} in SI units.")
    return tracked


def _track(
    view: PlantView,
    surveyed: Survey,
    points: pd.DataFrame,
    reference: Mask,
    threshold: float,
    seed: int,
) -> Tracked:
    found = surveyed.found
    usual = points[reference].median().dropna()
    check_states(usual.to_frame().T, view.plant.fluid)
    clock = _clock(points.index, reference)
    log, until = _with_reference_first(points, reference, ~found.at_limit & ~found.derated, clock)

    model = PlantModel(view.plant)
    faults = model.distinguishable_faults(list(points))
    priors = {HEALTHY: 0.5} | dict.fromkeys(faults, 0.5 / len(faults))
    if view.tree:  # A tree that has no event for scale counts it as fouling.
        faults = [name for name in faults if name in model.faults or name in view.tree.events]
        priors = fault_priors(view.tree, faults)
    tracker = HealthTracker(model, faults, model.conditions, parameters=model.parameters)
    tracker.set_params(events_a_year=threshold**-2, random_state=seed)
    names = _names(tracker.fit(log, until).events_, priors)
    if outvoted := [name for name, group in names.items() if name != next(iter(group))]:
        # The tree prefers another name, whose severity has yet to be found.
        tracker.set_params(faults=[name for name in faults if name not in outvoted])
        preferred = {next(iter(group)): group for group in names.values()}
        names = _names(tracker.fit(log, until).events_, priors) | preferred

    conditions = {name: usual[name] for name in model.conditions if name in usual}
    costs = _costs(model, faults, tracker.parameters_, conditions | tracker.unlogged_)
    events = tracker.events_.assign(
        **{name: clock.back(tracker.events_[name]) for name in ("onset", "end")}
    )
    health = tracker.health_[tracker.health_["time"] >= _ORIGIN]
    health = health.assign(time=clock.back(health["time"])).reset_index(drop=True)
    health = _with_meaning(health, costs, view, surveyed, points)
    return Tracked(view, tracker, clock, reference, health, events, names, priors, costs)


def _first_cleaning(watch: Watch) -> Event | None:
    """If the log begins dirty, the recovery that leaves a level better than at first."""
    for event in (event for event in watch.events if event.is_recovery):
        away = np.abs(watch.departure(event.jumps[0].sensor))
        if away[0] > 1 > np.median(away[event.settled :][: max(len(away) // 100, 1)]):
            return event
    return None


def _recovers(tracked: Tracked, time: pd.Timestamp) -> bool:
    """Whether the model, too, finds that something was put right about this time."""
    events = tracked.events[tracked.events["event"].isin(["cleaning", "sensor jump"])]
    reach = _CLEANING / tracked.clock.split
    return bool(events["onset"].between(time - reach, time + reach).any())


def _reference(surveyed: Survey, watch: Watch, first: int) -> Mask:
    """The rows that the model is fitted to: the user's, or else those from row `first`."""
    found, times = surveyed.found, watch.blocks.times
    rows = np.arange(len(times))
    if surveyed.has_healthy or surveyed.has_faulty:
        first, end = max(runs(found.healthy), key=lambda span: span[1] - span[0])
        if not surveyed.has_healthy:  # Nobody vouches for these rows.
            jumps = [event.row for event in watch.events if event.row > first]
            end = min([end, int(times.searchsorted(times[first] + _REFERENCE)), *jumps])
        return (rows >= first) & (rows < end)
    length = min(_REFERENCE, _REFERENCE_SHARE * (times[-1] - times[0]))
    end, least = times.searchsorted([times[first] + length, times[first] + _IN_DECLINE * length])
    ends = [max(start, least) for start, stop in surveyed.spans if stop > least]
    ends += [event.row for event in watch.events if event.row > first]
    return (rows >= first) & (rows < min([end, *ends]))


def _clock(times: pd.DatetimeIndex, reference: Mask) -> Clock:
    healthy = times[reference]
    if healthy.normalize().nunique() >= _LEAST_DAYS:
        return Clock(times[0].normalize(), 1)
    steps = healthy.to_series().diff().clip(upper=DAY)
    length = max(steps.sum(), pd.Timedelta(seconds=1))
    split = math.ceil(_LEAST_DAYS * DAY / length)
    if split * ((times[-1] - times[0]) / DAY) > _MOST_DAYS:
        raise Declined(f"It has only {duration(length)} to learn from. Give more with `healthy`.")
    return Clock(times[0], split)


def _with_reference_first(
    points: pd.DataFrame, reference: Mask, is_free: Mask, clock: Clock
) -> tuple[pd.DataFrame, pd.Timestamp]:
    """The tracker's log, and the end of its healthy days. Later ones are copied to the front."""
    log = points.set_axis(clock.forward(points.index))
    end = log.index[reference][-1].normalize()
    if reference[0]:
        # The last day is healthy only if the next row falls on another.
        is_whole = reference.all() or log.index[~reference][0] >= end + DAY
        return log[is_free], end + DAY if is_whole else end
    copy = log[reference & is_free]
    return pd.concat([copy.set_axis(copy.index - (end + DAY - _ORIGIN)), log[is_free]]), _ORIGIN


def _names(events: pd.DataFrame, priors: Mapping[str, float]) -> dict[str, dict[str, float]]:
    """Each cause's names, likeliest first, once the priors have weighed them."""
    usual = np.mean([prior for name, prior in priors.items() if name != HEALTHY])
    names = {}
    for event in events.drop_duplicates("fault").itertuples():
        chances = event.probabilities
        weights = {n: p * priors.get(n, usual) for n, p in chances.items()}
        scale = sum(chances.values()) / max(sum(weights.values()), 1e-300)
        order = list(weights)
        if event.kind == "component":
            order.sort(key=lambda n: -weights[n] if n in priors else 0)
        names[event.fault] = {name: float(scale * weights[name]) for name in order}
    return names


def _costs(
    model: PlantModel,
    faults: Sequence[str],
    parameters: Mapping[str, float],
    conditions: Mapping[str, float],
) -> dict[str, pd.DataFrame]:
    """What each fault takes of the net power and of its own exchanger's UA, by severity."""
    severities = np.kron(np.eye(len(faults)), _SEVERITIES)
    rows = pd.DataFrame(conditions, range(severities.shape[1]))
    lost = model.cost({**parameters, **dict(zip(faults, severities, strict=True))}, rows)
    lost.index = pd.MultiIndex.from_product([faults, _SEVERITIES])
    costs, catalogue = {}, possible_faults(model.plant)
    for name in faults:
        own = lost.loc[name].dropna(subset="W_net_share")
        conductance = CONDUCTANCES.get(catalogue[name].component)
        power = {"power_loss": own["W_net_share"], "power_loss_kw": own["W_net_lost"] / 1e3}
        costs[name] = pd.DataFrame(power | {"ua_loss": own.get(f"{conductance}_share", np.nan)})
    return costs


def _with_meaning(
    health: pd.DataFrame,
    costs: Mapping[str, pd.DataFrame],
    view: PlantView,
    surveyed: Survey,
    points: pd.DataFrame,
) -> pd.DataFrame:
    """Add each fault's costs, and each sensor's column and its bias in that column's unit."""
    health = health.assign(
        power_loss_kw=np.nan, ua_loss=np.nan, column=None, bias=np.nan, unit=None
    )
    for (kind, name), own in health.groupby(["kind", "name"]):
        if kind == "component":
            for what, curve in costs[name].items():
                health.loc[own.index, what] = np.interp(own["severity"], curve.index, curve)
        elif kind == "sensor":
            column = view.sensors[name]
            spread = points[name].std()
            size = surveyed.found.cleaned.table[column].std() / spread if spread else np.nan
            share = own["severity"] / (1 + own["severity"])
            health.loc[own.index, "bias"] = share * size * points[name].median()
            health.loc[own.index, ["column", "unit"]] = column, (surveyed.units or {}).get(column)
    return health
