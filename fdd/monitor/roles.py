"""Which columns are sensors, which is the power, and which are the conditions."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.logs.names import some
from fdd.units import watts_in

_POWER = re.compile(
    r"\b(power|pwr|\w*leistung|puissance|potenza|potencia|w|[km]we?|output|generation|"
    r"[pw] ?(el|elec|gen|gross|net))\b"
)
_WHOLE = re.compile(r"\b(total|sum|gesamt\w*)\b")
_GENERATED = re.compile(r"\b(el|elec\w*|gen\w*|gross|net|active|wirk\w*)\b")
_EXPANDED = re.compile(r"\b(exp\w*|turb\w*|shaft)\b")
_NOT_GENERATED = re.compile(
    r"pump|\b(pp|fans?|aux\w*|therm\w*|heat\w*|duty|wärme\w*|q|reactive|blind\w*|factor|"
    r"set ?point|sp|consum\w*|parasitic|import\w*)\b"
)
_WEATHER = re.compile(
    r"\b(amb\w*|outdoor|outside|außen\w*|aussen\w*|umgebung\w*|[wd]\w\w bulb|"
    r"weather|wind|humidity|baromet\w*|atmos\w*)\b|^air temp"
)
_STREAM = re.compile(
    r"\b(hf|cf|sf|htf|source|src|sink|brine|geo\w*|(thermal|hot|heating) oil|oil|flue|hot|cold|hw|"
    r"cw|air|steam|ncg|exhaust gas|\w*abgas\w*|"
    r"cool(ing|ant)|water|\w*wasser\w*|thermoöl\w*|quelle\w*|senke\w*|kühl\w*)\b"
)
_ENTERS = re.compile(r"\b(su|[tp]?in|inlet|supply|entry|entering|\w*vorlauf|\w*eintritt|ein)\b")
_FLOWS = re.compile(
    r"\b(m|mdot|\w*flow\w*|\w*durchfluss|\w*strom|förder(rate|menge)|"
    r"q(?= (prod|inj|well|brine|geo))\w*)\b"
)
_LEAVES = re.compile(
    r"\b(ex|[tp]?out|outlet|leaving|return|exhaust(?! gas)|\w*rücklauf|\w*austritt|lub\w*|bearing|"
    r"(re)?inj\w*)\b"
)
# The load of what makes the waste heat, and the water that a heating network sends back.
_HOST = re.compile(
    r"\b(engine|kiln|furnace|boiler) (load|power|output)\b|"
    r"\b(district|dh|fernwärme\w*)\b.*(return|rücklauf)"
)
_HOT = re.compile(
    r"\b(hf|htf|source|src|brine|geo\w*|(re)?inj\w*|wells?|(thermal|hot|heating) oil|hot water|"
    r"hw|flue|exhaust gas|stack|\w*abgas\w*|therm(oöl|alwasser)\w*|förder\w*|prod|quelle\w*)\b"
)
_PART = re.compile(
    r"\b(turb\w*|exp|expander|compressor|pump|pp|cond\w*|cd|evap\w*|ev|vap\w*|wf|[hl]p|"
    r"generator|co|nox)\b"
)
# What enters these has been through another part of the plant, so a fault moves it.
_INTERNAL = re.compile(r"\b(pre ?heaters?|recup\w*|economi[sz]er|vorwärmer|seals?|gear\w*)\b")
_DISCHARGED = re.compile(r"\b(brine|geo\w*|source|(re)?inj\w*)\b")
_PLAIN_FLOW = re.compile(r"(total )?(mass |volum\w* )?flow ?(rate)?( t h| kg s| m h| l s| gpm)?")
_WELL = re.compile(r"\b(well ?heads?|wells?|whp|wht|reservoir|prod|production|förder\w*)\b")
_SOURCE_ITSELF = re.compile(r"(t )?(heat )?(source|brine|geofluid|sink)( temp\w*)?( c| deg ?c| k)?")
_SETTING = re.compile(r"\b(set ?points?|sp|setp|soll\w*|target|demand|command|cmd|dispatch)\b")
_ALARM = re.compile(r"\b(ok|good|healthy|alarms?|faults?|fail\w*|trip\w*|warn\w*|error|störung)\b")
_TEMPERATURE = re.compile(r"\b(t|ti|tt|te|tin|tout|\w*temp\w*|thermo\w*)\b")
_DROP = re.compile(r"\b(filter|strainer|dp|diff\w* press\w*|press\w* drop|differenzdruck)\b")
_SYMPTOM = re.compile(_DROP.pattern + r"|\b(vib\w*|accel\w*|bearing|(re ?)?inj\w*|approach)\b")
_FLOW_UNIT = re.compile(r"(?i)(kg|t|l|m[3³]|lb)/(s|min|hr?)|tph|gpm")
_MOST_CONDITIONS = 8
_CYCLE_TEMPERATURES = 3  # From so many, the hottest and coldest are taken for source and sink.
_COMPLETE = 0.85  # The lesser conditions must leave this share of the rows complete.
_HELD = 0.01  # A column that changes in under this share of its rows is set, and not measured.


def _words(name: str) -> str:
    return re.sub(r"[\W_\d]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)).lower()


def sensors_of(table: pd.DataFrame, wanted: Sequence[str], notes: list[str]) -> list[str]:
    """The columns that measure something. One of those `wanted` must hold numbers."""
    reasons: dict[str, list[str]] = {}
    for name, column in table.items():
        values = column.dropna().to_numpy(float) if column.dtype.kind in "fiub" else np.empty(0)
        if not len(values) and name in wanted:
            raise InputError(f"The column '{name}' holds no numbers. Name another.")
        rises = np.count_nonzero(values[1:] > values[:-1])
        falls = np.count_nonzero(values[1:] < values[:-1])
        if not len(values):
            reasons.setdefault("text or empty", []).append(name)
        elif name in wanted:
            continue
        elif not rises + falls:
            reasons.setdefault("constant", []).append(name)
        elif rises >= 10 and falls <= rises / 20 and not is_setting(str(name)):
            reasons.setdefault("counters or clocks", []).append(name)
    for reason, names in reasons.items():
        notes.append(f"Not watched, as {reason}: {some(names, 12)}.")
    return [name for name in table if not any(name in names for names in reasons.values())]


def is_power(name: str, unit: str) -> bool:
    return bool(watts_in(unit) or (not unit and _POWER.search(_words(name))))


def _may_be_output(name: str, unit: str) -> bool:
    words = _words(name)
    return is_power(name, unit) and not (_NOT_GENERATED.search(words) or _HOST.search(words))


def is_generated(name: str, unit: str) -> bool:
    """Whether the name says that it is the power of a generator, an expander or a unit."""
    words = _words(name)
    is_named = _GENERATED.search(words) or _EXPANDED.search(words) or "unit" in words.split()
    return _may_be_output(name, unit) and bool(is_named)


def propose_power(table: pd.DataFrame, units: Mapping[str, str]) -> str | None:
    """By unit and name; among equals, the largest."""
    ranks = {}
    for name in table:
        words, unit = _words(name), units.get(name, "")
        if _may_be_output(name, unit):
            size = abs(table[name].median()) * (watts_in(unit) or 1)
            is_whole = bool(_WHOLE.search(words))
            is_electric = is_whole or bool(_GENERATED.search(words))
            ranks[name] = is_electric, is_whole or bool(_EXPANDED.search(words)), size
    return max(ranks, key=ranks.__getitem__, default=None)


def conditions_by_name(names: Sequence[str], units: Mapping[str, str] | None = None) -> list[str]:
    """The weather, and what the source and the sink bring in."""
    # A "production" in MW is the plant's, and not the well's.
    names = [name for name in names if not _may_be_output(name, (units or {}).get(name, ""))]
    words = {name: " ".join(_words(name).split()) for name in names}

    def is_condition(text: str) -> bool:
        arrives = _STREAM.search(text) and (_ENTERS.search(text) or _FLOWS.search(text))
        arrives = arrives or _WELL.search(text) or _SOURCE_ITSELF.fullmatch(text)
        is_outer = arrives and not (_LEAVES.search(text) or _INTERNAL.search(text))
        is_beyond = _WEATHER.search(text) or _HOST.search(text)
        return bool(is_beyond or (is_outer and not is_symptom(text)))

    found = [name for name in names if is_condition(words[name])]
    if not any(is_flow(name) and not re.search("steam|ncg", words[name]) for name in found):
        # As much of the source leaves as enters. Beside a well, a flow with no other name is its.
        has_well = any(_WELL.search(words[name]) for name in found)
        found += [
            name
            for name, text in words.items()
            if (_FLOWS.search(text) and _DISCHARGED.search(text))
            or (has_well and _PLAIN_FLOW.fullmatch(text))
        ]
    return list(dict.fromkeys(found))


def chief_conditions(table: pd.DataFrame) -> list[str]:
    """Of these conditions, as many as a response can bear, and as leave most rows complete.

    The fullest temperature of the weather, other temperature and flow are always among them.
    """
    kinds = {
        name: (bool(_WEATHER.search(_words(name))), bool(_FLOWS.search(_words(name))))
        for name in table.count().sort_values(ascending=False, kind="stable").index
        if is_temperature(name, "") or _FLOWS.search(_words(name))
    }
    chosen = list({kind: name for name, kind in reversed(kinds.items())}.values())
    complete = table[chosen].notna().all(axis=1)
    least = _COMPLETE * complete.sum()
    for name in dict.fromkeys([*kinds, *table]):
        left = complete & table[name].notna()
        if name not in chosen and len(chosen) < _MOST_CONDITIONS and left.sum() >= least:
            chosen, complete = [*chosen, name], left
    return [name for name in table if name in chosen]


def is_flow(name: str) -> bool:
    return bool(_FLOWS.search(_words(name)))


def is_of_source(name: str) -> bool:
    words = " ".join(_words(name).split())
    return bool(_HOT.search(words) or _PLAIN_FLOW.fullmatch(words))


def leaves_source(name: str) -> bool:
    """Whether it is measured on the source after the plant has taken its heat."""
    return is_of_source(name) and bool(_LEAVES.search(_words(name)) or "stack" in _words(name))


def is_within(name: str) -> bool:
    """Whether the name puts it in the plant or after it, where a fault can move it."""
    words = _words(name)
    return is_symptom(name) or any(each.search(words) for each in (_PART, _INTERNAL, _LEAVES))


def is_setting(name: str) -> bool:
    return bool(_SETTING.search(_words(name)))


def is_alarm(name: str) -> bool:
    return bool(_ALARM.search(_words(name)))


def is_symptom(name: str) -> bool:
    """Whether the name is of a reading that rises as a plant gets worse, such as a filter's."""
    return bool(_SYMPTOM.search(_words(name))) and not is_flow(name)


