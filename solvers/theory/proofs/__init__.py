"""What the papers prove of a scenario, and the objects with which they prove it.

`theorems` and `verdicts` say what is proved, and `properties` checks it on a wave. `recipes` builds
upper and lower solutions, `inequalities` checks them, and `trapping` puts the wave between them.
"""

from solvers.theory.proofs.functional import Lyapunov, lyapunov
from solvers.theory.proofs.inequalities import Inequality
from solvers.theory.proofs.pairs import NotApplicableError, Pair
from solvers.theory.proofs.properties import Claim, claims
from solvers.theory.proofs.sources import Source
from solvers.theory.proofs.theorems import Case
from solvers.theory.proofs.trapping import Trapped, checked_pair, retreat, trap
from solvers.theory.proofs.verdicts import Finding, Standing, Verdict, verdict

__all__ = [
    "Case",
    "Claim",
    "Finding",
    "Inequality",
    "Lyapunov",
    "NotApplicableError",
    "Pair",
    "Source",
    "Standing",
    "Trapped",
    "Verdict",
    "checked_pair",
    "claims",
    "lyapunov",
    "retreat",
    "trap",
    "verdict",
]
