"""The Data tab: from a researcher's tables to kernels, an observed speed and an interval.

`callbacks.py` takes the browser's requests. For a table, `analysis.py` runs the `ask_…` modules,
which add menus to a `Form` and fill in a `Plan` of what to fit. Once no question is left, it fits
the plan and sums the result up for the browser to keep. `rankings.py`, `together.py` and
`exports.py` work from those summaries alone. A table's `kind` is one of the keys of LABELS.
"""

from functools import partial

from layouts import gate
from layouts.components.parts import Tab, View
from layouts.views.data import callbacks, layout
from layouts.views.waves import speed_along
from solvers.interface.tables import MAX_BYTES

LABELS = {"periods": "Incubation periods", "distances": "Distances", "arrivals": "First arrivals"}
# A file comes in base64, and pasted text with its tabs and line ends escaped.
_LARGEST_TABLE_REQUEST = 2 * MAX_BYTES
# A view's fits and figures together.
_LARGEST_VIEW_REQUEST = 800_000


def _table_view(kind: str) -> View:
    return View(
        kind,
        LABELS[kind],
        layout=partial(layout.table_view, kind),
        uploads={f"ask-{kind}": _LARGEST_TABLE_REQUEST},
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
    stores=tuple(gate.store(lane) for lane in callbacks.LANES),
    uploads={"ask-data-view": _LARGEST_VIEW_REQUEST},
    folds_sidebar=True,
    shrinks_headline=True,
)

TAB = Tab("Data", (*(_table_view(kind) for kind in LABELS), _TOGETHER))
