"""Every view, in the order of its tab, and every banner. The first view is the first screen."""

from layouts import equations, headline, lessons, play, screen, share, sidebar, theory
from layouts.options import Choice
from layouts.parts import Banner, Part, View

VIEWS: tuple[View, ...] = (
    screen.VIEW,
    play.VIEW,
    lessons.VIEW,
    equations.VIEW,
    *theory.VIEWS,
)

BANNERS: tuple[Banner, ...] = (lessons.BANNER,)

VIEW = Choice("view", "View", {view.name: view.label for view in VIEWS}, VIEWS[0].name)


def _by_id(*parts: Part) -> dict[str, Part]:
    found: dict[str, Part] = {}
    for part in parts:
        if found.setdefault(part.id, part) is not part:
            raise ValueError(f"Two parts have the id {part.id}.")
    return found


PARTS = _by_id(
    *headline.PARTS,
    *sidebar.SKETCHES.values(),
    *share.PARTS,
    *(part for view in VIEWS for part in view.parts),
    *(banner.text for banner in BANNERS),
)

LANES = ("edit", "download", *dict.fromkeys(part.lane for part in PARTS.values()))
