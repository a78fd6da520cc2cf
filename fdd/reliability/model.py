"""What a fault tree is. State 0 of an event is normal; any other is a fault, worse the higher."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.graph import Cycle, inputs_first
from fdd.reliability.wording import abridged, suggestion

# The chance that a cause passes its state on; or, for each of its faulty states, the chance of
# each faulty state of its effect.
Link = float | tuple[tuple[float, ...], ...]
TWO_STATES = ("normal", "failed")
MAX_EVENTS, MAX_STATES = 200_000, 50


@dataclass(frozen=True, eq=False)
class Chance:
    """A basic event. `table` has an axis for each input, if any, and a last for its own states."""

    table: Array
    inputs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Logic:
    """`atleast` takes the k-th worst state of its inputs: OR and MAX have k = 1, AND and MIN k = n.

    `not` and `xor` (an odd number) ask only whether an input is faulty. A constant has no inputs.
    """

    kind: Literal["atleast", "not", "xor", "true", "false"]
    inputs: tuple[str, ...] = ()
    k: int = 1


@dataclass(frozen=True)
class NoisyMax:
    """The worst of what each input passes on, and of a `leak`: a chance for each faulty state."""

    inputs: tuple[str, ...]
    links: tuple[Link, ...]
    leak: tuple[float, ...] = ()


@dataclass(frozen=True)
class Weighted:
    """A ranked node (Fenton, Neil and Caballero 2007), as Jong and Leu use them."""

    kind: Literal["max", "min", "mean"]
    inputs: tuple[str, ...]
    weights: tuple[float, ...]
    variance: float


Rule = Chance | Logic | NoisyMax | Weighted


@dataclass(frozen=True)
class Event:
    """`arcs` are lateral: the event is at least as bad as what each of them passes on.

    A gate without `states` takes them from its inputs. A `hidden` event is a part of a formula.
    `group` names the common-cause group of which it is a member.
    """

    name: str
    rule: Rule
    states: tuple[str, ...] = ()
    arcs: Mapping[str, Link] = field(default_factory=dict)
    label: str = ""
    inspect: str = ""
    place: str = ""
    hidden: bool = False
    group: str = ""

    @property
    def parents(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.rule.inputs, *self.arcs]))

    @property
    def is_basic(self) -> bool:
        return isinstance(self.rule, Chance)

    @property
    def lacks_probability(self) -> bool:
        return isinstance(self.rule, Chance) and math.isnan(self.rule.table.flat[-1])

    @property
    def is_gate(self) -> bool:
        return bool(self.rule.inputs) and not self.is_basic

    @property
    def is_root(self) -> bool:
        """Whether it is a basic event that depends on no other."""
        return self.is_basic and not self.parents

    @property
    def is_logic(self) -> bool:
        """Whether its inputs settle it, with nothing left to chance."""
        return isinstance(self.rule, Logic) and not self.arcs

    def error(self, problem: str) -> InputError:
        place = f"{self.place}: " if self.place else ""
        return InputError(f"{place}Event '{self.name}' {problem}")


class FaultTree:
    """A checked fault tree, as `load_tree` makes it.

    Parameters
    ----------
    events : iterable of Event
        Kept as a dictionary by name, inputs first.
    top : str, optional
        Needed if several gates could be the top event.
    name : str, optional
        The title of reports.
    notes : list of str
        What was assumed while reading it.
    sources : list of Path
        The files that were read.

    Examples
    --------
    >>> from fdd.reliability import load_tree
    >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
    >>> tree
    <FaultTree 'top': 2 basic, 1 gates>
    """

    def __init__(
        self,
        events: Iterable[Event],
        top: str | None = None,
        name: str = "",
        notes: Sequence[str] = (),
        sources: Sequence[Path] = (),
    ) -> None:
        self.events: dict[str, Event] = {}
        for event in _in_order(_by_name(events)):
            self.events[event.name] = self._with_axes(self._with_states(event))
            self._check_shapes(self.events[event.name])
        self.top = self._only_top() if top is None else self.event(top, "the top event").name
        self.name, self.notes, self.sources = name or self.top, list(notes), list(sources)

    def __repr__(self) -> str:
        return f"<FaultTree {self.name!r}: {len(self.basic_events)} basic, {len(self.gates)} gates>"

    @property
    def basic_events(self) -> list[str]:
        """The names of the basic events.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> tree.basic_events
        ['a', 'b']
        """
        return [name for name, event in self.events.items() if event.is_basic]

    @property
    def gates(self) -> list[str]:
        """The names of the gates, inputs first.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> tree.gates
        ['top']
        """
        return [name for name, event in self.events.items() if event.is_gate and not event.hidden]

    @property
    def unquantified(self) -> list[str]:
        """The names of the events under the top event that have no probability.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> tree.unquantified
        []
        """
        return [event.name for event in self.ancestry([self.top]) if event.lacks_probability]

    def event(self, name: str, purpose: str = "this") -> Event:
        """Return the event of a name, or raise `InputError` with the nearest.

        Parameters
        ----------
        name : str
        purpose : str
            What it is wanted for, to complete that message.

        Returns
        -------
        Event

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> tree.event("top").parents
        ('a', 'b')
        """
        if name not in self.events:
            known = [event.name for event in self.events.values() if not event.hidden]
            raise InputError(
                f"There is no event '{name}' for {purpose}. {suggestion(name, known)}"
                f"Choose from: {abridged(known)}"
            )
        return self.events[name]

    def ancestry(self, names: Iterable[str]) -> list[Event]:
        """Return some events and all that they depend on.

        Parameters
        ----------
        names : iterable of str

        Returns
        -------
        list of Event
            Inputs first.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> [event.name for event in tree.ancestry(["top"])]
        ['a', 'b', 'top']
        """
        order = inputs_first(names, lambda name: self.events[name].parents)
        return [self.events[name] for name in order]

    def with_events(self, events: Iterable[Event]) -> "FaultTree":
        """Return a tree with further events.

        Parameters
        ----------
        events : iterable of Event
            Each replaces any event of its name.

        Returns
        -------
        FaultTree

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> tree.with_events([Event("c", two_state_chance(0.5), TWO_STATES)]).basic_events
        ['a', 'b', 'c']
        """
        merged = self.events | {event.name: event for event in events}
        return FaultTree(merged.values(), self.top, self.name, self.notes, self.sources)

    def _with_states(self, event: Event) -> Event:
        rule = event.rule
        states = max((self.events[name].states for name in rule.inputs), key=len, default=())
        if isinstance(rule, Logic) and rule.kind != "atleast":
            states = TWO_STATES
        if isinstance(rule, Logic) and event.states and len(event.states) != len(states):
            raise event.error(f"names {len(event.states)} states, and its gate has {len(states)}.")
        return event if event.states else replace(event, states=states)

    def _with_axes(self, event: Event) -> Event:
        """A table may be given as rows, in which the last input's state varies fastest."""
        if not (isinstance(rule := event.rule, Chance) and rule.inputs):
            return event
        shape = [len(self.events[name].states) for name in rule.inputs]
        if rule.table.size != math.prod(shape) * len(event.states):
            raise event.error(
                f"has a table of {len(rule.table)} rows, and needs {math.prod(shape)}: one for "
                f"each joint state of {abridged(rule.inputs)}."
            )
        return replace(event, rule=replace(rule, table=rule.table.reshape(*shape, -1)))

    def _check_shapes(self, event: Event) -> None:
        rule, faults = event.rule, len(event.states) - 1
        links = list(event.arcs.items())
        if isinstance(rule, NoisyMax):
            links += zip(rule.inputs, rule.links, strict=True)
            if len(rule.leak) not in (0, faults):
                raise event.error(f"needs a leak for each of its {faults} faulty states.")
        for name, link in links:
            rows = len(self.events[name].states) - 1
            if isinstance(link, tuple) and [len(row) for row in link] != [faults] * rows:
                raise event.error(
                    f"needs, for '{name}', one probability or {rows} rows of {faults}: a row for "
                    f"each faulty state of '{name}', with the chance of each of its own."
                )

    def _only_top(self) -> str:
        used = {name for event in self.events.values() for name in event.rule.inputs}
        used |= {name for name, event in self.events.items() if event.group}
        tops = [name for name in self.gates or self.events if name not in used]
        if len(tops) != 1:
            tops = tops or self.gates
            raise InputError(
                f"The top event could be any of {abridged(tops)}. Name it: `top={tops[0]!r}`."
            )
        return tops[0]


