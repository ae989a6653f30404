"""For Theory: the leading edge, comparisons of kernels, and the proofs."""

from solvers import theory
from solvers.speed.edge import Edge, edge_of
from solvers.speed.terms import Terms
from solvers.theory import proofs
from solvers.theory.comparison import Matched, SpeedMap
from solvers.theory.edge import Characteristic
from solvers.theory.proofs import (
    Case,
    Finding,
    Inequality,
    NotApplicableError,
    Pair,
    Source,
    Standing,
    Trapped,
    Verdict,
)
from solvers.theory.proofs.inequalities import ROUNDING
from solvers.theory.proofs.properties import TOLERANCE
from solvers.theory.proofs.trapping import RETREAT_RATIOS

__all__ = [
    "RETREAT_RATIOS",
    "ROUNDING",
    "TOLERANCE",
    "Case",
    "Characteristic",
    "Edge",
    "Finding",
    "Inequality",
    "Matched",
    "NotApplicableError",
    "Pair",
    "Source",
    "SpeedMap",
    "Standing",
    "Terms",
    "Trapped",
    "Verdict",
    "edge_of",
    "proofs",
    "theory",
]
