"""Travelling epidemic waves with delay and nonlocal dispersal.

The names below stay importable from here. `epifront` has them all, and is the name to use.
"""

from solvers.data.arrivals import observed_speed
from solvers.data.calibrate import calibrate
from solvers.data.delay import fit_delay
from solvers.data.dispersal import fit_dispersal
from solvers.data.interval import speed_interval
from solvers.data.table import read_table
from solvers.fronts.equilibria import equilibria
from solvers.fronts.outbreaks import simulate
from solvers.fronts.speeds import minimal_speed, speed_curve
from solvers.fronts.waves import wave_profile
from solvers.landscape.barrier import barrier
from solvers.landscape.land import Landscape
from solvers.landscape.results import Barrier, MapSimulation
from solvers.landscape.run import simulate_map
from solvers.model.scenario import Scenario
from solvers.parameter import ScenarioError
from solvers.results import Equilibria, Profile, Simulation, Speed, SpeedCurve, Status

__all__ = [
    "Barrier",
    "Equilibria",
    "Landscape",
    "MapSimulation",
    "Profile",
    "Scenario",
    "ScenarioError",
    "Simulation",
    "Speed",
    "SpeedCurve",
    "Status",
    "barrier",
    "calibrate",
    "equilibria",
    "fit_delay",
    "fit_dispersal",
    "minimal_speed",
    "observed_speed",
    "read_table",
    "simulate",
    "simulate_map",
    "speed_curve",
    "speed_interval",
    "wave_profile",
]
