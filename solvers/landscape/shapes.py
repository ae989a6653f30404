"""What can be painted, and how it falls on a grid.

Every shape answers three questions. `cover` is the share of each cell that it takes. `blocked` is
the cells that it takes as a wall: those whose centres it holds, and enough more that the thinnest
wall has no hole. `thickness` is about how wide it is at its narrowest.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.landscape.grid import Grid
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.parameter import ScenarioError

Point = tuple[float, float]

# Lines to a row of cells, along which a polygon's cover is measured.
SCAN_LINES = 4
# Of a polygon's edges with those lines. Each takes memory, so more are refused.
MAX_CROSSINGS = 1_000_000
# In cells. It is a little over 1, so that rounding cannot let a wall fall between two centres.
_THINNEST_WALL = 1.000001
_THINNEST_RADIUS = 0.500001
# A polygon's cover is a running sum, whose rounding would leave specks outside it.
_COVER_DECIMALS = 9
_BLACK = 255


@dataclass(frozen=True)
class Rectangle:
    """The land between two values of x and two of y, each pair from low to high."""

    x: Point
    y: Point

    @property
    def thickness(self) -> float:
        return min(self.x[1] - self.x[0], self.y[1] - self.y[0])

    def cover(self, grid: Grid) -> Array:
        return np.outer(_overlap(*self.y, grid.y, grid.dy), _overlap(*self.x, grid.x, grid.dx))

    def blocked(self, grid: Grid) -> Mask:
        def within(ends: Point, centres: Array, step: float) -> Mask:
            length = max(ends[1] - ends[0], _THINNEST_WALL * step)
            return np.abs(centres - sum(ends) / 2) <= length / 2

        return within(self.y, grid.y, grid.dy)[:, None] & within(self.x, grid.x, grid.dx)


@dataclass(frozen=True)
class Stroke:
    """The land within `radius` of a path. With one point it is a disc."""

    points: tuple[Point, ...]
    radius: float

    @property
    def thickness(self) -> float:
        return 2 * self.radius

    def cover(self, grid: Grid) -> Array:
        across = _overlap(-self.radius, self.radius, self._distance(grid), grid.cell)
        if len(self.points) > 1:
            return across
        # A disc within one cell is as short as it is thin.
        return across * min(1.0, np.pi / 2 * self.radius / grid.cell)

    def blocked(self, grid: Grid) -> Mask:
        return self._distance(grid) <= max(self.radius, _THINNEST_RADIUS * grid.cell)

    def _distance(self, grid: Grid) -> Array:
        """Each cell's distance from the path, or ∞ where it is too far to matter."""
        path = np.array(self.points)
        x, y = grid.x, grid.y
        least_squares = np.full(grid.shape, np.inf)
        for k in range(max(len(path) - 1, 1)):
            ends = path[k : k + 2]
            rows, columns = grid.around(ends, self.radius + grid.cell)
            run, rise = ends[-1] - ends[0]
            east = x[columns] - ends[0, 0]
            north = y[rows, None] - ends[0, 1]
            # How far along this segment its nearest point lies, from 0 to 1.
            along = np.clip((east * run + north * rise) / (run**2 + rise**2 or 1), 0, 1)
            squares = (east - along * run) ** 2 + (north - along * rise) ** 2
            nearby = least_squares[rows, columns]
            np.minimum(nearby, squares, out=nearby)
        return np.sqrt(least_squares)


@dataclass(frozen=True)
class Polygon:
    """The land inside a closed path. Where that crosses itself, the even-odd rule decides."""

    points: tuple[Point, ...]

    @property
    def thickness(self) -> float:
        """Twice the area over the perimeter, which for a long band is its width."""
        x, y = np.array(self.points).T
        run = np.roll(x, -1) - x
        rise = np.roll(y, -1) - y
        return float(abs(x @ rise - y @ run) / (np.hypot(run, rise).sum() or 1))

    def cover(self, grid: Grid) -> Array:
        heights = (np.arange(grid.ny * SCAN_LINES) + 0.5) * grid.dy / SCAN_LINES
        chords = _chords(np.array(self.points), heights)
        rows = chords.line // SCAN_LINES
        # The cover rises where a chord starts and falls where it stops, each time over two cells.
        changes = np.zeros((grid.ny, grid.nx + 2))
        for sign, end in ((1, chords.start), (-1, chords.stop)):
            part, whole = np.modf(np.clip(end / grid.dx, 0, grid.nx))
            np.add.at(changes, (rows, whole.astype(int)), sign * (1 - part))
            np.add.at(changes, (rows, whole.astype(int) + 1), sign * part)
        return np.round(changes.cumsum(axis=1)[:, : grid.nx] / SCAN_LINES, _COVER_DECIMALS)

    def blocked(self, grid: Grid) -> Mask:
        points = np.array(self.points)
        along_rows = _blocked_by_chords(points, grid.y, grid.dx, grid.nx)
        along_columns = _blocked_by_chords(points[:, ::-1], grid.x, grid.dy, grid.ny)
        return along_rows | along_columns.T


