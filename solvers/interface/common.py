"""For every view: array types, memos, the cache of results, and admission."""

from solvers import cache
from solvers.admission import MAX_MAP_RUNS, Places, lower_priority
from solvers.cache import Busy
from solvers.memo import forget_all, remembered
from solvers.numerics.arrays import Array, Indices, Mask

__all__ = [
    "MAX_MAP_RUNS",
    "Array",
    "Busy",
    "Indices",
    "Mask",
    "Places",
    "cache",
    "forget_all",
    "lower_priority",
    "remembered",
]
