"""Results kept in memory, each computed once however many threads ask for it.

A result cannot be changed, so all who ask are given the same object.
"""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import nullcontext, suppress
from dataclasses import is_dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from cachetools import LRUCache

from solvers.admission import Places

if TYPE_CHECKING:
    from solvers.cache._shared import SharedResults

_Result = TypeVar("_Result")
_log = logging.getLogger("solvers.cache")

# An entry's key and its places in the cache's tables.
_ENTRY_OVERHEAD_BYTES = 400


class ResultStore:
    """The results used most recently, up to `max_bytes`, with `shared` ones behind them.

    The first thread to ask for a missing result computes it, and the others wait for that. With
    `max_computations` under way, one more raises `Busy`.
    """

    def __init__(
        self, max_bytes: int, shared: "SharedResults | None", max_computations: int | None
    ) -> None:
        self._memory: LRUCache[str, Any] = LRUCache(max_bytes, getsizeof=_size)
        self._shared = shared
        self._places = None if max_computations is None else Places(max_computations)
        self._pending: dict[str, Future[Any]] = {}
        self._lock = threading.Lock()

    def fetch(self, key: str, compute: Callable[[], _Result], *, cheap: bool = False) -> _Result:
        """The result under `key`. A `cheap` one is never refused, and not worth a trip to Redis."""
        if self._memory.maxsize == 0:
            return self._compute(key, compute, cheap)
        with self._lock:
            if (result := self._memory.get(key)) is not None:
                return result
            mine: Future[_Result] = Future()
            pending = self._pending.setdefault(key, mine)
        if pending is mine:
            try:
                mine.set_result(self._load(key, compute, cheap))
            except BaseException as error:  # raised below, here and in every thread that waits
                mine.set_exception(error)
            finally:
                with self._lock:
                    del self._pending[key]
        return pending.result()

    def _load(self, key: str, compute: Callable[[], _Result], cheap: bool) -> _Result:
        shared = None if cheap else self._shared
        result = shared.get(key) if shared else None
        if result is None:
            result = self._compute(key, compute, cheap)
            if shared:
                shared.put(key, result)
        with self._lock, suppress(ValueError):  # it is larger than the whole cache
            self._memory[key] = result
        return result

    def _compute(self, key: str, compute: Callable[[], _Result], cheap: bool) -> _Result:
        with nullcontext() if cheap or self._places is None else self._places.taken():
            _log.debug("computing %s", key)
            return compute()


def _size(result: object) -> int:
    """The bytes that a result keeps in memory. What it holds twice counts once."""
    sizes = {id(part): sys.getsizeof(part) for part in _parts(result)}
    return sum(sizes.values()) + _ENTRY_OVERHEAD_BYTES


def _parts(value: object) -> Iterator[object]:
    """The value and all that it keeps in memory. For a view, that is the whole array behind it."""
    yield value
    if isinstance(value, np.ndarray):
        if value.base is not None:
            yield from _parts(value.base)
    elif isinstance(value, memoryview):
        yield value.obj
    elif isinstance(value, dict):
        for item in value.values():
            if isinstance(item, np.ndarray | dict):
                yield from _parts(item)
            else:
                yield item
    elif is_dataclass(value):
        yield from _parts(vars(value))
