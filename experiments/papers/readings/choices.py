"""What a paper's text leaves open, and the readings that follow from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from experiments.wording import listed
from orcsim.errors import InputError, unknown_name


@dataclass(frozen=True)
class Choice:
    """One thing that the text leaves open, and the key ``paper.readings.KEY`` that settles it.

    `options` says what each value means, the most literal first; `argument` says why that is.
    `leaks` holds the values that let the test rows shape a score, each with its honest stand-in.
    """

    key: str
    source: str
    options: Mapping[str, str]
    argument: str
    leaks: Mapping[str, str] = field(default_factory=dict)

    @property
    def most_literal(self) -> str:
        return next(iter(self.options))


@dataclass(frozen=True)
class Reading:
    """One value for each choice, as (key, value) pairs."""

    pairs: tuple[tuple[str, str], ...]

    def __getitem__(self, key: str) -> str:
        return dict(self.pairs)[key]

    def __str__(self) -> str:
        return " ".join(f"{key}={value}" for key, value in self.pairs)

    def changed(self, **values: str) -> "Reading":
        return Reading(tuple((key, values.get(key, value)) for key, value in self.pairs))

    def departures(self, other: "Reading") -> dict[str, str]:
        """Return this reading's values where they are not the other's."""
        return {key: value for key, value in self.pairs if value != other[key]}


def combinations(choices: Sequence[Choice], given: Mapping[str, Sequence[str]]) -> list[Reading]:
    """Return every combination of the given values. The first, of the first values, is primary."""
    known = {choice.key: choice for choice in choices}
    for key, values in given.items():
        if key not in known:
            raise unknown_name("key of paper.readings", key, known)
        for value in values:
            if value not in known[key].options:
                raise unknown_name(f"value of paper.readings.{key}", value, known[key].options)
    if missing := [key for key in known if key not in given]:
        raise InputError(f"paper.readings lacks {listed(missing)}. Give each key a value.")
    pairs_by_key = [[(key, value) for value in given[key]] for key in known]
    return [Reading(pairs) for pairs in product(*pairs_by_key)]


def without_leaks(reading: Reading, choices: Sequence[Choice]) -> Reading:
    """Return the nearest reading in which the test rows shape no score."""
    return reading.changed(
        **{c.key: c.leaks[reading[c.key]] for c in choices if reading[c.key] in c.leaks}
    )


def grouped(readings: Iterable[Reading], *keys: str) -> list[list[Reading]]:
    """Return the readings in groups that agree on these keys, and so can share their work."""
    groups: dict[tuple[str, ...], list[Reading]] = {}
    for reading in readings:
        groups.setdefault(tuple(reading[key] for key in keys), []).append(reading)
    return list(groups.values())


# The figures of some readings on one seed, or on one case of it.
Figures = Mapping[Reading, Mapping[str, float]]
# Takes readings and seeds, and yields their figures.
Measure = Callable[[Sequence[Reading], Sequence[int]], Iterable[Figures]]
