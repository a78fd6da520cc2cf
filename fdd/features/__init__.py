"""Feature sets: scikit-learn transformers from readings to what a diagnoser sees."""

from fdd.features.columns import Columns
from fdd.features.identified import Identified
from fdd.features.projections import MutualInformationTop, PrincipalComponents
from fdd.features.relations import Observer, Parity
from fdd.features.relief import ReliefTop
from fdd.features.residuals import Residuals
from fdd.features.union import Union
from fdd.features.windows import Windows

__all__ = [
    "Columns",
    "Identified",
    "MutualInformationTop",
    "Observer",
    "Parity",
    "PrincipalComponents",
    "ReliefTop",
    "Residuals",
    "Union",
    "Windows",
]
