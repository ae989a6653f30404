"""What the map and the barrier return, in the manner of solvers/results.py."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from solvers.numerics.arrays import Array, Mask
from solvers.results import _nothing, _Result


@dataclass(frozen=True, kw_only=True, eq=False)
class MapSimulation(_Result):
    """Each of `values` is indexed (time, y, x), at the cells' centres, and is 0 in a `wall`.

    `arrival` is when the compartment shown first reaches `level`, and NaN if it never does.
    `error` estimates the share by which the grid and the time step change a front's speed.
    """

    x: Array = field(default_factory=_nothing)
    y: Array = field(default_factory=_nothing)
    t: Array = field(default_factory=_nothing)
    values: Mapping[str, Array] = field(default_factory=dict)
    arrival: Array = field(default_factory=lambda: np.empty((0, 0)))
    wall: Mask = field(default_factory=lambda: np.empty((0, 0), dtype=bool))
    level: float = math.nan
    error: float = math.nan


@dataclass(frozen=True, kw_only=True, eq=False)
class Barrier(_Result):
    """`share` is the most that ever gets to each `depth` of the strip, over the wave's `peak`.

    `width` is the depth beyond which that stays below `threshold`. If the strip `refills`, those
    whom it thins out move back in, so the width depends on how long before the wave it was laid.
    """

    threshold: float
    width: float = math.nan
    depth: Array = field(default_factory=_nothing)
    share: Array = field(default_factory=_nothing)
    peak: float = math.nan
    refills: bool = False
