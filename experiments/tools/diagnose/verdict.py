"""A diagnosis in an operator's words."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

import pandas as pd

from experiments.report.drawing import short
from experiments.tools.diagnose import fault_words
from experiments.tools.diagnose.amounts import amount, difference
from experiments.tools.diagnose.outcome import Outcome
from experiments.wording import duration, listed, moment, percent
from fdd.monitor import Period
from fdd.monitor.events import SERIES
from fdd.monitor.findings import Times
from fdd.monitor.periods import SLOW
from fdd.monitor.roles import is_temperature, leaves_source
from fdd.monitor.watch import BRIEF
from fdd.units import watts_in

_MOST_PERIODS = 4
_MONTH = 30  # Days.
_LONG_DERATE = timedelta(days=7)
_KINDS = {"decline": "Slow decline", "sensor": "Likely sensor fault"}


def relative(outcome: Outcome, period: Period, sensor: str) -> float:
    """The change as a share of the reading, where its unit has a true zero."""
    row, unit = period.suspects.loc[sensor], outcome.units.get(sensor, "")
    if not unit or is_temperature(sensor, unit) or abs(row["change"]) >= abs(row["expected"]):
        return math.nan
    return float(row["change"] / abs(row["expected"]))


def notable(outcome: Outcome, period: Period) -> list[str]:
    """The first suspect, and those of the others that have moved by enough to matter."""
    suspects = period.suspects
    others = _moved(outcome, period).index.intersection(suspects.index[suspects["flagged"]])
    return list(dict.fromkeys([*suspects.index[:1], *others]))


def most_cleaned(outcome: Outcome) -> str | None:
    """The first suspect, but for the power, if most cleanings restore it; or their clearest."""
    cleanings = [event for event in outcome.recoveries if event.kind == "cleaning"]
    main = outcome.findings.main
    for name in (
        main.suspects.index.drop(outcome.findings.power, errors="ignore")[:1] if main else ()
    ):
        if 2 * sum(name in event.changes for event in cleanings) > len(cleanings):
            return str(name)
    leads = Counter(event.sensor for event in cleanings)
    return leads.most_common(1)[0][0] if leads else None


def answer(outcome: Outcome) -> str:
    """Return three sentences: how the plant is, why, and what to do."""
    found, main = outcome.findings, outcome.findings.main
    times = found.expected.index
    if main is not None:
        return f"{_state(outcome, main)} {_cause(outcome, main)} {_advice(outcome, main)}"
    if found.is_brief:
        return (
            f"Cannot tell: the log has only {duration(times[-1] - times[0])} of running. In under "
            f"{duration(BRIEF)}, a fault cannot be told from warming up or a change of load. "
            "Export a longer time, or compare two parts of this one with `healthy` and `faulty`."
        )
    if outcome.verdict == "cannot tell":
        return (
            f"Cannot tell how the plant is {_spans(found.unjudged) or 'for most of the time'}. A "
            "condition was missing or wild then, and no fault was found elsewhere. Check the "
            "conditions' instruments, or name others with `conditions`."
        )
    why = "At equal conditions, no sensor has left its level by enough to matter."
    if found.power and not found.losses.empty:
        least = found.limits[found.power] / abs(found.levels[found.power]["clean"].iloc[0])
        why = f"{why[:-1]}, which for the power is a sudden {percent(least, 1)}."
    if outcome.story:
        why = "By the plant model, no component or sensor has changed by enough to tell."
    return (
        f"No fault found from {moment(times[0])} to {moment(times[-1])}. {why} Nothing needs doing."
    )


def _state(outcome: Outcome, main: Period) -> str:
    if outcome.causes(main):
        return fault_words.state(outcome, main)
    found, now = outcome.findings, None if outcome.story else outcome.power_loss
    heading = _KINDS.get(main.kind, "Fault")
    power = ""
    if now and found.power:
        level = found.levels[found.power].iloc[-1]
        missing = abs(level["clean"] - level["level"])
        size = f"{percent(abs(now['loss']), 1)}"
        size += f" ({difference(missing, outcome.units.get(found.power, ''), figures=2)})"
        power = f"the power is now {size} {'below' if now['loss'] > 0 else 'above'}"
        if missing < found.limits[found.power] * (0.5 if main.ongoing else SLOW):
            power = "the power is now near"
        power += " that of the clean plant"
    elif main.ongoing and main.kind == "decline" and (cleaned := most_cleaned(outcome)):
        level = found.levels[cleaned].iloc[-1]
        away = level["level"] - level["clean"]
        size = difference(abs(away), outcome.units.get(cleaned, ""), figures=2)
        side = "above" if away > 0 else "below"
        power = f"'{short(cleaned, 60)}' is now {size} {side} its clean level"
    if main.ongoing:
        return f"{heading} since {moment(main.start)}" + (f": {power}." if power else ".")
    last = moment(found.periods[-1].end)
    if len(found.periods) > 1:
        return f"No fault today, after {len(found.periods)} periods until {last}" + _clause(power)
    return f"{heading} {_when(main)}, and over now" + _clause(power)


def _clause(text: str) -> str:
    return f": {text}." if text else "."


def _cause(outcome: Outcome, main: Period) -> str:
    if (causes := outcome.causes(main)) and (why := fault_words.why(outcome, causes[0])):
        return why
    cleaned = most_cleaned(outcome)
    if cleaned and not causes and main.kind == "decline":
        cleanings = [event for event in outcome.recoveries if event.kind == "cleaning"]
        count = "once, on" if len(cleanings) == 1 else f"{len(cleanings)} times, last on"
        trends = outcome.findings.trends
        rates = trends["rate_per_day"][trends["sensor"] == cleaned]
        course = _rate(outcome, cleaned, rates.median()) if len(rates) else "drifts"
        return (
            f"It declines and recovers, as with fouling or clogging: '{short(cleaned, 60)}' "
            f"{course}, and was restored {count} {cleanings[-1].time:%Y-%m-%d}."
        )
    shifts = [_shift(outcome, main, name) for name in notable(outcome, main)[:1]]
    if main.kind == "sensor":
        return f"Only {listed(shifts)} has moved, and the sensors that go with it have not."
    return f"It shows first in {listed(shifts) or 'no one sensor'}{_heat_left(outcome, main)}."


def _moved(outcome: Outcome, period: Period) -> pd.Series:
    """The changes of the sensors that have moved by enough to matter."""
    changes = period.suspects["change"]
    return changes[changes.abs() > outcome.findings.limits.reindex(changes.index)]


def _heat_left(outcome: Outcome, period: Period) -> str:
    is_warmer = any(
        leaves_source(name) and is_temperature(name, outcome.units.get(name, "")) and change > 0
        for name, change in _moved(outcome, period).items()
    )
    if is_warmer and (outcome.energy_lost(period) or 0) > 0 and not outcome.story:
        return "; the plant takes less heat from its source, as with a fouled exchanger"
    return ""


def _rate(outcome: Outcome, sensor: str, per_day: float) -> str:
    size = difference(abs(_MONTH * per_day), outcome.units.get(sensor, ""), figures=2)
    return f"{'rises' if per_day > 0 else 'falls'} by {size} a month"


def _advice(outcome: Outcome, main: Period) -> str:
    forecast = outcome.forecast
    if outcome.is_limit_reached:
        return (
            f"Act now: the loss has passed your limit of {percent(outcome.terms.loss_limit or 0)}."
        )
    causes = outcome.causes(main) if main.ongoing else []
    if _has_other_lead(outcome, main):
        return fault_words.advice(causes)
    if (fault := outcome.findings.unrepaired) and main.kind == "decline" and most_cleaned(outcome):
        return f"Look first for the sudden fault of {fault.time:%Y-%m-%d}, which is not repaired."
    if forecast and (pays := forecast["cleaning_pays"]) and pays["time"]:
        return "Clean now: it pays." if pays["reached"] else f"Clean {_around(pays)}, when it pays."
    if forecast and forecast["time"]:
        return f"Plan to act {_loss_date(outcome, forecast)}."
    if not main.ongoing:
        return "Nothing needs doing now; check these dates against your maintenance records."
    if causes:
        return fault_words.advice(causes)
    first = short(str(main.suspects.index[0]), 60) if len(main.suspects) else "the suspects"
    if main.kind == "sensor":
        return f"Check the instrument of '{first}' before the plant."
    if main.kind == "decline" and most_cleaned(outcome):
        return _repeat(outcome)
    if len(moved := _moved(outcome, main)) > 1:
        return (
            f"Inspect the plant, from '{first}' on: {len(moved)} sensors have moved, so it is "
            "hardly an instrument."
        )
    return f"Check the instrument of '{first}', and then the part that it measures."


def _repeat(outcome: Outcome) -> str:
    times = pd.DatetimeIndex([e.time for e in outcome.recoveries if e.kind == "cleaning"])
    if len(times) <= SERIES:
        return "Plan to repeat what was done on that date."
    due = times[-1] + times.diff().median()
    return f"Plan to repeat what was done then; at the usual interval, that is due {due:%Y-%m-%d}."


def _has_other_lead(outcome: Outcome, main: Period) -> bool:
    """Whether today's leading fault is not the one that is forecast."""
    causes, forecast = outcome.causes(main) if main.ongoing else [], outcome.forecast
    return bool(causes) and not (forecast and forecast["fault"] == causes[0].fault)


