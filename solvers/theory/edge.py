"""What the linearised leading edge predicts: Δ's graph, the wave's tail, and the front's lag.

Far ahead of a wave of speed c, infection is e^{λξ}, where λ is a root of the characteristic
function Δ(λ, c). Above c* there are two roots, at c* they meet in λ*, and below it there are none.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.waves import SPEED_RATIO
from solvers.model.scenario import Scenario
from solvers.model.system import system_of
from solvers.numerics.arrays import Array
from solvers.results import Front, Profile, Status
from solvers.speed.edge import edge_of
from solvers.speed.linearisation import Linearisation

# Enough points for a smooth graph of Δ, and for a rough look at its hump.
_GRAPH_POINTS = 160
_HUMP_POINTS = 20
# The graph ends at most this many times as far out as the larger root, or as this multiple of λ*.
_FARTHEST_END = 1.5
# These find the graph's end to rounding.
_BISECTIONS = 50
# The edge is matched between these shares of the way from the front to the window's end, where
# neither the bulk nor that end bends it.
_MATCHED_BETWEEN = np.array([0.8, 0.6])


@dataclass(frozen=True)
class Characteristic:
    """Δ(λ, c) and Δ(λ, c*) along `decays`. `roots` is (λ₁, λ₂), or empty for c < c*.

    Here c* is the linear speed. A pushed front's c is above it, and its tail has the larger root.
    """

    c: float
    c_star: float
    lambda_star: float
    decays: Array
    delta: Array
    delta_at_c_star: Array
    roots: tuple[float, ...]


def linearised(scenario: Scenario) -> Linearisation | None:
    """The block that leads the wave, if it has a linear speed."""
    edge = edge_of(system_of(scenario))
    return edge.linear if edge.status is Status.OK else None


def characteristic(scenario: Scenario, speed_ratio: float = 1.0) -> Characteristic | None:
    """The graph of Δ at this multiple of the slowest wave's speed; None without a linear speed."""
    ratio = SPEED_RATIO.checked(speed_ratio)
    linear = linearised(scenario)
    if linear is None:
        return None
    lambda_star, c_star = linear.tangency
    least = least_front(system_of(scenario))
    slowest = least.speed if least.outruns_its_edge and least.speed > c_star else c_star
    c = ratio * slowest
    roots = (linear.smaller_root(c), linear.larger_root(c)) if c >= c_star else ()
    marked = [lambda_star, *roots]
    end = _end_of_graph(linear, c, beyond=max(marked))
    decays = np.union1d(np.linspace(0, end, _GRAPH_POINTS), marked)
    return Characteristic(
        c=c,
        c_star=c_star,
        lambda_star=lambda_star,
        decays=decays,
        delta=np.array([linear.delta(lam, c) for lam in decays]),
        delta_at_c_star=np.array([linear.delta(lam, c_star) for lam in decays]),
        roots=roots,
    )


def _end_of_graph(linear: Linearisation, c: float, beyond: float) -> float:
    """The λ at which Δ has climbed back to its first height. Past it, Δ soars or meets a pole."""
    lambda_star, c_star = linear.tangency
    if linear.block.has_exit:  # Δ then rises from about 0 before it falls
        height = max(linear.delta(lam, c) for lam in np.linspace(0, lambda_star, _HUMP_POINTS))
    else:
        height = linear.delta(0.0, c)
    low, high = beyond, _FARTHEST_END * max(beyond, _FARTHEST_END * lambda_star)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if linear.delta(middle, max(c, c_star)) < height:
            low = middle
        else:
            high = middle
    return low


def leading_edge(profile: Profile) -> Array:
    """ln of A·e^{λ₁ξ}, or of A·(k − ξ)·e^{λ*ξ} at c*, along `profile.xi`; NaN past ξ = k.

    Theory gives the form and the rate. A, and k, are matched to the wave far ahead.
    """
    xi = profile.xi
    log_amplitude = profile.log_infected - profile.decay * xi
    far, near = np.searchsorted(xi, _MATCHED_BETWEEN * xi[0])
    if not profile.critical:
        return profile.decay * xi + log_amplitude[far]
    # The straight line through I·e^{−λξ} at the two points, as a multiple of its far value.
    slope = math.expm1(log_amplitude[near] - log_amplitude[far]) / (xi[near] - xi[far])
    line = 1 + slope * (xi - xi[far])
    return profile.decay * xi + log_amplitude[far] + np.log(np.where(line > 0, line, np.nan))


def predicted_front_speed(scenario: Scenario, t: Array) -> Array:
    """c* − 3/(2λ*t) + 3√π/(2λ*²·√D·t^{3/2}), for an outbreak from a spot; NaN unless pulled.

    From Ebert & van Saarloos, arXiv cond-mat/0003181. It holds once t ≫ 1/(Dλ*²).
    """
    linear = linearised(scenario)
    if linear is None or least_front(system_of(scenario)).front is not Front.PULLED:
        return np.full(len(t), np.nan)
    lam, c = linear.tangency
    times = np.where(t > 0, t, np.nan)
    relaxation = np.sqrt(math.pi / (linear.diffusivity(lam) * lam**2 * times))
    return c - 1.5 / (lam * times) * (1 - relaxation)
