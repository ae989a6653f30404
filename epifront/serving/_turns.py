"""First come, first served, except that nobody waits for a slow request to end.

Threads that all run at once fight over the GIL, and all finish late. So one thread, the runner,
does every request's work. Work that outlasts its turn keeps that thread to itself, and a new runner
takes the queue. It has to be that way round: a thread may lower its priority, but never raise it.
"""

import math
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from functools import partial
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from solvers.admission import lower_priority

_Result = TypeVar("_Result")

# How often running work is looked at, and so by how much it can overrun its turn.
_CHECK_SECONDS = 0.05
# Work that uses less than this between two checks is waiting for something.
_IDLE_SECONDS = 1e-3


class _Job(Generic[_Result]):
    """One request's work, with the context in which Flask keeps that request."""

    def __init__(self, work: Callable[[], _Result]) -> None:
        self.work = work
        self.context = copy_context()
        self.outcome: Future[_Result] = Future()
        # Its thread's clock when it began, and how far that had moved at the last check.
        self.began = 0.0
        self.used = -math.inf
        self.is_costly = False


class Turns:
    """Runs the requests' work in the order in which it came.

    A turn lasts `seconds` of CPU time. Past `costly_seconds`, work gets a lower priority.
    """

    def __init__(self, seconds: float, costly_seconds: float) -> None:
        self._seconds = seconds
        self._costly_seconds = max(seconds, costly_seconds)
        self._queue: SimpleQueue[_Job[Any]] = SimpleQueue()
        self._runner: threading.Thread | None = None
        self._running: dict[threading.Thread, _Job[Any]] = {}
        self._lock = threading.Condition()

    @property
    def costly(self) -> int:
        """How many costly requests are still running."""
        with self._lock:
            return sum(job.is_costly for job in self._running.values())

    def run(self, work: Callable[[], _Result]) -> _Result:
        """Wait until the work has been done, and return or raise what it did."""
        with self._lock:
            if self._runner is None:  # not before now, as threads do not survive gunicorn's fork
                self._runner = _started(self._serve)
                _started(self._watch)
        job = _Job(work)
        self._queue.put(job)
        return job.outcome.result()

    def _serve(self) -> None:
        is_runner = True
        while is_runner:
            is_runner = self._do(self._queue.get())

    def _do(self, job: _Job[Any]) -> bool:
        """Do the job, and return whether this thread is still the runner."""
        thread = threading.current_thread()
        with self._lock:
            self._running[thread] = job
            job.began = _clock(thread)
            self._lock.notify()
        try:
            report = partial(job.outcome.set_result, job.context.run(job.work))
        except BaseException as error:  # raised again in the request's own thread
            report = partial(job.outcome.set_exception, error)
        with self._lock:
            del self._running[thread]
            stays = thread is self._runner
        report()
        return stays

    def _watch(self) -> None:
        while True:
            with self._lock:
                self._lock.wait_for(lambda: self._running)
                for thread, job in self._running.items():
                    self._check(thread, job)
            time.sleep(_CHECK_SECONDS)

    def _check(self, thread: threading.Thread, job: _Job[Any]) -> None:
        """Hand the queue to a new runner if this job holds it up, and mark the job if costly."""
        used_before = job.used
        job.used = _clock(thread) - job.began
        is_waiting = job.used - used_before < _IDLE_SECONDS
        if thread is self._runner and (job.used > self._seconds or is_waiting):
            try:
                self._runner = _started(self._serve)
            except RuntimeError:  # the system has no thread to spare, so the queue must wait
                return
        if job.used > self._costly_seconds and not job.is_costly and sys.platform == "linux":
            job.is_costly = True
            lower_priority(thread)


def _started(target: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=target, daemon=True)
    thread.start()
    return thread


def _clock(thread: threading.Thread) -> float:
    """The thread's CPU time, so that a crowded machine cuts nobody's turn short.

    Only Linux tells that. Elsewhere the time that has passed stands in.
    """
    if sys.platform == "linux" and thread.ident:
        return time.clock_gettime(time.pthread_getcpuclockid(thread.ident))
    return time.monotonic()
