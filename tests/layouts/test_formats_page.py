"""The manual names everything that a link may hold."""

from pathlib import Path

from layouts.state.options import OPTIONS
from layouts.views import VIEWS

DOCS = Path(__file__).parents[2] / "docs"


def test_every_view_is_listed():
    table = (DOCS / "formats.md").read_text("utf-8").split("Values of `view`")[1].split("\n\n")[0]
    assert {name for name in VIEWS if f"`{name}`" in table} == VIEWS.keys()


def test_every_option_is_listed():
    text = "".join(
        (DOCS / page).read_text("utf-8") for page in ("formats.md", "map.md", "barrier.md")
    )
    assert {name for name in OPTIONS if f"`{name}`" in text} == OPTIONS.keys()
