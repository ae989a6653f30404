"""The one way to compile: numba, with the machine code kept on disk between runs.

numba's own key covers the processor's features and the function's file, but misses an edit to a
callee or to an imported constant. So each function's name also carries a digest of all the source.
Set NUMBA_DISABLE_JIT=1 to run the same loops as plain Python, in a debugger say.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding

_Function = TypeVar("_Function", bound=Callable[..., Any])

# An index that cannot be negative needs no check for wrapping round, so its loop vectorises.
unsigned = np.uint64


def _digest_of_source() -> str:
    package = Path(__file__).parent.parent
    files = sorted(file for pattern in ("*.py", "*.txt") for file in package.rglob(pattern))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


CODE_VERSION = _digest_of_source()


def compiled(function: _Function) -> _Function:
    """It releases the GIL, divides by zero as NumPy does, and keeps its arithmetic in order."""
    function.__qualname__ += f"_{CODE_VERSION}"
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(_Function, numba.njit(**options)(function))


def _stamp() -> Path | None:
    statistics = getattr(compiled(lambda: None), "stats", None)
    folder = statistics and statistics.cache_path
    return Path(folder, "epifront-compiled") if folder else None


def _build() -> str:
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    chosen = [os.environ.get(name) for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES")]
    return repr((CODE_VERSION, numba.__version__, processor, chosen))


def is_compiled() -> bool:
    """Whether an earlier run left machine code for this source and this processor."""
    stamp = _stamp()
    return stamp is not None and stamp.is_file() and stamp.read_text() == _build()


def mark_compiled() -> None:
    if stamp := _stamp():
        with contextlib.suppress(OSError):
            stamp.write_text(_build())
