"""What the benchmarks need to know about the page in order to drive it."""

from playwright.sync_api import Browser, Page

GRAPHS = ("speed-curve", "wave-profile", "heatmap")
TAU_SLIDER = "#slider-delay-tau"


def new_page(browser: Browser) -> Page:
    """A laptop's window, with nothing cached."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(120_000)
    return page


def wait_until_painted(page: Page) -> None:
    page.wait_for_selector("body[data-settled=true]", state="attached")
