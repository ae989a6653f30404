"""How the page looks."""

import re

from layouts.state.options import Choice, Field
from solvers import Scenario, ScenarioError
from solvers.interface.models import quoted

THEMES = {"auto": "Automatic", "light": "Light", "dark": "Dark"}
MODES = {"full": "Normal", "present": "Presentation", "embed": "Compact"}

THEME = Choice("theme", "Theme", THEMES, "auto")
MODE = Choice("mode", "Size", MODES, "full")
DIRECTION = Choice(
    "direction", "The wave travels", {"right": "Right", "left": "Left, with the papers' ξ"}, "right"
)


def _tidy_focus(text: str, _scenario: Scenario) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9-]{0,39}", text):
        raise ScenarioError("focus", f"must name a graph, such as heatmap, not {quoted(text)}.")
    return text


# The part that is outlined and brought into view.
FOCUS = Field("focus", _tidy_focus)
