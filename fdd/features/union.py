"""Several feature sets side by side."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils.validation import check_is_fitted, validate_data

from fdd.columns import Array, Labels, input_names


class Union(TransformerMixin, BaseEstimator):
    """The features of all `parts`. One that two parts give, by name and value, appears once."""

    def __init__(self, parts: Sequence[Any]) -> None:
        self.parts = parts

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        validate_data(self, X)
        self.parts_ = [clone(part).fit(X, y) for part in self.parts]
        blocks = self._blocks(X)
        values = np.hstack(blocks)
        kept: dict[str, int] = {}
        for position, name in enumerate(self._part_names(blocks)):
            while name in kept and not np.array_equal(values[:, kept[name]], values[:, position]):
                name += "'"
            kept.setdefault(name, position)
        self.names_, self.kept_ = list(kept), list(kept.values())
        return self

    def transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        validate_data(self, X, reset=False)
        return np.hstack(self._blocks(X))[:, self.kept_]

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Labels:
        check_is_fitted(self)
        input_names(self, input_features)
        return np.asarray(self.names_, dtype=object)

    def _blocks(self, X: ArrayLike) -> list[Array]:
        return [np.asarray(part.transform(X)) for part in self.parts_]

    def _part_names(self, blocks: list[Array]) -> list[str]:
        names: list[str] = []
        for part, block in zip(self.parts_, blocks, strict=True):
            if hasattr(part, "get_feature_names_out"):
                names += map(str, part.get_feature_names_out())
            else:
                names += [f"{type(part).__name__.lower()}{n}" for n in range(block.shape[1])]
        return names
