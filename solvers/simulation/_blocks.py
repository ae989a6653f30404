"""One vector operation, from which stencils, history sums and banded solves are all built.

A compiler will not keep sixteen running sums in registers by itself, and that is worth a factor
of three to five here, so the loop is written in LLVM's own vector form, which any CPU can run.
"""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from solvers.numerics.arrays import Array

BLOCK = 16
# Smaller values are flushed to 0, so that products stay clear of the slow denormal numbers.
TINY = 1e-270

_VECTOR = ir.VectorType(ir.DoubleType(), BLOCK)
_LANES = ir.VectorType(ir.IntType(32), BLOCK)
_FUSED = ("contract",)


def aligned(*shape: int) -> Array:
    """Zeros that start on a cache line, so that no whole vector straddles two."""
    size = math.prod(shape)
    spacious = np.zeros(size + 7)
    first = -ctypes.addressof(ctypes.c_char.from_buffer(spacious.data)) % 64 // 8
    return spacious[first : first + size].reshape(shape)


@intrinsic
def _combine(
    _typing: Any, weights: Any, at: Any, source: Any, base: Any, offsets: Any, out: Any, to: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        weights, source, offsets, out = (
            context.make_array(signature.args[k])(context, builder, arguments[k])
            for k in (0, 2, 4, 5)
        )
        first_weight = builder.gep(weights.data, [arguments[1]])
        origin = builder.gep(source.data, [arguments[3]])
        zero, index = ir.Constant(_VECTOR, None), offsets.nitems.type
        # Even and odd terms have their own sums, to hide the latency of an addition.
        sums = [cgutils.alloca_once_value(builder, zero) for _ in range(2)]
        with cgutils.for_range(builder, builder.lshr(offsets.nitems, index(1))) as loop:
            for parity, total in enumerate(sums):
                k = builder.add(builder.shl(loop.index, index(1)), index(parity))
                weight = builder.load(builder.gep(first_weight, [k]))
                weight = builder.insert_element(zero, weight, ir.IntType(32)(0))
                weight = builder.shuffle_vector(weight, zero, ir.Constant(_LANES, None))
                start = builder.gep(origin, [builder.load(builder.gep(offsets.data, [k]))])
                values = builder.load(builder.bitcast(start, _VECTOR.as_pointer()), align=8)
                term = builder.fmul(weight, values, flags=_FUSED)
                builder.store(builder.fadd(builder.load(total), term, flags=_FUSED), total)
        result = builder.fadd(*map(builder.load, sums))
        tiny = builder.and_(
            builder.fcmp_ordered("<", result, ir.Constant(_VECTOR, [TINY] * BLOCK)),
            builder.fcmp_ordered(">", result, ir.Constant(_VECTOR, [-TINY] * BLOCK)),
        )
        target = builder.bitcast(builder.gep(out.data, [arguments[6]]), _VECTOR.as_pointer())
        builder.store(builder.select(tiny, zero, result), target, align=8)

    return types.void(weights, types.intp, source, types.intp, offsets, out, types.intp), generate


# combine(weights, at, source, base, offsets, out, to) sets, for i < BLOCK and flat arrays,
#     out[to + i] = Σ_k weights[at + k] · source[base + offsets[k] + i].
# The number of offsets must be even.
combine: Callable[..., None] = _combine