def _loss_date(outcome: Outcome, forecast: Mapping[str, Any]) -> str:
    loss = percent(forecast["loss_limit"], 1)
    fault = forecast.get("fault")
    if outcome.terms.loss_limit is None and any(e.fault == fault for e in outcome.recoveries):
        loss = f"the {loss} of earlier cleanings"
    elif outcome.terms.loss_limit is None:
        loss += f", with {fault} at {percent(forecast['severity'], 0)}"
    if forecast["reached"]:
        return f"now, as the loss has reached {loss}"
    return f"{_around(forecast)}, when the loss reaches {loss}"


def _around(dates: Mapping[str, Any]) -> str:
    latest = (dates["latest"] or "much later")[:10]
    return f"around {dates['time'][:10]} ({dates['earliest'][:10]} to {latest})"


def details(outcome: Outcome) -> Iterator[str]:
    found, main = outcome.findings, outcome.findings.main
    if outcome.news is not None:
        yield _news(outcome.news)
    if main is not None:
        yield from _about(outcome, main)
    yield from _outlook(outcome)
    yield from fault_words.remarks(outcome)
    others = [p for p in found.periods if p is not main and p.kind != "decline"]
    for period in others[-_MOST_PERIODS:]:
        suspects, cost = _first_suspects(outcome, period, 3), _cost(outcome, period)
        parts = f"Another fault {_when(period)}.", suspects, cost, _named(outcome, period)
        yield " ".join(filter(None, parts))
    if len(others) > _MOST_PERIODS:
        yield (
            f"There are {len(found.periods)} periods in all; results.csv lists them. So many may "
            "mean a mode of operation that the conditions miss: add it to `conditions`."
        )
    if found.hints:
        when = _spans(found.hints)
        yield f"Readings differ from the log's opening {when}. That need not be a fault."
    if found.unjudged and outcome.verdict != "cannot tell":
        yield f"Cannot tell {_spans(found.unjudged)}: a condition was missing or wild."
    if found.levels:
        yield _coverage(outcome)
    derates = [(a, b) for a, b in outcome.spans_of(found.derated) if b - a >= _LONG_DERATE]
    if derates:
        yield (
            f"The plant ran at part load {_spans(derates)}. That is taken for a derate; if nobody "
            "ordered it, it was a fault."
        )
    if found.confounded:
        yield (
            f"{listed([repr(short(name)) for name in found.confounded])} moved one way throughout. "
            "That is context and no fault, but steady wear cannot be told from its effect."
        )
    for time, column, value in found.context[-_MOST_PERIODS:]:
        yield f"'{short(column)}' became {value:g} at {moment(time)}."
    for stretch in sorted(found.cleaned.frozen, key=lambda f: f.start - f.end)[:3]:
        when = _spans([(stretch.start, stretch.end)])
        yield f"'{short(stretch.sensor)}' was frozen {when}. Check that instrument."
    told = [period.start for period in found.periods if period.kind == "sensor"]
    for time, column in [each for each in found.doubted if each[0] not in told][-_MOST_PERIODS:]:
        yield (
            f"'{short(column)}' jumped at {moment(time)}, and the other sensors did not follow. "
            "Check that instrument."
        )
    yield from found.proposals


