"""The support vector machine of Hernández et al., with and without Relief."""

import warnings
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn import config_context
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import balanced_accuracy_score
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.utils import check_scalar

from fdd.columns import Array, Index, Labels
from fdd.errors import InputError
from fdd.estimators import fitted_input, training_set
from fdd.features.relief import ranked, relief_weights
from fdd.stats.folds import capped_rows, smallest_class, stratified_folds

Grid = float | Sequence[float]
C_GRID = (0.01, 0.1, 1.0, 10.0, 100.0, 1000.0)
GAMMA_GRID = (0.001, 0.01, 0.1, 1.0, 10.0, 100.0)
_KERNELS = ("rbf", "linear", "poly", "sigmoid")
_MOST_STEPS = 200_000  # With an unbounded kernel, a large C or gamma may else take hours.
_AT_BOUND = 1 - 1e-9  # Allows for rounding.
_MOST_LOST = 0.2  # Of one class: what a machine may get wrong in training, and right in the folds.


def _grid(values: Grid, name: str) -> Array:
    try:
        grid = np.unique(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        grid = np.empty(0)
    if not len(grid) or not (np.isfinite(grid) & (grid > 0)).all():
        raise InputError(f"{name} is {values!r}. Give a positive number, or a list of them.")
    return grid


@dataclass(eq=False, repr=False)
class SVM(ClassifierMixin, BaseEstimator):
    """A standardised, one-against-one SVM with a radial kernel by default, tuned by grid search.

    Parameters
    ----------
    C, gamma : float or sequence of float
        The values to try [-]. Balanced accuracy over the folds decides.
    kernel : {"rbf", "linear", "poly", "sigmoid"}
        The linear one has no gamma. The polynomial is (gamma x·y + 1)³.
    folds : int
        Of the cross-validation; fewer where a class has fewer rows or runs.
    search_rows, max_rows : int
        The most rows that the search and the final fit use, sampled by class.
    random_state : int, RandomState or None
        Seeds every random draw.

    Attributes
    ----------
    classes_ : ndarray
        The known classes, sorted.
    C_, gamma_ : float
        The values chosen.
    grid_scores_ : ndarray
        Mean balanced accuracy over the folds, by sorted C and gamma.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.random.default_rng(0).normal(size=(60, 2))
    >>> X[30:, 1] += 20
    >>> y = ["healthy"] * 30 + ["leak"] * 30
    >>> model = SVM(C=[1, 10], gamma=0.1).fit(X, y)
    >>> model.predict([[0, 0], [0, 20]]).tolist()
    ['healthy', 'leak']
    """

    C: Grid = C_GRID
    gamma: Grid = GAMMA_GRID
    _: KW_ONLY
    kernel: str = "rbf"
    folds: int = 5
    search_rows: int = 600
    max_rows: int = 10_000
    random_state: Any = 0

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Learn from the training rows, and return the estimator.

        Parameters
        ----------
        X : DataFrame or array of shape (rows, columns)
            Readings, in any units that stay the same from `fit` on.
        y : array of shape (rows,)
            Each row's class.
        groups : array of shape (rows,), optional
            Rows that share a value stay on one side of every fold.

        Returns
        -------
        self
            The fitted estimator.

        Examples
        --------
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(60, 2))
        >>> X[30:, 1] += 20
        >>> y = ["healthy"] * 30 + ["leak"] * 30
        >>> model = SVM(C=[1, 10], gamma=0.1).fit(X, y)
        >>> model.classes_.tolist()
        ['healthy', 'leak']
        """
        check_scalar(self.folds, "folds", (int, np.integer), min_val=2)
        values, codes, self.classes_ = training_set(self, X, y)
        Cs, gammas = _grid(self.C, "C"), _grid(self.gamma, "gamma")
        if self.kernel not in _KERNELS:
            raise InputError(f"kernel is {self.kernel!r}. Choose from {', '.join(_KERNELS)}.")
        if self.kernel == "linear":
            gammas = gammas[:1]

        searched = capped_rows(codes, self.search_rows, self.random_state)
        runs = None if groups is None else np.asarray(groups)[searched]
        scores = self._search(values[searched], codes[searched], runs, Cs, gammas)
        # Of equal scores, the widest kernel holds best outside the training rows.
        tie_broken = scores - 1e-6 * np.arange(len(gammas))
        subset, row, column = np.unravel_index(np.argmax(tie_broken), scores.shape)
        self.gamma_, self.grid_scores_ = gammas[column], scores[subset]

        rows = capped_rows(codes, self.max_rows, self.random_state)
        self.kept_ = self._subsets(values[rows], codes[rows])[subset]
        kept = values[np.ix_(rows, self.kept_)]
        self.scaler_ = StandardScaler().fit(kept)
        # At so small a C that every multiplier is at its bound, rounding sets the intercept, and a
        # machine that won the folds may lose whole classes when refitted. A larger C cures that.
        least = scores.max() - _MOST_LOST / len(self.classes_)
        for C in Cs[row:]:
            self.C_, self.svc_ = C, self._machine(C, self.gamma_)
            self.svc_.fit(self._scaled(values[rows]), codes[rows])
            verdicts = self.svc_.predict(self._scaled(values[searched]))
            if balanced_accuracy_score(codes[searched], verdicts) > least:
                break
        return self

    def predict(self, X: ArrayLike) -> Labels:
        """Return a verdict for each row.

        Parameters
        ----------
        X : DataFrame or array of shape (rows, columns)
            Readings, in any units that stay the same from `fit` on.

        Returns
        -------
        ndarray of shape (rows,)
            The name of each row's class.

        Examples
        --------
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(60, 2))
        >>> X[30:, 1] += 20
        >>> y = ["healthy"] * 30 + ["leak"] * 30
        >>> model = SVM(C=[1, 10], gamma=0.1).fit(X, y)
        >>> model.predict([[0, 0], [0, 20]]).tolist()
        ['healthy', 'leak']
        """
        values = fitted_input(self, X)
        return self.classes_[self.svc_.predict(self._scaled(values))]

    def _scaled(self, values: Array) -> Array:
        return (values[:, self.kept_] - self.scaler_.mean_) / self.scaler_.scale_

    def _subsets(self, X: Array, codes: Index) -> list[Index]:
        """Return the sets of columns for the search to choose from, found from these rows alone."""
        return [np.arange(X.shape[1])]

    def _search(
        self, X: Array, codes: Index, groups: Labels | None, Cs: Array, gammas: Array
    ) -> Array:
        """Return scores by subset, C and gamma. GridSearchCV would refit Relief for every cell."""
        smallest, units = smallest_class(codes, groups)
        if units < 2:
            raise InputError(
                f"The class '{self.classes_[smallest]}' has one training "
                f"{'row' if groups is None else 'group'}, too few for the folds of the grid "
                "search. Add more of it, or leave the class out."
            )
        scores = []
        for train, test in stratified_folds(
            codes, groups, min(self.folds, units), self.random_state
        ):
            if len(np.unique(codes[train])) < 2:
                continue
            scaler = StandardScaler().fit(X[train])
            scaled = (X - scaler.mean_) / scaler.scale_
            weights = 1 / np.bincount(codes[test])[codes[test]]
            subsets = self._subsets(X[train], codes[train])
            with (
                config_context(assume_finite=True, skip_parameter_validation=True),
                warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
            ):
                for columns in subsets:
                    chosen = scaled[:, columns]
                    verdicts = [self._verdicts(chosen, codes, train, test, Cs, g) for g in gammas]
                    scores.append(
                        np.average(np.equal(verdicts, codes[test]), axis=2, weights=weights).T
                    )
        return np.reshape(scores, (-1, len(subsets), len(Cs), len(gammas))).mean(axis=0)

    def _verdicts(
        self, X: Array, codes: Index, train: Index, test: Index, Cs: Array, gamma: float
    ) -> Index:
        """Return the test rows' verdicts for each rising C, all from one kernel matrix."""
        machine = self._machine(Cs[0], gamma)
        shape = {"gamma": gamma, "coef0": machine.coef0, "degree": machine.degree}
        kernel = pairwise_kernels(X, X[train], self.kernel, filter_params=True, **shape)
        machine.set_params(kernel="precomputed", class_weight=None)
        known, fitted, tested = codes[train], kernel[train], kernel[test]
        balanced = len(known) / len(np.unique(known)) / np.bincount(known)[known]
        verdicts = np.empty((len(Cs), len(test)), np.intp)
        for row, C in enumerate(Cs):
            machine.C = C
            verdicts[row:] = machine.fit(fitted, known, balanced).predict(tested)
            # Once no multiplier is at its bound, a larger C gives the same machine.
            if (np.abs(machine.dual_coef_) < _AT_BOUND * C * balanced[machine.support_]).all():
                break
        return verdicts

    def _machine(self, C: float, gamma: float) -> SVC:
        machine = SVC(C=C, gamma=gamma, kernel=self.kernel, class_weight="balanced")
        if self.kernel == "rbf":
            return machine
        return machine.set_params(coef0=1 if self.kernel == "poly" else 0, max_iter=_MOST_STEPS)


