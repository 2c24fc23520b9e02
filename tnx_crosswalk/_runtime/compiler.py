"""Compiling with numba. Importing this module imports numba.

Some of what we use is private to numba or llvmlite, and any release may change it. Each such
use has a fallback, which is slower but gives the same results:

============================  ===========================================================
If this is missing            then
============================  ===========================================================
the classes of the cache      each process compiles its kernels anew
the compiler's lock           each call of a kernel checks under our own lock that it is
                              compiled
the options for inlining      helpers are ordinary calls, which count references to arrays
external symbols              BLAS is called through ctypes, and nothing is cached
anything else a kernel needs  that kernel is interpreted, with a warning
============================  ===========================================================
"""

import ctypes
import functools
import logging
import os
import threading
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numba
from numba.extending import (
    get_cython_function_address,
    is_jitted,
    overload,
    register_jitable,
)

from tnx_crosswalk._runtime.progress import notice
from tnx_crosswalk._utils.files import source_digest

#: numba's types of the arguments of a call, or None if it has no type for one of them.
_Signature = tuple[object, ...] | None

_logger = logging.getLogger("tnx_crosswalk")

#: Kernels release the GIL, divide by zero as NumPy does, and may fuse and reorder
#: floating-point operations. They keep infinities, which mark the grounds.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc"}}


def _find_compiler_lock() -> "threading.RLock | None":
    """Return the lock that numba holds while it compiles, or None if it has moved."""
    try:
        from numba.core.compiler_lock import global_compiler_lock

        numba_lock = global_compiler_lock._lock
    except Exception:
        _logger.debug("numba's compiler lock was not found.", exc_info=True)
        return None
    is_reentrant = isinstance(numba_lock, type(threading.RLock()))
    return numba_lock if is_reentrant else None


def _find_inline_options() -> dict[str, bool]:
    """Return those of the options for small helpers that this numba knows.

    ``_nrt=False`` stops numba from counting references to each array that is passed.
    """
    try:
        from numba.core.cpu import CPUTargetOptions
    except Exception:
        _logger.debug("numba's list of options was not found.", exc_info=True)
        return {}
    wanted = {"forceinline": True, "_nrt": False}
    return {name: wanted[name] for name in wanted if hasattr(CPUTargetOptions, name)}


def _link_by_symbol(name: str, address: int, argument_count: int) -> object:
    """Name the routine at `address`, and return what compiled code calls it by."""
    from llvmlite.binding import add_symbol, address_of_symbol

    symbol = f"tnx_crosswalk_{name}"
    add_symbol(symbol, address)
    # LLVM would abort the process on meeting a symbol that it does not know.
    if address_of_symbol(symbol) != address:
        raise LookupError(f"The symbol {symbol} was not registered.")

    signature = numba.types.void(*[numba.types.intp] * argument_count)
    return numba.types.ExternalFunction(symbol, signature)


def _can_link_by_symbol() -> bool:
    """Try `_link_by_symbol` on a routine that is never called."""
    try:
        _link_by_symbol("trial", address=1, argument_count=0)
    except Exception:
        _logger.debug("External symbols cannot be registered.", exc_info=True)
        return False
    return True


#: The options with which a helper is compiled into its caller.
INLINE_OPTIONS = _find_inline_options()

_LINKS_BY_SYMBOL = _can_link_by_symbol()

#: Identifies the options and the wrappers of this module, which every kernel depends on.
_SETTINGS = (source_digest(__file__), *INLINE_OPTIONS)

_numba_lock = _find_compiler_lock()
_lock = _numba_lock or threading.RLock()

# A fork waits for compiling to end, or the child would find the lock held for ever.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire,
        after_in_parent=_lock.release,
        after_in_child=_lock.release,
    )

#: Held while compiling.
lock: AbstractContextManager[object] = _lock


def inline(function: Callable[..., object]) -> None:
    """Let compiled functions call `function`, which may allocate no arrays."""
    if INLINE_OPTIONS:
        register_jitable(**INLINE_OPTIONS)(function)
    else:
        register_jitable(function)


