"""The array types of the physics: one element per operating point."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]
# A parameter that is the same for every point, or has one value for each.
PerRow = Array | float
