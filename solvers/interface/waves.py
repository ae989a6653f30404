"""For Waves and the headline: what a result holds, and how to say it."""

from solvers.fronts.least import front_compartment
from solvers.fronts.outbreaks import OUTBREAK
from solvers.fronts.remarks import (
    doubt_about_r0,
    has_rivals,
    hosts_ahead,
    listed,
    never_reached,
    remarks,
    seed_line,
)
from solvers.fronts.speeds import is_sigmoidal, reshapes_kernel
from solvers.fronts.wording import share_text
from solvers.results import Front, Reason
from solvers.simulation.experiment import TOLERANCE
from solvers.speed.determinacy import is_linearly_determined

__all__ = [
    "OUTBREAK",
    "TOLERANCE",
    "Front",
    "Reason",
    "doubt_about_r0",
    "front_compartment",
    "has_rivals",
    "hosts_ahead",
    "is_linearly_determined",
    "is_sigmoidal",
    "listed",
    "never_reached",
    "remarks",
    "reshapes_kernel",
    "seed_line",
    "share_text",
]
