"""The array type that the models share, and the way to it from what a caller gives."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wabah.core.errors import InputError

Array = NDArray[np.float64]


def numbers(name: str, values: Any) -> np.ndarray:
    """`values` as an array. Dates are refused, since NumPy would count them in microseconds."""
    with suppress(TypeError, ValueError):
        array = np.asarray(values)
        if array.dtype.kind not in "mM" or "[D]" in array.dtype.name:
            # Small or unsigned integers would wrap around in a sum or a difference.
            return array.astype(int if array.dtype.kind in "iu" else float, copy=False)
    raise InputError(f"{name} must hold numbers in plain digits. For dates, count days from 0.")
