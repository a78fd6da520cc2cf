"""A volumetric expander after Lemort et al. (2009), without its heat exchange with the casing."""

import math
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from orcsim.arrays import Array, PerRow
from orcsim.components.expander import Expander, Expansion
from orcsim.components.zones import Point
from orcsim.fluids.base import Isobar
from orcsim.units import Area, Number, Torque, Volume

# A nozzle's flow peaks at its critical pressure ratio, so a rough one (γ = 1.1) gives it to 1 %.
_CRITICAL_RATIO = 0.585
_HIGHEST_RATIO = 0.999  # It keeps the leak real where a solver's trial pressures cross.
_LEAST_VOLUME_RATIO = 1 + 1e-4  # Expanding a little keeps the polytropic exponent clear of 0/0.
_ADMISSION_PASSES, _EXPANSION_PASSES = 4, 2


class Admission(NamedTuple):
    """The state after the supply port, and the flows [kg/s] into the chambers and past them."""

    point: Point
    m_chambers: Array
    m_leak: Array


class SemiEmpiricalExpander(Expander):
    """A scroll or screw machine: a supply port, one leak, a fixed volume ratio and friction."""

    kind: Literal["semi_empirical"] = "semi_empirical"
    swept_volume: Volume = Field(gt=0, le=10, description="Per revolution, at the supply")
    volume_ratio: Number = Field(ge=1, le=30)
    supply_area: Area = Field(gt=0, le=1)
    leakage_area: Area = Field(default=0, ge=0, le=0.1)
    friction_torque: Torque = Field(default=0, ge=0)
    friction_share: Number = Field(default=0, ge=0, le=0.9, description="Of the inner power")

    def expand(self, supply: Point, exhaust: Isobar, speed: PerRow) -> Expansion:
        admitted, m_chambers, m_leak = self.admit(supply, exhaust.p, speed)
        inner = m_chambers * self._work(admitted, exhaust.p)
        angular_speed = speed * math.pi / 30
        friction = self.friction_share * np.abs(inner) + self.friction_torque * angular_speed
        return Expansion(m_chambers + m_leak, inner - friction)

    def admit(self, supply: Point, p_ex: Array, speed: PerRow) -> Admission:
        """The port throttles by Δp = (m / A)² / 2ρ, and the flow is nearly proportional to p."""
        p_su, fluid = supply.isobar.p, supply.isobar.fluid
        admission = self._flows(supply, p_ex, speed)
        for _ in range(_ADMISSION_PASSES):
            per_pascal = (admission.m_chambers + admission.m_leak) / admission.point.isobar.p
            loss = (per_pascal / self.supply_area) ** 2 / (2 * supply.state.rho)
            isobar = fluid.isobar(2 * p_su / (1 + np.sqrt(1 + 4 * loss * p_su)))
            admission = self._flows(Point(isobar, isobar.at_enthalpy(supply.state.h)), p_ex, speed)
        return admission

    def _flows(self, point: Point, p_ex: Array, speed: PerRow) -> Admission:
        p, state = point.isobar.p, point.state
        throat_pressure = np.clip(p_ex, _CRITICAL_RATIO * p, _HIGHEST_RATIO * p)
        throat = point.isobar.fluid.isobar(throat_pressure).at_entropy(state.s)
        m_leak = self.leakage_area * throat.rho * np.sqrt(2 * (state.h - throat.h))
        return Admission(point, state.rho * self.swept_volume * speed / 60, m_leak)

    def _work(self, admitted: Point, p_ex: Array) -> Array:
        """Isentropic to the built-in volume, then at that volume to the exhaust pressure [J/kg].

        The sum is stationary in the pressure between the two, so two corrections of it suffice.
        """
        fluid, (_, h, s, rho), p = admitted.isobar.fluid, admitted.state, admitted.isobar.p
        ratio = max(self.volume_ratio, _LEAST_VOLUME_RATIO)
        p_end = p / ratio
        for _ in range(_EXPANSION_PASSES):
            reached = rho / fluid.isobar(p_end).at_entropy(s).rho
            p_end = p * (p_end / p) ** (math.log(ratio) / np.log(reached))
        return h - fluid.isobar(p_end).at_entropy(s).h + ratio / rho * (p_end - p_ex)
