"""A landscape on a grid: each cell's parameters, and which cells are walls."""

from collections.abc import Sequence

import numpy as np

from solvers.landscape.grid import Grid
from solvers.landscape.land import Changes, Patch, Scale
from solvers.landscape.shapes import Picture
from solvers.landscape.sparse import is_uninhabitable
from solvers.model.constants import Constants, constants_of
from solvers.model.names import nearest
from solvers.model.system import System
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.parameter import ScenarioError, quoted

# Cells whose constants are found at a time, which bounds the memory that takes.
_CHUNK = 8192
# A cell that is covered but for rounding must get a factor of 0 exactly, not 10⁻¹⁶.
_COVER_DECIMALS = 12


def scalable(system: System) -> list[str]:
    """List the parameters that may vary by place: all but those of a lag or a kernel's width."""
    shared = frozenset[str]().union(*(average.size.inputs for average in system.averages))
    own = (p.name for p in system.equations.parameters if p.name in system.numbers)
    return [name for name in own if name not in shared]


def check_effect(system: System, scale: Scale, values: Changes, prefix: str = "") -> None:
    """Raise a ScenarioError unless the model allows this land. It names a field, after `prefix`."""
    for name, _ in scale:
        _check_name(system, name, f"{prefix}scale")
    for name, value in values:
        _check_name(system, name, f"{prefix}values")
        system.scenario.fields()[name].checked(value, f"{prefix}values.{name}")
    # Jumps get their weights only if someone takes them on the unpainted land.
    may_start_jumps = bool(values) and not system.dispersal_rates.any()
    if not may_start_jumps or is_uninhabitable(system, values):
        return
    if system.changed(dict(values)).dispersal_rates.any():
        problem = "cannot start jumps where nothing else jumps. Give that rate a small value."
        raise ScenarioError(f"{prefix}values", problem)


def _check_name(system: System, name: str, field: str) -> None:
    known = scalable(system)
    if name in known:
        return
    if name in system.numbers:
        problem = f"{name} belongs to a kernel, and a kernel is the same everywhere."
        raise ScenarioError(field, problem)
    guess = nearest(name, known)
    hint = f"Did you mean {guess}?" if guess else f"It has {', '.join(known) or 'none'}."
    raise ScenarioError(field, f"this model has no parameter {quoted(name)}. {hint}")


def grouped(cells: Indices, keys: Sequence[Array]) -> list[Indices]:
    """Part cells into groups that agree in every key. A key has a value for each of the cells."""
    if not len(cells):
        return []
    order = np.lexsort(keys)
    in_order = np.array(keys)[:, order]
    differs = (in_order[:, 1:] != in_order[:, :-1]).any(axis=0)
    return np.split(cells[order], np.flatnonzero(differs) + 1)


class Terrain:
    """The patches, laid on a grid. `land` is False in walls, and `values` has what varies.

    Patches first set values, each over those before it, and then all their factors multiply. A
    cell that a patch only cuts takes the mean of its parts. Land on which the rates have no value
    becomes a wall, and `uninhabitable` names the parameters that are 0 there.
    """

    def __init__(self, system: System, patches: Sequence[Patch], grid: Grid) -> None:
        self.system = system
        self.grid = grid
        self.land: Mask = np.ones(grid.shape, dtype=bool)
        self.values: dict[str, Array] = {}
        # Diffusion crosses the parts of a cell in turn, so it takes their harmonic mean.
        self._in_series: dict[str, Array] = {}
        self.uninhabitable: list[str] = []
        for patch in patches:
            if patch.wall:
                self.land &= ~patch.shape.blocked(grid)
            elif patch.values:
                self._set(patch)
        for patch in patches:
            if patch.scale:
                self._multiply(patch)
        self.wall_off(np.flatnonzero(~self.land))
        self._wall_off_the_uninhabitable()

    def constants(self, in_series: bool = False) -> Constants:
        """Find the levels ahead and the rates of dispersal, with a column for each cell.

        `in_series` takes the means that suit diffusion. Raises ScenarioError where the model
        breaks down.
        """
        system, cells = self.system, self.grid.cells
        varying = self._in_series if in_series else self.values
        chunks = []
        for start in range(0, cells, _CHUNK):
            table = system.values[:, None].repeat(min(_CHUNK, cells - start), axis=1)
            for name, values in varying.items():
                row = system.equations.constants.index(name)
                table[row] = values.ravel()[start : start + _CHUNK]
            chunks.append(constants_of(system.equations, table))
        return Constants(*(np.concatenate(rows, axis=-1) for rows in zip(*chunks, strict=True)))

    def changes_at(self, cell: int) -> Changes:
        """Give the parameters of the cell with this number, counted along the rows."""
        return tuple((name, float(values.flat[cell])) for name, values in self.values.items())

    def extremes(self) -> list[Changes]:
        """List the parameters of the land on which each of them is greatest, and least."""
        cells = np.flatnonzero(self.land)
        if not len(cells):
            return []
        found = []
        for values in self.values.values():
            on_land = values[self.land]
            found += [cells[on_land.argmax()], cells[on_land.argmin()]]
        return [self.changes_at(cell) for cell in found]

    @property
    def factors(self) -> dict[str, Array]:
        """Each cell's parameters over their usual values, as one row, but for those usually 0."""
        usual = self.system.numbers
        return {
            name: each.ravel() / usual[name] for name, each in self.values.items() if usual[name]
        }

    def wall_off(self, cells: Indices) -> None:
        """Make these cells walls. They get the usual parameters, at which rates have a value."""
        self.land.flat[cells] = False
        for varying in (self.values, self._in_series):
            for name, values in varying.items():
                values.flat[cells] = self.system.numbers[name]

    def _wall_off_the_uninhabitable(self) -> None:
        is_zero = {name: factor == 0 for name, factor in self.factors.items()}
        cells = np.flatnonzero(np.any(list(is_zero.values()), axis=0))
        for alike in grouped(cells, [zero[cells] for zero in is_zero.values()]):
            if is_uninhabitable(self.system, self.changes_at(alike[0])):
                zeros = [name for name, zero in is_zero.items() if zero[alike[0]]]
                # Name the simplest cause, where one patch lies on another.
                self.uninhabitable = min(self.uninhabitable or zeros, zeros, key=len)
                self.wall_off(alike)

    def _set(self, patch: Patch) -> None:
        cover = patch.shape.cover(self.grid).round(_COVER_DECIMALS)
        for name, value in patch.values:
            before = self.values.get(name, self.system.numbers[name])
            self.values[name] = (1 - cover) * before + cover * value
            before = self._in_series.get(name, self.system.numbers[name])
            self._in_series[name] = _harmonic_mean(np.asarray(before), value, cover)

    def _multiply(self, patch: Patch) -> None:
        cover = patch.shape.cover(self.grid).round(_COVER_DECIMALS)
        for name, factor in patch.scale:
            if isinstance(patch.shape, Picture):
                mean = harmonic = factor * cover
            else:
                mean = 1 - cover + factor * cover
                harmonic = _harmonic_mean(np.ones(1), factor, cover)
            usual = self.system.numbers[name]
            self.values[name] = self.values.get(name, usual) * mean
            self._in_series[name] = self._in_series.get(name, usual) * harmonic


def _harmonic_mean(outside: Array, inside: float, cover: Array) -> Array:
    """Of a cell's two parts. If either is not above 0, the cell takes its larger part's value."""
    larger_part = np.where(cover > 0.5, inside, outside)
    if inside <= 0:
        return larger_part
    with np.errstate(all="ignore"):
        return np.where(outside > 0, 1 / ((1 - cover) / outside + cover / inside), larger_part)
