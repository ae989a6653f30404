"""Times and sizes, as the browser itself sees them."""

from dataclasses import dataclass

from playwright.sync_api import Page

from benchmarks.harness.page import GRAPHS, TAU_SLIDER, wait_until_painted

_BYTES = """() => performance.getEntries().reduce((sum, e) => sum + (e.transferSize ?? 0), 0)"""

# The clock stops in the first task after the frame that shows the last graph.
_WATCH_NEXT_KEY = """graphs => {
    performance.clearResourceTimings();
    const drawn = new Set();
    for (const id of graphs) {
        const plot = document.querySelector(`#${id}.js-plotly-plot, #${id} .js-plotly-plot`);
        plot.once("plotly_afterplot", () => drawn.add(id));
    }
    window.measured = new Promise(resolve => addEventListener("keydown", key => {
        const observer = new MutationObserver(() => {
            if (document.body.dataset.settled !== "true") return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve({
                milliseconds: performance.now() - key.timeStamp,
                drawn: drawn.size,
                size: performance.getEntriesByType("resource")
                    .reduce((sum, entry) => sum + entry.transferSize, 0),
            })));
        });
        observer.observe(document.body, {attributeFilter: ["data-settled"]});
    }, {once: true, capture: true}));
}"""
_MEASURED = """() => Promise.race([
    window.measured,
    new Promise((_, reject) => setTimeout(() => reject(Error("The page never settled.")), 60000)),
])"""


@dataclass(frozen=True)
class Update:
    milliseconds: float
    size: int


def visit(page: Page, link: str) -> int:
    """Open `link`, and return the bytes received by the time its graphs show."""
    page.goto(link)
    wait_until_painted(page)
    return int(page.evaluate(_BYTES))


def press(page: Page, key: str) -> Update:
    """Move τ by one step."""
    page.focus(TAU_SLIDER)
    page.evaluate(_WATCH_NEXT_KEY, list(GRAPHS))
    page.keyboard.press(key)
    seen = page.evaluate(_MEASURED)
    if seen["drawn"] != len(GRAPHS):
        raise RuntimeError(f"{key} redrew only {seen['drawn']} of the graphs at {page.url}")
    return Update(seen["milliseconds"], seen["size"])
