"""Fit a design to a map's sparse land, once that is known cell by cell.

The plan sees only a few kinds of land, but a density image has every shade. Here the cells are
grouped by how sparse they are. The design gets the stages and steps that those groups need, and
the sparsest are made walls if that would cost too much. sparse.py says why they are costly.
"""

from typing import NamedTuple

import numpy as np

from solvers.landscape.places import changed
from solvers.landscape.plan import Design, Limits, MapPlan
from solvers.landscape.sparse import ArrivalRates, arrival_rates
from solvers.landscape.terrain import Terrain, grouped
from solvers.numerics.arrays import Indices

# Sparse land may multiply a run's work by the first number, or raise it to the second, which is a
# few seconds. It may never take more than the third number times the limit.
_WORK_FACTOR = 4
_SMALL_WORK = 4e9
_OVER_LIMIT = 2
# Land is made a wall only if a parameter has less than this share of its usual value there.
_NEARLY_EMPTY = 0.05


class WalledOff(NamedTuple):
    """Land became a wall on which the parameter `name` is multiplied by `factor` or less."""

    name: str
    factor: float


class _Group(NamedTuple):
    """Cells that are about equally sparse, with the parameter that is lowered most in them."""

    cells: Indices
    rates: ArrivalRates
    name: str
    factor: float


def refitted(
    plan: MapPlan, design: Design, terrain: Terrain, frames: int, limits: Limits
) -> tuple[Design, WalledOff | None]:
    """Give a design that follows the sparse land. What it cannot is walled off in `terrain`."""
    work = min(max(_WORK_FACTOR * design.work, _SMALL_WORK), _OVER_LIMIT * limits.work)
    allowed = limits._replace(work=work)
    groups = sorted(_groups(plan, design, terrain), key=lambda group: group.rates.fastest)
    walled_off = None
    while groups:
        rates = ArrivalRates(
            fastest=groups[-1].rates.fastest, growth=max(group.rates.growth for group in groups)
        )
        fitted = plan.design(design.cell, frames, allowed, rates)
        if fitted is not None and fitted.excess(allowed) <= 1:
            return fitted, walled_off
        costliest = groups.pop()
        if costliest.factor >= _NEARLY_EMPTY:
            break
        terrain.wall_off(costliest.cells)
        if walled_off is None or costliest.factor > walled_off.factor:
            walled_off = WalledOff(costliest.name, costliest.factor)
    return design, walled_off


def _groups(plan: MapPlan, design: Design, terrain: Terrain) -> list[_Group]:
    """The cells with a lowered parameter, in groups within which no factor varies twofold."""
    system = plan.system
    factors = {name: np.minimum(np.abs(each), 1.0) for name, each in terrain.factors.items()}
    if not factors:
        return []
    least = np.min(list(factors.values()), axis=0)
    cells = np.flatnonzero(least < 1)
    octaves = [np.floor(np.log2(factor[cells])) for factor in factors.values()]

    mixing = design.space.fastest_rate(plan.main.system)
    # Where there are hosts, an outbreak's cases are a share of those on the spot, and so are few.
    sizes = [spot.size for spot in plan.land.outbreaks] if system.invaders.all() else []
    groups = []
    for alike in grouped(cells, octaves):
        sparsest = alike[least[alike].argmin()]
        local = changed(system, terrain.changes_at(sparsest))
        rates = arrival_rates(local, plan.main, mixing, max(sizes, default=0.0))
        name = min(factors, key=lambda name: factors[name][sparsest])
        groups.append(_Group(alike, rates, name, float(factors[name][alike].max())))
    return groups
