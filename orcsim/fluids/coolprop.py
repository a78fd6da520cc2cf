"""CoolProp, imported when it is first needed: loading its fluids takes seconds."""

from functools import cache
from importlib import import_module
from typing import Any


@cache
def coolprop() -> Any:
    return import_module("CoolProp.CoolProp")
