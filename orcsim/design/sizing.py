"""The plant that meets a brief, found with the cycle's own equations."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import logit

from orcsim.arrays import Array
from orcsim.design.brief import NOT_TRANSCRITICAL, Brief
from orcsim.design.consistency import LEAST_LIFT, check_consistent, drafted
from orcsim.design.refusal import Remedy, UnmetError, another, in_celsius, less, more, without
from orcsim.errors import InputError
from orcsim.plant.specification import LOW_PRESSURE_MARGIN, MAX_REDUCED_PRESSURE, Plant
from orcsim.solver.loop import Evaluation, Exhaust, Loop
from orcsim.solver.points import solve, with_rated_pump
from orcsim.solver.status import STATUSES

# Where no pinch sets the pressure, it stays below this share of the critical one. That leaves
# room for a warmer source before the plant meets its limit.
SAFE_REDUCED_PRESSURE = 0.8
# The points of a search's grid, and how often the best pressure's is made finer.
_GRID, _ZOOMS, _MAX_ITERATIONS = 48, 3, 60
_HEADROOM = 0.1  # K below the highest boiling point that is modelled.
_BRACKET_SLACK = 1e-3  # K past a limit, so that a root on the limit is still bracketed.
_ROOT_TOLERANCE, _PINCH_TOLERANCE = 1e-9, 1e-4  # K
_MAX_SWEPT_VOLUME = 10  # m³
_BEST_EFFICIENCY = 0.95  # No expander is better.
_POWER_TOLERANCE, _HEAT_TOLERANCE = 1e-3, 5e-3  # Relative.

_LESS_POWER = less("power", "electric_power")
_SMALLER = less("power", "electric_power", "heat_input")


def _first_crossing(margin: Callable[[Array], Array], start: float, end: Array) -> Array:
    """Return where `margin` first reaches zero from `start` to each `end`; NaN if it never does.

    A grid brackets each root, and the Illinois method closes in on all of them at once.
    """
    grid, column = np.linspace(start, end, _GRID), np.arange(len(end))
    values = margin(grid.ravel()).reshape(grid.shape)
    first = (values >= 0).argmax(axis=0)
    a, b = grid[first - 1, column], grid[first, column]
    f_a, f_b = values[first - 1, column], values[first, column]
    bracketed = (first > 0) & (f_a < 0)
    for _ in range(_MAX_ITERATIONS):
        going = bracketed & (np.abs(f_b) > _ROOT_TOLERANCE)
        if not going.any():
            break
        x = np.where(going, b - f_b * (b - a) / (f_b - f_a), b)
        f = margin(x)
        crossed = f * f_b < 0
        a, f_a, b, f_b = np.where(crossed, b, a), np.where(crossed, f_b, f_a / 2), x, f
    return np.where(values[0] >= 0, start, np.where(bracketed, b, np.nan))


class _Sizing:
    """A draft plant, scaled to the brief at any two saturation temperatures."""

    def __init__(self, brief: Brief) -> None:
        self.brief, self.loop = brief, Loop(drafted(brief), "table")
        check_consistent(brief)
        fluid = self.loop.fluid
        shares = np.array([SAFE_REDUCED_PRESSURE, MAX_REDUCED_PRESSURE])
        pressures = np.r_[LOW_PRESSURE_MARGIN * fluid.range.p_min, shares * fluid.range.p_critical]
        lowest, self.T_safe, highest = fluid.isobar(pressures).T_sat
        self.T_highest = highest - _HEADROOM
        self.T_cd_lowest = max(brief.coldest - _BRACKET_SLACK, lowest + brief.subcooling)
        self.T_ev_lowest = max(brief.coldest, self.T_cd_lowest) + LEAST_LIFT
        # What a kilogram of each stream gives or takes [J] on the way to its outlet.
        self.dh = {side: self._dh_to(side, np.array([T])) for side, T in brief.outlets.items()}
        self.heat = brief.heat_input
        if brief.gives_heat and not self.heat and brief.source_flow:
            self.heat = brief.source_flow * self.dh["hf"][0]

    def _dh_to(self, side: str, T: Array) -> Array:
        """Return the enthalpy [J/kg] between a stream's supply and the temperature `T`."""
        stream = self.loop.stream(side, self._nominal(np.ones(1)))
        latent = 0.0 if stream.latent is None else stream.latent
        return np.abs(stream.fluid.enthalpy(stream.T_su) + latent - stream.fluid.enthalpy(T))

    def _nominal(self, ones: Array) -> dict[str, Array]:
        return {name: value * ones for name, value in self.loop.plant.nominal_conditions.items()}

    def at(self, T_ev: Array, T_cd: Array) -> Evaluation:
        """Return the plant of the brief's size at each pair of saturation temperatures."""
        brief, fluid, ones = self.brief, self.loop.fluid, np.ones(len(T_cd))
        high = Exhaust(fluid.isobar(fluid.saturation_pressure(T_ev)), brief.superheat)
        low = Exhaust(fluid.isobar(fluid.saturation_pressure(T_cd)), brief.subcooling)
        unknown, inputs = {"recuperator": logit(brief.recuperator) * ones}, self._nominal(ones)
        unit = self.loop.trace(high, low, unknown, inputs)
        source_flow = self._source_flow(unit)
        if brief.shaft_power:
            size = brief.shaft_power / unit.outputs["W_exp"]
        elif self.heat:
            size = self.heat / unit.outputs["Q_ev"]
        else:
            assert brief.source_flow is not None
            size = brief.source_flow / source_flow
        sink_flow = unit.outputs["Q_cd"] / self.dh["cf"]
        inputs |= {
            "expander.size": size * ones,
            "m_hf": brief.source_flow * ones if brief.source_flow else size * source_flow,
            "m_cf": brief.sink_flow * ones if brief.sink_flow else size * sink_flow,
        }
        result = self.loop.trace(high, low, unknown, inputs)
        result.outputs |= inputs
        return result

    def _source_flow(self, point: Evaluation) -> Array:
        """Return the flow of the source [kg/s] that `point` needs."""
        to_outlet = point.outputs["Q_ev"] / self.dh["hf"]
        if not self.brief.takes_all_it_can:
            return to_outlet
        # Upstream of each zone's cold end, the source must give that heat and keep its pinch.
        zones = point.zones["evaporator"]
        flows = [
            zones.m * (zones.h[-1] - h) / self._dh_to("hf", T + self.brief.pinch)
            for h, T in zip(zones.h[:-1], zones.T[:-1], strict=True)
        ]
        return np.fmax.reduce([*flows, to_outlet] if self.brief.source_outlet else flows)

    def point(self, T_ev: Array) -> Evaluation:
        """Return the plant that boils at each `T_ev`, and condenses as cold as its pinch allows."""

        def margin(T_cd: Array) -> Array:
            pinch = self.at(np.resize(T_ev, len(T_cd)), T_cd).zones["condenser"].pinch
            return pinch - self.brief.condenser_pinch

        return self.at(T_ev, _first_crossing(margin, self.T_cd_lowest, T_ev - LEAST_LIFT / 2))

    def margin(self, T_ev: Array) -> Array:
        """Return the evaporator's pinch less the brief's."""
        return self.point(T_ev).zones["evaporator"].pinch - self.brief.pinch

    def evaporating(self, *, near_critical: bool) -> float:
        """Return the evaporating temperature [K]; above the safe one only for an exact pinch."""
        brief = self.brief
        if brief.evaporating_pressure:
            return self._at_given_pressure(brief.evaporating_pressure)
        if self.T_ev_lowest >= self.T_highest:
            raise self._transcritical()
        if brief.takes_all_it_can:
            return self._best()
        if brief.shaft_power and self.heat:
            return self._at_given_efficiency(self.heat)
        # Of two temperatures that meet the pinch, the higher takes less heat.
        for limit in (self.T_highest, self.T_safe) if near_critical else (self.T_safe,):
            if limit <= self.T_ev_lowest:
                raise self._transcritical()
            top = min(brief.hottest + _BRACKET_SLACK, limit)
            T_ev = _first_crossing(self.margin, top, np.array([self.T_ev_lowest]))[0]
            if T_ev != self.T_highest:
                break
        if math.isnan(T_ev):
            raise self.too_tight(self.margin(np.linspace(top, self.T_ev_lowest, _GRID)))
        return float(T_ev)

    def _at_given_pressure(self, p: float) -> float:
        brief, fluid = self.brief, self.loop.fluid
        p_critical = fluid.range.p_critical
        elsewhere = another("evaporating_pressure") + without("evaporating_pressure")
        if p >= MAX_REDUCED_PRESSURE * p_critical:
            raise UnmetError(
                f"{brief.fluid}'s critical pressure is {p_critical / 1e5:.4g} bar, and cycles are "
                f"modelled below {MAX_REDUCED_PRESSURE * p_critical / 1e5:.4g} bar. "
                f"{NOT_TRANSCRITICAL}",
                elsewhere,
            )
        T_ev = float(fluid.isobar(np.array([p])).T_sat[0])
        if not T_ev > self.T_ev_lowest:
            cause = f"At {p / 1e5:.4g} bar, {brief.fluid} boils no warmer than it can condense."
            raise UnmetError(f"{cause} A bare pressure is in Pa.", elsewhere)
        if T_ev > brief.hottest + _PINCH_TOLERANCE:
            raise UnmetError(
                f"At {p / 1e5:.4g} bar, {brief.fluid} boils at {in_celsius(T_ev)}. With the "
                f"superheat and the pinch, the source allows {in_celsius(brief.hottest)} at most.",
                less("evaporating_pressure", "superheat", "evaporator_pinch"),
                elsewhere,
            )
        return T_ev

    def _at_given_efficiency(self, heat: float) -> float:
        def excess_heat(T_ev: Array) -> Array:
            return np.asarray(self.point(T_ev).outputs["Q_ev"]) / heat - 1

        top = min(self.brief.hottest, self.T_highest)
        # From the top, since a plant of low efficiency may overload its sink.
        T_ev = _first_crossing(excess_heat, top, np.array([self.T_ev_lowest]))[0]
        if not T_ev < top:
            raise UnmetError(
                f"No pressure gives this power from {heat / 1e3:.4g} kW of heat.",
                more("expander_efficiency"),
                _LESS_POWER,
                more("sink_flow"),
                without("source_outlet", "heat_input"),
            )
        return float(T_ev)

    def _best(self) -> float:
        """Return the temperature at which a kilogram of the source gives most net power."""
        low, high = self.T_ev_lowest, min(self.brief.hottest, self.T_safe)
        if high <= low:
            raise self._transcritical()
        for _ in range(_ZOOMS):
            grid = np.linspace(low, high, _GRID)
            out = self.point(grid).outputs
            net = out["W_net"] - self.brief.fans_for(out["m_cf"])
            work = np.asarray(net / out["m_hf"])
            if np.isnan(work).all():
                raise self.too_tight(work)
            best = int(np.nanargmax(work))
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, _GRID - 1)]
        return float(grid[best])

    def _transcritical(self) -> UnmetError:
        coldest, critical = self.brief.coldest, self.loop.fluid.range.T_critical
        return UnmetError(
            f"{self.brief.fluid} condenses only above {in_celsius(coldest)} here, and its "
            f"critical point is {in_celsius(critical)}. {NOT_TRANSCRITICAL}",
            another("fluid"),
        )

    def too_tight(self, margins: Array) -> UnmetError:
        """Return the reason why none of the evaporator's `margins` is positive."""
        if np.isnan(margins).all():
            return UnmetError(
                "The sink cannot take the plant's heat at the condenser's pinch.",
                more("sink_flow"),
                less("sink_outlet"),
                _SMALLER,
                less("condenser_pinch"),
                more("evaporating_pressure"),
                less("superheat"),
                more("source"),
                another("fluid"),
            )
        widest = np.nanmax(margins) + self.brief.pinch
        cause = f"The evaporator's pinch can be {widest:.1f} K at most, not {self.brief.pinch:g} K."
        return UnmetError(
            cause if widest > 0 else "The source has too little heat above the boiling point.",
            less("evaporator_pinch"),
            _SMALLER,
            more("source_outlet", "source_flow"),
            less("evaporating_pressure"),
            without("source_outlet"),
            more("source"),
        )


