"""A landscape on a grid: each cell's parameters, and which cells are walls."""

from collections.abc import Sequence

import numpy as np

from solvers.landscape.grid import Grid
from solvers.landscape.land import Patch, Scale
from solvers.landscape.shapes import Picture
from solvers.model.constants import Constants, constants_of
from solvers.model.names import nearest
from solvers.model.system import System
from solvers.numerics.arrays import Array, Mask
from solvers.parameter import ScenarioError, quoted

# Cells whose constants are found at a time, which bounds the memory that takes.
_CHUNK = 8192


def scalable(system: System) -> list[str]:
    """List the parameters that may vary by place: all but those of a lag or a kernel's width."""
    shared = frozenset[str]().union(*(average.size.inputs for average in system.averages))
    own = (p.name for p in system.equations.parameters if p.name in system.numbers)
    return [name for name in own if name not in shared]


def check_names(system: System, scale: Scale, field: str) -> None:
    """Raise a ScenarioError that names `field` unless each parameter may vary by place."""
    known = scalable(system)
    for name, _ in scale:
        if name in system.numbers and name not in known:
            problem = f"{name} belongs to a kernel, and a kernel is the same everywhere."
            raise ScenarioError(field, problem)
        if name not in known:
            guess = nearest(name, known)
            hint = f"Did you mean {guess}?" if guess else f"It has {', '.join(known) or 'none'}."
            raise ScenarioError(field, f"this model has no parameter {quoted(name)}. {hint}")


class Terrain:
    """The patches, laid on a grid. `land` is False in walls, and `factors` multiply parameters.

    A cell that a patch only cuts takes the mean of its parts.
    """

    def __init__(self, system: System, patches: Sequence[Patch], grid: Grid) -> None:
        self.system = system
        self.grid = grid
        self.land: Mask = np.ones(grid.shape, dtype=bool)
        self.factors: dict[str, Array] = {}
        # Diffusion crosses the parts of a cell in turn, so it takes their harmonic mean.
        self._in_series: dict[str, Array] = {}
        for patch in patches:
            if patch.wall:
                self.land &= ~patch.shape.blocked(grid)
            else:
                self._multiply(patch)

    def constants(self, in_series: bool = False) -> Constants:
        """Find the levels ahead and the rates of dispersal, with a column for each cell.

        `in_series` takes the means that suit diffusion. Raises ScenarioError where the model
        breaks down.
        """
        system, cells = self.system, self.grid.cells
        factors = self._in_series if in_series else self.factors
        chunks = []
        for start in range(0, cells, _CHUNK):
            values = system.values[:, None].repeat(min(_CHUNK, cells - start), axis=1)
            for name, factor in factors.items():
                row = system.equations.constants.index(name)
                values[row] *= factor.ravel()[start : start + _CHUNK]
            chunks.append(constants_of(system.equations, values))
        return Constants(*(np.concatenate(rows, axis=-1) for rows in zip(*chunks, strict=True)))

    def extremes(self) -> list[Scale]:
        """List the factors of the land on which each of them is greatest, and least."""
        if not self.land.any():
            return []
        on_land = {name: factor[self.land] for name, factor in self.factors.items()}
        cells = [k for factor in on_land.values() for k in (factor.argmax(), factor.argmin())]
        return [tuple((name, float(factor[k])) for name, factor in on_land.items()) for k in cells]

    def _multiply(self, patch: Patch) -> None:
        cover = patch.shape.cover(self.grid)
        for name, factor in patch.scale:
            if isinstance(patch.shape, Picture):
                mean = harmonic = factor * cover
            else:
                mean = 1 - cover + factor * cover
                harmonic = 1 / (1 - cover + cover / factor) if factor else 1 - cover.round()
            self.factors[name] = self.factors.get(name, 1.0) * mean
            self._in_series[name] = self._in_series.get(name, 1.0) * harmonic
