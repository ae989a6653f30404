"""What a server under load computed, and how much memory it held."""

import asyncio
import re
from collections import Counter
from collections.abc import Awaitable
from contextlib import AbstractContextManager

from benchmarks.harness.processes import Server, gunicorn
from benchmarks.load.replay import Outcome

_SAMPLE_SECONDS = 2


def observed_server(**settings: str) -> AbstractContextManager[Server]:
    return gunicorn("benchmarks.load.observed_app:server", **settings)


def computations(server: Server) -> Counter[tuple[str, str]]:
    """How often each worker of an observed server has computed each result."""
    return Counter(re.findall(r"^worker (\d+) computing (\S+)$", server.log(), re.MULTILINE))


def simulations(server: Server) -> int:
    return sum(n for (_, key), n in computations(server).items() if key.startswith("simulate"))


async def with_memory(server: Server, load: Awaitable[Outcome]) -> tuple[Outcome, list[float]]:
    """The outcome of `load`, and the server's megabytes at intervals during it."""
    running, samples = asyncio.ensure_future(load), []
    while not running.done():
        await asyncio.wait([running], timeout=_SAMPLE_SECONDS)
        samples.append(await asyncio.to_thread(_megabytes, server))
    return running.result(), samples


def _megabytes(server: Server) -> float:
    """Pages that the workers share count once, where the system can tell."""
    usages = [process.memory_full_info() for process in server.family()]
    return sum(getattr(usage, "pss", usage.rss) for usage in usages) / 1e6