def _news(news: Mapping[str, Any]) -> str:
    items = [
        (period["fault"] or f"a {_KINDS.get(period['kind'], 'fault').lower()}")
        + f" from {period['start'][:10]}"
        for period in news["periods"]
    ]
    items += [f"a recovery on {recovery['time'][:10]}" for recovery in news["recoveries"]]
    if news["loss_limit_reached"]:
        items.append("a loss beyond your limit")
    return f"New: {listed(items, 6)}." if items else "Nothing is new."


def _outlook(outcome: Outcome) -> Iterator[str]:
    forecast, terms, found = outcome.forecast, outcome.terms, outcome.findings
    lost = sum(outcome.energy_lost(period) or 0 for period in found.periods)
    if len(found.periods) > 1 and found.power and lost > 0:
        yield f"All {len(found.periods)} periods cost {energy(outcome, lost, found.power)}."
    if forecast is None:
        if terms.loss_limit or terms.energy_price:
            yield "There is no forecast, since the log shows no present decline of the power."
        return
    low, rate, high = (_MONTH * forecast[f"loss_per_day{end}"] for end in ("_low", "", "_high"))
    yield f"The loss grows by {percent(rate, 2)} a month ({percent(low, 2)} to {percent(high, 2)})."
    is_beside = outcome.story and found.main and _has_other_lead(outcome, found.main)
    if forecast["time"] and (forecast["cleaning_pays"] or is_beside or found.unrepaired):
        yield f"By the loss alone, act {_loss_date(outcome, forecast)}."
    if forecast["loss_limit"] is None:
        yield "For a date, give the loss that you accept, as in `loss_limit=0.05`."
    elif forecast["time"] is None:
        yield f"It will not reach {percent(forecast['loss_limit'], 1)} within ten years."
    if terms.energy_price and not forecast["cleaning_pays"]:
        yield "The power has no known unit, so it has no price. Add one to its header, like [kW]."


