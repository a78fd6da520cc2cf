"""The cycle's equations: from guessed unknowns to residuals and state points.

Each unknown has a residual of the same name, which rises with it. Pressures enter as logarithms.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from orcsim.arrays import Array, Mask, PerRow
from orcsim.components.exchanger import Rating
from orcsim.components.pump import duty_point
from orcsim.components.zones import MIN_PINCH, Point, Stream, Zones, split_into_zones
from orcsim.fluids import Properties, secondary_fluid, working_fluid
from orcsim.fluids.base import Isobar
from orcsim.plant import Plant

# Conditions by column name, and factors on parameters by the names in the fault catalogue.
Inputs = Mapping[str, Array]

TOLERANCE = 1e-6
MIN_PRESSURE_RATIO = 1.02
# A limit replaces an equation where it binds. The steeper it is, the less it interferes elsewhere.
_LIMIT_SLOPE = 20.0
_PINCH_SLOPE = 1.0  # 1/K


@dataclass
class Evaluation:
    """The cycle at one set of unknowns. It is an operating point where the residuals vanish."""

    points: dict[str, Point] = field(default_factory=dict)
    zones: dict[str, Zones] = field(default_factory=dict)
    ratings: dict[str, Rating] = field(default_factory=dict)
    outputs: dict[str, PerRow] = field(default_factory=dict)
    # The equations as the hardware sets them, before any limit replaces one.
    balances: dict[str, Array] = field(default_factory=dict)
    residuals: Array = field(default_factory=lambda: np.empty((0, 0)))
    # Rows to which a status applies, should this be a solution; the first listed wins.
    statuses: dict[str, Mask] = field(default_factory=dict)


class Cycle:
    """One plant's equations on one property back end.

    With `at_max_pressure` the evaporating pressure is known, and the evaporator's unknown is
    minus the logarithm of the temperature difference at its hot end.
    """

    def __init__(self, plant: Plant, properties: Properties, at_max_pressure: bool = False) -> None:
        self.plant, self.properties, self.at_max_pressure = plant, properties, at_max_pressure
        self.fluid = working_fluid(plant.fluid, properties)
        self.source = secondary_fluid(plant.source.fluid, plant.source.p, properties)
        self.sink = secondary_fluid(plant.sink.fluid, plant.sink.p, properties)
        drops = [
            f"{name}_drop" for name, part in plant.exchangers.items() if part.has_pressure_drop
        ]
        self.unknowns = ["evaporator", "condenser", *drops]
        self._T_at_max_pressure = self.fluid.isobar(np.array([plant.max_pressure])).T_sat[0]

    def impossible(self, inputs: Inputs) -> dict[str, Mask]:
        """Rows whose conditions alone rule out an operating point."""
        control, T_hot, T_cold = self.plant.control, inputs["T_hf_su"], inputs["T_cf_su"]
        finite = [np.isfinite(inputs[name]) for name in self.plant.nominal_conditions]
        return {
            "missing_condition": ~np.logical_and.reduce(finite),
            "no_flow": (inputs["m_hf"] <= 0) | (inputs["m_cf"] <= 0),
            "source_not_liquid": ~self.source.covers(T_hot),
            "sink_not_liquid": ~self.sink.covers(T_cold),
            "source_too_cold": T_hot - T_cold <= control.superheat + control.subcooling,
            "no_pressure_lift": T_cold + control.subcooling >= self._T_at_max_pressure,
        }

    def bounds(self, inputs: Inputs) -> tuple[Array, Array]:
        window, T_hot = self.fluid.range, inputs["T_hf_su"]
        pressures = (math.log(self._lowest_pressure), math.log(self.plant.max_pressure))
        limits: dict[str, tuple[PerRow, PerRow]] = {"evaporator": pressures, "condenser": pressures}
        if self.at_max_pressure:
            widest = T_hot - self._T_at_max_pressure - self.plant.control.superheat
            narrowest = np.maximum(T_hot - window.T_max, MIN_PINCH / 2)
            limits["evaporator"] = (-np.log(widest), -np.log(narrowest))
        lower, upper = np.empty((2, len(self.unknowns), len(T_hot)))
        for index, name in enumerate(self.unknowns):
            lower[index], upper[index] = limits.get(name, (0.0, 5.0))
        return lower, upper

    @property
    def _lowest_pressure(self) -> float:
        T_lowest = self.fluid.range.T_min + self.plant.control.subcooling + 0.01
        return float(self.fluid.saturation_pressure(np.array([T_lowest]))[0])

    def first_guess(self, inputs: Inputs, evaporating: float, condensing: float) -> Array:
        """Unknowns with the saturation temperatures at these shares of the span available."""
        coldest = inputs["T_cf_su"] + self.plant.control.subcooling
        hottest = inputs["T_hf_su"] - self.plant.control.superheat
        span = np.minimum(hottest, self._T_at_max_pressure) - coldest
        x = np.full((len(self.unknowns), len(span)), 0.005)
        x[0] = np.log(self.fluid.saturation_pressure(coldest + evaporating * span))
        x[1] = np.log(self.fluid.saturation_pressure(coldest + condensing * span))
        if self.at_max_pressure:
            # From a narrow approach the area needed falls steadily; from a wide one it may not.
            x[0] = -np.log((1 - evaporating) / 4 * (hottest - self._T_at_max_pressure))
        return x

    def evaluate(self, x: Array, inputs: Inputs, bounds: tuple[Array, Array]) -> Evaluation:
        plant, result = self.plant, Evaluation()
        unknown = dict(zip(self.unknowns, x, strict=True))

        if self.at_max_pressure:
            high = self.fluid.isobar(np.full(x.shape[1], plant.max_pressure))
            superheat = inputs["T_hf_su"] - np.exp(-unknown["evaporator"]) - high.T_sat
        else:
            high = self.fluid.isobar(np.exp(unknown["evaporator"]))
            superheat = plant.control.superheat
        low = self.fluid.isobar(np.exp(unknown["condenser"]))
        pump_exhaust = self._upstream(high, unknown.get("evaporator_drop"))
        expander_exhaust = self._upstream(low, unknown.get("condenser_drop"))

        ev_ex = Point(high, high.superheated(superheat))
        efficiency = inputs.get("expander.efficiency", 1.0)
        m, h_cd_su, W_exp = plant.expander.expand(ev_ex, expander_exhaust, efficiency)
        cd_su = Point(expander_exhaust, expander_exhaust.at_enthalpy(h_cd_su))
        cd_ex = Point(low, low.subcooled(plant.control.subcooling))
        pump_work = plant.pump.work(cd_ex, pump_exhaust, inputs.get("pump.efficiency", 1.0))
        ev_su = Point(pump_exhaust, pump_exhaust.at_enthalpy(cd_ex.state.h + pump_work))
        result.points = {"ev_su": ev_su, "ev_ex": ev_ex, "cd_su": cd_su, "cd_ex": cd_ex}

        source = Stream(self.source, inputs["m_hf"], inputs["T_hf_su"])
        sink = Stream(self.sink, inputs["m_cf"], inputs["T_cf_su"])
        result.zones = {
            "evaporator": split_into_zones(m, ev_su, ev_ex, source, heating=True),
            "condenser": split_into_zones(m, cd_su, cd_ex, sink, heating=False),
        }
        residuals = self._rate_exchangers(unknown, inputs, result)
        lift = _LIMIT_SLOPE * np.log(high.p / expander_exhaust.p / MIN_PRESSURE_RATIO)
        # A condenser that wants a higher pressure than the evaporator gives is held below it.
        residuals["condenser"] = -np.minimum(residuals["condenser"], lift)
        free = np.array([residuals[name] for name in self.unknowns])
        lower, upper = bounds
        result.residuals = np.clip(free, _LIMIT_SLOPE * (x - upper), _LIMIT_SLOPE * (x - lower))

        evaporator, condenser = result.zones["evaporator"], result.zones["condenser"]
        Q_ev, W_pp = m * (ev_ex.state.h - ev_su.state.h), m * pump_work
        result.outputs = {
            "T_hf_ex": evaporator.T_stream_ex,
            "T_cf_ex": condenser.T_stream_ex,
            "m_wf": m,
            "N_pp": plant.pump.speed_for(*duty_point(m, cd_ex, pump_exhaust.p)),
            "N_exp": plant.expander.speed,
            "W_exp": W_exp,
            "W_pp": W_pp,
            "Q_ev": Q_ev,
            "Q_cd": m * (cd_su.state.h - cd_ex.state.h),
            "eta_orc": (W_exp - W_pp) / Q_ev,
            "superheat": superheat,
            "subcooling": plant.control.subcooling,
            "pinch_ev": evaporator.pinch,
            "pinch_cd": condenser.pinch,
            "dp_hf": result.ratings["evaporator"].dp_stream,
            "dp_cf": result.ratings["condenser"].dp_stream,
        }
        for name, point in result.points.items():
            result.outputs |= {f"T_{name}": point.state.T, f"p_{name}": point.isobar.p}

        bound = np.abs(free) > 10 * TOLERANCE
        spare_area = [result.balances[name] < -TOLERANCE for name in plant.exchangers]
        wants_more = bound[0] & (free[0] < 0) & (not self.at_max_pressure)
        result.statuses = {
            "needs_max_pressure": wants_more,
            "no_pressure_lift": lift < 10 * TOLERANCE,
            "outside_fluid_range": bound.any(axis=0),
            "pump_boils": ev_su.state.h > pump_exhaust.liquid.h,
            "source_not_liquid": ~self.source.covers(evaporator.T_stream_ex),
            "sink_not_liquid": ~self.sink.covers(condenser.T_stream_ex),
            "max_pressure": np.full(len(m), self.at_max_pressure),
            "min_pinch": np.logical_or.reduce(spare_area),
        }
        return result

    def _upstream(self, exhaust: Isobar, log_drop: Array | None) -> Isobar:
        if log_drop is None:
            return exhaust
        return self.fluid.isobar(np.minimum(exhaust.p * np.exp(log_drop), self.fluid.range.p_max))

    def _rate_exchangers(
        self, unknown: Mapping[str, Array], inputs: Inputs, result: Evaluation
    ) -> dict[str, Array]:
        """Each exchanger's residuals: area needed against area there, and its pressure drop."""
        residuals = {}
        for name, exchanger in self.plant.exchangers.items():
            zones = result.zones[name]
            result.ratings[name] = rating = exchanger.rate(zones, inputs.get(f"{name}.size", 1.0))
            result.balances[name] = excess = np.log(rating.zone_areas.sum(axis=0) / rating.area)
            # Past the smallest pinch the area stops growing, so the pinch itself pushes back.
            crossing = _PINCH_SLOPE * (MIN_PINCH - zones.pinch)
            residuals[name] = np.maximum(excess + np.maximum(crossing, 0), crossing)
            if exchanger.has_pressure_drop:
                exhaust = zones.hot_end if zones.heating else zones.cold_end
                drop = np.log1p(rating.dp / exhaust.isobar.p)
                residuals[f"{name}_drop"] = unknown[f"{name}_drop"] - drop
        return residuals
