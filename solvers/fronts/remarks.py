"""Remarks on a typed model's result: whose front it is, and which line its text may be missing.

A remark is added to the end of a message, so each of its sentences starts with a space.
"""

import math
from collections.abc import Sequence

from solvers.fronts.least import front_of, least_front
from solvers.model.formula import ZERO
from solvers.model.suggestions import Ahead, steady_ahead
from solvers.model.system import System
from solvers.results import Reason, Status
from solvers.speed.edge import edge_of

# Speeds, and values of R₀, that differ by less than these shares are the same but for rounding.
_SAME_SPEED = 1e-6
_SAME_R0 = 1e-9

_WHOLE_BRACKET = (
    " For R₀, a bracket in the new infections was taken whole, so what it subtracts lowers "
    "transmission. If that is recovery or death, write it as a term of its own."
)
_NO_HOSTS = " Every compartment is 0 ahead. If some live there, name them"


def remarks(system: System, status: Status) -> str:
    """Whose front a result is about and what was left out of it, or "" if that is plain."""
    if not system.is_typed:
        return ""
    if status is Status.OUTSIDE_THEORY:
        is_empty = bool(system.invaders.all()) and not system.brought
        divides_by_nobody = is_empty and edge_of(system).reason is Reason.NOT_SMOOTH
        return _about_missing_hosts(system) if divides_by_nobody or may_lack_hosts(system) else ""
    text = ""
    if status is Status.OK and (rivals := _outside_the_front(system)):
        text += _about_rivals(system, rivals)
    if unreached := never_reached(system):
        text += _about_unreached(system, unreached, has_named_the_front=bool(text))
    if status is not Status.OK and may_lack_hosts(system):
        text += _about_missing_hosts(system)
    return text


def doubt_about_r0(system: System) -> str:
    """A remark where R₀ depends on how a bracket was read, or ""."""
    is_doubtful = system.model.infections.may_hide_removal and math.isfinite(edge_of(system).r0)
    return _WHOLE_BRACKET if is_doubtful else ""


def has_rivals(system: System) -> bool:
    """Whether the outbreak brings an invader that is no part of its leading front."""
    return bool(_outside_the_front(system))


def never_reached(system: System) -> list[str]:
    """The invaders that stay 0 for ever. A resident whose level is now 0 is no invader."""
    equations, reached = system.equations, edge_of(system).reached
    levels = zip(equations.compartments, equations.ahead, reached, strict=True)
    return [name for name, level, is_reached in levels if level is ZERO and not is_reached]


def may_lack_hosts(system: System) -> bool:
    """Whether nothing grows because the text has susceptibles, but puts none ahead of the wave."""
    has_susceptibles = _likely_hosts(system) is not None
    is_empty = bool(system.invaders.all())
    return has_susceptibles and is_empty and not (system.brought or edge_of(system).growing)


def hosts_ahead(system: System) -> Ahead | None:
    """Where hosts were taken for the invaders: the line that puts them ahead of the wave."""
    edge = edge_of(system)
    if not (edge.growing and seed_line(system)):
        return None
    hosts = [system.equations.compartments[k] for k in edge.brought]
    return steady_ahead(system.equations, system.values[:, None], hosts)


def seed_line(system: System) -> str:
    """The line that also brings those never reached which could keep themselves going; or ""."""
    names, edge = system.equations.compartments, edge_of(system)
    more = [k for k in system.model.infectious if not edge.reached[k]]
    if not more:
        return ""
    brought = sorted({*(system.brought or edge.brought), *more})
    return "seed: " + ", ".join(names[k] for k in brought)


def listed(names: Sequence[str], word: str = "and") -> str:
    """Names as in a sentence: "A", "A and B", or "A, B and C"."""
    *others, last = names
    return f"{', '.join(others)} {word} {last}" if others else last


def _likely_hosts(system: System) -> str | None:
    """Only a name that starts with S is guessed to be the hosts'."""
    return next((name for name in system.equations.compartments if name.startswith("S")), None)


def _outside_the_front(system: System) -> list[int]:
    """What the outbreak brings, but its leading front does not."""
    if len(edge_of(system).brought_blocks) == 1:
        return []
    in_front = edge_of(least_front(system).alone(system)).reached
    return [k for k in edge_of(system).brought if not in_front[k]]


def _about_missing_hosts(system: System) -> str:
    hosts = _likely_hosts(system)
    if hosts is None:
        return f"{_NO_HOSTS} in an “ahead:” line."
    if steady := steady_ahead(system.equations, system.values[:, None], [hosts]):
        return f"{_NO_HOSTS}, as in “{steady.line}”."
    level = "N" if "N" in system.equations.constants else "1000"
    return f"{_NO_HOSTS} with their number, as in “ahead: {hosts} = {level}”."


def _about_unreached(system: System, unreached: list[str], has_named_the_front: bool) -> str:
    names = system.equations.compartments
    text = ""
    is_about_another = edge_of(system).growing and names[system.model.shown] in unreached
    if is_about_another and not has_named_the_front:
        text += f" This is about {names[front_of(system)]} alone."
    stay = "stays" if len(unreached) == 1 else "stay"
    text += f" The outbreak never reaches {listed(unreached)}, which {stay} at 0."
    if line := seed_line(system):
        text += f" To bring more, write “{line}”."
    if ahead := hosts_ahead(system):
        text += f" To invade {ahead.in_words}, write “{ahead.line}”."
    return text


def _about_rivals(system: System, rivals: list[int]) -> str:
    edge, least = edge_of(system), least_front(system)
    names = system.equations.compartments
    leader = names[front_of(system)]
    as_fast, slower = [], []
    for k in rivals:
        if math.isclose(edge.speed_of(k), least.speed, rel_tol=_SAME_SPEED):
            as_fast.append(names[k])
        else:
            slower.append(names[k])

    if slower:
        fall = "falls" if len(slower) == 1 else "fall"
        text = f" This is the front of {leader}, which leads; {listed(slower)} {fall} behind it."
    else:
        text = f" This is the front of {leader}."
    if as_fast:
        text += f" The profile leaves out {listed(as_fast)}, whose own front is just as fast."
    leaders_r0 = edge_of(least.alone(system)).r0
    if leaders_r0 < edge.r0 * (1 - _SAME_R0):
        text += f" R₀ is a rival's: that of {leader} is {leaders_r0:.4g}."
    return text
