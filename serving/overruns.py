"""A request that proves costly goes on at a lower priority, so that it cannot stall a class."""

import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

Result = TypeVar("Result")

_NICENESS = 10
_CHECK_SECONDS = 0.1


class Overruns:
    """Watches for requests that use more than `seconds` of CPU time."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._running: set[threading.Thread] = set()

    @property
    def count(self) -> int:
        """How many such requests are still running."""
        return len(self._running)

    def run(self, work: Callable[[], Result]) -> Result:
        """In a new thread, since a thread may lower its priority but never raise it again."""
        if sys.platform != "linux":  # elsewhere a thread has no priority of its own
            return work()
        outcome: Future[Result] = Future()
        clocks: list[int] = []

        def attempt() -> None:
            clocks.append(time.pthread_getcpuclockid(threading.get_ident()))
            try:
                outcome.set_result(work())
            except BaseException as error:  # raised again below
                outcome.set_exception(error)

        thread = threading.Thread(target=copy_context().run, args=(attempt,), daemon=True)
        thread.start()
        while thread.is_alive():
            thread.join(_CHECK_SECONDS)
            if clocks and thread.native_id and thread not in self._running:
                with suppress(OSError):  # it has just ended
                    if time.clock_gettime(clocks[0]) > self._seconds:
                        self._running.add(thread)
                        own = os.getpriority(os.PRIO_PROCESS, thread.native_id)
                        os.setpriority(os.PRIO_PROCESS, thread.native_id, own + _NICENESS)
        self._running.discard(thread)
        return outcome.result()
