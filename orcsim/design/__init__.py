"""Design mode: size a plant from what its data sheet gives."""

from collections.abc import Mapping

from orcsim.design.advice import advice
from orcsim.design.brief import Brief
from orcsim.design.refusal import UnmetError
from orcsim.design.sizing import size_plant
from orcsim.errors import InputError
from orcsim.plant.specification import Plant


def design_plant(
    fluid: str,
    source: float | str | None = None,
    sink: float | str | None = None,
    power: float | str | None = None,
    *,
    electric_power: float | str | None = None,
    heat_input: float | str | None = None,
    evaporating_pressure: float | str | None = None,
    evaporator_pinch: float | str | None = None,
    condenser_pinch: float | str = 5,
    source_flow: float | str | None = None,
    sink_flow: float | str | None = None,
    source_outlet: float | str | None = None,
    sink_outlet: float | str | None = None,
    source_fluid: str | Mapping[str, float] = "Water",
    sink_fluid: str = "Water",
    source_pressure: float | str | None = None,
    sink_pressure: float | str | None = None,
    source_quality: float | str | None = None,
    superheat: float | str = 5,
    subcooling: float | str = 2,
    expander: str = "volumetric",
    speed: float | str = 3000,
    expander_efficiency: float | str | None = None,
    generator_efficiency: float | str | None = None,
    fan_power: float | str | None = None,
    pump_efficiency: float | str = 0.7,
    recuperator: float | str = 0,
) -> Plant:
    """Return a plant that is sized for what its data sheet gives.

    Each quantity is a number in the unit stated, or text with its own, such as ``"120 degC"``.
    The size comes from a power, from `heat_input`, or from `source_flow`.

    Parameters
    ----------
    fluid : str
        The working fluid: a pure one of CoolProp's, such as ``"R245fa"``.
    source, sink : float or str
        Supply temperatures [K]. Brine with steam may give `source_pressure` in place of `source`.
    power, electric_power : float or str, optional
        The power at the expander's shaft, or else the generator's gross power [W].
    heat_input : float or str, optional
        The heat taken from the source [W].
    evaporating_pressure : float or str, optional
        The absolute pressure at the expander [Pa], or ``"best"`` for the one that gives most net
        power from a kilogram of the source. By default, the highest that keeps the pinch.
    evaporator_pinch, condenser_pinch : float or str, default 10 and 5
        The smallest temperature difference in each exchanger [K]. One that cannot be met exactly
        is a lower bound. Where the rest fixes the evaporator's, its default is 1.
    source_flow, sink_flow : float or str, optional
        Mass flows [kg/s]. By default, they follow from the outlets.
    source_outlet, sink_outlet : float or str, optional
        Outlet temperatures [K]. Without a flow either, a source cools by 15 K, or halfway to the
        sink if it is a gas. A sink warms by 8 K, or by 12 K if it is air.
    source_fluid, sink_fluid : str, default "Water"
        Water, ``"Air"``, an oil such as ``"T66"``, or a brine such as ``"MEG-30%"``. The source
        may be a typical ``"flue_gas"``, or a dict of gases and their mass fractions.
    source_pressure, sink_pressure : float or str, optional
        Absolute pressures [Pa]. By default, enough to stay liquid; for a gas, one atmosphere.
    source_quality : float or str, optional
        For brine with steam, the steam's share of the mass.
    superheat, subcooling : float or str, default 5 and 2
        At the expander's supply, and at the pump's [K].
    expander : {"volumetric", "turbine"}, default "volumetric"
        The kind of machine.
    speed : float or str, default 3000
        The expander's speed [rpm].
    expander_efficiency, pump_efficiency : float or str, default 0.7
        Isentropic efficiencies, as fractions. Where the power, the heat and the pressure are all
        given, the expander's follows from them.
    generator_efficiency : float or str, optional
        As a fraction. By default 0.95 with `electric_power`, and otherwise there is no generator.
    fan_power : float or str, optional
        Of an air-cooled condenser [W]. By default, what 120 Pa takes at an efficiency of 65 %.
    recuperator : float or str, default 0
        The recuperator's effectiveness, as a fraction; 0 for none.

    Returns
    -------
    Plant
        With lumped exchangers and typical film coefficients. `Plant.save` writes its file.

    Raises
    ------
    InputError
        If no subcritical cycle meets the request. The message says what to change, and to what.

    Examples
    --------
    >>> from orcsim import solve
    >>> plant = design_plant(fluid="R245fa", source="120 degC", sink="20 degC", power="50 kW")
    >>> round(solve(plant)["W_exp"].item() / 1e3)
    50
    """
    arguments = dict(locals())
    try:
        return size_plant(Brief.of(arguments))
    except UnmetError as refusal:
        raise InputError(advice(arguments, refusal)) from None
