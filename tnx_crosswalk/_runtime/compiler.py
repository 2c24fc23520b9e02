"""numba, with a disk cache whose faults cost only time. Importing this imports numba."""

import contextlib
import ctypes
import functools
import os
from collections.abc import Callable
from typing import Any

import numba
from llvmlite.binding import add_symbol
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import get_cython_function_address, register_jitable

from tnx_crosswalk._runtime.progress import notice

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc"}}

#: Held while compiling. A fork waits for it, or the child would find it held for ever.
lock = global_compiler_lock
if hasattr(os, "register_at_fork"):
    _rlock = lock._lock
    os.register_at_fork(
        before=_rlock.acquire,
        after_in_parent=_rlock.release,
        after_in_child=_rlock.release,
    )


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, *arguments: Any) -> Any:
        try:
            found = super().load_overload(*arguments)
        except Exception:  # unpickling a damaged file can raise anything
            found = None
            with contextlib.suppress(OSError):
                self.flush()
        if found is None:
            _announce()
        return found

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*arguments)


@functools.cache
def _announce() -> None:
    notice("Compiling the kernels for large input. This takes some seconds, once.")


def is_disabled() -> bool:
    """Tell whether the user has set NUMBA_DISABLE_JIT."""
    return bool(numba.config.DISABLE_JIT)


def inline(function: Callable[..., Any]) -> None:
    """Let compiled functions call `function`."""
    register_jitable(forceinline=True, _nrt=False)(function)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return `function`, to be compiled or loaded at its first call."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError, OSError):  # no folder is writable
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher  # type: ignore[no-any-return]


def blas_function(name: str, count: int) -> Any:
    """Return a routine of SciPy's BLAS, which takes the addresses of its `count` arguments.

    Compiled code finds it by a symbol, so that it can still be cached.
    """
    address = get_cython_function_address("scipy.linalg.cython_blas", name)
    if is_disabled():
        call = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * count)(address)
        return lambda *addresses: call(*map(int, addresses))
    add_symbol(f"tnx_crosswalk_{name}", address)
    signature = numba.types.void(*[numba.types.intp] * count)
    return numba.types.ExternalFunction(f"tnx_crosswalk_{name}", signature)
