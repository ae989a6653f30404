"""The Data tab: from a researcher's tables to kernels, an observed speed and an interval."""

from functools import partial

from dash import dcc

from layouts.components.parts import Tab, View
from layouts.views.data import callbacks, layout
from layouts.views.waves import speed_along
from solvers.interface.tables import MAX_BYTES

LABELS = {"periods": "Incubation periods", "distances": "Distances", "arrivals": "First arrivals"}
_TOGETHER_STORES = (
    "interval-ask",
    "interval-busy",
    "interval-result",
    "match-ask",
    "match-busy",
    "match-result",
    "fits-ask",
)
# A file comes in base64, and pasted text with its tabs and line ends escaped.
_LARGEST_REQUEST = 2 * MAX_BYTES


def _table_view(kind: str) -> View:
    return View(
        kind,
        LABELS[kind],
        layout=partial(layout.table_view, kind),
        stores=tuple(dcc.Store(f"{kind}-{name}") for name in callbacks.HELD),
        uploads={f"{kind}-ask": _LARGEST_REQUEST},
        folds_sidebar=True,
        shrinks_headline=True,
    )


_TOGETHER = View(
    "together",
    "Put them together",
    (layout.OBSERVED, speed_along.GRAPH),
    layout=layout.together_view,
    regions=layout.regions,
    register=callbacks.register,
    stores=tuple(dcc.Store(name) for name in _TOGETHER_STORES),
    folds_sidebar=True,
    shrinks_headline=True,
)

TAB = Tab("Data", (*(_table_view(kind) for kind in LABELS), _TOGETHER))
