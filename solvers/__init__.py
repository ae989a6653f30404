"""Travelling epidemic waves with delay and nonlocal dispersal.

The names below are the public interface; the modules that hold them may change.
"""

from solvers._equilibria import equilibria
from solvers.parameter import ScenarioError
from solvers.profile import wave_profile
from solvers.results import Equilibria, Profile, Simulation, Speed, SpeedCurve, Status
from solvers.scenario import Scenario
from solvers.simulation import simulate
from solvers.speed import minimal_speed, speed_curve

__all__ = [
    "Equilibria",
    "Profile",
    "Scenario",
    "ScenarioError",
    "Simulation",
    "Speed",
    "SpeedCurve",
    "Status",
    "equilibria",
    "minimal_speed",
    "simulate",
    "speed_curve",
    "wave_profile",
]
