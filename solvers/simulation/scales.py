"""The scales of a run: from the outbreak without space, and from a leading edge or its stand-in.

Lengths and times are counted in e-foldings of the leading edge. A model has no such edge if a trace
of infection dies out, if nothing moves, or if its jumps have a fat tail. Its scales then come from
a stand-in: the nearest linear equation that does have a wave. A stand-in only sizes a run, and its
speed is never reported.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels import DISPERSAL
from solvers.local.outbreak import Outbreak
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Records
from solvers.speed.characteristic import DIFFUSING, FORM, JUMPING, STILL, Block
from solvers.speed.linearisation import Linearisation
from solvers.speed.transforms import transforms

# The cell and the step, in e-foldings. They can be this coarse because the stencils are of eighth
# order and the steps of fourth. Coarser ones would more often fail the check for roughness.
CELL = 0.6
STEP = 0.14
# The e-foldings that are kept between a front and an end of the line, which would hold it back.
CLEARANCE = 25.0
# Keeps a divisor away from 0, and is too small to change any other number.
NEARLY_ZERO = 1e-300

# An outbreak's fast growth has ended when its growth rate has fallen by this factor.
_SLOWED = 2
# In e-foldings: an outbreak is at its peak this near its highest level, and over this far below.
_AT_THE_PEAK = 0.01
_PAST_THE_PEAK = 2
# An unbounded one has neither turn nor peak. It is taken to turn this many e-foldings above its
# size, and to have run away so many later.
_UNBOUNDED_TURN = 3
_RUN_AWAY = 4
# Errors are divided by a compartment's swing, so that is at least this share of the population.
_LEAST_SWING = 1e-12

# A compartment is as good as empty below this share of its swing.
_NEXT_TO_NOBODY = 1e-5
# Its rate is ignored there if it is this many times faster than any rate elsewhere.
_SOARS = 1e4

# The levels at which a stand-in looks for the fastest growth, as shares of the highest level.
_LEVELS_TRIED = np.logspace(-9, 0, 60)
# A stand-in gains at least this many times what it loses, so that it is sure to grow.
_LEAST_GAIN_OVER_LOSS = 2
# The terms of a stand-in with one equation, as rows of its tables.
_TERMS = _LOSS, _GAIN, _DISPERSAL, _DIFFUSION = range(4)


class Course(NamedTuple):
    """What a run needs to know about the outbreak without space."""

    # How far each compartment moves from its level ahead.
    swings: Array
    # The state at which fast growth ends.
    turning: Array
    # The fastest rate that the outbreak adds to those ahead of the front.
    stiffness: float
    # The time from the turn until the outbreak has passed its peak, or has run away.
    lasts: float


def course(outbreak: Outbreak) -> Course:
    """Measure the course of an outbreak that grows from a trace."""
    system, path = outbreak.system, outbreak.path
    u = outbreak.coding.decode(path.y)
    log_pivot = path.y[outbreak.pivot]
    growth = (log_pivot[1:] - log_pivot[:-1]) / (path.t[1:] - path.t[:-1])
    # argmax gives the first place where a condition holds, and 0 if it never does.
    turn = int((growth < growth[0] / _SLOWED).argmax()) or len(growth)
    if outbreak.is_unbounded:
        oversized = int(np.argmax(log_pivot > np.log(outbreak.size) + _UNBOUNDED_TURN))
        turn = min(turn, oversized or turn)
        end = int(np.argmax(log_pivot > log_pivot[turn] + _RUN_AWAY)) or len(log_pivot) - 1
        u = u[:, : end + 1]
    else:
        highest = log_pivot.max()
        peak = int((log_pivot > highest - _AT_THE_PEAK).argmax())
        end = peak + int((log_pivot[peak:] < highest - _PAST_THE_PEAK).argmax())
    swings = np.abs(u - system.ahead[:, None]).max(axis=1)
    swings = np.maximum(swings, _LEAST_SWING * outbreak.size)
    return Course(
        swings=swings,
        turning=u[:, turn],
        stiffness=_stiffness(system, np.maximum(u, 0), swings),
        lasts=float(path.t[end] - path.t[turn]),
    )


def _stiffness(system: System, u: Array, swings: Array) -> float:
    """The most by which a compartment's own rate, in any of these states, differs from ahead."""
    states = np.column_stack([system.ahead, u])
    entries = system.model.slopes
    on_diagonal = (entries.rows == entries.columns) & (entries.rows < system.count)
    slopes = system.slopes(system.inputs(states))[on_diagonal]
    added = np.nan_to_num(np.abs(slopes - slopes[:, :1]), posinf=np.inf)
    fastest = float(added.max(initial=0))
    # A rate such as I/N soars as the hosts die out. No step could follow it, and next to nobody is
    # left for it to act on. The run shortens its step if that is not so.
    is_peopled = (states > _NEXT_TO_NOBODY * swings[:, None])[entries.rows[on_diagonal]]
    fastest_felt = float(added[is_peopled].max(initial=0))
    if fastest_felt > 0 and fastest > _SOARS * fastest_felt:
        fastest = fastest_felt
    return fastest + NEARLY_ZERO


def quickening(outbreak: Outbreak) -> float:
    """How many times faster than a trace an outbreak grows at its fastest, as a flame does."""
    path = outbreak.path
    growth = np.diff(path.y[outbreak.pivot]) / np.diff(path.t)
    return float(growth.max() / growth[0])


