"""The totals that a model conserves, such as S + I + R where nobody is born or dies.

A weighted sum is conserved if the same sum of the rates is 0 in every state. So the rates are
evaluated at a few random states, and the weights are the null space of that table. A sum that
vanishes there, but not everywhere, would be a coincidence to thirteen digits.
"""

import numpy as np

from solvers.memo import remembered
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array

# There are this many more random states than weights to find.
_SPARE_STATES = 4
# With each rate scaled to about 1, a singular value or a weight below these is rounding error.
_NULL = 1e-13
_NO_WEIGHT = 1e-11
# A total is as good as empty if it is this many times below what passes through it.
_EMPTY_BELOW_PASSING = 100
# Keeps a divisor away from 0.
_NEARLY_ZERO = 1e-300


@remembered()
def conserved(system: System) -> Array:
    """A row for each quantity that never changes, as weights on a uniform state's inputs.

    The weights on the averages count those who are in transit through a delay.
    """
    count = system.count
    changes, scales = _changes_at_random_states(system)
    if not np.isfinite(changes).all():
        return np.empty((0, len(changes)))
    _, singular_values, directions = np.linalg.svd(changes.T / scales)
    null = directions[singular_values < _NULL]
    laws = null * (np.abs(null) > _NO_WEIGHT) / scales
    if len(laws):
        # Those in transit number the flow times the mean delay. They rise by source less average,
        # which is the opposite of the change in the table.
        laws[:, count:] *= -_mean_delays(system)
    return laws[laws[:, :count].any(axis=1)]


def imbalance(system: System, u: Array, passing: Array | None = None) -> Array:
    """How far each conserved quantity is from its value ahead, as a share of what it adds up.

    A timed stage is empty at both ends of a wave, so what is `passing` in between counts too.
    """
    laws = conserved(system)
    inputs = system.inputs(np.column_stack([system.ahead, u]))
    ahead, here = inputs[:, :1], inputs[:, 1:]
    change = laws @ (here - ahead)
    sizes = np.abs(laws) @ (np.abs(here) + np.abs(ahead))
    if passing is not None and len(laws):
        most = (np.abs(laws) @ np.abs(system.inputs(passing))).max(axis=1, keepdims=True)
        sizes = np.where(sizes < most / _EMPTY_BELOW_PASSING, most, sizes)
    return change / (sizes + _NEARLY_ZERO)


def _changes_at_random_states(system: System) -> tuple[Array, Array]:
    """Each compartment's rate, and then each average less its source; and the size of each row."""
    count, averages = system.count, len(system.averages)
    typical_state = np.where(system.invaders, system.size, system.ahead)
    inputs = np.abs(system.inputs(typical_state[:, None])) * _random_shares(count + averages)
    table = system.model.rates.evaluate(system.rates_column, inputs)
    sources, rates = table[:averages], table[averages:]
    gains, losses, _ = system.balance(inputs[:count])
    changes = np.concatenate([rates, inputs[count:] - sources])
    sizes = np.concatenate([np.abs(gains) + np.abs(losses), inputs[count:]])
    return changes, sizes.max(axis=1) + _NEARLY_ZERO


@remembered(last=64)
def _random_shares(inputs: int) -> Array:
    """Always the same ones, and none so small that a term would be lost in rounding."""
    return np.random.default_rng(0).uniform(0.1, 1, (inputs, inputs + _SPARE_STATES))


def _mean_delays(system: System) -> Array:
    """Of each average. One over space has none."""
    over_size = {Over.DELAY: system.delay.mean(system.delay_shape), Over.LAG: 1.0}
    return system.sizes * [over_size.get(average.over, 0.0) for average in system.averages]
