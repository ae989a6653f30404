"""Our constants for the papers' upper and lower solutions. docs/theory.md has the formulas.

The papers mostly ask for constants that are small or large enough; these are explicit.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy.optimize import brentq

from solvers import minimal_speed
from solvers.model.scenario import Scenario
from solvers.results import Status
from solvers.theory.proofs import averages
from solvers.theory.proofs.equations import Equations, equations_of
from solvers.theory.proofs.pairs import NotApplicableError, Pair
from solvers.theory.proofs.readings import PUBLISHED, TYPED, has_one_lag
from solvers.theory.proofs.roots import Roots, roots_at
from solvers.theory.proofs.shapes import CriticalHump, CriticalRamp, Hump, Ramp, Shape, ramp_to
from solvers.theory.proofs.theorems import Case
from solvers.theory.proofs.verdicts import case_of

_BELOW = (
    "Below c*, Δ has no root λ₁. So no exponential solves the equation at the leading edge, and "
    "there is no upper solution to start from."
)
_AT = "At c* the two roots meet, so η = 0 and the lower solution vanishes. "


def build_pair(scenario: Scenario, speed_ratio: float) -> Pair:
    """The pair by the recipe, not yet checked."""
    case = case_of(speed_ratio)
    if scenario.model not in PUBLISHED:
        raise NotApplicableError(TYPED)
    equations = equations_of(scenario)
    _require_recipe(equations)
    if case is Case.ABOVE:
        return _above(equations, roots_at(equations.scenario, speed_ratio))
    if case is not Case.MINIMAL:
        raise NotApplicableError(_BELOW)
    if equations.model == "two-group":
        raise NotApplicableError(_AT + "The paper takes a limit of faster waves instead.")
    if equations.model != "saturated":
        raise NotApplicableError(_AT + "This model's paper has no other pair.")
    if not (
        scenario.dispersal == "diffusion" and has_one_lag(scenario) and equations.cap < math.inf
    ):
        raise NotApplicableError(
            _AT + "Cheng et al. have another pair, but for diffusion, a fixed delay and α > 0 only."
        )
    return _critical(equations, roots_at(equations.scenario, 1.0))


def _require_recipe(equations: Equations) -> None:
    scenario, p = equations.scenario, equations.values
    if equations.incidence == "sigmoidal":
        raise NotApplicableError(
            "Sigmoidal incidence has no linear part, and the bounds are built on that part's roots."
        )
    if averages.dispersal_of(scenario).fat_tailed:
        raise NotApplicableError(
            "A fat-tailed kernel's average of any exponential is infinite, so none is a bound."
        )
    if (speed := minimal_speed(scenario)).status is not Status.OK:
        raise NotApplicableError(f"There is no c*, and so no wave to trap. {speed.message}")
    if equations.incidence == "psychological" and not (
        equations.model == "vector" and equations.k * p["S0"] ** 2 <= 1
    ):
        raise NotApplicableError(
            "This incidence falls as I rises, so a bound on I is no bound on new infections."
        )
    if equations.model == "two-group" and p["sigma"] >= p["K1"]:
        raise NotApplicableError(
            "With σ ≥ K₁ infection does not deplete S, so S₋ = σ cannot lie below S₊ = K₁."
        )


def _above(equations: Equations, roots: Roots) -> Pair:
    lam, c, scenario = roots.smaller, roots.c, equations.scenario
    jumps = averages.jumps(scenario, lam)
    delayed = averages.lags(scenario, c, lam).transform(lam)

    def rate_and_room(name: str) -> tuple[float, float]:
        """ε and χ(ε): a rate so gentle that dispersal undoes at most half of c·ε + r."""
        d, r, rate = equations.rates[name], equations.decay[name], lam
        while d * (spread := _spread(jumps, rate) if d else 0.0) > (c * rate + r) / 2:
            rate /= 2
        return rate, c * rate + r - d * spread

    constants = {"λ₁": lam, "λ₂": roots.larger}
    deficits = {}
    for name, (depth, drain) in _depths_and_drains(equations, delayed).items():
        rate, room = rate_and_room(name)
        deficits[name] = ramp_to(depth, rate, math.log(depth * room / drain) / lam)
        constants |= {f"ε_{name}": rate, f"ξ_{name}": deficits[name].corner}
    gentle = [shape.rate for shape in deficits.values()]

    removed, log_cap = None, math.log(equations.cap)
    if log_cap < math.inf:
        rate, room = rate_and_room("R")
        log_factor = math.log(equations.values["gamma"] / room) + (1 - rate / lam) * log_cap
        removed = Ramp(rate, math.inf, log_factor)
        constants |= {"Ī": equations.cap, "ε_R": rate, "M": math.exp(log_factor)}
        gentle += [rate] * (equations.model == "contact")

    eta = min((roots.larger - lam) / 2, *gentle)
    surplus = -roots.delta(lam + eta)
    if not (eta > 0 and surplus > 0):
        raise NotApplicableError("This close to c*, the two roots cannot be told apart.")
    corner = _last_where_negative(
        lambda xi: _lost(equations, deficits, removed, delayed, lam, xi) - surplus,
        min(shape.corner for shape in deficits.values()),
        1 / lam,
    )
    return Pair(
        equations=equations,
        c=c,
        critical=False,
        upper_infected=Ramp(lam, log_cap / lam, 0.0),
        lower_infected=Hump(lam, corner, 0.0, eta),
        deficits=deficits,
        upper_removed=removed,
        slowest=min(gentle),
        constants=constants | {"η": eta, "ξ_I": corner},
    )


def _spread(jumps: averages.Average | None, rate: float) -> float:
    """D̂(rate)."""
    return jumps.transform(rate) - 1 if jumps else rate**2


def _depths_and_drains(equations: Equations, delayed: float) -> dict[str, tuple[float, float]]:
    """How far each susceptible group can fall, A, and the most it loses for each case, K."""
    ahead = equations.ahead
    if equations.model == "two-group":
        depth = ahead["S"] - equations.values["sigma"]
        return {"S": (depth, depth), "P": (ahead["P"], ahead["P"])}
    return {"S": (ahead["S"], equations.b * (1.0 if equations.model == "endemic" else delayed))}


def _lost(
    equations: Equations,
    deficits: Mapping[str, Shape],
    removed: Shape | None,
    delayed: float,
    lam: float,
    xi: float,
) -> float:
    """E(ξ): a bound on the infections that nonlinearity costs, over e^{λ₁ξ}."""
    p, at = equations.values, np.array(xi)
    missing = {name: float(shape(at)) for name, shape in deficits.items()}
    if equations.model == "two-group":
        return p["gamma1"] * delayed * missing["S"] + p["gamma2"] * missing["P"]
    level, edge = equations.ahead["S"], math.exp(lam * xi)
    if equations.model == "contact":
        crowding = (delayed * edge + (float(removed(at)) if removed else 0.0)) / level
    else:
        kappa = {"standard": 1 / level, "psychological": math.sqrt(equations.k) / 2}
        own = p["alpha"] if equations.model == "saturated" else equations.k
        crowding = kappa.get(equations.incidence, own) * edge
    return equations.b * delayed * (missing["S"] / level + crowding)


def _critical(equations: Equations, roots: Roots) -> Pair:
    """Cheng et al.'s shapes. T keeps the diffusion term that their (3.15) drops."""
    lam, c, p = roots.smaller, roots.c, equations.values
    lag, height = c * p["delay.tau"], math.e * lam * equations.cap
    upper = CriticalRamp(lam, -1 / lam, math.log(height))

    def rate_and_room(d: float) -> tuple[float, float]:
        rate = min(lam, c / d if d else lam) / 2
        return rate, c * rate - d * rate**2

    def felt(xi: float) -> float:
        return float(upper(np.array(xi - lag)))

    rate, room = rate_and_room(p["d1"])
    corner = _last_where_negative(
        lambda xi: p["beta"] * felt(xi) - room, -1 / (lam - rate), 1 / lam
    )

    def excess(xi: float) -> float:
        lost = math.exp(rate * (xi - corner)) + p["alpha"] * felt(xi)
        return 4 * equations.b * math.exp(-lam * lag) * xi * (xi - lag) * lost - p["d2"]

    start = _last_where_negative(excess, min(corner, -2.5 / rate), 1 / lam)
    rate_r, room_r = rate_and_room(p["d3"])
    factor = p["gamma"] * height / (math.e * (lam - rate_r) * room_r)
    constants = {"λ*": lam, "Ī": equations.cap, "L": height, "ε_S": rate, "ξ_S": corner}
    return Pair(
        equations=equations,
        c=c,
        critical=True,
        upper_infected=upper,
        lower_infected=CriticalHump(lam, start, math.log(height)),
        deficits={"S": ramp_to(p["S0"], rate, corner)},
        upper_removed=Ramp(rate_r, math.inf, math.log(factor)),
        slowest=rate,
        constants=constants | {"ε_R": rate_r, "M": factor, "T": -start},
    )


def _last_where_negative(rising: Callable[[float], float], limit: float, length: float) -> float:
    """The largest ξ ≤ `limit` at which a function that is negative far ahead is not positive."""
    if rising(limit) <= 0:
        return limit
    step = length
    while rising(limit - step) > 0:
        step *= 2
    return float(brentq(rising, limit - step, limit, xtol=1e-13 * length))
