"""From a circuit to its binary decision diagram, and to its probability."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from fdd.columns import Array
from fdd.reliability.diagram import kernels
from fdd.reliability.diagram.circuit import TRUE, Circuit, Gate
from fdd.reliability.diagram.kernels import AND, OR, XOR, Ints
from fdd.reliability.diagram.ordering import candidate_orders
from fdd.reliability.diagram.store import Store, Work
from fdd.reliability.graph import inputs_first
from fdd.reliability.limits import Budget, Limits


@dataclass(frozen=True)
class Diagram:
    """The last of `nodes` is the function. `order` holds each level's variable in the circuit."""

    nodes: Ints
    order: list[int]

    def weights(self, circuit: Circuit) -> Array:
        return np.array([circuit.weights[variable] for variable in self.order]).reshape(-1, 2)

    def values(self, weights: Array, outcome: bool = True, best_only: bool = False) -> Array:
        """For each node, the probability of `outcome`, or the logarithm of its best path's."""
        values = np.empty(len(self.nodes) + 1)
        values[:2] = (not outcome, outcome)
        if best_only:
            with np.errstate(divide="ignore"):
                weights, values[:2] = np.log(weights), np.log(values[:2])
        kernels.evaluate(self.nodes, weights, values, best_only)
        return values[:-1]

    def conditionals(self, weights: Array) -> Array:
        """For each level: the probability with it false, with it true, and their difference."""
        values, levels = self.values(weights), len(self.order)
        reach, found = np.zeros(len(self.nodes)), np.zeros((2 * levels, 4))
        reach[-1] = 1
        kernels.condition(self.nodes, weights, values, reach, found)
        found[levels : levels + self.nodes[-1, kernels.LEVEL], 3] = values[-1]
        found[:, :2] += found[:, 3:]
        return found[levels:, :3]

    def minimal_sets(self, max_order: int | None, budget: Budget) -> "Diagram":
        """A zero-suppressed diagram: a set's members are the high branches on a path to true."""
        if len(self.nodes) <= 2:
            return self
        store = Store(len(self.order))
        work = store.minimal_sets(self.nodes, max_order and min(max_order, len(self.order)))
        while store.bytes_wanted + 2 * self.nodes.nbytes < budget.bytes:
            budget.check_time()
            try:
                next(work)
            except StopIteration as finished:
                return Diagram(store.extract(finished.value), self.order)
        raise budget.out_of_memory()


class _Construction:
    """The building of one diagram in one order of its variables."""

    def __init__(self, circuit: Circuit, gates: Sequence[int], order: list[int], root: int) -> None:
        self._circuit, self._gates, self._order = circuit, gates, order
        self._levels = {variable: level for level, variable in enumerate(order)}
        self._functions: dict[int, int] = {}
        self.store, self._steps_done, self._work = Store(len(order)), 0, self._build(root)
        # The inputs that were combined by the end of each turn.
        self.progress = [0]

    def take_turn(self) -> Diagram | None:
        try:
            next(self._work)
        except StopIteration as finished:
            return finished.value
        self.progress.append(self._steps_done)
        return None

    def drop(self) -> None:
        """The paused work refers to this object, so its memory would not be freed at once."""
        self._work.close()

    def _build(self, root: int) -> Work[Diagram]:
        """The gates are literals: a negation is carried down to the variables at no cost."""
        users = Counter(x for gate in self._gates for x in _signed_inputs(self._circuit, gate))
        for literal in self._gates:
            inputs = _signed_inputs(self._circuit, literal)
            gate = self._circuit.gates[abs(literal)]
            self._functions[literal] = yield from self._gate(gate, literal < 0, inputs)
            for used in inputs:
                users[used] -= 1
                if not users[used]:
                    self._functions.pop(used, None)
            if self.store.is_worth_sweeping():
                kept = self.store.keep(list(self._functions.values()))
                self._functions = dict(zip(self._functions, kept, strict=True))
        return Diagram(self.store.extract(self._function(root)), self._order)

    def _function(self, literal: int) -> int:
        if abs(literal) == TRUE:
            return int(literal == TRUE)
        if abs(literal) in self._levels:
            return self.store.variable(self._levels[abs(literal)], literal < 0)
        return self._functions[literal]

    def _gate(self, gate: Gate, negated: bool, inputs: Sequence[int]) -> Work[int]:
        store = self.store
        # From the bottom level up, so that each step only adds nodes above those it has.
        functions = sorted(map(self._function, inputs), key=store.level, reverse=True)
        if gate.kind == "atleast":
            k = len(inputs) - gate.k + 1 if negated else gate.k
            reached = [1] + [0] * k
            for seen, function in enumerate(functions, start=1):
                for j in range(min(k, seen), max(k - len(inputs) + seen, 1) - 1, -1):
                    both = yield from store.combine(AND, function, reached[j - 1])
                    reached[j] = yield from store.combine(OR, both, reached[j])
                self._steps_done += 1
            return reached[k]
        op = XOR if gate.kind == "xor" else OR if negated else AND
        result = int(negated if op == XOR else not negated)
        for function in functions:
            result = yield from store.combine(op, result, function)
            self._steps_done += 1
        return result


