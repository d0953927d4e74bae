"""Turns a caller's numbers into arrays that the library can take.

The library trusts the length of each array, so every one of them passes through here.
"""

import ctypes
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._types import Axis

Floats = NDArray[np.float64]
Controls = NDArray[np.float64] | NDArray[np.float32]

_FLOAT64 = np.dtype(np.float64)


def floats(numbers: ArrayLike, what: str) -> Floats:
    """Refuses what NumPy would quietly make numbers of, such as None, text or the real part."""
    array = np.asarray(numbers)
    if array.dtype is _FLOAT64:
        return array
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{what} must hold real numbers, not {array.dtype.name}")
    return array.astype(_FLOAT64)


class Rows:
    """The shape of the arrays that have a column for each of some axes."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self.names = [axis.name for axis in axes]
        self.width = len(axes)
        self.buffer = ctypes.c_double * self.width
        self._shape = (self.width,)

    def one(self, numbers: ArrayLike, what: str) -> bytes:
        """Returns one row. With one axis, a bare number will do."""
        array = floats(numbers, what)
        if array.shape != self._shape and (array.ndim > 0 or self.width > 1):
            raise self._misshapen(what, array, f"({self.width},)")
        return array.tobytes()

    def many(self, numbers: ArrayLike, what: str) -> Floats:
        """Returns a table of rows, in C's order. With one axis, a plain column will do."""
        array = floats(numbers, what)
        if array.ndim == 1 and (self.width == 1 or array.size == 0):
            array = array.reshape(-1, self.width)
        if array.ndim != 2 or array.shape[1] != self.width:
            raise self._misshapen(what, array, f"(rows, {self.width})")
        return np.require(array, requirements=["C", "A"])

    def _misshapen(self, what: str, array: Floats, shape: str) -> ValueError:
        return ValueError(f"{what} has the shape {array.shape}; give {shape}, for {', '.join(self.names)}")
