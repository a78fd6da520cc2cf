"""The compiled loops over a table of diagram nodes.

A node is a row: its variable's level, its low and high children, and the next node in its hash
bucket. Rows 0 and 1 are false and true. Children precede parents, so a pass needs no recursion.
The two searches keep their own stack, and can pause and resume: that is how limits are held.
"""

import numpy as np
from numpy.typing import NDArray

from fdd.columns import Array
from fdd.compiled import compiled

Ints = NDArray[np.int32]
Counters = NDArray[np.int64]
LEVEL, LOW, HIGH, NEXT = range(4)
AND, OR, XOR, WITHOUT = range(1, 5)
# The counters of a search: nodes in use, stack depth, last result, steps left, and progress.
COUNT, DEPTH, RESULT, STEPS, POSITION = range(5)


@compiled
def _hash(a: int, b: int, c: int, size: int) -> int:
    mixed = int(a) * 1_500_450_271 + int(b) * 982_451_653 + int(c) * 2_038_074_743
    return (mixed ^ (mixed >> 23)) & (size - 1)


@compiled
def find_node(nodes: Ints, buckets: Ints, state: Counters, level: int, low: int, high: int) -> int:
    """The one node with these fields, added if it is new."""
    bucket = _hash(level, low, high, len(buckets))
    node = buckets[bucket]
    while node:
        if nodes[node, LOW] == low and nodes[node, HIGH] == high and nodes[node, LEVEL] == level:
            return int(node)
        node = nodes[node, NEXT]
    node = state[COUNT]
    state[COUNT] += 1
    nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH] = level, low, high
    nodes[node, NEXT], buckets[bucket] = buckets[bucket], node
    return int(node)


@compiled
def rehash(nodes: Ints, buckets: Ints, count: int) -> None:
    for node in range(2, count):
        bucket = _hash(nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH], len(buckets))
        nodes[node, NEXT], buckets[bucket] = buckets[bucket], node


@compiled
def combine(nodes: Ints, buckets: Ints, cache: Ints, stack: Ints, state: Counters, op: int) -> None:
    """Bryant's apply. A frame holds two operands, a phase, and the low half of the result."""
    depth, result, steps = state[DEPTH], state[RESULT], state[STEPS]
    while depth and steps > 0 and state[COUNT] < len(nodes):
        at = depth - 1
        f, g, phase = min(stack[at, 0], stack[at, 1]), max(stack[at, 0], stack[at, 1]), stack[at, 2]
        slot = _hash(f, g, op, len(cache))
        if phase == 0:
            steps -= 1
            result = -1
            if f == g:
                result = 0 if op == XOR else f
            elif f == 0:
                result = 0 if op == AND else g
            elif f == 1 and op != XOR:
                result = g if op == AND else 1
            elif cache[slot, 0] == f and cache[slot, 1] == g and cache[slot, 2] == op:
                result = cache[slot, 3]
            if result >= 0:
                depth -= 1
                continue
        level = min(nodes[f, LEVEL], nodes[g, LEVEL])
        if phase < 2:
            stack[at, 2], stack[at, 3] = phase + 1, result
            stack[depth, 0] = nodes[f, LOW + phase] if nodes[f, LEVEL] == level else f
            stack[depth, 1] = nodes[g, LOW + phase] if nodes[g, LEVEL] == level else g
            stack[depth, 2] = 0
            depth += 1
        else:
            if stack[at, 3] != result:
                result = find_node(nodes, buckets, state, level, stack[at, 3], np.int32(result))
            cache[slot, 0], cache[slot, 1], cache[slot, 2], cache[slot, 3] = f, g, op, result
            depth -= 1
    state[DEPTH], state[RESULT], state[STEPS] = depth, result, steps


@compiled
def _without(nodes: Ints, buckets: Ints, cache: Ints, stack: Ints, state: Counters) -> None:
    """The sets of one family that contain no set of another, as zero-suppressed diagrams."""
    depth, result, steps = state[DEPTH], state[RESULT], state[STEPS]
    while depth and steps > 0 and state[COUNT] < len(nodes):
        at = depth - 1
        f, g, phase = stack[at, 0], stack[at, 1], stack[at, 2]
        while f > 1 and nodes[g, LEVEL] < nodes[f, LEVEL]:
            g = nodes[g, LOW]
        stack[at, 1], slot = g, _hash(f, g, WITHOUT, len(cache))
        shared = nodes[f, LEVEL] == nodes[g, LEVEL]
        g_low = nodes[g, LOW] if shared else g
        if phase == 0:
            steps -= 1
            result = -1
            if f == 0 or g == 1 or f == g:
                result = 0
            elif f == 1 or g == 0:
                result = f
            elif cache[slot, 0] == f and cache[slot, 1] == g and cache[slot, 2] == WITHOUT:
                result = cache[slot, 3]
            if result >= 0:
                depth -= 1
                continue
            stack[depth, 0], stack[depth, 1] = nodes[f, LOW], g_low
        elif phase == 1:
            stack[at, 3] = result
            stack[depth, 0], stack[depth, 1] = nodes[f, HIGH], nodes[g, HIGH] if shared else 0
        elif phase == 2:
            stack[depth, 0], stack[depth, 1] = result, g_low
        else:
            low, high = stack[at, 3], np.int32(result)
            result = find_node(nodes, buckets, state, nodes[f, LEVEL], low, high) if high else low
            cache[slot, 0], cache[slot, 1], cache[slot, 2], cache[slot, 3] = f, g, WITHOUT, result
            depth -= 1
            continue
        stack[at, 2], stack[depth, 2] = phase + 1, 0
        depth += 1
    state[DEPTH], state[RESULT], state[STEPS] = depth, result, steps


