"""The tabs, in the order of the bar. A new tab is one module here and one line in TABS."""

from layouts.components.parts import Tab, View
from layouts.state.options import Choice
from layouts.views import data, lessons, map, model, play, theory, waves

TABS: tuple[View | Tab, ...] = (
    waves.VIEW,
    play.VIEW,
    model.VIEW,
    theory.TAB,
    map.TAB,
    data.TAB,
    lessons.VIEW,
)

VIEWS = {view.name: view for tab in TABS for view in tab.views}
VIEW = Choice(
    "view",
    "View",
    {name: view.label for name, view in VIEWS.items()},
    waves.VIEW.name,
    aliases={tab.label.lower(): tab.views[0].name for tab in TABS},
)
