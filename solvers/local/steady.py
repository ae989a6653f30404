"""Uniform steady states, by Newton's method on ln(gain/loss), which is nearly linear in ln u."""

import numpy as np

from solvers.memo import remembered
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Mask

_NUDGE = 1e-6
# A rate that is this share of the fastest may be 0: a degenerate state is found only roughly.
_NEUTRAL = 1e-6


@remembered()
def conserved(system: System) -> Array:
    """A row for each quantity that never changes, as weights on a uniform state's inputs.

    The weights on the averages count those who are in transit through a delay.
    """
    n, size, program = system.count, len(system.equations.inputs), system.model.rates
    typical = np.abs(system.inputs(np.where(system.invaders, system.size, system.ahead)[:, None]))
    inputs = typical * _shares(size)
    table = program.evaluate(system.rates_column, inputs)
    gains, losses, _ = system.balance(inputs[:n])
    changes = np.concatenate([table[size - n :], inputs[n:] - table[: size - n]])
    scales = np.concatenate([np.abs(gains) + np.abs(losses), inputs[n:]]).max(axis=1) + 1e-300
    if not np.isfinite(changes).all():
        return np.empty((0, size))
    _, sizes, directions = np.linalg.svd(changes.T / scales)
    null = directions[sizes < 1e-13]
    laws = null * (np.abs(null) > 1e-11) / scales
    delay = system.delay.mean(system.delay_shape) if len(laws) else 0.0
    shares = [{Over.DELAY: delay, Over.LAG: 1.0}.get(a.over, 0.0) for a in system.averages]
    laws[:, n:] *= -system.sizes * shares
    return laws[laws[:, :n].any(axis=1)]


@remembered(last=64)
def _shares(count: int) -> Array:
    return np.random.default_rng(0).uniform(0.1, 1, (count, count + 4))


def imbalance(system: System, u: Array, passing: Array | None = None) -> Array:
    """How far each conserved quantity is from its value ahead, as a share of what it adds up.

    A timed stage is empty at both ends of a wave, so what is `passing` in between counts too.
    """
    laws = conserved(system)
    inputs = system.inputs(np.column_stack([system.ahead, u]))
    change = laws @ (inputs[:, 1:] - inputs[:, :1])
    sizes = np.abs(laws) @ (np.abs(inputs[:, 1:]) + np.abs(inputs[:, :1]))
    if passing is not None and len(laws):
        most = (np.abs(laws) @ np.abs(system.inputs(passing))).max(axis=1, keepdims=True)
        sizes = np.where(sizes < most / 100, most, sizes)
    return change / (sizes + 1e-300)


def steady_states(
    system: System, starts: Array, pivot: int, *, isolated: bool = False
) -> list[Array]:
    """Those with invaders that Newton's method reaches from the starts, and that are no saddles.

    A compartment that is 0 in the starts stays 0. One that only counts up is infinite.
    From far starts only `isolated` states count: of a continuum, any could be reached.
    """
    starts, n = starts.copy(), system.count
    for _ in range(n):
        gains, losses, _ = system.balance(starts)
        dying = starts.any(axis=1) & (gains == 0).all(axis=1) & (losses > 0).all(axis=1)
        if not dying.any():
            break
        starts[dying] = 0.0
    counting = (losses == 0).all(axis=1) & (gains > 0).all(axis=1)
    if not starts[pivot].all() or (counting & system.model.acts_on[pivot, :n]).any():
        return []
    found = _solved(system, starts, starts.all(axis=1) & ~counting, isolated).T
    states = [state for state in found if not _is_saddle(system, state)]
    return [np.where(counting, np.inf, state) for state in states]


def _solved(system: System, starts: Array, free: Mask, isolated: bool) -> Array:
    count = int(free.sum())
    nudges = np.ones((system.count, 1, count + 1))
    nudges[np.flatnonzero(free), 0, np.arange(count)] = np.exp(_NUDGE)
    done, u = [np.empty((system.count, 0))], starts
    for _ in range(60):
        table = _misses(system, (u[:, :, None] * nudges).reshape(system.count, -1), free)
        table = table.reshape(len(table), -1, count + 1).transpose(1, 0, 2)
        usable = np.isfinite(table).all(axis=(1, 2))
        u, misses = u[:, usable], table[usable, :, -1:]
        if not len(misses):
            break
        slopes = (misses - table[usable, :, :-1]) / _NUDGE
        steps = np.linalg.pinv(slopes, 1e-14) @ misses
        largest = np.abs(steps).max(axis=(1, 2))
        u[free] *= np.exp(steps[..., 0].T / np.maximum(1, largest / 4))
        # Towards a state without invaders the misses fade too, but no faster than their effect.
        worst = np.abs(misses).max(axis=(1, 2))
        arrived = (largest < 1e-9) | ((worst < 2e-15) & (largest < 1e-2))
        felt = np.abs(slopes[..., system.invaders[free]].sum(axis=2)).max(axis=1)
        sound = arrived & (worst < 1e-8) & (worst < 1e-3 * felt)
        if isolated and sound.any():
            sound &= np.linalg.svd(slopes, compute_uv=False)[:, -1] > 1e-7
        done.append(u[:, sound])
        u = u[:, ~arrived]
        if not u.size:
            break
    return np.hstack(done)


def _misses(system: System, u: Array, free: Mask) -> Array:
    gains, losses, _ = system.balance(u)
    # A negative parameter turns a gain into a loss.
    inflow = np.maximum(gains, 0) - np.minimum(losses, 0) + 1e-300
    outflow = np.maximum(losses, 0) - np.minimum(gains, 0) + 1e-300
    misses = np.log(inflow / outflow)[free]
    return np.concatenate([misses, imbalance(system, u)]) if len(conserved(system)) else misses


def _is_saddle(system: System, state: Array) -> bool:
    """An odd number of growing directions. A state that only spirals outwards is kept."""
    jacobian = system.chained(system.jacobians(state[:, None]), np.ones(len(system.averages)))[0]
    if not np.isfinite(jacobian).all():
        return False
    rates = np.linalg.eigvals(jacobian[state > 0][:, state > 0])
    return bool(np.count_nonzero(rates.real > 1e-13 * np.abs(rates).max()) % 2)


def attracts(system: System, state: Array) -> bool:
    """Whether every small change dies away, but for those in a total that is conserved."""
    jacobian = system.chained(system.jacobians(state[:, None]), np.ones(len(system.averages)))[0]
    if not np.isfinite(jacobian).all():
        return True
    rates = np.linalg.eigvals(jacobian).real
    scale = max(np.abs(rates).max(), np.abs(system.jacobian_ahead.diagonal()).max())
    return bool(np.count_nonzero(rates > -_NEUTRAL * scale) <= len(conserved(system)))
