"""Roots of Δ. The growth rate ω(λ) is convex, so c = ω/λ has one minimum: λΔ_λ + ωΔ_ω = 0."""

import math

import numpy as np

from solvers.numerics.arrays import Array
from solvers.numerics.jit import compiled
from solvers.speed.characteristic import COLUMN, ROW, TURNOVER, Block, characteristic

# R₀ = 1 typed in decimals can come out a few roundings above 1.
ROUNDING = 1e-14


@compiled
def growth_rate(block: Block, lam: float) -> float:
    """The root ω of Δ, by Newton's method inside a bracket."""
    low, high, omega, last_step = -math.inf, math.inf, 0.0, math.inf
    for _ in range(400):
        excess, _, slope, _, _, _ = characteristic(block, lam, omega)
        # Δ falls at least as fast as ω rises.
        if excess > 0:
            low, high = omega, min(high, omega + 1.001 * excess)
        else:
            low, high = max(low, omega + 1.001 * excess), omega
        step = -excess / slope if excess < math.inf else math.inf
        if abs(step) <= 1e-14 * abs(omega) and abs(slope) < math.inf:
            return omega + step
        if high - low <= 1e-15 * abs(omega) or (low < 0 and low > -1e-200):
            return high
        if abs(step) > last_step / 2 or not low < omega + step < high:
            if high == math.inf:
                step = 15 * omega + 1e-20
            elif low == 0 or high == 0:
                step = (low + high) / 16 - omega
            else:
                step = math.copysign(math.sqrt(abs(low)) * math.sqrt(abs(high)), low) - omega
        omega += step
        last_step = abs(step)
        if not omega < 1e100:
            return math.inf
    return math.nan


@compiled
def root_at_speed(block: Block, c: float, start: float, sign: float) -> float:
    """The λ past which sign·Δ(λ, λc) turns positive, looked for from `start`; perhaps 0 or ∞."""
    low, high, lam = 0.0, math.inf, start
    while high - low > 1e-15 * low:
        if sign * characteristic(block, lam, lam * c)[0] < 0:
            low = lam
        else:
            high = lam
        lam = 2 * low if high == math.inf else (low + high) / 2
        if not 1e-60 * start < lam < 1e60 * start:
            return math.inf if lam > start else 0.0
    return lam


@compiled
def _polished(block: Block, lam: float, omega: float) -> tuple[float, float]:
    """Newton's method on the tangency, or NaN. Any positive solution is the minimum."""
    for _ in range(8):
        g, g_l, g_w, g_ll, g_lw, g_ww = characteristic(block, lam, omega)
        h = lam * g_l + omega * g_w
        h_l = g_l + lam * g_ll + omega * g_lw
        h_w = g_w + lam * g_lw + omega * g_ww
        determinant = g_l * h_w - g_w * h_l
        lam_step = (g_w * h - h_w * g) / determinant
        omega_step = (h_l * g - g_l * h) / determinant
        if not (abs(lam_step) < 0.5 * lam and abs(omega_step) < 0.5 * omega):
            break
        # The next step would be about the square of this one. Near a pole, λ's scale is g_l/g_ll.
        settled = abs(lam_step) * g_ll < 1e-7 * g_l and abs(omega_step) < 1e-7 * omega
        lam += lam_step
        omega += omega_step
        if settled:
            return lam, omega
    return math.nan, math.nan


@compiled
def _searched(block: Block) -> tuple[float, float]:
    """Bisect on the sign of dc/dλ until Newton's method takes over. (0, ω) if nothing moves."""
    lam = low = 0.0
    omega, high = growth_rate(block, lam), math.inf
    _, _, g_w, g_ll, _, _ = characteristic(block, lam, omega)
    if g_ll == 0:
        return lam, omega
    lam = math.sqrt(-2 * omega * g_w / g_ll)
    for _ in range(300):
        omega = growth_rate(block, lam)
        _, g_l, g_w, _, _, _ = characteristic(block, lam, omega)
        if omega < math.inf and lam * g_l + omega * g_w < 0:
            low = lam
        else:
            high = lam
        found = _polished(block, lam, omega)
        if found[0] > 0:
            return found
        if high - low < 1e-15 * low:
            return low, growth_rate(block, low)
        lam = 4 * low if high == math.inf else math.sqrt(low * high) if low else high / 4
    return math.nan, math.nan


@compiled
def tangencies(block: Block, numbers: Array, thin_tailed: bool) -> Array:
    """For each set of `numbers`: the sign of the growth rate, λ* and ω*.

    Each point of a curve starts from those found before it.
    """
    table, earlier = np.full((len(numbers), 3), np.nan), np.empty((len(numbers), 2))
    zero, count = 0.0, 0
    for i in range(len(numbers)):
        point = Block(block.size, block.shapes, numbers[i], block.transforms)
        slowest = math.inf
        for k in range(block.size):
            turnover = 0.0
            for term in range(len(block.shapes)):
                if block.shapes[term, ROW] == k and block.shapes[term, COLUMN] == k:
                    turnover += numbers[i, term, TURNOVER]
            slowest = min(slowest, turnover)
        excess = characteristic(point, zero, zero)[0]
        table[i, 0] = np.sign(excess) if abs(excess) > block.size * ROUNDING * slowest else 0.0
        if table[i, 0] <= 0 or not thin_tailed:
            continue
        lam = omega = math.nan
        if count >= 3:
            by_l = earlier[count - 1, 0] / earlier[count - 2, 0]
            by_w = earlier[count - 1, 1] / earlier[count - 2, 1]
            lam, omega = earlier[count - 3, 0] * by_l**3, earlier[count - 3, 1] * by_w**3
        elif count:
            lam, omega = earlier[count - 1, 0], earlier[count - 1, 1]
        if count:
            lam, omega = _polished(point, lam, omega)
        if not lam > 0:
            lam, omega = _searched(point)
        table[i, 1], table[i, 2] = lam, omega
        if lam > 0:
            earlier[count, 0], earlier[count, 1] = lam, omega
            count += 1
    return table
