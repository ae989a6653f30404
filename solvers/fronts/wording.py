"""The sentences that several results share. Code reads `status` and `reason`, never these."""

import math

from solvers.fronts.least import front_of, least_front
from solvers.fronts.verdict import Least
from solvers.model.formula import ZERO
from solvers.model.names import symbol
from solvers.model.suggestions import Ahead, steady_ahead
from solvers.model.system import System
from solvers.results import Front, Reason, Status
from solvers.speed.edge import edge_of

UNBOUNDED = "infection is unbounded: it grows without limit"

_WHOLE_BRACKET = (
    " For R₀, a bracket in the new infections was taken whole, so what it subtracts lowers "
    "transmission. If that is recovery or death, write it as a term of its own."
)
_NO_HOSTS = " Every compartment is 0 ahead. If some live there, name them"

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


def describe(system: System, least: Least) -> str:
    return verdict_text(system, least) + remarks(system, least.status) + doubt_about_r0(system)


def doubt_about_r0(system: System) -> str:
    """A sentence that starts with a space, or ""."""
    is_doubtful = system.model.infections.may_hide_removal and math.isfinite(edge_of(system).r0)
    return _WHOLE_BRACKET if is_doubtful else ""


def remarks(system: System, status: Status) -> str:
    """Whose front a result is about, if that is not plain. Each sentence starts with a space."""
    if not system.scenario.equations:
        return ""
    if status is Status.OUTSIDE_THEORY:
        is_empty = bool(system.invaders.all()) and not system.brought
        divides_by_nobody = is_empty and edge_of(system).reason is Reason.NOT_SMOOTH
        return _no_hosts(system) if divides_by_nobody or _may_lack_hosts(system) else ""
    names, found = system.equations.compartments, ""
    if status is Status.OK and (others := _outside_the_front(system)):
        found += _about_rivals(system, others)
    if absent := never_reached(system):
        if edge_of(system).growing and not found and names[system.model.shown] in absent:
            found += f" This is about {names[front_of(system)]} alone."
        stay = "stays" if len(absent) == 1 else "stay"
        found += f" The outbreak never reaches {listed(absent)}, which {stay} at 0."
        if line := seed_line(system):
            found += f" To bring more, write “{line}”."
        if ahead := hosts_ahead(system):
            found += f" To invade {ahead.in_words}, write “{ahead.line}”."
    if status is not Status.OK and _may_lack_hosts(system):
        found += _no_hosts(system)
    return found


def _no_hosts(system: System) -> str:
    """Only a name that starts with S is guessed to be the hosts'."""
    equations = system.equations
    hosts = next((name for name in equations.compartments if name.startswith("S")), None)
    if hosts is None:
        return f"{_NO_HOSTS} in an “ahead:” line."
    if steady := steady_ahead(equations, system.values[:, None], [hosts]):
        return f"{_NO_HOSTS}, as in “{steady.line}”."
    level = "N" if "N" in equations.constants else "1000"
    return f"{_NO_HOSTS} with their number, as in “ahead: {hosts} = {level}”."


def _may_lack_hosts(system: System) -> bool:
    names = system.equations.compartments
    is_empty = bool(system.invaders.all()) and any(name.startswith("S") for name in names)
    return is_empty and not (system.brought or edge_of(system).growing)


def hosts_ahead(system: System) -> Ahead | None:
    """Where hosts were taken for the invaders: the line that puts them ahead of the wave."""
    edge = edge_of(system)
    if not (edge.growing and seed_line(system)):
        return None
    hosts = [system.equations.compartments[k] for k in edge.brought]
    return steady_ahead(system.equations, system.values[:, None], hosts)


def _outside_the_front(system: System) -> list[int]:
    """What the outbreak brings, but its leading front does not."""
    if len(edge_of(system).parties) == 1:
        return []
    in_front = edge_of(least_front(system).alone(system)).reached
    return [k for k in edge_of(system).brought if not in_front[k]]


