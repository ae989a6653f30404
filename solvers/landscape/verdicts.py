"""What a map's run says of itself: why it was refused, why it stopped, or how far it got."""

import math
from typing import NamedTuple

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.wording import UNBOUNDED, describe, negative, remarks
from solvers.landscape.plan import LARGEST_ERROR, Design, Limits, MapPlan
from solvers.landscape.scheme import takes_jumps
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


def unsuitable_cell(cell: float, limits: Limits) -> Verdict:
    """Explain that the cell which the caller chose will not do."""
    message = (
        f"Cells of {cell:g} do not suit this run. It may have {limits.cells:,}, within a "
        "limit of work, and they have to resolve the kernel. Leave `cell` out."
    )
    return Verdict(Status.OVER_BUDGET, None, message)


def too_large(plan: MapPlan, factor: float, limits: Limits, has_duration: bool) -> Verdict:
    """Explain that the map's sides must be divided by `factor`."""
    land = plan.land
    shorter = "ask for a shorter duration, " if has_duration else ""
    message = (
        f"This map is too large for its front, which is about {1 / plan.main.steepness:.2g} thick, "
        f"to be resolved within the limits of {limits.cells:,} cells, of work and of memory. "
        f"Shrink it to about {land.width / factor:.2g} by {land.height / factor:.2g}, "
        f"{shorter}or widen the front with faster dispersal."
    )
    return Verdict(Status.OVER_BUDGET, None, message)


def broke_down(system: System, time: float) -> Verdict:
    """Explain why the densities became huge or negative at this time."""
    outbreak = outbreak_of(system)
    if outbreak.grows and outbreak.is_unbounded:
        message = f"The run has to stop early, as behind the front {UNBOUNDED}."
        return Verdict(Status.NOT_CONVERGED, Reason.UNBOUNDED, message)
    if outbreak.negative is not None:
        message = negative(system, outbreak.negative)
        return Verdict(Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY, message)
    message = (
        f"The outbreak changes too sharply to follow past t = {time:.4g}; this is "
        "the part before. Choose less extreme rates or factors."
    )
    return Verdict(Status.NOT_CONVERGED, Reason.INACCURATE, message)


def doubt(plan: MapPlan, design: Design) -> str:
    """Say what the grid fails to resolve, if anything."""
    if design.error <= LARGEST_ERROR:
        return ""
    factors = ", ".join(f"{name} × {factor:g}" for name, factor in plan.steepest.scale)
    where = f" where {factors}" if factors else ""
    advice = ", or a milder patch" if factors else ""
    return (
        f"Cells of {design.space.grid.cell:.2g} are too large to resolve the front{where}, so "
        f"times of arrival are rough. Choose a smaller map{advice}."
    )


def finished(
    plan: MapPlan, design: Design, time: float, reached: float, still_spreading: bool
) -> Verdict:
    """Judge a run that got to its end, and by then had `reached` this share of the land."""
    system = plan.system
    least = least_front(system)
    if unresolved := doubt(plan, design):
        return Verdict(Status.NOT_CONVERGED, Reason.INACCURATE, unresolved)
    if least.status is Status.OUTSIDE_THEORY:
        note = " The grid is then only a guess, so treat this map as a sketch."
        return Verdict(least.status, least.reason, describe(system, least) + note)
    if not plan.spreading:
        return Verdict(least.status, least.reason, describe(system, least))
    # Rounded down, so that nearly all never reads as 100%.
    share = "all" if reached == 1 else f"{math.floor(1000 * reached) / 10:g}%"
    message = f"By t = {time:.4g} the outbreak has reached {share} of the land."
    if still_spreading:
        message += " It is still spreading."
    return Verdict(Status.OK, None, message + remarks(system, least.status))
