"""The value of an Open-PSA expression. A random deviate stands for its mean."""

import inspect
import math
from collections.abc import Callable
from functools import reduce
from operator import sub, truediv

from fdd.reliability.files.xml_elements import Element
from fdd.reliability.graph import Cycle, inputs_first
from fdd.reliability.wording import abridged
from fdd.units import HOURS_A_YEAR


def _not_negative(*values: float) -> None:
    if min(values) < 0:
        raise ValueError


def _exponential(rate: float, time: float) -> float:
    _not_negative(rate, time)
    return -math.expm1(-rate * time)


def _repairable(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    _not_negative(on_demand, 1 - on_demand, rate, repair_rate)
    if rate + repair_rate == 0:
        return on_demand
    settled = _exponential(rate + repair_rate, time)
    return rate / (rate + repair_rate) * settled + on_demand * (1 - settled)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _not_negative(scale, shape, shift, time)
    return -math.expm1(-((max(time - shift, 0) / scale) ** shape))


def _periodic_test(rate: float, interval: float, first_test: float, time: float) -> float:
    """Tests and repairs take no time. At the instant of a test, it has not yet been made."""
    _not_negative(interval, first_test)
    since = time if time <= first_test else (time - first_test) % interval or interval
    return _exponential(rate, since)


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    """Its arguments are a mean, an error factor and its level; or the logarithm's μ and σ."""
    return math.exp(first + second**2 / 2) if level is None else first


_FUNCTIONS: dict[str, Callable[..., float]] = {
    "exponential": _exponential,
    "GLM": _repairable,
    "Weibull": _weibull,
    "periodic-test": _periodic_test,
    "lognormal-deviate": _lognormal,
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sd: mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
    "neg": lambda x: -x,
    "add": lambda x, *more: x + sum(more),
    "sub": lambda x, *more: reduce(sub, more, x),
    "mul": lambda x, *more: x * math.prod(more),
    "div": lambda x, *more: reduce(truediv, more, x),
    "min": lambda x, *more: min((x, *more)),
    "max": lambda x, *more: max((x, *more)),
    "mean": lambda x, *more: (x + sum(more)) / (1 + len(more)),
    "pow": lambda x, y: math.pow(x, y),
    "abs": lambda x: abs(x),
    "exp": lambda x: math.exp(x),
    "log": lambda x: math.log(x),
    "log10": lambda x: math.log10(x),
    "sqrt": lambda x: math.sqrt(x),
    "pi": lambda: math.pi,
}
_LEAVES = ("float", "int", "bool", "parameter", "system-mission-time")
# The places of each law's times and rates among its arguments.
_TIMED = {
    "exponential": (0, 1),
    "GLM": (1, 2, 3),
    "Weibull": (0, 2, 3),
    "periodic-test": (0, 1, 2, 3),
}
_TO_HOURS = {
    "hours": 1,
    "hours-1": 1,
    "years": HOURS_A_YEAR,
    "years-1": 1 / HOURS_A_YEAR,
    "fit": 1e-9,
}
_YEARLY = ("years", "years-1")


def truth(element: Element) -> bool:
    element.check_empty()
    if (value := element.attribute("value")) not in ("true", "false", "1", "0"):
        raise element.error(f"has the value '{value:.40}'. Give true or false.")
    return value in ("true", "1")


class Evaluator:
    """`parameter` finds the expression that a reference names, and the unit declared for it.

    `tags` collects what was used, and `converted` and `unconverted` the units that were met.
    """

    def __init__(
        self, parameter: Callable[[Element], tuple[Element, str]], mission_time: float
    ) -> None:
        self._parameter, self._mission_time = parameter, mission_time
        self._values: dict[Element, float] = {}
        self._units: dict[Element, str] = {}
        self.tags: set[str] = set()
        self.converted: set[str] = set()
        self.unconverted: set[str] = set()

    def __call__(self, expression: Element) -> float:
        def unknown(element: Element) -> list[Element]:
            return [other for other in self._arguments(element) if other not in self._values]

        try:
            order = inputs_first([expression], unknown)
        except Cycle as cycle:
            names = [step.attribute("name") for step in cycle.args[0] if step.tag == "parameter"]
            problem = f"is in a cycle of parameters: {abridged(names, ' -> ')}. Break it."
            raise cycle.args[0][0].error(problem) from None
        for element in order:
            self.tags.add(element.tag)
            self._units[element] = self._unit(element)
            self._values[element] = self._value(element)
        return self._values[expression]

    def _arguments(self, element: Element) -> list[Element]:
        if element.tag in _LEAVES:
            element.check_empty()
        elif element.tag not in _FUNCTIONS:
            raise element.unsupported([*_LEAVES, *_FUNCTIONS])
        return [self._parameter(element)[0]] if element.tag == "parameter" else element.children

    def _unit(self, element: Element) -> str:
        """Return the unit of a time or a rate, or "". Arithmetic may convert, so it has none."""
        if element.tag == "system-mission-time":
            return "years" if element.attributes.get("unit") == "years" else "hours"
        if element.tag == "parameter":
            body, declared = self._parameter(element)
            unit = declared or element.attributes.get("unit") or self._units[body]
            if unit not in (*_TO_HOURS, "", "bool", "int", "float", "demands"):
                self.unconverted.add(unit)
            return unit if unit in _TO_HOURS else ""
        return ""

    def _in_hours(self, law: Element, values: list[float]) -> list[float]:
        """Return a law's arguments in hours. A bare number beside years is in years too."""
        places = [i for i in _TIMED[law.tag] if i < len(values) and values[i]]
        units = {i: self._units[law.children[i]] for i in places}
        named = set(units.values()) - {""}
        if "" in units.values() and named & set(_YEARLY):
            if named - set(_YEARLY):
                raise law.error("mixes years, hours and a bare number. Give each a unit.")
            self.unconverted |= named
            return values
        self.converted |= named
        return [value * _TO_HOURS.get(units.get(i, ""), 1) for i, value in enumerate(values)]

    def _value(self, element: Element) -> float:
        values = [self._values[argument] for argument in self._arguments(element)]
        if element.tag == "parameter":
            return values[0]
        if element.tag == "system-mission-time":
            return self._mission_time / _TO_HOURS[self._units[element]]
        if element.tag == "bool":
            return float(truth(element))
        if element.tag in _LEAVES:
            return _number(element)
        if element.tag in _TIMED:
            values = self._in_hours(element, values)
        elif not self._units[element]:
            self.unconverted.update(self._units[child] for child in element.children)
        function = _FUNCTIONS[element.tag]
        try:
            return function(*values)
        except TypeError:
            wanted = ", ".join(inspect.signature(function).parameters) or "none"
            problem = f"is not supported with {len(values)} arguments. Give it: {wanted}."
        except (ValueError, ArithmeticError):
            problem = f"has no value at {abridged([f'{v:g}' for v in values])}. Correct them."
        raise element.error(problem)


def _number(element: Element) -> float:
    text = element.attribute("value")
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise element.error(f"has the value '{text:.40}'. Give a number, as in 0.01.")
