"""Iterative refinement, in rounds of BiCGSTAB, until a bound on the error is met.

A bound may need a residual that is smaller than rounding x would leave. So x is held as a sum of
two arrays, a base and a far smaller correction. Each round's residual is computed from those
two, so the check owes nothing to the iteration.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.digraphs import reachable
from tnx_crosswalk._linalg.directed.bicgstab import Iteration, System
from tnx_crosswalk._linalg.directed.bounds import Bound, EachEntry
from tnx_crosswalk._linalg.directed.residuals import residual_of
from tnx_crosswalk._linalg.engine import IterationStalled, TooManySteps
from tnx_crosswalk._utils.types import Array, BoolArray, FloatArray

#: Rounds of refinement, which together span the range of a float.
_MAX_ROUNDS = 80

#: Rounds in a row that may neither halve the largest residual that is too large, nor leave
#: fewer of those.
_MAX_IDLE_ROUNDS = 4

#: Products in a row that may fail to halve the residual. BiCGSTAB has long plateaus.
_MAX_IDLE_PRODUCTS = 3_000

#: A round leaves alone what is within this share of the bound, and may add as much itself.
_ROUND_SHARE = 0.5

#: The iteration aims this far below its share, as its norm is not the bound's.
_AIM = 0.7

#: The most by which the residual shrinks before the bound, which depends on x, is asked again.
_MAX_REDUCTION_UNCHECKED = 1e-10

#: The residual that rounding may leave, for each unit of the correction, with room to spare.
_ROUNDING = 1e-14

#: An entry below this share of the largest may be the iteration's noise in place of a zero.
_NOISE_SHARE = 1e-7


class Run(NamedTuple):
    """How a solve is run.

    Attributes
    ----------
    stop : threading.Event
        Ends it early, with a result that must not be used.
    threaded : bool
        Whether it may use several threads, as no other solve runs beside it.
    on_product : callable
        Called with 1 after each product with the matrix.
    """

    stop: threading.Event
    threaded: bool = False
    on_product: Callable[[float], object] = lambda count: None


class _TwoTermSolution:
    """A solution ``base + correction``, and its true residual."""

    def __init__(self, system: System, b: FloatArray, bound: Bound) -> None:
        self._bound = bound
        self._system = system
        self._b = b
        self._base: Array = np.zeros(b.shape)
        self._correction: Array = np.zeros(b.shape)
        self._base_residual = b
        self.value: Array = self._base
        self.residual = b

    def add(self, change: FloatArray) -> None:
        """Add `change`, which is taken over."""
        A, transposed = self._system.A, self._system.transposed
        if not self._base.any():
            self.value = self._base = change
            self.residual = self._base_residual = residual_of(
                A, change, self._b, transposed
            )
            return

        self._correction += change
        self.value = self._base + self._correction

        # An entry moves to the base if its own rounding could break the bound. The others stay,
        # since rounding them into the base would spoil their residuals again.
        excess = self._bound(self.value, _ROUNDING * self._correction)
        is_large = np.broadcast_to(excess > 1, self.value.shape)
        if is_large.any():
            self._base[is_large] += self._correction[is_large]
            self._correction[is_large] = 0
            self._base_residual = residual_of(A, self._base, self._b, transposed)
        self.residual = residual_of(
            A, self._correction, self._base_residual, transposed
        )


class _Progress:
    """Ends a refinement whose rounds no longer gain anything."""

    def __init__(self) -> None:
        self._least_residual = np.inf
        self._fewest_entries = np.inf
        self._idle_rounds = 0

    def record(self, residual: float, entries: int) -> None:
        """Note the largest `residual` among the `entries` that miss the bound."""
        has_gained = (
            residual < self._least_residual / 2 or entries < self._fewest_entries
        )
        self._idle_rounds = 0 if has_gained else self._idle_rounds + 1
        if self._idle_rounds > _MAX_IDLE_ROUNDS or not 0 < residual < np.inf:
            raise IterationStalled
        self._least_residual = min(residual, self._least_residual)
        self._fewest_entries = min(entries, self._fewest_entries)


def refine(
    system: System, b: FloatArray, bound: Bound, max_products: int, run: Run
) -> FloatArray:
    """Return a solution for the columns of `b`, which are 0 at the grounds, within `bound`.

    Raises
    ------
    TooManySteps
        If a round takes more than `max_products` with the matrix.
    IterationStalled
        If rounding keeps the rounds from gaining anything.
    """
    solution = _TwoTermSolution(system, b, bound)
    support = None
    progress = _Progress()

    for _ in range(_MAX_ROUNDS):
        excess = bound(solution.value, solution.residual)
        if (excess <= 1).all() or run.stop.is_set():
            return solution.value

        # An iteration only ever nears a zero, which a bound on each entry would not accept.
        must_find_zeros = isinstance(bound, EachEntry) and support is None
        if must_find_zeros and _has_noise(system, solution.value):
            support = _support(system, b)
            first_guess = solution.value * support
            solution = _TwoTermSolution(system, b, bound)
            solution.add(first_guess)
            continue

        # A round gains about 14 digits on the largest residual that it is given. So it is given
        # those that miss the bound, and of the others only smaller ones that nearly do.
        size = np.abs(solution.residual)
        is_missed = np.broadcast_to(~(excess <= 1), size.shape)
        largest = size.max(where=is_missed, initial=0)
        progress.record(largest, int(is_missed.sum()))
        missed = solution.residual * ((excess > _ROUND_SHARE) & (size <= largest))

        change = _correct(system, solution.value, missed, bound, max_products, run)
        if support is not None:
            change *= support
        solution.add(change)
    raise IterationStalled


def _correct(
    system: System,
    x: FloatArray,
    residual: FloatArray,
    bound: Bound,
    max_products: int,
    run: Run,
) -> FloatArray:
    """Solve for `residual` until `x` plus the result seems within `bound`, or rounding ends it."""
    # The norms are sums of squares, which a tiny residual would underflow.
    unit = max(residual.max(), -residual.min())
    iteration = Iteration(system, residual / unit, run.threaded)
    products = enumerate(iteration.products(run.stop))

    # The start needs no look at the solution, which is still `x`.
    excess = bound(x, iteration.residual * unit).max(axis=0)
    is_done = excess <= _ROUND_SHARE
    while True:
        reduction = np.maximum(_AIM * _ROUND_SHARE / excess, _MAX_REDUCTION_UNCHECKED)
        goal = np.where(is_done, np.inf, iteration.norms * reduction)
        for count, _ in products:
            run.on_product(1)
            if not np.isfinite(iteration.norms).all():
                raise IterationStalled
            if count >= max_products or iteration.idle_products > _MAX_IDLE_PRODUCTS:
                raise TooManySteps
            if (iteration.norms <= np.maximum(goal, iteration.attainable)).all():
                break

        change = iteration.solution()
        change *= unit
        excess = bound(x + change, iteration.residual * unit).max(axis=0)
        is_done = (excess <= _ROUND_SHARE) | (iteration.norms <= iteration.attainable)
        if is_done.all() or run.stop.is_set():
            return change


def _has_noise(system: System, x: FloatArray) -> bool:
    size = np.abs(x[system.A.is_free])
    return bool(size.min() < _NOISE_SHARE * size.max())


def _support(system: System, b: FloatArray) -> BoolArray:
    """Mark, as a column, the states that a path joins to an entry of `b`. Elsewhere x is 0."""
    graph = system.A.free_graph(transposed=not system.transposed)
    return reachable(graph, np.flatnonzero(b.any(axis=1)).astype(np.int32))[:, None]
