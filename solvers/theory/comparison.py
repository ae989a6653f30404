"""c* across two parameters, and across kernels on equal terms."""

import math
from dataclasses import dataclass

import numpy as np

from solvers._system import System
from solvers.kernels import DELAY, DISPERSAL
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError
from solvers.results import Speed
from solvers.scenario import Scenario
from solvers.speed import reshapes_kernel, speed_curve, speed_of


@dataclass(frozen=True)
class SpeedMap:
    """Rows follow `y` and columns `x`."""

    x: Array
    y: Array
    r0: Array
    c_star: Array


def speed_map(scenario: Scenario, x_field: str, x: Array, y_field: str, y: Array) -> SpeedMap:
    if x_field == y_field:
        raise ScenarioError(y_field, "is already on the other axis. Choose two different fields.")
    if reshapes_kernel(scenario, x_field) and not reshapes_kernel(scenario, y_field):
        # Each row builds its kernels once, so sweep the other field within a row.
        turned = speed_map(scenario, y_field, y, x_field, x)
        return SpeedMap(x, y, turned.r0.T, turned.c_star.T)
    rows = [speed_curve(scenario.replace({y_field: value}), x_field, x) for value in y]
    return SpeedMap(
        x, y, np.array([row.r0 for row in rows]), np.array([row.c_star for row in rows])
    )


def mean_delay(scenario: Scenario) -> float:
    system = System(scenario)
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
    system = System(scenario)
    return system.dispersal.variance(system.width)


def dispersals_at_equal_variance(scenario: Scenario) -> dict[str, Matched]:
    """Every kind, stretched to this scenario's variance. Diffusion gets d·variance/2.

    A lattice's width cannot set its variance freely, so its sites are moved apart instead.
    """
    variance, matched = jump_variance(scenario), {}
    for name, kind in DISPERSAL.items():
        changes: dict[str, float | str] = {"dispersal": name}
        if kind.parameters and not (kind.sites and name == scenario.dispersal):
            changes["dispersal.width"] = 3.0 if kind.sites else 1.0
        other = scenario.replace(changes)
        stretch = math.sqrt(variance / jump_variance(other))
        # Stretching space is a change of units, in which only ρ is not the kernel's own.
        system = System(other)
        system.rho /= stretch**2
        matched[name] = Matched(stretch, speed_of(system, stretch))
    return matched
