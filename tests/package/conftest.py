import numpy as np
import pytest

import epifront


@pytest.fixture(scope="session")
def land():
    lake = {"shape": "disc", "centre": [30, 15], "radius": 5, "wall": True}
    outbreak = {"centre": [5, 5], "width": 2, "size": 0.01}
    sides = {"width": 60, "height": 30}
    return epifront.Landscape.from_dict(sides | {"patches": [lake], "outbreaks": [outbreak]})


@pytest.fixture(scope="session")
def results(land):
    """One of each kind, all of them `ok`."""
    foxes, random = epifront.load("fox-rabies"), np.random.default_rng(1)
    periods, km = epifront.fit_delay(random.gamma(4, 1.25, 60)), np.linspace(0, 300, 30)
    return {
        "speed": epifront.minimal_speed(foxes),
        "curve": epifront.speed_curve(foxes, "beta", [25, 5, 20]),
        "states": epifront.equilibria(foxes),
        "wave": epifront.wave_profile(foxes),
        "run": epifront.simulate(foxes),
        "map": epifront.simulate_map(foxes, land, frames=10),
        "strip": epifront.barrier(foxes, {"beta": 0.2}),
        "periods": periods,
        "fit": periods.best,
        "jumps": epifront.fit_dispersal(random.rayleigh(2, 80)),
        "front": epifront.observed_speed(km / 40 + random.normal(0, 0.1, 30), distance=km),
        "interval": epifront.speed_interval(foxes, ranges={"d2": (40, 90)}, draws=40),
    }


@pytest.fixture(scope="session")
def empty_results(land):
    """Those that can come back with no arrays."""
    foxes = epifront.load("fox-rabies")
    return [
        epifront.wave_profile(foxes, 0.5),
        epifront.simulate(foxes, "wave", speed_ratio=0.5),
        epifront.speed_curve(foxes, "beta", []),
        epifront.simulate_map(foxes, land, cell=1e-3),
        epifront.barrier(foxes, {"beta": 0.9}),
    ]
