"""Send recorded requests as a browser would, to a server on loopback."""

import asyncio
import random
import time
from collections.abc import Coroutine, Iterable, Sequence
from dataclasses import dataclass, field

import aiohttp
import numpy as np

from benchmarks.harness.processes import LOOPBACK
from benchmarks.load.recording import Request, Step

CHANGE_SECONDS = 2.0

_CONNECTIONS_PER_BROWSER = 6
_RETRIED = (502, 503, 504)


@dataclass
class Outcome:
    """`waits` has the seconds that each update or visit took: infinite if it never came."""

    waits: list[float] = field(default_factory=list)
    retries: int = 0

    @property
    def lost(self) -> int:
        return int(np.isinf(self.waits).sum())

    def percentile(self, rank: float) -> float:
        return float(np.percentile(self.waits, rank, method="higher"))


class _Browser:
    def __init__(self, port: int, outcome: Outcome, patience: float) -> None:
        self._outcome, self._patience = outcome, patience
        self.session = aiohttp.ClientSession(
            f"http://{LOOPBACK}:{port}",
            connector=aiohttp.TCPConnector(limit=_CONNECTIONS_PER_BROWSER, keepalive_timeout=300),
            # A student's own machine does this work, not the server's cores.
            auto_decompress=False,
            read_bufsize=2**21,
        )

    async def fetch(self, due: float, waves: Sequence[Sequence[Request]]) -> None:
        """At the time `due`, send each wave together, after the one before it is answered."""
        await asyncio.sleep(due - time.monotonic())
        try:
            async with asyncio.timeout(self._patience):
                for wave in waves:
                    await _all(map(self._send, wave))
            wait = time.monotonic() - due
        except* (TimeoutError, aiohttp.ClientError):
            wait = np.inf
        self._outcome.waits.append(wait)

    async def _send(self, request: Request) -> None:
        """Like the page, retry a callback when the server is busy or away, and nothing else."""
        is_callback = request.body is not None
        while True:
            pause = 1.0
            try:
                async with self.session.request(
                    request.method, request.path, headers=request.headers, data=request.body
                ) as response:
                    async for _ in response.content.iter_any():
                        pass
                if not (is_callback and response.status in _RETRIED):
                    return response.raise_for_status()
                pause = float(response.headers.get("Retry-After", pause))
            except (aiohttp.ClientConnectionError, aiohttp.ClientPayloadError):
                if not is_callback:
                    raise
            self._outcome.retries += 1
            await asyncio.sleep(pause)


async def _all(jobs: Iterable[Coroutine[None, None, None]]) -> None:
    async with asyncio.TaskGroup() as group:
        for job in jobs:
            group.create_task(job)


async def teach(
    port: int, steps: Sequence[Step], students: int, seconds: float, patience: float = 15
) -> Outcome:
    """Each student takes one of `steps`, and makes a new change to it every two seconds.

    A change is sent when it is due, and timed from then, even if the last is still unanswered.
    """

    def planned(number: int) -> list[tuple[float, list[Request]]]:
        """Anywhere within each two seconds, so that changes bunch as a class's do."""
        chance = random.Random(f"{number} of {students} for {seconds}")
        times = [
            (n + chance.random()) * CHANGE_SECONDS for n in range(int(seconds / CHANGE_SECONDS))
        ]
        return [(when, steps[number % len(steps)].varied(chance)) for when in times]

    async def student(changes: list[tuple[float, list[Request]]]) -> None:
        browser = _Browser(port, outcome, patience)
        async with browser.session:
            await _all(browser.fetch(start + when, [requests]) for when, requests in changes)

    # Written beforehand, since a student's own machine does that work.
    plans = [planned(number) for number in range(students)]
    outcome, start = Outcome(), time.monotonic() + 0.5
    await _all(map(student, plans))
    return outcome


async def persist(port: int, step: Step, seconds: float) -> Outcome:
    """One visitor who never rests: each request is followed by a new one as soon as it is answered.

    That is the most that the page's gate lets a visitor send.
    """
    outcome, end = Outcome(), time.monotonic() + seconds
    browser = _Browser(port, outcome, patience=60)

    async def lane(index: int) -> None:
        chance = random.Random(index)
        while time.monotonic() < end:
            await browser.fetch(time.monotonic(), [[step.varied(chance)[index]]])

    async with browser.session:
        await _all(map(lane, range(len(step.requests))))
    return outcome


async def arrive(
    port: int,
    visit: Sequence[Sequence[Request]],
    visitors: int,
    seconds: float,
    patience: float = 60,
) -> Outcome:
    """Visitors with empty caches open one link, at random times within `seconds`, and stay."""
    outcome, start, chance = Outcome(), time.monotonic(), random.Random(0)
    browsers = [_Browser(port, outcome, patience) for _ in range(visitors)]
    try:
        await _all(each.fetch(start + seconds * chance.random(), visit) for each in browsers)
    finally:
        await _all(each.session.close() for each in browsers)
    return outcome
