"""Type names shared by the solvers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

# A reaction is written once and runs on floats, complex numbers and arrays of either.
Number = Any
Numbers = tuple[Any, ...]
