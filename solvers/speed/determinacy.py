"""Whether the leading edge is sure to set the speed.

It is if the invaders nowhere gain more than their linearised equations give them. That is tried on
a fixed sample of states. No block may feed another, as it could then carry it along.
A model that fails may still be pulled; only solving for its front tells.
"""

import numpy as np

from solvers.memo import remembered
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.speed.edge import edge_of

_SAMPLES = 320
_ROUNDING = 1e-9


@remembered(last=16)
def _sample(count: int) -> tuple[Array, Array]:
    """Invaders over 24 decades, in rising order, and residents as a share of their level ahead."""
    spread, absent, share, whole = np.random.default_rng(0).random((4, count, _SAMPLES))
    invaders = 10 ** (np.linspace(-12, 12, _SAMPLES) - 2 * spread) * (absent > 0.15)
    return invaders, np.where(whole < 0.5, 1.0, share)


@remembered()
def is_linearly_determined(system: System) -> bool:
    edge, n = edge_of(system), system.count
    if edge.blocks.feed_each_other or edge.has_partners:
        return False
    if system.model.has_exit:
        system = System(system.scenario, system.numbers, system.model.without_exits)
    invaders, shares = _sample(n)
    small = np.where((system.invaders & edge.reached)[:, None], system.size * invaders, 0.0)
    u = small + system.ahead[:, None] * shares
    with np.errstate(all="ignore"):
        rates = _rates(system, u)
        # A resident that the others can raise above its level ahead is tried there too.
        slope = np.abs(system.jacobian_ahead)
        noise = _ROUNDING * (slope[:n, :n] @ u)
        raised = ((shares == 1) & (rates > noise)).any(axis=1) & ~system.invaders
        if raised.any():
            u[raised] *= 2
            rates = _rates(system, u)
        inputs = np.concatenate([small, np.zeros((len(system.averages), _SAMPLES))])
        for j in range(n, len(inputs)):
            inputs[j] = _elsewhere(system.jacobian_ahead[j] @ inputs)
        excess = (
            rates - system.jacobian_ahead[:n] @ inputs - _ROUNDING * (slope[:n] @ np.abs(inputs))
        )
    return bool((excess[[*edge.blocks.members, *system.model.infectious]] <= 0).all())


def _rates(system: System, u: Array) -> Array:
    rows, n = system.rates_column.repeat(_SAMPLES, axis=1), system.count
    rows[:n], outputs = u, system.model.rates.outputs
    for j in range(len(system.averages)):
        system.run_stage(j, rows)
        rows[n + j] = _elsewhere(rows[outputs[j]])
    system.run_stage(len(system.averages), rows)
    return rows[outputs[-n:]]


def _elsewhere(source: Array) -> Array:
    """An average draws on other places and times, for which the next state in the sample stands."""
    return np.concatenate([source[1:], source[-1:]])
