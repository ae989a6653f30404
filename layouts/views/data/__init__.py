"""The Data tab: from a researcher's tables to kernels, an observed speed and an interval."""

from functools import partial

from dash import dcc

from layouts.components.parts import Tab, View
from layouts.views.data import callbacks, layout
from layouts.views.waves import speed_along
from solvers.interface.tables import MAX_BYTES

LABELS = {"periods": "Incubation periods", "distances": "Distances", "arrivals": "First arrivals"}
STORES = (
    "interval-ask",
    "interval-busy",
    "interval-result",
    "match-ask",
    "match-busy",
    "match-result",
    "fits-ask",
)

TAB = Tab(
    "Data",
    (
        *(
            View(
                kind,
                label,
                layout=partial(layout.table_view, kind),
                stores=tuple(dcc.Store(f"{kind}-{name}") for name in callbacks.HELD),
                # A file comes in base64, and pasted text with its tabs and line ends escaped.
                uploads={f"{kind}-ask": 2 * MAX_BYTES},
            )
            for kind, label in LABELS.items()
        ),
        View(
            "together",
            "Put them together",
            (layout.OBSERVED, speed_along.GRAPH),
            layout=layout.together_view,
            regions=layout.regions,
            register=callbacks.register,
            stores=tuple(map(dcc.Store, STORES)),
        ),
    ),
)
