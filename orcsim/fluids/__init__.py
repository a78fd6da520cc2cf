"""Fluid properties: one interface, two back ends."""

from functools import cache, lru_cache
from typing import Literal, get_args

from orcsim.errors import unknown_name
from orcsim.fluids.base import Fluid, Liquid
from orcsim.fluids.exact import ExactFluid, ExactLiquid
from orcsim.fluids.table import TableFluid, TableLiquid

Properties = Literal["table", "exact"]

exact_fluid = cache(ExactFluid)
exact_liquid = lru_cache(maxsize=256)(ExactLiquid)


def _is_exact(properties: str) -> bool:
    if properties not in get_args(Properties):
        raise unknown_name("properties", properties, get_args(Properties))
    return properties == "exact"


@cache
def working_fluid(name: str, properties: Properties) -> Fluid:
    exact = exact_fluid(name)
    return exact if _is_exact(properties) else TableFluid(exact)


@lru_cache(maxsize=256)
def secondary_fluid(name: str, p: float, properties: Properties) -> Liquid:
    exact = exact_liquid(name, p)
    return exact if _is_exact(properties) else TableLiquid(exact)
