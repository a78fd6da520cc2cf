"""The glossary: every column that the simulator or the instruments give."""

from collections.abc import Iterable
from typing import NamedTuple


class Quantity(NamedTuple):
    """A column's unit and meaning. `sensor` is the kind of instrument that reads it, if any."""

    unit: str
    meaning: str
    sensor: str | None = None


def _temperature(meaning: str) -> Quantity:
    return Quantity("K", meaning, "temperature")


def _pressure(meaning: str) -> Quantity:
    return Quantity("Pa", meaning, "pressure")


CONDITIONS = ("T_hf_su", "m_hf", "T_cf_su", "m_cf")

QUANTITIES: dict[str, Quantity] = {
    "T_hf_su": _temperature("Source supply"),
    "T_hf_ex": _temperature("Source exhaust"),
    "m_hf": Quantity("kg/s", "Source flow", "flow"),
    "T_cf_su": _temperature("Sink supply"),
    "T_cf_ex": _temperature("Sink exhaust"),
    "m_cf": Quantity("kg/s", "Sink flow", "flow"),
    "m_wf": Quantity("kg/s", "Working-fluid flow", "flow"),
    "N_pp": Quantity("rpm", "Pump speed", "speed"),
    "N_exp": Quantity("rpm", "Expander speed", "speed"),
    "W_exp": Quantity("W", "Expander shaft power", "power"),
    "W_pp": Quantity("W", "Pump shaft power", "power"),
    "T_ev_su": _temperature("Evaporator supply"),
    "p_ev_su": _pressure("Evaporator supply"),
    "T_ev_ex": _temperature("Evaporator exhaust"),
    "p_ev_ex": _pressure("Evaporator exhaust"),
    "T_cd_su": _temperature("Condenser supply"),
    "p_cd_su": _pressure("Condenser supply"),
    "T_cd_ex": _temperature("Condenser exhaust"),
    "p_cd_ex": _pressure("Condenser exhaust"),
    "Q_ev": Quantity("W", "Evaporator duty"),
    "Q_cd": Quantity("W", "Condenser duty"),
    "eta_orc": Quantity("1", "Net shaft power over the heat taken in"),
    "superheat": Quantity("K", "Superheat at the evaporator exhaust"),
    "subcooling": Quantity("K", "Subcooling at the condenser exhaust"),
    "pinch_ev": Quantity("K", "Smallest temperature difference in the evaporator"),
    "pinch_cd": Quantity("K", "Smallest temperature difference in the condenser"),
    "dp_hf": Quantity("Pa", "Pressure drop of the source"),
    "dp_cf": Quantity("Pa", "Pressure drop of the sink"),
    "pressure_ratio": Quantity("1", "Pressure ratio of the expander"),
    "eta_exp": Quantity("1", "Expander shaft power over the isentropic power"),
    "eta_pp": Quantity("1", "Isentropic power over the pump's shaft power"),
    "UA_ev": Quantity("W/K", "Conductance of the evaporator, summed over its zones"),
    "UA_cd": Quantity("W/K", "Conductance of the condenser, summed over its zones"),
}


def sensors_among(columns: Iterable[str]) -> list[str]:
    return [name for name in columns if name in QUANTITIES and QUANTITIES[name].sensor]
