"""Overrides: Hydra's grammar, the sweeps that it can express, and what they do to a node."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate, islice, product
from typing import Any

from hydra.core.override_parser import types
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments.config.references import check_expansion
from orcsim import InputError
from orcsim.specs.bounded_files import BY_HAND

MAX_SWEEP = 10_000
_NESTING = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)


@dataclass(frozen=True)
class Override:
    """A key with one value or, in a sweep, several. With none, the key is to be deleted."""

    key: str
    values: tuple[Any, ...]


def parse_overrides(arguments: Sequence[str], *, multirun: bool) -> list[Override]:
    overrides = [_parse(argument) for argument in arguments]
    for argument, override in zip(arguments, overrides, strict=True):
        if len(override.values) > 1 and not multirun:
            values = argument.partition("=")[2]
            raise InputError(
                f"'{argument}' is a sweep, which only a run with `multirun=True` makes. For a "
                f"list write '{override.key}=[{values}]'; for a decimal, use a point."
            )
    # As in Hydra, the last word on a key counts.
    return list({override.key: override for override in overrides}.values())


def combinations(overrides: Sequence[Override]) -> list[list[Override]]:
    """Return every way to take one value of each override."""
    choices = [
        [Override(item.key, (value,)) for value in item.values] or [item] for item in overrides
    ]
    check_points(math.prod(map(len, choices)))
    return [list(choice) for choice in product(*choices)]


def check_points(count: int) -> None:
    if count > MAX_SWEEP:
        raise InputError(f"The sweep has more than {MAX_SWEEP} points, the limit. Split it.")


def overridden(content: Mapping[str, Any], overrides: Sequence[Override]) -> dict[str, Any]:
    """Return `content` with the overrides. New keys are added, for validation to judge."""
    if not overrides:
        return dict(content)
    with _blaming("The configuration"):
        config = OmegaConf.create(dict(content))
    for item in overrides:
        with _blaming(item.key):
            if item.values:
                OmegaConf.update(config, item.key, item.values[0], merge=True, force_add=True)
            else:
                parent, _, leaf = item.key.rpartition(".")
                del (OmegaConf.select(config, parent) if parent else config)[leaf]
    return dict(OmegaConf.to_container(config))  # type: ignore[arg-type]


def resolved(content: dict[str, Any]) -> dict[str, Any]:
    """Return `content` with each ``${...}`` replaced by its value."""
    check_expansion(content)
    with _blaming("The configuration"):
        config = OmegaConf.create(content)
        return dict(OmegaConf.to_container(config, resolve=True, throw_on_missing=True))  # type: ignore[arg-type]


@contextmanager
def _blaming(key: str) -> Iterator[None]:
    try:
        yield
    except (
        *(OmegaConfBaseException, ValueError, TypeError),
        *(LookupError, AssertionError, RecursionError),
    ) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{key}: {cause:.300}. Check the key and its value.") from None


def _parse(argument: str) -> Override:
    key, equals, value = argument.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"'{argument}' is no override. Write KEY=VALUE, as in seed=1.")
    nesting = max(accumulate(_NESTING.get(character, 0) for character in value), default=0)
    if key.count(".") + nesting > BY_HAND.depth:
        raise InputError(
            f"'{argument:.60}' is nested more than {BY_HAND.depth} deep, the limit. Simplify it."
        )
    spellings = [argument]
    # The grammar refuses R1233zd(E) and 90°C, which can only be meant as text.
    if not value.startswith(("[", "{", "'", '"', "range(", "choice(")):
        quoted = (types.QuotedString(part, types.Quote.single) for part in value.split(","))
        spellings.append(f"{key}={','.join(part.with_quotes() for part in quoted)}")
    for spelling in spellings:
        try:
            parsed = OverridesParser.create().parse_overrides([spelling])[0]
        except (HydraException, ValueError, ArithmeticError, RecursionError):
            continue
        if parsed.package is not None:
            raise InputError(f"'{argument}' moves a group, which has one place. Leave out the @.")
        return Override(parsed.key_or_group, _values(parsed, argument))
    raise InputError(
        f"Cannot read the override '{argument}'. Write KEY=VALUE or KEY=[A,B], close every "
        "bracket, and put quotes round list items that hold spaces, accents or brackets."
    )


def _values(parsed: types.Override, argument: str) -> tuple[Any, ...]:
    if parsed.is_delete():
        return ()
    if not parsed.is_sweep_override():
        return (parsed.value(),)
    sweep = parsed.value()
    if not isinstance(sweep, types.ChoiceSweep | types.RangeSweep):
        raise InputError(f"'{argument}' has no fixed values. List them, or use range(...).")
    # Hydra's own iterator would build a whole range in order to shuffle it. Order changes no score.
    try:
        every = sweep.range() if isinstance(sweep, types.RangeSweep) else sweep.list
        values = tuple(islice(every, MAX_SWEEP + 1))
    except (HydraException, ValueError, ArithmeticError, TypeError):
        values = ()
    if not 0 < len(values) <= MAX_SWEEP:
        raise InputError(f"'{argument}' must give from 1 to {MAX_SWEEP} values.")
    return tuple(map(_plain, values))


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.text if isinstance(value, types.QuotedString) else value
