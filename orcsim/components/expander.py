"""What the cycle asks of an expander, and the two kinds that need no inner solution."""

from abc import abstractmethod
from functools import lru_cache
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from orcsim.arrays import Array, PerRow
from orcsim.components.losses import part_load_factor
from orcsim.components.zones import Point
from orcsim.fluids.base import Fluid, Isobar
from orcsim.specs.base import Spec
from orcsim.units import MassFlow, Number, Power, Pressure, Speed, Temperature, Volume

# It keeps a turbine's flow and jet speed finite where a solver's trial pressures cross.
_FLOOR = 1e-3
_SATURATION_SLACK = 0.05  # K. A data sheet's saturated vapour may be rounded to below boiling.


class Expansion(NamedTuple):
    """Mass flow [kg/s] and shaft power [W]. No heat is lost, so they give the exhaust's state."""

    m: Array
    power: Array


class Expander(Spec):
    """A machine at a fixed speed. With a generator, the plant has the sensor ``W_el``."""

    speed: Speed = Field(gt=0)
    generator_efficiency: Number | None = Field(default=None, gt=0, le=1)
    generator_loss: Power = Field(default=0, ge=0, description="At any load")
    part_load_falloff: Number = Field(default=0, ge=0, le=10, description="With the flow")
    generator_falloff: Number = Field(default=0, ge=0, le=10, description="With the shaft power")
    rated_flow: MassFlow | None = Field(default=None, gt=0)
    rated_power: Power | None = Field(default=None, gt=0, description="At the shaft")

    @abstractmethod
    def expand(self, supply: Point, exhaust: Isobar, speed: PerRow) -> Expansion:
        """What the healthy machine swallows and gives at `speed` [rpm]."""

    @property
    def has_generator(self) -> bool:
        return any((self.generator_efficiency, self.generator_loss, self.generator_falloff))

    def electric_power(self, shaft_power: Array) -> Array:
        share = part_load_factor(self.generator_falloff, shaft_power, self.rated_power)
        return (self.generator_efficiency or 1.0) * share * shaft_power - self.generator_loss


def isentropic_drop(supply: Point, exhaust: Isobar) -> Array:
    """Return the enthalpy drop [J/kg] of a reversible, adiabatic expansion."""
    return supply.state.h - exhaust.at_entropy(supply.state.s).h


class VolumetricExpander(Expander):
    """A displacement machine with constant filling factor and efficiency."""

    kind: Literal["volumetric"] = "volumetric"
    swept_volume: Volume = Field(gt=0, le=10, description="Per revolution, at the supply")
    filling_factor: Number = Field(default=1.0, gt=0, le=3)
    eta_isentropic: Number = Field(gt=0, le=1)

    def expand(self, supply: Point, exhaust: Isobar, speed: PerRow) -> Expansion:
        m = self.filling_factor * self.swept_volume * speed / 60 * supply.state.rho
        return Expansion(m, m * self.eta_isentropic * isentropic_drop(supply, exhaust))


class Turbine(Expander):
    """A turbine by Stodola's cone law, given by its design point.

    Its efficiency is a parabola in the blade speed over the isentropic jet speed.
    """

    kind: Literal["turbine"] = "turbine"
    m: MassFlow = Field(gt=0)
    p_su: Pressure = Field(gt=0)
    T_su: Temperature = Field(gt=0)
    p_ex: Pressure = Field(gt=0)
    eta_isentropic: Number = Field(gt=0, le=1)
    eta_falloff: Number = Field(default=1, ge=0, le=10, description="1 is an impulse stage's")

    @model_validator(mode="after")
    def _expands(self) -> Self:
        if self.p_ex >= self.p_su:
            raise ValueError("p_ex must be below p_su. Give both as absolute pressures.")
        return self

    def design_point(self, fluid: Fluid) -> tuple[float, float]:
        """Supply density [kg/m³] and isentropic drop [J/kg]; NaN unless the supply is vapour."""
        return _design_point(fluid, self.p_su, self.T_su, self.p_ex)

    def expand(self, supply: Point, exhaust: Isobar, speed: PerRow) -> Expansion:
        rho_design, drop_design = self.design_point(exhaust.fluid)
        p = supply.isobar.p
        cone = np.maximum(1 - (exhaust.p / p) ** 2, _FLOOR) / (1 - (self.p_ex / self.p_su) ** 2)
        m = self.m * np.sqrt(cone * p * supply.state.rho / (self.p_su * rho_design))
        drop = np.maximum(isentropic_drop(supply, exhaust), _FLOOR)
        velocity_ratio = speed / self.speed * np.sqrt(drop_design / drop)
        share = np.maximum(1 - self.eta_falloff * (velocity_ratio - 1) ** 2, 0)
        return Expansion(m, m * self.eta_isentropic * share * drop)


@lru_cache(maxsize=256)
def _design_point(fluid: Fluid, p_su: float, T_su: float, p_ex: float) -> tuple[float, float]:
    high, low = fluid.isobar(np.array([p_su])), fluid.isobar(np.array([p_ex]))
    if not T_su > high.T_sat[0] - _SATURATION_SLACK:
        return np.nan, np.nan
    supply = Point(high, high.superheated(T_su - high.T_sat))
    return float(supply.state.rho[0]), float(isentropic_drop(supply, low)[0])
