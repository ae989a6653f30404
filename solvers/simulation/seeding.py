"""Where a run's start is placed, and how high and how wide it is. `starts` has the shapes.

A start is made as like the front that it will become as it can be, so that little of the run is
spent on forgetting it. The line is mirrored at x = 0, so a front that retreats starts far enough
out to last the whole run.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array
from solvers.profile.sampling import Sampled
from solvers.simulation import starts
from solvers.simulation.forecast import Forecast, Outlook
from solvers.simulation.scales import CLEARANCE
from solvers.simulation.starts import Start
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.linearisation import Linearisation

# Faster-growing rivals start lower, and draw level when the leader has grown this many e-foldings.
_LEADERS_HEAD_START = 7.0

# A wave starts with its wake on the line, for at least this many e-foldings. But the wake may take
# no more than so many cells, nor more than one part in so many of a line that the user has chosen.
_SHORTEST_WAKE = 10
_MOST_WAKE_CELLS = 2000
_PARTS_OF_THE_LINE = 3

# The width of a plateau's rim, in e-foldings of the edge. A sharper one would need a finer grid.
_PLATEAU_RIM = 2

# A spot is as wide as the edge spreads in about two e-foldings, so it is no sharper than the wave.
# This is in units of √(D/rate), and the limits are in e-foldings of the edge.
_SPOT_WIDTH = 2.1
_NARROWEST_SPOT = 1.5
_WIDEST_SPOT = 5
# Where only a large outbreak can spread, a narrow one would leak away however high it is.
_LARGE_OUTBREAK_WIDENING = 3
# With a fat tail a cell can be wider than the edge, so the spot is only as wide as a grid needs.
_FAT_TAIL_SPOT_CELLS = 2.5


class PlacedStart(NamedTuple):
    """A start, and the place x = `origin` of its front."""

    start: Start
    origin: float


def planned_start(forecast: Forecast, dx: float, duration: float) -> PlacedStart:
    """The start that the forecast's request asks for, in a run with this cell and duration."""
    request = forecast.request
    retreat = max(-forecast.speed, 0.0) * duration
    if request.wave is not None:
        origin = retreat + _wake_length(forecast, request.wave, dx)
        return PlacedStart(starts.wave(request.wave, origin), origin)
    if request.start == "plateau" and (endemic := forecast.outbreak.endemic) is not None:
        if not math.isfinite(forecast.expected):
            # It may go either way, so leave room for a retreat at half the stand-in's speed.
            retreat = forecast.speed * duration / 2
        origin = retreat + CLEARANCE / forecast.decay
        return PlacedStart(_plateau(forecast, endemic, origin), origin)
    if request.start == "tail":
        return PlacedStart(_tail(forecast), 0.0)
    return PlacedStart(_spot(forecast, dx), 0.0)


def _wake_length(forecast: Forecast, wave: Sampled, dx: float) -> float:
    wanted = max(starts.settling_point(wave), _SHORTEST_WAKE / forecast.decay)
    line = forecast.request.length or math.inf
    return min(wave.xi[-1], _MOST_WAKE_CELLS * dx, line / _PARTS_OF_THE_LINE, wanted)


def _plateau(forecast: Forecast, endemic: Array, origin: float) -> Start:
    ahead = forecast.system.ahead
    # A running total is infinite in the endemic state, and starts from its level ahead.
    behind = np.where(np.isfinite(endemic), endemic, ahead)
    return starts.plateau(ahead, behind, origin, _PLATEAU_RIM / forecast.decay)


def _tail(forecast: Forecast) -> Start:
    decay = forecast.tail_decay
    is_shallow = decay <= forecast.lambda_star
    # A tail that keeps its own steepness solves the linearised equations, at all times.
    is_exact = is_shallow and forecast.has_edge and not forecast.may_lag
    rate = _past_growth(forecast, decay if is_shallow else 0.0)
    heights = _heights(forecast, decay if is_exact else 0.0, rate)
    return starts.tail(forecast.system.ahead, heights, decay, rate, is_exact)


def _spot(forecast: Forecast, dx: float) -> Start:
    rate = _past_growth(forecast, 0.0)
    heights = _heights(forecast, 0.0, rate)
    grows_in_place = forecast.outlook is Outlook.NO_FRONT and forecast.grows
    width = _spot_width(forecast, dx)
    return starts.spot(forecast.system.ahead, heights, width, rate, confined=grows_in_place)


def _spot_width(forecast: Forecast, dx: float) -> float:
    width = _SPOT_WIDTH * math.sqrt(forecast.diffusivity / forecast.rate)
    width = min(max(width, _NARROWEST_SPOT / forecast.decay), _WIDEST_SPOT / forecast.decay)
    is_large_outbreak = not forecast.grows and forecast.request.outbreak
    if is_large_outbreak and not is_linearly_determined(forecast.system):
        return _LARGE_OUTBREAK_WIDENING * width
    if forecast.outlook is Outlook.ACCELERATING:
        return _FAT_TAIL_SPOT_CELLS * dx
    return width


def _past_growth(forecast: Forecast, decay: float) -> float:
    """The rate at which a start of this steepness grew before t = 0."""
    return forecast.linear.growth_rate(decay) if forecast.grows else 0.0


def _heights(forecast: Forecast, decay: float, rate: float) -> Array:
    """Each compartment's height at x = 0, in the proportions of the edge e^{rate·t − decay·x}."""
    edge, outbreak = forecast.edge, forecast.outbreak
    is_one_sloping_edge = len(edge.growing) == 1 and decay
    proportions = edge.mode(decay, rate) if is_one_sloping_edge else outbreak.seeds.copy()
    if rate:
        _fill_drained_stages(forecast, proportions, decay, rate)
    return forecast.seed * proportions * outbreak.handicaps(_LEADERS_HEAD_START)


def _fill_drained_stages(forecast: Forecast, proportions: Array, decay: float, rate: float) -> None:
    """A stage that the seeds drain, as by a delayed exit, would go negative if it started empty."""
    terms = forecast.edge.terms
    targets = terms.structure.rows
    causes = terms.structure.columns
    is_loss_to_seeds = (terms.numbers["factor"][0] < 0) & (proportions[causes] > 0)
    has_empty_target = forecast.system.invaders[targets] & (proportions[targets] == 0)
    drains = is_loss_to_seeds & has_empty_target
    if not drains.any():
        return
    # Give each the level at which it grows in step with the edge.
    drained = np.unique(targets[drains])
    matrix = Linearisation(terms.block(np.arange(len(proportions)))).matrix(decay, rate)
    own = rate * np.eye(len(drained)) - matrix[np.ix_(drained, drained)]
    proportions[drained] = np.maximum(np.linalg.solve(own, matrix[drained] @ proportions), 0)
