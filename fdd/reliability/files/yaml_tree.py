"""Fault trees as engineers write them by hand. docs/how-to/reliability.md gives the format."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from fdd.errors import InputError
from fdd.reliability.files.fields import Fields
from fdd.reliability.files.maintenance import MaintenanceLog, read_log
from fdd.reliability.files.table_options import TableOptions
from fdd.reliability.files.yaml_nodes import Value
from fdd.reliability.model import (
    MAX_EVENTS,
    MAX_STATES,
    TWO_STATES,
    Chance,
    Event,
    Link,
    Logic,
    NoisyMax,
    Rule,
    Weighted,
    logic_gate,
    with_normal,
)
from fdd.reliability.wording import abridged, suggestion

FORMAT_VERSION = 1
_TREE_KEYS = ("events", "format_version", "name", "note", "top", "states", "mission_time")
_ANY_EVENT = ("label", "inspect", "states", "influenced_by")
# The key that says what an event is, and the further keys that it may then have.
_KINDS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["probability", "rate", "weibull"], ("shares",)),
    **dict.fromkeys(["or", "and", "max", "min", "not", "xor", "house"], ()),
    **dict.fromkeys(["weighted_max", "weighted_min", "weighted_mean"], ("variance",)),
    "atleast": ("of",),
    "noisy_max": ("leak",),
    "given": ("table",),
}
_FLAT = 1e6  # A ranked node of this variance is already uniform.
_NOTHING = ("", "~", "null", "None")
_VARIANCE, _SHIFT_HOURS = 0.01, 8.0


@dataclass(frozen=True)
class Options:
    """What the caller sets in place of the files' own values, and what reading them found."""

    mission_time: float | None = None
    maintenance: Path | None = None
    operating_hours: float | None = None
    tables: TableOptions = field(default_factory=TableOptions)
    notes: list[str] = field(default_factory=list)
    sources: list[Path] = field(default_factory=list)