class CompiledFunction:
    """A function that is compiled, or loaded from disk, at the first call of each signature.

    Parameters
    ----------
    function : callable
        The Python function.
    fingerprint : str or None
        Identifies the source of `function` and of all that it calls. Cached machine code is
        used only if it was saved with the same one. None turns the cache off.
    fallback : callable, optional
        Takes over if `function` cannot be compiled, or if NUMBA_DISABLE_JIT is set. Without
        it, the compiler's error is raised.
    strict : bool
        Whether floating-point operations must be done exactly as they are written.
    """

    def __init__(
        self,
        function: Callable[..., object],
        fingerprint: str | None,
        fallback: Callable[..., object] | None = None,
        strict: bool = False,
    ) -> None:
        self._name = function.__name__
        self._fallback = fallback
        self._failed_signatures: set[_Signature] = set()
        options = _OPTIONS | {"fastmath": False} if strict else _OPTIONS
        self._dispatcher = numba.njit(**options)(function)

        if not is_jitted(self._dispatcher):
            self._dispatcher = None
            self._fallback = fallback or function
        elif fingerprint is not None and _LINKS_BY_SYMBOL:
            self._attach_cache(function, fingerprint)

    def __call__(self, *arguments: object) -> Any:
        """Run the machine code for the types of `arguments`."""
        dispatcher = self._dispatcher
        if dispatcher is not None and not self._has_failed_for(arguments):
            try:
                if _numba_lock is None:
                    _compile_for(dispatcher, arguments)
                return dispatcher(*arguments)
            except MemoryError:
                raise
            except Exception as error:
                # An error of the running code stands. It may have changed its arguments.
                signature = _signature_of(arguments)
                if self._fallback is None or signature in dispatcher.signatures:
                    raise
                self._failed_signatures.add(signature)
                self._warn_of_failure(error)

        assert self._fallback is not None
        return self._fallback(*arguments)

    def _has_failed_for(self, arguments: tuple[object, ...]) -> bool:
        # Finding a signature is slow, and as a rule nothing has failed.
        if not self._failed_signatures:
            return False
        return _signature_of(arguments) in self._failed_signatures

    def _attach_cache(self, function: Callable[..., object], fingerprint: str) -> None:
        # numba's public ``cache=True`` is no fallback, as it can run outdated code.
        try:
            from tnx_crosswalk._runtime.kernel_cache import KernelCache

            cache = KernelCache(function, (fingerprint, _SETTINGS), _announce)
            self._dispatcher._cache = cache
        except Exception:
            # No folder is writable, or numba's private classes have changed.
            _logger.debug("The kernel %s is not cached.", self._name, exc_info=True)

    def _warn_of_failure(self, error: Exception) -> None:
        _logger.debug("The kernel %s did not compile.", self._name, exc_info=error)
        warnings.warn(
            f"numba {numba.__version__} could not compile the kernel {self._name} "
            f"({type(error).__name__}). It runs in Python instead, which is much slower. "
            "Another release of numba may help.",
            RuntimeWarning,
            stacklevel=2,
        )


def _compile_for(
    dispatcher: "numba.core.dispatcher.Dispatcher", arguments: tuple[object, ...]
) -> None:
    with lock:
        dispatcher.compile(tuple(map(numba.typeof, arguments)))


def _signature_of(arguments: tuple[object, ...]) -> _Signature:
    try:
        return tuple(map(numba.typeof, arguments))
    except Exception:
        # The class of this error differs between releases of numba.
        return None


@functools.cache
def _announce() -> None:
    notice("Compiling the kernels for large input. This takes some seconds, once.")


def blas_function(name: str, argument_count: int) -> Callable[..., None]:
    """Return a routine of SciPy's BLAS, for compiled and for interpreted code.

    It takes the address of each of its arguments, as an integer.
    """
    address = get_cython_function_address("scipy.linalg.cython_blas", name)
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_ssize_t] * argument_count)
    by_address = prototype(address)

    # The address differs between processes, so only code that uses a symbol can be cached.
    routine: Any = by_address
    if _LINKS_BY_SYMBOL:
        routine = _link_by_symbol(name, address, argument_count)

    def interpreted(*addresses: int) -> None:
        by_address(*map(int, addresses))

    def compiled(*addresses: int) -> None:
        routine(*addresses)

    register = overload(interpreted, strict=False, jit_options=INLINE_OPTIONS)
    register(lambda *addresses: compiled)
    return interpreted