def _coverage(outcome: Outcome) -> str:
    found = outcome.findings
    apart = []
    if stops := len(found.cleaned.stops):
        apart.append(f"{stops:,} stops" if stops > 1 else "1 stop")
    if found.power_limit is not None:
        limit = difference(found.power_limit, outcome.units.get(found.power or "", ""))
        apart.append(f"{percent(found.at_limit.mean(), 1)} of the rows at a limit of {limit}")
    if found.derated.any():
        apart.append(f"{percent(found.derated.mean(), 1)} of the rows derated")
    judged = f"{percent(found.judged_share, 0)} of the rows of free running were judged."
    return f"{judged} Set apart: {listed(apart)}." if apart else judged


def _about(outcome: Outcome, period: Period) -> Iterator[str]:
    if named := _named(outcome, period):
        yield named
    if cost := _cost(outcome, period):
        yield f"In the period {_when(period)}: {cost[0].lower()}{cost[1:]}"
    flagged, is_sudden = notable(outcome, period), period.kind == "sudden"
    if flagged and outcome.components.get(flagged[0]) == "evaporator" and not named and is_sudden:
        yield (
            "The expander sets the evaporator's pressure, so a leak in the expander shows here "
            "too. `plant` tells them apart."
        )
    if len(flagged) > 1:
        yield f"Next in line: {listed([_shift(outcome, period, name) for name in flagged[1:4]])}."
    for name in flagged[:3]:
        is_other_power = name != outcome.findings.power and watts_in(outcome.units.get(name, ""))
        if is_other_power and period.shortfall[name] < 0:
            extra = energy(outcome, period.shortfall[name], name)
            yield f"Over the period, '{short(name)}' comes to {extra} more than expected."


def _when(period: Period) -> str:
    if period.ongoing:
        return f"since {moment(period.start)}"
    return f"from {moment(period.start)} to {moment(period.end)}"


def _spans(spans: Sequence[Times]) -> str:
    return listed([f"from {moment(start)} to {moment(end)}" for start, end in spans], 4)


def _shift(outcome: Outcome, period: Period, sensor: str) -> str:
    change, share = period.suspects["change"][sensor], relative(outcome, period, sensor)
    part = f" on the {outcome.components[sensor]}" if sensor in outcome.components else ""
    size = difference(abs(change), outcome.units.get(sensor, ""))
    size += "" if math.isnan(share) else f" or {percent(abs(share), 1)}"
    return f"'{short(sensor, 60)}'{part} ({size} {'above' if change > 0 else 'below'} expected)"


def _first_suspects(outcome: Outcome, period: Period, most: int) -> str:
    shifts = [_shift(outcome, period, name) for name in notable(outcome, period)[:most]]
    return f"Look first at {listed(shifts)}." if shifts else ""


def energy(outcome: Outcome, size: float, column: str) -> str:
    kwh = outcome.in_kwh(abs(size), column)
    if kwh is None:
        return f"{amount(abs(size))} in the unit of '{short(column)}' times hours"
    return amount(kwh / 1e3, "MWh") if kwh >= 1e4 else amount(kwh, "kWh")


def _cost(outcome: Outcome, period: Period) -> str:
    lost, power = outcome.energy_lost(period), outcome.findings.power
    if lost is None or power is None:
        return ""
    if lost == 0:
        return f"No measurable energy was lost at '{short(power)}'."
    due = outcome.findings.expected[power][period.rows].mean()
    hours = outcome.findings.cleaned.hours[period.rows].sum()
    share = percent(abs(lost / (due * hours)), 1)
    kind = "lost" if lost > 0 else "gained"
    return f"Energy {kind}: {energy(outcome, lost, power)}, or {share} of what was expected."


def _named(outcome: Outcome, period: Period) -> str:
    if outcome.story is None:
        return ""
    told = " ".join(fault_words.account(outcome, cause) for cause in outcome.causes(period))
    return told or "The plant model has no such sensor, and finds no fault of its own here."