class YamlTree:
    """One file. The tables that it names are looked for in `folder`."""

    def __init__(self, document: Value, folder: Path, options: Options) -> None:
        self._folder, self._options, self._document = folder, options, document
        self._fields = fields = Fields("The tree")
        self._keys = keys = fields.keys(document, (*_TREE_KEYS, "maintenance"), ["events"])
        if "format_version" in keys and fields.text(keys["format_version"]) != str(FORMAT_VERSION):
            raise fields.wrong(keys["format_version"], f"format_version {FORMAT_VERSION}")
        self._states = fields.states(keys["states"]) if "states" in keys else TWO_STATES
        self.name, self.top = fields.text(keys.get("name")), fields.text(keys.get("top"))
        self.definitions = fields.keys(keys["events"])
        if len(self.definitions) > MAX_EVENTS:
            raise fields.error(document, f"has more than {MAX_EVENTS:,} events, the limit.")
        options.notes.extend(filter(None, [fields.text(keys.get("note"))]))
        self._logged: list[str] = []

    def events(self) -> list[Event]:
        events = [self._event(name, value) for name, value in self.definitions.items()]
        if self._logged:
            self._options.notes.extend(self._log.notes_on(self._logged))
        elif "maintenance" in self._keys:
            problem = "has a maintenance log that no event uses. Write 'probability: log' in them."
            raise self._fields.error(self._keys["maintenance"], problem)
        return events

    def check_top(self, known: set[str]) -> None:
        if self.top and self.top not in known:
            problem = f"has the top event '{self.top}', which is not defined. "
            raise self._fields.error(self._keys["top"], problem + suggestion(self.top, known))

    def _event(self, name: str, value: Value) -> Event:
        fields = Fields(f"Event '{name}'")
        keys = value.content if isinstance(value.content, dict) else {"probability": value}
        if keys.keys() <= set(_ANY_EVENT):
            keys = keys | {"probability": Value("", value.place)}
        kinds = [key for key in keys if key in _KINDS]
        if len(kinds) != 1:
            fields.keys(value, [*_KINDS, *_ANY_EVENT, *{k for ks in _KINDS.values() for k in ks}])
            raise fields.error(value, f"needs exactly one of: {', '.join(kinds or _KINDS)}.")
        kind, states = kinds[0], fields.states(keys["states"]) if "states" in keys else ()
        needed = _KINDS[kind] if kind in ("atleast", "given") else ()
        fields.keys(Value(keys, value.place), (kind, *_KINDS[kind], *_ANY_EVENT), needed)
        if kind in ("probability", "rate", "weibull", "given"):
            states = states or self._states
            rule: Rule = self._chance(name, kind, keys, len(states), fields)
        else:
            rule = _gate(kind, keys, fields)
        arcs = _links(keys["influenced_by"], fields) if "influenced_by" in keys else {}
        label, inspect = (fields.text(keys.get(key)) for key in ("label", "inspect"))
        return Event(name, rule, states, arcs, label, inspect, value.place)

    def _chance(
        self, name: str, kind: str, keys: dict[str, Value], count: int, fields: Fields
    ) -> Chance:
        value = keys[kind]
        if kind == "given":
            rows = fields.items(keys["table"])
            table = [with_normal(fields.faulty_chances(row, count)) for row in rows]
            if len(set(inputs := fields.names(value))) < len(inputs):
                raise fields.error(value, "is given an event twice. List each once.")
            return Chance(np.array(table), tuple(inputs))
        if kind == "probability" and "shares" not in keys:
            if value.content in _NOTHING:
                return Chance(np.full(count, np.nan))
            if value.content != "log":
                return Chance(with_normal(fields.faulty_chances(value, count)))
            self._logged.append(name)
            if count != len(self._log.limits) + 2:
                problem = f"has {count} states, so the log needs {count - 2} 'limits' between them."
                raise fields.error(value, problem)
            return Chance(with_normal(self._log.shares(name)))
        if kind == "probability":
            chance = fields.number(value, "probability", 0, 1)
        elif kind == "rate":
            chance = -math.expm1(-fields.number(value, "rate") * self._mission(value, fields))
        else:
            chance = self._weibull(name, value, fields)
        shares = fields.faulty_chances(keys["shares"], None) if "shares" in keys else (1.0,)
        if len(shares) != count - 1 or not math.isclose(sum(shares), 1, abs_tol=1e-9):
            problem = f"needs 'shares' that sum to 1: one for each of {count - 1} faulty states."
            raise fields.error(keys.get("shares", value), problem)
        return Chance(with_normal([chance * share for share in shares]))

    def _mission(self, user: Value, fields: Fields) -> float:
        hours = self._options.mission_time
        if hours is None and "mission_time" not in self._keys:
            raise fields.error(user, "needs a mission time. Add 'mission_time: 8760' to the tree.")
        hours = hours or self._fields.hours(self._keys["mission_time"], "mission time")
        self._options.notes.append(
            f"The mission time is {hours:,.6g} h; `mission_time` changes it."
        )
        return hours

    def _weibull(self, name: str, value: Value, fields: Fields) -> float:
        from fdd.reliability.life.fitting import fit_weibull
        from fdd.reliability.life.law import Weibull
        from fdd.reliability.life.reading import COLUMNS, read_life_data

        if "data" in fields.keys(value):
            keys = fields.keys(value, ("data", "method", "age"))
            self._options.sources.append(path := self._folder / fields.text(keys["data"]))
            try:
                tables = self._options.tables
                columns = {role: name for role, name in tables.columns.items() if role in COLUMNS}
                lives = read_life_data(
                    path,
                    columns,
                    failed_when=tables.failed_when,
                    as_of=tables.as_of,
                    **tables.reading,
                )
                if not (lives.unit or tables.duration_unit):
                    lives.notes.append(
                        f"The ages in {path.name} have no unit, and were taken as hours; "
                        "`duration_unit` changes that."
                    )
                lives.unit = lives.unit or tables.duration_unit or "h"
                law = fit_weibull(lives.in_hours(), fields.text(keys.get("method")) or "mle").law
            except InputError as error:
                raise fields.error(value, f"has no Weibull fit. {error}") from None
            fitted = f"shape {law.shape:.4g}, scale {law.scale:,.6g} h"
            self._options.notes.extend(
                [f"{name} was fitted to {path.name}: {fitted}.", *lives.notes]
            )
        else:
            keys = fields.keys(value, ("shape", "scale", "age"), ("shape", "scale"))
            law = Weibull(
                fields.positive(keys["shape"], "shape"), fields.hours(keys["scale"], "scale")
            )
        is_new = "age" not in keys or keys["age"].content == "0"
        age = 0.0 if is_new else fields.hours(keys["age"], "age")
        return float(law.probability(self._mission(value, fields), age))

    @cached_property
    def _log(self) -> MaintenanceLog:
        fields, options = Fields("The maintenance log"), self._options
        value = self._keys.get("maintenance", self._document)
        allowed = ("log", "operating_hours", "limits")
        keys = fields.keys(value, allowed) if "maintenance" in self._keys else {}
        given = {"log": options.maintenance, "operating_hours": options.operating_hours}
        if missing := [key for key in given if given[key] is None and key not in keys]:
            raise fields.error(
                value,
                f"that '{self._logged[0]}' uses lacks {abridged(missing)}. Add to the tree "
                "'maintenance: {log: FILE, operating_hours: HOURS}'.",
            )
        limits = [_SHIFT_HOURS] if len(self._states) == 3 else []
        if "limits" in keys:
            limits = [fields.hours(item, "limit") for item in fields.items(keys["limits"])]
            if limits != sorted(set(limits)):
                raise fields.wrong(keys["limits"], "limits that rise")
        options.sources.append(
            path := options.maintenance or self._folder / fields.text(keys["log"])
        )
        hours = options.operating_hours or fields.hours(keys["operating_hours"], "operating time")
        return read_log(path, hours, limits, self.definitions, options.tables)


