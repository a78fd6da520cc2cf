"""Features that the data choose: principal components, and the most informative columns."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.decomposition import PCA
from sklearn.feature_selection import mutual_info_classif
from sklearn.preprocessing import StandardScaler
from sklearn.utils import check_scalar
from sklearn.utils.validation import check_is_fitted, validate_data

from fdd.columns import Array, Labels, capped_rows, fitted_input, input_names
from fdd.features.base import LabelledSelector
from fdd.features.relief import ranked


class PrincipalComponents(TransformerMixin, BaseEstimator):
    """The first `k` principal components of the standardised columns, or as many as there are."""

    def __init__(self, k: int = 10) -> None:
        self.k = k

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        check_scalar(self.k, "k", (int, np.integer), min_val=1)
        values = validate_data(self, X, dtype=np.float64, ensure_min_samples=2)
        self.scaler_ = StandardScaler().set_output(transform="default").fit(values)
        self.pca_ = PCA(min(self.k, *values.shape), svd_solver="full").set_output(
            transform="default"
        )
        self.pca_.fit(self.scaler_.transform(values))
        return self

    def transform(self, X: ArrayLike) -> Array:
        values = fitted_input(self, X)
        return np.asarray(self.pca_.transform(self.scaler_.transform(values)))

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Labels:
        check_is_fitted(self)
        input_names(self, input_features)
        return np.array([f"pc_{n + 1}" for n in range(self.pca_.n_components_)], dtype=object)


class MutualInformationTop(LabelledSelector):
    """Keep the `k` columns that each tell most about the label; see ``weights_`` [nat]."""

    def __init__(self, k: int = 6, *, max_rows: int = 5000, random_state: Any = 0) -> None:
        self.k = k
        self.max_rows = max_rows
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        check_scalar(self.k, "k", (int, np.integer), min_val=1)
        values, labels = validate_data(self, X, y, ensure_min_samples=2)
        rows = capped_rows(labels, self.max_rows, self.random_state)
        codes = np.unique(labels[rows], return_inverse=True)[1]
        self.weights_ = mutual_info_classif(values[rows], codes, random_state=self.random_state)
        self.kept_ = ranked(self.weights_, values)[: self.k]
        return self
