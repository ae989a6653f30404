"""R₀ and the minimal wave speed, for one scenario or along a parameter."""

import math
from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from solvers import _linear
from solvers._equilibria import grows_without_limit
from solvers._jit import kernel
from solvers._system import THRESHOLD, System
from solvers._tangency import RHO, D, Transforms, next_tangency
from solvers.kernels import DISPERSAL
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError
from solvers.results import Speed, SpeedCurve, Status
from solvers.scenario import Scenario

MAX_CURVE_POINTS = 100_000
MAX_RESHAPED_POINTS = 5_000

_ORDER = (
    Status.NOT_CONVERGED,
    Status.OK,
    Status.ACCELERATING,
    Status.NO_SPREAD,
    Status.NO_OUTBREAK,
)
_FAILED, _OK, _ACCELERATING, _NO_SPREAD, _NO_OUTBREAK = range(len(_ORDER))


def minimal_speed(scenario: Scenario) -> Speed:
    """The least speed c* at which a wave can travel, with λ* and R₀."""
    return speed_of(System(scenario))


def speed_of(system: System, stretch: float = 1.0) -> Speed:
    """With all lengths multiplied by `stretch`."""
    rank, r0, c_star, lambda_star = _solve(system, 1)[:, 0].tolist()
    status, c_star = _ORDER[int(rank)], c_star * stretch
    return Speed(
        status=status,
        message=_message(system, status, r0, c_star),
        r0=r0,
        c_star=c_star,
        lambda_star=lambda_star / stretch,
    )


def speed_curve(scenario: Scenario, parameter: str, values: ArrayLike) -> SpeedCurve:
    """c* at each value of a numeric field, such as `delay.tau`, `beta` or `dispersal.width`."""
    system = System(scenario)
    swept = _checked_values(scenario, parameter, values)
    reshapes = reshapes_kernel(scenario, parameter)
    limit = MAX_RESHAPED_POINTS if reshapes else MAX_CURVE_POINTS
    if len(swept) > limit:
        table = np.full((4, len(swept)), np.nan)
        status = Status.OVER_BUDGET
        message = f"A curve along {parameter} has at most {limit:,} points. Ask for fewer."
    else:
        if not len(swept):
            table = np.empty((4, 0))
        elif reshapes:
            table = np.hstack([_solve(System(scenario, {parameter: float(v)}), 1) for v in swept])
        else:
            table = _solve(System(scenario, {parameter: swept}), len(swept))
        status, message = _curve_verdict(system, table[0], parameter)
    return SpeedCurve(
        status=status,
        message=message,
        parameter=parameter,
        values=swept,
        r0=table[1],
        c_star=table[2],
        lambda_star=table[3],
    )


def reshapes_kernel(scenario: Scenario, field: str) -> bool:
    """Whether each value of the field needs a quadrature rule of its own."""
    if field == "dispersal.width":
        return DISPERSAL[scenario.dispersal].sites is not None
    return field.startswith("delay.") and field != "delay.tau"


def speed_key(scenario: Scenario) -> Hashable:
    """All that `minimal_speed` depends on: the other compartments' dispersal plays no part."""
    system = System(scenario)
    numbers = (*system.linear, system.rates[system.infected], system.rho, system.width, system.tau)
    kinds = (scenario.model, scenario.dispersal, scenario.delay, scenario.incidence)
    return (
        *kinds,
        *map(float, numbers),
        *system.delay_shape,
        may_be_pushed(system),
        grows_without_limit(system),
    )


def may_be_pushed(system: System) -> bool:
    """Whether infection can feed its own spread, so that a front may outrun its leading edge."""
    if not system.incidence.sublinear:
        return True
    responses = system.responses[system.infected]
    return any(response > 0 and u > 0 for response, u in zip(responses, system.ahead, strict=True))


