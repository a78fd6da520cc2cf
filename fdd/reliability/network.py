"""Exact inference by pyAgrum's junction tree."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyagrum as gum

from fdd.columns import Array
from fdd.reliability.engine import Likelihoods, Swing
from fdd.reliability.likeliest import likeliest_states
from fdd.reliability.limits import Budget, TooLarge
from fdd.reliability.model import Chance, Event
from fdd.reliability.splitting import narrowed
from fdd.reliability.tables import MAX_CELLS, cells, table_of, too_wide

# pyAgrum's triangulation takes memory as the square of the nodes, and cannot be interrupted.
_WIDEST_GATE, _MOST_NODES, _HOPELESS_WIDTH = 32, 4000, 50
# A clique's table, and the copies that messages make of it.
_BYTES_PER_CELL = 8 * 6


def bayes_net(events: Sequence[Event], names: Sequence[str], title: str = "tree") -> Any:
    """A node for each event, numbered as they are. Their states' names are used as they stand."""
    net, sizes = gum.BayesNet(title), {event.name: len(event.states) for event in events}
    numbers = {event.name: number for number, event in enumerate(events)}
    for number, (event, name) in enumerate(zip(events, names, strict=True)):
        table = table_of(event, sizes)
        net.add(gum.LabelizedVariable(name, "", list(event.states)), number)
        # pyAgrum's first parent varies fastest, and NumPy's last axis.
        for parent in reversed(event.parents):
            net.addArc(numbers[parent], number)
        net.cpt(number).fillWith(table.ravel().tolist())
    return net


def _is_hopeless(events: Sequence[Event]) -> bool:
    """Whether a rough triangulation, by fewest neighbours first, meets a huge clique."""
    near: dict[str, set[str]] = {event.name: set() for event in events}
    for event in events:
        for name in (family := {event.name, *event.parents}):
            near[name] |= family
    waiting = sorted((len(others), name) for name, others in near.items())
    while waiting:
        size, name = heapq.heappop(waiting)
        if size != len(near.get(name, ())):
            continue
        if size > _HOPELESS_WIDTH:
            return True
        for other in (clique := near.pop(name) - {name}):
            near[other] = (near[other] | clique) - {name}
            heapq.heappush(waiting, (len(near[other]), other))
    return False


class Network:
    """`events` come inputs first. It is refused at once if its tables would not fit the budget."""

    name = "network"

    def __init__(self, events: Sequence[Event], budget: Budget, split_noisy: bool = True) -> None:
        self._events = {event.name: event for event in events}
        self._steps = steps = narrowed(events, _WIDEST_GATE, split_noisy)
        sizes = {step.name: len(step.states) for step in steps}
        for step in steps:
            if cells(step, sizes) > MAX_CELLS:
                raise too_wide(step)
        if len(steps) > _MOST_NODES:
            raise TooLarge(
                f"As a network the tree has {len(steps):,} nodes, over the limit of "
                f"{_MOST_NODES:,}. Use `engine='diagram'`, or analyse a part of it with `top`."
            )
        own_cells = sum(cells(step, sizes) for step in steps)
        if _BYTES_PER_CELL * own_cells > budget.bytes or _is_hopeless(steps):
            raise budget.out_of_memory()
        self._numbers = {step.name: number for number, step in enumerate(steps)}
        plain = [replace(step, states=tuple(map(str, range(sizes[step.name])))) for step in steps]
        self._net = bayes_net(plain, [f"n{number}" for number in range(len(steps))])
        counts, joins = list(sizes.values()), gum.JunctionTreeGenerator().junctionTree(self._net)
        total = sum(math.prod(counts[n] for n in joins.clique(node)) for node in joins.nodes())
        if _BYTES_PER_CELL * total > budget.bytes:
            raise budget.out_of_memory()

    def _inference(self, evidence: Likelihoods) -> Any:
        inference = gum.LazyPropagation(self._net)
        inference.setNumberOfThreads(1)
        for name, likelihood in evidence.items():
            inference.addEvidence(self._numbers[name], (likelihood / likelihood.max()).tolist())
        return inference

    def weight(self, evidence: Likelihoods, budget: Budget) -> float:
        # pyAgrum takes a likelihood with one state above 0 as hard evidence, and drops its size.
        size = math.prod(likelihood.max() for likelihood in evidence.values())
        try:
            return float(size * self._inference(evidence).evidenceProbability())
        except gum.IncompatibleEvidence:
            return 0.0

    def posteriors(
        self, names: Sequence[str], evidence: Likelihoods, budget: Budget
    ) -> dict[str, Array]:
        inference, found = self._inference(evidence), {}
        for name in names:
            budget.check_time()
            found[name] = np.array(inference.posterior(self._numbers[name]).tolist())
        return found

    def swings(self, top: str, names: Sequence[str], budget: Budget) -> dict[str, Swing]:
        """By Bayes' rule, from every event's posterior given that the top event has happened."""
        priors = self.posteriors([top, *names], {}, budget)
        chance, found = priors[top][1:].sum(), {}
        failed = {top: np.minimum(np.arange(len(priors[top])), 1.0)}
        posteriors = self.posteriors(names, failed, budget) if chance else priors
        for name in names:
            prior, posterior = (np.add.reduceat(p[name], [0, 1]) for p in (priors, posteriors))
            given = np.divide(chance * posterior, prior, out=np.full(2, np.nan), where=prior > 0)
            if self._events[name].is_root and not prior.all():
                given = self._if_uncertain(top, name, budget)
            normal, faulty = np.minimum(given, 1).tolist()
            # What is left of a difference that should be zero is rounding.
            change = 0.0 if math.isclose(faulty, normal, rel_tol=1e-14) else faulty - normal
            found[name] = Swing(prior[1], normal, faulty, change)
        return found

    def _if_uncertain(self, top: str, name: str, budget: Budget) -> Array:
        """Evidence cannot move a root whose fault is certain or impossible, so its table is set."""
        rule, table = self._events[name].rule, self._net.cpt(self._numbers[name])
        assert isinstance(rule, Chance)
        certain, found = np.eye(len(rule.table)), []
        try:
            for prior in (certain[0], rule.table if rule.table[1:].any() else certain[1]):
                table.fillWith(prior.tolist())
                found.append(self.posteriors([top], {}, budget)[top][1:].sum())
        finally:
            table.fillWith(rule.table.tolist())
        return np.array(found)

    def likeliest(self, evidence: Likelihoods, budget: Budget) -> dict[str, int]:
        whole = Network(list(self._events.values()), budget, split_noisy=False)
        steps, generator = whole._steps, gum.JunctionTreeGenerator()
        order = [steps[number].name for number in generator.eliminationOrder(whole._net)]
        states = likeliest_states(steps, evidence, order)
        return {name: states[name] for name, event in self._events.items() if not event.is_logic}