def _gate(kind: str, keys: dict[str, Value], fields: Fields) -> Rule:
    value = keys[kind]
    if kind == "house":
        if (truth := fields.text(value).lower()) not in ("true", "false"):
            raise fields.wrong(value, "true or false")
        return Logic("true" if truth == "true" else "false")
    if kind == "noisy_max":
        links = _links(value, fields)
        leak = fields.faulty_chances(keys["leak"], None) if "leak" in keys else ()
        return NoisyMax(tuple(links), tuple(links.values()), leak)
    if kind.startswith("weighted_"):
        inputs, shape = fields.keys(value), kind.removeprefix("weighted_")
        weights = tuple(fields.number(weight, "weight", 1, 5) for weight in inputs.values())
        variance = (
            fields.positive(keys["variance"], "variance") if "variance" in keys else _VARIANCE
        )
        return Weighted(shape, tuple(inputs), weights, min(variance, _FLAT))  # type: ignore[arg-type]
    names = fields.names(keys.get("of", value))
    k = fields.whole(value, "count", 1, MAX_EVENTS) if kind == "atleast" else 0
    try:
        return logic_gate(kind, names, k)
    except InputError as problem:
        raise fields.error(value, str(problem)) from None


def _links(value: Value, fields: Fields) -> dict[str, Link]:
    links: dict[str, Link] = {}
    for name, link in fields.keys(value).items():
        if not isinstance(link.content, list):
            links[name] = fields.number(link, "probability", 0, 1)
        elif len(link.content) > MAX_STATES:
            raise fields.wrong(link, "a row for each faulty state")
        else:
            links[name] = tuple(fields.faulty_chances(row, None) for row in link.content)
    return links
