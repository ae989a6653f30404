"""Compiled roots of the characteristic function, written in λ and the growth rate ω = λc:

    Δ = d·D̂(λ) − ω + a + b·e^{ρλ²}·H(ωτ),   H(z) = ∫h(s)e^{−zs}ds

ω(λ) is convex, so c = ω/λ has one minimum, where λ·∂Δ/∂λ + ω·∂Δ/∂ω = 0.
"""

import math
from typing import NamedTuple

from solvers._jit import helper, kernel
from solvers.numerics.arrays import Array

MOMENTS = 12
_SERIES_REACH = 0.25
# The columns of a point.
D, A, B, RHO, SCALE, TAU = range(6)


class Transforms(NamedTuple):
    """The kernels at unit scale. With z = λ·scale, D̂ = curvature·z²/(1 − pole·z²) + the jumps.

    `moments[i, k]` is Σ weight·lag^k over the lags up to i, which stands in for those lags where
    a short series in z is exact.
    """

    curvature: float
    pole: float
    jumps: Array
    jump_logs: Array
    jump_weights: Array
    lags: Array
    lag_weights: Array
    moments: Array


@helper
def dispersal_transform(t: Transforms, z: float) -> tuple[float, float, float]:
    """D̂ and its first two derivatives in z."""
    gap = (1 - t.pole * z) * (1 + t.pole * z)
    if gap <= 0:
        return math.inf, math.inf, math.inf
    value = t.curvature * z * z / gap
    slope = 2 * t.curvature * z / gap**2
    bend = 2 * t.curvature * (1 + 3 * t.pole * z * z) / gap**3
    previous = 0.0
    for i in range(len(t.jumps)):
        y, weight = t.jumps[i], t.jump_weights[i]
        if z * y < 0.3:
            grown = math.expm1(z * y)
            even = weight * grown * grown / (2 + 2 * grown)
            odd = weight * grown - even
        else:
            up = math.exp(t.jump_logs[i] + z * y)
            if up <= previous and up < 1e-22 * value:
                break
            previous = up
            down = weight * (weight / up)
            even, odd = (up + down) / 2 - weight, (up - down) / 2
        value += even
        slope += y * odd
        bend += y * y * (even + weight)
    return value, slope, bend


@helper
def _delay_transform(t: Transforms, z: float) -> tuple[float, float, float, float]:
    """H, H − 1 without cancellation, H′ and H″."""
    value = change = slope = bend = 0.0
    i = len(t.lags) - 1
    while i >= 0 and z * t.lags[i] > _SERIES_REACH:
        s = t.lags[i]
        term = t.lag_weights[i] * math.exp(-z * s)
        value += term
        change += term - t.lag_weights[i]
        slope -= s * term
        bend += s * s * term
        i -= 1
    if i >= 0:
        series, factor = 0.0, 1.0
        for k in range(MOMENTS):
            slope -= factor * t.moments[i, k + 1]
            bend += factor * t.moments[i, k + 2]
            factor *= -z / (k + 1)
            series += factor * t.moments[i, k + 1]
        value += t.moments[i, 0] + series
        change += series
    return value, change, slope, bend


@helper
def _infection(
    t: Transforms, point: Array, lam: float, omega: float
) -> tuple[float, float, float, float]:
    """a + B, B, ∂B/∂ω and ∂²B/∂ω², for the delayed term B."""
    a, b, tau = point[A], point[B], point[TAU]
    value, change, slope, bend = _delay_transform(t, omega * tau)
    spread = math.expm1(min(point[RHO] * lam * lam, 600.0))
    gain = b * (1 + spread)
    # Near R₀ = 1, a and b almost cancel, so add them first.
    total = (a + b) + b * spread + gain * change if value > 0.5 else a + gain * value
    return total, gain * value, gain * slope * tau, gain * bend * tau * tau


@helper
def _movement(t: Transforms, point: Array, lam: float) -> tuple[float, float, float]:
    d, scale = point[D], point[SCALE]
    if d == 0:
        return 0.0, 0.0, 0.0
    value, slope, bend = dispersal_transform(t, lam * scale)
    return d * value, d * slope * scale, d * bend * scale * scale


