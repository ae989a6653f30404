"""For Map and Barrier: landscapes, runs in the plane, and strips."""

from solvers.kernels.radial import radial
from solvers.landscape.barrier import (
    THRESHOLD,
    allows,
    barrier_within,
    checked_changes,
    delay_distance,
    delay_in_words,
    delay_within,
    least_coverage,
    least_value,
    stops_spread,
)
from solvers.landscape.land import MAX_OUTBREAKS, MAX_PATCHES, MAX_POINTS, Changes
from solvers.landscape.places import place_of, scaled
from solvers.landscape.plan import Limits
from solvers.landscape.run import MapRun
from solvers.landscape.steps import on_sites
from solvers.landscape.strip import leaking, width_at
from solvers.landscape.terrain import scalable
from solvers.landscape.verdicts import Refusal, Verdict
from solvers.landscape.wording import Wording

__all__ = [
    "MAX_OUTBREAKS",
    "MAX_PATCHES",
    "MAX_POINTS",
    "THRESHOLD",
    "Changes",
    "Limits",
    "MapRun",
    "Refusal",
    "Verdict",
    "Wording",
    "allows",
    "barrier_within",
    "checked_changes",
    "delay_distance",
    "delay_in_words",
    "delay_within",
    "leaking",
    "least_coverage",
    "least_value",
    "on_sites",
    "place_of",
    "radial",
    "scalable",
    "scaled",
    "stops_spread",
    "width_at",
]
