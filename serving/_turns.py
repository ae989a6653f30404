"""First come, first served, except that nobody waits for a slow request to end.

Threads that all run at once fight over the GIL, and all finish late.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager


class Turns:
    """One thread at a time. After `seconds` its turn is over, and it goes on beside the next."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._waiting: deque[object] = deque()
        self._holder: object = None
        self._ends = 0.0
        self._changed = threading.Condition()

    @contextmanager
    def take(self) -> Iterator[None]:
        ticket = object()
        with self._changed:
            self._waiting.append(ticket)
            while self._waiting[0] is not ticket:
                self._changed.wait()
            while self._holder is not None and (left := self._ends - time.monotonic()) > 0:
                self._changed.wait(left)
            self._holder, self._ends = self._waiting.popleft(), time.monotonic() + self._seconds
            self._changed.notify_all()
        try:
            yield
        finally:
            with self._changed:
                if self._holder is ticket:
                    self._holder = None
                    self._changed.notify_all()
