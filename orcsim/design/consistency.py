"""What can be refused of a brief before anything is sized."""

from orcsim.design.brief import Brief
from orcsim.design.refusal import UnmetError, another, in_celsius, less, more, without
from orcsim.errors import InputError
from orcsim.fluids.names import is_gas
from orcsim.plant.specification import Plant

LEAST_LIFT = 1  # K, from condensing to boiling.
_STEAM_TOLERANCE = 2.0  # K, between a source's temperature and its pressure's boiling point.


def check_consistent(brief: Brief) -> None:
    """Refuse a brief that says one thing twice, or whose temperatures leave no cycle."""
    if brief.power and brief.electric_power:
        raise UnmetError("`power` and `electric_power` both give the size.", without("power"))
    if brief.sink_flow and brief.sink_outlet:
        raise UnmetError(
            "The sink's outlet follows from its flow.", without("sink_outlet", "sink_flow")
        )
    if brief.heat_input and brief.source_flow and brief.source_outlet:
        raise UnmetError(
            "The heat follows from the source's flow and outlet.", without("heat_input")
        )
    if brief.fan_power and not is_gas(brief.sink_fluid):
        raise UnmetError(
            "Only an air-cooled plant has fans.", without("fan_power"), another("sink_fluid")
        )
    sizes = [brief.shaft_power, brief.heat_input, brief.source_flow]
    if brief.best and sum(size is not None for size in sizes) > 1:
        cause = "At the best pressure, one of the power, the heat and the flow gives the others."
        raise UnmetError(
            cause, without("power", "electric_power", "heat_input", "evaporating_pressure")
        )
    if brief.source and not abs(brief.source - brief.T_source) < _STEAM_TOLERANCE:
        cause = f"At that pressure, brine with steam is at {in_celsius(brief.T_source)}."
        raise UnmetError(cause, without("source", "source_pressure"))
    if not brief.hottest > brief.coldest + LEAST_LIFT:
        span = brief.T_source - brief.sink
        raise UnmetError(
            f"The source is too cold for these pinches: it is {span:.1f} K above the sink, and the "
            f"pinches, superheat and subcooling take {span - brief.hottest + brief.coldest:.1f} K.",
            less("evaporator_pinch", "superheat", "condenser_pinch", "subcooling"),
            more("source"),
            less("sink"),
            more("source_pressure"),
        )
    if not brief.sink < brief.outlets["hf"] < brief.T_source and brief.source_outlet:
        cause = "The source must leave colder than it comes, and warmer than the sink."
        raise UnmetError(cause, another("source_outlet"), without("source_outlet"))
    if brief.outlets["cf"] <= brief.sink:
        raise UnmetError(
            "The sink must leave warmer than it comes.",
            another("sink_outlet"),
            without("sink_outlet"),
        )


def drafted(brief: Brief) -> Plant:
    """Return the plant of unsized components, or refuse a stream that it cannot have."""
    draft = brief.draft()
    try:
        return Plant.parse(draft)
    except InputError as error:
        cause = str(error).partition("\n")[0]
        side = "sink" if cause.startswith("sink") else "source"
        # The rest of that message is a cure in a plant file's words.
        cause = cause.removeprefix(f"{side}: ").partition(". ")[0].rstrip(".")
        cause = f"The {side} cannot be used: {cause}."
        raise UnmetError(
            cause, another(side), without(f"{side}_pressure"), another(f"{side}_fluid")
        ) from None
