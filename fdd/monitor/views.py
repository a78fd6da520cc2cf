"""The tracks in the log's own units and times, as `Findings` holds them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fdd.columns import Array
from fdd.monitor.cleaning import Cleaned
from fdd.monitor.dating import dates_of
from fdd.monitor.events import Event, sudden_part
from fdd.monitor.findings import TREND_COLUMNS, Change, Findings
from fdd.monitor.losses import account
from fdd.monitor.outlook import Z90, course_of, declines
from fdd.monitor.periods import SHORTEST
from fdd.monitor.watch import Watch


def with_levels(found: Findings, watch: Watch) -> Findings:
    """Return the findings with each sensor's level, expected readings and limit."""
    times, sensors = watch.blocks.times, found.expected.columns
    levels = {}
    for name, track in watch.tracks.items():
        half = Z90 * track.error
        columns = {"level": track.level, "low": track.level - half, "high": track.level + half}
        table = pd.DataFrame(columns, times[track.starts]).assign(clean=watch.clean[name])
        levels[name] = table.apply(track.scale.back)
    expected = pd.DataFrame({name: watch.expected(name) for name in watch.tracks}, times)
    slow = sorted({k for track in watch.tracks.values() for k in track.confounded})
    conditions = found.condition_columns
    return replace(
        found,
        expected=expected.reindex(columns=sensors),
        judged=watch.judged,
        limits=pd.Series({n: track.limit for n, track in watch.tracks.items()}).reindex(sensors),
        levels=levels,
        at_limit=watch.restrictions.at_limit,
        derated=watch.restrictions.derated,
        power_limit=watch.restrictions.limit,
        confounded=[conditions[k] for k in slow if k < len(conditions)],
    )


def with_history(found: Findings, watch: Watch, seed: int) -> Findings:
    """Return the findings with their events, trends, losses and the power's course."""
    times, power = watch.blocks.times, found.power
    faulty = np.any([np.zeros(len(times), bool), *(p.rows for p in found.periods)], axis=0)
    trends = []
    for name in watch.tracks:
        for each in declines(watch, name):
            if faulty[each.start : each.end].any():
                rates = each.rate + Z90 * each.rate_error * np.array([0, -1, 1])
                when = times[each.start], times[each.end - 1], each.end == len(times)
                trends.append((name, *when, *rates))
    # An event is told only if it borders on a period.
    count = np.cumsum(watch.judged)
    events = [
        _change(watch, event, found.cleaned)
        for event in watch.events
        if faulty[np.abs(count - count[event.row]) <= 2 * SHORTEST].any()
    ]
    context, doubted = list(found.context), list(found.doubted)
    for shift in watch.shifts:
        time, name = times[shift.row], found.condition_columns[shift.condition]
        if shift.ignored:
            doubted.append((time, name))
        if all(column != name for _, column, _ in found.context):
            value = found.cleaned.table[name].iloc[shift.row :][: 2 * SHORTEST].median()
            context.append((time, name, float(f"{value:.4g}")))
    found = replace(found, context=sorted(context), doubted=sorted(doubted))
    found = replace(found, events=events, trends=pd.DataFrame(trends, columns=TREND_COLUMNS))
    if power not in watch.tracks or watch.follows_load:
        return found
    measured, hours = found.cleaned.table[power].to_numpy(), found.cleaned.hours.to_numpy()
    track = watch.tracks[power]
    way = np.sign(track.scale.typical)
    falls = [e for e in events if e.kind == "fault" and way * e.changes.get(power, 0) < 0]
    is_left = way * sudden_part(track, power, watch.events)[-1] < -track.limit
    return replace(
        found,
        unrepaired=falls[-1] if falls and is_left else None,
        losses=account(watch, power, measured, hours, _causes(found, watch, power)),
        power_error=watch.error_at(power, -1),
        course=course_of(watch, power, np.random.default_rng(seed)),
    )


def _causes(found: Findings, watch: Watch, power: str) -> dict[str, Array]:
    """Each cause's share of each row. A sudden fault and a decline may be at work together."""
    rows = {kind: np.zeros(len(found.judged)) for kind in ("decline", "sudden", "given", "sensor")}
    for period in found.periods:
        rows[period.kind] += period.rows
    track, faulty = watch.tracks[power], rows["decline"] + rows["sudden"]
    share = rows["sudden"]
    if len(declines(watch, power)):
        away = track.level - watch.clean[power]
        part = sudden_part(track, power, watch.events)
        share = track.by_row(np.clip(part / np.where(away, away, np.inf), 0, 1))
    return {
        "slow decline": faulty * (1 - share),
        "sudden faults": faulty * share,
        "given periods": rows["given"],
    }


def _change(watch: Watch, event: Event, cleaned: Cleaned) -> Change:
    changes = {}
    for jump in event.jumps:
        track = watch.tracks[jump.sensor]
        before = track.level[jump.step.first - 1]
        old, new = track.scale.back(np.array([before, before + jump.step.size]))
        changes[jump.sensor] = float(new - old)
    kind, restored, lead = "fault", None, event.jumps[0]
    if event.is_recovery:
        kind = "cleaning" if event.is_cleaning else "repair"
        away = watch.tracks[lead.sensor].level[lead.step.first - 1] - watch.clean[lead.sensor]
        restored = float(min(abs(lead.step.size) / max(abs(away), 1e-300), 1))
    return Change(kind, *dates_of(watch, event, cleaned), changes, restored)
