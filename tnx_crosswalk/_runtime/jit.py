"""Kernels that import numba, and compile, only when that pays.

A kernel is plain Python over arrays. Large arrays are allocated by the caller, since
NumPy asks the system for huge pages and numba does not.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# Inner-loop steps that take the interpreter about as long as numba takes to load.
_INTERPRETER_BUDGET = 300_000
_COMPILER_BUDGET = 3_000_000  # and as long as it takes to compile a kernel

_waiting_helpers: list[Callable[..., Any]] = []


def compiler_is_loaded() -> bool:
    """Tell whether numba has been imported."""
    return "numba" in sys.modules


def helper(function: F) -> F:
    """Let kernels call `function`.

    Keep it in the kernel's own file: numba's cache notices no change elsewhere.
    """
    _waiting_helpers.append(function)
    return function


class Kernel:
    """A function that is compiled on first call, and cached on disk if possible."""

    any_called = False  # then this process deals with large input anyway

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._compiled: Callable[..., Any] | None = None
        self._interpreted_steps, self._called = 0.0, False
        self.__doc__ = function.__doc__

    def __call__(self, *arguments: Any) -> Any:
        """Run the compiled function."""
        self._called = Kernel.any_called = True
        return (self._compiled or self._compile())(*arguments)

    def sized(self, steps: float) -> Callable[..., Any]:
        """Return the function for `steps` of work: interpreted while it adds up to little.

        Only for kernels whose result does not depend on the order of rounding.
        """
        self._interpreted_steps += steps
        if self._called or self._interpreted_steps > _COMPILER_BUDGET:
            return self
        worth_loading = self._interpreted_steps > _INTERPRETER_BUDGET
        compiles = worth_loading and (Kernel.any_called or self.is_ready())
        return self if compiles else self._interpret

    def is_ready(self) -> bool:
        """Tell whether it is compiled, in this process or on the disk. This imports numba."""
        from tnx_crosswalk._runtime import compiler

        return self._called or compiler.is_cached(self._compile())

    def _interpret(self, *arguments: Any) -> Any:
        with np.errstate(
            all="ignore"
        ):  # integers wrap and 1/0 is inf, as when compiled
            return self._function(*arguments)

    def _compile(self) -> Callable[..., Any]:
        from tnx_crosswalk._runtime import compiler

        with compiler.lock:
            while _waiting_helpers:
                compiler.inline(_waiting_helpers.pop())
            if compiler.is_disabled():
                self._compiled = self._interpret
            self._compiled = self._compiled or compiler.compiled(self._function)
            return self._compiled


kernel = Kernel
