"""Features chosen by name."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import validate_data

from fdd.columns import Selection, positions
from fdd.errors import InputError
from fdd.features.base import Selector


class Columns(Selector):
    """Keep these `columns`, by name or position; all of them if it is None."""

    def __init__(self, columns: Selection | None = None) -> None:
        self.columns = columns

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        validate_data(self, X)
        if self.columns is None:
            self.kept_ = np.arange(self.n_features_in_)
        elif len(self.columns) == 0:
            raise InputError("The feature set is empty. List at least one column.")
        else:
            self.kept_ = positions(self, self.columns, "the feature set")
        return self
