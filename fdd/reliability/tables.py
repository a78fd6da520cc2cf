"""Conditional probability tables: an axis for each parent, and a last for the event's states."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from fdd.columns import Array
from fdd.reliability.limits import TooLarge
from fdd.reliability.model import Chance, Event, Link, Logic, NoisyMax, Weighted, with_normal

MAX_CELLS = 2_000_000


def link_table(link: Link, cause_states: int, effect_states: int) -> Array:
    """Return what a cause passes on, in each of its states."""
    table = np.zeros((cause_states, effect_states))
    table[0, 0] = 1
    for state in range(1, cause_states):
        if isinstance(link, tuple):
            table[state] = with_normal(link[state - 1])
        else:
            table[state, [0, min(state, effect_states - 1)]] = 1 - link, link
    return table


def cells(event: Event, sizes: dict[str, int]) -> int:
    return math.prod(sizes[name] for name in event.parents) * len(event.states)


def too_wide(event: Event) -> TooLarge:
    problem = f"has too many inputs, {len(event.parents)}, for its table to be written out."
    return TooLarge(f"{event.error(problem)} Put some of them under a gate of their own.")


def table_of(event: Event, sizes: dict[str, int]) -> Array:
    """Return an event's table. `sizes` holds the number of states of every parent."""
    if cells(event, sizes) > MAX_CELLS:
        raise too_wide(event)
    shape, count, rule = [sizes[name] for name in event.parents], len(event.states), event.rule
    grid = dict(zip(event.parents, np.indices(shape, sparse=True), strict=True))
    inputs, links = [grid[name] for name in rule.inputs], list(event.arcs.items())
    if isinstance(rule, Chance):
        own = rule.table[tuple(inputs)]
    elif isinstance(rule, Logic):
        own = np.eye(count)[_logic_state(rule, inputs, count)]
    elif isinstance(rule, NoisyMax):
        own = with_normal(rule.leak or [0.0] * (count - 1))
        links += zip(rule.inputs, rule.links, strict=True)
    else:
        midpoints = [(grid[name] + 0.5) / sizes[name] for name in rule.inputs]
        own = _truncated_normal(ranked_value(rule, midpoints), rule.variance, count)
    passed = (link_table(link, sizes[name], count)[grid[name]] for name, link in links)
    return np.broadcast_to(reduce(_worse, passed, own), [*shape, count])


def _logic_state(rule: Logic, inputs: Sequence[np.ndarray], count: int) -> np.ndarray:
    if rule.kind == "atleast":
        levels = (sum(state >= level for state in inputs) >= rule.k for level in range(1, count))
        return np.asarray(sum(levels), int)
    faulty = sum(state > 0 for state in inputs)
    is_odd = np.asarray(faulty % 2, int)
    return 1 - is_odd if rule.kind in ("not", "true") else is_odd


def _worse(a: Array, b: Array) -> Array:
    """Return the law of the larger of two independent states, by sums: small terms survive."""
    a_is_less = np.zeros_like(a)
    a_is_less[..., 1:] = a.cumsum(axis=-1)[..., :-1]
    return a * b.cumsum(axis=-1) + a_is_less * b


def ranked_value(rule: Weighted, values: Sequence[Array]) -> Array:
    """Return WMEAN, WMAX or WMIN of values on [0, 1]."""
    pairs = list(zip(rule.weights, values, strict=True))
    if rule.kind == "mean":
        return np.asarray(sum(weight * x for weight, x in pairs) / sum(rule.weights))
    total = sum(values)
    each = ((total + (weight - 1) * x) / (weight + len(values) - 1) for weight, x in pairs)
    return np.asarray(reduce(np.maximum if rule.kind == "max" else np.minimum, each))


def _truncated_normal(mean: Array, variance: float, count: int) -> Array:
    from scipy.special import ndtr

    edges = (np.linspace(0, 1, count + 1) - mean[..., None]) / math.sqrt(variance)
    low, high = edges[..., :-1], edges[..., 1:]
    mass = np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))
    return mass / mass.sum(axis=-1, keepdims=True)
