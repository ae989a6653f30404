"""A run as the frames of a film: thinned, brought to another run's times, and packed for sending.

Two runs keep different times. Between two of its own, a run is found by moving both profiles to
where the front then is, and blending them. That is exact for a travelling wave, where a plain blend
would show a narrow pulse as two low ones.
"""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.views.waves.heatmap import narrowed, sample
from solvers import Simulation
from solvers.interface.common import Array

# Enough for a smooth film and a smooth curve. More would cost time in every drag.
_MOST_FRAMES = 210
_MOST_POINTS = 320
# Heights are sent in this many steps, each less than a pixel.
_LEVELS = 1023
# Two times that differ by less than this share are one, but for rounding.
_SAME_TIME = 1e-9


@dataclass(frozen=True)
class Frames:
    """Each compartment's `values`, indexed (frame, x)."""

    x: Array
    values: dict[str, Array]


def kept_times(run: Simulation) -> slice:
    """Which of the run's times become frames."""
    return sample(run.t.size, _MOST_FRAMES)


def of_run(run: Simulation, reach: float) -> Frames:
    """The run at its own times, on an axis that ends at `reach`."""
    times = kept_times(run)
    return _thinned(run.x, {name: field[times] for name, field in run.values.items()}, reach)


def at_times(run: Simulation, times: Array, reach: float) -> Frames:
    """The run at another run's `times`, for as long as it lasts, and only as far as `reach`."""
    x = run.x[: np.searchsorted(run.x, reach) + 1]
    moments = [at_time(run, time, x) for time in times if lasts_until(run, time)]
    values = {name: np.array([moment[name] for moment in moments]) for name in run.values}
    return _thinned(x, values, reach)


def lasts_until(run: Simulation, time: float) -> bool:
    """Whether the run has anything to show at that time."""
    return bool(time <= run.t[-1] * (1 + _SAME_TIME))


def at_time(run: Simulation, time: float, x: Array) -> dict[str, Array]:
    """Each compartment at the places `x`, at any time within the run."""
    after = min(max(int(np.searchsorted(run.t, time)), 1), run.t.size - 1)
    before = after - 1
    share = (time - run.t[before]) / (run.t[after] - run.t[before])
    advance = _steady_advance(run, before)
    # The line is mirrored at x = 0.
    x_before = np.abs(x - share * advance)
    x_after = np.abs(x + (1 - share) * advance)
    return {
        name: (1 - share) * np.interp(x_before, run.x, field[before])
        + share * np.interp(x_after, run.x, field[after])
        for name, field in run.values.items()
    }


def _steady_advance(run: Simulation, row: int) -> float:
    """How far the wave moves in the step after `row`, or 0 where there is no front.

    The front's mark can jump, as when a second hump reaches its level. The least of three steps
    running leaves such a jump out.
    """
    steps = np.diff(run.front[max(row - 1, 0) : row + 3])
    return float(steps[np.argmin(np.abs(steps))]) if np.isfinite(steps).all() else 0.0


def _thinned(x: Array, fields: dict[str, Array], reach: float) -> Frames:
    # Past the simulated stretch the ground is untouched, like its far end.
    places = np.append(x[sample(x.size, _MOST_POINTS)], max(reach, x[-1]))
    values = {
        name: np.column_stack([narrowed(field, _MOST_POINTS)[0], field[:, -1]])
        for name, field in fields.items()
    }
    return Frames(places, values)


def packed(values: Array, peak: float) -> dict[str, Any]:
    """One compartment's frames as assets/js/film.js reads them: whole `levels` of one `step`."""
    step = (peak or 1) / _LEVELS
    levels = np.rint(np.maximum(values, 0) / step).astype("<u2")
    return {
        "points": values.shape[1],
        "step": step,
        "levels": base64.b64encode(levels.tobytes()).decode(),
    }
