"""Results kept in memory, each computed once however many threads ask for it."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING, TypeVar

from cachetools import LRUCache

from solvers.cache._codec import decode, encode

if TYPE_CHECKING:
    from solvers.cache._shared import SharedResults

_Result = TypeVar("_Result")
_log = logging.getLogger("solvers.cache")

# An entry's key and its places in the cache's tables, which outweigh a small result.
_ENTRY_OVERHEAD_BYTES = 400


class Busy(Exception):
    """Too much is being computed to start on more. Asking again shortly will do."""

    def __init__(self, message: str = "The server is busy. Try again in a moment.") -> None:
        super().__init__(message)


class ResultStore:
    def __init__(
        self, max_bytes: int, shared: "SharedResults | None", max_computations: int | None
    ) -> None:
        self._memory: LRUCache[str, bytes] = LRUCache(max_bytes, getsizeof=_size)
        self._shared = shared
        self._places = (
            None if max_computations is None else threading.BoundedSemaphore(max_computations)
        )
        self._pending: dict[str, Future[bytes]] = {}
        self._lock = threading.Lock()

    def fetch(self, key: str, compute: Callable[[], _Result], *, cheap: bool = False) -> _Result:
        """The result under `key`. A `cheap` one is never refused, and not worth a trip to Redis."""
        if self._memory.maxsize == 0:
            return self._compute(key, compute, cheap)
        return decode(self._encoded(key, compute, cheap))

    def _encoded(self, key: str, compute: Callable[[], object], cheap: bool) -> bytes:
        with self._lock:
            if (data := self._memory.get(key)) is not None:
                return data
            mine: Future[bytes] = Future()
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

    def _load(self, key: str, compute: Callable[[], object], cheap: bool) -> bytes:
        shared = None if cheap else self._shared
        data = shared.get(key) if shared else None
        if data is None:
            data = encode(self._compute(key, compute, cheap))
            if shared:
                shared.put(key, data)
        if _size(data) <= self._memory.maxsize:
            with self._lock:
                self._memory[key] = data
        return data

    def _compute(self, key: str, compute: Callable[[], _Result], cheap: bool) -> _Result:
        places = None if cheap else self._places
        if places and not places.acquire(blocking=False):
            raise Busy
        try:
            _log.debug("computing %s", key)
            return compute()
        finally:
            if places:
                places.release()


def _size(data: bytes) -> int:
    return len(data) + _ENTRY_OVERHEAD_BYTES
