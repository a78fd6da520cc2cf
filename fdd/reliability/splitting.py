"""Wide gates as chains of narrow ones, so that no table grows with the number of inputs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from fdd.reliability.model import Chance, Event, Logic, NoisyMax, Rule
from fdd.reliability.tables import MAX_CELLS, cells, too_wide


def narrowed(events: Iterable[Event], most_cells: int, noisy_too: bool = True) -> list[Event]:
    """The events, inputs first, with further steps before each whose table would be larger.

    The steps of a noisy gate are random, and would change which joint state is likeliest.
    """
    sizes: dict[str, int] = {}
    found = []
    for event in events:
        is_wide = cells(event, sizes) > most_cells
        for step in _Chain(event, sizes).steps(noisy_too) if is_wide else [event]:
            sizes[step.name] = len(step.states)
            found.append(step)
    return found


class _Chain:
    def __init__(self, event: Event, sizes: dict[str, int]) -> None:
        self._event, self._sizes, self._count = event, sizes, len(event.states)
        self._steps: list[Event] = []

    def steps(self, noisy_too: bool) -> Iterator[Event]:
        event, rule, links = self._event, self._event.rule, list(self._event.arcs.items())
        if isinstance(rule, NoisyMax) and noisy_too:
            last = self._add(NoisyMax((), (), rule.leak))
            links += zip(rule.inputs, rule.links, strict=True)
        elif isinstance(rule, Logic):
            last = self._logic(rule)
        elif noisy_too:
            last = self._add(rule)
        else:
            yield event
            return
        if noisy_too:
            for name, link in links:
                last = self._add(NoisyMax((last, name), (1.0, link)))
        elif links:
            self._add(Logic("atleast", (last,)))
        *earlier, final = self._steps
        yield from earlier
        yield replace(event, rule=final.rule, arcs={} if noisy_too else event.arcs)

    def _add(self, rule: Rule, count: int = 0) -> str:
        name = f"{self._event.name}\0{len(self._steps) + 1}"
        states = tuple(map(str, range(count or self._count)))
        self._steps.append(replace(self._event, name=name, rule=rule, states=states, arcs={}))
        return name

    def _logic(self, rule: Logic) -> str:
        if len(rule.inputs) <= 2:
            return self._add(rule)
        if rule.kind == "atleast" and 1 < rule.k < len(rule.inputs):
            # At a given level, k inputs are that bad. The gate's state is the number of such levels.
            counters = tuple(self._counter(rule, level) for level in range(1, self._count))
            last = counters[0]
            for level, counter in enumerate(counters[1:], start=1):
                table = np.eye(level + 2)[np.add.outer(np.arange(level + 1), np.arange(2))]
                last = self._add(Chance(table, (last, counter)), level + 2)
            return last
        last = rule.inputs[0]
        for name in rule.inputs[1:]:
            last = self._add(Logic(rule.kind, (last, name), min(rule.k, 2)))
        return last

    def _counter(self, rule: Logic, level: int) -> str:
        """Whether k inputs are at `level` or worse, by a running count that stops at k."""
        if (rule.k + 1) ** 2 * self._count * len(rule.inputs) > 10 * MAX_CELLS:
            raise too_wide(self._event)
        previous: tuple[str, ...] = ()
        for name in rule.inputs:
            so_far = np.arange(rule.k + 1) if previous else 0
            count = np.minimum(np.add.outer(so_far, np.arange(self._sizes[name]) >= level), rule.k)
            table = np.eye(rule.k + 1)[count]
            previous = (self._add(Chance(table, (*previous, name)), rule.k + 1),)
        return self._add(Chance(np.eye(2)[[0] * rule.k + [1]], previous), 2)
