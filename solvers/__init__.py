"""Travelling epidemic waves with delay and nonlocal dispersal.

The names below are the public interface; the modules that hold them may change.
"""

from solvers._equilibria import equilibria
from solvers.data.arrivals import observed_speed
from solvers.data.calibrate import calibrate
from solvers.data.delay import fit_delay
from solvers.data.dispersal import fit_dispersal
from solvers.data.interval import speed_interval
from solvers.data.table import read_table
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
    "calibrate",
    "equilibria",
    "fit_delay",
    "fit_dispersal",
    "minimal_speed",
    "observed_speed",
    "read_table",
    "simulate",
    "speed_curve",
    "speed_interval",
    "wave_profile",
]
