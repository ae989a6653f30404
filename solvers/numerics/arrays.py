"""The arrays that the solvers share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar, cast, get_type_hints

import numpy as np
from numpy.typing import NDArray

from solvers.memo import remembered

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
# An array with named fields, which NumPy or compiled code fills. For a ready list, see `Table`.
Records = NDArray[np.void]
# A float, or an array of them.
Number = Any
# A list of NamedTuples in a form that compiled code can read. `table` makes one.
Table = Sequence

_Row = TypeVar("_Row", bound=tuple[Any, ...])

_BYTES_IN_A_CACHE_LINE = 64
_BYTES_IN_A_DOUBLE = 8
DOUBLES_IN_A_CACHE_LINE = _BYTES_IN_A_CACHE_LINE // _BYTES_IN_A_DOUBLE


def aligned(*shape: int, dtype: type[np.floating[Any]] = np.float64) -> NDArray[Any]:
    """Make an empty array that starts on a cache line, where vector loads are fastest."""
    count, item_bytes = math.prod(shape), np.dtype(dtype).itemsize
    spacious = np.empty(count + _BYTES_IN_A_CACHE_LINE // item_bytes, dtype=dtype)
    first = -spacious.ctypes.data % _BYTES_IN_A_CACHE_LINE // item_bytes
    return spacious[first : first + count].reshape(shape)


def table(kind: type[_Row], rows: Iterable[_Row]) -> Table[_Row]:
    """Turn NamedTuples of numbers into an array of records, which keep their fields' names.

    numba would compile a function again for each length of a tuple, and cannot type an empty list.
    """
    return cast(Table[_Row], np.array(list(rows), dtype=_record_type(kind)))


def table_row(kind: type[_Row], rows: Table[_Row], number: int) -> _Row:
    """Turn a row of a table back into its NamedTuple, whose fields Python reads far faster."""
    return kind(*cast(NDArray[Any], rows).item(number))


@remembered()
def _record_type(kind: type) -> np.dtype[Any]:
    fields = np.dtype(list(get_type_hints(kind).items()), align=True)
    return np.dtype((np.record, fields))
