"""Symmetric stencils on an even grid whose two ends are mirrors.

They are summed directly, never by FFT. The state ahead of a front is unstable, so rounding errors
must stay small next to the local value, not next to the largest.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array
from solvers.numerics.jit import compiled, unsigned

# The loop takes this many taps at a time, so that it loads and stores its sums less often.
AT_A_TIME = 4


class Stencil(NamedTuple):
    """The weight j cells away is taps[j] + tail·ratio^j. The tail has no end, yet is cheap."""

    taps: Array
    tail: float = 0.0
    ratio: float = 0.0

    def times(self, factor: float) -> "Stencil":
        return Stencil(factor * self.taps, factor * self.tail, self.ratio)

    def plus(self, taps: Array) -> "Stencil":
        total = np.zeros(max(len(taps), len(self.taps)))
        total[: len(taps)] = taps
        total[: len(self.taps)] += self.taps
        return self._replace(taps=total)

    def spectrum(self, count: int) -> Array:
        """What it does to the waves of a ring of `count` cells, wider than the taps."""
        found = 2 * np.fft.rfft(self.taps, count).real - self.taps[0]
        if self.tail:
            r, halves = self.ratio, np.sin(np.arange(count // 2 + 1) * np.pi / count)
            found += self.tail * (1 - r * r) / ((1 - r) ** 2 + 4 * r * halves**2)
        return found

    def on_exponential(self, z: float) -> float:
        """What it does to e^{−z·cell}, less what it does to a constant."""
        halves = np.minimum(z * np.arange(len(self.taps)) / 2, 300)
        found, r = 4 * self.taps @ np.sinh(halves) ** 2, self.ratio
        if self.tail:
            bend = 4 * r * np.sinh(z / 2) ** 2
            found += self.tail * (1 + r) / (1 - r) * bend / ((1 - r) ** 2 - bend)
        return float(found)


def packed(stencils: list[Stencil]) -> Array:
    """A row for each: its reach, rounded up to whole turns of the loop, tail, ratio and taps."""
    reaches = [-(-(len(s.taps) - 1) // AT_A_TIME) * AT_A_TIME for s in stencils]
    table = np.zeros((len(stencils), 4 + max(reaches, default=0)))
    for row, stencil, reach in zip(table, stencils, reaches, strict=True):
        row[:3] = reach, stencil.tail, stencil.ratio
        row[3 : 3 + len(stencil.taps)] = stencil.taps
    return table


@compiled
def add_convolution(
    table: Array, which: int, rows: Array, source: int, target: int, n: int, padded: Array
) -> None:
    """Add a packed stencil's sums over the first n cells of one row to another row."""
    reach, tail, ratio = int(table[which, 0]), table[which, 1], table[which, 2]
    centre = table[which, 3]
    for i in range(n):
        padded[unsigned(reach + i)] = rows[source, i]
    for j in range(1, reach + 1):
        padded[reach - j], padded[reach + n - 1 + j] = padded[reach + j], padded[reach + n - 1 - j]
    if reach == 0:
        for i in range(n):
            rows[target, i] += centre * padded[i]
    for j in range(1, reach, AT_A_TIME):
        a, b, c, d = (
            table[which, j + 3],
            table[which, j + 4],
            table[which, j + 5],
            table[which, j + 6],
        )
        # Read through slices, or the compiler cannot tell that the loop is safe to vectorise.
        left, middle, right = padded[reach - j - 3 :], padded[reach:], padded[reach + j :]
        for i in range(n):
            near = (
                centre * middle[i] + a * (left[i + 3] + right[i]) + b * (left[i + 2] + right[i + 1])
            )
            rows[target, i] += near + (
                c * (left[i + 1] + right[i + 2]) + d * (left[i] + right[i + 3])
            )
        centre = 0.0
    if tail == 0:
        return
    # Two running sums, one each way. A first pass finds what each starts with, from the mirrors.
    # The tiny constant keeps them clear of the slow denormal numbers.
    rightward = leftward = 0.0
    for i in range(1, n):
        rightward = ratio * rightward + (rows[source, unsigned(i - 1)] + 1e-290)
        leftward = ratio * leftward + (rows[source, unsigned(n - i)] + 1e-290)
    echo = ratio ** float(n - 1)
    rightward, leftward = leftward + echo * rightward, rightward + echo * leftward
    rightward, leftward = rightward / (1 - echo * echo), leftward / (1 - echo * echo)
    for i in range(n):
        rightward = ratio * rightward + (rows[source, i] + 1e-290)
        rows[target, i] += tail * rightward
        rows[target, unsigned(n - 1 - i)] += tail * ratio * leftward
        leftward = ratio * leftward + (rows[source, unsigned(n - 1 - i)] + 1e-290)