@dataclass(frozen=True)
class Picture:
    """An image stretched over the whole map: a byte to a pixel, top row first, 255 for black."""

    pixels: bytes
    columns: int
    thickness = np.inf

    def cover(self, grid: Grid) -> Array:
        by_rows = _band_means(self._rows_from_south() / _BLACK, grid.ny)
        cover = _band_means(by_rows.T, grid.nx).T
        # A cell that is paler than any grey is white. A model may divide by it.
        return np.where(cover < 0.5 / _BLACK, 0.0, cover)

    def blocked(self, grid: Grid) -> Mask:
        dark = self._rows_from_south() > _BLACK // 2
        along_rows = _blocked_by_pixels(dark, grid.ny, grid.nx)
        along_columns = _blocked_by_pixels(dark.T, grid.nx, grid.ny)
        return along_rows | along_columns.T

    def _rows_from_south(self) -> Array:
        return np.frombuffer(self.pixels, np.uint8).reshape(-1, self.columns)[::-1].astype(float)


Shape = Rectangle | Stroke | Polygon | Picture


class _Chords(NamedTuple):
    """The stretches of level lines inside a polygon: which line, and from where to where."""

    line: Indices
    start: Array
    stop: Array


def ranges(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """List every whole number in each of the ranges, as which range it is in, and the number."""
    counts = stops - starts
    which = np.arange(len(counts)).repeat(counts)
    return which, np.arange(len(which)) + (stops - counts.cumsum())[which]


def _overlap(low: float, high: float, centres: Array, step: float) -> Array:
    """The share of each cell that lies between `low` and `high`."""
    below_high = np.clip((high - centres) / step + 0.5, 0, 1)
    below_low = np.clip((low - centres) / step + 0.5, 0, 1)
    return below_high - below_low


def _chords(points: Array, heights: Array) -> _Chords:
    x0, y0 = points.T
    x1, y1 = np.roll(points, -1, axis=0).T
    first, last = np.sort(heights.searchsorted([y0, y1]), axis=0)
    if (last - first).sum() > MAX_CROSSINGS:
        raise ScenarioError("patches", "a polygon zigzags too much for a map of this shape.")
    edge, line = ranges(first, last)
    x = x0[edge] + (heights[line] - y0[edge]) / (y1 - y0)[edge] * (x1 - x0)[edge]
    # From west to east, a line's crossings lead in and out by turns.
    order = np.lexsort((x, line))
    return _Chords(line[order][::2], x[order][::2], x[order][1::2])


def _blocked_by_chords(points: Array, heights: Array, step: float, count: int) -> Mask:
    """In each row, the cells whose centres a chord holds, and the cell at each chord's middle."""
    chords = _chords(points, heights)
    middle = np.floor((chords.start + chords.stop) / 2 / step)
    first = np.minimum(np.ceil(chords.start / step - 0.5), middle)
    last = np.maximum(np.floor(chords.stop / step - 0.5), middle)
    changes = np.zeros((len(heights), count + 1), dtype=int)
    np.add.at(changes, (chords.line, np.clip(first, 0, count).astype(int)), 1)
    np.add.at(changes, (chords.line, np.clip(last + 1, 0, count).astype(int)), -1)
    return changes.cumsum(axis=1)[:, :count] > 0


def _blocked_by_pixels(dark: Mask, rows: int, columns: int) -> Mask:
    """In each row, the cells whose centres are dark, and the cell at each dark run's middle."""
    height, width = dark.shape
    lines = dark[((np.arange(rows) + 0.5) * height / rows).astype(int)]
    blocked = lines[:, ((np.arange(columns) + 0.5) * width / columns).astype(int)]
    changes = np.diff(lines.astype(np.int8), axis=1, prepend=0, append=0)
    line, start = np.nonzero(changes > 0)
    _, stop = np.nonzero(changes < 0)
    blocked[line, ((start + stop) / 2 * columns / width).astype(int)] = True
    return blocked


def _band_means(rows: Array, count: int) -> Array:
    """The means of the rows over `count` equal bands, which may cut through rows."""
    sums = np.vstack([np.zeros_like(rows[:1]), rows.cumsum(axis=0)])
    edges = np.linspace(0, len(rows), count + 1)
    whole = np.minimum(edges.astype(int), len(rows) - 1)
    at_edges = sums[whole] + (edges - whole)[:, None] * rows[whole]
    return np.clip(np.diff(at_edges, axis=0) * count / len(rows), 0, 1)
