"""How much a server's worker takes on at once, and which work gives way.

Work that finds no free place is refused at once, never queued: the page asks again by itself, and
by then the slider may have moved on. This is here because the server, the page and the cache of
results all need it. A script meets no limit.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# The page's requests, running or waiting for their turn. At 30 ms each, the last waits under 1 s.
MAX_CALLBACKS = 24
# With this many costly requests under way, a worker takes no typed model, which may be another.
MAX_COSTLY = 2
# Only heavy computations outlast their turns and so pile up. With more, none would finish soon.
MAX_COMPUTATIONS = 6
# Each map that is running holds up to 50 MB of fields.
MAX_MAP_RUNS = 6

# A thread this much nicer gets about a tenth of a core that it shares with an ordinary one.
_NICENESS = 10


class Busy(Exception):
    """Too much is being computed to start on more. Asking again shortly will do."""

    def __init__(self, message: str = "The server is busy. Try again in a moment.") -> None:
        super().__init__(message)


class Places:
    """Room for `count` pieces of one kind of work at once."""

    def __init__(self, count: int) -> None:
        self._free = threading.BoundedSemaphore(count)

    @contextmanager
    def taken(self) -> Iterator[None]:
        """Hold a place for the length of the block. Raises `Busy` if none is free."""
        if not self._free.acquire(blocking=False):
            raise Busy
        try:
            yield
        finally:
            self._free.release()


def lower_priority(thread: threading.Thread) -> None:
    """Let `thread` give way to the sliders, for good. Linux alone has a priority for a thread."""
    if sys.platform == "linux" and thread.native_id:
        with suppress(OSError):
            niceness = os.getpriority(os.PRIO_PROCESS, thread.native_id)
            os.setpriority(os.PRIO_PROCESS, thread.native_id, niceness + _NICENESS)
