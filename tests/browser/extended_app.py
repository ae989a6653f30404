"""The app with the tab that docs/developing.md adds."""

import re
from pathlib import Path

from layouts import views

DOCS = (Path(__file__).parents[2] / "docs" / "developing.md").read_text(encoding="utf-8")
TAB, TEST = re.findall(r"```python\n(.*?)```", DOCS, re.DOTALL)


def create():
    growth = {}
    exec(TAB, growth)
    views.TABS += (growth["VIEW"],)
    views.VIEWS["growth"], views.VIEW.choices["growth"] = growth["VIEW"], "Growth"
    from app import server

    return server
