"""The choices among the routes to a measure, which build on the choice of engine."""

from collections.abc import Mapping

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.costs import Cost
from tnx_crosswalk._linalg.select.engines import Route

#: Seconds to compile the kernels of a quadrature. They count whatever is compiled, so that the
#: best α is the same in every process.
_QUADRATURE_COMPILE_SECONDS = 4.0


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
