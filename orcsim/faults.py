"""The fault catalogue. A fault scales one named parameter of the plant, row by row."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator

from orcsim.arrays import Array
from orcsim.errors import InputError, unknown_name
from orcsim.units import Number


@dataclass(frozen=True)
class Fault:
    """At severity s, `parameter` is multiplied by 1 + `sign` × s."""

    component: str
    parameter: str
    description: str
    sign: int = -1


FAULTS: dict[str, Fault] = {
    "evaporator_fouling": Fault(
        "evaporator", "evaporator.size", "Plate count, or lumped area, × (1 − s)"
    ),
    "expander_efficiency": Fault(
        "expander", "expander.efficiency", "Isentropic efficiency × (1 − s)"
    ),
    "pump_efficiency": Fault("pump", "pump.efficiency", "Isentropic efficiency × (1 − s)"),
}


def check_fault(name: str) -> str:
    if name not in FAULTS:
        raise unknown_name("fault", name, FAULTS)
    return name


def check_severity(severity: ArrayLike, what: str = "A severity") -> Array:
    try:
        values = np.asarray(severity, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a number in [0, 1), not {severity!r:.40}.") from None
    outside = ~((values >= 0) & (values < 1))
    if outside.any():
        raise InputError(
            f"{what} must lie in [0, 1), not at {values[outside].flat[0]:g}. "
            "Severities are fractions: 30 % is 0.3."
        )
    return values


def parameter_factors(faults: Mapping[str, ArrayLike], rows: int) -> dict[str, Array]:
    """The factor on each affected parameter, one per row."""
    factors: dict[str, Array] = {}
    for name, severity in faults.items():
        fault = FAULTS[check_fault(name)]
        values = check_severity(severity, f"The severity of {name}")
        if values.shape not in ((), (rows,)):
            raise InputError(
                f"{name} has {values.size} severities for {rows} rows. Give one, or one per row."
            )
        factor = factors.get(fault.parameter, 1.0) * (1 + fault.sign * values)
        factors[fault.parameter] = np.broadcast_to(factor, rows)
    return factors


FaultName = Annotated[str, AfterValidator(check_fault)]
Severity = Annotated[Number, AfterValidator(lambda value: float(check_severity(value)))]