def _checked_values(scenario: Scenario, parameter: str, values: ArrayLike) -> Array:
    scenario.value(parameter)
    problem = ScenarioError(parameter, "the values to sweep must be a flat list of numbers.")
    try:
        given = np.atleast_1d(np.asarray(values))
    except ValueError:
        raise problem from None
    if given.ndim != 1 or given.dtype.kind not in "iuf":
        raise problem
    swept = given.astype(float)
    if len(swept):
        check = scenario.fields()[parameter].checked
        for extreme in (swept.min(), swept.max(), swept.min(where=swept > 0, initial=swept.max())):
            check(extreme, parameter)
    return swept


def _solve(system: System, count: int) -> Array:
    """Rows: the status's place in _ORDER, R₀, c* and λ*."""
    table = np.empty((4, count))
    table[1] = system.linear[2]
    points = _linear.points(system, count)
    _fill(_linear.transforms(system), points, system.dispersal.fat_tailed, table)
    return table


@kernel
def _fill(transforms: Transforms, points: Array, fat_tailed: bool, table: Array) -> None:
    """Each point of a curve starts from the waves found before it."""
    found, waves = np.empty((len(points), 2)), 0
    for i in range(len(points)):
        rank, c_star, lambda_star = _FAILED, math.nan, math.nan
        if table[1, i] <= THRESHOLD:
            rank = _NO_OUTBREAK
        elif points[i, D] == 0 and points[i, RHO] == 0:
            rank, c_star = _NO_SPREAD, 0.0
        elif points[i, D] > 0 and fat_tailed:
            rank = _ACCELERATING
        else:
            lam, omega = next_tangency(transforms, points[i], found[:waves])
            found[waves, 0], found[waves, 1], waves = lam, omega, waves + 1
            if 0 < omega / lam < math.inf:
                rank, c_star, lambda_star = _OK, omega / lam, lam
        table[0, i], table[2, i], table[3, i] = rank, c_star, lambda_star


def _message(system: System, status: Status, r0: float, c_star: float) -> str:
    rate = f"d{'₁₂₃'[system.infected]}"
    if not system.incidence.sublinear:
        return (
            "With sigmoidal incidence a few cases infect almost nobody, so R₀ = 0 and linear "
            "theory is silent: it gives no c*. A large outbreak may still spread; simulate one."
        )
    if status is Status.NO_OUTBREAK:
        return (
            f"R₀ = {r0:.4g} is not above 1, so a small outbreak dies out and no wave forms. "
            "Raise transmission or slow recovery to start one."
        )
    if status is Status.NO_SPREAD:
        carriers = f"{rate} or ρ" if system.model.smoothing else rate
        return (
            "Nothing carries the infection, so the outbreak stays where it starts and c* = 0. "
            f"Raise {carriers} above 0 to let it spread."
        )
    if status is Status.ACCELERATING:
        return (
            "Rare long jumps make the front accelerate without limit, so there is no c*. "
            "Choose a thin-tailed dispersal kernel for a wave of constant speed."
        )
    if status is Status.NOT_CONVERGED:
        return "c* is beyond the range of floating point. Choose less extreme parameters or units."
    if grows_without_limit(system):
        return (
            f"The leading edge spreads at c* = {c_star:.4g}, but behind it infection grows "
            "without limit, so no steady wave forms."
        )
    if may_be_pushed(system):
        return (
            f"The leading edge spreads at c* = {c_star:.4g}. Here infection adds susceptibles, "
            "so the true front may be faster; compare the simulation."
        )
    return f"A small outbreak grows into a wave that travels at c* = {c_star:.4g}."


def _curve_verdict(system: System, ranks: Array, parameter: str) -> tuple[Status, str]:
    status = _ORDER[int(ranks.min())] if len(ranks) else Status.OK
    if status is Status.OK:
        found = int(np.sum(ranks == _OK))
        return status, f"A wave exists at {found} of the {len(ranks)} values of {parameter}."
    if status is Status.NO_OUTBREAK and system.incidence.sublinear:
        return status, f"R₀ is not above 1 at any of these values of {parameter}, so no wave forms."
    return status, _message(system, status, np.nan, np.nan)