@kernel
def characteristic(t: Transforms, point: Array, lam: float, omega: float) -> tuple[float, ...]:
    """Δ and its derivatives in λ, ω, λλ, λω and ωω."""
    moved, moved_l, moved_ll = _movement(t, point, lam)
    total, delayed, delayed_w, delayed_ww = _infection(t, point, lam, omega)
    tilt = 2 * point[RHO] * lam
    return (
        moved + total - omega,
        moved_l + tilt * delayed,
        delayed_w - 1,
        moved_ll + (2 * point[RHO] + tilt * tilt) * delayed,
        tilt * delayed_w,
        delayed_ww,
    )


@kernel
def growth_rate(t: Transforms, point: Array, lam: float) -> float:
    """The root ω > 0 of Δ, for R₀ > 1: Newton's method inside a bracket."""
    moved = _movement(t, point, lam)[0]
    high = moved + _infection(t, point, lam, 0.0)[0]
    if not high < 1e250:
        return math.inf
    low = omega = 0.0
    last_step = math.inf
    for _ in range(300):
        total, _, slope, _ = _infection(t, point, lam, omega)
        excess = moved + total - omega
        if excess > 0:
            low = omega
        else:
            high = omega
        step = excess / (1 - slope)
        if abs(step) <= 1e-14 * omega or high - low <= 1e-15 * high:
            return omega + step
        if low > 0 and (abs(step) > last_step / 2 or not low < omega + step <= high):
            step = math.sqrt(low) * math.sqrt(high) - omega
        omega += step
        last_step = abs(step)
    return math.nan


@helper
def _newton(t: Transforms, point: Array, lam: float, omega: float) -> tuple[float, float]:
    """Polish a guess, or give NaN. Any positive solution is the minimum."""
    for _ in range(8):
        g, g_l, g_w, g_ll, g_lw, g_ww = characteristic(t, point, lam, omega)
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


@helper
def _past_minimum(t: Transforms, point: Array, lam: float) -> bool:
    omega = growth_rate(t, point, lam)
    if not omega < math.inf:
        return True
    _, g_l, g_w, _, _, _ = characteristic(t, point, lam, omega)
    return not lam * g_l + omega * g_w < 0


@helper
def _search(t: Transforms, point: Array) -> tuple[float, float]:
    """Bisect on the sign of dc/dλ until Newton's method takes over."""
    spread = point[D] * dispersal_transform(t, 0.0)[2] * point[SCALE] ** 2 / 2
    low = high = math.sqrt((point[A] + point[B]) / (spread + point[B] * point[RHO]))
    for _ in range(200):
        if _past_minimum(t, point, low):
            high, low = low, low / 4
        elif high == low or not _past_minimum(t, point, high):
            low, high = high, high * 4
        else:
            break
    for halving in range(64):
        middle = math.sqrt(low * high)
        if _past_minimum(t, point, middle):
            high = middle
        else:
            low = middle
        if halving % 4 == 3:
            lam, omega = _newton(t, point, low, growth_rate(t, point, low))
            if lam > 0:
                return lam, omega
    return low, growth_rate(t, point, low)


@kernel
def precursor_decay(
    t: Transforms, scale: float, d: float, c: float, relaxation: float, start: float
) -> float:
    """The root k > 0 of d·D̂(k) − ck + relaxation, which is negative below it."""
    low, high, k = 0.0, math.inf, start
    while k > 1e-200 and high - low > 1e-15 * low:
        if d * dispersal_transform(t, k * scale)[0] - c * k + relaxation < 0:
            low = k
        else:
            high = k
        k = 2 * low if high == math.inf else (low + high) / 2
        if not k < math.inf:
            break
    return k


@kernel
def next_tangency(t: Transforms, point: Array, earlier: Array) -> tuple[float, float]:
    """(λ*, ω*), starting from those of the `earlier` points of a curve, if there are any."""
    lam = omega = math.nan
    if len(earlier) >= 3:
        by_lam, by_omega = earlier[-1, 0] / earlier[-2, 0], earlier[-1, 1] / earlier[-2, 1]
        lam, omega = _newton(t, point, earlier[-3, 0] * by_lam**3, earlier[-3, 1] * by_omega**3)
    if len(earlier) >= 1 and not lam > 0:
        lam, omega = _newton(t, point, earlier[-1, 0], earlier[-1, 1])
    return (lam, omega) if lam > 0 else _search(t, point)
