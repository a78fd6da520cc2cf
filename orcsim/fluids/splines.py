"""Cubic B-splines on uniform grids over [0, 1]: NaN outside, compiled inside.

The cached kernels and their callees must stay in this one file, because numba's cache does not
notice a change to a callee in another.
"""

import numpy as np

from orcsim.arrays import Array
from orcsim.compiler import compiled

# Rounding may push a point on the edge of a table just outside it.
_SLACK = 1e-9


@compiled
def _locate(x: float, cells: int) -> tuple[int, float, float, float, float]:
    """The cell that holds `x`, and the weights of its four basis functions."""
    position = x * cells if -_SLACK <= x <= 1 + _SLACK else np.nan
    cell = min(int(position), cells - 1) if position > 0 else 0
    t = position - cell
    u = 1 - t
    first, last = u * u * u * (1 / 6), t * t * t * (1 / 6)
    second = 2 / 3 - t * t + 3 * last
    return cell, first, second, 1 - first - second - last, last


@compiled
def _curve(coefficients: Array, x: Array, out: Array) -> None:
    cells = coefficients.shape[1] - 3
    size = 256  # Weights are found once for a block, then serve every quantity.
    cell, weight = np.empty(size, np.uint32), np.empty((4, size))
    for start in range(0, len(x), size):
        block = x[start : start + size]
        for i in range(len(block)):
            cell[i], weight[0, i], weight[1, i], weight[2, i], weight[3, i] = _locate(
                block[i], cells
            )
        for k in range(coefficients.shape[0]):
            c, result = coefficients[k], out[k, start : start + size]
            for i in range(len(block)):
                j = cell[i]
                result[i] = (
                    weight[0, i] * c[j]
                    + weight[1, i] * c[j + np.uint32(1)]
                    + weight[2, i] * c[j + np.uint32(2)]
                    + weight[3, i] * c[j + np.uint32(3)]
                )


@compiled
def _surface(coefficients: Array, x: Array, y: Array, out: Array) -> None:
    x_cells, y_cells = coefficients.shape[0] - 3, coefficients.shape[1] - 3
    flat = coefficients.reshape(-1)
    for row in range(len(x)):
        i, a0, a1, a2, a3 = _locate(x[row], x_cells)
        j, b0, b1, b2, b3 = _locate(y[row], y_cells)
        v0 = v1 = v2 = v3 = 0.0
        for di, a in enumerate((a0, a1, a2, a3)):
            for dj, b in enumerate((b0, b1, b2, b3)):
                at = np.uint64(4 * ((i + di) * (y_cells + 3) + j + dj))
                weight = a * b
                v0 += weight * flat[at]
                v1 += weight * flat[at + np.uint64(1)]
                v2 += weight * flat[at + np.uint64(2)]
                v3 += weight * flat[at + np.uint64(3)]
        out[0, row], out[1, row], out[2, row], out[3, row] = v0, v1, v2, v3


def _interpolate(values: Array, axis: int) -> Array:
    """Coefficients of the not-a-knot spline through `values` along `axis`."""
    nodes = values.shape[axis]
    system = sum(w / 6 * np.eye(nodes + 2, k=k) for k, w in ((-1, 1), (0, 4), (1, 1)))
    system = np.asarray(system)
    system[[0, -1]] = 0
    system[0, :5] = system[-1, -5:] = (1, -4, 6, -4, 1)
    solution = np.linalg.inv(system)[:, 1:-1]
    return np.moveaxis(np.tensordot(solution, values, axes=(1, axis)), 0, axis)


class Curves:
    """Several quantities of one coordinate; `values` has a row for each."""

    def __init__(self, values: Array) -> None:
        self._coefficients = np.ascontiguousarray(_interpolate(values, 1))

    def __call__(self, x: Array, out: Array | None = None) -> Array:
        out = np.empty((len(self._coefficients), len(x))) if out is None else out
        _curve(self._coefficients, np.ascontiguousarray(x), out)
        return out


class Surfaces:
    """Four quantities of two coordinates; `values` has the shape (4, x nodes, y nodes)."""

    def __init__(self, values: Array) -> None:
        coefficients = _interpolate(_interpolate(values, 1), 2)
        self._coefficients = np.ascontiguousarray(np.moveaxis(coefficients, 0, -1))

    def __call__(self, x: Array, y: Array) -> Array:
        out = np.empty((4, len(x)))
        _surface(self._coefficients, np.ascontiguousarray(x), np.ascontiguousarray(y), out)
        return out
