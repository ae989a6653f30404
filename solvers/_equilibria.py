"""Uniform steady states, found from the reaction alone."""

import numpy as np

from solvers._jit import kernel
from solvers._reaction import Reaction, call, compiled_reaction
from solvers._system import STEP, THRESHOLD, System
from solvers.numerics.arrays import Array
from solvers.results import Equilibria, Status
from solvers.scenario import Scenario

_DECADES = np.logspace(-24, 24, 97)
# Where growth is positive only in a band of I, a coarse scan could step over it.
_FINE_DECADES = np.logspace(-24, 24, 4801)


def equilibria(scenario: Scenario) -> Equilibria:
    """The disease-free state and, in a model with births, the endemic state E*."""
    system = System(scenario)
    state = endemic_state(system)
    status = Status.OK
    if state is not None:
        message = "The disease can persist at the endemic state."
    elif not system.model.births:
        message = "Without births the epidemic burns out, so there is no endemic state."
    elif system.linear[2] > THRESHOLD:
        message = "Infection returns more susceptibles than it uses, so it has no steady level."
    else:
        status, message = Status.NO_OUTBREAK, "R₀ is not above 1, and there is no endemic state."
    return Equilibria(
        status=status,
        message=message,
        disease_free=system.named(map(float, system.ahead)),
        endemic={} if state is None else system.named(state.tolist()),
    )


def endemic_state(system: System) -> Array | None:
    """The steady state of largest I at which a little more I would shrink, if there is one."""
    if not system.model.births:
        return None
    levels = max(system.ahead) * (_DECADES if system.incidence.sublinear else _FINE_DECADES)
    level, noise = None, _noise(system)
    for _ in range(3):
        state = _balanced(system, levels)
        growth = system.reaction(state, system.source(state))[system.infected] / levels
        (clear,) = np.nonzero(np.abs(growth) > noise)
        (crossings,) = np.nonzero((growth[clear[:-1]] > 0) & (growth[clear[1:]] < 0))
        if not len(crossings):
            break
        i, j = clear[crossings[-1] : crossings[-1] + 2]
        level = levels[i] + (levels[j] - levels[i]) * growth[i] / (growth[i] - growth[j])
        levels = np.linspace(levels[i], levels[j], 300)
    return None if level is None else _balanced(system, np.array([level]))[:, 0]


def grows_without_limit(system: System) -> bool:
    """Whether I still does not shrink at an enormous level."""
    if not system.model.births:
        return False
    level = np.array([1e24 * max(system.ahead)])
    state = _balanced(system, level)
    growth = system.reaction(state, system.source(state))[system.infected] / level
    return bool(growth[0] >= -_noise(system))


def _noise(system: System) -> float:
    """A growth rate this near 0 is rounding, and has no sign."""
    return float(2e-15 * (abs(system.linear[0]) + system.linear[1]))


def _balanced(system: System, levels: Array) -> Array:
    """The other compartments at rest, with I held at each level.

    Each one's rate falls, convexly, with its own size, so Newton climbs from 0 to the root.
    """
    return _at_rest(compiled_reaction(system), system.infected, levels)


@kernel
def _at_rest(reaction: Reaction, infected: int, levels: Array) -> Array:
    state, u, nudge = np.zeros((3, len(levels))), np.zeros(4), np.zeros(4)
    m, m_nudge, rates, changes = u[3:], nudge[3:], np.empty(3), np.empty(3)
    for i in range(len(levels)):
        for k in range(3):
            u[k] = levels[i] if k == infected else 0.0
        for k in range(3):
            nudge[k] = STEP
            for _ in range(0 if k == infected else 200):
                call(reaction.source, reaction.numbers, u, m, m, 1, 1)
                call(reaction.source_change, reaction.numbers, u, nudge, m_nudge, 1, 1)
                call(reaction.rates, reaction.numbers, u, m, rates, 1, 1)
                call(reaction.rates_change, reaction.numbers, u, nudge, changes, 1, 1)
                step = -rates[k] / (changes[k] / STEP)
                u[k] += step
                if abs(step) <= 1e-9 * u[k]:
                    break
            nudge[k], state[k, i] = 0.0, u[k]
    return state