def stand_in(outbreak: Outbreak, grows: bool) -> Linearisation:
    """Linear equations that do have a wave, to borrow scales from where the model has none.

    If a trace `grows` they are the model's own, made to move by short steps.
    """
    system, edge = outbreak.system, outbreak.edge
    if grows:
        size = len(edge.leaders)
        forms, numbers = edge.linear.block.forms.copy(), edge.linear.block.numbers.copy()
    else:
        size = 1
        forms, numbers = _one_growing_equation(outbreak)
    kernels = edge.terms.transforms
    if system.dispersal.fat_tailed:
        _replace_jumps_by_diffusion(system, forms, numbers)
        kernels = transforms(DISPERSAL["diffusion"], 1.0, system.delay, system.delay_shape)
    _ensure_movement(system, forms, numbers)
    return Linearisation(Block(size, forms, numbers, kernels))


def _replace_jumps_by_diffusion(system: System, forms: Records, numbers: Records) -> None:
    """Jumps become diffusion, and averages over the kernel Gaussians, of the same variance."""
    half_variance = system.dispersal.variance(system.width) / 2
    jumping = forms["movement"] == JUMPING
    numbers["factor"][jumping] *= half_variance
    forms["movement"][jumping] = DIFFUSING
    numbers["spread"] += forms["kernels"] * half_variance
    forms["kernels"] = 0


def _ensure_movement(system: System, forms: Records, numbers: Records) -> None:
    """If no term moves anything, give one the model's fastest rate of movement, or of any kind."""
    moves = forms["movement"] != STILL
    reaches_afar = numbers["spread"] + forms["kernels"] > 0
    if numbers["factor"][moves | reaches_afar].any():
        return
    # The terms for dispersal come first, and those for plain diffusion last.
    term = np.flatnonzero(moves)[-1 if system.dispersal.fat_tailed else 0]
    fastest_movement = (system.dispersal_rates + system.diffusivities).max()
    numbers["factor"][term] = fastest_movement or np.abs(numbers["factor"]).max()


def _one_growing_equation(outbreak: Outbreak) -> tuple[Records, Records]:
    """The tables of u′ = gain·(u through all the model's averages) − loss·u + movement."""
    system, terms = outbreak.system, outbreak.edge.terms
    forms = np.zeros(len(_TERMS), dtype=FORM)
    forms["movement"][_DISPERSAL] = DIFFUSING if system.dispersal.diffuses else JUMPING
    forms["movement"][_DIFFUSION] = DIFFUSING
    # The model's last term has no average, so it brings only the kernel's width and τ.
    numbers = terms.numbers[0, -1:].repeat(len(_TERMS), axis=0)

    gain, loss = _gain_and_loss_per_head(outbreak)
    numbers["factor"][_LOSS] = -loss
    numbers["factor"][_GAIN] = gain
    numbers["factor"][[_DISPERSAL, _DIFFUSION]] = _fastest_movements(outbreak)

    largest = dict.fromkeys(Over, 0.0)
    for average, size in zip(system.averages, system.sizes, strict=True):
        largest[average.over] = max(largest[average.over], size)
    # Outside the theory a delay may act on a loss, and then says nothing about the gain.
    if outbreak.edge.reason is None:
        forms["delays"][_GAIN] = largest[Over.DELAY] > 0
        numbers["lag"][_GAIN] = largest[Over.LAG]
    forms["kernels"][_GAIN] = largest[Over.KERNEL]
    numbers["spread"][_GAIN] = largest[Over.GAUSSIAN] ** 2 / 2
    return forms, numbers


def _gain_and_loss_per_head(outbreak: Outbreak) -> tuple[float, float]:
    """The most that the seeded compartments gain at any level, and what a trace of them loses."""
    system = outbreak.system
    seeded = outbreak.seeds > 0
    levels = _highest_level(outbreak) * _LEVELS_TRIED
    u = system.ahead[:, None] + np.outer(seeded, levels)
    # Terms that cancel ahead, as in (1 − u)² − 1, are no loss per head.
    _, losses, _ = system.balance(np.column_stack([system.ahead, u[:, 0]]))
    loss_ahead, loss_of_trace = losses[outbreak.pivot]
    loss = abs(float(np.nan_to_num((loss_of_trace - loss_ahead) / levels[0])))
    net_gain = float(np.nanmax(system.reaction(u)[seeded] / levels, initial=0))
    return max(net_gain + loss, _LEAST_GAIN_OVER_LOSS * loss, NEARLY_ZERO), loss


def _highest_level(outbreak: Outbreak) -> float:
    """Where a trace grows, its `size` is only the level at which that growth first changes."""
    if outbreak.grows and outbreak.endemic is not None:
        return float(outbreak.endemic[outbreak.pivot])
    return outbreak.size


def _fastest_movements(outbreak: Outbreak) -> Array:
    """The greatest rate of dispersal, and that of diffusion, among the seeded compartments."""
    # The table ends with each compartment's dispersal, and then each one's diffusion.
    factors = outbreak.edge.terms.numbers["factor"][0, -2 * outbreak.system.count :]
    return np.where(outbreak.seeds > 0, factors.reshape(2, -1), 0).max(axis=1)
