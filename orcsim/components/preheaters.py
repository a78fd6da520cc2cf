"""The recuperator and the split exchanger, which warm the pumped liquid side by side.

The unknown of each is the logit of its effectiveness, in which ln(area) is nearly a straight line.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from orcsim.arrays import Array, Mask
from orcsim.components.zones import MIN_PINCH, Point, Stream, Zones, split_into_zones
from orcsim.fluids.base import Isobar, Transport

# Any heat capacity [J/(kg K)] will do past the boiling point: a solution there is refused.
_CP_PAST_BOILING = 2000.0
# Where the temperatures would send heat backwards, this much [J/kg] goes forwards.
_LEAST_DUTY = 1e-3
_AREA_GROWTH = 3  # The slope of ln(area) in the unknown, past the smallest pinch.


@dataclass(frozen=True)
class PumpedLiquid:
    """The working fluid as an exchanger's single-phase side, at one pressure per row."""

    isobar: Isobar

    def enthalpy(self, T: Array) -> Array:
        past = np.maximum(T - self.isobar.T_sat, 0)
        return self.isobar.subcooled(self.isobar.T_sat - T + past).h + _CP_PAST_BOILING * past

    def temperature(self, h: Array) -> Array:
        past = np.maximum(h - self.isobar.liquid.h, 0)
        liquid = [self.isobar.at_enthalpy(row).T for row in np.atleast_2d(h - past)]
        return np.reshape(liquid, h.shape) + past / _CP_PAST_BOILING

    def transport(self, T: Array) -> Transport:
        rows = [self.isobar.fluid.transport(self.isobar, "liquid", row) for row in np.atleast_2d(T)]
        return Transport(*np.stack(rows, axis=1).reshape(4, *T.shape))


class Exchange(NamedTuple):
    """An exchanger's zones, its duty [W], and whether it has area to spare."""

    zones: Zones
    duty: Array
    spare: Mask


def recuperate(m: Array, vapour: Point, exhaust: Isobar, liquid: Stream, logit: Array) -> Exchange:
    """Return the exchange of `m` of exhaust vapour, which may condense, with the pumped liquid."""
    ratio, enthalpy = liquid.m / m, liquid.fluid.enthalpy
    h_liquid, coldest = enthalpy(liquid.T_su), np.maximum(liquid.T_su, exhaust.T_sat)
    desuperheating = vapour.state.h - exhaust.superheated(coldest - exhaust.T_sat).h
    cold_limit = np.maximum(desuperheating, 0) + ratio * (enthalpy(coldest) - h_liquid)
    most = np.minimum(cold_limit, ratio * (enthalpy(vapour.state.T) - h_liquid))
    return _exchange(m, vapour, exhaust, liquid, most, logit, heating=False)


def preheat(m: Array, liquid: Point, exhaust: Isobar, source: Stream, logit: Array) -> Exchange:
    """Return the exchange of the second source with `m` of liquid, up to its boiling point."""
    hottest = exhaust.subcooled(np.maximum(exhaust.T_sat - source.T_su, 0)).h
    available = source.fluid.enthalpy(source.T_su) - source.fluid.enthalpy(liquid.state.T)
    most = np.minimum(hottest - liquid.state.h, source.m / m * available)
    return _exchange(m, liquid, exhaust, source, most, logit, heating=True)


def _exchange(
    m: Array,
    supply: Point,
    exhaust: Isobar,
    stream: Stream,
    most: Array,
    logit: Array,
    *,
    heating: bool,
) -> Exchange:
    """Return the exchange of a share of `most` [J/kg], the heat at an effectiveness of 1."""
    sign = 1 if heating else -1
    span = np.maximum(sign * (stream.T_su - supply.state.T), 4 * MIN_PINCH)
    # Past the smallest pinch, the unknown adds area and no more heat.
    beyond = np.maximum(logit - np.log(span / (2 * MIN_PINCH)), 0)
    heat = np.maximum(most, _LEAST_DUTY) * expit(logit - beyond)
    leaving = Point(exhaust, exhaust.at_enthalpy(supply.state.h + sign * heat))
    zones = split_into_zones(m, supply, leaving, stream, heating=heating)
    stretched = replace(zones, conductance=zones.conductance * np.exp(_AREA_GROWTH * beyond))
    return Exchange(stretched, m * heat, (beyond > 0) & (most > _LEAST_DUTY))