def _with_implied_efficiency(brief: Brief) -> Brief:
    """Return `brief` with the expander's efficiency that its power, heat and pressure imply."""
    for _ in range(_MAX_ITERATIONS):
        sizing = _Sizing(brief)
        point = sizing.point(np.array([sizing.evaporating(near_critical=True)]))
        excess = float(np.ravel(point.outputs["Q_ev"])[0] / sizing.heat)
        if not abs(excess - 1) > _ROOT_TOLERANCE:
            break
        efficiency = excess * sizing.loop.plant.expander.eta_isentropic  # type: ignore[union-attr]
        if efficiency > _BEST_EFFICIENCY:
            raise UnmetError(
                f"This power, heat and pressure need an expander that is {efficiency:.0%} "
                "efficient.",
                _LESS_POWER,
                less("condenser_pinch"),
                without("source_outlet", "heat_input"),
            )
        brief = brief.model_copy(update={"expander_efficiency": efficiency})
    return brief


def size_plant(brief: Brief) -> Plant:
    """Return a plant with lumped exchangers whose nominal point meets `brief`."""
    with np.errstate(all="ignore"):
        if brief.implies_efficiency:
            brief = _with_implied_efficiency(brief)
        sizing = _Sizing(brief)
        T_ev = sizing.evaporating(near_critical=True)
        try:
            return _built(sizing, T_ev)
        except UnmetError:
            if T_ev <= sizing.T_safe:
                raise
        return _built(sizing, sizing.evaporating(near_critical=False))


