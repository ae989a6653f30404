"""The linear speed across two parameters, and across kernels on equal terms."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.fronts.speeds import checked_values, linear_curve, reshapes_kernel, speed_curve
from solvers.fronts.verdict import LeastFront
from solvers.fronts.wording import describe
from solvers.kernels import DELAY, DISPERSAL
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError
from solvers.results import Speed
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import Edge
from solvers.speed.terms import LinearTerms

# A lattice kernel of this width reaches a few sites, enough to differ from the nearest neighbours.
_LATTICE_WIDTH = 3.0


@dataclass(frozen=True)
class SpeedMap:
    """R₀ and the speed over two fields, at [y, x].

    `c_star` holds linear speeds, which are c* if every front in the range is `pulled`.
    """

    x: Array
    y: Array
    r0: Array
    c_star: Array
    pulled: bool


def speed_map(scenario: Scenario, x_field: str, x: Array, y_field: str, y: Array) -> SpeedMap:
    """Find R₀ and the linear speed for every pair of values of two fields."""
    if x_field == y_field:
        raise ScenarioError(y_field, "is already on the other axis. Choose two different fields.")
    if reshapes_kernel(scenario, x_field) and not reshapes_kernel(scenario, y_field):
        # Each row builds its kernels once, so sweep the other field within a row.
        turned = speed_map(scenario, y_field, y, x_field, x)
        return SpeedMap(x, y, turned.r0.T, turned.c_star.T, turned.pulled)
    y_values = checked_values(scenario, y_field, y).tolist()
    x_values = checked_values(scenario, x_field, x)
    rows = [linear_curve(System(scenario, {y_field: each}), x_field, x_values) for each in y_values]
    # Tried at the corners, the middles of the sides, and the centre.
    pulled = all(
        is_linearly_determined(System(scenario, {x_field: x_value, y_field: y_value}))
        for x_value in _ends_and_middle(x)
        for y_value in _ends_and_middle(y)
    )
    r0 = np.array([row.r0 for row in rows])
    speeds = np.array([row.speed for row in rows])
    return SpeedMap(x, y, r0, speeds, pulled)


def _ends_and_middle(values: Array) -> list[float]:
    return np.sort(values)[[0, len(values) // 2, -1]].tolist()


def mean_delay(scenario: Scenario) -> float:
    """The mean length of a delay, which for some kernels is less than τ."""
    system = system_of(scenario)
    return float(system.tau * system.delay.mean(system.delay_shape))


def delays_at_equal_mean(scenario: Scenario, means: Array) -> dict[str, Array]:
    """c* at each mean delay, for every kind. Those not in use have their default shapes."""
    curves = {}
    for name in DELAY:
        other = scenario.replace({"delay": name, "delay.tau": 1.0})
        curves[name] = speed_curve(other, "delay.tau", means / mean_delay(other)).c_star
    return curves


@dataclass(frozen=True)
class Matched:
    """A kernel with lengths multiplied by `stretch`: its width, or the lattice's spacing."""

    stretch: float
    speed: Speed


def jump_variance(scenario: Scenario) -> float:
    """The mean square length of one jump of the dispersal kernel."""
    system = system_of(scenario)
    return system.dispersal.variance(system.width)


def dispersals_at_equal_variance(
    scenario: Scenario, jump: float | None = None
) -> dict[str, Matched]:
    """Every kind that the model can take, stretched to this scenario's variance.

    Diffusion gets d·variance/2. A scenario that diffuses has no variance of its own: its `jump` is
    the root mean square length to give the others, whose rates then keep d·variance as it is.
    A lattice's width cannot set its variance freely, so its sites are moved apart instead.
    """
    own_variance = jump_variance(scenario)
    variance = jump**2 if jump and system_of(scenario).dispersal.diffuses else own_variance
    matched = {}
    for name, kind in DISPERSAL.items():
        changes: dict[str, float | str] = {"dispersal": name}
        is_own_lattice = kind.sites and name == scenario.dispersal
        if kind.parameters and not is_own_lattice:
            changes["dispersal.width"] = _LATTICE_WIDTH if kind.sites else 1.0
        try:
            system = System(scenario.replace(changes))
        except ScenarioError:  # nearby(…) needs a kernel
            continue
        stretch = math.sqrt(variance / system.dispersal.variance(system.width))
        terms = LinearTerms(system)
        terms.stretch_dispersal(stretch, own_variance / variance)
        edge = Edge(system, terms)
        speed = Speed(
            status=edge.status,
            reason=edge.reason,
            message=describe(system, LeastFront(edge.status, edge.reason, speed=edge.speed)),
            r0=edge.r0,
            c_star=edge.speed,
            lambda_star=edge.decay,
        )
        matched[name] = Matched(stretch, speed)
    return matched
