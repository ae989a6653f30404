"""The options that say how the page looks. None of them changes a number."""

import re
from functools import partial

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

# The visitor's own choices. While one is empty, the view decides: see assets/js/frame.js.
SIDEBAR = Choice("sidebar", "Sidebar", {"open": "Open", "folded": "Folded"}, "")
HEADLINE = Choice("headline", "Headline", {"full": "In full", "line": "One line"}, "")

# The options that stay as the visitor set them, whatever a lesson shows.
VISITORS_OWN = (THEME.name, MODE.name, SIDEBAR.name, HEADLINE.name)

_CARD_NAME = re.compile(r"[a-z][a-z0-9-]{0,39}")


def _tidy_card_name(field: str, text: str, _scenario: Scenario) -> str:
    if not _CARD_NAME.fullmatch(text):
        raise ScenarioError(field, f"must name a graph, such as heatmap, not {quoted(text)}.")
    return text


# The card that is outlined and brought into view.
FOCUS = Field("focus", partial(_tidy_card_name, "focus"))
# The card that fills the screen.
FILL = Field("fill", partial(_tidy_card_name, "fill"))
