"""Roots of Δ: the growth rate at a given λ, the decay at a given speed, and the least speed.

The growth rate ω(λ) is convex, so c = ω/λ has one minimum. There the line ω = cλ is tangent to the
curve Δ = 0, which means that λΔ_λ + ωΔ_ω = 0. Bisection on the sign of that expression brackets the
tangency, and Newton's method on the two equations finishes. Along a curve of many points, Newton's
method starts from the points before, and bisection is needed only where that fails.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from solvers.numerics.arrays import Array, Records
from solvers.numerics.jit import compiled
from solvers.speed.characteristic import Block, characteristic, matrix

# R₀ = 1 typed in decimals can come out a few roundings above 1.
_ROUNDING = 1e-14
# A bracket is closed once it is this share of its ends, which is a few doubles.
_CLOSED = 1e-15
# With a delayed exit, Δ can be 0 at ω = 0 whatever R₀ is. Its sign is then read this far above,
# as a share of the gains and losses.
_JUST_ABOVE_ZERO = 1e-7

# A root is sought in leaps of this factor until it is bracketed. If it lies this many times above
# or below the start, it counts as ∞ or 0.
_ROOT_LEAP = 16
_FARTHEST = 1e100
# From above, Newton's method takes at most this many steps. A root nearer to 0 than this share of
# the start is wanted only to that absolute accuracy.
_MOST_STEPS_FROM_ABOVE = 200
_NEAR_ZERO = 1e-3

# The search for λ* leaps by this factor until it has a bracket, and takes at most this many steps.
_DECAY_LEAP = 4
_MOST_BISECTIONS = 300
# Where that bracket closes, the speed may exceed the least one seen by this factor, from rounding.
_SAME_SPEED = 1.000001
# Newton's method for the tangency gives up after this many steps, or at one of this share of λ or
# ω. It has converged at a step of this share, since the next would be about its square.
_MOST_NEWTON_STEPS = 8
_LONGEST_STEP = 0.5
_LAST_STEP = 1e-7


class Tangencies(NamedTuple):
    """For each point of a curve: the sign of the growth rate at λ = 0, then λ* and ω*.

    λ* is 0 if nothing moves. Both are NaN if nothing grows, or if they were not found.
    """

    sign: Array
    decay: Array
    rate: Array


def growth_rate(block: Block, lam: float) -> float:
    """Return the root ω of Δ. Δ falls at least as fast as ω rises, which bounds the root."""
    if block.has_exit:
        return _upper_root(block, lam)
    at_zero = characteristic(block, lam, 0.0).value
    if at_zero == 0:
        return 0.0
    sign = math.copysign(1.0, at_zero)
    bound = abs(at_zero) if at_zero < math.inf else 1.0
    return sign * _root_along_ray(block, lam, 0.0, sign, -sign, bound)


def _upper_root(block: Block, lam: float) -> float:
    """Use Newton's method from above, which cannot step over both of two roots."""

    def delta(omega: float) -> float:
        return min(characteristic(block, lam, omega).value, 1e300)

    # No eigenvalue exceeds the largest row sum with every loss counted as a gain.
    all_gains = block.numbers.copy()
    all_gains["factor"] = np.abs(all_gains["factor"])
    start = 2 * float(matrix(block._replace(numbers=all_gains), lam, 0.0).sum(axis=1).max())
    if not 0 < start < math.inf:
        return start
    low, high = _descend(block, lam, start)
    return high if low == high else float(brentq(delta, low, high, xtol=1e-300, rtol=_CLOSED))


@compiled
def _descend(block: Block, lam: float, start: float) -> tuple[float, float]:
    """Return the step of Newton's method that passes the root, or else the root itself twice."""
    omega = start
    for _ in range(_MOST_STEPS_FROM_ABOVE):
        delta = characteristic(block, lam, omega)
        step = delta.value / delta.by_omega if delta.by_omega < 0 else 0.0
        if not step > _ROUNDING * max(abs(omega), _NEAR_ZERO * start):
            break
        if characteristic(block, lam, omega - step).value > 0:
            return omega - step, omega
        omega -= step
    return omega, omega


def root_at_speed(block: Block, c: float, start: float, sign: float) -> float:
    """Return the λ past which sign·Δ(λ, λc) is positive, sought from `start`. It may be 0 or ∞."""
    return _root_along_ray(block, 0.0, 1.0, c, sign, start)


@compiled
def _root_along_ray(
    block: Block, lam: float, lam_by_s: float, omega_by_s: float, sign: float, start: float
) -> float:
    """Return the s > 0 past which sign·Δ(lam + s·lam_by_s, s·omega_by_s) is positive.

    Newton's step is taken if it stays in the bracket and is under half the last one. Otherwise the
    bracket is bisected in ln s.
    """
    low, high = 0.0, math.inf
    s = start
    last_step = math.inf
    while start / _FARTHEST < s < start * _FARTHEST:
        delta = characteristic(block, lam + s * lam_by_s, s * omega_by_s)
        if sign * delta.value < 0:
            low = s
        else:
            high = s
        slope = delta.by_lam * lam_by_s + delta.by_omega * omega_by_s
        step = -delta.value / slope if 0 < sign * slope < math.inf else math.nan
        if abs(step) <= _ROUNDING * s:
            return s + step
        if high - low <= _CLOSED * s:
            return high
        if not (abs(step) < last_step / 2 and low < s + step < high):
            if high == math.inf:
                step = _ROOT_LEAP * low - s
            elif low == 0:
                step = s / _ROOT_LEAP - s
            else:
                step = math.sqrt(low * high) - s
        s += step
        last_step = abs(step)
    return math.inf if s > start else 0.0


