"""What can be painted, and how it falls on a grid.

`cover` is the share of each cell that a shape takes. `blocked` is the cells that it takes as a
wall: those whose centres it holds, and enough more that the thinnest wall has no hole.
"""

from dataclasses import dataclass

import numpy as np

from solvers.landscape.grid import Grid
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.parameter import ScenarioError

Point = tuple[float, float]

# Lines to a row of cells, along which a polygon's cover is measured.
SCAN_LINES = 4
MAX_CROSSINGS = 1_000_000


@dataclass(frozen=True)
class Rectangle:
    x: Point
    y: Point

    @property
    def thickness(self) -> float:
        return min(self.x[1] - self.x[0], self.y[1] - self.y[0])

    def cover(self, grid: Grid) -> Array:
        return np.outer(overlap(*self.y, grid.y, grid.dy), overlap(*self.x, grid.x, grid.dx))

    def blocked(self, grid: Grid) -> Mask:
        def within(ends: Point, centres: Array, step: float) -> Mask:
            return np.abs(centres - sum(ends) / 2) <= max(ends[1] - ends[0], 1.000001 * step) / 2

        return within(self.y, grid.y, grid.dy)[:, None] & within(self.x, grid.x, grid.dx)


@dataclass(frozen=True)
class Stroke:
    """All within `radius` of a path. With one point it is a disc."""

    points: tuple[Point, ...]
    radius: float

    @property
    def thickness(self) -> float:
        return 2 * self.radius

    def cover(self, grid: Grid) -> Array:
        across = overlap(-self.radius, self.radius, self._distance(grid), grid.cell)
        # A disc within one cell is as short as it is thin.
        return across * min(1.0, np.pi / 2 * self.radius / grid.cell) ** (len(self.points) == 1)

    def blocked(self, grid: Grid) -> Mask:
        return self._distance(grid) <= max(self.radius, 0.500001 * grid.cell)

    def _distance(self, grid: Grid) -> Array:
        """From the path, where that is near."""
        found, path, x, y = np.full(grid.shape, np.inf), np.array(self.points), grid.x, grid.y
        for k in range(max(len(path) - 1, 1)):
            ends = path[k : k + 2]
            rows, columns = grid.around(ends, self.radius + grid.cell)
            (run, rise), east, north = ends[-1] - ends[0], x[columns], y[rows, None]
            east, north = east - ends[0, 0], north - ends[0, 1]
            along = np.clip((east * run + north * rise) / (run**2 + rise**2 or 1), 0, 1)
            squares = (east - along * run) ** 2 + (north - along * rise) ** 2
            np.minimum(found[rows, columns], squares, out=found[rows, columns])
        return np.sqrt(found)


