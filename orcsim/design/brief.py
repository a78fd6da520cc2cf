"""What a data sheet says of a plant, and the plant file that is drafted from it."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from orcsim.arrays import PerRow
from orcsim.errors import InputError
from orcsim.fluids import exact_fluid
from orcsim.fluids.names import is_gas, stream_fluid, working_fluid_name
from orcsim.specs.base import Spec
from orcsim.units import (
    ATMOSPHERE,
    MassFlow,
    Number,
    Power,
    Pressure,
    Speed,
    Temperature,
    TemperatureDifference,
)

# Typical film coefficients [W/(m² K)]. They fix only how the areas are shared among the zones.
# A gas's is on the bare tube's area, and so includes its fins.
_FILMS = {"liquid": 1200, "two_phase": 3000, "vapour": 600}
_WATER_FILM, _GAS_FILM, _OTHER_FILM = 8000, 700, 1500
_RECUPERATOR_FILMS = {"liquid": 1200, "two_phase": 2500, "vapour": 200, "secondary": 1200}
# Where neither its flow nor its outlet is given, a liquid source cools, and a sink warms, by so
# many K. A gas source gives up this share of its lead over the sink.
_SOURCE_GLIDE, _SINK_GLIDE, _AIR_GLIDE, _GAS_COOLING = 15, 8, 12, 0.5
# Water is held at a whole number of bars, at which it boils this far [K] above its warmest.
_BOILING_MARGIN, _LEAST_WATER_BARS = 20.0, 2
_OIL_PRESSURE = 5e5  # Pa, for any other liquid.
# Typical of an air cooler's fans with their motors: the pressure rise [Pa], and the efficiency.
_FAN_PRESSURE, _FAN_EFFICIENCY = 120.0, 0.65
_AIR_GAS_CONSTANT = 287.05  # J/(kg K)
_EXPANDER_EFFICIENCY, _GENERATOR_EFFICIENCY = 0.7, 0.95
# The evaporator's pinch [K] where it sets the size or the pressure, and its floor elsewhere.
_USUAL_PINCH, _LEAST_PINCH = 10.0, 1.0
# Mass fractions, as from a lean-burn gas engine.
_FLUE_GAS = {"Nitrogen": 0.73, "CarbonDioxide": 0.11, "Water": 0.05, "Oxygen": 0.11}
_PLAIN_NAMES = {"brine": "Water", "oil": "T66", "fluegas": _FLUE_GAS, "exhaust": _FLUE_GAS}
NOT_TRANSCRITICAL = "Transcritical cycles, which run at a supercritical pressure, are not modelled."


def _pure_fluid(name: Any) -> Any:
    """Return `name`, spelt as CoolProp spells a mixture if it lists several fluids."""
    if isinstance(name, Mapping | list | tuple):
        return "&".join(map(str, name))
    return re.sub(r"\s*[/+;]\s*|,\s*(?=[A-Za-z])", "&", name) if isinstance(name, str) else name


def _stream_fluid(name: Any) -> Any:
    """Return a plant file's ``fluid`` for a plain word, or for text such as ``N2=0.8,CO2=0.2``."""
    if isinstance(name, str) and "=" in name:
        shares = (part.partition("=") for part in name.split(","))
        return stream_fluid({gas: share for gas, _, share in shares})
    return stream_fluid(_PLAIN_NAMES.get(re.sub(r"[\s_-]", "", str(name)).lower(), name))


StreamFluid = Annotated[str | dict[str, float], BeforeValidator(_stream_fluid)]


