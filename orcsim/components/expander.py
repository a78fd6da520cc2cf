"""The expander."""

from typing import NamedTuple

from pydantic import Field

from orcsim.arrays import Array, PerRow
from orcsim.components.zones import Point
from orcsim.fluids.base import Isobar
from orcsim.spec import Spec
from orcsim.units import Number, Speed, Volume


class Expansion(NamedTuple):
    """Mass flow [kg/s], exhaust enthalpy [J/kg] and shaft power [W]."""

    m: Array
    h_ex: Array
    power: Array


class VolumetricExpander(Spec):
    """A displacement machine at a fixed speed, with constant filling factor and efficiency."""

    swept_volume: Volume = Field(gt=0, le=10, description="Per revolution, at the supply")
    speed: Speed = Field(gt=0)
    filling_factor: Number = Field(default=1.0, gt=0, le=3)
    eta_isentropic: Number = Field(gt=0, le=1)

    def expand(self, supply: Point, exhaust: Isobar, efficiency: PerRow) -> Expansion:
        m = self.filling_factor * self.swept_volume * self.speed / 60 * supply.state.rho
        ideal_work = supply.state.h - exhaust.at_entropy(supply.state.s).h
        work = self.eta_isentropic * efficiency * ideal_work
        return Expansion(m, supply.state.h - work, m * work)