@compiled
def minimise(
    nodes: Ints,
    buckets: Ints,
    cache: Ints,
    stack: Ints,
    state: Counters,
    function: Ints,
    shorter: Ints,
    sets: Ints,
) -> None:
    """Rauzy's (1993) minimal solutions of each node of `function`, written to `sets`.

    `shorter` holds those with one member fewer allowed; with no limit, it is `sets` itself.
    """
    for node in range(state[POSITION], len(function)):
        state[POSITION], low = node, sets[function[node, LOW]]
        if state[DEPTH] == 0:
            stack[0, 0], stack[0, 1], stack[0, 2] = shorter[function[node, HIGH]], low, 0
            state[DEPTH] = 1
        _without(nodes, buckets, cache, stack, state)
        if state[DEPTH] or state[COUNT] == len(nodes):
            return
        level, high = function[node, LEVEL], np.int32(state[RESULT])
        sets[node] = find_node(nodes, buckets, state, level, low, high) if high else low
    state[POSITION] = len(function)


@compiled
def compact(nodes: Ints, count: int, roots: Ints) -> int:
    """Keep only what `roots` reach, and renumber them. Returns the number of nodes left."""
    for node in range(count):
        nodes[node, NEXT] = 0
    for root in roots:
        nodes[root, NEXT] = 1
    for node in range(count - 1, 1, -1):
        if nodes[node, NEXT]:
            nodes[nodes[node, LOW], NEXT] = nodes[nodes[node, HIGH], NEXT] = 1
    nodes[0, NEXT], nodes[1, NEXT], kept = 0, 1, 2
    for node in range(2, count):
        if nodes[node, NEXT]:
            low, high = nodes[nodes[node, LOW], NEXT], nodes[nodes[node, HIGH], NEXT]
            nodes[kept, LEVEL], nodes[kept, LOW], nodes[kept, HIGH] = nodes[node, LEVEL], low, high
            nodes[node, NEXT] = kept
            kept += 1
    for number in range(len(roots)):
        roots[number] = nodes[roots[number], NEXT]
    return kept


@compiled
def evaluate(nodes: Ints, weights: Array, values: Array, best_only: bool) -> None:
    """From the terminals' `values`, each node's sum over its paths, or its best path's logarithm.

    `weights` has a row for each level: those of the low and of the high branch.
    """
    for node in range(2, len(nodes)):
        level, low, high = nodes[node, LEVEL], values[nodes[node, LOW]], values[nodes[node, HIGH]]
        if best_only:
            values[node] = max(weights[level, 0] + low, weights[level, 1] + high)
        else:
            values[node] = weights[level, 0] * low + weights[level, 1] * high


@compiled
def condition(nodes: Ints, weights: Array, values: Array, reach: Array, found: Array) -> None:
    """Add to `found` the last node's value with each variable false and true, and the difference.

    `found` is a segment tree with the levels as its second half. Paths that skip a level are
    added to ranges of it, so nothing is subtracted and a true zero stays zero.
    """
    size = len(weights)
    for node in range(len(nodes) - 1, 1, -1):
        level = nodes[node, LEVEL]
        for branch in range(2):
            child, flow = nodes[node, LOW + branch], reach[node] * weights[level, branch]
            reach[child] += flow
            found[size + level, branch] += reach[node] * values[child]
            first, last = size + level + 1, size + nodes[child, LEVEL]
            while child and first < last:
                if first & 1:
                    found[first, 3] += flow * values[child]
                if last & 1:
                    found[last - 1, 3] += flow * values[child]
                first, last = (first + 1) >> 1, last >> 1
        change = values[nodes[node, HIGH]] - values[nodes[node, LOW]]
        found[size + level, 2] += reach[node] * change
    for cell in range(2, 2 * size):
        found[cell, 3] += found[cell >> 1, 3]


@compiled
def lengthen(nodes: Ints, shorter: Array, counts: Array) -> None:
    """From each node's number of sets of one size, its number of sets with one member more."""
    for node in range(2, len(nodes)):
        counts[node] = counts[nodes[node, LOW]] + shorter[nodes[node, HIGH]]
