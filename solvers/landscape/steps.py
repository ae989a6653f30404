"""How long a time step may be, and what one costs. The map and the barrier share these rules.

A step has to be short enough to follow the reactions. Dispersal does not shorten it: the stepper
stays stable by taking more stages in each step, up to a limit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.landscape.places import Place, ReactionRates
from solvers.landscape.scheme import Space, takes_jumps
from solvers.landscape.sparse import ArrivalRates
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.simulation import memory

# With s stages a step is stable up to about 0.65·s² over the fastest rate. The value here is a
# little less, so that rounding cannot ask for one stage too many.
MAX_STAGES = 40
MAX_STIFFNESS = 0.64 * MAX_STAGES**2
# The longest step, times the fastest reaction's rate. A longer one would be stable, but would not
# follow that reaction.
_STEP_FOR_REACTIONS = 2.0
# The longest step, times the rate at which arrivals on sparse land multiply.
_STEP_FOR_GROWTH = 1.0
# What acts through a short delay is extrapolated from the last few steps. That holds if the step
# times its rate is below the first number, or if the delay spans the second number of steps.
_STEP_FOR_DELAYS = 0.35
_STEPS_IN_A_DELAY = 6
# Margins on the rates for which a step must be stable. The reactions' is the wider, since their
# rate is only sampled along one outbreak.
_REACTION_MARGIN = 1.3
_DISPERSAL_MARGIN = 1.02
# The weights of a delay reach this many steps past the end of the run, for their interpolation.
_SPARE_LAGS = 4
# Added to a rate that may be 0, before dividing by it.
_TINY = 1e-300

# Rough costs for one cell, in the units of `Limits.work`: of one sweep over a field, of one
# instruction of the model, of a function such as exp on top of that, and of one weight of a kernel.
_SWEEP_COST = 1.2
_INSTRUCTION_COST = 0.2
_FUNCTION_COST = 8
_TAP_COST = 0.15


class StepLimit(NamedTuple):
    """The longest good time step, and the fastest rate for which it has to be stable."""

    dt: float
    fastest_rate: float


def on_sites(system: System) -> bool:
    """Say whether anything jumps on a lattice."""
    return bool(system.dispersal.sites and takes_jumps(system))


def is_continuous(system: System) -> bool:
    """Say whether anything diffuses or is averaged over a Gaussian, and so passes between sites."""
    gaussians = np.array([average.over is Over.GAUSSIAN for average in system.averages], bool)
    return bool(system.diffusivities.any() or system.sizes[gaussians].any())


def step_for(
    places: Sequence[Place],
    space: Space,
    rates: ReactionRates,
    stretch: float,
    arrivals: ArrivalRates | None = None,
) -> StepLimit:
    """Find the step that suits all these kinds of land. `stretch` multiplies the usual one.

    Quick deaths among `arrivals` on sparse land are soon over, so they only need a stable step.
    """
    system = places[0].system
    for_reactions = _STEP_FOR_REACTIONS / (rates.fastest + _TINY)
    dt = stretch * min(for_reactions, *(place.dt for place in places))
    for average, lag in zip(system.averages, system.sizes, strict=True):
        if lag and average.over.in_time:
            dt = min(dt, max(_STEP_FOR_DELAYS / (rates.delayed + _TINY), lag / _STEPS_IN_A_DELAY))
    dispersal_rate = max(space.fastest_rate(place.system) for place in places)
    reaction_rate = rates.fastest
    if arrivals is not None:
        reaction_rate = max(reaction_rate, arrivals.fastest)
        dt = min(dt, _STEP_FOR_GROWTH / max(arrivals.growth, _TINY))
    fastest = _REACTION_MARGIN * reaction_rate + _DISPERSAL_MARGIN * dispersal_rate
    return StepLimit(min(dt, MAX_STIFFNESS / fastest), fastest)


def lags_for(system: System, dt: float, rate: float, horizon: float) -> dict[int, memory.Lags]:
    """Find each delay's weights on past steps, for an edge that grows at `rate` until `horizon`."""
    return {
        j: memory.lags(system, j, dt, rate, 0.0, horizon + _SPARE_LAGS * dt)
        for j, average in enumerate(system.averages)
        if average.over.in_time and system.sizes[j]
    }


def stage_cost(system: System, space: Space) -> float:
    """Estimate the work of one stage in one cell, in the units of `Limits.work`."""
    program = system.model.rates
    one_pass = _INSTRUCTION_COST * len(program.code) + _FUNCTION_COST * program.costly_instructions
    # An average over space needs its source first, which takes about half of the program.
    passes = 1 + len(space.spreads) / 2
    work = _SWEEP_COST * system.count + passes * one_pass
    work += _SWEEP_COST * np.count_nonzero(system.diffusivities)
    jumpers = np.count_nonzero(system.dispersal_rates)
    stencils = [*space.spreads.values(), *[space.jumps] * jumpers]
    return float(work + sum(_SWEEP_COST + _TAP_COST * each.taps for each in stencils if each))
