"""Rows that span a plant's conditions and faults, from which its first guesses are learnt."""

from collections.abc import Collection
from functools import cache

import numpy as np

from orcsim.arrays import Array
from orcsim.plant.specification import Plant

_ROWS = 256
# About the nominal value, where a plant states no envelope: in K, and as a share.
_TEMPERATURE_SPAN, _RELATIVE_SPAN = 12.0, 0.25
# The changes that move the unknowns smoothly, and the span of each.
_FACTOR_SPAN = (0.5, 1.1)
SPANS = {
    **{
        f"{part}.{factor}": _FACTOR_SPAN
        for part in ("evaporator", "condenser", "recuperator", "split")
        for factor in ("size", "film")
    },
    **dict.fromkeys(("expander.efficiency", "pump.efficiency", "sink.flow"), _FACTOR_SPAN),
    **dict.fromkeys(("expander.tightness", "split.tightness"), (0.5, 1.0)),
    **dict.fromkeys(("expander.size", "expander.speed"), (0.8, 1.2)),
    **dict.fromkeys(("evaporator.resistance.offset", "condenser.resistance.offset"), (0.0, 1e-3)),
    "condenser.pressure": (1.0, 1.5),
    "charge.mass": (0.95, 1.05),
}


def unchanged(name: str) -> float:
    """The value at which a change to the plant does nothing."""
    return 0.0 if name.endswith(".offset") else 1.0


def spanning_rows(plant: Plant, changes: Collection[str]) -> dict[str, Array]:
    """Inputs that fill the plant's envelope, and the `SPANS` of `changes`, evenly."""
    spans = {}
    for name, nominal in plant.nominal_conditions.items():
        half = _TEMPERATURE_SPAN if name.startswith("T_") else _RELATIVE_SPAN * nominal
        spans[name] = getattr(plant.envelope, name) or (nominal - half, nominal + half)
    spans.setdefault("T_hf_su", (plant.source.T, plant.source.T))
    spans |= {name: SPANS[name] for name in changes}
    return {
        name: low + (high - low) * shares
        for (name, (low, high)), shares in zip(spans.items(), _hypercube(len(spans)), strict=True)
    }


@cache
def _hypercube(dimensions: int) -> Array:
    """A fixed Latin hypercube on Chebyshev's nodes, which keep a polynomial true at the edges."""
    nodes = (1 - np.cos(np.linspace(0, np.pi, _ROWS))) / 2
    return np.random.default_rng(0).permuted(np.tile(nodes, (dimensions, 1)), axis=1)
