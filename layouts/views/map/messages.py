"""What the server tells assets/js/map/run.js about a run: its setting, its frames and its end."""

import base64
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from layouts.components import compartments, pictures
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.map import drawing, images
from solvers import ScenarioError, Status
from solvers.interface.common import Array, Indices, Mask
from solvers.interface.maps import MAX_OUTBREAKS, MAX_PATCHES, MAX_POINTS, MapRun, Verdict

Message = dict[str, Any]

# A larger grid is sampled for the screen.
_MAX_CELLS_SENT = 30_000
# The times of arrival so far are sent this often, for a caller who breaks a run off.
_FRAMES_PER_ARRIVAL = 10
# Times of arrival are sent in two bytes, whose highest value means never.
_NEVER = 2**16 - 1
# A map that is this many times smaller than the examples is hardly wider than the wave itself.
_TOO_SMALL = 3


def setting(state: State, drawn: drawing.Drawn) -> Message:
    """Say all that is known before the run, and so even if it is refused."""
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
        "fit": _fit(state, drawn),
        "limits": {
            "patches": MAX_PATCHES - 1,
            "outbreaks": MAX_OUTBREAKS,
            "points": MAX_POINTS,
            "imageBytes": images.MAX_BYTES,
        },
    }


def _fit(state: State, drawn: drawing.Drawn) -> Message:
    """The width that would suit the drawing, and a remark if it is too small to show a front."""

    def length(value: float) -> str:
        return f"{rounded(float(f'{value:.3g}'), 6)} {units(state).length}".strip()

    shortfall = drawing.suitable_width(state.scenario) / max(drawn["width"], drawn["height"])
    width = float(f"{drawn['width'] * shortfall:.3g}")
    if shortfall <= _TOO_SMALL or not drawing.has_front(state.scenario):
        return {"width": width, "remark": ""}
    remark = (
        f"This map is {length(drawn['width'])} wide, which is too small to show this scenario's "
        f"front. Rescale the whole drawing to a width of {length(width)}?"
    )
    return {"width": width, "remark": remark}


def film(run: MapRun, frames: Iterator[tuple[float, Array]]) -> Iterator[Message]:
    """Describe a run's grid, then each of its frames, then its times of arrival and its end."""
    cells = _cells_sent(run)
    # The top of each compartment's colour scale, until a frame passes it.
    tops = run.plan.main.states.max(axis=1)
    tops[run.shown] = run.peak
    rows, columns = cells.shape
    yield {
        "kind": "grid",
        "nx": columns,
        "ny": rows,
        "cell": run.grid.cell,
        "expected": run.expected_frames,
        "tops": tops.tolist(),
        "remarks": list(_remarks(run)),
    }
    time = 0.0
    for count, (time, densities) in enumerate(frames):
        yield _frame(run, cells, time, densities)
        if count % _FRAMES_PER_ARRIVAL == 1:
            yield _arrival(run, cells, time)
    yield _arrival(run, cells, time or 1.0)
    yield ending(run.verdict())


def _cells_sent(run: MapRun) -> Indices:
    """For each place on the screen's grid, the number of the run's cell that it shows."""
    shrink = min(1.0, math.sqrt(_MAX_CELLS_SENT / run.grid.cells))

    def evenly_among(count: int) -> Indices:
        kept = max(round(count * shrink), 1)
        return ((np.arange(kept) + 0.5) * count / kept).astype(int)

    rows, columns = map(evenly_among, run.grid.shape)
    return _nearest_land(run.terrain.land)[np.ix_(rows, columns)]


def _frame(run: MapRun, cells: Indices, time: float, densities: Array) -> Message:
    sampled = densities.reshape(len(densities), -1)[:, cells]
    highest = np.maximum(sampled.max(axis=(1, 2)), 1e-300)  # never 0, which cannot divide
    # One byte for the square root of each value's share keeps the faint front smooth.
    levels = np.rint(255 * np.sqrt(sampled / highest[:, None, None])).astype(np.uint8)
    return {
        "kind": "frame",
        "t": time,
        "highest": highest.tolist(),
        "totals": (densities.sum(axis=(1, 2)) * run.grid.dx * run.grid.dy).tolist(),
        "levels": _packed(levels),
    }


def _arrival(run: MapRun, cells: Indices, until: float) -> Message:
    levels = np.nan_to_num(run.arrival.ravel()[cells] / until * (_NEVER - 1), nan=_NEVER)
    return {"kind": "arrival", "until": until, "levels": _packed(levels.round().astype("<u2"))}


def _nearest_land(land: Mask) -> Indices:
    """Each cell's own number, but a neighbour's along a wall's edge, so that no gap shows there."""
    found = np.arange(land.size).reshape(land.shape)
    padded = np.pad(np.where(land, found, -1), 1, constant_values=-1)
    for beside in (padded[2:, 1:-1], padded[:-2, 1:-1], padded[1:-1, 2:], padded[1:-1, :-2]):
        found = np.where(~land & (beside >= 0), beside, found)
    return found


def _remarks(run: MapRun) -> Iterator[str]:
    system, painted = run.system, run.plan.places[1:]
    for place in painted:
        moves = place.system.dispersal_rates + place.system.diffusivities > 0
        if len(
            uneven := np.flatnonzero(moves & ~np.isclose(place.system.ahead, system.ahead, atol=0))
        ):
            name = system.equations.compartments[uneven[0]]
            yield f"{name} moves, so it refills thinned land and drifts out of crowded land."
            return


def ending(verdict: Verdict, refused: bool = False) -> Message:
    """Say how a run ended or, if it was `refused`, why it did not start."""
    status, _, message = verdict
    doubtful = status in (Status.NOT_CONVERGED, Status.OUTSIDE_THEORY) and not refused
    too_large = status is Status.OVER_BUDGET
    return {"kind": "end", "message": message, "doubtful": doubtful, "tooLarge": too_large}


def mistake(error: ScenarioError, shapes: int) -> Message:
    """Say what is wrong with a drawing, with shapes numbered as their table has them."""
    found = re.match(r"patches\[(\d+)\]", error.field)
    if (
        found and int(found[1]) >= shapes and error.field.endswith("scale")
    ):  # the images follow the shapes
        advice = "Under Shapes, choose the parameter that the density scales."
        return {"kind": "end", "message": f"The image: {error.problem} {advice}"}
    where = f"Shape {int(found[1]) + 1}" if found else "With these shapes"
    return {"kind": "end", "message": f"{where}: {error.problem} The drawing is kept."}


def _packed(values: Any) -> str:
    return base64.b64encode(values.tobytes()).decode()
