"""Measured points under our names and in SI units, checked for states that cannot be."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from orcsim.arrays import Mask
from orcsim.errors import InputError, unknown_name
from orcsim.fluids import working_fluid
from orcsim.quantities import CONDITIONS, QUANTITIES, sensors_among
from orcsim.units import GAUGE, size_and_zero, standard_spelling

EXPANDER_INPUTS = ("p_su", "T_su", "p_ex")
# A balance is a check on the sensors, and zero in any model.
UNITS = {name: q.unit for name, q in QUANTITIES.items() if not name.startswith("balance_")}
# What is worked out from sensors. Its temperatures and pressures are differences.
CALCULATED = UNITS.keys() - {*sensors_among(QUANTITIES), *CONDITIONS, "T_amb"}
UNITS |= {"p_su": "Pa", "T_su": "K", "p_ex": "Pa", "T_ex": "K"}
_ALIASES = {"m": "m_wf", "W_shaft": "W_exp", "W_sh": "W_exp"}
_ALIASES |= dict.fromkeys(("speed", "rpm", "rpm_exp", "N_rot"), "N_exp") | {"rpm_pp": "N_pp"}
# How far [K] a thermometer may be on the wrong side of saturation through its own error.
_SLACK = 2.0
# Below these [Pa, K], bare numbers are in bar or °C. No cycle's work [J/kg] is outside the range.
_LEAST_PRESSURE, _LEAST_TEMPERATURE, _LEAST_WORK, _MOST_WORK = 200, 200, 200, 2e6
_LIQUID, _VAPOUR = ("cd_ex", "pp_ex"), ("ev_ex", "su")


def _split(header: str) -> tuple[str, str]:
    """``p_su [bar]`` or ``m_dot_kg_s``, as a name in lower case and a unit."""
    if bracketed := re.fullmatch(r"(.+)\[(.*)\]|(.+?)\((.*)\)", header):
        stem, unit = (bracketed[n] or bracketed[n + 2] or "" for n in (1, 2))
        return _spelling(stem.strip()).lower(), standard_spelling(unit.strip())
    joined = _spelling(header)
    for name in sorted([*UNITS, *_ALIASES], key=len, reverse=True):
        if re.match(rf"{name}(_|$)", joined, re.IGNORECASE):
            return name.lower(), standard_spelling(joined[len(name) + 1 :].replace("_", "/"))
    return joined.lower(), ""


def _spelling(name: str) -> str:
    """Less the dot that marks a rate: ``m_dot_wf`` and ``mdot wf`` are ``m_wf``."""
    return re.sub(r"(?i)^([mWQ])_?dot(?=_|$)", r"\1", name.replace(" ", "_"))


def _final_unit(header: str, name: str, notes: list[str]) -> str:
    """The longest ending of a header such as ``FT_101_kg_h`` that is a unit of `name`."""
    words = re.split("[_ ]", header)
    for start in range(1, len(words)):
        unit = standard_spelling("/".join(words[start:]))
        with suppress(ValueError):
            if unit[:1].isalpha() or unit.startswith("°"):
                size_and_zero(unit, UNITS[name])
                return unit
    notes.append(f"'{header}' ends in no unit of {name}, and was taken to be in {UNITS[name]}.")
    return UNITS[name]


def _is_own(header: str, name: str) -> bool:
    """Whether `header` has our own name, which goes before any other spelling."""
    return header.replace(" ", "_").lower().startswith(name.lower())


def _preferred(first: str, second: str, name: str) -> str:
    """Return the one of two headers for `name` that spells it as we do."""
    if _is_own(first, name) == _is_own(second, name):
        raise InputError(
            f"'{first}' and '{second}' both give {name}. Choose one, as with "
            f"`columns={ {name: first}!r}`."
        )
    return first if _is_own(first, name) else second


def _in_si(column: pd.Series, name: str, unit: str, *, is_optional: bool) -> pd.Series | None:
    """Return a column in SI units, or None if it is not the quantity `name` after all."""
    header = str(column.name)
    try:
        size, zero = size_and_zero(unit, UNITS[name])
    except ValueError as error:
        # m_wf_std is some other column, but m_wf [furlong] is a mistake.
        if header.endswith(("]", ")")) and not is_optional:
            raise InputError(f"The column '{header}': {error}") from None
        return None
    if not pd.api.types.is_numeric_dtype(column):
        if is_optional:
            return None
        raise InputError(f"The column '{header}' holds text. Keep its unit in the header.")
    return size * column.astype(float) + (0 if name in CALCULATED else zero)


def named_columns(
    table: pd.DataFrame, chosen: Mapping[str, str], notes: list[str], *, calculated: bool = False
) -> pd.DataFrame:
    """The sensors' columns, and if asked the `calculated` ones too, in SI units.

    `chosen` gives the header for any of our names.
    """
    known = [name for name in UNITS if calculated or name not in CALCULATED]
    ours = {name.lower(): name for name in known} | {k.lower(): v for k, v in _ALIASES.items()}
    for unknown in (name for name in chosen if _spelling(name).lower() not in ours):
        raise unknown_name("quantity", unknown, known)
    chosen = {ours[_spelling(name).lower()]: header for name, header in chosen.items()}
    by_header = {header: name for name, header in chosen.items()}
    if len(by_header) < len(chosen):
        raise InputError("`columns` gives one header for two quantities. Keep one of them.")
    columns: dict[str, pd.Series] = {}
    for header in table.columns:
        stem, unit = _split(header)
        name = by_header.get(header) or ours.get(stem.lower())
        if name is None or chosen.get(name, header) != header:
            continue
        is_chosen = header in by_header
        if is_chosen and not header.endswith(("]", ")")):
            unit = _final_unit(header, name, notes)
        values = _in_si(table[header], name, unit, is_optional=name in CALCULATED and not is_chosen)
        if values is None:
            continue
        if name in columns and _preferred(str(columns[name].name), header, name) != header:
            continue
        columns[name] = values
        if unit in GAUGE:
            notes.append(f"'{header}' is a gauge pressure: 1.01325 bar was added.")
    used = [column.name for column in columns.values()]
    if unused := [str(header) for header in table.columns if header not in used]:
        notes.append(f"These columns were not used: {', '.join(unused[:20])}.")
    return pd.DataFrame(columns).replace([np.inf, -np.inf], np.nan)


def _refuse(rows: Mask, points: pd.DataFrame, name: str, problem: str, cure: str) -> None:
    if rows.any():
        first = points[rows].iloc[0]
        raise InputError(
            f"{name} {problem} in {rows.sum()} of {len(rows)} rows, first in row {first.name + 1}, "
            f"where it is {first[name]:.6g} {UNITS[name]}. {cure}"
        )


def check_states(points: pd.DataFrame, fluid_name: str) -> None:
    """Refuse pressures and temperatures that no running plant has, and name the likely cause."""
    fluid = working_fluid(fluid_name, "table")
    gauge = "If it is a gauge pressure, end its header with [barg], or add the atmosphere."
    for name in points.columns.difference(CALCULATED, sort=False):
        values, unit = points[name].to_numpy(), UNITS[name]
        if unit == "Pa":
            _refuse(values <= 0, points, name, "is no absolute pressure", gauge)
            low = (values < fluid.range.p_min) | (np.nanmax(values) < _LEAST_PRESSURE)
            cure = "Bare pressures are in Pa: give the unit in the header, as in 'p [bar]'."
            problem = f"is outside the range of subcritical {fluid_name}"
            _refuse(low | (values > fluid.range.p_max), points, name, problem, cure)
        elif unit == "K":
            cure = "Bare temperatures are in K: give the unit in the header, as in 'T [degC]'."
            _refuse(values < _LEAST_TEMPERATURE, points, name, "is too cold", cure)
        elif unit != "1":
            cure = "Keep only the rows in which the plant runs and gives power."
            _refuse(values <= 0, points, name, "is not positive", cure)
    for station in (*_LIQUID, *_VAPOUR):
        p, T = f"p_{station}", f"T_{station}"
        if p in points and T in points:
            above = points[T].to_numpy() - fluid.isobar(points[p].to_numpy()).T_sat
            if station in _LIQUID:
                _refuse(above > _SLACK, points, p, f"is too low for a liquid at {T}", gauge)
            else:
                cure = f"Check the units of both, and that the fluid is {fluid_name}."
                _refuse(above < -_SLACK, points, T, f"is too cold for a vapour at {p}", cure)
    if "p_su" in points and "p_ex" in points:
        crossed = (points["p_ex"] >= points["p_su"]).to_numpy()
        _refuse(crossed, points, "p_ex", "is not below p_su", f"Check both units. {gauge}")
    for power in {"W_exp", "W_el"} & set(points) if "m_wf" in points else ():
        work = (points[power] / points["m_wf"]).to_numpy()
        cure = "Bare powers are in W and flows in kg/s: give other units in the header."
        implausible = (work < _LEAST_WORK) | (work > _MOST_WORK)
        _refuse(implausible, points, power, "does not fit m_wf", cure)
