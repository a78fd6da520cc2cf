"""Orders of the variables. A diagram's size depends on it, and no one rule is best on all trees."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from fdd.reliability.model import inputs_first

# Each gate's inputs, with the gates listed inputs first. Whatever is no key is a variable.
Graph = Mapping[int, Sequence[int]]


def candidate_orders(graph: Graph, root: int) -> Iterator[list[int]]:
    """Depth-first orders, which differ in the input that they enter first."""
    users = Counter(node for inputs in graph.values() for node in inputs)
    size: dict[int, float] = {}
    for gate, inputs in graph.items():
        size[gate] = sum(size.get(node, 1.0) for node in inputs)

    def depth_first(key: Callable[[int], object]) -> list[int]:
        order = inputs_first([root], lambda node: sorted(graph.get(node, ()), key=key))
        return [node for node in order if node not in graph]

    yield depth_first(lambda node: -size.get(node, 1))
    yield depth_first(lambda node: 0)
    yield depth_first(lambda node: size.get(node, 1))
    yield depth_first(lambda node: (-users[node], -size.get(node, 1)))
    yield depth_first(lambda node: (-users[node], size.get(node, 1)))
    own = lambda node: node not in graph and users[node] == 1
    yield depth_first(lambda node: (not own(node), -size.get(node, 1)))
    yield depth_first(lambda node: (not own(node), node not in graph))
    yield depth_first(lambda node: (node in graph, -size.get(node, 1)))
