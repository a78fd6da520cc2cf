"""Why no plant meets a brief, and the changes of its arguments that are worth trying."""

from typing import Literal, NamedTuple

from orcsim.errors import InputError
from orcsim.units import ZERO_CELSIUS


class Remedy(NamedTuple):
    """A way to change one argument of `design_plant`."""

    change: Literal["less", "more", "without", "another"]
    argument: str


def less(*arguments: str) -> list[Remedy]:
    return [Remedy("less", name) for name in arguments]


def more(*arguments: str) -> list[Remedy]:
    return [Remedy("more", name) for name in arguments]


def without(*arguments: str) -> list[Remedy]:
    return [Remedy("without", name) for name in arguments]


def another(*arguments: str) -> list[Remedy]:
    """Return the remedies of trying each argument's usual choices."""
    return [Remedy("another", name) for name in arguments]


class UnmetError(InputError):
    """A brief that no plant meets. Its `remedies` may cure it, the likeliest first."""

    def __init__(self, cause: str, *remedies: list[Remedy]) -> None:
        super().__init__(cause)
        self.remedies = [remedy for group in remedies for remedy in group]


def in_celsius(T: float) -> str:
    return f"{T - ZERO_CELSIUS:.1f} °C"
