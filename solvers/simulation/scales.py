"""The scales of a run: from the leading edge, and from the outbreak without space."""

from typing import NamedTuple

import numpy as np

from solvers.kernels import DISPERSAL
from solvers.local.outbreak import Outbreak
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices
from solvers.speed import characteristic as table
from solvers.speed.characteristic import Block
from solvers.speed.linearisation import Linearisation
from solvers.speed.transforms import transforms

# A share of a compartment's swing, and a factor in a rate.
_NEXT_TO_NOBODY, _SOARS = 1e-5, 1e4


class Course(NamedTuple):
    """`swings` is how far each compartment moves, and `turning` the state that ends fast growth.

    `stiffness` is the fastest rate that the outbreak adds, and `lasts` the time from that turn to
    when it has passed its peak, or has run away.
    """

    swings: Array
    turning: Array
    stiffness: float
    lasts: float


def course(outbreak: Outbreak) -> Course:
    """For an outbreak that grows."""
    system, path = outbreak.system, outbreak.path
    u, v = outbreak.coding.decode(path.y), path.y[outbreak.pivot]
    growth = (v[1:] - v[:-1]) / (path.t[1:] - path.t[:-1])
    slowed = int((growth < growth[0] / 2).argmax()) or len(growth)
    if outbreak.is_unbounded:
        slowed = min(slowed, int(np.argmax(v > np.log(outbreak.size) + 3)) or slowed)
        last = int(np.argmax(v > v[slowed] + 4)) or len(v) - 1
        u = u[:, : last + 1]
    else:
        top = int((v > v.max() - 0.01).argmax())
        last = top + int((v[top:] < v.max() - 2).argmax())
    swings = np.maximum(np.abs(u - system.ahead[:, None]).max(axis=1), 1e-12 * outbreak.size)
    return Course(
        swings=swings,
        turning=u[:, slowed],
        stiffness=_stiffness(system, np.column_stack([system.ahead, np.maximum(u, 0)]), swings),
        lasts=float(path.t[last] - path.t[slowed]),
    )


def _stiffness(system: System, states: Array, swings: Array) -> float:
    """The most by which a compartment's own rate differs from that in the first of the states."""
    entries = system.model.slopes
    own = (entries.rows == entries.columns) & (entries.rows < system.count)
    slopes = system.slopes(system.inputs(states))[own]
    added = np.nan_to_num(np.abs(slopes - slopes[:, :1]), posinf=np.inf)
    fastest = float(added.max(initial=0))
    # A rate such as I/N soars as the hosts die out. No step could follow it, and next to nobody is
    # left for it to act on. The run shortens its step if that is not so.
    is_there = (states > _NEXT_TO_NOBODY * swings[:, None])[entries.rows[own]]
    felt = float(added[is_there].max(initial=0))
    return (felt if fastest > _SOARS * felt > 0 else fastest) + 1e-300


def stand_in(outbreak: Outbreak, grows: bool) -> Linearisation:
    """A single equation that does have a wave, to borrow scales from where the model has none."""
    system, edge = outbreak.system, outbreak.edge
    if grows:
        block = edge.linear.block
        shapes, numbers = block.shapes.copy(), block.numbers.copy()
    else:
        shapes, numbers = _one_equation(outbreak)
    still = shapes[:, table.MOVEMENT] == table.STILL
    if system.dispersal.fat_tailed:
        half_variance = system.dispersal.variance(system.width) / 2
        jumping = shapes[:, table.MOVEMENT] == table.JUMPING
        numbers[jumping, table.FACTOR] *= half_variance
        numbers[:, table.SPREAD] += shapes[:, table.KERNELS] * half_variance
        shapes[jumping, table.MOVEMENT], shapes[:, table.KERNELS] = table.DIFFUSING, 0
    afar = numbers[:, table.SPREAD] + shapes[:, table.KERNELS] > 0
    if not numbers[~still | afar, table.FACTOR].any():
        rates = system.dispersal_rates + system.diffusivities
        first = np.flatnonzero(~still)[-1 if system.dispersal.fat_tailed else 0]
        numbers[first, table.FACTOR] = rates.max() or np.abs(numbers[:, table.FACTOR]).max()
    kernels = edge.terms.transforms
    if system.dispersal.fat_tailed:
        kernels = transforms(DISPERSAL["diffusion"], 1.0, system.delay, system.delay_shape)
    return Linearisation(Block(len(edge.leaders) if grows else 1, shapes, numbers, kernels))


def _highest_level(outbreak: Outbreak) -> float:
    """Where a trace grows, its `size` is only the level at which that growth first changes."""
    if outbreak.grows and outbreak.endemic is not None:
        return float(outbreak.endemic[outbreak.pivot])
    return outbreak.size


def quickening(outbreak: Outbreak) -> float:
    """How many times faster than a trace an outbreak grows at its fastest, as a flame does."""
    path = outbreak.path
    growth = np.diff(path.y[outbreak.pivot]) / np.diff(path.t)
    return float(growth.max() / growth[0])


def _one_equation(outbreak: Outbreak) -> tuple[Indices, Array]:
    """The most gain per head at any level, through all the averages, less the pivot's loss."""
    system, terms, seeded = outbreak.system, outbreak.edge.terms, outbreak.seeds > 0
    levels = _highest_level(outbreak) * np.logspace(-9, 0, 60)
    u = system.ahead[:, None] + np.outer(seeded, levels)
    # Terms that cancel ahead, as in (1 − u)² − 1, are no loss per head.
    at_rest, losses = system.balance(np.column_stack([system.ahead, u[:, 0]]))[1][outbreak.pivot]
    loss = float(np.nan_to_num((losses - at_rest) / levels[0]))
    net = float(np.nanmax(system.reaction(u)[seeded] / levels, initial=0))
    gain = max(net + abs(loss), 2 * abs(loss), 1e-300)

    moving = terms.shapes.among(np.flatnonzero(seeded)) & (
        terms.shapes.table[:, table.MOVEMENT] != table.STILL
    )
    shapes, numbers = np.zeros((4, 5), dtype=np.int64), terms.numbers[0, -1:].repeat(4, axis=0)
    shapes[2:, table.MOVEMENT] = (
        table.DIFFUSING if system.dispersal.diffuses else table.JUMPING,
        table.DIFFUSING,
    )
    rates = np.where(moving, terms.numbers[0, :, table.FACTOR], 0)[-2 * system.count :].reshape(
        2, -1
    )
    numbers[:, table.FACTOR] = -abs(loss), gain, *rates.max(axis=1)
    sizes = dict.fromkeys(Over, 0.0)
    for average, size in zip(system.averages, system.sizes, strict=True):
        sizes[average.over] = max(sizes[average.over], size)
    if outbreak.edge.reason is None:
        shapes[1, table.DELAYS], numbers[1, table.LAG] = sizes[Over.DELAY] > 0, sizes[Over.LAG]
    shapes[1, table.KERNELS], numbers[1, table.SPREAD] = (
        sizes[Over.KERNEL],
        sizes[Over.GAUSSIAN] ** 2 / 2,
    )
    return shapes, numbers
