"""Each model's reaction as machine code behind a function pointer.

The solvers' loops take the pointers as plain integers, so they compile once for all models.
"""

import inspect
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable

from solvers._jit import FAST_MATH, cached, digest, helper
from solvers._system import System
from solvers.kernels import incidence
from solvers.models import Model
from solvers.numerics.arrays import Array

_DOUBLES = types.CPointer(types.float64)
_SIGNATURE = types.void(_DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES, types.intp, types.intp)
_COEFFICIENTS = len(incidence.Coefficients._fields)

_compiled: dict[str, list[Any]] = {}
_compiling = threading.Lock()


class Reaction(NamedTuple):
    """`call(address, numbers, u, m, out, n, stride)` runs over n cells, in rows `stride` apart.

    `source` writes q to `out` and ignores m; `rates` writes F, laid out like u. The two `change`
    functions take m as a fourth row of u, and in its place a tiny nudge to u. They write the
    change that it makes, by a complex step.
    """

    source: int
    rates: int
    source_change: int
    rates_change: int
    numbers: Array


def compiled_reaction(system: System) -> Reaction:
    with _compiling:
        if system.model.name not in _compiled:
            _compiled[system.model.name] = _compile(system.model)
    source, rates, source_change, rates_change = _compiled[system.model.name]
    return Reaction(
        source.address, rates.address, source_change.address, rates_change.address,
        np.array(system.f + system.p, dtype=float),
    )  # fmt: skip


@intrinsic
def _call(_context: Any, address: Any, a: Any, b: Any, c: Any, d: Any, n: Any, stride: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = [
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[1:5], arguments[1:5], strict=True)
        ]
        passed = [*pointers, *arguments[5:]]
        function = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), passed)

    return types.void(types.intp, a, b, c, d, types.intp, types.intp), generate


call: Callable[..., None] = _call


@intrinsic(prefer_literal=True)
def _read(_typing: Any, pointer: Any, count: Any) -> Any:
    """The first `count` numbers, as a tuple."""
    kind = types.UniTuple(types.float64, count.literal_value)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load(
            builder.bitcast(arguments[0], context.get_value_type(kind).as_pointer())
        )

    return kind(pointer, count), generate


@helper
def _nudged(u: Any, nudge: Any, i: int, stride: int) -> tuple[complex, complex, complex, complex]:
    j, k, last = i + stride, i + 2 * stride, i + 3 * stride
    return (
        complex(u[i], nudge[i]), complex(u[j], nudge[j]),
        complex(u[k], nudge[k]), complex(u[last], nudge[last]),
    )  # fmt: skip


def _compile(model: Model) -> list[Any]:
    source, reaction, total = model.source, model.reaction, _COEFFICIENTS + len(model.own)
    register_jitable(source)
    register_jitable(reaction)

    def source_loop(numbers: Any, u: Any, _m: Any, out: Any, n: int, stride: int) -> None:
        given = _read(numbers, total)
        f, p = given[:_COEFFICIENTS], given[_COEFFICIENTS:]
        for i in range(n):
            out[i] = source(u[i], u[stride + i], u[2 * stride + i], p, f)

    def rates_loop(numbers: Any, u: Any, m: Any, out: Any, n: int, stride: int) -> None:
        given = _read(numbers, total)
        f, p = given[:_COEFFICIENTS], given[_COEFFICIENTS:]
        for i in range(n):
            rates = reaction(u[i], u[stride + i], u[2 * stride + i], m[i], p, f)
            out[i], out[stride + i], out[2 * stride + i] = rates

    def source_change(numbers: Any, u: Any, nudge: Any, out: Any, n: int, stride: int) -> None:
        given = _read(numbers, total)
        f, p = given[:_COEFFICIENTS], given[_COEFFICIENTS:]
        for i in range(n):
            a, b, c, _ = _nudged(u, nudge, i, stride)
            out[i] = source(a, b, c, p, f).imag

    def rates_change(numbers: Any, u: Any, nudge: Any, out: Any, n: int, stride: int) -> None:
        given = _read(numbers, total)
        f, p = given[:_COEFFICIENTS], given[_COEFFICIENTS:]
        for i in range(n):
            a, b, c, m = _nudged(u, nudge, i, stride)
            a, b, c = reaction(a, b, c, m, p, f)
            out[i], out[stride + i], out[2 * stride + i] = a.imag, b.imag, c.imag

    # The name keys numba's cache, so it must change whenever a file that the loops inline does.
    version = digest(*(Path(inspect.getfile(part)) for part in (source, reaction, incidence)))
    loops = (source_loop, rates_loop, source_change, rates_change)
    for loop in loops:
        loop.__qualname__ = f"{loop.__name__}_{model.name.replace('-', '_')}_{version}"
    return [cached(partial(numba.cfunc, _SIGNATURE), loop, fastmath=FAST_MATH) for loop in loops]