def _built(sizing: _Sizing, T_ev: float) -> Plant:
    """Return the plant that boils at `T_ev`, once the solver has found it there too."""
    point = sizing.point(np.array([T_ev]))
    value = {name: float(np.ravel(values)[0]) for name, values in point.outputs.items()}
    margin = point.zones["evaporator"].pinch - sizing.brief.pinch
    if not margin[0] > -_PINCH_TOLERANCE:
        raise sizing.too_tight(margin)
    if sizing.heat and abs(value["Q_ev"] / sizing.heat - 1) > _HEAT_TOLERANCE:
        raise UnmetError(
            f"At this pressure and efficiency the power takes {value['Q_ev'] / 1e3:.4g} kW of "
            f"heat, not {sizing.heat / 1e3:.4g} kW.",
            without("expander_efficiency", "source_outlet", "heat_input"),
        )
    for status, applies in point.statuses.items():
        if applies[0]:
            raise UnmetError(f"{STATUSES[status]} ({status}).", *_remedies_for(status))
    plant = Plant.parse(_sized_keys(sizing, point, value))
    try:
        plant = with_rated_pump(plant)
        power = solve(plant)["W_exp"].item()
    except InputError:
        power = math.nan
    if not abs(power / value["W_exp"] - 1) < _POWER_TOLERANCE:
        raise UnmetError(
            "The sized plant settles at another point than the one it was sized for.",
            less("evaporating_pressure"),
            more("evaporator_pinch", "condenser_pinch"),
            another("fluid"),
        )
    return plant


