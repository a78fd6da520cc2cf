"""All that a diagnosis found, and the records that are made of it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from experiments.tools.diagnose.forecast import Terms, fault_forecast, forecast, loss_now
from experiments.tools.diagnose.story import Cause, Story
from fdd import Log
from fdd.columns import Mask
from fdd.monitor import Findings, Period
from fdd.monitor.findings import Change, Times
from fdd.stats.runs import runs
from fdd.units import watts_in
from orcsim.quantities import QUANTITIES

# A shift of the power below this share of its limit is within the level's own error.
_MEASURABLE = 0.5
# With less than this share of the other rows judged, "no fault found" would say too much.
_ENOUGH = 0.5
_LEAST_KELVINS = 230  # A plant whose every temperature is above this is not logged in °C.


@dataclass(frozen=True)
class Outcome:
    """`components` are by column, where they are known. `story` is the plant model's, if any.

    `news` is what an earlier diagnosis lacked, if there is one.
    """

    log: Log
    units: Mapping[str, str]
    findings: Findings
    components: Mapping[str, str]
    story: Story | None = None
    terms: Terms = field(default_factory=Terms)
    news: Mapping[str, Any] | None = None

    @cached_property
    def forecast(self) -> dict[str, Any] | None:
        kw_a_unit = self.in_kwh(1.0, self.findings.power)
        if self.story:
            return fault_forecast(self.findings, self.story, self.terms, kw_a_unit)
        return forecast(self.findings, self.terms, kw_a_unit)

    @property
    def power_loss(self) -> dict[str, float] | None:
        return self.story.power_loss if self.story else loss_now(self.findings)

    @property
    def recoveries(self) -> list[Change]:
        return [event for event in self.findings.events if event.kind != "fault"]

    @property
    def is_limit_reached(self) -> bool:
        now, limit = self.power_loss, self.terms.loss_limit
        return bool(now and limit and now["loss"] >= limit)

    @property
    def alarm(self) -> bool:
        """Whether there is something to act on: something new, if there is an earlier diagnosis."""
        if self.news is not None:
            return bool(self.news["periods"] or self.news["loss_limit_reached"])
        return self.is_limit_reached or any(period.ongoing for period in self.findings.periods)

    def spans_of(self, rows: Mask) -> list[Times]:
        times = self.findings.expected.index
        return [(times[start], times[end - 1]) for start, end in runs(rows)]

    @property
    def verdict(self) -> str:
        found = self.findings
        if found.periods:
            return "fault"
        is_unjudged_now = bool(found.unjudged) and found.unjudged[-1][1] == found.expected.index[-1]
        free = found.in_question & ~found.at_limit & ~found.derated
        is_blind = found.judged[free].sum() < max(_ENOUGH * free.sum(), 1)
        return "cannot tell" if found.is_brief or is_unjudged_now or is_blind else "no fault found"

    def causes(self, period: Period) -> list[Cause]:
        """What the plant model finds at work at the period's end, the leading cause first."""
        return self.story.causes.get(period.start, []) if self.story else []

    def _naming(self, period: Period) -> dict[str, Any] | None:
        return self.story.naming(self.causes(period)) if self.story else None

    def energy_lost(self, period: Period) -> float | None:
        """In the power's own unit times hours; 0 if the power has not measurably moved."""
        power, found = self.findings.power, self.findings
        if power is None or power not in period.shortfall or found.losses.empty:
            return None
        if period.kind == "sensor":
            return 0.0
        lost, hours = period.shortfall[power], found.cleaned.hours[period.rows].sum()
        sign = 1 if found.cleaned.table[power].median() >= 0 else -1
        least = _MEASURABLE * found.limits[power]
        if self.causes(period):  # The fault is known, so any loss beyond the level's error counts.
            least = min(
                least, (found.levels[power]["high"] - found.levels[power]["level"]).median()
            )
        return float(sign * lost) if abs(lost) > least * hours else 0.0

    def in_kwh(self, energy: float | None, column: str | None) -> float | None:
        watts = watts_in(self.units.get(column or "", ""))
        return None if energy is None or watts is None else energy * watts / 1e3

    def content(self) -> dict[str, Any]:
        """Return the findings as diagnosis.json holds them."""
        found, main = self.findings, self.findings.main
        causes = self.causes(main) if main else []
        naming = self._naming(main) if main else None
        return {
            "verdict": self.verdict,
            "periods": [self._period(period) for period in found.periods],
            "suspects": self._suspects(main) if main else [],
            "judged_share": found.judged_share,
            "recoveries": [self._event(event) for event in self.recoveries],
            "sudden_faults": [self._event(e) for e in found.events if e.kind == "fault"],
            "trends": [
                row | _span(row["start"], row["end"]) | {"unit": self.units.get(row["sensor"])}
                for row in found.trends.to_dict("records")
            ],
            "levels": [
                {"sensor": name, **table.iloc[-1], "unit": self.units.get(name)}
                for name, table in found.levels.items()
            ],
            "power_loss": self.power_loss,
            "losses": [
                {"cause": cause, "hours": row["hours"]}
                | {f"{k}_kwh": self.in_kwh(row[k], found.power) for k in ("energy", "low", "high")}
                for cause, row in found.losses.iterrows()
            ],
            "forecast": self.forecast,
            "loss_limit_reached": self.is_limit_reached,
            "new": self.news,
            "alarm": self.alarm,
            "power_limit": found.power_limit,
            "at_limit": [_span(*times) for times in self.spans_of(found.at_limit)],
            "derates": [_span(*times) for times in self.spans_of(found.derated)],
            "context": [
                {"time": time.isoformat(), "column": column, "value": value}
                for time, column, value in found.context
            ],
            "doubted": [{"time": t.isoformat(), "sensor": name} for t, name in found.doubted],
            "confounded": list(found.confounded),
            "cannot_tell": [_span(*times) for times in found.unjudged],
            "stops": [_span(*times) for times in found.cleaned.stops],
            "frozen": [{"sensor": f.sensor} | _span(f.start, f.end) for f in found.cleaned.frozen],
            "power": found.power,
            "conditions": found.conditions,
            "fault": naming and naming["fault"],
            "severity": naming and naming["severity"],
            "alternatives": causes[0].alternatives if causes else [],
            "splitting_sensor": causes[0].splitting_sensor if causes else None,
            "faults": [cause.record() for cause in causes],
            "fault_probabilities": naming and naming["probabilities"],
            "fault_priors": self.story.priors(causes) if self.story and naming else None,
            "notes": [*found.proposals, *self.log.notes, *found.notes],
        }

    def _event(self, event: Change) -> dict[str, Any]:
        times = {"time": event.time.isoformat(), "earliest": event.earliest.isoformat()}
        lead = {"sensor": event.sensor, "change": event.changes[event.sensor]}
        return asdict(event) | times | lead | {"unit": self.units.get(event.sensor)}

    def _period(self, period: Period) -> dict[str, Any]:
        return _span(period.start, period.end) | {
            "ongoing": period.ongoing,
            "kind": period.kind,
            "energy_lost_kwh": self.in_kwh(self.energy_lost(period), self.findings.power),
            "suspects": self._suspects(period),
            "twin": self._naming(period),
            "faults": [cause.record() for cause in self.causes(period)],
        }

    def _suspects(self, period: Period) -> list[dict[str, Any]]:
        columns = ["probability", "effect", "flagged", "change", "expected"]
        return [
            {"sensor": n, **row, "unit": self.units.get(n), "component": self.components.get(n)}
            for n, row in period.suspects[columns].to_dict("index").items()
        ]

    def tidy(self) -> pd.DataFrame:
        """A row for each period and suspect."""
        rows = [
            _span(period.start, period.end) | {"rank": rank} | suspect
            for period in self.findings.periods
            for rank, suspect in enumerate(self._suspects(period), start=1)
        ]
        names = "start end rank sensor probability effect flagged change expected unit component"
        return pd.DataFrame(rows, columns=names.split())

    def metrics(self) -> dict[str, float]:
        found = self.findings
        lost = [self.in_kwh(self.energy_lost(period), found.power) for period in found.periods]
        counts = {"periods": len(found.periods), "share_judged": found.judged_share}
        counts["recoveries"] = len(self.recoveries)
        return counts | ({} if None in lost else {"energy_lost_kwh": sum(filter(None, lost))})


def known_units(log: Log, notes: list[str]) -> dict[str, str]:
    """The log's own. One that has none, and has our names and kelvins, is in SI."""
    ours = [name for name in log.table.select_dtypes("number") if name in QUANTITIES]
    kelvins = [name for name in ours if QUANTITIES[name].sensor == "temperature"]
    if log.units or not kelvins or log.table[kelvins][:10_000].median().min() < _LEAST_KELVINS:
        return log.units
    notes.append("The columns have orcfdd's own names and no units, and were taken to be in SI.")
    return {name: QUANTITIES[name].unit for name in ours}


def _span(start: pd.Timestamp, end: pd.Timestamp) -> dict[str, Any]:
    return {"start": start.isoformat(), "end": end.isoformat()}
