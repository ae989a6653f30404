"""The characteristic function Δ(λ, ω) of a block of compartments, for the edge e^{ωt − λx}.

With every operator replaced by its transform, the linearised equations are a matrix M(λ, ω).
Eliminating all but one compartment from M − ω leaves one number, Δ. It is 0 just where ω is M's top
eigenvalue, positive below and negative above. For one compartment it is M − ω itself.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.jit import compiled
from solvers.speed.transforms import Transforms, dispersal_transform, log_delay_transform

# A term's columns in `shapes`: its place in M, whether it moves, and the averages it goes through.
ROW, COLUMN, MOVEMENT, DELAYS, KERNELS = range(5)
STILL, JUMPING, DIFFUSING = range(3)
# In `numbers`. SPREAD is half the variance of the Gaussians that it goes through.
FACTOR, LAG, SPREAD, WIDTH, TAU = range(5)

# A value, and its derivatives in λ, ω, λλ, λω and ωω.
Jet = tuple[float, float, float, float, float, float]


class Block(NamedTuple):
    """`numbers` is (term, column of numbers); a term's WIDTH and TAU are the scenario's.

    It `has_exit` if a stage is left after a delay. Δ then has a second, lower root, at which the
    stage merely keeps those who are in it, and is negative again below that.
    """

    size: int
    shapes: Indices
    numbers: Array
    transforms: Transforms
    has_exit: bool = False


@compiled
def matrix(block: Block, lam: float, omega: float) -> Array:
    """M's jets, at [row, column, :6]."""
    # The seventh number gathers small changes, which are added to the value last.
    found, shapes, numbers = np.zeros((block.size, block.size, 7)), block.shapes, block.numbers
    moved = delayed = (0.0, 0.0, 0.0)
    has_moved = has_delayed = False
    for term in range(len(shapes)):
        k, j, movement = shapes[term, ROW], shapes[term, COLUMN], shapes[term, MOVEMENT]
        delays, kernels = shapes[term, DELAYS], shapes[term, KERNELS]
        factor, lag, spread = numbers[term, FACTOR], numbers[term, LAG], numbers[term, SPREAD]
        width, tau = numbers[term, WIDTH], numbers[term, TAU]
        if factor == 0:
            continue
        if (movement == JUMPING or kernels) and not has_moved:
            moved, has_moved = dispersal_transform(block.transforms, lam * width), True
        if delays and not has_delayed:
            delayed, has_delayed = log_delay_transform(block.transforms, omega * tau), True
        if movement != STILL:
            value, slope, bend = moved if movement == JUMPING else (lam * lam, 2 * lam, 2.0)
            scale = width if movement == JUMPING else 1.0
            found[k, j, 6] += factor * value
            found[k, j, 1] += factor * slope * scale
            found[k, j, 3] += factor * bend * scale * scale
            continue
        # The logarithm of the averages' transforms, and its derivatives.
        log = spread * lam * lam - lag * omega
        by_l, by_ll, by_w, by_ww = 2 * spread * lam, 2 * spread, -lag, 0.0
        if kernels:
            slope = moved[1] * width / (1 + moved[0])
            log += kernels * math.log1p(moved[0])
            by_l += kernels * slope
            by_ll += kernels * (moved[2] * width * width / (1 + moved[0]) - slope * slope)
        if delays:
            log += delays * delayed[0]
            by_w += delays * delayed[1] * tau
            by_ww += delays * delayed[2] * tau * tau
        # Near R₀ = 1 gains and losses almost cancel, so they meet before any small change is added.
        if abs(log) < 0.5:
            change = factor * math.expm1(log)
            value = factor + change
            found[k, j, 0] += factor
            found[k, j, 6] += change
        else:
            value = factor * np.exp(log)
            found[k, j, 0] += value
        found[k, j, 1] += value * by_l
        found[k, j, 2] += value * by_w
        found[k, j, 3] += value * (by_ll + by_l * by_l)
        found[k, j, 4] += value * by_l * by_w
        found[k, j, 5] += value * (by_ww + by_w * by_w)
    for k in range(block.size):
        for j in range(block.size):
            found[k, j, 0] += found[k, j, 6]
    return found


@compiled
def characteristic(block: Block, lam: float, omega: float) -> Jet:
    """Δ's jet. It is infinite where a part of the block alone outgrows ω."""
    m, left = matrix(block, lam, omega), block.size
    for k in range(left):
        m[k, k, 0] -= omega
        m[k, k, 2] -= 1
    while left > 1:
        # The compartment that fades fastest goes first, which keeps the last one well conditioned.
        left -= 1
        pivot = left
        for k in range(left):
            pivot = k if m[k, k, 0] < m[pivot, pivot, 0] else pivot
        if not m[pivot, pivot, 0] < 0:
            return math.inf, math.inf, -math.inf, math.inf, 0.0, 0.0
        for part in range(6):
            for k in range(left + 1):
                m[k, pivot, part], m[k, left, part] = m[k, left, part], m[k, pivot, part]
            for k in range(left + 1):
                m[pivot, k, part], m[left, k, part] = m[left, k, part], m[pivot, k, part]
        inverse = _inverse(_jet(m, left, left))
        for k in range(left):
            for j in range(left if m[k, left, 0] != 0 else 0):
                through = _times(_times(_jet(m, k, left), inverse), _jet(m, left, j))
                for part in range(6):
                    m[k, j, part] -= through[part]
    if math.isnan(m[0, 0, 0]):
        return math.inf, math.inf, -math.inf, math.inf, 0.0, 0.0
    return m[0, 0, 0], m[0, 0, 1], m[0, 0, 2], m[0, 0, 3], m[0, 0, 4], m[0, 0, 5]


@compiled
def _jet(m: Array, k: int, j: int) -> Jet:
    return m[k, j, 0], m[k, j, 1], m[k, j, 2], m[k, j, 3], m[k, j, 4], m[k, j, 5]


@compiled
def _times(a: Jet, b: Jet) -> Jet:
    return (
        a[0] * b[0],
        a[1] * b[0] + a[0] * b[1],
        a[2] * b[0] + a[0] * b[2],
        a[3] * b[0] + 2 * a[1] * b[1] + a[0] * b[3],
        a[4] * b[0] + a[1] * b[2] + a[2] * b[1] + a[0] * b[4],
        a[5] * b[0] + 2 * a[2] * b[2] + a[0] * b[5],
    )


@compiled
def _inverse(a: Jet) -> Jet:
    r = 1 / a[0]
    by_l, by_w = a[1] * r, a[2] * r
    return (
        r,
        -r * by_l,
        -r * by_w,
        r * (2 * by_l * by_l - a[3] * r),
        r * (2 * by_l * by_w - a[4] * r),
        r * (2 * by_w * by_w - a[5] * r),
    )
