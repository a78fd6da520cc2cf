"""The join with the diagnosers: priors for them, and their verdicts as evidence."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.files.text import read_bytes
from fdd.reliability.model import Event, FaultTree, Logic, logic_gate
from fdd.reliability.wording import abridged

HEALTHY = "healthy"
_KEYS = ("fault_probabilities", "fault_priors")
_VERSIONS = (1, 2)
_SUM_TOLERANCE = 0.02  # Probabilities typed by hand are rounded.
_MAX_BYTES = 10_000_000


def faults_in(name: str) -> list[str]:
    """Return the faults of a class: none for healthy, and two for ``a+b``."""
    return [] if name == HEALTHY else [part.strip() for part in name.split("+")]


@dataclass(frozen=True)
class Diagnosis:
    """A diagnoser's verdict, as evidence for `Analysis`.

    Parameters
    ----------
    probabilities : dict
        Of exclusive classes, summing to 1: "healthy", names of events, and names joined by + for
        faults that come together.
    priors : dict
        The probabilities that the diagnoser started from.

    Examples
    --------
    >>> diagnosis = Diagnosis({"healthy": 0.2, "a": 0.8}, {"healthy": 0.5, "a": 0.5})
    >>> diagnosis.probabilities["a"]
    0.8
    """

    probabilities: Mapping[str, float]
    priors: Mapping[str, float]

    def __post_init__(self) -> None:
        for key, values in zip(_KEYS, (self.probabilities, self.priors), strict=True):
            for name, value in values.items():
                is_number = isinstance(value, int | float | np.floating)
                if isinstance(value, bool) or not (is_number and 0 <= value <= 1 + 1e-9):
                    raise InputError(f"{key} gives '{name}' {value!r:.40}. Give one in [0, 1].")
            if HEALTHY not in values.keys():  # noqa: SIM118 (a Series is welcome too)
                raise InputError(f"{key} has no class '{HEALTHY}'. Add it.")
        if not math.isclose(
            total := sum(dict(self.probabilities).values()), 1, abs_tol=_SUM_TOLERANCE
        ):
            raise InputError(
                f"{_KEYS[0]} sum to {total:g}. The classes exclude each other: make them sum to 1."
            )

    @classmethod
    def read(cls, path: str | Path) -> "Diagnosis":
        """Return the diagnosis that ``orcfdd diagnose`` wrote for a plant.

        Parameters
        ----------
        path : str or Path
            Its diagnosis.json, of up to 10 MB.

        Returns
        -------
        Diagnosis

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> text = '{"fault_probabilities": {"healthy": 1}, "fault_priors": {"healthy": 1}}'
        >>> with TemporaryDirectory() as folder:
        ...     _ = Path(folder, "diagnosis.json").write_text(text)
        ...     Diagnosis.read(Path(folder, "diagnosis.json")).priors
        {'healthy': 1}
        """
        text = read_bytes(Path(path), _MAX_BYTES)
        try:
            content = json.loads(text)
        except RecursionError:
            raise InputError(
                f"{path} is nested too deeply for a diagnosis. Check the path."
            ) from None
        except ValueError as error:
            raise InputError(f"{path} is not valid JSON: {error}. Write it again.") from None
        if isinstance(content, dict) and content.get("format_version", 1) not in _VERSIONS:
            raise InputError(
                f"{path} is of a later format_version than {_VERSIONS[-1]}. Upgrade orcfdd."
            )
        if not (isinstance(content, dict) and all(isinstance(content.get(k), dict) for k in _KEYS)):
            raise InputError(
                f"{path} lacks {' or '.join(_KEYS)}. A diagnosis with a plant holds both, if it "
                "finds a faulty period."
            )
        try:
            return cls(*(content[key] for key in _KEYS))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def classes_in(self, tree: FaultTree) -> list[str]:
        """Return the classes whose faults are all events of a tree.

        Parameters
        ----------
        tree : FaultTree

        Returns
        -------
        list of str

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> diagnosis = Diagnosis({"healthy": 0.2, "a": 0.8}, {"healthy": 0.5, "a": 0.5})
        >>> diagnosis.classes_in(tree)
        ['healthy', 'a']
        """
        known = [
            name
            for name in dict(self.probabilities)
            if all(fault in tree.events for fault in faults_in(name))
        ]
        if known == [HEALTHY]:
            raise InputError(
                f"No event has the name of a class of the diagnosis: "
                f"{abridged(list(dict(self.probabilities)))}. Name the tree's events after them."
            )
        return known

    def ratios(self, tree: FaultTree) -> dict[str, float]:
        """Return the likelihood of each class that a tree knows.

        Parameters
        ----------
        tree : FaultTree

        Returns
        -------
        dict
            Each class's probability over its prior.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> diagnosis = Diagnosis({"healthy": 0.2, "a": 0.8}, {"healthy": 0.5, "a": 0.5})
        >>> diagnosis.ratios(tree)
        {'healthy': 0.4, 'a': 1.6}
        """
        ratios = {}
        for name in self.classes_in(tree):
            probability, prior = self.probabilities[name], self.priors.get(name)
            if prior is None or (probability and not prior):
                raise InputError(f"The diagnosis gives '{name}' no prior above 0. Add one.")
            if prior:
                ratios[name] = probability / max(prior, 1e-300)
        return ratios


def class_events(tree: FaultTree, ratios: Mapping[str, float]) -> tuple[list[Event], list[str]]:
    """Return hidden events, and the names of those for the classes, of which just one is true.

    A diagnoser names one class. Where more faults are present than any class holds, it is taken
    to see the fullest class that is present, and of those the one that fits the readings best.
    """
    events: list[Event] = []

    def add(rule: Logic) -> str:
        events.append(Event(f"\0diagnosis {len(events)}", rule, hidden=True))
        return events[-1].name

    unexplained, seen = add(Logic("true")), {}
    for name in sorted(ratios, key=lambda name: (-len(faults_in(name)), -ratios[name])):
        # XOR of one input is that input with two states.
        present = [add(Logic("xor", (fault,))) for fault in faults_in(name)]
        seen[name] = add(logic_gate("and", [unexplained, *present]))
        unexplained = add(logic_gate("and", [unexplained, add(Logic("not", (seen[name],)))]))
    return events, [seen[name] for name in ratios]


def class_likelihoods(ratios: Array, tree_priors: Array, unmatched: float) -> Array:
    """Return the classes' likelihoods. The `unmatched` share leaves the tree's priors alone."""
    expected = ratios @ tree_priors
    if expected == 0:
        return ratios if ratios.any() and not unmatched else np.ones_like(ratios)
    scaled = (1 - unmatched) * ratios + unmatched * expected
    return scaled / scaled.max()