def is_pressure_drop(name: str) -> bool:
    return bool(_DROP.search(_words(name)))


def is_temperature(name: str, unit: str) -> bool:
    if not unit:
        return bool(_TEMPERATURE.search(_words(name)))
    return bool(re.match(r"[°º℃℉]|(?i:deg|cel|grad)|[KCF]$", unit))


def is_pressure(name: str, unit: str) -> bool:
    if not unit:
        return bool(re.search(r"\b(p|pi|pt|press\w*|\w*druck)\b", _words(name)))
    return bool(re.match(r"(?i)[hkm]?pa|m?bar|psi", unit))


def is_tag(column: pd.Series) -> bool:
    """Whether it holds only true and false."""
    return all(part.dropna().isin([0, 1]).all() for part in (column[:100], column))


def is_held(column: pd.Series) -> bool:
    """Whether it stays at one value for long, and then at another, as a set point does."""
    values = column.dropna().to_numpy()
    return bool(np.sum(values[1:] != values[:-1]) < _HELD * len(values))


def conditions_by_size(table: pd.DataFrame, units: Mapping[str, str]) -> list[str]:
    """The source and the sink of a cycle whose columns have units, and names that tell nothing.

    No part of it is hotter than the source or colder than the sink, and of several flows the
    working fluid's is mostly the least.
    """
    temperatures = [name for name in table if is_temperature(name, units.get(name, ""))]
    flows = [name for name in table if _FLOW_UNIT.fullmatch(units.get(name, ""))]
    if len(temperatures) < _CYCLE_TEMPERATURES or not flows:
        return []
    if any(len({units.get(name) for name in kind}) > 1 for kind in (temperatures, flows)):
        return []
    usual = table.median()
    found = [usual[temperatures].idxmax(), usual[temperatures].idxmin()]
    found += list(usual[flows].nlargest(2 if len(flows) > 2 else 1).index)
    return [] if any(map(is_within, found)) else found


