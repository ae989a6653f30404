"""How often a drag repaints the three graphs: `python -m benchmarks.page.drag [--against OTHER]`.

OTHER is a commit, or a folder with another checkout. The two pages take turns, so that a slow
spell of the machine hits them alike.
"""

import argparse
import time
from contextlib import ExitStack
from dataclasses import dataclass
from statistics import median

from playwright.sync_api import Page

from benchmarks.harness.browser import chromium
from benchmarks.harness.checkout import other_version
from benchmarks.harness.page import GRAPHS, TAU_SLIDER, new_page, wait_until_painted
from benchmarks.harness.processes import ROOT, gunicorn
from benchmarks.page.measure import visit
from solvers.presets import PRESETS

_DRAG_SECONDS = 3.0
_TURNS = 5
# The pointer goes once between these shares of the slider's length, so that no value comes twice.
_FROM, _TO = 0.15, 0.85
_POINTER_SECONDS = 1 / 60

# A repaint counts only in a frame of the screen, so drawing twice between two frames counts once.
_COUNT_REPAINTS = """graphs => {
    const plots = graphs.map(id => document.querySelector(`#${id} .js-plotly-plot`));
    const drawn = new Set();
    for (const plot of plots) plot.on("plotly_afterplot", () => drawn.add(plot));
    const repaints = (window.repaints = graphs.map(() => 0));
    function frame() {
        if (window.repaints !== repaints) return;
        for (const plot of drawn) repaints[plots.indexOf(plot)] += 1;
        drawn.clear();
        requestAnimationFrame(frame);
    }
    requestAnimationFrame(frame);
}"""
_STOP_COUNTING = "() => { const counts = window.repaints; window.repaints = null; return counts; }"


@dataclass(frozen=True)
class Drag:
    """`rate` is that of the graph which is repainted least often, in repaints a second.

    `catching_up` is the time in ms from the last move until all three graphs show its value.
    """

    rate: float
    catching_up: float


def drag(page: Page, *, backwards: bool = False) -> Drag:
    """Drag τ along its slider with the mouse."""
    box = page.locator(TAU_SLIDER).bounding_box()
    assert box is not None
    first, last = (_TO, _FROM) if backwards else (_FROM, _TO)

    def move_to(share: float) -> None:
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)

    move_to(first)
    page.mouse.down()
    wait_until_painted(page)
    page.evaluate(_COUNT_REPAINTS, list(GRAPHS))
    began = time.perf_counter()
    while (elapsed := time.perf_counter() - began) < _DRAG_SECONDS:
        move_to(first + (last - first) * elapsed / _DRAG_SECONDS)
        time.sleep(max(0.0, began + elapsed + _POINTER_SECONDS - time.perf_counter()))
    repaints = page.evaluate(_STOP_COUNTING)
    ended = time.perf_counter()
    page.mouse.up()
    wait_until_painted(page)
    if not min(repaints):
        raise RuntimeError("A graph was never repainted during the drag.")
    return Drag(min(repaints) / (ended - began), 1e3 * (time.perf_counter() - ended))


def compare(pages: list[Page]) -> list[Drag]:
    """For each page, the medians of its drags. The first drag warms the browser's compiler."""
    drags: list[list[Drag]] = [[] for _ in pages]
    for turn in range(1 + _TURNS):
        for page, own in zip(pages, drags, strict=True):
            own.append(drag(page, backwards=turn % 2 == 1))
    return [
        Drag(median(each.rate for each in own[1:]), median(each.catching_up for each in own[1:]))
        for own in drags
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.page.drag", description=__doc__)
    parser.add_argument("--against", type=other_version, metavar="OTHER")
    parser.add_argument("--only", nargs="+", choices=PRESETS, default=list(PRESETS))
    arguments = parser.parse_args()
    folders = [ROOT] if arguments.against is None else [ROOT, arguments.against]
    with ExitStack() as running:
        servers = [
            running.enter_context(gunicorn(cwd=each, PYTHONPATH=str(each), EPIFRONT_CACHE_MB="0"))
            for each in folders
        ]
        browser = running.enter_context(chromium())
        pages = [new_page(browser) for _ in servers]
        print("Repaints a second during a drag, and the time to catch up after it")
        for name in arguments.only:
            for page, server in zip(pages, servers, strict=True):
                visit(page, f"{server.url}/?preset={name}")
            ours, *theirs = compare(pages)
            line = f"  {name:<17}{ours.rate:5.1f}/s, {ours.catching_up:4.0f} ms"
            for other in theirs:
                line += f"; the other {other.rate:4.1f}/s, {other.catching_up:4.0f} ms"
                line += f"; {ours.rate / other.rate:.2f}×"
            print(line, flush=True)


if __name__ == "__main__":
    main()
