import pytest

from benchmarks.harness.browser import chromium
from benchmarks.harness.processes import gunicorn
from tests.browser.visitor import Visitor


def pytest_collection_modifyitems(items):
    for item in items:
        if "visit" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def server():
    with gunicorn(EPIFRONT_WORKERS="1") as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Opens the page at a link. The test fails if the console shows an error."""
    visitors = []

    def open_page(query="", *, size=(1366, 768), url=None, **context):
        window = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            permissions=["clipboard-read", "clipboard-write"],
            **context,
        )
        visitors.append(Visitor(window.new_page()))
        return visitors[-1].open(f"{url or server.url}/?{query}")

    yield open_page
    for visitor in visitors:
        visitor.page.context.close()
    assert [error for visitor in visitors for error in visitor.errors] == []
