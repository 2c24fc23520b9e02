"""Kernels that import numba, and compile, only when that pays.

A kernel is plain Python over arrays. Large arrays are allocated by the caller, since
NumPy asks the system for huge pages and numba does not.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# Inner-loop steps that take the interpreter about as long as numba takes to load.
_INTERPRETER_BUDGET = 300_000

_waiting_helpers: list[Callable[..., Any]] = []


def helper(function: F) -> F:
    """Let kernels call `function`.

    Keep it in the kernel's own file: numba's cache notices no change elsewhere.
    """
    _waiting_helpers.append(function)
    return function


class Kernel:
    """A function that is compiled on first call, and cached on disk if possible."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._compiled: Callable[..., Any] | None = None
        self._interpreted_steps = 0.0
        self.__doc__ = function.__doc__

    def __call__(self, *arguments: Any) -> Any:
        """Run the compiled function."""
        return (self._compiled or self._compile())(*arguments)

    def sized(self, steps: float) -> Callable[..., Any]:
        """Return the function for `steps` of work: interpreted while it adds up to little.

        Only for kernels whose result does not depend on the order of rounding.
        """
        self._interpreted_steps += steps
        if self._compiled or self._interpreted_steps > _INTERPRETER_BUDGET:
            return self
        return self._interpret

    def _interpret(self, *arguments: Any) -> Any:
        with np.errstate(
            all="ignore"
        ):  # integers wrap and 1/0 is inf, as when compiled
            return self._function(*arguments)

    def _compile(self) -> Callable[..., Any]:
        from tnx_crosswalk._utils import compiler

        with compiler.lock:
            while _waiting_helpers:
                compiler.inline(_waiting_helpers.pop())
            if compiler.is_disabled():
                self._compiled = self._interpret
            self._compiled = self._compiled or compiler.compiled(self._function)
            return self._compiled


kernel = Kernel
