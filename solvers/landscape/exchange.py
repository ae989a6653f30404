"""Movement between the map's cells, by diffusion or by jumps: its weights and its compiled sums.

Two cells exchange at one rate both ways, so people are conserved and an even density stays even.
A wall's rate is 0, which cuts it off from all other cells.

A field is the grid's rows end to end, with a margin of two rows of zeros at each end. A cell's
neighbours are then a fixed number of places away, and a loop over all cells tests for no edge.
"""

from typing import NamedTuple

import numpy as np

from solvers.landscape.grid import Grid
from solvers.landscape.stencils import MapStencil
from solvers.numerics.arrays import Array, Table, table
from solvers.numerics.jit import compiled_loop, compiled_subroutine, unsigned

# The two axes of a diffusion's conductances.
_EAST, _NORTH = range(2)
# A flux of fourth order is held between these multiples of the plain one. The upper is what the
# shortest wave gets, so the fastest rate is known. The lower keeps the flux running downhill.
_LEAST_FACTOR = 0.5
_GREATEST_FACTOR = 4 / 3
# The fastest rate of diffusion along one axis, in units of diffusivity/cell².
FASTEST_DIFFUSION = 4 * _GREATEST_FACTOR

# Jumps are summed over whole rows of about this many cells together, since short loops are slow.
_BAND_CELLS = 976
# The loop takes this many taps at a time, so that it loads and stores its sums less often.
_TAPS_AT_A_TIME = 3


class Diffusions(NamedTuple):
    """The conductances through each cell's east and north faces, as (number, axis, cell)."""

    margin: int
    # For each operator, as the rates give them.
    plain: Array
    # For each field that diffuses, as its present shape corrects them to fourth order.
    corrected: Array


class Tap(NamedTuple):
    """A weight on the two cells that lie `offset` away along one axis, one on each side."""

    offset: int
    weight: float


class JumpTerm(NamedTuple):
    """A separable term of a kernel, as a range of `Jumps.taps` northwards and one eastwards."""

    first_north: int
    first_east: int
    end: int


class JumpKernel(NamedTuple):
    """A range of `Jumps.terms`, and how many cells they reach along each axis."""

    first_term: int
    end_term: int
    reach_y: int
    reach_x: int


class Jumps(NamedTuple):
    """Operators w·J∗(w·u) − leaving·u, where w is the square root of each cell's rate."""

    nx: int
    ny: int
    margin: int
    # For each operator: its kernel J, and its fields w and `leaving`.
    kernels: Table[JumpKernel]
    root_rates: Array
    leaving: Array
    terms: Table[JumpTerm]
    taps: Table[Tap]
    # Scratch space: w·u amid its mirror images, and a band's sums along one axis and along both.
    mirrored: Array
    northward_sums: Array
    sums: Array


def margin_of(grid: Grid) -> int:
    """How many zeros a field has at each end. A single row has no neighbours to north or south."""
    return 2 * (grid.nx if grid.ny > 1 else 1)