def conditions_by_behaviour(table: pd.DataFrame, known: Sequence[str]) -> list[str]:
    """`known`, and the columns that vary most independently and that the others follow.

    It looks at changes from row to row, in which a lasting fault shows only once.
    """
    steps = table.diff()
    spread = steps.abs().quantile(0.95)
    steps = (steps.clip(-1.5 * spread, 1.5 * spread, axis=1) / spread).loc[:, spread > 0]
    steps = steps.loc[:, steps.notna().mean() > 0.5].fillna(0)
    names, correlation = list(steps.columns), np.nan_to_num(steps.corr().to_numpy())
    chosen = [names.index(name) for name in known if name in names]
    is_offered = np.array([name in known or not is_within(name) for name in names], bool)
    fixed = len(chosen)

    def partial_covariance(columns: list[int]) -> np.ndarray:
        inverse = np.linalg.pinv(correlation[np.ix_(columns, columns)])
        return correlation - correlation[:, columns] @ inverse @ correlation[columns]

    while len(chosen) < min(_MOST_CONDITIONS, (len(names) - 1) // 2):
        partial = partial_covariance(chosen)
        own = np.diag(partial)
        # What each column would explain of the others, in whole columns' variances.
        gains = ((partial**2).sum(axis=0) - own**2) / np.maximum(own, 0.02)
        gains[~is_offered] = 0
        if gains.max() < max(0.1, 3 * len(names) / len(steps)):
            break
        chosen.append(int(gains.argmax()))
    # Followers are mixtures, so the conditions are the set that is least correlated. Only the
    # part of a column that others share counts, or pure noise would win.
    variances, axes = np.linalg.eigh(correlation)
    shared = (axes * np.sqrt(np.abs(variances)))[:, len(names) - len(chosen) :]
    offered: list[int] = np.flatnonzero(is_offered).tolist()
    for place in [*range(fixed, len(chosen))] * 3:
        trials = ([*chosen[:place], j, *chosen[place + 1 :]] for j in offered)
        chosen = max(trials, key=lambda columns: abs(np.linalg.det(shared[columns])))
    return list(dict.fromkeys([*known, *(names[j] for j in sorted(chosen[fixed:]))]))
