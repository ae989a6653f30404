"""The arrays that the solvers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
# An array whose entries have named fields.
Records = NDArray[np.void]
# A float, or an array of them.
Number = Any


def aligned(height: int, width: int) -> Array:
    """An empty array that starts on a cache line."""
    spacious = np.empty(height * width + 7)
    first = -spacious.__array_interface__["data"][0] % 64 // 8
    return spacious[first : first + height * width].reshape(height, width)
