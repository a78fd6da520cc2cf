"""Orders of the variables. A diagram's size depends on it, and no one rule is best on all trees."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from fdd.reliability.graph import inputs_first

# Each gate's inputs, with the gates listed inputs first. Whatever is no key is a variable.
Graph = Mapping[int, Sequence[int]]
_MOST_GATES_TO_SPREAD = 5000


def candidate_orders(graph: Graph, root: int) -> Iterator[list[int]]:
    """All but the last are depth-first, and differ in the input that they enter first."""
    users = Counter(node for inputs in graph.values() for node in inputs)
    size: dict[int, float] = {}
    for gate, inputs in graph.items():
        size[gate] = sum(size.get(node, 1.0) for node in inputs)

    def depth_first(key: Callable[[int], Any]) -> list[int]:
        order = inputs_first([root], lambda node: sorted(graph.get(node, ()), key=key))
        return [node for node in order if node not in graph]

    yield depth_first(lambda node: (-users[node], size.get(node, 1)))
    yield depth_first(lambda node: 0)
    yield depth_first(lambda node: size.get(node, 1))
    yield depth_first(lambda node: (-users[node], -size.get(node, 1)))
    yield depth_first(lambda node: -size.get(node, 1))
    if 1 < len(graph) <= _MOST_GATES_TO_SPREAD:
        with suppress(RuntimeError):  # The eigensolver gave up, and the other orders remain.
            yield _spectral_order(graph)


def _spectral_order(graph: Graph) -> list[int]:
    """Return the variables in the order of the Fiedler vector. This suits lines and rings of
    equipment, which a depth-first search cuts at random. A wide gate weights only weakly.
    """
    from scipy import sparse
    from scipy.sparse.linalg import eigsh

    edges = [(gate, node) for gate, inputs in graph.items() for node in inputs]
    nodes, places = np.unique(edges, return_inverse=True)
    weights = [len(graph[gate]) ** -2.0 for gate, _ in edges]
    matrix = sparse.csc_array((weights, places.reshape(-1, 2).T), shape=(len(nodes),) * 2)
    matrix = matrix + matrix.T
    degrees, start = sparse.diags_array(matrix.sum(axis=0)).tocsc(), np.arange(1.0, len(nodes) + 1)
    values, vectors = eigsh(degrees - matrix, 2, degrees, sigma=-1e-9, v0=start, tol=1e-4)
    order = nodes[np.argsort(vectors[:, values.argmax()])].tolist()
    return [node for node in order if node not in graph]
