"""What the papers prove of a scenario, and the objects with which they prove it.

| To find | Read |
|---|---|
| what each paper proves, and of which scenarios | `theorems`, `sources`, `readings`, `verdicts` |
| the papers' identities and bounds on a computed wave | `properties` |
| the five models' equations, and their kernels | `equations`, `convolutions` |
| the upper and lower solutions | `recipes`, `above_c_star`, `at_c_star`, `shapes`, `pairs` |
| the check of their inequalities, and the wave between them | `inequalities`, `trapping` |
| the Lyapunov functionals | `functional` |

Everywhere ξ = x + ct, so that ξ → −∞ is ahead of the front. docs/theory.md has the same notation.
"""

from solvers.theory.proofs.functional import Lyapunov, lyapunov
from solvers.theory.proofs.inequalities import Inequality
from solvers.theory.proofs.pairs import NotApplicableError, Pair
from solvers.theory.proofs.properties import Claim, claims
from solvers.theory.proofs.sources import Paper
from solvers.theory.proofs.theorems import Case
from solvers.theory.proofs.trapping import Trapped, checked_pair, retreat, trap
from solvers.theory.proofs.verdicts import Finding, ProofVerdict, Standing, verdict

__all__ = [
    "Case",
    "Claim",
    "Finding",
    "Inequality",
    "Lyapunov",
    "NotApplicableError",
    "Pair",
    "Paper",
    "ProofVerdict",
    "Standing",
    "Trapped",
    "checked_pair",
    "claims",
    "lyapunov",
    "retreat",
    "trap",
    "verdict",
]
