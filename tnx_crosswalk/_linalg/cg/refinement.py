"""Iterative refinement of one solution, until each entry is right relative to itself.

A residual with |r| ≤ τD|x| is that of a walk which dies or splits with chance τ at each step.
That changes x by τ times the number of steps to the ground, which a weak link makes large. So
τ is divided by a bound on that number, which follows from the maximum principle: if Ah ≥ d/2
for the diagonal d, then Gd ≤ 2h. Where b is about a multiple of d, as for hitting times, that
is not needed: G is non-negative, so |r| ≤ εb bounds the error by εx.
"""

import threading
from collections.abc import Callable

import numpy as np

from tnx_crosswalk._linalg.cg.schur import MAX_ENGINE_STEPS, Schur
from tnx_crosswalk._linalg.engine import IterationStalled
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array, FloatArray

RoundObserver = Callable[[int], None]

#: One round is asked to shrink the residual by no more than this factor.
_MIN_REDUCTION = 1e-12

#: The widest ratio among the entries of b / d for which b counts as a multiple of d.
_MAX_DIAGONAL_RATIO = 100

#: Below this share of a round's largest change, the entries of the change are noise.
_NOISE_SHARE = 1e-7

#: Rounds of refinement, which together span the range of a float.
_MAX_ROUNDS = 80

#: Rounds in a row that may fail to halve the largest residual that is still too large.
_MAX_IDLE_ROUNDS = 5

#: How many times larger than an entry its corrections may be. More means lost digits.
_MAX_CANCELLATION = 100

#: A residual that is lost among the subnormal numbers.
_UNDERFLOW = 1e-318

#: An event that is never set, for work whose result is cached and must be complete.
_NEVER_STOP = threading.Event()


class Refinement:
    """Solves with A, for any number of threads at once."""

    def __init__(self, schur: Schur, precondition: Callable[[Array], Array]) -> None:
        self._schur = schur
        self._precondition = precondition
        self._is_free = np.isfinite(schur.diagonal)
        self._degree = np.where(self._is_free, schur.diagonal, 0)

        # A tiny entry of x times a tiny degree would underflow in the residual. So b is
        # multiplied by a power of two that lifts the least degree to about 1.
        least_degree = self._degree.min(initial=1, where=self._is_free)
        self._lift = 2.0 ** np.floor(-np.log2(least_degree))
        self._lost_residual = _UNDERFLOW * (self._lift * np.minimum(self._degree, 1))

    @cached_property
    def steps_to_ground(self) -> FloatArray:
        """A bound on the mean number of steps from each state to the ground."""
        h, _ = self._refine(self._degree, lambda x: self._degree / 2, _NEVER_STOP)
        return 2 * h

    def is_like_diagonal(self, b: Array) -> bool:
        """Tell whether `b` is about a multiple of d, and so needs no `steps_to_ground`."""
        ratio = b[self._is_free] / self._degree[self._is_free]
        largest = ratio.max(initial=0)
        smallest = ratio.min(initial=np.inf)
        return bool(0 < largest <= _MAX_DIAGONAL_RATIO * smallest)

    def solve(
        self,
        b: Array,
        error: float,
        stop: threading.Event,
        on_round: RoundObserver | None = None,
    ) -> FloatArray:
        """Return Gb to a relative `error`: in each entry, or if `b` has both signs, in norm.

        `on_round` is given the number of rounds done, before each further one.
        """
        b = self._lift * b
        if self.is_like_diagonal(b):
            x, total_change = self._refine(b, lambda x: error * b * self._is_free, stop)
            scale = x
        else:
            # This is τd, the residual that is allowed for each unit of x.
            slack = self._degree * (error / self.steps_to_ground.max(initial=1))
            scale_of = _largest if b.min() < 0 else np.abs
            x, total_change = self._refine(
                b, lambda x: slack * scale_of(x), stop, on_round
            )
            scale = scale_of(x)

        # The residual does not show the rounding of corrections that cancel each other.
        negligible = _UNDERFLOW / error * self._lift
        has_cancelled = total_change > _MAX_CANCELLATION * scale + negligible
        if has_cancelled.any() and not stop.is_set():
            raise IterationStalled
        return x / self._lift

    def _refine(
        self,
        b: Array,
        allowed_residual: Callable[[Array], Array],
        stop: threading.Event,
        on_round: RoundObserver | None = None,
    ) -> tuple[FloatArray, FloatArray]:
        """Return an x within ``allowed_residual(x)``, and the sum of its corrections' sizes.

        The residual is that of the exact sum of the corrections, so it can fall below what
        rounding x would leave.
        """
        x = np.zeros(len(b))
        total_change = np.zeros(len(b))
        residual = b * self._is_free
        least_excess = np.inf
        idle_rounds = 0

        for rounds in range(_MAX_ROUNDS):
            limit = allowed_residual(x) + self._lost_residual
            is_within = np.abs(residual) <= limit
            if is_within.all() or stop.is_set():
                return x, total_change

            excess = np.abs(residual[~is_within]).max()
            if excess < least_excess / 2:
                least_excess = excess
                idle_rounds = 0
            else:
                idle_rounds += 1
            if idle_rounds > _MAX_IDLE_ROUNDS:
                break

            if on_round is not None:
                on_round(rounds)
            change = self._correction(residual, limit, stop)
            size = np.abs(change)
            # Noise must not swamp a small entry. A later round, on a finer scale, finds it.
            is_noise = (size < _NOISE_SHARE * size.max()) & (size > np.abs(x))
            change[is_noise] = 0
            size[is_noise] = 0

            x += change
            total_change += size
            residual -= _outflow(self._schur.A, change)
        raise IterationStalled

    def _correction(
        self, residual: FloatArray, limit: FloatArray, stop: threading.Event
    ) -> FloatArray:
        """Solve for the entries of the `residual` that are not well within their `limit`."""
        is_small = np.abs(residual) <= limit / 2
        excess = residual * ~is_small
        reduced = self._schur.reduce(excess)
        attainable = _MIN_REDUCTION * np.abs(reduced).max(initial=0)
        goal = np.maximum(limit[self._schur.remaining] / 2, attainable)

        def is_converged(r: FloatArray) -> bool:
            return bool((r <= goal).all()) or stop.is_set()

        y, steps = self._schur.solve(
            reduced, self._precondition, is_converged, MAX_ENGINE_STEPS
        )
        if steps >= MAX_ENGINE_STEPS:
            raise IterationStalled
        return self._schur.expand(y, excess)


def _largest(x: Array) -> Array:
    return np.abs(x).max(keepdims=True)


def _outflow(A: Laplacian, x: FloatArray) -> FloatArray:
    """Return Ax as a sum of currents, in which a large constant loses nothing to rounding."""
    links = A.links
    current = x[links.tail] - x[links.head]
    if len(links.weights):
        current *= A.alpha * links.weights
    else:
        current *= A.alpha

    net = np.bincount(links.tail, current, len(x))
    net -= np.bincount(links.head, current, len(x))
    is_free = np.isfinite(A.leak)
    return (net + np.where(is_free, A.leak, 0) * x) * is_free
