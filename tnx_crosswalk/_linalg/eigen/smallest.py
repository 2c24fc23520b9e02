"""The smallest eigenpairs of a connected graph: the choice of the problem and of the operator.

LAPACK takes the whole inverse where that is quicker than Lanczos, as on a small graph or for
many eigenpairs. Otherwise the halved problem is tried first, and the full one if the
eigenvalues prove too high for that. On either, Lanczos runs on a polynomial of the matrix until
the cost model prefers the inverse.
"""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.dispatch import choose, machine_for, sizes_of
from tnx_crosswalk._linalg.eigen import lanczos
from tnx_crosswalk._linalg.eigen.chebyshev import by_products
from tnx_crosswalk._linalg.eigen.inverse import InverseSearch
from tnx_crosswalk._linalg.eigen.problem import EigenProblem
from tnx_crosswalk._linalg.eigen.refinement import has_light_states, refine
from tnx_crosswalk._linalg.engine import MIN_TOLERANCE, Work
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.loading import compile_seconds, losses_count, record_loss
from tnx_crosswalk._linalg.refusal import memory_remedy
from tnx_crosswalk._linalg.select import (
    inverse_work,
    loading_seconds,
    prefers_inverse,
    prefers_lapack,
    seconds_lost,
)
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.memory import require_memory, require_time
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import interruptible
from tnx_crosswalk._utils.types import Array, BoolArray

#: The default relative residual. It leaves 1e-8 in a vector whose eigenvalue is 1% from the next.
_TOLERANCE = 1e-10
#: The residual that rounding may leave in a product with the matrix.
_PRODUCT_ROUNDING = 2e-15

#: Dense matrices that LAPACK's route holds at once.
_DENSE_MATRICES = 6
#: Blocks of vectors that an iteration holds beside its basis.
_WORK_BLOCKS = 12

#: The error of a solve, relative to the tolerance of the eigenvalues.
_SOLVE_ERROR_RATIO = 1e-4
#: The residual that LAPACK's vectors are refined to, relative to the tolerance. That route is
#: taken for many eigenvalues, and so for some that lie close together.
_DENSE_ERROR_RATIO = 1e-3
#: Work that is estimated at fewer seconds is not worth a thread that would let it be interrupted.
MAX_UNINTERRUPTED_SECONDS = 0.01


class _Request(NamedTuple):
    """What is sought. It is `entrywise` if the vectors must be accurate at light states."""

    n_pairs: int
    method: str
    tolerance: float
    entrywise: bool


class Eigenpairs(NamedTuple):
    """Eigenvalues and their vectors. Those are marked whose refinement has not fallen short."""

    values: Array
    vectors: Array
    is_refined: BoolArray


def smallest_eigenpairs(
    links: Links, count: int, method: str, tolerance: float = _TOLERANCE
) -> tuple[Array, Array]:
    """Return the `count` smallest eigenvalues after the 0, and orthonormal eigenvectors.

    The residuals put each value within the relative `tolerance` of an eigenvalue. Of two that
    differ by s, a random start takes the wrong one with a chance of about `tolerance` / s. After
    one below 1e-8, the others may be off by 1e-15.

    The vectors are refined at states of small degree. But only their norm-wise accuracy is
    certain; `modes.right_modes` checks each entry.
    """
    values, vectors, _ = refined_eigenpairs(links, count, method, tolerance)
    return values, vectors


def refined_eigenpairs(
    links: Links, count: int, method: str, tolerance: float = _TOLERANCE
) -> Eigenpairs:
    """Return the result of `smallest_eigenpairs`, with the outcome of the refinement."""
    return _find(links, _Request(count, method, tolerance, has_light_states(links)))


def smallest_positive_eigenvalues(links: Links, count: int, method: str) -> Array:
    """Return the values of `smallest_eigenpairs`, without the work of refining the vectors."""
    return _find(links, _Request(count, method, _TOLERANCE, entrywise=False)).values


def eigenpair_seconds(links: Links, count: int, method: str, limit: float) -> float:
    """Estimate the time of `smallest_eigenpairs`, if its eigenvalues may be tiny.

    Any estimate above `limit` means only that the time is above it.
    """
    seconds = costs.eigenpairs(links.n, count)
    if seconds > limit:
        return seconds
    work = inverse_work(links.n, count, MIN_TOLERANCE)
    return seconds + _inverse_seconds(links, work, method, limit - seconds)


def _find(links: Links, request: _Request) -> Eigenpairs:
    """Return the eigenvalues, and the vectors as columns."""
    n = links.n
    count = request.n_pairs
    dense = prefers_lapack(n, count)
    _require_resources(links, count, dense)

    def find(stop: threading.Event) -> Eigenpairs:
        with (
            limit_blas_threads(n if dense else count),
            bar("Finding eigenvectors", None, unit="steps") as advance,
        ):

            def on_step() -> None:
                advance(1)
                if stop.is_set():
                    raise KeyboardInterrupt

            # Halve the problem only if one parity has ample room for the basis.
            min_states = math.inf if dense else 2 * lanczos.basis_size(count)
            while True:
                problem = EigenProblem(links, min_states)
                pairs = _solve(problem, request, dense, on_step)
                if pairs is not None:
                    lifted = problem.lift(pairs.values, pairs.vectors)
                    if lifted is not None:
                        return Eigenpairs(*lifted, pairs.is_refined)
                # The eigenvalues are too high for one parity. The full problem has no limit.
                min_states = math.inf

    if costs.eigenpairs(n, count) < MAX_UNINTERRUPTED_SECONDS:
        return find(threading.Event())
    return interruptible(find)


