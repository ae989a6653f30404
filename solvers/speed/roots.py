"""Roots of Δ. The growth rate ω(λ) is convex, so c = ω/λ has one minimum: λΔ_λ + ωΔ_ω = 0."""

import math

import numpy as np
from scipy.optimize import brentq

from solvers.numerics.arrays import Array
from solvers.numerics.jit import compiled
from solvers.speed.characteristic import Block, characteristic, matrix

# R₀ = 1 typed in decimals can come out a few roundings above 1.
_ROUNDING = 1e-14
# With a delayed exit, Δ can be 0 at ω = 0 whatever R₀ is. Its sign is then read this far above,
# as a share of the gains and losses.
_JUST_ABOVE_ZERO = 1e-7
# The columns of a table of tangencies.
SIGN, DECAY, RATE = range(3)


def growth_rate(block: Block, lam: float) -> float:
    """The root ω of Δ. Δ falls at least as fast as ω rises, which bounds the root."""
    if block.has_exit:
        return _upper_root(block, lam)
    excess = characteristic(block, lam, 0.0)[0]
    if excess == 0:
        return 0.0
    sign = math.copysign(1.0, excess)
    return sign * _root(block, lam, 0.0, sign, -sign, abs(excess) if excess < math.inf else 1.0)


def _upper_root(block: Block, lam: float) -> float:
    """By Newton's method from above, which cannot step over both of two roots."""

    def delta(omega: float) -> float:
        return min(characteristic(block, lam, omega)[0], 1e300)

    sizes = block._replace(numbers=np.abs(block.numbers))
    omega = scale = 2 * float(matrix(sizes, lam, 0.0)[:, :, 0].sum(axis=1).max())
    if not 0 < scale < math.inf:
        return scale
    for _ in range(200):
        value, _, slope, _, _, _ = characteristic(block, lam, omega)
        step = value / slope if slope < 0 else 0.0
        if not step > _ROUNDING * max(abs(omega), 1e-3 * scale):
            break
        if delta(omega - step) > 0:
            return float(brentq(delta, omega - step, omega, xtol=1e-300, rtol=1e-15))
        omega -= step
    return omega


def root_at_speed(block: Block, c: float, start: float, sign: float) -> float:
    """The λ past which sign·Δ(λ, λc) turns positive, looked for from `start`; perhaps 0 or ∞."""
    return _root(block, 0.0, 1.0, c, sign, start)


@compiled
def _root(block: Block, lam: float, by_l: float, by_w: float, sign: float, start: float) -> float:
    """The s > 0 past which sign·Δ(lam + s·by_l, s·by_w) is positive: Newton's method, bracketed."""
    low, high, s, last_step = 0.0, math.inf, start, math.inf
    while 1e-100 * start < s < 1e100 * start:
        value, g_l, g_w, _, _, _ = characteristic(block, lam + s * by_l, s * by_w)
        low, high = (s, high) if sign * value < 0 else (low, s)
        slope = g_l * by_l + g_w * by_w
        step = -value / slope if 0 < sign * slope < math.inf else math.nan
        if abs(step) <= 1e-14 * s:
            return s + step
        if high - low <= 1e-15 * s:
            return high
        if not (abs(step) < last_step / 2 and low < s + step < high):
            step = (16 * low if high == math.inf else math.sqrt(low * high) if low else s / 16) - s
        s, last_step = s + step, abs(step)
    return math.inf if s > start else 0.0


def tangencies(block: Block, numbers: Array, turnover: Array, thin_tailed: bool) -> Array:
    """For each set of `numbers`: the sign of the growth rate, λ* and ω*. λ* is 0 if nothing moves.

    Growth within rounding of the gains and losses, their `turnover`, counts as none.
    """
    table, noise, at = np.full((len(numbers), 3), np.nan), _ROUNDING * turnover, 0
    while (at := _follow(block, numbers, noise, thin_tailed, table, at)) < len(table):
        table[at, DECAY:] = _searched(block._replace(numbers=numbers[at]))
        at += 1
    return table


