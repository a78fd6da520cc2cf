"""The cycle's equations: which unknowns a plant has, their bounds and their residuals.

Each unknown has a residual of the same name, which rises with it. Pressures enter as logarithms.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from orcsim.arrays import Array, Mask, PerRow
from orcsim.components.zones import MIN_PINCH
from orcsim.fluids import Properties
from orcsim.plant.specification import Plant
from orcsim.quantities import CONDUCTANCES
from orcsim.solver import control
from orcsim.solver.loop import Evaluation, Exhaust, Inputs, Loop

TOLERANCE = 1e-6
_BINDING = 10 * TOLERANCE  # A residual beyond this is held back by a limit.
MIN_PRESSURE_RATIO = 1.02
# A limit replaces an equation where it binds. The steeper it is, the less it interferes elsewhere.
_LIMIT_SLOPE = 20.0
_PINCH_SLOPE = 1.0  # 1/K
_ABOVE_RANGE = 0.01  # K, by which the coldest liquid stays inside the fluid's range.
# The lowest value, first guess and highest value of each unknown but the two pressures.
# A drop is negative where a falling column gains more than friction takes.
_DROP, _LOGIT, _DEPTH = (-1.0, 0.005, 5.0), (-15.0, 1.0, 25.0), (-50.0, 0.05, 15.0)
_RANGES = {
    "recuperator": _LOGIT,
    "split": _LOGIT,
    "split_valve": (-7.0, -0.5, 0.0),
    "bypass": (-7.0, 0.0, 0.0),
    "lines": (-3.0, 0.0, 1.0),
    "superheat": _DEPTH,
    "subcooling": _DEPTH,
}


class Start(NamedTuple):
    """Saturation temperatures as shares of the span available, and the controllers' depth."""

    evaporating: float
    condensing: float
    depth: float


