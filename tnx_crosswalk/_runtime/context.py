"""The settings of the solve in progress.

A public function enters `solving` once. The code below it reads `current`, so the
settings need not be passed through every call.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from tnx_crosswalk._runtime.kernel_times import LOAD_SECONDS
from tnx_crosswalk._utils.checks import check_choice

#: The values of ``method=``.
METHODS = ("auto", "dense", "sparse", "cg")

#: A reproducible solve takes an uncompiled route only if that needs at most this many
#: seconds, which is less than loading the kernels takes, as they may be loaded already.
_REPRODUCIBLE_COMPILE_SECONDS = LOAD_SECONDS / 2


@dataclass
class SolveSeries:
    """Several solves that make up one call, and whose total time is announced once."""

    count: int
    announced: bool = False


@dataclass(frozen=True)
class SolveContext:
    """The settings that `solving` has made.

    Attributes
    ----------
    progress : bool or None
        Whether to draw progress bars. None draws them on a terminal only.
    compile_seconds : float or None
        The time that compiling is assumed to take. None estimates it from what this
        process has loaded and what is cached on disk.
    series : SolveSeries or None
        The series that a solve is part of. None if each solve stands alone.
    """

    progress: bool | None = None
    compile_seconds: float | None = None
    series: SolveSeries | None = None


_DEFAULT = SolveContext()
_current: ContextVar[SolveContext] = ContextVar("solve", default=_DEFAULT)


def current() -> SolveContext:
    """Return the settings of the innermost `solving`."""
    return _current.get()


@contextmanager
def solving(
    method: str = "auto",
    progress: bool | None = None,
    *,
    reproducible: bool = False,
    compile_seconds: float | None = None,
    solves: int | None = None,
) -> Iterator[None]:
    """Check the options of a solve, and apply them to the enclosed work.

    A setting that is left out keeps the value that an enclosing `solving` gave it.

    Parameters
    ----------
    method : str
        The user's choice of engine, which must be one of `METHODS`.
    progress : bool, optional
        Turn the progress bars on or off.
    reproducible : bool
        Take the same route in every process, whatever is compiled. Routes differ in
        their last digits, which can tip a partition or a seeded estimate.
    compile_seconds : float, optional
        Assume that compiling takes this long, which also fixes the route. Work that
        repeats passes 0, as it repays the compiling.
    solves : int, optional
        About how many solves the work makes. If they are long, one warning gives their
        total time.
    """
    check_choice(method, "method", METHODS)
    if reproducible and compile_seconds is None:
        compile_seconds = _REPRODUCIBLE_COMPILE_SECONDS

    context = current()
    if progress is not None:
        context = replace(context, progress=bool(progress))
    if compile_seconds is not None:
        context = replace(context, compile_seconds=compile_seconds)
    if solves is not None:
        context = replace(context, series=SolveSeries(solves))

    token = _current.set(context)
    try:
        yield
    finally:
        _current.reset(token)