@dataclass(frozen=True)
class Polygon:
    """Where it crosses itself, the even-odd rule says what is inside."""

    points: tuple[Point, ...]

    @property
    def thickness(self) -> float:
        x, y = np.array(self.points).T
        run, rise = np.roll(x, -1) - x, np.roll(y, -1) - y
        return float(abs(x @ rise - y @ run) / (np.hypot(run, rise).sum() or 1))

    def cover(self, grid: Grid) -> Array:
        lines = (np.arange(grid.ny * SCAN_LINES) + 0.5) * grid.dy / SCAN_LINES
        line, *ends = _chords(np.array(self.points), lines)
        changes = np.zeros((grid.ny, grid.nx + 2))
        for sign, end in zip((1, -1), ends, strict=True):
            part, whole = np.modf(np.clip(end / grid.dx, 0, grid.nx))
            np.add.at(changes, (line // SCAN_LINES, whole.astype(int)), sign * (1 - part))
            np.add.at(changes, (line // SCAN_LINES, whole.astype(int) + 1), sign * part)
        return np.round(changes.cumsum(axis=1)[:, : grid.nx] / SCAN_LINES, 9)

    def blocked(self, grid: Grid) -> Mask:
        def by_rows(points: Array, lines: Array, step: float, count: int) -> Mask:
            line, start, stop = _chords(points, lines)
            middle = np.floor((start + stop) / 2 / step)
            first = np.minimum(np.ceil(start / step - 0.5), middle)
            last = np.maximum(np.floor(stop / step - 0.5), middle)
            changes = np.zeros((len(lines), count + 1), dtype=int)
            np.add.at(changes, (line, np.clip(first, 0, count).astype(int)), 1)
            np.add.at(changes, (line, np.clip(last + 1, 0, count).astype(int)), -1)
            return changes.cumsum(axis=1)[:, :count] > 0

        points = np.array(self.points)
        rows = by_rows(points, grid.y, grid.dx, grid.nx)
        return rows | by_rows(points[:, ::-1], grid.x, grid.dy, grid.ny).T


@dataclass(frozen=True)
class Picture:
    """Stretched over the whole map: one byte to a pixel, top row first, with 255 for full cover."""

    pixels: bytes
    columns: int
    thickness = np.inf

    def cover(self, grid: Grid) -> Array:
        values = np.frombuffer(self.pixels, np.uint8).reshape(-1, self.columns)[::-1] / 255
        return _rebinned(_rebinned(values, grid.ny).T, grid.nx).T

    def blocked(self, grid: Grid) -> Mask:
        """A cell that is half dark, or through whose middle a dark line runs unbroken."""
        dark = np.frombuffer(self.pixels, np.uint8).reshape(-1, self.columns)[::-1] > 127
        found = np.zeros(grid.shape, dtype=bool)
        for pixels, cells in ((dark, found), (dark.T, found.T)):
            lines = pixels[((np.arange(len(cells)) + 0.5) * len(pixels) / len(cells)).astype(int)]
            count = cells.shape[1]
            cells |= lines[:, ((np.arange(count) + 0.5) * lines.shape[1] / count).astype(int)]
            changes = np.diff(lines.astype(np.int8), axis=1, prepend=0, append=0)
            (line, start), (_, stop) = np.nonzero(changes > 0), np.nonzero(changes < 0)
            cells[line, ((start + stop) / 2 * count / lines.shape[1]).astype(int)] = True
        return found


Shape = Rectangle | Stroke | Polygon | Picture


def overlap(low: float, high: float, centres: Array, step: float) -> Array:
    """The share of each cell that lies between `low` and `high`."""
    return np.clip((high - centres) / step + 0.5, 0, 1) - np.clip(
        (low - centres) / step + 0.5, 0, 1
    )


def ranges(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """Every whole number in each of the ranges: which range it is in, and the number."""
    counts = stops - starts
    which = np.arange(len(counts)).repeat(counts)
    return which, np.arange(len(which)) + (stops - counts.cumsum())[which]


def _chords(points: Array, lines: Array) -> tuple[Indices, Array, Array]:
    """The stretches of level lines inside a polygon: each one's line, start and stop."""
    (x0, y0), (x1, y1) = points.T, np.roll(points, -1, axis=0).T
    first, last = np.sort(lines.searchsorted([y0, y1]), axis=0)
    if (last - first).sum() > MAX_CROSSINGS:
        raise ScenarioError("patches", "a polygon zigzags too much for a map of this shape.")
    edge, line = ranges(first, last)
    line, edge = line[order := line.argsort()], edge[order]
    x = x0[edge] + (lines[line] - y0[edge]) / (y1 - y0)[edge] * (x1 - x0)[edge]
    x = x[np.lexsort((x, line))]
    return line[::2], x[::2], x[1::2]


def _rebinned(rows: Array, count: int) -> Array:
    """The means over `count` equal bands."""
    sums = np.vstack([np.zeros_like(rows[:1]), rows.cumsum(axis=0)])
    edges = np.linspace(0, len(rows), count + 1)
    whole = np.minimum(edges.astype(int), len(rows) - 1)
    at_edges = sums[whole] + (edges - whole)[:, None] * rows[whole]
    return np.clip(np.diff(at_edges, axis=0) * count / len(rows), 0, 1)