class Brief(Spec):
    """The arguments of `design_plant`, in SI units. `best` asks for the best pressure."""

    fluid: Annotated[str, BeforeValidator(_pure_fluid), AfterValidator(working_fluid_name)]
    source: Temperature | None = Field(default=None, gt=0)
    sink: Temperature = Field(gt=0)
    power: Power | None = Field(default=None, gt=0, le=1e9)
    electric_power: Power | None = Field(default=None, gt=0, le=1e9)
    heat_input: Power | None = Field(default=None, gt=0, le=1e10)
    evaporating_pressure: Pressure | None = Field(default=None, gt=0)
    best: bool = False
    evaporator_pinch: TemperatureDifference | None = Field(default=None, ge=0.1)
    condenser_pinch: TemperatureDifference = Field(default=5, ge=0.1)
    source_flow: MassFlow | None = Field(default=None, gt=0)
    sink_flow: MassFlow | None = Field(default=None, gt=0)
    source_outlet: Temperature | None = Field(default=None, gt=0)
    sink_outlet: Temperature | None = Field(default=None, gt=0)
    source_fluid: StreamFluid = "Water"
    sink_fluid: StreamFluid = "Water"
    source_pressure: Pressure | None = Field(default=None, gt=0)
    sink_pressure: Pressure | None = Field(default=None, gt=0)
    source_quality: Number | None = Field(default=None, ge=0, le=1)
    superheat: TemperatureDifference = Field(default=5, ge=0, le=200)
    subcooling: TemperatureDifference = Field(default=2, ge=0, le=100)
    expander: Literal["volumetric", "turbine"] = "volumetric"
    speed: Speed = Field(default=3000, gt=0)
    expander_efficiency: Number | None = Field(default=None, gt=0, le=1)
    generator_efficiency: Number | None = Field(default=None, gt=0, le=1)
    fan_power: Power | None = Field(default=None, gt=0, le=1e9)
    pump_efficiency: Number = Field(default=0.7, gt=0, le=1)
    recuperator: Number = Field(default=0, ge=0, le=0.99)

    @model_validator(mode="before")
    @classmethod
    def _reads_words(cls, data: Any) -> Any:
        word = str(data.get("evaporating_pressure")).strip().lower()
        if word in ("transcritical", "supercritical"):
            raise ValueError(f"{NOT_TRANSCRITICAL} Give `evaporating_pressure='best'`.")
        return {**data, "evaporating_pressure": None, "best": True} if word == "best" else data

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Brief":
        """Return the brief that `design_plant`'s arguments describe."""
        try:
            brief = cls.parse({name: v for name, v in arguments.items() if v is not None})
        except InputError as error:
            raise InputError(re.sub(r"(?m)^([a-z_]+)\S*:", r"`\1`:", str(error))) from None
        if brief.source is None and (brief.source_quality is None or not brief.source_pressure):
            raise InputError(
                "Give the source's temperature, as in `source='120 degC'`; or for brine with "
                "steam, `source_quality` and `source_pressure`."
            )
        if not (brief.shaft_power or brief.heat_input or brief.source_flow):
            raise InputError(
                "Nothing gives the plant's size. Give `power`, `electric_power`, `heat_input` or "
                "`source_flow`, as in `power='50 kW'`."
            )
        return brief

    @property
    def T_source(self) -> float:
        """The source's supply temperature [K]; with steam, it may follow from the pressure."""
        if self.source_quality is not None and self.source_pressure:
            return float(exact_fluid("Water").isobar(np.array([self.source_pressure])).T_sat[0])
        assert self.source is not None
        return self.source

    @property
    def generator(self) -> float | None:
        """The generator's efficiency, if the plant has one."""
        return self.generator_efficiency or (_GENERATOR_EFFICIENCY if self.electric_power else None)

    @property
    def shaft_power(self) -> float | None:
        if self.electric_power and self.generator:
            return self.electric_power / self.generator
        return self.power

    @property
    def gives_heat(self) -> bool:
        """Whether the heat taken is fixed. For the best pressure, an outlet is only a floor."""
        return bool(self.heat_input or (self.source_flow and self.source_outlet and not self.best))

    @property
    def implies_efficiency(self) -> bool:
        """Whether the expander's efficiency is left to follow from the power, heat and pressure."""
        is_fixed = self.shaft_power and self.gives_heat and self.evaporating_pressure
        return bool(is_fixed) and self.expander_efficiency is None

    @property
    def takes_all_it_can(self) -> bool:
        """Whether the source is cooled as far as the pinch allows."""
        return self.best or not (self.shaft_power or self.gives_heat)

    @property
    def pinch(self) -> float:
        """The least temperature difference [K] that the evaporator may have."""
        fixes_pressure = self.evaporating_pressure or (self.shaft_power and self.gives_heat)
        follows = fixes_pressure and not self.takes_all_it_can
        return self.evaporator_pinch or (_LEAST_PINCH if follows else _USUAL_PINCH)

    @property
    def coldest(self) -> float:
        """The fluid condenses above this temperature [K]."""
        return self.sink + self.condenser_pinch + self.subcooling

    @property
    def hottest(self) -> float:
        """The fluid boils below this one."""
        return self.T_source - self.pinch - self.superheat

    @property
    def outlets(self) -> dict[str, float]:
        """The temperature [K] at which each stream leaves, unless its flow decides that."""
        cooling: float = _SOURCE_GLIDE
        if is_gas(self.source_fluid):
            cooling = _GAS_COOLING * (self.T_source - self.sink)
        warming = _AIR_GLIDE if is_gas(self.sink_fluid) else _SINK_GLIDE
        return {
            "hf": self.source_outlet or self.T_source - cooling,
            "cf": self.sink_outlet or self.sink + warming,
        }

    def fans_for(self, m_air: PerRow) -> PerRow:
        """Return the fans' electric power [W] for this flow of the sink [kg/s]; 0 without air."""
        if not is_gas(self.sink_fluid):
            return 0.0
        rho = (self.sink_pressure or ATMOSPHERE) / (_AIR_GAS_CONSTANT * self.sink)
        return self.fan_power or m_air / rho * _FAN_PRESSURE / _FAN_EFFICIENCY

    def draft(self) -> dict[str, Any]:
        """Return the keys of a plant that has everything but its sizes."""
        source = _stream(self.source_fluid, self.T_source, self.source_pressure, self.T_source)
        if self.source_quality is not None:
            p = self.source_pressure or _boiling_pressure(source["T"])
            source = {"fluid": self.source_fluid, "quality": self.source_quality, "m": 1, "p": p}
        warmest = max(self.sink, self.sink_outlet or 0)
        machine = {
            "swept_volume": 1e-3,
            "speed": self.speed,
            "eta_isentropic": self.expander_efficiency or _EXPANDER_EFFICIENCY,
            "generator_efficiency": self.generator,
        }
        return {
            "fluid": self.fluid,
            "source": source,
            "sink": _stream(self.sink_fluid, self.sink, self.sink_pressure, warmest),
            "control": {"superheat": self.superheat, "subcooling": self.subcooling},
            "expander": machine,
            "pump": {"eta_isentropic": self.pump_efficiency},
            "evaporator": _exchanger(self.source_fluid),
            "condenser": _exchanger(self.sink_fluid),
            "recuperator": {"area": 1, "htc": _RECUPERATOR_FILMS} if self.recuperator else None,
        }


def _boiling_pressure(T: float) -> float:
    return float(np.nan_to_num(exact_fluid("Water").saturation_pressure(np.array([T]))[0]))


def _stream(fluid: StreamFluid, T: float, p: float | None, warmest: float) -> dict[str, Any]:
    """Without `p`, a gas is at the atmosphere's pressure, and a liquid stays one at `warmest`."""
    if is_gas(fluid):
        usual = ATMOSPHERE
    elif fluid == "Water":
        bars = math.ceil(_boiling_pressure(warmest + _BOILING_MARGIN) / 1e5)
        usual = 1e5 * max(bars, _LEAST_WATER_BARS)
    else:
        usual = _OIL_PRESSURE
    return {"fluid": fluid, "T": T, "m": 1, "p": p or usual}


def _exchanger(fluid: StreamFluid) -> dict[str, Any]:
    film: float = _GAS_FILM
    if not is_gas(fluid):
        film = _WATER_FILM if fluid == "Water" else _OTHER_FILM
    return {"area": 1, "htc": _FILMS | {"secondary": film}}
