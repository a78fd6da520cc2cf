"""Numbers and lists as people read them."""

import math
from collections.abc import Sequence

# SI unit -> the unit shown, its size, and its zero.
_SHOWN = {
    "K": ("°C", 1.0, 273.15),
    "Pa": ("bar", 1e5, 0.0),
    "W": ("kW", 1e3, 0.0),
    "W/K": ("kW/K", 1e3, 0.0),
}


def percent(fraction: float, digits: int | None = None) -> str:
    if math.isnan(fraction):
        return "–"
    return f"{100 * fraction:g} %" if digits is None else f"{100 * fraction:.{digits}f} %"


def listed(items: Sequence[str], most: int = 12) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def shown(value: float, unit: str) -> tuple[float, str]:
    """An SI value in °C, bar or kW, with that unit."""
    name, size, zero = _SHOWN.get(unit, (unit, 1.0, 0.0))
    return (value - zero) / size, name
