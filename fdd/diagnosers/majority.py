"""The baseline that every diagnoser must beat."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from fdd.columns import Labels, training_set


class Majority(ClassifierMixin, BaseEstimator):
    """Always name the commonest training class. In a tie that is `healthy_label`."""

    def __init__(self, healthy_label: Any = None) -> None:
        self.healthy_label = healthy_label

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        _, codes, self.classes_ = training_set(self, X, y, least_classes=1)
        is_healthy = [label == self.healthy_label for label in self.classes_]
        self.commonest_ = int(np.argmax(np.bincount(codes) + 0.5 * np.array(is_healthy)))
        return self

    def predict(self, X: ArrayLike) -> Labels:
        check_is_fitted(self)
        return self.classes_[np.full(len(validate_data(self, X, reset=False)), self.commonest_)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = True
        return tags
