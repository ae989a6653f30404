"""For Map and Barrier: landscapes, runs in the plane, and strips."""

from solvers.kernels.radial import radial
from solvers.landscape.barrier import THRESHOLD, barrier_within, least_coverage
from solvers.landscape.land import MAX_OUTBREAKS, MAX_PATCHES, MAX_POINTS
from solvers.landscape.places import place_of, scaled
from solvers.landscape.plan import Limits
from solvers.landscape.run import MapRun
from solvers.landscape.steps import on_sites
from solvers.landscape.strip import width_at
from solvers.landscape.terrain import scalable
from solvers.landscape.verdicts import Refusal, Verdict

__all__ = [
    "MAX_OUTBREAKS",
    "MAX_PATCHES",
    "MAX_POINTS",
    "THRESHOLD",
    "Limits",
    "MapRun",
    "Refusal",
    "Verdict",
    "barrier_within",
    "least_coverage",
    "on_sites",
    "place_of",
    "radial",
    "scalable",
    "scaled",
    "width_at",
]
