"""Small maps, and what is measured on them."""

import numpy as np

import solvers
from solvers import Landscape, Scenario

STILL = {"S0": 1, "beta": 1, "gamma": 0.5, "alpha": 0, "d1": 0, "d2": 1, "d3": 0}
VACCINATION = """S' = mu - (mu + v)*S - S*I
V' = v*S - mu*V
I' = D[I] + S*I - I/2
ahead: S = mu/(mu + v), V = v/(mu + v)
show: I
mu = 0.1
v = 0 in [0, 1]  # vaccination rate"""


def sir(**changes):
    """Kermack and McKendrick's model, in which only the infected move."""
    plain = Scenario.from_dict({"model": "saturated", "parameters": STILL, "delay": {"tau": 0}})
    return plain.replace({name.replace("__", "."): value for name, value in changes.items()})


def typed(text, **more):
    return Scenario.from_dict({"version": 2, "model": "custom", "equations": text, **more})


def land(width, height, *patches, at=(0, 0), spread=2, size=0.01):
    outbreak = {"centre": at, "width": spread, "size": size}
    return Landscape.from_dict(
        {"width": width, "height": height, "patches": patches, "outbreaks": [outbreak]}
    )


def strip(start, stop, **effect):
    return {"shape": "rectangle", "x": [start, stop], "y": [-1e6, 1e6], **effect}


def front_speed(x, arrival, decay=np.inf):
    """Over the line's latter part. A pulled front lags by (3/2λ)·ln t, which is taken off."""
    kept = (x > 0.4 * x[-1]) & (x < 0.85 * x[-1])
    return np.polyfit(arrival[kept], x[kept] + 1.5 / decay * np.log(arrival[kept]), 1)[0]


def radius(result, time, rise):
    """Of a ring about the corner, along the line of cells that climbs `rise` for each one east."""
    columns = np.arange(len(result.x))
    rows = (rise * columns).astype(int)
    times = result.arrival[rows, columns]
    reached = np.isfinite(times)
    return np.interp(time, times[reached], np.hypot(result.x, result.y[rows])[reached])


def run(scenario, landscape, duration=None, **more):
    result = solvers.simulate_map(scenario, landscape, duration, **more)
    assert result.status == "ok", result.message
    return result