def has_rivals(system: System) -> bool:
    return bool(_outside_the_front(system))


def _about_rivals(system: System, others: list[int]) -> str:
    edge, least, names = edge_of(system), least_front(system), system.equations.compartments
    leader = names[front_of(system)]
    level = [k for k in others if math.isclose(edge.speed_of(k), least.speed, rel_tol=1e-6)]
    behind = [names[k] for k in others if k not in level]
    found = f" This is the front of {leader}"
    if behind:
        found += (
            f", which leads; {listed(behind)} {'falls' if len(behind) == 1 else 'fall'} behind it"
        )
    found += "."
    if level:
        as_fast = listed([names[k] for k in level])
        found += f" The profile leaves out {as_fast}, whose own front is just as fast."
    own = edge_of(least.alone(system)).r0
    if own < edge.r0 * (1 - 1e-9):
        found += f" R₀ is a rival's: that of {leader} is {own:.4g}."
    return found


def never_reached(system: System) -> list[str]:
    """The invaders that stay 0 for ever. A resident whose level is now 0 is no invader."""
    equations, reached = system.equations, edge_of(system).reached
    levels = zip(equations.compartments, equations.ahead, reached, strict=True)
    return [name for name, level, is_reached in levels if level is ZERO and not is_reached]


def seed_line(system: System) -> str:
    """The line that also brings those never reached which could keep themselves going; or ""."""
    names, edge = system.equations.compartments, edge_of(system)
    more = [k for k in system.model.infectious if not edge.reached[k]]
    brought = sorted({*(system.brought or edge.brought), *more})
    return "seed: " + ", ".join(names[k] for k in brought) if more else ""


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def share_text(share: float) -> str:
    """A relative error. Past the whole, its size says nothing more."""
    return f"{100 * share:.2g}%" if share < 0.99 else "more than its own size"


def verdict_text(system: System, least: Least) -> str:
    edge, c = edge_of(system), least.speed
    if least.reason in _REASONS:
        return _REASONS[least.reason]
    culprit = "" if least.culprit is None else system.equations.compartments[least.culprit]
    if least.reason is Reason.SEVERAL_BLOCKS:
        return (
            f"{culprit} dies out or falls behind from a small start, but would outrun the others "
            "if enough of it were brought. The speed then depends on the start, so no c* is given. "
            f"Bring one invader at a time, as in “seed: {culprit}”."
        )
    if least.reason is Reason.NEGATIVE_DENSITY:
        return negative(system, least.culprit)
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
    edge_alone = f"at {edge.speed:.4g}" if edge.speed > 0 else "not at all"
    if least.front is Front.CARRIED:
        carrier = f"{culprit} roams far ahead, and carries" if culprit else "Long jumps carry"
        return (
            f"{carrier} the front along at c* = {c:.4g}. "
            f"Its leading edge alone would travel {edge_alone}."
        )
    if least.front is Front.PUSHED:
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
    advice = "" if _may_lack_hosts(system) else " Raise transmission or slow recovery to start one."
    if least.reason is Reason.UNBOUNDED:
        return f"{cause}, so a small outbreak dies out. In a large one {UNBOUNDED}."
    if least.reason is Reason.NO_LINEAR_GROWTH:
        return f"{cause}, so a small outbreak dies out, and so did the large ones tried.{advice}"
    return f"{cause}, so a small outbreak dies out and no wave forms.{advice}"


def _carriers(system: System) -> str:
    """The parameters behind the leaders' movement."""
    equations, leaders = system.equations, edge_of(system).leaders
    rates = [
        rate[k] for k in leaders for rate in (equations.dispersal_rates, equations.diffusivities)
    ]
    rates += [average.size for average in equations.averages if not average.over.in_time]
    names = sorted({name for rate in rates for name in rate.inputs})
    return " or ".join(map(symbol, names)) or "a dispersal rate, as in d*D[I],"
