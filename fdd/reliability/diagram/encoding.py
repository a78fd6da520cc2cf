"""A tree of any states and gates as Boolean formulas: one for each "at least this bad"."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fdd.columns import Array
from fdd.reliability.diagram.circuit import FALSE, TRUE, Circuit
from fdd.reliability.model import Event, Logic, NoisyMax, with_normal
from fdd.reliability.tables import link_table, table_of, too_wide

_MAX_TABLE_CELLS = 20_000


class Encoding:
    """`levels[name][s - 1]` is the literal that says that an event's state is s or worse.

    With `join` as `np.maximum`, a variable's weights are those for finding the likeliest state:
    the larger is 1, so a variable that does not matter costs nothing.
    """

    def __init__(self, events: Iterable[Event], join: np.ufunc = np.add) -> None:
        self.circuit, self._join = Circuit(), join
        self.levels: dict[str, list[int]] = {}
        self._sizes: dict[str, int] = {}
        for event in events:
            self._sizes[event.name] = count = len(event.states)
            causes, links = [self._own(event)], list(event.arcs.items())
            if isinstance(event.rule, NoisyMax):
                links += zip(event.rule.inputs, event.rule.links, strict=True)
            for name, link in links:
                causes.append(self._table([name], link_table(link, self._sizes[name], count)))
            self.levels[event.name] = list(map(self.circuit.any_of, zip(*causes, strict=True)))

    def at_least(self, name: str, state: int) -> int:
        levels = self.levels[name]
        return TRUE if state == 0 else levels[state - 1] if state <= len(levels) else FALSE

    def exactly(self, name: str, state: int) -> int:
        return self.circuit.all_of([self.at_least(name, state), -self.at_least(name, state + 1)])

    def observed(self, name: str, likelihood: Array) -> int:
        """A literal that is true with the probability `likelihood` in each state of an event."""
        clauses = []
        for state, chance in enumerate(likelihood):
            clauses.append(self.circuit.any_of([-self.exactly(name, state), self._coin(chance)]))
        return self.circuit.all_of(clauses)

    def _coin(self, chance: float) -> int:
        if chance in (0, 1):
            return TRUE if chance else FALSE
        return self.circuit.variable(1 - chance if self._join is np.add else 1.0, chance)

    def _own(self, event: Event) -> list[int]:
        rule, circuit, faults = event.rule, self.circuit, range(1, len(event.states))
        if isinstance(rule, NoisyMax):
            return self._draw(with_normal(rule.leak or [0.0] * len(faults)))
        if not isinstance(rule, Logic):
            if math.prod(self._sizes[x] for x in rule.inputs) * len(faults) > _MAX_TABLE_CELLS:
                raise too_wide(event)
            table = table_of(Event(event.name, rule, event.states), self._sizes)
            return self._table(rule.inputs, table) if rule.inputs else self._draw(table, True)
        if rule.kind == "atleast":
            return [
                circuit.at_least(rule.k, (self.at_least(name, state) for name in rule.inputs))
                for state in faults
            ]
        odd = circuit.odd(self.at_least(name, 1) for name in rule.inputs)
        return [-odd if rule.kind in ("not", "true") else odd]

    def _table(self, parents: Sequence[str], table: Array) -> list[int]:
        """Each row is drawn on its own, and the parents pick one."""
        rows = []
        for states in np.ndindex(table.shape[:-1]):
            picked = self.circuit.all_of(map(self.exactly, parents, states))
            rows.append([self.circuit.all_of([picked, x]) for x in self._draw(table[states])])
        return list(map(self.circuit.any_of, zip(*rows, strict=True)))

    def _draw(self, chances: Array, is_root: bool = False) -> list[int]:
        """A variable for each step to a worse state. A root's are kept even if they are certain."""
        rest = self._join.accumulate(chances[::-1])[::-1].tolist()
        levels = [TRUE]
        for here, whole, worse in zip(chances.tolist(), rest, rest[1:], strict=False):
            false, true = (here / whole, worse / whole) if whole else (1.0, 0.0)
            if is_root or (false and true):
                step = self.circuit.variable(false, true)
            else:
                step = TRUE if true else FALSE
            levels.append(self.circuit.all_of([levels[-1], step]))
        return levels[1:]
