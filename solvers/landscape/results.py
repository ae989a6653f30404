"""What the map and the barrier return. A number that does not exist is NaN."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from solvers.labelled import Labelled
from solvers.numerics.arrays import Array, Mask
from solvers.results import SolverResult, compartment_columns, empty_array


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MapSimulation(SolverResult):
    """An outbreak in the plane, from `simulate_map`.

    As a table it has `t`, `y`, `x` and each compartment. In xarray it also has `arrival` and
    `wall`.

    Attributes
    ----------
    x, y : array
        The centres of the cells.
    t : array
        The times of the frames.
    values : mapping of str to array
        Each compartment, indexed (t, y, x). It is 0 in a wall.
    arrival : array
        Indexed (y, x): when the compartment shown first reaches `level`, or NaN if it never does.
    wall : array of bool
        Indexed (y, x): where nothing lives. That includes land on which the equations divide by 0.
    level : float
        1% of the peak of the wave on open land.
    error : float
        An estimate of the share by which the grid and the time step change a front's speed.

    Examples
    --------
    >>> import epifront
    >>> land = epifront.Landscape.from_dict(
    ...     {"width": 60, "height": 30, "outbreaks": [{"centre": [0, 0], "width": 2, "size": 0.01}]}
    ... )
    >>> run = epifront.simulate_map(epifront.load("fox-rabies"), land, duration=0.5)
    >>> run.to_xarray()["I"].dims
    ('t', 'y', 'x')
    """

    x: Array = field(default_factory=empty_array)
    y: Array = field(default_factory=empty_array)
    t: Array = field(default_factory=empty_array)
    values: Mapping[str, Array] = field(default_factory=dict)
    arrival: Array = field(default_factory=lambda: np.empty((0, 0)))
    wall: Mask = field(default_factory=lambda: np.empty((0, 0), dtype=bool))
    level: float = math.nan
    error: float = math.nan

    def _labelled(self) -> Labelled:
        axes = {"t": self.t, "y": self.y, "x": self.x}
        others = {"arrival": (("y", "x"), self.arrival), "wall": (("y", "x"), self.wall)}
        values = self._or_blank(self.values, *axes.values())
        return Labelled(axes, compartment_columns(values, *axes, *others), others)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Barrier(SolverResult):
    """How deep a wave gets into a strip, from `barrier`.

    As a table it has `depth` and `share`.

    Attributes
    ----------
    threshold : float
        The share of the wave's peak that counts as stopped.
    width : float
        The depth beyond which `share` stays below the threshold.
    depth : array
        Distances into the strip.
    share : array
        The most that ever gets to each depth, over `peak`.
    peak : float
        The height of the wave outside the strip.
    refills : bool
        Whether those whom the strip thins out move back in. The width is then for a strip laid
        just ahead of the wave, and an older one holds less.
    delay : float
        How much later the wave comes, `delay_distance` beyond a strip of this `width`, than it
        would with no strip. It has come when the compartment shown reaches 1% of its peak, as on
        a map. It is infinite if what gets through dies out, and NaN if it was not found.
    delay_distance : float
        How far beyond the strip that is measured: ten e-foldings of the wave's leading edge.

    Examples
    --------
    >>> import epifront
    >>> strip = epifront.barrier(epifront.load("fox-rabies"), {"beta": 0.2})
    >>> bool(strip.share[strip.depth > strip.width].max() < strip.threshold)
    True
    """

    threshold: float
    width: float = math.nan
    depth: Array = field(default_factory=empty_array)
    share: Array = field(default_factory=empty_array)
    peak: float = math.nan
    refills: bool = False
    delay: float = math.nan
    delay_distance: float = math.nan

    def _labelled(self) -> Labelled:
        return Labelled({"depth": self.depth}, {"share": self.share})
