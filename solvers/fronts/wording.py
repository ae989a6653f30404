"""The sentences that several results share. Code reads `status` and `reason`, never these."""

import math

from solvers.fronts.remarks import doubt_about_r0, may_lack_hosts, remarks
from solvers.fronts.verdict import LeastFront
from solvers.model.names import symbol
from solvers.model.system import System
from solvers.results import Front, Reason, Status
from solvers.speed.edge import edge_of

UNBOUNDED = "infection is unbounded: it grows without limit"

# An error of this share or more would print as 99% or as 1e+02%.
_WHOLE = 0.99

_REASONS = {
    Reason.OUT_OF_RANGE: (
        "c* is beyond the range of floating point. Choose less extreme parameters or units."
    ),
    Reason.NEGATIVE_FEEDBACK: (
        "There is negative feedback among the infected: some lower the growth of others, at once "
        "or after a delay. That is outside the theory of c*, so none is given."
    ),
    Reason.FED_BY_RESIDENTS: (
        "An invader is made in proportion to a change in those who are there ahead, as by 1 − S. "
        "That is outside the theory of c*, so none is given. Write that shortfall as a compartment."
    ),
    Reason.NOT_SMOOTH: (
        "The rates have no slope at the state ahead of the wave, as with a root, or the min or the "
        "harmonic mean of two invaders. That is outside the theory of c*, so none is given."
    ),
    Reason.UNSTABLE_AHEAD: (
        "The state ahead of the wave is unstable even without the invaders, so it would not wait "
        "for them. That is outside the theory of c*: give `ahead` a stable state."
    ),
    Reason.NOT_FOUND: (
        "Linear theory may not give this front's speed, and no steady wave was found that does. "
        "Only the simulation can measure it."
    ),
    Reason.STALLED: "A large outbreak persists but does not advance, so c* = 0.",
}


def describe(system: System, least: LeastFront) -> str:
    """The whole message about a model's slowest front: the verdict, and any remarks on it."""
    return verdict_text(system, least) + remarks(system, least.status) + doubt_about_r0(system)


def verdict_text(system: System, least: LeastFront) -> str:
    """What kind of front there is and how fast, or why there is none and what to change."""
    c = least.speed
    if least.reason in _REASONS:
        return _REASONS[least.reason]
    if least.reason is Reason.SEVERAL_BLOCKS:
        rival = "" if least.rival is None else system.equations.compartments[least.rival]
        return (
            f"{rival} dies out or falls behind from a small start, but would outrun the others "
            "if enough of it were brought. The speed then depends on the start, so no c* is given. "
            f"Bring one invader at a time, as in “seed: {rival}”."
        )
    if least.reason is Reason.NEGATIVE_DENSITY:
        return negative(system, least.negative)
    if least.reason is Reason.UNBOUNDED and least.status is Status.OK:
        return (
            f"The leading edge spreads at c* = {c:.4g}, but behind it {UNBOUNDED}. No wave forms."
        )
    if least.reason is Reason.RETREATS:
        return f"The front is bistable, and retreats: the state ahead wins, so c* = {c:.4g}."
    if least.status is Status.NOT_CONVERGED and least.reason is Reason.NO_LINEAR_GROWTH:
        return (
            "A small outbreak dies out. A large one may spread, but it cannot be started in a "
            "stage that is left after a delay. Write that stage with a rate of leaving."
        )
    if least.status is Status.NO_OUTBREAK:
        return _no_outbreak(system, least)
    if least.status is Status.NO_SPREAD:
        return (
            "Nothing carries the infection, so the outbreak stays where it starts and c* = 0. "
            f"Raise {_rates_of_movement(system)} above 0 to let it spread."
        )
    if least.status is Status.ACCELERATING:
        return (
            "Rare long jumps make the front accelerate without limit, so there is no c*. "
            "Choose a thin-tailed dispersal kernel for a wave of constant speed."
        )
    return _travelling(system, least)


def negative(system: System, k: int | None) -> str:
    """The message for a model that drives compartment k, or an unknown one, below 0."""
    name = "A compartment" if k is None else system.equations.compartments[k]
    return (
        f"{name} goes negative: its equation goes on draining it when it is empty. That is outside "
        "the theory, so no speed is given. Let each loss contain the compartment that it leaves."
    )


def share_text(share: float) -> str:
    """A relative error, as a percentage. Past the whole, its size says nothing more."""
    return f"{100 * share:.2g}%" if share < _WHOLE else "more than its own size"


def _travelling(system: System, least: LeastFront) -> str:
    c, linear_speed = least.speed, edge_of(system).speed
    if least.front is Front.BISTABLE:
        return (
            "The front is bistable: a small outbreak dies, and a large one travels at "
            f"c* = {c:.4g}."
        )
    edge_alone = f"travel at {linear_speed:.4g}" if linear_speed > 0 else "not advance"
    if least.front is Front.CARRIED:
        carrier = "Long jumps carry"
        if least.carrier is not None:
            carrier = f"{system.equations.compartments[least.carrier]} roams far ahead, and carries"
        return (
            f"{carrier} the front along at c* = {c:.4g}. Its leading edge alone would {edge_alone}."
        )
    if least.front is Front.PUSHED:
        return (
            f"The bulk of the outbreak pushes the front along at c* = {c:.4g}. "
            f"Its leading edge alone would {edge_alone}."
        )
    return (
        f"The slowest wave travels at c* = {c:.4g}. In simulations, a small outbreak settles on "
        "that speed."
    )


def _no_outbreak(system: System, least: LeastFront) -> str:
    r0 = edge_of(system).r0
    cause = (
        f"R₀ = {r0:.4g} is not above 1" if math.isfinite(r0) else "The growth rate is not above 0"
    )
    advice = "" if may_lack_hosts(system) else " Raise transmission or slow recovery to start one."
    if least.reason is Reason.UNBOUNDED:
        return f"{cause}, so a small outbreak dies out. In a large one {UNBOUNDED}."
    if least.reason is Reason.NO_LINEAR_GROWTH:
        return f"{cause}, so a small outbreak dies out, and so did the large ones tried.{advice}"
    return f"{cause}, so a small outbreak dies out and no wave forms.{advice}"


def _rates_of_movement(system: System) -> str:
    """The parameters behind the leaders' movement, as "d₁ or d₂"."""
    equations, leaders = system.equations, edge_of(system).leaders
    formulas = [equations.dispersal_rates[k] for k in leaders]
    formulas += [equations.diffusivities[k] for k in leaders]
    formulas += [average.size for average in equations.averages if not average.over.in_time]
    names = sorted({name for formula in formulas for name in formula.inputs})
    return " or ".join(map(symbol, names)) or "a dispersal rate, as in d*D[I],"
