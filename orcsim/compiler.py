"""numba, for the few loops that NumPy cannot express."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    # Of the fast-math flags only fused multiply-add is on: NaN carries meaning here.
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the install nor the home folder can be written.
        return numba.njit(**options)(function)
