"""The choices among the routes to a measure, which build on the choice of engine."""

from collections.abc import Mapping

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.costs import Cost, PreconditionerName, Sizes
from tnx_crosswalk._linalg.select.engines import Route
from tnx_crosswalk._runtime.kernel_times import COMPILE_SECONDS, LOAD_SECONDS

#: Seconds to compile the kernels of a quadrature. They count whatever is compiled, so that the
#: best α is the same in every process.
_QUADRATURE_COMPILE_SECONDS = COMPILE_SECONDS
#: Seconds that PageRank is charged for the kernels of the approximate factor. It is a quarter of
#: the time to load them, as they may be loaded already.
_PAGERANK_LOADING_SECONDS = LOAD_SECONDS / 4


def prefers_differences(inverse: Cost, points: int, column_seconds: float) -> bool:
    """Tell whether a derivative of G is quicker from differences than from columns of G.

    Each of the `points` of the difference takes one selected `inverse`.
    """
    return costs.central_difference(inverse, points) < column_seconds


def quadrature_reach(
    quadrature_seconds: Mapping[float, float],
    solves_saved: Mapping[float, float],
    route: Route | None,
    solve: Cost,
) -> float | None:
    """Return the α up to which a quadrature saves most time; None if solves are quicker.

    For each candidate α, a quadrature takes `quadrature_seconds` and replaces `solves_saved`
    solves. Each of those costs `solve`, on `route`.
    """
    # Unlike the other routes of a curve, dense elimination would load no kernels.
    loading = _QUADRATURE_COMPILE_SECONDS if route == "dense" else 0
    seconds_saved = {
        alpha: solves_saved[alpha] * solve.seconds - seconds - loading
        for alpha, seconds in quadrature_seconds.items()
    }
    reach = max(seconds_saved, key=seconds_saved.__getitem__)
    return reach if seconds_saved[reach] > 0 else None


def pagerank_preconditioner(sizes: Sizes, max_steps: int) -> PreconditionerName:
    """Return the preconditioner with which PageRank finishes soonest, within `max_steps`.

    The scores depend on it within their tolerance, so it must not depend on what is compiled.
    """
    # But for rounding, conjugate gradients end after one step for each state.
    jacobi_steps = min(costs.jacobi_steps(sizes.alpha), sizes.states)
    approximate_seconds = _PAGERANK_LOADING_SECONDS + costs.approximate_solve(sizes)
    jacobi_is_quicker = costs.products(sizes, jacobi_steps) <= approximate_seconds
    if jacobi_is_quicker and jacobi_steps <= max_steps:
        return "jacobi"
    return "approximate"


def prefers_shared_factor(route: Route | None, cost: Cost, cache_bytes: float) -> bool:
    """Tell whether one target should use a factor that serves all targets, and not its own.

    Either has about this `cost` on `route`. The shared one saves that for each later target,
    but only if it is a factor and fits in the cache.
    """
    return route != "cg" and cost.bytes <= cache_bytes
