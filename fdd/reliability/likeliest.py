"""The likeliest joint state of a network, by max-product variable elimination.

pyAgrum has this search, but in version 3.3 it fails with "Empty tensor" on ordinary fault trees.
"""

from collections.abc import Sequence

import numpy as np

from fdd.columns import Array
from fdd.reliability.engine import Likelihoods
from fdd.reliability.model import Event
from fdd.reliability.tables import table_of


def likeliest_states(
    events: Sequence[Event], evidence: Likelihoods, order: Sequence[str]
) -> dict[str, int]:
    """Return each event's state. `order` is that of elimination, and of every table's axes."""
    sizes = {event.name: len(event.states) for event in events}
    rank = {name: place for place, name in enumerate(order)}
    # The logarithms of the tables, each filed under the first of its events to be eliminated.
    waiting: dict[str, list[tuple[list[str], Array]]] = {name: [] for name in order}
    for event in events:
        axes = [*event.parents, event.name]
        with np.errstate(divide="ignore"):
            table = np.log(table_of(event, sizes) * evidence.get(event.name, 1))
        names = sorted(axes, key=rank.__getitem__)
        waiting[names[0]].append((names, table.transpose([axes.index(name) for name in names])))

    choices = []
    for name in order:
        tables = waiting.pop(name)
        scope = sorted({other for names, _ in tables for other in names}, key=rank.__getitem__)
        total = np.zeros([sizes[other] for other in scope])
        for names, table in tables:
            total += table.reshape([sizes[other] if other in names else 1 for other in scope])
        choices.append((name, scope[1:], total.argmax(axis=0).astype(np.int8)))
        if scope[1:]:
            waiting[scope[1]].append((scope[1:], total.max(axis=0)))

    states: dict[str, int] = {}
    for name, given, best in reversed(choices):
        states[name] = int(best[tuple(states[other] for other in given)])
    return states
