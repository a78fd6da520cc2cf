"""A growing table of diagram nodes. Long operations are generators, which yield when they pause."""

from collections.abc import Generator
from typing import TypeVar

import numpy as np

from fdd.reliability.diagram import kernels
from fdd.reliability.diagram.kernels import COUNT, DEPTH, POSITION, RESULT, STEPS, Ints

Result = TypeVar("Result")
Work = Generator[None, None, Result]
# A node, its bucket, and its share of the cache; and room for the old table during a move.
BYTES_PER_NODE = 16 + 4 + 4 + 4
_STEPS_PER_TURN, _FIRST_SIZE = 100_000, 1 << 10


class Store:
    """Diagrams over `levels` variables. A function is the number of its node."""

    def __init__(self, levels: int) -> None:
        self._state = np.array([2, 0, 0, _STEPS_PER_TURN, 0], np.int64)
        self._stack = np.zeros((levels + 3, 4), np.int32)
        self._nodes = np.array([[levels, 0, 0, 0], [levels, 1, 1, 0]], np.int32)
        self._resize(max(_FIRST_SIZE, 1 << levels.bit_length() + 1))

    def __len__(self) -> int:
        return int(self._state[COUNT])

    @property
    def bytes_wanted(self) -> int:
        """What it holds, or will hold as soon as it resumes."""
        return BYTES_PER_NODE * len(self._nodes) * (1 + self._is_full())

    def level(self, function: int) -> int:
        return int(self._nodes[function, kernels.LEVEL])

    def variable(self, level: int, negated: bool) -> int:
        if self._is_full():
            self._resize(2 * len(self))
        fields = map(np.int32, (level, negated, not negated))
        return int(kernels.find_node(self._nodes, self._buckets, self._state, *fields))

    def combine(self, op: int, f: int, g: int) -> Work[int]:
        self._stack[0, :3], self._state[DEPTH] = (f, g, 0), 1
        while True:
            kernels.combine(*self._arrays(), op)
            if not self._state[DEPTH]:
                return int(self._state[RESULT])
            yield from self._pause()

    def minimal_sets(self, function: Ints, max_order: int | None) -> Work[int]:
        """The smallest sets of true variables that make the last node of `function` true."""
        sets = np.zeros(len(function), np.int32)
        for _ in range(1 if max_order is None else max_order + 1):
            shorter, sets = sets, np.zeros_like(sets)
            sets[1], self._state[POSITION] = 1, 2
            while self._state[POSITION] < len(function):
                fewer = sets if max_order is None else shorter
                kernels.minimise(*self._arrays(), function, fewer, sets)
                yield from self._pause()
        return int(sets[-1])

    def keep(self, roots: list[int]) -> list[int]:
        """Drop every node that these functions do not need, and return their new numbers."""
        numbers = np.array(roots, np.int32)
        self._state[COUNT] = kernels.compact(self._nodes, len(self), numbers)
        self._buckets.fill(0)
        self._cache.fill(0)
        kernels.rehash(self._nodes, self._buckets, len(self))
        return numbers.tolist()

    def extract(self, root: int) -> Ints:
        """The nodes of one function, which is the last of them. This ends the store's use."""
        del self._buckets, self._cache
        count = kernels.compact(self._nodes, len(self), np.array([root], np.int32))
        return self._nodes[: count if root else 1].copy()

    def is_crowded(self) -> bool:
        return 4 * len(self) > 3 * len(self._nodes)

    def _arrays(self) -> tuple[np.ndarray, ...]:
        return self._nodes, self._buckets, self._cache, self._stack, self._state

    def _is_full(self) -> bool:
        return len(self) == len(self._nodes)

    def _pause(self) -> Work[None]:
        yield
        self._state[STEPS] = _STEPS_PER_TURN
        if self._is_full():
            self._resize(2 * len(self))

    def _resize(self, size: int) -> None:
        self._buckets, self._cache = np.zeros(size, np.int32), np.zeros((size // 4, 4), np.int32)
        nodes = np.empty((size, 4), np.int32)
        nodes[: len(self)] = self._nodes[: len(self)]
        self._nodes = nodes
        kernels.rehash(nodes, self._buckets, len(self))
