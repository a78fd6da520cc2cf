"""Feature selection by ReliefF (Kononenko 1994), as skrebate implements it."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_scalar
from sklearn.utils.validation import validate_data
from skrebate import ReliefF

from fdd.columns import Array, Index, Labels, capped_rows, varies
from fdd.features.base import LabelledSelector


def relief_weights(
    X: Array, labels: Labels, neighbours: int = 10, max_rows: int = 200, random_state: Any = 0
) -> Array:
    """ReliefF's weight of each column; a constant one has 0. The cost is quadratic in rows."""
    rows = capped_rows(labels, max_rows, random_state)
    X, (classes, codes) = X[rows], np.unique(labels[rows], return_inverse=True)
    weights = np.zeros(X.shape[1])
    # Left to itself, skrebate takes a sensor with few distinct values for a category, and many
    # classes for a regression. A constant column would distort every other weight.
    useful = varies(X)
    if useful.any() and len(classes) > 1:
        relief = ReliefF(
            n_features_to_select=1,
            n_neighbors=neighbours,
            categorical_threshold=1,
            label_type="binary" if len(classes) == 2 else "multiclass",
        )
        weights[useful] = relief.fit(X[:, useful].astype(float), codes).feature_importances_
    return weights


def ranked(weights: Array, X: Array) -> Index:
    """Columns from the heaviest down, with the constant ones last."""
    return np.lexsort((-weights, ~varies(X)))


class ReliefTop(LabelledSelector):
    """Keep the `k` columns to which ReliefF gives the most weight; see ``weights_``.

    The weights come from at most `max_rows` rows, sampled by class.
    """

    def __init__(
        self, k: int = 3, *, neighbours: int = 10, max_rows: int = 400, random_state: Any = 0
    ) -> None:
        self.k = k
        self.neighbours = neighbours
        self.max_rows = max_rows
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        check_scalar(self.k, "k", (int, np.integer), min_val=1)
        values, labels = validate_data(self, X, y)
        self.weights_ = relief_weights(
            values, labels, self.neighbours, self.max_rows, self.random_state
        )
        self.kept_ = ranked(self.weights_, values)[: self.k]
        return self
