"""Putting the nodes of a directed graph in order."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


class Cycle(Exception):
    """Its argument is the path, which ends where it began."""


def inputs_first(roots: Iterable[Node], inputs: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Return all that the roots depend on, in post-order. Its own stack allows deep trees."""
    done: dict[Node, None] = {}
    path: dict[Node, Iterator[Node]] = {}
    for root in roots:
        stack = [] if root in done else [root]
        while stack:
            node = stack[-1]
            if node not in path:
                path[node] = iter(inputs(node))
            for other in path[node]:
                if other in path:
                    raise Cycle([*stack[stack.index(other) :], other])
                if other not in done:
                    stack.append(other)
                    break
            else:
                done[stack.pop()] = None
                del path[node]
    return list(done)
