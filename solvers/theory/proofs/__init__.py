"""What the papers prove of a scenario, and the objects with which they prove it."""

from solvers.theory.proofs.properties import Claim, claims
from solvers.theory.proofs.sources import Source
from solvers.theory.proofs.theorems import Case
from solvers.theory.proofs.verdicts import Finding, Standing, Verdict, verdict

__all__ = ["Case", "Claim", "Finding", "Source", "Standing", "Verdict", "claims", "verdict"]
