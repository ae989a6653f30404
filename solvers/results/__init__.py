"""What the solvers return. A number that does not exist is NaN, and `status` says why."""

from solvers.results.base import (
    FrozenDict,
    Result,
    SolverResult,
    compartment_columns,
    empty_array,
    scenario_of,
)
from solvers.results.line import Equilibria, Profile, Simulation, Speed, SpeedCurve
from solvers.results.verdicts import Front, Reason, Status

__all__ = [
    "Equilibria",
    "Front",
    "FrozenDict",
    "Profile",
    "Reason",
    "Result",
    "Simulation",
    "SolverResult",
    "Speed",
    "SpeedCurve",
    "Status",
    "compartment_columns",
    "empty_array",
    "scenario_of",
]