def _require_resources(links: Links, count: int, dense: bool) -> None:
    """Raise `TooLargeError` if `count` eigenpairs need too much memory or time."""
    n = links.n
    lanczos_vectors = lanczos.basis_size(count) + _WORK_BLOCKS * count
    vectors = _DENSE_MATRICES * n if dense else lanczos_vectors

    what = f"Finding eigenvectors, {count:,} of {n:,} states,"
    require_memory(8.0 * n * vectors, what, memory_remedy(links) + " Or ask for fewer.")
    require_time(costs.eigenpairs(n, count), what, "Ask for fewer.")


def _solve(
    problem: EigenProblem, request: _Request, dense: bool, on_step: Callable[[], None]
) -> Eigenpairs | None:
    """Return μ, and the vectors as rows; None if they are too high for a halved problem."""
    links = problem.links
    count, method, tolerance, entrywise = request
    solve_error = max(tolerance * _SOLVE_ERROR_RATIO, MIN_TOLERANCE)
    inverse_wins = partial(_prefers_inverse, links, count, solve_error, method)

    may_use_products = method in ("auto", "cg") and not dense
    if may_use_products and not inverse_wins(costs.MIN_PRODUCTS, costs.TYPICAL_SOLVES):
        products: list[int] = []
        pairs = by_products(
            problem, count, tolerance, on_step, inverse_wins, products.append
        )
        if method == "auto":
            _account_for_loss(links, count, solve_error, sum(products))
        if pairs is not None and entrywise:
            bounds = np.maximum(tolerance * pairs[0], _PRODUCT_ROUNDING)
            return _refine_by_products(problem, *pairs, bounds, on_step)
        if pairs is not None:
            return Eigenpairs(*pairs, np.ones(count, bool))

    work = inverse_work(links.n, count, solve_error)
    search = InverseSearch(
        problem, count, tolerance, dense, entrywise, on_step, method, work
    )
    pairs = search.run()
    if pairs is None:
        return None
    if not entrywise:
        return Eigenpairs(*pairs, np.ones(count, bool))

    # The inverse cannot correct a vector along those of earlier rounds.
    bound = tolerance * _DENSE_ERROR_RATIO if dense else tolerance
    refined = _refine_by_products(problem, *pairs, np.full(count, bound), on_step)
    # That bound is absolute, so only the inverse can vouch for a slow mode.
    return refined._replace(is_refined=np.array(search.is_refined))


def _account_for_loss(
    links: Links, count: int, solve_error: float, products: int
) -> None:
    """Record what so many `products` per vector have lost, if the kernels were not loaded."""
    if not losses_count(compile_seconds()):
        return
    sizes = sizes_of(links)
    seconds = costs.filtered(sizes, count, products)
    record_loss(seconds_lost(sizes, inverse_work(links.n, count, solve_error), seconds))


def _refine_by_products(
    problem: EigenProblem,
    values: Array,
    vectors: Array,
    bounds: Array,
    on_step: Callable[[], None],
) -> Eigenpairs:
    """Return the pairs, with the residual of the matrix itself within `bounds` at each state."""

    def apply(x: Array) -> Array:
        on_step()
        return problem.multiply(x.T).T

    vectors, is_refined = refine(
        apply, 1 - values, vectors, problem.null_vector, bounds
    )
    return Eigenpairs(values, vectors, is_refined)


def _prefers_inverse(
    links: Links,
    count: int,
    solve_error: float,
    method: str,
    products: float,
    solves: float,
) -> bool:
    """Tell whether so many `solves` are quicker than `products`, for each of `count` vectors."""
    work = Work(solves=int(count * solves), error=solve_error)
    inverse_seconds = partial(_inverse_seconds, links, work, method)
    return prefers_inverse(sizes_of(links), count, products, inverse_seconds)


def _inverse_seconds(links: Links, work: Work, method: str, limit: float) -> float:
    """Return the time of `work` with the inverse, including that to load its kernels.

    A factor is analysed only for as long as it may take less than `limit`. So no kernel is
    loaded merely to learn that it does not pay.
    """
    sizes = sizes_of(links)
    machine = machine_for(sizes)
    max_factor_seconds = limit - machine.compile_seconds
    # Star–mesh transforms are given up once they lose to compiling, and so by the limit.
    bounded = machine._replace(compile_seconds=min(machine.compile_seconds, limit))

    choice = choose(links, sizes, work, method, bounded, max_factor_seconds)
    if choice.route is None:
        return math.inf
    return choice.cost.seconds + loading_seconds(choice.route, sizes, work, machine)
