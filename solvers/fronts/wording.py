"""The sentences that several results share. Code reads `status` and `reason`, never these."""

import math

from solvers.fronts.least import Least
from solvers.local.outbreak import outbreak_of
from solvers.model.names import symbol
from solvers.model.system import System
from solvers.results import Front, Reason, Status
from solvers.speed.edge import edge_of

UNBOUNDED = "infection is unbounded: it grows without limit"

_REASONS = {
    Reason.OUT_OF_RANGE: (
        "c* is beyond the range of floating point. Choose less extreme parameters or units."
    ),
    Reason.NEGATIVE_FEEDBACK: (
        "There is negative feedback among the infected: some lower the growth of others, at once "
        "or after a delay. That is outside the theory of c*, so none is given."
    ),
    Reason.NOT_SMOOTH: (
        "The rates have no slope at the state ahead of the wave, as with a root, or the min of two "
        "compartments. That is outside the theory of c*, so none is given."
    ),
    Reason.UNSTABLE_AHEAD: (
        "The state ahead of the wave is unstable even without the invaders, so it would not wait "
        "for them. That is outside the theory of c*: give `ahead` a stable state."
    ),
    Reason.NOT_FOUND: (
        "The bulk of an outbreak may push this front, and no steady wave was found to give its "
        "speed. Compare the simulation."
    ),
    Reason.STALLED: "A large outbreak persists but does not advance, so c* = 0.",
}


def describe(system: System, least: Least) -> str:
    sentence, names, usual = (
        _verdict(system, least),
        system.equations.compartments,
        system.model.shown,
    )
    if least.status is Status.OK and (shown := outbreak_of(system).shown) != usual:
        return (
            f"{sentence} This is the front of {names[shown]}, which does not bring {names[usual]}."
        )
    return sentence


def _verdict(system: System, least: Least) -> str:
    edge, c = edge_of(system), least.speed
    if least.reason in _REASONS:
        return _REASONS[least.reason]
    if least.reason is Reason.SEVERAL_BLOCKS:
        names = system.equations.compartments
        groups = "; ".join(", ".join(names[k] for k in block) for block in edge.growing)
        return (
            f"Several blocks of compartments grow by themselves{f' ({groups})' if groups else ''}, "
            "and may race or carry one another. That is outside the theory of c*, so none is given."
        )
    if least.reason is Reason.NEGATIVE_DENSITY:
        return negative(system, least.negative)
    if least.reason is Reason.UNBOUNDED and least.status is Status.OK:
        return (
            f"The leading edge spreads at c* = {c:.4g}, but behind it {UNBOUNDED}. No wave forms."
        )
    if least.reason is Reason.RETREATS:
        return f"The front is bistable, and retreats: the state ahead wins, so c* = {c:.4g}."
    if least.status is Status.NO_OUTBREAK:
        return _no_outbreak(system, least)
    if least.status is Status.NO_SPREAD:
        return (
            "Nothing carries the infection, so the outbreak stays where it starts and c* = 0. "
            f"Raise {_carriers(system)} above 0 to let it spread."
        )
    if least.status is Status.ACCELERATING:
        return (
            "Rare long jumps make the front accelerate without limit, so there is no c*. "
            "Choose a thin-tailed dispersal kernel for a wave of constant speed."
        )
    if least.front is Front.BISTABLE:
        return (
            "The front is bistable: a small outbreak dies, and a large one travels at "
            f"c* = {c:.4g}."
        )
    if least.front is Front.PUSHED:
        edge_alone = f"at {edge.speed:.4g}" if edge.speed > 0 else "not at all"
        return (
            f"The bulk of the outbreak pushes the front along at c* = {c:.4g}. "
            f"Its leading edge alone would travel {edge_alone}."
        )
    return (
        f"The slowest wave travels at c* = {c:.4g}. In simulations, a small outbreak settles on "
        "that speed."
    )


def negative(system: System, k: int | None) -> str:
    name = "A compartment" if k is None else system.equations.compartments[k]
    return (
        f"{name} goes negative: its equation goes on draining it when it is empty. That is outside "
        f"the theory, so no speed is given. Let each loss contain the compartment that it leaves."
    )


def _no_outbreak(system: System, least: Least) -> str:
    r0 = edge_of(system).r0
    cause = (
        f"R₀ = {r0:.4g} is not above 1" if math.isfinite(r0) else "The growth rate is not above 0"
    )
    advice = "Raise transmission or slow recovery to start one."
    if system.invaders.all() and system.count > 1:
        advice = "Every compartment is 0 ahead of the wave; say who lives there: ahead: S = 1."
    if least.reason is Reason.UNBOUNDED:
        return f"{cause}, so a small outbreak dies out. In a large one {UNBOUNDED}."
    if least.reason is Reason.NO_LINEAR_GROWTH:
        return f"{cause}, so a small outbreak dies out, and so did the large ones tried. {advice}"
    return f"{cause}, so a small outbreak dies out and no wave forms. {advice}"


def _carriers(system: System) -> str:
    """The parameters behind the leaders' movement."""
    equations, leaders = system.equations, edge_of(system).leaders
    rates = [
        rate[k] for k in leaders for rate in (equations.dispersal_rates, equations.diffusivities)
    ]
    rates += [average.size for average in equations.averages if not average.over.in_time]
    names = sorted({name for rate in rates for name in rate.inputs})
    return " or ".join(map(symbol, names)) or "a dispersal rate, as in d*D[I],"
