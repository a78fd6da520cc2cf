"""Feature sets: scikit-learn transformers from readings to what a diagnoser sees."""

from fdd.features.columns import Columns
from fdd.features.relief import ReliefTop
from fdd.features.residuals import Residuals
from fdd.features.union import Union

__all__ = ["Columns", "ReliefTop", "Residuals", "Union"]