class ReliefSVM(SVM):
    """`SVM` on the `k` columns to which ReliefF gives the most weight.

    A list of `k` is searched with C and gamma. Relief is fitted afresh inside each fold, on at most
    `relief_rows` rows. ``kept_`` holds the positions of the columns finally chosen.

    Parameters
    ----------
    k : int or sequence of int
        How many columns to keep.
    C, gamma : float or sequence of float
        The values to try [-]. Balanced accuracy over the folds decides.
    neighbours : int
        ReliefF's number of nearest hits and misses.
    relief_rows : int
        The most rows that ReliefF uses.
    kernel : {"rbf", "linear", "poly", "sigmoid"}
        The linear one has no gamma. The polynomial is (gamma x·y + 1)³.
    folds : int
        Of the cross-validation; fewer where a class has fewer rows or runs.
    search_rows, max_rows : int
        The most rows that the search and the final fit use, sampled by class.
    random_state : int, RandomState or None
        Seeds every random draw.

    Attributes
    ----------
    classes_ : ndarray
        The known classes, sorted.
    C_, gamma_ : float
        The values chosen.
    kept_ : ndarray of int
        The positions of the columns that are kept.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.random.default_rng(0).normal(size=(60, 2))
    >>> X[30:, 1] += 20
    >>> y = ["healthy"] * 30 + ["leak"] * 30
    >>> model = ReliefSVM(k=1, C=1, gamma=1, folds=2).fit(X, y)
    >>> model.kept_.tolist()
    [1]
    """

    def __init__(
        self,
        k: int | Sequence[int] = (3, 6),
        C: Grid = C_GRID,
        gamma: Grid = GAMMA_GRID,
        *,
        kernel: str = "rbf",
        neighbours: int = 10,
        relief_rows: int = 200,
        folds: int = 5,
        search_rows: int = 600,
        max_rows: int = 10_000,
        random_state: Any = 0,
    ) -> None:
        self.k = k
        self.neighbours = neighbours
        self.relief_rows = relief_rows
        super().__init__(
            C,
            gamma,
            kernel=kernel,
            folds=folds,
            search_rows=search_rows,
            max_rows=max_rows,
            random_state=random_state,
        )

    def _subsets(self, X: Array, codes: Index) -> list[Index]:
        weights = relief_weights(X, codes, self.neighbours, self.relief_rows, self.random_state)
        return [ranked(weights, X)[: int(np.ceil(k))] for k in _grid(self.k, "k")]
