"""The requests that Chromium really makes of the page."""

import json
import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright import sync_api

from benchmarks.harness.page import TAU_SLIDER, new_page, wait_until_painted

_MAIN_SLIDERS = ("beta", "gamma", "gamma1", "delta", "d1", "d2", "d3", "delay.tau")
_REPLAYED_HEADERS = ("accept", "accept-encoding", "content-type", "referer", "user-agent")


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    headers: dict[str, str]
    body: str | None


@dataclass(frozen=True)
class Step:
    """The requests that one step of a slider sends together."""

    requests: list[Request]

    def varied(self, chance: random.Random) -> list[Request]:
        """The same, with one main slider moved to a new value, by up to a factor of 1.5."""
        calls = [json.loads(request.body or "") for request in self.requests]
        asks = [call["inputs"][0]["value"] for call in calls]
        fields = dict(parse_qsl(asks[0]["link"]))
        name = chance.choice([name for name in _MAIN_SLIDERS if float(fields.get(name, 0)) > 0])
        fields[name] = repr(float(fields[name]) * 1.5 ** chance.uniform(-1, 1))
        if "equations" in fields:
            # As if it had been typed anew, so that it must be read again.
            fields["equations"] += f"\n# {chance.random()}"
        for ask in asks:
            ask["link"] = urlencode(fields)
        pairs = zip(self.requests, calls, strict=True)
        return [replace(request, body=json.dumps(call)) for request, call in pairs]


def record_visit(browser: sync_api.Browser, link: str) -> list[list[Request]]:
    """A first visit, in waves: a new one starts with a request sent when none was in flight."""
    with new_page(browser) as page:
        with _listening(page) as waves:
            page.goto(link)
            wait_until_painted(page)
            page.wait_for_load_state("networkidle")
        return [[_replayable(request) for request in wave] for wave in waves]


def record_step(browser: sync_api.Browser, link: str) -> Step:
    with new_page(browser) as page:
        page.goto(link)
        wait_until_painted(page)
        with _listening(page) as waves:
            page.press(TAU_SLIDER, "ArrowRight")
            wait_until_painted(page)
        if not waves:
            raise RuntimeError(f"A step of τ sent no request at {link}")
        return Step([_replayable(each) for wave in waves for each in wave if each.post_data])


@contextmanager
def _listening(page: sync_api.Page) -> Iterator[list[list[sync_api.Request]]]:
    waves: list[list[sync_api.Request]] = []
    in_flight: set[sync_api.Request] = set()

    def sent(request: sync_api.Request) -> None:
        if request.url.startswith("http"):
            if not in_flight:
                waves.append([])
            waves[-1].append(request)
            in_flight.add(request)

    page.on("request", sent)
    page.on("requestfinished", lambda request: in_flight.discard(request))
    yield waves
    page.remove_listener("request", sent)


def _replayable(request: sync_api.Request) -> Request:
    address, sent = urlsplit(request.url), request.all_headers()
    return Request(
        request.method,
        address.path + (f"?{address.query}" if address.query else ""),
        {name: sent[name] for name in _REPLAYED_HEADERS if name in sent},
        request.post_data,
    )
