"""A growing table of diagram nodes. Long operations are generators, which yield when they pause."""

from collections.abc import Generator
from typing import TypeVar

import numpy as np

from fdd.reliability.diagram import kernels
from fdd.reliability.diagram.kernels import COUNT, DEPTH, POSITION, RESULT, STEPS, Ints

Result = TypeVar("Result")
Work = Generator[None, None, Result]
# A node and its bucket, and room for the old table during a move.
_BYTES_PER_NODE = 16 + 4 + 4
_AMPLE_CACHE = 1 << 21
_STEPS_PER_TURN, _FIRST_SIZE, _LEAST_TO_SWEEP = 100_000, 1 << 10, 1 << 21


class Store:
    """Diagrams over `levels` variables. A function is the number of its node."""

    def __init__(self, levels: int) -> None:
        self._state = np.array([2, 0, 0, _STEPS_PER_TURN, 0], np.int64)
        self._kept = self._turns = 0
        self._cache = np.zeros((0, 4), np.int32)
        self._stack = np.zeros((levels + 3, 4), np.int32)
        self._nodes = np.array([[levels, 0, 0, 0], [levels, 1, 1, 0]], np.int32)
        self._resize(max(_FIRST_SIZE, 1 << levels.bit_length() + 1))

    def __len__(self) -> int:
        return int(self._state[COUNT])

    @property
    def bytes_wanted(self) -> int:
        """What it holds, or will hold as soon as it resumes."""
        size = len(self._nodes) * (1 + self._is_full())
        return _BYTES_PER_NODE * size + max(self._cache.nbytes, 4 * size)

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
        self._kept = self._state[COUNT] = kernels.compact(self._nodes, len(self), numbers)
        self._buckets.fill(0)
        self._cache.fill(0)
        kernels.rehash(self._nodes, self._buckets, len(self))
        return numbers.tolist()

    def extract(self, root: int) -> Ints:
        """The nodes of one function, which is the last of them. This ends the store's use."""
        del self._buckets, self._cache
        count = kernels.compact(self._nodes, len(self), np.array([root], np.int32))
        return self._nodes[: count if root else 1].copy()

    def is_worth_sweeping(self) -> bool:
        """Whether it is large, nearly full, and has doubled since `keep`."""
        return len(self) > max(_LEAST_TO_SWEEP, 2 * self._kept, 0.75 * len(self._nodes))

    def _arrays(self) -> tuple[np.ndarray, ...]:
        return self._nodes, self._buckets, self._cache, self._stack, self._state

    def _is_full(self) -> bool:
        return len(self) == len(self._nodes)

    def _pause(self) -> Work[None]:
        """When the turn's steps are spent, and before any large growth."""
        if self._state[STEPS] <= 0 or (self._is_full() and len(self) > _STEPS_PER_TURN):
            yield
            self._state[STEPS], self._turns = _STEPS_PER_TURN, self._turns + 1
            # Much work on few nodes would otherwise thrash a cache that is sized by the nodes.
            if len(self._cache) < min(self._turns * _STEPS_PER_TURN // 2, _AMPLE_CACHE):
                self._cache = np.zeros((max(2 * len(self._cache), 1 << 16), 4), np.int32)
        if self._is_full():
            self._resize(2 * len(self))

    def _resize(self, size: int) -> None:
        self._buckets = np.zeros(size, np.int32)
        if len(self._cache) < size // 4:
            self._cache = np.zeros((size // 4, 4), np.int32)
        nodes = np.empty((size, 4), np.int32)
        nodes[: len(self)] = self._nodes[: len(self)]
        self._nodes = nodes
        kernels.rehash(nodes, self._buckets, len(self))
