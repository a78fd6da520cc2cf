"""First guesses by polynomials through a few solved rows.

Those rows are the anchors. A guess only ever saves time: the caller still holds every row to the
real equations.
"""

import math
from collections.abc import Mapping
from itertools import combinations_with_replacement

import numpy as np

from orcsim.arrays import Array, Index

ANCHORS = 400
_MAX_TERMS, _ANCHORS_A_TERM = 130, 3
_MAX_DEGREE, _JACOBIAN_DEGREE = 7, 3
_FURTHEST = 1.5  # Half widths from the centre, beyond which a polynomial is not followed.
# An anchor is an outlier beyond so many median residuals, unless its own is negligible.
_OUTLIER_MEDIANS, _NEGLIGIBLE = 8, 1e-5
_TRIMMING_FITS = 3
_RCOND = 1e-10


def choose_anchors(inputs: Mapping[str, Array]) -> Index:
    """Rows spread through the batch, with each input's extremes among them."""
    extremes = [(values.argmin(), values.argmax()) for values in inputs.values()]
    rows = len(next(iter(inputs.values())))
    # Multiples of the golden ratio never fall in step with a grid or a season.
    spread = (np.arange(ANCHORS) * (math.sqrt(5) - 1) / 2 % 1 * rows).astype(np.intp)
    return np.union1d(spread, np.ravel(extremes))


class WarmStart:
    """The solution and its inverse Jacobian as functions of the inputs. It never changes."""

    def __init__(
        self, inputs: Mapping[str, Array], solutions: Array, inverse_jacobians: Array
    ) -> None:
        spans = {name: (values.min(), values.max()) for name, values in inputs.items()}
        # The centre and the half width of each input that varies.
        self._scales = {
            name: ((high + low) / 2, (high - low) / 2)
            for name, (low, high) in spans.items()
            if high > low
        }
        count = len(self._scales)
        most = min(_MAX_TERMS, solutions.shape[1] // _ANCHORS_A_TERM)
        degree = max(d for d in range(_MAX_DEGREE + 1) if d == 0 or math.comb(count + d, d) <= most)
        terms = [
            term
            for d in range(degree + 1)
            for term in combinations_with_replacement(range(count), d)
        ]
        position = {term: index for index, term in enumerate(terms)}
        # Each monomial is an earlier one times one input.
        self._factors = [(position[term[:-1]], term[-1]) for term in terms[1:]]
        self._unknowns = len(solutions)

        basis = self._basis(inputs).T
        kept = np.ones(len(basis), dtype=bool)
        # One row near a limit would bend the whole fit, so the worst are dropped and it is redone.
        for _ in range(_TRIMMING_FITS):
            self._solution = np.linalg.lstsq(basis[kept], solutions.T[kept], rcond=_RCOND)[0].T
            residuals = np.abs(self._solution @ basis.T - solutions).max(axis=0)
            kept = residuals <= max(
                _OUTLIER_MEDIANS * float(np.median(residuals[kept])), _NEGLIGIBLE
            )
        # A rough Jacobian is enough to correct a good guess.
        rough = math.comb(count + min(degree, _JACOBIAN_DEGREE), count)
        flat = inverse_jacobians.reshape(len(basis), -1)
        self._inverse = np.linalg.lstsq(basis[kept, :rough], flat[kept], rcond=_RCOND)[0].T

    def __call__(self, inputs: Mapping[str, Array]) -> tuple[Array, Array]:
        """Guesses shaped (k, rows), and inverse Jacobians shaped (k, k, rows)."""
        basis = self._basis(inputs)
        inverses = self._inverse @ basis[: self._inverse.shape[1]]
        return self._solution @ basis, inverses.reshape(self._unknowns, self._unknowns, -1)

    def _basis(self, inputs: Mapping[str, Array]) -> Array:
        scaled = [
            np.clip((inputs[name] - centre) / half_width, -_FURTHEST, _FURTHEST)
            for name, (centre, half_width) in self._scales.items()
        ]
        basis = np.empty((len(self._factors) + 1, len(next(iter(inputs.values())))))
        basis[0] = 1
        for row, (earlier, variable) in enumerate(self._factors, start=1):
            np.multiply(basis[earlier], scaled[variable], out=basis[row])
        return basis
