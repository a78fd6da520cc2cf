"""What a plant file may say."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from orcsim.components.exchanger import Exchanger, LumpedExchanger
from orcsim.components.expander import VolumetricExpander
from orcsim.components.plate_exchanger import PlateExchanger
from orcsim.components.pump import CentrifugalPump
from orcsim.fluids import exact_fluid, exact_liquid
from orcsim.fluids.names import secondary_fluid_name, working_fluid_name
from orcsim.spec import Document, Spec
from orcsim.units import MassFlow, Pressure, Temperature, TemperatureDifference

# The highest pressure at the expander, over the critical one. It leaves room for the
# evaporator's pressure drop within the range of the fluid's properties.
MAX_REDUCED_PRESSURE = 0.95


class Secondary(Spec):
    """A heat source or sink at its nominal supply."""

    fluid: Annotated[str, AfterValidator(secondary_fluid_name)] = "Water"
    T: Temperature = Field(gt=0)
    m: MassFlow = Field(gt=0)
    p: Pressure = Field(gt=0)

    @model_validator(mode="after")
    def _is_liquid(self) -> Self:
        liquid = exact_liquid(self.fluid, self.p)
        if not liquid.T_min <= self.T <= liquid.T_max:
            cure = (
                f"Bare temperatures are in kelvin: for Celsius write '{self.T:g} degC'."
                if self.T < liquid.T_min
                else "Raise p, lower T, or choose a thermal oil such as INCOMP::T66."
            )
            raise ValueError(
                f"{self.fluid} at {self.p:.6g} Pa is a liquid from {liquid.T_min:.1f} K to "
                f"{liquid.T_max:.1f} K, not at {self.T:g} K. {cure}"
            )
        return self


class Control(Spec):
    """Set points. At `max_pressure` the plant holds the pressure and lets the superheat rise."""

    superheat: TemperatureDifference = Field(ge=0, le=200)
    subcooling: TemperatureDifference = Field(ge=0, le=100)
    max_pressure: Pressure | None = Field(default=None, gt=0)


def _exchanger_kind(data: Any) -> str:
    keys = set(data) if isinstance(data, Mapping) else set(getattr(data, "__dict__", ()))
    plate_keys = len(keys & set(PlateExchanger.model_fields))
    return "<plate>" if plate_keys > len(keys & set(LumpedExchanger.model_fields)) else "<lumped>"


AnyExchanger = Annotated[
    Annotated[LumpedExchanger, Tag("<lumped>")] | Annotated[PlateExchanger, Tag("<plate>")],
    Discriminator(_exchanger_kind),
]


class Plant(Document):
    """An organic Rankine cycle plant: its hardware, controls and nominal conditions."""

    fluid: Annotated[str, AfterValidator(working_fluid_name)]
    source: Secondary
    sink: Secondary
    control: Control
    expander: VolumetricExpander
    pump: CentrifugalPump
    evaporator: AnyExchanger
    condenser: AnyExchanger

    @property
    def nominal_conditions(self) -> dict[str, float]:
        return {
            "T_hf_su": self.source.T,
            "m_hf": self.source.m,
            "T_cf_su": self.sink.T,
            "m_cf": self.sink.m,
        }

    @property
    def exchangers(self) -> dict[str, Exchanger]:
        return {"evaporator": self.evaporator, "condenser": self.condenser}

    @property
    def max_pressure(self) -> float:
        p_critical = exact_fluid(self.fluid).range.p_critical
        return self.control.max_pressure or MAX_REDUCED_PRESSURE * p_critical

    @model_validator(mode="after")
    def _stays_subcritical(self) -> Self:
        window = exact_fluid(self.fluid).range
        highest = MAX_REDUCED_PRESSURE * window.p_critical
        if not 2 * window.p_min < self.max_pressure <= highest:
            raise ValueError(
                f"control.max_pressure is {self.max_pressure:.6g} Pa, but a subcritical "
                f"{self.fluid} cycle is modelled from {2 * window.p_min:.6g} to {highest:.6g} Pa. "
                "Give a value in between, as in '25 bar', or leave it out."
            )
        return self

    @model_validator(mode="after")
    def _has_transport_properties(self) -> Self:
        for name, stream in (("evaporator", self.source), ("condenser", self.sink)):
            if not self.exchangers[name].needs_transport:
                continue
            for fluid in (exact_fluid(self.fluid), exact_liquid(stream.fluid, stream.p)):
                if not fluid.has_transport:
                    raise ValueError(
                        f"CoolProp has no viscosity or conductivity for {fluid.name}, which the "
                        f"plate {name} needs. Describe it as a lumped exchanger, with area and htc."
                    )
        return self


def load_plant(source: str | Path | Mapping[str, Any]) -> Plant:
    """Load a plant by its shipped name, from a YAML file, or from a mapping of the same keys."""
    return Plant.load("plant", source)
