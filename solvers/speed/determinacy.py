"""Whether the leading edge is sure to set the speed.

It is if the invaders nowhere gain more than their linearised equations give them. That is tried on
a fixed sample of states. No block may feed another, as it could then carry it along.
A model that fails may still be pulled; only solving for its front tells.
"""

from typing import NamedTuple

import numpy as np

from solvers.memo import remembered
from solvers.model.system import System
from solvers.numerics.arrays import Array, Mask
from solvers.speed.edge import edge_of

# This many states are tried, with invaders from this many decades below the population to as many
# above. In one state they differ from each other by up to this many decades.
_SAMPLES = 320
_DECADES = 12
_SCATTER_DECADES = 2
# The chances that an invader is absent from a state, and that a resident is at its level ahead.
_ABSENT = 0.15
_UNTOUCHED = 0.5
# A rate may exceed its linearisation by this share of its terms' sizes, from rounding alone.
_ROUNDING = 1e-9


class _Sample(NamedTuple):
    """Levels at [compartment, state], for a compartment that turns out to be of either kind."""

    # As shares of the population, in roughly rising order.
    invaders: Array
    # As shares of their own levels ahead.
    residents: Array


@remembered(last=16)
def _sample(count: int) -> _Sample:
    scatter, presence, shares, touch = np.random.default_rng(0).random((4, count, _SAMPLES))
    decades = np.linspace(-_DECADES, _DECADES, _SAMPLES) - _SCATTER_DECADES * scatter
    return _Sample(
        invaders=10**decades * (presence > _ABSENT),
        residents=np.where(touch < _UNTOUCHED, 1.0, shares),
    )


@remembered()
def is_linearly_determined(system: System) -> bool:
    """Whether no sampled state lets the invaders gain more than linear theory gives them."""
    edge = edge_of(system)
    if edge.blocks.feed_each_other or edge.has_partners:
        return False
    if system.model.has_exit:
        system = System(system.scenario, system.numbers, system.model.without_exits)
    sample = _sample(system.count)
    is_invading = system.invaders & edge.reached
    invaders = np.where(is_invading[:, None], system.size * sample.invaders, 0.0)
    states = invaders + system.ahead[:, None] * sample.residents
    with np.errstate(all="ignore"):
        rates = _rates(system, states)
        raised = _residents_that_rise(system, states, rates, at_level_ahead=sample.residents == 1)
        if raised.any():
            # These are tried above their levels ahead too.
            states[raised] *= 2
            rates = _rates(system, states)
        excess = _excess_over_linear(system, invaders, rates)
    return bool((excess[[*edge.blocks.members, *system.model.infectious]] <= 0).all())


def _rates(system: System, states: Array) -> Array:
    """Return the reactions, at [compartment, state]."""
    count, outputs = system.count, system.model.rates.outputs
    rows = system.rates_column.repeat(_SAMPLES, axis=1)
    rows[:count] = states
    for j in range(len(system.averages)):
        system.run_stage(j, rows)
        rows[count + j] = _elsewhere(rows[outputs[j]])
    system.run_stage(len(system.averages), rows)
    return rows[outputs[-count:]]


def _residents_that_rise(system: System, states: Array, rates: Array, at_level_ahead: Mask) -> Mask:
    """Mark the residents that the others can raise above their levels ahead."""
    count = system.count
    noise = _ROUNDING * (np.abs(system.jacobian_ahead[:count, :count]) @ states)
    return np.asarray((at_level_ahead & (rates > noise)).any(axis=1) & ~system.invaders)


def _excess_over_linear(system: System, invaders: Array, rates: Array) -> Array:
    """Return by how much the rates exceed what the linearised equations give, beyond rounding."""
    count, jacobian = system.count, system.jacobian_ahead
    inputs = np.concatenate([invaders, np.zeros((len(system.averages), _SAMPLES))])
    for average in range(count, len(inputs)):
        inputs[average] = _elsewhere(jacobian[average] @ inputs)
    noise = _ROUNDING * (np.abs(jacobian[:count]) @ np.abs(inputs))
    return rates - jacobian[:count] @ inputs - noise


def _elsewhere(source: Array) -> Array:
    """An average draws on other places and times, for which the next state in the sample stands."""
    return np.concatenate([source[1:], source[-1:]])
