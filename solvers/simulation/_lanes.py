"""The three compartments' narrow banded solves as one, with a vector lane for each.

A solve is a chain in which every cell waits for the one before, so three take no longer than one.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from solvers.numerics.arrays import Array
from solvers.simulation._blocks import TINY

LANES = REACH = 4
# A cell's coefficients: L to the left, then L below, each from the farthest in, then 1/D.
PER_CELL = 2 * REACH + 1

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ZERO = ir.Constant(_VECTOR, None)
_FUSED = ("contract",)


class Together(NamedTuple):
    """`table` is (cell, coefficient, lane); its last four cells serve all later ones.

    `offsets` has, by lane, a trace added to the input to keep it clear of the slow denormal
    numbers, and the level that is added to the result.
    """

    table: Array
    offsets: Array


APART = Together(np.empty((0, PER_CELL, LANES)), np.empty((0, LANES)))


class _Vectors:
    """Writes LLVM's vector instructions, which any CPU can run."""

    def __init__(self, builder: Any) -> None:
        self._builder = builder

    def _address(self, origin: Any, vectors: int) -> Any:
        pointer = self._builder.bitcast(origin, _VECTOR.as_pointer())
        return self._builder.gep(pointer, [ir.IntType(32)(vectors)])

    def load(self, origin: Any, vectors: int = 0) -> Any:
        return self._builder.load(self._address(origin, vectors), align=8)

    def store(self, value: Any, origin: Any, vectors: int = 0) -> None:
        self._builder.store(value, self._address(origin, vectors), align=8)

    def transposed(self, rows: list[Any]) -> list[Any]:
        def mixed(a: Any, b: Any, *picks: int) -> Any:
            mask = ir.Constant(ir.VectorType(ir.IntType(32), LANES), list(picks))
            return self._builder.shuffle_vector(a, b, mask)

        even = [mixed(rows[k], rows[k + 1], 0, 4, 2, 6) for k in (0, 2)]
        odd = [mixed(rows[k], rows[k + 1], 1, 5, 3, 7) for k in (0, 2)]
        return [mixed(a, b, k, k + 1, k + 4, k + 5) for k in (0, 2) for a, b in (even, odd)]

    def filtered(self, value: Any, recent: list[Any], coefficients: Any, first: int) -> Any:
        """The value less the `recent` results times their coefficients. It then joins them."""
        builder, results = self._builder, [self._builder.load(slot) for slot in recent]
        for k, result in enumerate(results):
            term = builder.fmul(self.load(coefficients, first + k), result, flags=_FUSED)
            value = builder.fsub(value, term, flags=_FUSED)
        for result, slot in zip([*results[1:], value], recent, strict=True):
            builder.store(result, slot)
        return value


@intrinsic
def _solve_together(
    _typing: Any, table: Any, offsets: Any, first: Any, second: Any, work: Any, out: Any,
    stride: Any, n: Any,
) -> Any:  # fmt: skip
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        table, offsets, first, second, work, out = (
            context.make_array(signature.args[k])(context, builder, arguments[k]) for k in range(6)
        )
        stride, n = arguments[6:]
        vectors, index = _Vectors(builder), n.type
        trace, level = vectors.load(offsets.data), vectors.load(offsets.data, 1)
        last = builder.sub(table.nitems, index(LANES * PER_CELL * LANES))
        groups = builder.udiv(n, index(LANES))

        def rows(array: Any, cell: Any) -> list[Any]:
            starts = (builder.add(cell, builder.mul(stride, index(k))) for k in range(3))
            return [builder.gep(array.data, [start]) for start in starts]

        def places(cell: Any) -> tuple[Any, Any]:
            own = builder.mul(cell, index(PER_CELL * LANES))
            own = builder.select(builder.icmp_signed("<", own, last), own, last)
            held = builder.mul(cell, index(LANES))
            return builder.gep(table.data, [own]), builder.gep(work.data, [held])

        recent = [cgutils.alloca_once_value(builder, _ZERO) for _ in range(REACH)]
        with cgutils.for_range(builder, groups) as loop:
            cell = builder.mul(loop.index, index(LANES))
            coefficients, held = places(cell)
            pairs = zip(rows(first, cell), rows(second, cell), strict=True)
            sums = [builder.fadd(vectors.load(a), vectors.load(b)) for a, b in pairs]
            for j, value in enumerate(vectors.transposed([*sums, _ZERO])):
                value = builder.fadd(value, trace)
                vectors.store(vectors.filtered(value, recent, coefficients, j * PER_CELL), held, j)

        recent = [cgutils.alloca_once_value(builder, _ZERO) for _ in range(REACH)]
        with cgutils.for_range(builder, groups) as loop:
            cell = builder.sub(n, builder.mul(builder.add(loop.index, index(1)), index(LANES)))
            coefficients, held = places(cell)
            results: list[Any] = []
            for j in reversed(range(LANES)):
                inverse = vectors.load(coefficients, j * PER_CELL + 2 * REACH)
                value = builder.fmul(vectors.load(held, j), inverse)
                value = vectors.filtered(value, recent, coefficients, j * PER_CELL + REACH)
                results.insert(0, builder.fadd(value, level))
            for value, row in zip(vectors.transposed(results), rows(out, cell), strict=False):
                tiny = builder.fcmp_ordered("<", value, ir.Constant(_VECTOR, [TINY] * LANES))
                vectors.store(builder.select(tiny, _ZERO, value), row)

    return types.void(table, offsets, first, second, work, out, types.intp, types.intp), generate


# solve_together(table, offsets, first, second, work, out, stride, n) solves for first + second and
# writes to out, with what is tiny or negative as 0. Each has three rows of n cells, `stride` apart.
# `work` holds 4n numbers, and n is a multiple of 4.
solve_together: Callable[..., None] = _solve_together
