"""Compile hot loops with numba, and keep the machine code between runs.

numba's cache misses an edit to a callee in another file, so a compiled function calls only
functions of its own file. Model reactions are reached through function pointers instead.
"""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Fused multiply-adds and reordered sums let loops vectorise; NaN and infinity keep their meaning.
FAST_MATH = {"contract", "reassoc", "nsz"}


def digest(*files: Path) -> str:
    """A short fingerprint of some source files."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


CODE_VERSION = digest(*sorted(Path(__file__).parent.rglob("*.py")))


def cached(decorator: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    """Apply a numba decorator with its disk cache, or without where no folder is writable."""
    try:
        return decorator(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:
        return decorator(error_model="numpy", **options)(function)


def kernel(function: _Function) -> _Function:
    """Compile a function that releases the GIL and keeps its arithmetic in order."""
    return cast(_Function, cached(numba.njit, function, nogil=True))


def vector_kernel(function: _Function) -> _Function:
    """Compile a function whose sums may be reordered for speed."""
    return cast(_Function, cached(numba.njit, function, nogil=True, fastmath=FAST_MATH))


def inner_kernel(function: _Function) -> _Function:
    """A vector kernel that allocates nothing, so its array views need no reference counts."""
    return cast(_Function, cached(numba.njit, function, nogil=True, fastmath=FAST_MATH, _nrt=False))


def _stamp() -> Path | None:
    folder = cached(numba.njit, _stamp).stats.cache_path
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
