"""A transformer that keeps some of its input's columns."""

from collections.abc import Sequence

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from fdd.columns import Array, Index, Labels, input_names


class Selector(TransformerMixin, BaseEstimator):
    """Subclasses' `fit` sets ``kept_``: the positions of the columns to keep, in order."""

    kept_: Index

    def transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        return validate_data(self, X, reset=False)[:, self.kept_]

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Labels:
        check_is_fitted(self)
        return input_names(self, input_features)[self.kept_]


class LabelledSelector(Selector):
    """One that chooses by the labels, and cannot do without them."""

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
