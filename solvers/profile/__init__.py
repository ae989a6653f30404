"""The travelling wave, as the solution of the boundary value problem in ξ = x + ct."""

import math
from dataclasses import replace

import numpy as np

from solvers._equilibria import endemic_state
from solvers._system import System
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter
from solvers.profile._mesh import EDGE
from solvers.profile._search import TOLERANCE, Found, Search
from solvers.results import Profile, Status
from solvers.scenario import Scenario
from solvers.speed import may_be_pushed, speed_of

SPEED_RATIO = Parameter(
    "speed_ratio", "c/c*", "the wave's speed over c*", 1, 0.5, 10, zero_allowed=True, most=1e6
)

# Enough that straight lines between the points are as accurate as the wave.
_POINTS_A_CELL = 8


def wave_profile(scenario: Scenario, speed_ratio: float = 1.0) -> Profile:
    """The wave that travels at `speed_ratio` times the minimal speed."""
    system = System(scenario)
    ratio = SPEED_RATIO.checked(speed_ratio)
    speed = speed_of(system)
    ahead = system.named(map(float, system.ahead))
    c = ratio * speed.c_star
    if speed.status is not Status.OK:
        return Profile(status=speed.status, message=speed.message, c=c, ahead=ahead)
    if ratio < 1 - 1e-12:
        message = (
            f"No wave travels slower than c* = {speed.c_star:.4g}: its leading edge would dip "
            "below zero. Raise c/c* to 1 or more."
        )
        return Profile(status=Status.TOO_SLOW, message=message, c=c, ahead=ahead)

    endemic = endemic_state(system)
    if system.model.births and endemic is None:
        message = (
            "There is no bounded wave: infection returns more susceptibles than it uses, so it "
            "grows without limit behind the front. Lower the rate of return."
        )
        return Profile(status=Status.NOT_CONVERGED, message=message, c=c, ahead=ahead)
    with np.errstate(all="ignore"):
        found = Search(system, c, endemic).run()
    if found is None:
        message = (
            "No wave was found within the work limit. Try a faster wave or less extreme rates."
        )
        if may_be_pushed(system):
            message = (
                "No wave was found at this speed. Here infection adds susceptibles, so the slowest "
                "wave may be faster than c*. Raise c/c*, or compare the simulation."
            )
        return Profile(status=Status.NOT_CONVERGED, message=message, c=c, ahead=ahead)
    return _audited(system, _result(system, c, ratio <= 1 + 1e-12, found, endemic))


def _audited(system: System, wave: Profile) -> Profile:
    """Two meshes can agree and both be wrong, so the model's identities get a say too."""
    if wave.status is not Status.OK:
        return wave
    for claim in system.model.theorem.claims(system.numbers, system.linear[2], wave):
        if not claim.bound and not claim.holds:
            message = (
                f"This wave is only a sketch: it misses {claim.statement} by {claim.miss:.2%}. "
                "Try less extreme rates."
            )
            return replace(wave, status=Status.NOT_CONVERGED, message=message, error=claim.miss)
    return wave


def _result(
    system: System, c: float, critical: bool, found: Found, endemic: Array | None
) -> Profile:
    wave = found.wave
    cells = np.arange(EDGE // 2, np.searchsorted(wave.xi, found.end) + 1e-9, 1 / _POINTS_A_CELL)
    xi = np.interp(cells, np.arange(len(wave.xi)), wave.xi)
    v = wave.at(xi)[system.infected]
    top = int(np.argmax(v))
    if 0 < top < len(xi) - 1:
        # One point sits on the peak itself.
        near = np.linspace(xi[top - 1], xi[top + 1], 41)[5:-5]
        xi[top] = near[np.argmax(wave.at(near)[system.infected])]
    y = wave.at(xi)
    u = np.maximum(wave.coding.decode(y), 0)
    v = y[system.infected]
    half = max(1, int(np.argmax(v > v.max() - math.log(2))))
    origin = np.interp(v.max() - math.log(2), v[half - 1 : half + 1], xi[half - 1 : half + 1])

    behind = {}
    if found.settled:
        state = u[:, -1] * (np.arange(3) != system.infected) if endemic is None else endemic
        behind = system.named(state.tolist())
    trusted = found.error <= TOLERANCE and (found.settled or endemic is not None)
    return Profile(
        status=Status.OK if trusted else Status.NOT_CONVERGED,
        message=_message(c, found, trusted, endemic is not None),
        c=c,
        xi=xi - origin,
        values=system.named(u),
        log_infected=v,
        residual=wave.residual,
        error=found.error,
        decay=wave.decay,
        critical=critical,
        peak=math.exp(v.max()),
        ahead=system.named(map(float, system.ahead)),
        behind=behind,
    )


def _message(c: float, found: Found, trusted: bool, endemic: bool) -> str:
    if not trusted:
        known = math.isfinite(found.error) and found.error > TOLERANCE
        doubt = f"changed by {found.error:.2%} on a finer grid" if known else "could not be checked"
        return (
            f"This wave is only a sketch: it {doubt} within the work limit. "
            "Try a faster wave or less extreme rates."
        )
    if not endemic:
        return f"A pulse of infection passes at c = {c:.4g} and burns out."
    if found.settled:
        return f"A front passes at c = {c:.4g} and leaves the endemic state behind it."
    return (
        f"A front passes at c = {c:.4g}. Its wake has not settled by the end of the part shown, "
        "and may swing for ever; the peak is the highest in that part."
    )