class Cycle:
    """One plant's equations on one property back end, for rows with the inputs `changed`.

    With `at_max_pressure` the evaporating pressure is known, and the evaporator's unknown is
    minus the logarithm of the temperature difference at its hot end.
    """

    def __init__(
        self,
        plant: Plant,
        properties: Properties,
        changed: Collection[str] = (),
        *,
        at_max_pressure: bool = False,
    ) -> None:
        self.plant, self.at_max_pressure = plant, at_max_pressure
        self.loop = Loop(plant, properties)
        self.fluid = self.loop.fluid
        faulty = {name.partition(".")[0] for name in changed}
        self._misled = {name for name, read in control.SENSORS.items() if faulty & set(read)}
        self.misread_sensors = tuple(control.SENSORS[name][0] for name in sorted(self._misled))
        parts, lines = plant.exchangers, self.loop.lines
        drops = {name for name, part in parts.items() if part.has_pressure_drop}
        optional = {
            "evaporator_drop": "evaporator" in drops,
            "condenser_drop": "condenser" in drops,
            "recuperator_drop": "recuperator" in drops,
            "preheater_drop": bool(drops & {"recuperator", "split"}),
            "split_valve": plant.split is not None,
            "bypass": plant.control.max_power is not None,
            "lines": any((lines.supply, lines.exhaust, self.loop.heat_loss.supply_line)),
            "superheat": "superheat" in self._misled and not at_max_pressure,
            "subcooling": "subcooling" in self._misled or plant.charge is not None,
        }
        self.unknowns = [*parts, *(name for name, needed in optional.items() if needed)]
        self._T_at_max_pressure = self.fluid.isobar(np.array([plant.max_pressure])).T_sat[0]
        T_lowest = self.fluid.range.T_min + plant.control.subcooling + _ABOVE_RANGE
        self._lowest_pressure = float(self.fluid.saturation_pressure(np.array([T_lowest]))[0])

    def impossible(self, inputs: Inputs) -> dict[str, Mask]:
        """Rows whose conditions alone rule out an operating point; the first reason wins."""
        T_hot, T_cold, liquids = inputs["T_hf_su"], inputs["T_cf_su"], self.loop.liquids
        coldest = T_cold + self.plant.control.subcooling
        outside = {side: ~fluid.covers(inputs[f"T_{side}_su"]) for side, fluid in liquids.items()}
        if self.plant.source.has_steam:
            outside["hf"] = (inputs["x_hf_su"] < 0) | (inputs["x_hf_su"] > 1)
        given = [*self.plant.nominal_conditions, *inputs.keys() & {"T_amb"}]
        finite = [np.isfinite(inputs[name]) for name in given]
        return {
            "missing_condition": ~np.logical_and.reduce(finite),
            "no_flow": np.logical_or.reduce([inputs[f"m_{side}"] <= 0 for side in liquids]),
            "source_not_liquid": outside["hf"] | outside.get("sf", False),
            "sink_not_liquid": outside["cf"],
            "source_too_cold": T_hot - control.superheat_set_point(self.plant, inputs) <= coldest,
            "control_lost": control.out_of_reach(self.plant, self.fluid, inputs),
            "no_pressure_lift": coldest >= self._T_at_max_pressure,
        }

    def bounds(self, inputs: Inputs) -> tuple[Array, Array]:
        T_hot = inputs["T_hf_su"]
        pressures = (math.log(self._lowest_pressure), math.log(self.plant.max_pressure))
        limits: dict[str, tuple[PerRow, PerRow]] = {"evaporator": pressures, "condenser": pressures}
        if self.at_max_pressure:
            misled = "superheat" in self._misled
            least = 0.0 if misled else control.superheat_set_point(self.plant, inputs)
            widest = T_hot - self._T_at_max_pressure - least
            narrowest = np.maximum(T_hot - self.fluid.range.T_max, MIN_PINCH / 2)
            limits["evaporator"] = (-np.log(widest), -np.log(narrowest))
        lower, upper = np.empty((2, len(self.unknowns), len(T_hot)))
        for index, name in enumerate(self.unknowns):
            lower[index], upper[index] = limits.get(name) or _RANGES.get(name, _DROP)[::2]
        return lower, upper

    def first_guess(self, inputs: Inputs, start: Start) -> Array:
        evaporating, condensing, depth = start
        coldest = inputs["T_cf_su"] + self.plant.control.subcooling
        hottest = inputs["T_hf_su"] - control.superheat_set_point(self.plant, inputs)
        span = np.minimum(hottest, self._T_at_max_pressure) - coldest
        x = np.outer([_RANGES.get(name, _DROP)[1] for name in self.unknowns], np.ones(len(span)))
        x[[_RANGES.get(name) is _DEPTH for name in self.unknowns]] = depth
        x[0] = np.log(self.fluid.saturation_pressure(coldest + evaporating * span))
        x[1] = np.log(self.fluid.saturation_pressure(coldest + condensing * span))
        if self.at_max_pressure:
            # From a narrow approach the area needed falls steadily; from a wide one it may not.
            room = np.maximum(hottest - self._T_at_max_pressure, 1.0)
            x[0] = -np.log((1 - evaporating) / 4 * room)
        return x

    def evaluate(self, x: Array, inputs: Inputs, bounds: tuple[Array, Array]) -> Evaluation:
        unknown = dict(zip(self.unknowns, x, strict=True))
        result = self._trace(unknown, inputs)
        residuals = self._rate_exchangers(unknown, inputs, result)
        errors = {
            "superheat": control.superheat_error,
            "subcooling": control.charge_error if self.plant.charge else control.subcooling_error,
            "split_valve": control.split_valve_error,
        }
        for name in errors.keys() & unknown.keys():
            residuals[name] = errors[name](self.plant, result, inputs)
            if _RANGES[name] is _DEPTH:
                residuals[name] += np.minimum(unknown[name], 0)
        if "lines" in unknown:
            residuals["lines"] = result.flow_error
        if limit := self.plant.control.max_power:
            power = result.outputs.get("W_el", result.outputs["W_exp"])
            residuals["bypass"] = np.asarray(power / limit - 1)
            result.flag("power_limit", unknown["bypass"] < -TOLERANCE)
        ratio = result.points["ev_ex"].isobar.p / result.points["exp_ex"].isobar.p
        lift = _LIMIT_SLOPE * np.log(ratio / MIN_PRESSURE_RATIO)
        # A condenser that wants a higher pressure than the evaporator gives is held below it.
        residuals["condenser"] = -np.minimum(residuals["condenser"], lift)
        result.flag("no_pressure_lift", lift < _BINDING)
        free = np.array([residuals[name] for name in self.unknowns])
        lower, upper = bounds
        result.residuals = np.clip(free, _LIMIT_SLOPE * (x - upper), _LIMIT_SLOPE * (x - lower))
        self._flag_limits(free, unknown, result)
        return result

    def _trace(self, unknown: Inputs, inputs: Inputs) -> Evaluation:
        plant, T_hot, factors = self.plant, inputs["T_hf_su"], {}
        superheat: PerRow = control.superheat_set_point(plant, inputs)
        if self.at_max_pressure:
            high = self.fluid.isobar(np.full(len(T_hot), plant.max_pressure))
            superheat = T_hot - np.exp(-unknown["evaporator"]) - high.T_sat
        else:
            high = self.fluid.isobar(np.exp(unknown["evaporator"]))
        if "superheat" in unknown:
            span = T_hot - high.T_sat
            superheat, factors["evaporator"] = control.approach(unknown["superheat"], span)
        low = self.fluid.isobar(np.exp(unknown["condenser"]))
        subcooling: PerRow = plant.control.subcooling
        if "subcooling" in unknown:
            least = subcooling if plant.charge else 0.0
            span = low.T_sat - least - inputs["T_cf_su"]
            further, factors["condenser"] = control.approach(unknown["subcooling"], span)
            subcooling = least + further
        ends = Exhaust(high, superheat), Exhaust(low, subcooling)
        result = self.loop.trace(*ends, unknown, inputs)
        for name, factor in factors.items():
            result.zones[name] = control.backed_up(result.zones[name], factor)
            result.flag("min_pinch", factor > 1)
        return result

    def _rate_exchangers(
        self, unknown: Inputs, inputs: Inputs, result: Evaluation
    ) -> dict[str, Array]:
        """Each exchanger's residuals: area needed against area there, and its pressure drop."""
        residuals, ratings = {}, result.ratings
        for name, exchanger in self.plant.exchangers.items():
            zones = result.zones[name]
            size, film = (inputs.get(f"{name}.{factor}", 1.0) for factor in ("size", "film"))
            scale = inputs.get(f"{name}.resistance.offset")
            scaled = exchanger if scale is None else exchanger.with_scale(scale)
            ratings[name] = rating = scaled.rate(zones, size, film)
            needed = rating.zone_areas.sum(axis=0) / rating.area
            residuals[name] = excess = np.log(needed)
            if name in CONDUCTANCES:
                result.outputs[CONDUCTANCES[name]] = zones.conductance.sum(axis=0) / needed
            if name in ("evaporator", "condenser"):
                # Past the smallest pinch the area stops growing, so the pinch itself pushes back.
                crossing = _PINCH_SLOPE * (MIN_PINCH - zones.pinch)
                residuals[name] = np.maximum(excess + np.maximum(crossing, 0), crossing)
                result.flag("min_pinch", excess < -TOLERANCE)
            if f"{name}_drop" in unknown:
                exhaust = zones.hot_end if zones.heating else zones.cold_end
                drop = np.log1p(rating.dp / exhaust.isobar.p)
                residuals[f"{name}_drop"] = unknown[f"{name}_drop"] - drop
        if "preheater_drop" in unknown:
            # A valve throttles the easier of the two branches.
            main = ratings["recuperator"].dp_stream if "recuperator" in ratings else 0.0
            dp = np.maximum(main, ratings["split"].dp if "split" in ratings else 0.0)
            drop = np.log1p(dp / result.points["ev_su"].isobar.p)
            residuals["preheater_drop"] = unknown["preheater_drop"] - drop
        result.outputs["dp_hf"] = ratings["evaporator"].dp_stream
        result.outputs["dp_cf"] = ratings["condenser"].dp_stream
        return residuals

    def _flag_limits(self, free: Array, unknown: Inputs, result: Evaluation) -> None:
        """Name what it means for each unknown to rest on its lower bound, or on its upper."""
        outside = "outside_fluid_range"
        meanings = {
            "evaporator": (outside, outside if self.at_max_pressure else "needs_max_pressure"),
            "superheat": ("control_lost", "control_lost"),
            "subcooling": ("ok", "overfilled") if self.plant.charge else ("control_lost",) * 2,
            "split_valve": ("ok", "split_valve_open"),
            "bypass": ("control_lost", "ok"),
        }
        for name, residual in zip(self.unknowns, free, strict=True):
            at_lower, at_upper = meanings.get(name, (outside, outside))
            result.flag(at_lower, residual > _BINDING)
            result.flag(at_upper, residual < -_BINDING)
        for name in unknown.keys() & {"superheat", "subcooling"}:
            if name == "subcooling" and self.plant.charge:
                result.flag("receiver_flooded", unknown[name] > TOLERANCE)
            else:
                result.flag("saturated", unknown[name] < -_BINDING)
        result.flag("max_pressure", np.full(free.shape[1], self.at_max_pressure))
