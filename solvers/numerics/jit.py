"""The one way to compile: numba, with the machine code kept on disk between runs.

numba's own key covers the processor's features and the function's file, but misses an edit to a
callee or to an imported constant. So each function's name also carries a digest of all the source.
The code is kept in NUMBA_CACHE_DIR if that is set, and else beside the source. But pip could not
remove it from site-packages, so an installed copy uses numba's folder in the user's own cache.
Set NUMBA_DISABLE_JIT=1 to run the same loops as plain Python, in a debugger say.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# An index that cannot be negative needs no check for wrapping round, so its loop vectorises.
unsigned = np.uint64


_PACKAGE = Path(__file__).parent.parent
_IS_INSTALLED = _PACKAGE.parent.name in ("site-packages", "dist-packages")
# numba's own list, but for the one that writes beside the source.
_LOCATORS_ELSEWHERE = "UserProvidedCacheLocator,UserWideCacheLocator"


def _digest_of(pattern: str) -> str:
    files = sorted(_PACKAGE.rglob(pattern))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


# A model's text is interpreted, so it can change a result but never the machine code.
_SOURCE_VERSION = _digest_of("*.py")
CODE_VERSION = _SOURCE_VERSION + _digest_of("*.txt")


@contextlib.contextmanager
def _outside_site_packages() -> Iterator[None]:
    """Only for a moment, as the user's own numba functions share this setting."""
    chosen = numba.config.CACHE_LOCATOR_CLASSES
    if _IS_INSTALLED and not chosen:
        numba.config.CACHE_LOCATOR_CLASSES = _LOCATORS_ELSEWHERE
    try:
        yield
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = chosen


# Division by zero gives inf or NaN, as in NumPy. Arithmetic keeps its order, but a·b + c may fuse.
_ARITHMETIC = {"error_model": "numpy", "fastmath": {"contract"}}


def compiled(function: _Function) -> _Function:
    """Compile a function. It releases the GIL, and divides by zero as NumPy does."""
    return _compiled_with(function, {})


def compiled_loop(function: _Function) -> _Function:
    """Compile a hot function that subroutines may call, without copying it into them."""
    # Left unsaid, `forceinline` would be inherited from a subroutine that calls it.
    return _compiled_with(function, {"forceinline": False})


def compiled_subroutine(function: _Function) -> _Function:
    """Compile a named step of a `compiled_loop` into its callers, so that the call costs nothing.

    Called from Python, it runs as plain Python. Each level of calls optimises all that is below it
    once more, so deep nesting lengthens the first start.
    """
    register = register_jitable(forceinline=True, **_ARITHMETIC)
    return cast(_Function, register(function))


def _compiled_with(function: _Function, own_options: dict[str, bool]) -> _Function:
    function.__qualname__ += f"_{_SOURCE_VERSION}"
    options = {"nogil": True, **_ARITHMETIC, **own_options}
    try:
        with _outside_site_packages():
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
    return repr((_SOURCE_VERSION, numba.__version__, processor, chosen))


def is_compiled() -> bool:
    """Whether an earlier run left machine code for this source and this processor."""
    stamp = _stamp()
    return stamp is not None and stamp.is_file() and stamp.read_text() == _build()


def mark_compiled() -> None:
    """Leave the note that `is_compiled` looks for, if its folder can be written to."""
    if stamp := _stamp():
        with contextlib.suppress(OSError):
            stamp.write_text(_build())
