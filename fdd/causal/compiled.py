"""The samplers' compiler settings.

A cached kernel and its callees must stay in one file, because numba's cache does not notice a
change to a callee in another.
"""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the install nor the home folder can be written.
        return numba.njit(**options)(function)