class Operators:
    """Collects a map's operators, and lays them out for `diffuse` and `jump`."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._margin = margin_of(grid)
        self._conductances: list[Array] = []
        self._root_rates: list[Array] = []
        self._kernels: list[JumpKernel] = []
        self._terms: list[JumpTerm] = []
        self._taps: list[Tap] = []

    def add(self, stencil: MapStencil, rates: Array) -> int:
        """Add a stencil at these rates, as (y, x). Returns its number among those of its kind."""
        if stencil.terms:
            self._root_rates.append(np.sqrt(rates))
            self._kernels.append(self._add_kernel(stencil))
            return len(self._kernels) - 1
        self._conductances.append(self._face_conductances(rates * stencil.diffusivity))
        return len(self._conductances) - 1

    def _face_conductances(self, diffusivities: Array) -> Array:
        """The two half cells beside a face are resistances in series."""
        grid = self._grid
        with np.errstate(divide="ignore", over="ignore"):
            resistance = 0.5 / diffusivities
        faces = np.zeros((2, *grid.shape))
        faces[_EAST, :, :-1] = 1 / (resistance[:, 1:] + resistance[:, :-1]) / grid.dx**2
        faces[_NORTH, :-1] = 1 / (resistance[1:] + resistance[:-1]) / grid.dy**2
        return faces

    def _add_kernel(self, stencil: MapStencil) -> JumpKernel:
        first_term = len(self._terms)
        for term in stencil.terms:
            first_north = self._add_taps(term.north)
            first_east = self._add_taps(term.east)
            self._terms.append(JumpTerm(first_north, first_east, end=len(self._taps)))
        return JumpKernel(
            first_term=first_term,
            end_term=len(self._terms),
            reach_y=max(len(term.north) for term in stencil.terms) - 1,
            reach_x=max(len(term.east) for term in stencil.terms) - 1,
        )

    def _add_taps(self, weights: Array) -> int:
        """Returns the number of the first. The middle weight is halved, as it is taken twice."""
        first = len(self._taps)
        self._taps += [
            Tap(offset, weight if offset else weight / 2)
            for offset, weight in enumerate(weights.tolist())
            if weight
        ]
        return first

    def _with_margins(self, values: list[Array], *shape: int) -> Array:
        """Stack arrays, each of this shape and then the grid's, as fields."""
        cells, margin = self._grid.cells, self._margin
        fields = np.zeros((len(values), *shape, cells + 2 * margin))
        for field, value in zip(fields, values, strict=True):
            field[..., margin:-margin] = value.reshape(*shape, cells)
        return fields

    def diffusions(self, fields: int) -> Diffusions:
        """Lay out the operators that diffuse, for use on so many fields."""
        plain = self._with_margins(self._conductances, 2)
        return Diffusions(self._margin, plain, corrected=np.zeros((fields, *plain.shape[1:])))

    def jumps(self) -> Jumps:
        """Lay out the operators that jump."""
        grid, kernels = self._grid, self._kernels
        height = grid.ny + 2 * max((kernel.reach_y for kernel in kernels), default=0)
        width = grid.nx + 2 * max((kernel.reach_x for kernel in kernels), default=0)
        root_rates = self._with_margins(self._root_rates)
        jumps = Jumps(
            nx=grid.nx,
            ny=grid.ny,
            margin=self._margin,
            kernels=table(JumpKernel, kernels),
            root_rates=root_rates,
            leaving=np.zeros_like(root_rates),
            terms=table(JumpTerm, self._terms),
            taps=table(Tap, self._taps),
            mirrored=np.zeros(height * width if kernels else 0),
            northward_sums=np.zeros(max(_BAND_CELLS, width)),
            sums=np.zeros(max(_BAND_CELLS, width)),
        )
        # The rate of leaving a cell is that of arriving there when every cell holds one.
        for operator, leaving in enumerate(jumps.leaving):
            arriving = np.zeros_like(leaving)
            jump(jumps, operator, np.ones_like(leaving), arriving)
            leaving[:] = arriving
        return jumps


