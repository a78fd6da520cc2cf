"""Learning from a few labelled rows and many unlabelled ones."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.semi_supervised import SelfTrainingClassifier
from sklearn.utils import check_scalar
from sklearn.utils.validation import validate_data

from fdd.columns import Labels, fitted_input, spread_of, training_set


class SelfTraining(ClassifierMixin, BaseEstimator):
    """Label the unlabelled rows that the classifier is surest of, refit it, and go round again.

    Parameters
    ----------
    classifier : Any that has ``predict_proba``; by default a shrunk linear discriminant. Its
        columns are standardised.
    rounds : Each labels an equal share of the rows. With 0, the unlabelled rows are not used.
    """

    def __init__(self, classifier: Any = None, *, rounds: int = 10) -> None:
        self.classifier = classifier
        self.rounds = rounds

    def fit(self, X: ArrayLike, y: ArrayLike, unlabelled: ArrayLike | None = None) -> Self:
        check_scalar(self.rounds, "rounds", (int, np.integer), min_val=0)
        values, codes, self.classes_ = training_set(self, X, y)
        # The classes that are labelled first must not gain in prior from it.
        priors = np.bincount(codes) / len(codes)
        default = LinearDiscriminantAnalysis("lsqr", shrinkage=0.1, priors=priors)
        base = default if self.classifier is None else self.classifier
        self.classifier_ = clone(base)
        if self.rounds and unlabelled is not None and np.size(unlabelled):
            more = validate_data(self, unlabelled, reset=False, dtype=np.float64)
            values, codes = np.vstack([values, more]), np.r_[codes, np.full(len(more), -1)]
            each = -(-len(more) // self.rounds)
            self.classifier_ = SelfTrainingClassifier(
                base, criterion="k_best", k_best=each, max_iter=self.rounds
            )
        self.mean_, self.scale_ = values.mean(axis=0), spread_of(values)
        self.classifier_.fit((values - self.mean_) / self.scale_, codes)
        return self

    def predict(self, X: ArrayLike) -> Labels:
        values = fitted_input(self, X)
        return self.classes_[self.classifier_.predict((values - self.mean_) / self.scale_)]
