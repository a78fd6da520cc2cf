"""What either sampler returns."""

from typing import NamedTuple

from fdd.columns import Array


class Posterior(NamedTuple):
    """Each chain's probabilities: `edges[chain, parent, child]` and `targets[chain, node]`.

    `parents` lists, for each node, its likeliest parent sets if it is a target, with weights.
    """

    edges: Array
    targets: Array
    parents: list[list[tuple[list[int], float]]]
