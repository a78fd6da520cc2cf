"""Boolean formulas over independent variables. A literal is a node's number, negative for NOT."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from fdd.reliability.graph import inputs_first

TRUE, FALSE = 1, -1


class Gate(NamedTuple):
    kind: Literal["and", "atleast", "xor"]
    inputs: tuple[int, ...]
    k: int = 0


class Circuit:
    """Equal gates are one node, and constants vanish as gates are made. OR is a negated AND."""

    def __init__(self) -> None:
        self.gates: dict[int, Gate] = {}
        # Of being false and of being true. Both are kept, as 1 − p would lose a small one.
        self.weights: dict[int, tuple[float, float]] = {}
        self._numbers: dict[Gate, int] = {}

    def variable(self, false: float, true: float) -> int:
        number = self._next()
        self.weights[number] = (false, true)
        return number

    def weights_of(self, literal: int) -> tuple[float, float]:
        false, true = (0.0, 1.0) if abs(literal) == TRUE else self.weights[abs(literal)]
        return (false, true) if literal > 0 else (true, false)

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = dict.fromkeys(literal for literal in literals if literal != TRUE)
        if FALSE in inputs or any(-literal in inputs for literal in inputs):
            return FALSE
        return self._add(Gate("and", tuple(inputs))) if len(inputs) > 1 else next(iter(inputs), 1)

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def at_least(self, k: int, literals: Iterable[int]) -> int:
        given = list(literals)
        inputs, k = tuple(x for x in given if abs(x) != TRUE), k - given.count(TRUE)
        if k <= 0 or k > len(inputs):
            return TRUE if k <= 0 else FALSE
        if k in (1, len(inputs)):
            return self.any_of(inputs) if k == 1 else self.all_of(inputs)
        return self._add(Gate("atleast", inputs, k))

    def odd(self, literals: Iterable[int]) -> int:
        given = list(literals)
        inputs, sign = tuple(x for x in given if abs(x) != TRUE), (-1) ** given.count(TRUE)
        return sign * (self._add(Gate("xor", inputs)) if inputs[1:] else (*inputs, FALSE)[0])

    def below(self, node: int) -> list[int]:
        return [abs(literal) for literal in self.gates[node].inputs] if node in self.gates else []

    def needed(self, root: int) -> list[int]:
        return inputs_first([abs(root)], self.below)

    def like(self, gate: Gate, inputs: Iterable[int]) -> int:
        """A gate of the same kind, on other inputs."""
        if gate.kind == "atleast":
            return self.at_least(gate.k, inputs)
        return self.all_of(inputs) if gate.kind == "and" else self.odd(inputs)

    def flattened(self, root: int) -> int:
        """An equal formula, in which an AND that only one other AND uses is merged into it."""
        order = self.needed(root)
        users = Counter(node for gate in order for node in self.below(gate))
        ands = {node for node in order if node in self.gates and self.gates[node].kind == "and"}
        merged = {
            x for node in ands for x in self.gates[node].inputs if x in ands and users[x] == 1
        }
        new: dict[int, int] = {}
        for node in order:
            if node in self.gates and node not in merged:
                inputs, waiting = [], list(reversed(self.gates[node].inputs))
                while waiting:
                    if (literal := waiting.pop()) in merged:
                        waiting += reversed(self.gates[literal].inputs)
                    else:
                        inputs.append(renamed(literal, new))
                new[node] = self.like(self.gates[node], inputs)
        return renamed(root, new)

    def grouped(self, root: int) -> int:
        """A formula of equal probability: variables that only ever appear together become one."""
        order = self.needed(root)
        uses = defaultdict(list)
        for node in filter(self.gates.__contains__, order):
            for literal in self.gates[node].inputs:
                uses[literal].append(node)
        groups = defaultdict(list)
        for literal, users in uses.items():
            alone = abs(literal) in self.weights and -literal not in uses
            if alone and all(self.gates[user].kind == "and" for user in users):
                groups[tuple(users)].append(literal)
        new: dict[int, int] = {}
        for first, *others in groups.values():
            if others:
                false, true = self.weights_of(first)
                for no, yes in map(self.weights_of, others):
                    false, true = false + true * no, true * yes
                joined = [self.variable(false, true), *[TRUE] * len(others)]
                for literal, stand_in in zip([first, *others], joined, strict=True):
                    new[abs(literal)] = stand_in if literal > 0 else -stand_in
        for node in filter(self.gates.__contains__, order):
            gate = self.gates[node]
            new[node] = self.like(gate, (renamed(literal, new) for literal in gate.inputs))
        return renamed(root, new)

    def modules(self, root: int) -> set[int]:
        """The gates that share nothing below them with the rest (Dutuit and Rauzy 1996)."""
        first, last, left = {}, {}, {}
        stack, date = [abs(root)], 0
        while stack:
            node, date = stack.pop(), date + 1
            if node < 0:
                left[-node] = date
                continue
            last[node] = date
            if node not in first:
                first[node] = date
                stack += [-node, *self.below(node)]
        found, earliest, latest = set(), dict(first), dict(last)
        for node in filter(self.gates.__contains__, left):
            start = min(earliest[other] for other in self.below(node))
            end = max(latest[other] for other in self.below(node))
            if first[node] < start and end < left[node]:
                found.add(node)
            earliest[node], latest[node] = min(start, first[node]), max(end, last[node])
        return found

    def _next(self) -> int:
        return 2 + len(self.gates) + len(self.weights)

    def _add(self, gate: Gate) -> int:
        key = gate._replace(inputs=tuple(sorted(gate.inputs)))
        if key not in self._numbers:
            self._numbers[key] = number = self._next()
            self.gates[number] = gate
        return self._numbers[key]


def renamed(literal: int, new: dict[int, int]) -> int:
    return new.get(literal, literal) if literal > 0 else -new.get(-literal, -literal)
