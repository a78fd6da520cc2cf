"""The feed pump."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy.constants import g

from orcsim.arrays import Array, PerRow
from orcsim.components.zones import Point
from orcsim.fluids.base import Isobar
from orcsim.spec import Spec
from orcsim.units import Length, Number, Speed, VolumeFlow


def isentropic_work(supply: Point, exhaust: Isobar) -> Array:
    """The work [J/kg] of pumping a liquid reversibly: ∫ v dp by Simpson's rule.

    A difference of enthalpies would lose this small number among two large ones.
    """
    middle = exhaust.fluid.isobar((supply.isobar.p + exhaust.p) / 2)
    s = supply.state.s
    volumes = sum(
        weight
        / isobar.fluid.single_phase(isobar, "liquid", "s", np.minimum(s, isobar.liquid.s)).rho
        for weight, isobar in ((4, middle), (1, exhaust))
    )
    return (exhaust.p - supply.isobar.p) * (1 / supply.state.rho + volumes) / 6


def duty_point(m: Array, supply: Point, p_ex: Array) -> tuple[Array, Array]:
    """The volume flow [m³/s] and the head [m] asked of the pump."""
    return m / supply.state.rho, (p_ex - supply.isobar.p) / (supply.state.rho * g)


class CentrifugalPump(Spec):
    """A variable-speed pump with a quadratic head curve through (`flow`, `head`) at `speed`.

    Without `flow` and `head`, the curve passes through the healthy plant's nominal point.
    """

    eta_isentropic: Number = Field(gt=0, le=1)
    speed: Speed = Field(default=2400, gt=0)
    flow: VolumeFlow | None = Field(default=None, gt=0)
    head: Length | None = Field(default=None, gt=0)
    shutoff_ratio: Number = Field(default=1.25, gt=1, description="Head at no flow, over `head`")

    @model_validator(mode="after")
    def _rated_whole(self) -> Self:
        if (self.flow is None) != (self.head is None):
            raise ValueError("flow and head define the curve together. Give both, or neither.")
        return self

    def work(self, supply: Point, exhaust: Isobar, efficiency: PerRow) -> Array:
        return isentropic_work(supply, exhaust) / (self.eta_isentropic * efficiency)

    def speed_for(self, flow: Array, head: Array) -> Array:
        """The speed [rpm] at which the curve, scaled by the affinity laws, meets this duty."""
        if self.flow is None or self.head is None:
            return np.full_like(flow, self.speed)
        droop = (self.shutoff_ratio - 1) * (flow / self.flow) ** 2
        return self.speed * np.sqrt((head / self.head + droop) / self.shutoff_ratio)
