"""Runs of consecutive rows."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
# A first row, and the one after the last.
Span = tuple[int, int]


def runs(mask: Mask) -> list[Span]:
    edges = np.flatnonzero(np.diff(np.r_[False, mask, False]))
    return [(int(start), int(end)) for start, end in edges.reshape(-1, 2)]


def as_mask(spans: list[Span], rows: int) -> Mask:
    mask = np.zeros(rows, bool)
    for start, end in spans:
        mask[start:end] = True
    return mask
