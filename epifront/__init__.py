"""Travelling epidemic waves with delay and nonlocal dispersal.

A `Scenario` is a model with all its numbers. Get one from `load`, hand it to a call such as
`minimal_speed`, `wave_profile` or `simulate`, and check the result's `status` before you cite it.
The names in `__all__` are the whole public interface.

Examples
--------
>>> import epifront
>>> fisher = epifront.load("fisher-kpp")
>>> speed = epifront.minimal_speed(fisher)
>>> print(speed.status, round(speed.c_star, 6))
ok 2.0
"""

from epifront._plot import plot
from epifront._scenarios import link, load
from solvers import (
    Barrier,
    Equilibria,
    Landscape,
    MapSimulation,
    Profile,
    Scenario,
    ScenarioError,
    Simulation,
    Speed,
    SpeedCurve,
    Status,
    barrier,
    calibrate,
    equilibria,
    fit_delay,
    fit_dispersal,
    minimal_speed,
    observed_speed,
    read_table,
    simulate,
    simulate_map,
    speed_curve,
    speed_interval,
    wave_profile,
)
from solvers.model.scenario import ModelWarning
from solvers.results import Front, Reason

# The wheel's metadata reads this line.
__version__ = "0.1.0"

__all__ = [
    "Barrier",
    "Equilibria",
    "Front",
    "Landscape",
    "MapSimulation",
    "ModelWarning",
    "Profile",
    "Reason",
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
    "link",
    "load",
    "minimal_speed",
    "observed_speed",
    "plot",
    "read_table",
    "simulate",
    "simulate_map",
    "speed_curve",
    "speed_interval",
    "wave_profile",
]