def _signed_inputs(circuit: Circuit, literal: int) -> Sequence[int]:
    gate = circuit.gates[abs(literal)]
    return gate.inputs if literal > 0 or gate.kind == "xor" else [-x for x in gate.inputs]


def build(circuit: Circuit, root: int, budget: Budget, solved: Container[int] = ()) -> Diagram:
    """Several orders take turns, and the first to finish wins. `solved` gates are variables."""

    def is_gate(literal: int) -> bool:
        return abs(literal) in circuit.gates and abs(literal) not in solved

    tops = [root] if is_gate(root) else []
    gates = inputs_first(tops, lambda gate: filter(is_gate, _signed_inputs(circuit, gate)))
    graph = {abs(gate): circuit.below(abs(gate)) for gate in gates}
    orders = ([x for x in order if x != TRUE] for order in candidate_orders(graph, abs(root)))
    running: list[_Construction] = []
    try:
        waiting = (_Construction(circuit, gates, x, root) for x in _distinct(orders))
        return _race(waiting, running, budget)
    finally:
        for construction in running:
            construction.drop()


def _distinct(orders: Iterable[list[int]]) -> Iterator[list[int]]:
    seen = []
    for order in orders:
        if order not in seen:
            seen.append(order)
            yield order


def _race(
    waiting: Iterator[_Construction], running: list[_Construction], budget: Budget
) -> Diagram:
    """Return the first diagram that a portfolio of variable orders finishes.

    One more joins in each round. The one furthest on after equal work gets half of the turns,
    and the one furthest behind leaves when memory runs short.
    """
    while True:
        running += islice(waiting, 1)
        if not running:
            raise budget.out_of_memory()
        turns = min(len(construction.progress) for construction in running)
        running.sort(key=lambda construction: construction.progress[turns - 1], reverse=True)
        for construction in running + running[:1] * max(len(running) - 2, 0):
            budget.check_time()
            if sum(other.store.bytes_wanted for other in running) > budget.bytes:
                running.pop().drop()
                break
            if diagram := construction.take_turn():
                return diagram


@cache
def warm_up() -> None:
    """Compile the kernels, or load them."""
    circuit = Circuit()
    both = circuit.all_of([circuit.variable(0.5, 0.5), circuit.variable(0.5, 0.5)])
    diagram = build(circuit, both, Budget(Limits(seconds=1e6)))
    diagram.conditionals(diagram.weights(circuit))


def probability(circuit: Circuit, root: int, budget: Budget) -> float:
    """Each independent module gets a diagram of its own, and then stands as one variable."""
    root = circuit.grouped(circuit.flattened(root))
    modules, weights = circuit.modules(root), dict(circuit.weights)
    solved: set[int] = set()
    for module in filter(modules.__contains__, circuit.needed(root)):
        diagram = build(circuit, module, budget, solved)
        table = np.array([weights[variable] for variable in diagram.order])
        weights[module] = diagram.values(table, False)[-1], diagram.values(table, True)[-1]
        solved.add(module)
    return float(weights[abs(root)][root > 0] if solved else circuit.weights_of(root)[1])
