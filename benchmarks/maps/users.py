"""People on the Map, for `make load`: each paints a new stroke, which starts a run, every 4 s."""

import asyncio
import random
import time

import aiohttp

from benchmarks.harness.processes import LOOPBACK
from benchmarks.load.replay import Outcome
from layouts.state import links
from layouts.state.state import State
from layouts.views.map import drawing
from solvers.presets import PRESETS

STROKE_SECONDS = 4.0


def _link(rng: random.Random) -> str:
    scenario = rng.choice(list(PRESETS.values())).scenario
    drawn = drawing.example(rng.choice(list(drawing.EXAMPLES)), scenario)
    points = [[rng.random() * drawn["width"], rng.random() * drawn["height"]] for _ in range(6)]
    scale = drawing.scale_of(drawing.levers(scenario).vaccinated, 0.05)
    stroke = {"shape": "stroke", "points": points, "radius": drawn["width"] / 50, "scale": scale}
    text = drawing.as_text(drawn | {"patches": [*drawn["patches"], stroke]})
    return links.write(State(scenario, None, {drawing.MAP.name: text}))


def strokes(users: int, seconds: float) -> list[list[str]]:
    rng = random.Random(0)
    return [[_link(rng) for _ in range(int(seconds / STROKE_SECONDS))] for _ in range(users)]


async def paint(port: int, planned: list[list[str]]) -> tuple[Outcome, int]:
    """The waits for a first frame, and how many runs ended before the next stroke cut them off."""
    outcome, finished = Outcome(), 0

    async def watch(session: aiohttp.ClientSession, link: str, due: float) -> None:
        nonlocal finished
        await asyncio.sleep(due - time.monotonic())
        wait = float("inf")
        try:
            async with (
                asyncio.timeout(STROKE_SECONDS),
                session.post("/map/frames", json={"link": link}) as response,
            ):
                async for line in response.content:
                    if line.startswith(b'{"kind": "frame"'):
                        wait = min(wait, time.monotonic() - due)
                    finished += line.startswith(b'{"kind": "end"')
        except (TimeoutError, aiohttp.ClientError):
            pass
        outcome.waits.append(wait)

    start, address = time.monotonic(), f"http://{LOOPBACK}:{port}"
    async with aiohttp.ClientSession(address, read_bufsize=2**21) as session:
        await asyncio.gather(
            *(
                watch(session, link, start + STROKE_SECONDS * (k + user / len(planned)))
                for user, own in enumerate(planned)
                for k, link in enumerate(own)
            )
        )
    return outcome, finished
