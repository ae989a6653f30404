"""Symmetric stencils on an even grid whose two ends are mirrors.

They are summed directly, never by FFT. The state ahead of a front is unstable, so rounding errors
must stay small next to the local value, not next to the largest.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.jit import compiled_loop, compiled_subroutine, unsigned

# The loop takes this many taps at a time, so that it loads and stores its sums less often.
AT_A_TIME = 4
# Added to a tail's running sums, which would otherwise decay into the slow denormal numbers.
_FLOOR = 1e-290
# The square of sinh overflows a little beyond this.
_LARGEST_EXPONENT = 300


class Stencil(NamedTuple):
    """The weight j cells away is taps[j] + tail·ratio^j. The tail has no end, yet is cheap."""

    taps: Array
    tail: float = 0.0
    ratio: float = 0.0

    def times(self, factor: float) -> "Stencil":
        """Multiply every weight by the factor."""
        return Stencil(factor * self.taps, factor * self.tail, self.ratio)

    def plus(self, taps: Array) -> "Stencil":
        """Add a stencil that has these taps and no tail."""
        total = np.zeros(max(len(taps), len(self.taps)))
        total[: len(taps)] = taps
        total[: len(self.taps)] += self.taps
        return self._replace(taps=total)

    def spectrum(self, count: int) -> Array:
        """What it multiplies each wave by, on a periodic grid of more cells than it has taps."""
        factors = 2 * np.fft.rfft(self.taps, count).real - self.taps[0]
        if self.tail:
            r, half_sines = self.ratio, np.sin(np.arange(count // 2 + 1) * np.pi / count)
            factors += self.tail * (1 - r * r) / ((1 - r) ** 2 + 4 * r * half_sines**2)
        return factors

    def on_exponential(self, z: float) -> float:
        """What it multiplies e^{−z·cell} by, less what it multiplies a constant by."""
        # 2·cosh(a) − 2 is written as 4·sinh²(a/2), which keeps its digits when a is small.
        halves = np.minimum(z * np.arange(len(self.taps)) / 2, _LARGEST_EXPONENT)
        factor = 4 * self.taps @ np.sinh(halves) ** 2
        if self.tail:
            r = self.ratio
            bend = 4 * r * np.sinh(z / 2) ** 2
            factor += self.tail * (1 + r) / (1 - r) * bend / ((1 - r) ** 2 - bend)
        return float(factor)


class PackedStencils(NamedTuple):
    """Several stencils for compiled code. `taps` has a row for each, filled up with zeros."""

    taps: Array
    # The farthest tap of each, rounded up to a multiple of AT_A_TIME.
    reaches: Indices
    tails: Array
    ratios: Array


def rounded_reach(reach: int) -> int:
    """How far the loop goes for a stencil of this reach. The taps up to there cost no more."""
    return math.ceil(reach / AT_A_TIME) * AT_A_TIME


def packed(stencils: list[Stencil]) -> PackedStencils:
    """Put stencils into the form that `add_convolution` reads."""
    reaches = [rounded_reach(len(stencil.taps) - 1) for stencil in stencils]
    taps = np.zeros((len(stencils), 1 + max(reaches, default=0)))
    for row, stencil in zip(taps, stencils, strict=True):
        row[: len(stencil.taps)] = stencil.taps
    return PackedStencils(
        taps=taps,
        reaches=np.array(reaches, dtype=np.int64),
        tails=np.array([stencil.tail for stencil in stencils], dtype=float),
        ratios=np.array([stencil.ratio for stencil in stencils], dtype=float),
    )


@compiled_loop
def add_convolution(
    stencils: PackedStencils, which: int, source: Array, target: Array, padded: Array
) -> None:
    """Add one stencil's sums over `source` to the first cells of `target`.

    `padded` is scratch space for the source and the stencil's reach on both sides of it.
    """
    taps = stencils.taps[which]
    reach = stencils.reaches[which]
    cells = len(source)
    for i in range(cells):
        padded[unsigned(reach + i)] = source[i]
    last = reach + cells - 1
    for j in range(1, reach + 1):
        padded[reach - j] = padded[reach + j]
        padded[last + j] = padded[last - j]

    centre = taps[0]
    if reach == 0:
        for i in range(cells):
            target[i] += centre * source[i]
    for j in range(1, reach, AT_A_TIME):
        tap_0, tap_1 = taps[j], taps[j + 1]
        tap_2, tap_3 = taps[j + 2], taps[j + 3]
        # Read through slices, or the compiler cannot tell that the loop is safe to vectorise.
        left = padded[reach - j - 3 :]
        middle = padded[reach:]
        right = padded[reach + j :]
        for i in range(cells):
            nearer = (
                centre * middle[i]
                + tap_0 * (left[i + 3] + right[i])
                + tap_1 * (left[i + 2] + right[i + 1])
            )
            farther = tap_2 * (left[i + 1] + right[i + 2]) + tap_3 * (left[i] + right[i + 3])
            target[i] += nearer + farther
        centre = 0.0  # it is added only with the first four
    if stencils.tails[which] != 0:
        _add_tail(stencils.tails[which], stencils.ratios[which], source, target)


@compiled_subroutine
def _add_tail(tail: float, ratio: float, source: Array, target: Array) -> None:
    """Add Σ tail·ratio^|j|·source(i + j) over all j, by one running sum each way."""
    last = len(source) - 1
    # What one crossing of the grid brings to each end.
    at_right = at_left = 0.0
    for i in range(last):
        at_right = ratio * at_right + (source[i] + _FLOOR)
        at_left = ratio * at_left + (source[unsigned(last - i)] + _FLOOR)
    # The mirrors send it back and forth for ever, and each crossing multiplies it by `echo`.
    echo = ratio ** float(last)
    rightward = (at_left + echo * at_right) / (1 - echo * echo)
    leftward = (at_right + echo * at_left) / (1 - echo * echo)
    for i in range(last + 1):
        # The cell itself counts only in the rightward sum.
        rightward = ratio * rightward + (source[i] + _FLOOR)
        target[i] += tail * rightward
        target[unsigned(last - i)] += tail * ratio * leftward
        leftward = ratio * leftward + (source[unsigned(last - i)] + _FLOOR)
