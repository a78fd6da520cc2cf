"""What the estimators share: columns by name, the healthy class, and capped samples."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data

from fdd.errors import Declined, InputError, require_columns

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Labels = NDArray[Any]
# Names for a DataFrame, or positions.
Selection = Sequence[str | int]


def input_names(estimator: Any, given: Sequence[str] | None = None) -> NDArray[np.object_]:
    """The names of a fitted estimator's input columns; x0, x1, ... if they had none."""
    fitted = getattr(estimator, "feature_names_in_", None)
    if given is not None:
        if len(given) != estimator.n_features_in_:
            raise ValueError("input_features should have length equal to the number of features")
        if fitted is not None and list(given) != list(fitted):
            raise ValueError("input_features is not equal to feature_names_in_")
        return np.asarray(given, dtype=object)
    unnamed = [f"x{position}" for position in range(estimator.n_features_in_)]
    return np.asarray(unnamed if fitted is None else fitted, dtype=object)


def positions(estimator: Any, selection: Selection | str, purpose: str) -> Index:
    """Where the selected columns are in a fitted estimator's input."""
    names = list(input_names(estimator))
    chosen = [selection] if isinstance(selection, str) else selection
    wanted = [
        names[item] if isinstance(item, int) and 0 <= item < len(names) else item for item in chosen
    ]
    require_columns(wanted, names, purpose)
    return np.array([names.index(name) for name in dict.fromkeys(wanted)], dtype=np.intp)


def training_set(classifier: Any, X: ArrayLike, y: ArrayLike) -> tuple[Array, Index, Labels]:
    """A classifier's validated input: the values, each row's class number, and the classes."""
    values, labels = validate_data(classifier, X, y, dtype=np.float64)
    check_classification_targets(labels)
    classes, codes = np.unique(labels, return_inverse=True)
    if len(classes) < 2:
        raise InputError("The training rows hold one class. A classifier needs two or more.")
    return values, codes, classes


def find_healthy(labels: Labels, healthy_label: object) -> Any:
    """The healthy class: the one given, else "healthy", else the first in sorted order."""
    classes = np.unique(labels).tolist()
    if healthy_label is None:
        return "healthy" if "healthy" in classes else classes[0]
    if healthy_label not in classes:
        raise Declined(f"It needs healthy rows, and no training row is labelled '{healthy_label}'.")
    return healthy_label


def capped_rows(labels: Labels, limit: int, random_state: Any) -> Index:
    """At most `limit` rows, in order. Large classes give way first, so that rare ones survive."""
    if len(labels) <= limit:
        return np.arange(len(labels))
    order = check_random_state(random_state).permutation(len(labels))
    _, codes = np.unique(labels[order], return_inverse=True)
    turn = np.empty(len(labels), dtype=np.intp)
    for code in range(codes.max() + 1):
        turn[codes == code] = np.arange(np.count_nonzero(codes == code))
    return np.sort(order[np.argsort(turn, kind="stable")[:limit]])


def varies(X: Array) -> NDArray[np.bool_]:
    """Which columns change by more than rounding."""
    return np.ptp(X, axis=0) > 1e-10 * np.abs(X).max(axis=0)
