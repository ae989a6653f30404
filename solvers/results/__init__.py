"""What the solvers return. A number that does not exist is NaN, and `status` says why."""

from solvers.results.base import (
    FrozenDict,
    Result,
    _nothing,
    _Result,
    compartment_columns,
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
    "Speed",
    "SpeedCurve",
    "Status",
    "_Result",
    "_nothing",
    "compartment_columns",
    "scenario_of",
]
