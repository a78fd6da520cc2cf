"""A steady-state, off-design simulator of organic Rankine cycle plants with faults."""

from orcsim.errors import InputError
from orcsim.plant import Plant, load_plant
from orcsim.solver import solve

__all__ = ["InputError", "Plant", "load_plant", "solve"]
