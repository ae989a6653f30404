"""For Theory: the leading edge, comparisons of kernels, and the proofs."""

from solvers import theory
from solvers.speed.edge import Edge, edge_of
from solvers.speed.terms import LinearTerms
from solvers.theory import proofs
from solvers.theory.comparison import Matched, SpeedMap
from solvers.theory.edge import Characteristic
from solvers.theory.proofs import (
    Case,
    Finding,
    Inequality,
    NotApplicableError,
    Pair,
    Paper,
    ProofVerdict,
    Standing,
    Trapped,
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
    "LinearTerms",
    "Matched",
    "NotApplicableError",
    "Pair",
    "Paper",
    "ProofVerdict",
    "SpeedMap",
    "Standing",
    "Trapped",
    "edge_of",
    "proofs",
    "theory",
]