def tangencies(block: Block, numbers: Records, turnover: Array, thin_tailed: bool) -> Tangencies:
    """Find the tangency at each point of a curve, whose `numbers` are at [point, term].

    Growth within rounding of the gains and losses, their `turnover`, counts as none. With a fat
    tail there is no tangency, and only the signs are found.
    """
    count = len(numbers)
    found = Tangencies(*np.full((3, count), np.nan))
    noise = _ROUNDING * turnover
    point = 0
    while (point := _follow_curve(block, numbers, noise, thin_tailed, *found, point)) < count:
        found.decay[point], found.rate[point] = _bisected(block._replace(numbers=numbers[point]))
        point += 1
    return found


def _bisected(block: Block) -> tuple[float, float]:
    """Return λ* and ω*, bisecting on the sign of dc/dλ until Newton's method takes over."""
    omega = growth_rate(block, 0.0)
    delta = characteristic(block, 0.0, omega)
    if delta.by_lam_lam == 0:
        return 0.0, omega
    # Start from the λ* of diffusion, for which ω(λ) is a parabola.
    lam = float(np.sqrt(np.float64(-2 * omega * delta.by_omega) / delta.by_lam_lam))
    if not 0 < lam < math.inf:
        return math.nan, math.nan
    if block.has_exit and _sign_of_growth(block, _ROUNDING * omega) <= 0:
        # The two roots are too close to tell apart, and for so slight a growth the parabola holds.
        return lam, growth_rate(block, lam)

    low, high = 0.0, math.inf
    least_speed = math.nan
    for _ in range(_MOST_BISECTIONS):
        omega = growth_rate(block, lam)
        has_converged, best_lam, best_omega = _newton(block, lam, omega)
        if has_converged:
            return best_lam, best_omega
        if not least_speed < omega / lam:
            least_speed = omega / lam

        delta = characteristic(block, lam, omega)
        if lam * delta.by_lam + omega * delta.by_omega < 0:  # c still falls with λ
            low = lam
        else:
            high = lam
        if high - low < _CLOSED * low:
            # At a corner or a pole Newton's method never settles. It must still be the least seen.
            omega = growth_rate(block, low)
            if omega / low < _SAME_SPEED * least_speed:
                return low, omega
            break
        if high == math.inf:
            lam = _DECAY_LEAP * low
        elif low == 0:
            lam = high / _DECAY_LEAP
        else:
            lam = math.sqrt(low * high)
    return math.nan, math.nan


@compiled
def _follow_curve(
    block: Block,
    numbers: Records,
    noise: Array,
    thin_tailed: bool,
    signs: Array,
    decays: Array,
    rates: Array,
    first: int,
) -> int:
    """Fill in the points from `first` on, and return the one at which Newton's method fails.

    That is the number of points if it never does.
    """
    for i in range(first, len(signs)):
        point = Block(block.size, block.forms, numbers[i], block.transforms, block.has_exit)
        signs[i] = _sign_of_growth(point, noise[i])
        if signs[i] <= 0 or not thin_tailed:
            continue
        if i == 0 or not decays[i - 1] > 0:
            return i

        lam, omega = decays[i - 1], rates[i - 1]
        if i >= 3 and decays[i - 3] * decays[i - 2] * decays[i - 1] > 0:
            # Extrapolate the logs along the parabola through the last three points.
            lam = decays[i - 3] * (decays[i - 1] / decays[i - 2]) ** 3
            omega = rates[i - 3] * (rates[i - 1] / rates[i - 2]) ** 3
        has_converged, lam, omega = _newton(point, lam, omega)
        if not has_converged:
            return i
        decays[i] = lam
        rates[i] = omega
    return len(signs)


@compiled
def _sign_of_growth(block: Block, noise: float) -> float:
    """Return the sign of the growth rate at λ = 0, which is 0 if Δ is within the `noise`."""
    least_rate = noise * (_JUST_ABOVE_ZERO / _ROUNDING) if block.has_exit else 0.0
    delta = characteristic(block, 0.0, least_rate).value
    if delta > noise:
        return 1.0
    return -1.0 if delta < -noise else 0.0


@compiled
def _newton(block: Block, lam: float, omega: float) -> tuple[bool, float, float]:
    """Solve Δ = 0 and T = λΔ_λ + ωΔ_ω = 0 from a guess. Returns whether it did, then λ and ω."""
    for _ in range(_MOST_NEWTON_STEPS):
        delta = characteristic(block, lam, omega)
        tangent = lam * delta.by_lam + omega * delta.by_omega
        tangent_by_lam = delta.by_lam + lam * delta.by_lam_lam + omega * delta.by_lam_omega
        tangent_by_omega = delta.by_omega + lam * delta.by_lam_omega + omega * delta.by_omega_omega
        determinant = delta.by_lam * tangent_by_omega - delta.by_omega * tangent_by_lam
        lam_step = (delta.by_omega * tangent - tangent_by_omega * delta.value) / determinant
        omega_step = (tangent_by_lam * delta.value - delta.by_lam * tangent) / determinant
        if not (abs(lam_step) < _LONGEST_STEP * lam and abs(omega_step) < _LONGEST_STEP * omega):
            break
        # λ's scale is Δ_λ/Δ_λλ, which near a pole is far less than λ itself.
        has_converged = (
            abs(lam_step) * delta.by_lam_lam < _LAST_STEP * delta.by_lam
            and abs(omega_step) < _LAST_STEP * omega
        )
        lam += lam_step
        omega += omega_step
        if has_converged:
            return True, lam, omega
    return False, lam, omega