@compiled_subroutine
def correct_conductances(diffusions: Diffusions, operator: int, field: int, u: Array) -> None:
    """Find the factor that makes each flux of u of fourth order, and hold it within its limits.

    So no flux runs uphill, or through a wall. A step's later stages keep the factors of its first,
    as the method is stable only while they all see the same operator.
    """
    here, cells = unsigned(diffusions.margin), unsigned(len(u) - 2 * diffusions.margin)
    for axis in range(2):
        plain, corrected = diffusions.plain[operator, axis], diffusions.corrected[field, axis]
        apart = unsigned(1 if axis == _EAST else diffusions.margin // 2)
        before, after = here - apart, here + apart
        beyond = after + apart
        for i in range(cells):
            flux_behind = plain[before + i] * (u[here + i] - u[before + i])
            flux = plain[here + i] * (u[after + i] - u[here + i])
            flux_ahead = plain[after + i] * (u[beyond + i] - u[after + i])
            # To fourth order the flux is (14·flux − flux_behind − flux_ahead)/12. Where all three
            # are 0 the factor is NaN, which the first comparison replaces.
            factor = 14 / 12 - (flux_behind + flux_ahead) / (12 * flux)
            factor = factor if factor < _GREATEST_FACTOR else _GREATEST_FACTOR
            factor = factor if factor > _LEAST_FACTOR else _LEAST_FACTOR
            corrected[here + i] = plain[here + i] * factor


@compiled_subroutine
def diffuse(diffusions: Diffusions, field: int, u: Array, target: Array) -> None:
    """Add the fluxes of u through each cell's four faces to `target`."""
    east, north = diffusions.corrected[field, _EAST], diffusions.corrected[field, _NORTH]
    here, row = unsigned(diffusions.margin), unsigned(diffusions.margin // 2)
    left, right = here - unsigned(1), here + unsigned(1)
    below, above = here - row, here + row
    for i in range(unsigned(len(u) - 2 * diffusions.margin)):
        own = u[here + i]
        target[here + i] += (
            east[here + i] * (u[right + i] - own)
            + east[left + i] * (u[left + i] - own)
            + north[here + i] * (u[above + i] - own)
            + north[below + i] * (u[below + i] - own)
        )


@compiled_loop
def jump(jumps: Jumps, operator: int, u: Array, target: Array) -> None:
    """Add what arrives in each cell, less what leaves it, to `target`. The edges are mirrors."""
    kernel = jumps.kernels[operator]
    root_rates, leaving = jumps.root_rates[operator], jumps.leaving[operator]
    nx, ny = jumps.nx, jumps.ny
    taps, sums = jumps.taps, jumps.sums
    mirrored, northward_sums = jumps.mirrored, jumps.northward_sums
    _mirror(jumps, kernel, root_rates, u)

    # A band of rows is summed as one long row, mirror images and all.
    stride = nx + 2 * kernel.reach_x
    band = len(sums) // stride
    for first_row in range(0, ny, band):
        rows = min(band, ny - first_row)
        span = (rows - 1) * stride + nx
        first_cell = (first_row + kernel.reach_y) * stride + kernel.reach_x
        for i in range(span):
            sums[i] = 0.0
        for t in range(kernel.first_term, kernel.end_term):
            term = jumps.terms[t]
            north, east = taps[term.first_north : term.first_east], taps[term.first_east : term.end]
            reach = east[-1].offset
            widened = northward_sums[: span + 2 * reach]
            for i in range(len(widened)):
                widened[i] = 0.0
            _add_along_axis(north, mirrored, first_cell - reach, stride, widened)
            _add_along_axis(east, widened, reach, 1, sums[:span])
        for row in range(rows):
            at, in_band = unsigned(jumps.margin + nx * (first_row + row)), unsigned(row * stride)
            for i in range(unsigned(nx)):
                arriving = root_rates[at + i] * sums[in_band + i]
                target[at + i] += arriving - leaving[at + i] * u[at + i]


@compiled_subroutine
def _mirror(jumps: Jumps, kernel: JumpKernel, root_rates: Array, u: Array) -> None:
    """Write w·u into `mirrored`, with as much of its mirror images as the kernel reaches."""
    nx, ny = jumps.nx, jumps.ny
    mirrored, stride = jumps.mirrored, nx + 2 * kernel.reach_x
    for row in range(-kernel.reach_y, ny + kernel.reach_y):
        original = -1 - row if row < 0 else min(row, 2 * ny - 1 - row)
        at = unsigned(jumps.margin + nx * original)
        first = (row + kernel.reach_y) * stride + kernel.reach_x
        for i in range(unsigned(nx)):
            mirrored[unsigned(first) + i] = root_rates[at + i] * u[at + i]
        for j in range(kernel.reach_x):
            mirrored[first - 1 - j] = mirrored[first + j]
            mirrored[first + nx + j] = mirrored[first + nx - 1 - j]


@compiled_subroutine
def _add_along_axis(taps: Table[Tap], values: Array, first: int, apart: int, sums: Array) -> None:
    """Add the taps' sums around values[first + i] to sums[i]. Neighbours are so far `apart`."""
    cells = unsigned(len(sums))
    grouped = len(taps) - len(taps) % _TAPS_AT_A_TIME
    for k in range(0, grouped, _TAPS_AT_A_TIME):
        weight_a, before_a, after_a = _placed(taps[k], first, apart)
        weight_b, before_b, after_b = _placed(taps[k + 1], first, apart)
        weight_c, before_c, after_c = _placed(taps[k + 2], first, apart)
        for i in range(cells):
            sums[i] += (
                weight_a * (values[before_a + i] + values[after_a + i])
                + weight_b * (values[before_b + i] + values[after_b + i])
                + weight_c * (values[before_c + i] + values[after_c + i])
            )
    for k in range(grouped, len(taps)):
        weight, before, after = _placed(taps[k], first, apart)
        for i in range(cells):
            sums[i] += weight * (values[before + i] + values[after + i])


@compiled_subroutine
def _placed(tap: Tap, centre: int, apart: int) -> tuple[float, np.uint64, np.uint64]:
    """The tap's weight, and the two places that it reads."""
    distance = tap.offset * apart
    return tap.weight, unsigned(centre - distance), unsigned(centre + distance)
