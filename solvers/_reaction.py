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
from numba.np.unsafe.ndarray import to_fixed_tuple

from solvers._jit import FAST_MATH, cached, digest
from solvers._system import System
from solvers._types import Array
from solvers.kernels import incidence
from solvers.models import Model

_DOUBLES = types.CPointer(types.float64)
_SIGNATURE = types.void(_DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES, types.intp, types.intp)
_COEFFICIENTS = len(incidence.Coefficients._fields)

_compiled: dict[str, tuple[Any, Any]] = {}
_compiling = threading.Lock()


class Reaction(NamedTuple):
    source: int
    rates: int
    numbers: Array


def compiled_reaction(system: System) -> Reaction:
    with _compiling:
        if system.model.name not in _compiled:
            _compiled[system.model.name] = _compile(system.model)
    source, rates = _compiled[system.model.name]
    return Reaction(source.address, rates.address, np.array(system.f + system.p, dtype=float))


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


# call(address, numbers, u, m, out, n, stride) runs over n cells whose compartments lie `stride`
# apart. The source writes q to `out` and ignores m; the rates write F, laid out like u.
call: Callable[..., None] = _call


def _compile(model: Model) -> tuple[Any, Any]:
    source, reaction, count = model.source, model.reaction, len(model.own)
    register_jitable(source)
    register_jitable(reaction)

    def source_loop(numbers: Any, u: Any, _m: Any, out: Any, n: int, stride: int) -> None:
        given = numba.carray(numbers, _COEFFICIENTS + count)
        f, p = to_fixed_tuple(given, _COEFFICIENTS), to_fixed_tuple(given[_COEFFICIENTS:], count)
        for i in range(n):
            out[i] = source(u[i], u[stride + i], u[2 * stride + i], p, f)

    def rates_loop(numbers: Any, u: Any, m: Any, out: Any, n: int, stride: int) -> None:
        given = numba.carray(numbers, _COEFFICIENTS + count)
        f, p = to_fixed_tuple(given, _COEFFICIENTS), to_fixed_tuple(given[_COEFFICIENTS:], count)
        for i in range(n):
            rates = reaction(u[i], u[stride + i], u[2 * stride + i], m[i], p, f)
            out[i], out[stride + i], out[2 * stride + i] = rates

    # The name keys numba's cache, so it must change whenever a file that the loops inline does.
    version = digest(*(Path(inspect.getfile(part)) for part in (source, reaction, incidence)))
    for loop in (source_loop, rates_loop):
        loop.__qualname__ = f"{loop.__name__}_{model.name.replace('-', '_')}_{version}"
    cfunc = partial(numba.cfunc, _SIGNATURE)
    return (
        cached(cfunc, source_loop, fastmath=FAST_MATH),
        cached(cfunc, rates_loop, fastmath=FAST_MATH),
    )
