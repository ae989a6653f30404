"""Compile hot loops with numba, and keep the machine code between runs.

Model reactions are reached through function pointers, so the loops compile once for all models.
"""

import contextlib
import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Fused multiply-adds and reordered sums let loops vectorise; NaN and infinity keep their meaning.
# Without `arcp`, reordering turns a product with 1/x back into a division.
FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}


def digest(*files: Path) -> str:
    """A short fingerprint of some source files."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


CODE_VERSION = digest(*sorted(Path(__file__).parent.rglob("*.py")))


@cache
def _sources(module: str) -> frozenset[Path]:
    """A module's file, and the files of the compiled code and the tuples that it imports."""
    found = {Path(inspect.getfile(sys.modules[module]))}
    for value in vars(sys.modules[module]).values():
        compiled = hasattr(value, "py_func") or hasattr(value, "_defn") or hasattr(value, "_fields")
        origin = getattr(value, "__module__", "") if compiled else ""
        if origin.startswith("solvers.") and origin != module:
            found |= _sources(origin)
    return frozenset(found)


@cache
def _version(module: str) -> str:
    return digest(Path(__file__), *sorted(_sources(module)))


def cached(decorator: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    """Apply a numba decorator with its disk cache, or without where no folder is writable."""
    # The cache misses an edit to a callee in another file, but it is keyed by this name.
    function.__qualname__ += f"_{_version(function.__module__)}"
    try:
        return decorator(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:
        return decorator(error_model="numpy", **options)(function)


def _kernel(**options: Any) -> Callable[[_Function], _Function]:
    def decorate(function: _Function) -> _Function:
        compiled = cached(numba.njit, function, nogil=True, no_cfunc_wrapper=True, **options)
        return cast(_Function, compiled)

    return decorate


def _helper(**options: Any) -> Callable[[_Function], _Function]:
    def decorate(function: _Function) -> _Function:
        # As on a kernel, this marks it for `_sources`.
        vars(function)["py_func"] = function
        register_jitable(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        return function

    return decorate


# A kernel releases the GIL. Its arithmetic stays in order unless it is a vector kernel.
kernel = _kernel(fastmath=False, _nrt=True)
vector_kernel = _kernel(fastmath=FAST_MATH, _nrt=True)
# This one allocates nothing, so its array views need no reference counts.
inner_kernel = _kernel(fastmath=FAST_MATH, _nrt=False)

# A helper is compiled only as a part of the kernels that call it, which saves compile time.
helper = _helper(fastmath=False, _nrt=False)
vector_helper = _helper(fastmath=FAST_MATH, _nrt=False)
allocating_helper = _helper(fastmath=False, _nrt=True)
# This one is copied into its caller, so that large tuples are not passed at every step.
inlined_helper = _helper(fastmath=FAST_MATH, _nrt=False, forceinline=True)


def _stamp() -> Path | None:
    folder = cached(numba.njit, lambda: None).stats.cache_path
    return Path(folder, "epifront-compiled") if folder else None


def _build() -> str:
    return f"{CODE_VERSION} {numba.__version__} {get_host_cpu_name()}"


def is_compiled() -> bool:
    """Whether an earlier run left machine code for this version of the solvers."""
    stamp = _stamp()
    return stamp is not None and stamp.is_file() and stamp.read_text() == _build()


def mark_compiled() -> None:
    if stamp := _stamp():
        with contextlib.suppress(OSError):
            stamp.write_text(_build())
