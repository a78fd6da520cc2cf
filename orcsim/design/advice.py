"""What to change in a brief that no plant meets. Each suggestion has been tried."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from orcsim.design.brief import Brief
from orcsim.design.refusal import Remedy, UnmetError, less, more
from orcsim.design.sizing import size_plant
from orcsim.errors import InputError
from orcsim.fluids import exact_fluid
from orcsim.plant.specification import Plant
from orcsim.solver.points import solve
from orcsim.units import ZERO_CELSIUS

Changes = dict[str, str | float | None]

_MOST_SUGGESTIONS, _MOST_CHANGES, _BISECTIONS = 2, 3, 4
# Ever larger changes: factors on most quantities, and K on a temperature.
_FACTORS = (1.1, 1.3, 2, 4, 10, 100, 1e4)
_KELVINS = (2, 5, 10, 20, 40, 80, 160)
_TEMPERATURES = ("source", "sink", "source_outlet", "sink_outlet")
_LEAST_KELVIN = 200  # A bare temperature below this was meant in °C.
# By the last word of an argument's name: its unit as people write it, and that unit's size.
_UNITS = {
    **dict.fromkeys(["power", "input"], ("kW", 1e3)),
    **dict.fromkeys(["pinch", "superheat", "subcooling"], ("K", 1.0)),
    "pressure": ("bar", 1e5),
    "flow": ("kg/s", 1.0),
}
# Nothing is suggested beyond these, which few real plants pass.
_LOWEST = dict.fromkeys(["evaporator_pinch", "condenser_pinch", "superheat", "subcooling"], 1.0)
_HIGHEST = {"expander_efficiency": 0.9, "pump_efficiency": 0.9}
# A plant with less would meet its brief, and give next to no power.
_LEAST_USEFUL_LIFT = 0.25
# The site sets these, so they are the last to be suggested.
_LAST_RESORTS = more("source", "source_pressure") + less("sink")
_REDUCED_PRESSURES = (0.8, 0.6, 0.4)  # The usual choices, as shares of the critical pressure.
_CHOICES = {
    "fluid": ["R134a", "IsoButane", "R245fa", "n-Pentane", "Cyclopentane", "Toluene"],
    "expander": ["turbine"],
    "source_fluid": ["T66", "flue_gas"],
    "sink_fluid": ["MEG-50%", "Air"],
}


def _written(name: str, value: float) -> str | float:
    """Return an SI `value` as a person would give it, to about three digits."""
    if name in _TEMPERATURES:
        return f"{round(value - ZERO_CELSIUS, 1):g} degC"
    unit, size = _UNITS.get(name.rpartition("_")[2], ("", 1.0))
    rounded = float(f"{value / size:.3g}")
    return f"{rounded:g} {unit}" if unit else rounded


def _value_of(brief: Brief, name: str) -> float | None:
    """Return the value that the sizing took for an argument, given or not."""
    if name == "evaporator_pinch":
        return brief.pinch
    if name == "expander_efficiency":
        return float(brief.draft()["expander"]["eta_isentropic"])
    if name == "source_outlet" and not brief.source_flow:
        return brief.outlets["hf"]
    if name == "sink_outlet" and not brief.sink_flow:
        return brief.outlets["cf"]
    value: float | None = getattr(brief, name)
    return value


def _trial_values(name: str, start: float, sign: int) -> list[float]:
    """Return values ever further from `start`: upwards if `sign` is 1, and downwards if −1."""
    if name in _TEMPERATURES:
        return [start + sign * step for step in _KELVINS]
    trials = start * np.array(_FACTORS) ** sign
    trials = np.clip(trials, _LOWEST.get(name, 0), _HIGHEST.get(name, np.inf))
    return [trial for trial in dict.fromkeys(trials.tolist()) if (trial - start) * sign > 0]


def _choices(brief: Brief, name: str) -> list[Any]:
    value = getattr(brief, name)
    if name in _TEMPERATURES:
        return [f"{value:g} degC"] if value and value < _LEAST_KELVIN else []
    if name == "evaporating_pressure":
        p_critical = exact_fluid(brief.fluid).range.p_critical
        meant_in_bar = [f"{value:g} bar"] if value < p_critical / 1e5 else []
        return [
            *meant_in_bar,
            *(_written(name, share * p_critical) for share in _REDUCED_PRESSURES),
        ]
    return _CHOICES[name]


def _lift(plant: Plant, brief: Brief) -> float:
    """Return the rise from condensing to boiling, as a share of what the streams could give."""
    point, fluid = solve(plant).iloc[0], exact_fluid(plant.fluid)
    condensing, boiling = fluid.isobar(point[["p_cd_ex", "p_ev_ex"]].to_numpy(float)).T_sat
    return float(boiling - condensing) / (min(brief.T_source, fluid.range.T_critical) - brief.sink)


class _Search:
    """Trials of one brief, with one argument changed at a time."""

    def __init__(self, arguments: Mapping[str, Any], refusal: UnmetError) -> None:
        self.arguments, self.refusal, self.brief = arguments, refusal, Brief.of(arguments)
        # Changes that cure this refusal, and meet another.
        self.partial_cures: dict[str, list[tuple[Changes, UnmetError]]] = {}

    def _works(self, name: str, value: str | float | None) -> bool:
        try:
            brief = Brief.of({**self.arguments, name: value})
            plant = size_plant(brief)
        except UnmetError as error:
            if error.remedies != self.refusal.remedies:
                self.partial_cures.setdefault(name, []).append(({name: value}, error))
            return False
        except InputError:
            return False
        return bool(brief.evaporating_pressure) or _lift(plant, brief) > _LEAST_USEFUL_LIFT

    def _least_change(self, name: str, sign: int) -> Iterator[Changes]:
        failed = _value_of(self.brief, name)
        if not failed:
            return
        for trial in _trial_values(name, failed, sign):
            if self._works(name, _written(name, trial)):
                break
            failed = trial
        else:
            return
        for _ in range(_BISECTIONS):
            middle = (failed * trial) ** 0.5  # The geometric mean, as the steps are factors.
            if self._works(name, _written(name, middle)):
                trial = middle
            else:
                failed = middle
        yield {name: _written(name, trial)}

    def cures(self, remedies: Iterable[Remedy]) -> Iterator[Changes]:
        """Yield the change that each remedy takes, for those that work."""
        for change, name in remedies:
            if change in ("less", "more"):
                yield from self._least_change(name, 1 if change == "more" else -1)
            elif change == "another":
                working = (v for v in _choices(self.brief, name) if self._works(name, v))
                yield from ({name: value} for value in islice(working, 1))
            elif self.arguments.get(name) is not None and self._works(name, None):
                yield {name: None}


def _cures(arguments: Mapping[str, Any], refusal: UnmetError, changes: int) -> list[Changes]:
    """Return cures that change at most `changes` arguments. Fewer are tried first."""
    search = _Search(arguments, refusal)
    usual = [remedy for remedy in refusal.remedies if remedy not in _LAST_RESORTS]
    if found := list(islice(search.cures(usual), _MOST_SUGGESTIONS)):
        return found
    for steps in islice(search.partial_cures.values(), _MOST_SUGGESTIONS if changes > 1 else 0):
        # The mildest of them would leave the next change no room.
        change, following = steps[len(steps) // 2]
        if rest := _cures({**arguments, **change}, following, changes - 1):
            return [change | rest[0]]
    if changes < _MOST_CHANGES:
        return []
    last_resorts = [remedy for remedy in refusal.remedies if remedy in _LAST_RESORTS]
    return list(islice(search.cures(last_resorts), 1))


def advice(arguments: Mapping[str, Any], refusal: UnmetError) -> str:
    """Return `refusal`'s cause, and the changes of `design_plant`'s arguments that cure it."""

    def words(changes: Changes) -> str:
        return " and ".join(
            f"leave out `{name}`" if value is None else f"give `{name}={value!r}`"
            for name, value in changes.items()
        )

    if cures := _cures(arguments, refusal, _MOST_CHANGES):
        cure = ", or ".join(map(words, cures))
        return f"{refusal} {cure[0].upper()}{cure[1:]}."
    names = dict.fromkeys(f"`{remedy.argument}`" for remedy in refusal.remedies)
    return f"{refusal} No small change cures that: check {', '.join(names)}."
