"""What a map's run says of itself: why it was refused, why it stopped, or how far it got."""

import math
from typing import NamedTuple

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.remarks import listed
from solvers.fronts.wording import UNBOUNDED, describe, negative, remarks
from solvers.landscape.plan import LARGEST_ERROR, Design, Limits, MapPlan
from solvers.landscape.refit import WalledOff
from solvers.landscape.scheme import takes_jumps
from solvers.landscape.wording import Wording, figure
from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.results import Reason, Status


class Verdict(NamedTuple):
    """The status, reason and message that a result will have."""

    status: Status
    reason: Reason | None
    message: str


class Refusal(Exception):
    """A run is not started, for the reason in `verdict`."""

    def __init__(self, verdict: Verdict) -> None:
        super().__init__(verdict.message)
        self.verdict = verdict


NO_CASES = Verdict(
    Status.NO_OUTBREAK, None, "No outbreak starts on inhabited land. Add one outside the walls."
)


JUMPED = "Jumps cleared a wall. A wall stops them only if it is wider than they are long."
LEAKED = "Some infection leaks across land where it cannot spread, and then grows again."


def refuse_what_has_no_scales(system: System) -> None:
    """Raise Refusal for a scenario whose front has no thickness by which to size a grid."""
    least = least_front(system)
    if system.dispersal.fat_tailed and takes_jumps(system):
        accelerates = least.status is Status.ACCELERATING
        status = Status.ACCELERATING if accelerates else Status.OUTSIDE_THEORY
        message = (
            f"The {system.dispersal.name} kernel has a fat tail. Its longest jumps, which no grid "
            "of the plane can hold, would decide the whole picture. Choose a thin-tailed kernel, "
            "such as laplace."
        )
        raise Refusal(Verdict(status, None, message))
    if least.reason is Reason.OUT_OF_RANGE or not np.isfinite(system.jacobian_ahead).all():
        raise Refusal(Verdict(least.status, least.reason, describe(system, least)))


def unsuitable_cell(cell: float, limits: Limits, wording: Wording) -> Verdict:
    """Explain that the cell which the caller chose will not do."""
    message = (
        f"Cells of {wording.length(cell, 6)} do not suit this run. They must be small enough to "
        f"resolve the kernel, but large enough that the map has at most {limits.cells:,} of them "
        "and the run stays within its limit of work. Leave `cell` out, and a size is chosen."
    )
    return Verdict(Status.OVER_BUDGET, None, message)


def too_long(duration: float, wording: Wording) -> Verdict:
    """Explain that the map could be run, but not for so long."""
    message = (
        f"A duration of {wording.time(duration, 4)} passes the limit of work on this map. Ask for "
        "a shorter one, or leave it out, and the run ends with the outbreak."
    )
    return Verdict(Status.OVER_BUDGET, None, message)


def too_large(
    plan: MapPlan, factor: float, limits: Limits, has_duration: bool, wording: Wording
) -> Verdict:
    """Explain that the map's sides must be divided by `factor`."""
    land = plan.land
    shorter = "ask for a shorter duration, " if has_duration else ""
    thickness = wording.length(1 / plan.main.steepness, 2)
    size = f"{figure(land.width / factor, 2)} by {wording.length(land.height / factor, 2)}"
    message = (
        f"This map is too large for its front, which is about {thickness} thick, to be resolved "
        f"within the limits of {limits.cells:,} cells, of work and of memory. Shrink it to about "
        f"{size}, {shorter}or widen the front with faster dispersal."
    )
    return Verdict(Status.OVER_BUDGET, None, message)


def broke_down(system: System, time: float, wording: Wording) -> Verdict:
    """Explain why the densities became huge or negative at this time."""
    outbreak = outbreak_of(system)
    if outbreak.grows and outbreak.is_unbounded:
        message = f"The run has to stop early, as behind the front {UNBOUNDED}."
        return Verdict(Status.NOT_CONVERGED, Reason.UNBOUNDED, message)
    if outbreak.negative is not None:
        message = negative(system, outbreak.negative)
        return Verdict(Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY, message)
    message = (
        f"The outbreak changes too sharply to follow after {wording.time(time, 4)}; this is "
        "the part before. Choose less extreme rates or factors."
    )
    return Verdict(Status.NOT_CONVERGED, Reason.INACCURATE, message)


def doubt(plan: MapPlan, design: Design, wording: Wording) -> str:
    """Say what the grid fails to resolve, if anything."""
    if design.error <= LARGEST_ERROR:
        return ""
    usual = plan.system.numbers
    factors = ", ".join(
        f"{name} × {value / usual[name]:g}" if usual[name] else f"{name} = {value:g}"
        for name, value in plan.steepest.changes
    )
    cell = wording.length(design.space.grid.cell, 2)
    where = f" where {factors}" if factors else ""
    advice = ", or a milder patch" if factors else ""
    return (
        f"Cells of {cell} are too large to resolve the front{where}, so "
        f"times of arrival are rough. Choose a smaller map{advice}."
    )


def finished(
    plan: MapPlan,
    design: Design,
    time: float,
    reached: float,
    still_spreading: bool,
    wording: Wording,
) -> Verdict:
    """Judge a run that got to its end, and by then had `reached` this share of the land."""
    system = plan.system
    least = least_front(system)
    if unresolved := doubt(plan, design, wording):
        return Verdict(Status.NOT_CONVERGED, Reason.INACCURATE, unresolved)
    if least.status is Status.OUTSIDE_THEORY:
        note = " The grid is then only a guess, so treat this map as a sketch."
        return Verdict(least.status, least.reason, describe(system, least) + note)
    if not plan.spreading:
        return Verdict(least.status, least.reason, describe(system, least))
    # Rounded down, so that nearly all never reads as 100%.
    share = "all" if reached == 1 else f"{math.floor(1000 * reached) / 10:g}%"
    message = f"After {wording.time(time, 4)} the outbreak has reached {share} of the land."
    if still_spreading:
        message += " It is still spreading."
    return Verdict(Status.OK, None, message + remarks(system, least.status))


def uninhabitable(names: list[str]) -> str:
    """Explain that the land on which these parameters are 0 became a wall."""
    verb = "is" if len(names) == 1 else "are"
    return (
        f"Nobody lives where {listed(names)} {verb} 0. The equations divide by 0 there, so that "
        "land acts as a wall."
    )


def too_sparse(walled_off: WalledOff) -> str:
    """Explain that some nearly empty land became a wall."""
    return (
        f"Where {walled_off.name} has {figure(walled_off.factor, 2)} of its usual value or less, "
        "the rates are too fast to follow, so that land is treated as a wall."
    )