def _searched(block: Block) -> tuple[float, float]:
    """Bisect on the sign of dc/dλ until Newton's method takes over."""
    omega, low, high = growth_rate(block, 0.0), 0.0, math.inf
    _, _, g_w, g_ll, _, _ = characteristic(block, 0.0, omega)
    if g_ll == 0:
        return 0.0, omega
    lam = float(np.sqrt(np.float64(-2 * omega * g_w) / g_ll))
    slowest, noise = (math.nan, math.nan), np.full(1, _ROUNDING * omega * block.has_exit)
    for _ in range(300 if 0 < lam < math.inf else 0):
        omega = growth_rate(block, lam)
        guess = np.array([[1.0, lam, omega]])
        if _follow(block, block.numbers[None], noise, True, guess, 0):
            return guess[0, DECAY], guess[0, RATE]
        slowest = slowest if slowest[1] / slowest[0] < omega / lam else (lam, omega)
        _, g_l, g_w, _, _, _ = characteristic(block, lam, omega)
        low, high = (lam, high) if lam * g_l + omega * g_w < 0 else (low, lam)
        if high - low < 1e-15 * low:
            # At a corner or a pole Newton's method never settles. It must still be the least seen.
            omega = growth_rate(block, low)
            return (
                (low, omega)
                if omega / low < 1.000001 * slowest[1] / slowest[0]
                else (math.nan,) * 2
            )
        lam = 4 * low if high == math.inf else math.sqrt(low * high) if low else high / 4
    return math.nan, math.nan


@compiled
def _follow(
    block: Block, numbers: Array, noise: Array, thin_tailed: bool, table: Array, first: int
) -> int:
    """Fill the table from row `first`, until Newton's method fails; and return that row.

    Each row starts from its own guess, if it has one, or else from the rows before it.
    """
    for i in range(first, len(table)):
        point = Block(block.size, block.shapes, numbers[i], block.transforms, block.has_exit)
        least_rate = noise[i] * (_JUST_ABOVE_ZERO / _ROUNDING) if block.has_exit else 0.0
        excess = characteristic(point, 0.0, least_rate)[0]
        table[i, SIGN] = 1.0 if excess > noise[i] else -1.0 if excess < -noise[i] else 0.0
        if table[i, SIGN] <= 0 or not thin_tailed:
            continue
        lam, omega, settled = table[i, DECAY], table[i, RATE], False
        if i >= 3 and table[i - 3, DECAY] * table[i - 2, DECAY] * table[i - 1, DECAY] > 0:
            by_l = table[i - 1, DECAY] / table[i - 2, DECAY]
            by_w = table[i - 1, RATE] / table[i - 2, RATE]
            lam, omega = table[i - 3, DECAY] * by_l**3, table[i - 3, RATE] * by_w**3
        elif i:
            lam, omega = table[i - 1, DECAY], table[i - 1, RATE]
        for _ in range(8 if lam > 0 else 0):
            g, g_l, g_w, g_ll, g_lw, g_ww = characteristic(point, lam, omega)
            h = lam * g_l + omega * g_w
            h_l = g_l + lam * g_ll + omega * g_lw
            h_w = g_w + lam * g_lw + omega * g_ww
            determinant = g_l * h_w - g_w * h_l
            lam_step = (g_w * h - h_w * g) / determinant
            omega_step = (h_l * g - g_l * h) / determinant
            if not (abs(lam_step) < 0.5 * lam and abs(omega_step) < 0.5 * omega):
                break
            # The next step would be about this one squared. Near a pole, λ's scale is g_l/g_ll.
            settled = abs(lam_step) * g_ll < 1e-7 * g_l and abs(omega_step) < 1e-7 * omega
            lam, omega = lam + lam_step, omega + omega_step
            if settled:
                break
        if not settled:
            return i
        table[i, DECAY], table[i, RATE] = lam, omega
    return len(table)
