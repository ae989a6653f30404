"""Times and sizes, as the browser itself sees them."""

from dataclasses import dataclass

from playwright.sync_api import Page

from benchmarks.harness.page import GRAPHS, TAU_SLIDER, wait_until_painted

_SIZES = "() => performance.getEntries().flatMap(entry => entry.transferSize ?? [])"

# The clock stops in the first task after the frame that shows the last graph.
_WATCH_NEXT_KEY = """graphs => {
    performance.clearResourceTimings();
    const drawn = graphs.map(id => new Promise(resolve => {
        document.querySelector(`#${id} .js-plotly-plot`).once("plotly_afterplot", resolve);
    }));
    window.measured = new Promise(resolve => addEventListener("keydown", async key => {
        await Promise.all(drawn);
        requestAnimationFrame(() => setTimeout(() => resolve({
            milliseconds: performance.now() - key.timeStamp,
            size: performance.getEntriesByType("resource")
                .reduce((sum, entry) => sum + entry.transferSize, 0),
        })));
    }, {once: true, capture: true}));
}"""
_MEASURED = """() => Promise.race([
    window.measured,
    new Promise((_, reject) => setTimeout(() => reject(Error("A graph was not redrawn.")), 60000)),
])"""


@dataclass(frozen=True)
class Update:
    milliseconds: float
    size: int


def visit(page: Page, link: str) -> tuple[int, int]:
    """Open `link`, and return the requests and the bytes that it took to show its graphs."""
    page.goto(link)
    wait_until_painted(page)
    sizes = page.evaluate(_SIZES)
    # dcc.Graph draws once more, to fit its card.
    page.wait_for_timeout(500)
    return len(sizes), sum(sizes)


def press(page: Page, key: str) -> Update:
    """Move τ by one step."""
    page.focus(TAU_SLIDER)
    page.evaluate(_WATCH_NEXT_KEY, list(GRAPHS))
    page.keyboard.press(key)
    seen = page.evaluate(_MEASURED)
    wait_until_painted(page)
    return Update(seen["milliseconds"], seen["size"])