def _by_name(events: Iterable[Event]) -> dict[str, Event]:
    found: dict[str, Event] = {}
    for event in events:
        if event.name in found:
            first = found[event.name].place
            raise event.error(f"is defined twice; the first is at {first}. Remove or rename one.")
        found[event.name] = event
    if not 0 < len(found) <= MAX_EVENTS:
        problem = f"over {MAX_EVENTS:,} events, the limit" if found else "no events"
        raise InputError(f"The tree has {problem}. Give it from 1 to {MAX_EVENTS:,}.")
    return found


def _in_order(events: dict[str, Event]) -> list[Event]:
    for event in events.values():
        for name in event.parents:
            if name not in events:
                cure = suggestion(name, events) or "Define it, or give the file that does."
                raise event.error(f"uses '{name}', which is not defined. {cure}".strip())
    try:
        return [events[name] for name in inputs_first(events, lambda name: events[name].parents)]
    except Cycle as cycle:
        path = [name for name in cycle.args[0][:-1] if not events[name].hidden]
        raise events[path[0]].error(
            f"is in a cycle: {abridged([*path, path[0]], ' -> ')}. Remove one of these links."
        ) from None


def logic_gate(kind: str, inputs: Sequence[str], k: int = 0) -> Logic:
    """Return an and, or, min, max, atleast, not or xor gate. An error follows the gate's name."""
    distinct = tuple(dict.fromkeys(inputs))
    if not inputs:
        raise InputError("has a gate with no inputs. List them.")
    if kind in ("and", "min", "or", "max"):
        return Logic("atleast", distinct, len(distinct) if kind in ("and", "min") else 1)
    if kind == "not" and len(inputs) > 1:
        raise InputError(f"has a NOT gate with {len(inputs)} inputs. Give it one.")
    if len(distinct) < len(inputs):
        twice = Counter(inputs).most_common(1)[0][0]
        raise InputError(f"counts '{twice}' twice. List each input once.")
    if kind != "atleast":
        return Logic("not" if kind == "not" else "xor", distinct)
    if not 1 <= k <= len(inputs):
        raise InputError(f"needs {k} of {len(inputs)} inputs. Ask for 1 to {len(inputs)}.")
    return Logic("atleast", distinct, k)


def with_normal(faulty: Sequence[float]) -> Array:
    """Return the chances of the faulty states, preceded by that of the normal one."""
    return np.array([max(1 - sum(faulty), 0.0), *faulty])


def two_state_chance(probability: float) -> Chance:
    """Return the rule of a basic event. A probability of NaN says that none is known."""
    return Chance(np.array([1 - probability, probability]))


def require_probabilities(events: Iterable[Event]) -> None:
    for event in events:
        if event.lacks_probability:
            raise event.error("has no probability. Give it one: without, there are only cut sets.")
