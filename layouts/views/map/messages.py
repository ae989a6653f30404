"""What the server tells assets/js/map/film.js about a run: its setting, its frames and its end."""

import base64
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from layouts.components import compartments, pictures
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.map import drawing
from solvers import ScenarioError, Status
from solvers.interface.common import Array, Indices, Mask
from solvers.interface.maps import MAX_OUTBREAKS, MAX_PATCHES, MAX_POINTS, MapRun, Verdict

Message = dict[str, Any]

# A larger grid is sampled for the screen.
MAX_CELLS_SENT = 30_000
FRAMES_PER_ARRIVAL = 10
NEVER = 2**16 - 1


def setting(state: State, drawn: drawing.Drawn) -> Message:
    """All that can be said before the run, and so even if it is refused."""
    return {
        "kind": "setting",
        "drawn": drawn,
        "units": vars(units(state)),
        "fileName": pictures.file_name("map", state),
        "shown": state.shown,
        "compartments": [
            {
                "name": name,
                "label": compartments.label(state, name),
                "ramp": compartments.colour_scale(state, name),
            }
            for name in state.model.compartments
        ],
        "parameters": list(drawing.lever_labels(state.scenario).items()),
        "levers": drawing.levers(state.scenario)._asdict(),
        "plain": drawing.example("plain", state.scenario),
        "limits": {
            "patches": MAX_PATCHES - 1,
            "outbreaks": MAX_OUTBREAKS,
            "points": MAX_POINTS,
        },
    }


def film(run: MapRun, frames: Iterator[tuple[float, Array]]) -> Iterator[Message]:
    grid, plan = run.grid, run.plan
    shrink = min(1.0, math.sqrt(MAX_CELLS_SENT / grid.cells))
    counts = [max(round(count * shrink), 1) for count in grid.shape]
    rows, columns = (
        ((np.arange(count) + 0.5) * whole / count).astype(int)
        for count, whole in zip(counts, grid.shape, strict=True)
    )
    cells = _ashore(run.terrain.land)[np.ix_(rows, columns)]
    tops = plan.main.states.max(axis=1)
    tops[run.shown] = run.peak
    yield {
        "kind": "grid",
        "nx": len(columns),
        "ny": len(rows),
        "expected": run.expected_frames,
        "tops": tops.tolist(),
        "remarks": list(_remarks(run)),
    }

    def arrival(time: float) -> Message:
        steps = np.nan_to_num(run.arrival.ravel()[cells] / time * (NEVER - 1), nan=NEVER)
        return {"kind": "arrival", "until": time, "levels": _packed(steps.round().astype("<u2"))}

    time = 0.0
    for count, (time, state) in enumerate(frames):
        sampled = state.reshape(len(state), -1)[:, cells]
        highest = np.maximum(sampled.max(axis=(1, 2)), 1e-300)
        # One byte for the square root of each value's share keeps the faint front smooth.
        levels = np.rint(255 * np.sqrt(sampled / highest[:, None, None])).astype(np.uint8)
        yield {
            "kind": "frame",
            "t": time,
            "highest": highest.tolist(),
            "totals": (state.sum(axis=(1, 2)) * grid.dx * grid.dy).tolist(),
            "levels": _packed(levels),
        }
        if count % FRAMES_PER_ARRIVAL == 1:
            yield arrival(time)
    yield arrival(time or 1.0)
    yield ending(run.verdict())


def _ashore(land: Mask) -> Indices:
    """Each cell's own number, but a neighbour's along a wall's edge, so that no gap shows there."""
    own = np.arange(land.size).reshape(land.shape)
    found, padded = own, np.pad(np.where(land, own, -1), 1, constant_values=-1)
    for beside in (padded[2:, 1:-1], padded[:-2, 1:-1], padded[1:-1, 2:], padded[1:-1, :-2]):
        found = np.where(~land & (beside >= 0), beside, found)
    return found


def _remarks(run: MapRun) -> Iterator[str]:
    system, painted = run.system, run.plan.places[1:]
    if run.plan.main.spreads and not all(place.spreads for place in painted):
        yield "Some infection leaks across land where it cannot spread, and then grows again."
    for place in painted:
        moves = place.system.dispersal_rates + place.system.diffusivities > 0
        if len(
            uneven := np.flatnonzero(moves & ~np.isclose(place.system.ahead, system.ahead, atol=0))
        ):
            name = system.equations.compartments[uneven[0]]
            yield f"{name} moves, so it refills thinned land and drifts out of crowded land."
            return


def ending(verdict: Verdict, refused: bool = False) -> Message:
    status, _, message = verdict
    doubtful = status in (Status.NOT_CONVERGED, Status.OUTSIDE_THEORY) and not refused
    too_large = status is Status.OVER_BUDGET
    return {"kind": "end", "message": message, "doubtful": doubtful, "tooLarge": too_large}


def mistake(error: ScenarioError) -> Message:
    """With shapes numbered as their table has them."""
    found = re.match(r"patches\[(\d+)\]", error.field)
    where = f"Shape {int(found[1]) + 1}" if found else "With these shapes"
    return {"kind": "end", "message": f"{where}: {error.problem} The drawing is kept."}


def _packed(values: Any) -> str:
    return base64.b64encode(values.tobytes()).decode()
