"""Kernels that import numba, and compile, only when that pays.

A kernel is plain Python over arrays. Large arrays are allocated by the caller, since
NumPy asks the system for huge pages and numba does not. Only this module knows what is
compiled, and it tells others through `Kernel.compile_seconds`.

No single call of a loop may be long enough to repay loading. So the time that is lost by doing
without a kernel is added up, and deducted from the price of that kernel. As in the problem of
ski rental, a loop then loses at most about that price, however long it turns out to be.
"""

import inspect
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import numpy as np

from tnx_crosswalk._runtime.context import current
from tnx_crosswalk._runtime.kernel_times import COMPILE_SECONDS, LOAD_SECONDS
from tnx_crosswalk._utils.files import source_digest

F = TypeVar("F", bound=Callable[..., object])

#: Seconds for one pass of an interpreted inner loop.
_INTERPRETED_STEP_SECONDS = 1e-6

#: How often that time counts against interpreting, as one call is apt to run several kernels.
_KERNELS_PER_CALL = 8

#: Work of fewer steps is interpreted even if compiling is assumed to be free.
_MAX_INTERPRETED_STEPS = 5000

#: The helpers that numba has not been told of, as that would import it.
_unregistered_helpers: list[Callable[..., object]] = []


def kernel_helper(function: F) -> F:
    """Let kernels call `function`, which may allocate no arrays.

    A kernel in another file must be made by `kernel_calling`, or the cache misses a change.
    """
    _unregistered_helpers.append(function)
    return function


def fingerprint_of(function: Callable[..., object], variant: str = "") -> str | None:
    """Identify the source file of `function` and a `variant`; None if it is unreadable."""
    digest = source_digest(inspect.getfile(function))
    if digest is None:
        return None
    return f"{digest} {variant}"


class Kernel:
    """A function that is compiled on first call, and cached on disk if possible.

    Parameters
    ----------
    function : callable
        Plain Python over arrays and numbers.
    variant : str
        Identifies what `function` calls from other files. Each variant is cached apart.
    strict : bool
        Forbids the compiler to fuse or reorder floating-point operations, as a compensated
        sum requires.
    """

    #: The estimated time that all kernels together would have saved, had they been loaded.
    _all_lost_seconds: ClassVar[float] = 0

    def __init__(
        self, function: Callable[..., object], variant: str = "", strict: bool = False
    ) -> None:
        self.__doc__ = function.__doc__
        self._strict = strict
        self._function = function
        self._compiled: Callable[..., object] | None = None
        self._lost_seconds = 0.0
        # The file is read now, as an upgrade may replace it before the first call.
        self._fingerprint = fingerprint_of(function, variant)

    def __call__(self, *arguments: object) -> Any:
        """Run the compiled function."""
        compiled = self._compiled or self._compile()
        return compiled(*arguments)

    def compile_seconds(self) -> float:
        """Return the seconds that count against a first call, or those that the solve assumes."""
        assumed = current().compile_seconds
        return self._price() if assumed is None else assumed

    def record_loss(self, seconds: float) -> None:
        """Note that doing without this kernel takes so many `seconds` longer."""
        # An update that threads overwrite only delays the loading.
        self._lost_seconds += seconds
        Kernel._all_lost_seconds += seconds

    def _price(self) -> float:
        """Return the seconds that a first call would spend, less those lost by avoiding it."""
        if self._compiled:
            return 0
        if not self._is_on_disk():
            return max(COMPILE_SECONDS - self._lost_seconds, 0)
        if "numba" not in sys.modules:
            # Importing numba serves every kernel.
            return max(LOAD_SECONDS - Kernel._all_lost_seconds, 0)
        return 0

    def sized(self, steps: float) -> Callable[..., Any]:
        """Return the function for `steps` of work in all, which is interpreted if they are few.

        Only for kernels in which the order of rounding moves no more than the last digits.
        """
        if self._compiled:
            return self
        if steps < _MAX_INTERPRETED_STEPS:
            return self._interpret

        # No result depends on this choice, so an assumed time may only lower the price.
        price = min(self.compile_seconds(), self._price())
        seconds = steps * _INTERPRETED_STEP_SECONDS
        if _KERNELS_PER_CALL * seconds >= price:
            return self
        self.record_loss(seconds)
        return self._interpret

    def _is_on_disk(self) -> bool:
        """Look where numba caches, without importing it. A wrong answer costs only time."""
        source = Path(inspect.getfile(self._function))
        index = f"{source.stem}.{self._function.__name__}-*.nbi"
        folder = os.environ.get("NUMBA_CACHE_DIR")
        if folder:
            return any(Path(folder).glob(f"{source.parent.name}_*/{index}"))
        return any((source.parent / "__pycache__").glob(index))

    def _interpret(self, *arguments: object) -> object:
        # Integers wrap and 1/0 is inf, as when compiled.
        with np.errstate(all="ignore"):
            return self._function(*arguments)

    def _compile(self) -> Callable[..., object]:
        from tnx_crosswalk._runtime import compiler

        with compiler.lock:
            while _unregistered_helpers:
                compiler.inline(_unregistered_helpers.pop())
            # Another thread may have got here first.
            if self._compiled is None:
                self._compiled = compiler.CompiledFunction(
                    self._function,
                    self._fingerprint,
                    fallback=self._interpret,
                    strict=self._strict,
                )
            return self._compiled


#: The decorator that makes a function a `Kernel`.
kernel = Kernel


def kernel_calling(
    *helpers: Callable[..., object],
) -> Callable[[Callable[..., object]], Kernel]:
    """Return a decorator for a kernel that calls `helpers` in other files.

    One helper stands for its whole file. The cached code is dropped when any of them changes.
    """
    variant = " ".join(str(fingerprint_of(helper)) for helper in helpers)
    return lambda function: Kernel(function, variant)