def _remedies_for(status: str) -> tuple[list[Remedy], ...]:
    if status.startswith("source"):
        return more("source_outlet", "source_flow", "evaporator_pinch"), _SMALLER
    if status.startswith("sink"):
        return more("sink_flow", "sink_pressure"), less("sink_outlet"), _SMALLER
    return (
        less("recuperator"),
        more("subcooling", "pump_efficiency"),
        less("superheat"),
        another("fluid"),
    )


def _sized_keys(sizing: _Sizing, point: Evaluation, value: dict[str, float]) -> dict[str, Any]:
    content = sizing.brief.draft()
    content["source"]["m"], content["sink"]["m"] = value["m_hf"], value["m_cf"]
    for name, exchanger in sizing.loop.plant.exchangers.items():
        content[name]["area"] = float(exchanger.rate(point.zones[name], 1.0).zone_areas.sum())
    if fans := sizing.brief.fans_for(value["m_cf"]):
        content["fans"] = {"power": fans}
    content["expander"]["swept_volume"] *= value["expander.size"]
    if sizing.brief.expander == "turbine":
        del content["expander"]["swept_volume"]
        content["expander"] |= {"m": value["m_wf"], "T_su": value["T_ev_ex"]}
        content["expander"] |= {"p_su": value["p_ev_ex"], "p_ex": value["p_cd_ex"]}
    elif content["expander"]["swept_volume"] > _MAX_SWEPT_VOLUME:
        cause = f"A volumetric expander would sweep over {_MAX_SWEPT_VOLUME} m³ a turn."
        raise UnmetError(cause, another("expander"))
    return content
