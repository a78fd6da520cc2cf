"""What a plant file may say."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from orcsim.components.charge import Charge
from orcsim.components.exchanger import Exchanger, LumpedExchanger
from orcsim.components.expander import Turbine, VolumetricExpander
from orcsim.components.losses import Fans, HeatLoss, Lines
from orcsim.components.plate_exchanger import PlateExchanger
from orcsim.components.pump import CentrifugalPump, DisplacementPump
from orcsim.components.semi_empirical import SemiEmpiricalExpander
from orcsim.errors import InputError
from orcsim.fluids import exact_fluid, exact_liquid
from orcsim.fluids.names import working_fluid_name
from orcsim.plant.files import plant_yaml
from orcsim.plant.streams import Secondary
from orcsim.quantities import QUANTITIES
from orcsim.specs.base import Document, Spec, by_kind
from orcsim.units import (
    ZERO_CELSIUS,
    MassFlow,
    Number,
    Power,
    Pressure,
    Temperature,
    TemperatureDifference,
)

# The highest pressure at the expander, over the critical one. It leaves room for the
# evaporator's pressure drop within the range of the fluid's properties.
MAX_REDUCED_PRESSURE = 0.95
# The lowest pressure of a cycle, over the lowest in that range.
LOW_PRESSURE_MARGIN = 2

_STEADY = "transients are not modelled: every row is a steady state"
_SUBCRITICAL = "transcritical cycles are not modelled: the fluid boils below its critical pressure"
_PURE = "mixtures are not modelled as working fluids: choose a pure one, such as R245fa"
# Words with which a key or a mode asks for physics that the model lacks.
_NOT_MODELLED = {
    **dict.fromkeys(["transient", "dynamic", "inertia", "time_step", "thermal_mass"], _STEADY),
    **dict.fromkeys(["transcritical", "supercritical"], _SUBCRITICAL),
    **dict.fromkeys(["mixture", "zeotropic", "blend"], _PURE),
}


class Control(Spec):
    """Set points. At `max_pressure` the plant holds the pressure and lets the superheat rise.

    At `max_power`, the generator's or else the shaft's, some source passes the evaporator by.
    Where the plant models its charge, `subcooling` is what it has while the receiver has a level.
    """

    superheat: TemperatureDifference = Field(ge=0, le=200)
    subcooling: TemperatureDifference = Field(default=0, ge=0, le=100)
    max_pressure: Pressure | None = Field(default=None, gt=0)
    max_power: Power | None = Field(default=None, gt=0)


def _exchanger_kind(data: Any) -> str:
    keys = set(data) if isinstance(data, Mapping) else set(getattr(data, "__dict__", ()))
    plate_keys = len(keys & set(PlateExchanger.model_fields))
    return "<plate>" if plate_keys > len(keys & set(LumpedExchanger.model_fields)) else "<lumped>"


AnyExchanger = Annotated[
    Annotated[LumpedExchanger, Tag("<lumped>")] | Annotated[PlateExchanger, Tag("<plate>")],
    Discriminator(_exchanger_kind),
]
AnyExpander = Annotated[
    VolumetricExpander | SemiEmpiricalExpander | Turbine,
    by_kind(VolumetricExpander, SemiEmpiricalExpander, Turbine),
]
AnyPump = Annotated[CentrifugalPump | DisplacementPump, by_kind(CentrifugalPump, DisplacementPump)]


class Split(Spec):
    """A second, cooler source that heats part of the pumped liquid, beside the recuperator.

    One valve passes as much liquid as makes up `share` of the evaporator's flow. Another sends
    the source through the exchanger or round it, to hold the liquid's exhaust at `T_ex`.
    """

    source: Secondary
    exchanger: AnyExchanger
    share: Number = Field(gt=0, le=0.9)
    max_flow: MassFlow = Field(gt=0, description="Of liquid, with its valve fully open")
    T_ex: Temperature = Field(gt=200)


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if not 0 < ends[0] <= ends[1]:
        raise ValueError("give [lowest, highest], both above zero.")
    return ends


def _qualities(ends: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= ends[0] <= ends[1] <= 1:
        raise ValueError("give [lowest, highest], both from 0 to 1.")
    return ends


Value = TypeVar("Value")
Range = Annotated[tuple[Value, Value], AfterValidator(_ordered)] | None


class Envelope(Spec):
    """The range of each condition that the plant is meant for. Histories stay within it."""

    T_hf_su: Range[Temperature] = None
    m_hf: Range[MassFlow] = None
    T_cf_su: Range[Temperature] = None
    m_cf: Range[MassFlow] = None
    T_sf_su: Range[Temperature] = None
    m_sf: Range[MassFlow] = None
    x_hf_su: Annotated[tuple[Number, Number], AfterValidator(_qualities)] | None = None


class Plant(Document):
    """An organic Rankine cycle plant: its hardware, controls and nominal conditions.

    Get one from `load_plant` or `design_plant`. It cannot be changed. Its attributes are the keys
    of a plant file, in SI units and rpm.

    Attributes
    ----------
    fluid : str
        The working fluid, by CoolProp's name.
    source, sink : Secondary
        Each stream's ``fluid``, and its nominal ``T`` [K], ``m`` [kg/s] and ``p`` [Pa].
        Brine with steam has a ``quality`` too.
    control : Control
        The set points: ``superheat`` and ``subcooling`` [K], ``max_pressure`` [Pa] and
        ``max_power`` [W].
    expander, pump, evaporator, condenser
        The hardware that every plant has.
    recuperator, split, charge, fans, lines, heat_loss
        Optional parts; None if the plant lacks them.
    envelope : Envelope
        The range of each condition that the plant is meant for.

    Examples
    --------
    >>> plant = load_plant("r1234yf_50kw")
    >>> plant.fluid, plant.source.T
    ('R1234yf', 363.15)
    """

    fluid: Annotated[str, AfterValidator(working_fluid_name)]
    source: Secondary
    sink: Secondary
    control: Control
    expander: AnyExpander
    pump: AnyPump
    evaporator: AnyExchanger
    condenser: AnyExchanger
    recuperator: AnyExchanger | None = None
    split: Split | None = None
    charge: Charge | None = None
    fans: Fans | None = None
    lines: Lines | None = None
    heat_loss: HeatLoss | None = None
    envelope: Envelope = Envelope()

    def __repr__(self) -> str:
        source, sink = (f"{stream.T - ZERO_CELSIUS:g} °C" for stream in (self.source, self.sink))
        parts = ", ".join([f"{self.expander.kind} expander", *self.exchangers])
        return f"<Plant: {self.fluid}, source {source}, sink {sink}; {parts}>"

    def save(
        self, path: str | Path, *, comments: Sequence[str] = (), overwrite: bool = False
    ) -> None:
        """Write the plant as a YAML file that `load_plant` reads back, to nine digits.

        Parameters
        ----------
        path : str or Path
            The file. It is written whole or not at all.
        comments : list of str, optional
            Lines for the top of the file.
        overwrite : bool, default False
            Whether to replace a file that exists.

        Examples
        --------
        >>> with TemporaryDirectory() as folder:
        ...     load_plant("r1234yf_50kw").save(f"{folder}/plant.yaml")
        ...     load_plant(f"{folder}/plant.yaml").fluid
        'R1234yf'
        """
        path = Path(path).expanduser()
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. Choose another name, or give `overwrite=True`.")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=path.parent) as folder:
                draft = Path(folder, path.name)
                draft.write_text(plant_yaml(self, comments), "utf-8")
                draft.replace(path)
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Choose another.") from None

    @property
    def streams(self) -> dict[str, Secondary]:
        """The sources and the sink, by the letters that their columns have.

        Examples
        --------
        >>> list(load_plant("r1234yf_50kw").streams)
        ['hf', 'cf']
        """
        streams = {"hf": self.source, "cf": self.sink}
        return streams | {"sf": self.split.source} if self.split else streams

    @property
    def nominal_conditions(self) -> dict[str, float]:
        """Each stream's nominal supply temperature [K] and flow [kg/s], by column name.

        Brine with steam has its quality, ``x_hf_su``, in place of a temperature.

        Examples
        --------
        >>> load_plant("r1234yf_50kw").nominal_conditions["T_hf_su"]
        363.15
        """
        nominal = {}
        for side, stream in self.streams.items():
            if stream.quality is None:
                nominal[f"T_{side}_su"] = stream.T
            else:
                nominal[f"x_{side}_su"] = stream.quality
            nominal[f"m_{side}"] = stream.m
        return nominal

    @property
    def exchangers(self) -> dict[str, Exchanger]:
        """The heat exchangers that the plant has, by name.

        Examples
        --------
        >>> list(load_plant("r1234yf_50kw").exchangers)
        ['evaporator', 'condenser']
        """
        parts = {
            "evaporator": self.evaporator,
            "condenser": self.condenser,
            "recuperator": self.recuperator,
            "split": self.split.exchanger if self.split else None,
        }
        return {name: part for name, part in parts.items() if part is not None}

    @property
    def stations(self) -> list[str]:
        """The places in the loop that have a thermometer and a pressure gauge.

        Examples
        --------
        >>> load_plant("r1234yf_50kw").stations
        ['ev_su', 'ev_ex', 'cd_su', 'cd_ex']
        """
        stations = ["ev_su", "ev_ex", "cd_su", "cd_ex"]
        return [*stations, "exp_ex", "pp_ex"] if self.recuperator or self.split else stations

    @property
    def sensors(self) -> dict[str, str]:
        """The plant's sensors, each with the component that it measures.

        Examples
        --------
        >>> load_plant("r1234yf_50kw").sensors["W_pp"]
        'pump'
        """
        present = {*self.nominal_conditions, *(f"T_{side}_ex" for side in self.streams)}
        present |= {f"{kind}_{station}" for station in self.stations for kind in "Tp"}
        present |= {"T_hf_su", "m_wf", "N_pp", "N_exp", "W_exp", "W_pp"}
        optional = {
            "W_el": self.expander.has_generator,
            "level": self.charge,
            "T_rec_ex": self.split and self.recuperator,
            **dict.fromkeys(["T_sp_ex", "valve_wf", "valve_sf"], self.split),
        }
        present |= {name for name, part in optional.items() if part}
        sensors = {name: QUANTITIES[name].component for name in QUANTITIES if name in present}
        if self.recuperator:
            return sensors | dict.fromkeys(["T_ev_su", "T_cd_su"], "recuperator")
        return sensors | ({"T_ev_su": "split"} if self.split else {})

    @property
    def max_pressure(self) -> float:
        """The limit [Pa] on the evaporating pressure: by default, 95 % of the critical one.

        Examples
        --------
        >>> round(load_plant("r1234yf_50kw").max_pressure / 1e5)
        32
        """
        p_critical = exact_fluid(self.fluid).range.p_critical
        return self.control.max_pressure or MAX_REDUCED_PRESSURE * p_critical

    @model_validator(mode="before")
    @classmethod
    def _asks_for_what_is_modelled(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        if isinstance(data.get("fluid"), Mapping | list | tuple):
            raise ValueError(f"fluid: {_PURE}.")
        parts = [data, *(part for part in data.values() if isinstance(part, Mapping))]
        for key, value in (item for part in parts for item in part.items()):
            asked = f"{key} {value if isinstance(value, str) else ''}".lower()
            for word, reason in _NOT_MODELLED.items():
                if word in asked and key != "fluid":
                    raise ValueError(f"{key}: {reason}. Leave this key out.")
        return data

    @model_validator(mode="after")
    def _suits_its_streams(self) -> Self:
        if self.sink.has_steam or (self.split and self.split.source.has_steam):
            raise ValueError("only the main source can have a quality. Give the others a T.")
        if self.source.has_steam and not isinstance(self.evaporator, LumpedExchanger):
            raise ValueError(
                "steam that condenses between plates is not modelled. Describe the evaporator as a "
                "lumped exchanger, with area and htc."
            )
        if self.fans and not self.sink.is_gas:
            raise ValueError("fans need air as the sink. Give it 'fluid: Air', or leave them out.")
        for name in {"T_hf_su", "x_hf_su"} - self.nominal_conditions.keys():
            if getattr(self.envelope, name):
                raise ValueError(f"envelope: {name} is no condition of this source. Leave it out.")
        return self

    @model_validator(mode="after")
    def _stays_subcritical(self) -> Self:
        window = exact_fluid(self.fluid).range
        asked = {"control.max_pressure": self.max_pressure}
        if isinstance(self.expander, Turbine):
            asked["expander.p_su"] = self.expander.p_su
        for key, p in asked.items():
            if p >= window.p_critical:
                raise ValueError(
                    f"{key} is {p:.6g} Pa, but {_SUBCRITICAL}. Keep a subcritical {self.fluid} "
                    f"cycle below {MAX_REDUCED_PRESSURE * window.p_critical:.6g} Pa."
                )
        lowest = LOW_PRESSURE_MARGIN * window.p_min
        highest = MAX_REDUCED_PRESSURE * window.p_critical
        if not lowest < self.max_pressure <= highest:
            raise ValueError(
                f"control.max_pressure is {self.max_pressure:.6g} Pa, but a subcritical "
                f"{self.fluid} cycle is modelled from {lowest:.6g} to {highest:.6g} Pa. "
                "Give a value in between, as in '25 bar', or leave it out."
            )
        return self

    @model_validator(mode="after")
    def _has_transport_properties(self) -> Self:
        sides = {"evaporator": "hf", "condenser": "cf", "split": "sf"}
        for name, exchanger in self.exchangers.items():
            if not exchanger.needs_transport:
                continue
            streams = [self.streams[sides[name]]] if name in sides else []
            liquids: list[Any] = [exact_liquid(stream.fluid, stream.p) for stream in streams]
            for fluid in (exact_fluid(self.fluid), *liquids):
                if not fluid.has_transport:
                    raise ValueError(
                        f"CoolProp has no viscosity or conductivity for {fluid.name}, which the "
                        f"plate {name} needs. Describe it as a lumped exchanger, with area and htc."
                    )
        return self

    @model_validator(mode="after")
    def _knows_its_volumes(self) -> Self:
        for name, exchanger in self.exchangers.items():
            if self.charge and math.isnan(exchanger.side_volume):
                raise ValueError(
                    f"To find where the charge lies, the lumped {name} needs a volume. Add one, as "
                    "in 'volume: 20 L', or leave the charge out."
                )
        return self

    @model_validator(mode="after")
    def _has_a_design_point(self) -> Self:
        machine = self.expander
        if isinstance(machine, Turbine) and math.isnan(
            sum(machine.design_point(exact_fluid(self.fluid)))
        ):
            raise ValueError(
                f"expander: {self.fluid} is no vapour from p_su = {machine.p_su:.6g} Pa "
                f"and T_su = {machine.T_su:g} K down to p_ex = {machine.p_ex:.6g} Pa. Give the "
                "turbine's design point with units, as in '9 bar' and '270 degC'."
            )
        return self


PlantSource = Plant | str | Path | Mapping[str, Any]


def load_plant(source: PlantSource) -> Plant:
    """Return the plant that a name, a YAML file or a mapping describes.

    Parameters
    ----------
    source : str, Path, dict or Plant
        A shipped plant's name, the path of a plant file, or that file's keys. Numbers are in SI
        units and rpm, and text may give its own unit, as in ``"90 degC"``.

    Returns
    -------
    Plant

    Raises
    ------
    InputError
        If there is no such plant, or a key is misspelt, missing or out of range.

    Examples
    --------
    >>> load_plant("r1234yf_50kw")
    <Plant: R1234yf, source 90 °C, sink 10 °C; volumetric expander, evaporator, condenser>
    """
    return Plant.load("plant", source)
