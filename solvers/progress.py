"""How a long call says how far it has got."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

from solvers.parameter import ScenarioError, quoted

# It is told what is being done, and the share of that which is done, or UNKNOWN.
Report = Callable[[str, float], object]
Progress = bool | Report | None
UNKNOWN = math.nan

_Answer = TypeVar("_Answer")

# Often enough to look alive, and seldom enough not to flood a notebook or a log.
_SECONDS_BETWEEN_UPDATES = 0.2


def silent(_stage: str, _share: float) -> None:
    """Report nothing. This is the report of a call that was not asked for its progress."""


@contextmanager
def reporting(progress: Progress) -> Iterator[Report]:
    """The report for a public call's `progress`. Its last word is ("done", 1)."""
    if progress is None or progress is False:
        yield silent
    elif progress is True:
        line = _ProgressLine()
        try:
            yield line.update
            line.write("done")
        finally:
            line.close()
    elif callable(progress):
        yield progress
        progress("done", 1.0)
    else:
        problem = f"must be True, False or a function of (stage, share), not {quoted(progress)}."
        raise ScenarioError("progress", problem)


def watched(work: Callable[[], _Answer], look: Callable[[], object]) -> _Answer:
    """Call `look` now and then during `work`, a compiled loop that cannot report for itself.

    The work takes the other thread, so that a user's function is called in the user's own.
    """
    with ThreadPoolExecutor(max_workers=1) as thread:
        # The context holds NumPy's handling of overflow.
        answer = thread.submit(copy_context().run, work)
        while wait([answer], _SECONDS_BETWEEN_UPDATES).not_done:
            look()
        return answer.result()


class _ProgressLine:
    """One line of standard error, written over and over."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._last_written = -math.inf
        self._width = 0

    def update(self, stage: str, share: float) -> None:
        if time.monotonic() - self._last_written >= _SECONDS_BETWEEN_UPDATES:
            self.write(stage if math.isnan(share) else f"{stage}: {share:.0%}")

    def write(self, words: str) -> None:
        self._last_written = time.monotonic()
        text = f"{words} ({self._last_written - self._began:.0f} s)"
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(text)

    def close(self) -> None:
        if self._width:
            print(file=sys.stderr, flush=True)
