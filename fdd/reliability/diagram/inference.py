"""Questions about a tree, answered by decision diagrams."""

from collections.abc import Sequence

import numpy as np

from fdd.columns import Array
from fdd.reliability.diagram.building import build, probability
from fdd.reliability.diagram.encoding import Encoding
from fdd.reliability.diagram.kernels import HIGH, LEVEL, LOW
from fdd.reliability.engine import Likelihoods, Swing
from fdd.reliability.limits import Budget
from fdd.reliability.model import Event


def _observed(encoding: Encoding, evidence: Likelihoods) -> int:
    return encoding.circuit.all_of(encoding.observed(*item) for item in evidence.items())


class Diagrams:
    """`events` come inputs first. All the two-state roots share a diagram; others get their own."""

    name = "diagram"

    def __init__(self, events: Sequence[Event]) -> None:
        self._events = {event.name: event for event in events}
        self._encoding = Encoding(events)
        self._circuit = self._encoding.circuit
        self._known: dict[int, float] = {}

    def _chance(self, budget: Budget, *literals: int) -> float:
        literal = self._circuit.all_of(literals)
        if literal not in self._known:
            self._known[literal] = probability(self._circuit, literal, budget)
        return self._known[literal]

    def _conditionals(self, root: int, names: Sequence[str], budget: Budget) -> dict[str, Array]:
        """For these roots: the chance of `root` if it is normal, if faulty, and the difference."""
        if not names:
            return {}
        diagram = build(self._circuit, self._circuit.flattened(root), budget)
        weights = diagram.weights(self._circuit)
        found = dict(zip(diagram.order, diagram.conditionals(weights), strict=True))
        unmoved = diagram.values(weights)[-1] * np.array([1, 1, 0])
        return {name: found.get(self._encoding.at_least(name, 1), unmoved) for name in names}

    def weight(self, evidence: Likelihoods, budget: Budget) -> float:
        return self._chance(budget, _observed(self._encoding, evidence))

    def posteriors(
        self, names: Sequence[str], evidence: Likelihoods, budget: Budget
    ) -> dict[str, Array]:
        encoding, found = self._encoding, {}
        seen = _observed(encoding, evidence)
        simple = [n for n in names if self._events[n].is_root and len(encoding.levels[n]) == 1]
        conditionals = self._conditionals(seen, simple, budget)
        for name in names:
            if name in conditionals:
                joint = conditionals[name][:2] * self._circuit.weights[encoding.at_least(name, 1)]
            else:
                states = range(len(self._events[name].states))
                joint = np.array(
                    [self._chance(budget, seen, encoding.exactly(name, s)) for s in states]
                )
            found[name] = joint / joint.sum()
        return found

    def swings(self, top: str, names: Sequence[str], budget: Budget) -> dict[str, Swing]:
        failed, found = self._encoding.at_least(top, 1), {}
        roots = [name for name in names if self._events[name].is_root]
        conditionals = self._conditionals(failed, roots, budget)
        for name in names:
            faulty = self._encoding.at_least(name, 1)
            if name in conditionals:
                found[name] = Swing(self._circuit.weights[faulty][1], *conditionals[name])
                continue
            no, yes = (
                self._chance(budget, failed, x) / (self._chance(budget, x) or np.nan)
                for x in (-faulty, faulty)
            )
            found[name] = Swing(self._chance(budget, faulty), no, yes, yes - no)
        return found

    def likeliest(self, evidence: Likelihoods, budget: Budget) -> dict[str, int]:
        events = list(self._events.values())
        if not all(event.is_root or event.is_logic for event in events):
            from fdd.reliability.network import Network

            return Network(events, budget).likeliest(evidence, budget)
        encoding = Encoding(events, np.maximum)
        circuit = encoding.circuit
        diagram = build(circuit, circuit.flattened(_observed(encoding, evidence)), budget)
        weights, node = diagram.weights(circuit), len(diagram.nodes) - 1
        best = diagram.values(weights, best_only=True)
        chosen = {variable: true > false for variable, (false, true) in circuit.weights.items()}
        while node > 1:
            level, children = diagram.nodes[node, LEVEL], diagram.nodes[node, [LOW, HIGH]]
            with np.errstate(divide="ignore"):
                branch = int(np.argmax(np.log(weights[level]) + best[children]))
            chosen[diagram.order[level]], node = bool(branch), children[branch]

        def state(name: str) -> int:
            levels = encoding.levels[name]
            return sum(all(chosen[v] for v in circuit.needed(x) if v in chosen) for x in levels)

        return {event.name: state(event.name) for event in events if event.is_root}
