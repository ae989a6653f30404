"""The size of a run whose front accelerates, because its dispersal kernel has a fat tail.

At first short jumps move the front at a steady speed, which the forecast gives. Farther out, single
long jumps from the origin arrive first. They seed a place x in proportion to the kernel J(x), and
that seed grows at the rate r, so the front gets there at about t = −ln J(x)/r. The line ends where
this has plainly become the faster way, so that the picture shows the front bend.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array
from solvers.simulation.forecast import Forecast
from solvers.simulation.scales import CELL, STEP
from solvers.speed.characteristic import JUMPING

# Long jumps also come back from beyond the picture, so the line that is computed is longer.
COMPUTED_OVER_SHOWN = 1.7

# The lengths that are tried for the line, as multiples of the reach of the short jumps.
_LENGTHS_TRIED = np.geomspace(1, 500, 200)
# The bend is plain where the front is this many times as fast as at first, this many times as far
# as it would have got, and this many e-foldings down the kernel.
_PLAINLY_FASTER = 4
_PLAINLY_FARTHER = 2
_DEEP_IN_THE_TAIL = 14
# In e-foldings of growth: the time that the first outbreak takes to build up, and the time that
# is added for it where the short jumps reach the end of the line first.
_BUILD_UP = 5
_SLACK = 10
# Enough cells and steps to draw the bend. Each cell jumps to every other, so more are costly.
_FEWEST_CELLS = 200
_MOST_CELLS = 400
_FEWEST_STEPS = 400


class RunSize(NamedTuple):
    """The line, the duration and the grid of a run. `decay` is the steepness that it resolves."""

    length: float
    duration: float
    dx: float
    dt: float
    decay: float


def run_size(forecast: Forecast) -> RunSize:
    """The shortest run in which single long jumps clearly outrun the short ones."""
    growth = forecast.linear.growth_rate(0.0)
    reach = max(1 / forecast.decay, forecast.system.width)
    length, arrival = _end_of_the_line(forecast, growth, reach)
    duration = min(arrival, length / forecast.speed + _SLACK / growth)
    dx = length / max(_FEWEST_CELLS, min(length / reach / CELL, _MOST_CELLS))
    return RunSize(
        length=length,
        duration=duration,
        dx=dx,
        dt=min(STEP / growth, duration / _FEWEST_STEPS),
        decay=CELL / max(dx, CELL * reach),
    )


def _end_of_the_line(forecast: Forecast, growth: float, reach: float) -> tuple[float, float]:
    """The nearest place at which the bend is plain, and the time at which the front gets there."""
    system = forecast.system
    assert system.dispersal.density is not None
    x: Array = reach * _LENGTHS_TRIED
    depth = -system.dispersal.density.log(x / system.width)
    speed = growth / np.gradient(depth, x)
    arrival = (depth + _foldings_until_first_jump(forecast, growth, reach) + _BUILD_UP) / growth
    is_bent = (
        (speed > _PLAINLY_FASTER * forecast.speed)
        & (x > _PLAINLY_FARTHER * forecast.speed * arrival)
        & (depth > _DEEP_IN_THE_TAIL)
    )
    end = int(np.argmax(is_bent)) if is_bent.any() else -1
    return float(x[end]), arrival[end]


def _foldings_until_first_jump(forecast: Forecast, growth: float, reach: float) -> float:
    """Where jumps are rare against growth, their seed is smaller, and takes that much longer."""
    block = forecast.edge.linear.block
    moves_by_jumps = block.forms["movement"] == JUMPING
    goes_through_kernel = block.forms["kernels"] > 0
    jump_rate = block.numbers["factor"][moves_by_jumps | goes_through_kernel].max()
    # ∂Δ/∂ω is −1 without a delay. A delay makes it larger, and the seed smaller.
    delta_by_omega = forecast.linear.slopes(0.0, growth).by_omega
    seed = jump_rate * reach / forecast.system.width * delta_by_omega**-2 / growth
    return max(-math.log(seed), 0.0)
