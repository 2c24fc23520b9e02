"""The choice of engine: a pure function of the matrix's sizes, the work and the machine.

Of the routes that the method allows and that fit, the one with the least estimated time wins.
The time to load or compile kernels is one term of that. It never decides whether there is a
route at all.
"""

import math
from typing import Literal, NamedTuple, TypeVar

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.costs import Cost, FactorForecast, Sizes, StarMeshForecast
from tnx_crosswalk._linalg.costs.directed import DirectedRoute, DirectedSizes, Forecasts
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._runtime.memory import MAX_SECONDS

Route = Literal["dense", "star-mesh", "cholesky", "cg"]
R = TypeVar("R", Route, DirectedRoute)

#: Seconds that another route must save over dense elimination, which has nothing to set up.
#: So small systems load no kernels even where that counts as free.
_SETUP_SECONDS = 0.012
#: Seconds by which a factor may lose to an iteration, as it serves later calls too.
_REUSE_BONUS_SECONDS = 0.15
#: Bytes that star–mesh transforms must leave free. A Cholesky factor then fits as well, so
#: what is compiled does not decide whether work is refused.
_STAR_MESH_RESERVE_BYTES = 5e8

#: The routes that each value of ``method=`` allows.
_ROUTES_OF_METHOD: dict[str, tuple[Route, ...]] = {
    "auto": ("dense", "star-mesh", "cholesky", "cg"),
    "dense": ("dense",),
    "sparse": ("cholesky",),
    "cg": ("cg",),
}


class Machine(NamedTuple):
    """What the choice needs to know of the process.

    Attributes
    ----------
    memory : float
        The bytes that are free.
    threads : int
        The number of threads that a solve may use.
    compile_seconds : float
        The time to load or compile the kernels; 0 if they are ready.
    """

    memory: float
    threads: int = 1
    compile_seconds: float = 0


def select(
    sizes: Sizes,
    work: Work,
    factor: FactorForecast | None,
    method: str,
    machine: Machine,
    star_mesh: StarMeshForecast | None = None,
) -> Route | None:
    """Return the quickest route that `method` allows and that fits; None if there is none.

    `factor` and `star_mesh` are what is known so far of the Cholesky factor and of star–mesh
    transforms. None rules that route out.
    """
    estimates: dict[Route, Cost] = {"dense": costs.dense(sizes.states, work)}
    if star_mesh is not None:
        seconds, size = costs.star_mesh(work, star_mesh)
        estimates["star-mesh"] = Cost(seconds, size + _STAR_MESH_RESERVE_BYTES)
    if factor is not None:
        estimates["cholesky"] = costs.cholesky(sizes, work, factor)
    if costs.preconditioners(sizes, work):
        estimates["cg"] = costs.conjugate_gradients(sizes, work, machine.threads)

    surcharges = {
        route: _surcharge(route, sizes, work, machine)
        for route in estimates
        if route in _ROUTES_OF_METHOD[method]
    }
    return _quickest(estimates, surcharges, method, machine)


def select_directed(
    sizes: DirectedSizes,
    work: Work,
    forecasts: Forecasts,
    method: str,
    machine: Machine,
) -> DirectedRoute | None:
    """Make the choice of `select` for a chain that is not reversible."""
    estimates = costs.directed.estimates(sizes, work, forecasts, machine.threads)
    surcharges = {
        route: 0 if route == "dense" else _SETUP_SECONDS + machine.compile_seconds
        for route in estimates
        if method in ("auto", method_of(route))
    }
    return _quickest(estimates, surcharges, method, machine)


def method_of(route: DirectedRoute) -> str:
    """Return the value of ``method=`` that names a route."""
    return {"dense": "dense", "lu": "sparse"}.get(route, "cg")


def _quickest(
    estimates: dict[R, Cost], surcharges: dict[R, float], method: str, machine: Machine
) -> R | None:
    """Return the quickest route within the limits, of those that have `surcharges`."""
    # A user who names a method may wait as long as it takes.
    max_seconds = MAX_SECONDS if method == "auto" else math.inf
    seconds_by_route = {
        route: cost.seconds + surcharges[route]
        for route, cost in estimates.items()
        if route in surcharges
        and cost.seconds <= max_seconds
        and cost.bytes <= machine.memory
    }
    return min(seconds_by_route, key=seconds_by_route.__getitem__, default=None)


def round_pays(step: StarMeshForecast) -> bool:
    """Tell whether a round of star–mesh transforms leaves a core, and saves time on it."""
    saved_seconds = costs.star_mesh_core(step.states) - costs.star_mesh_core(step.core)
    return step.core >= 1 and costs.star_mesh_rounds(step) < saved_seconds


def needs_kernels(route: Route, sizes: Sizes, work: Work) -> bool:
    """Tell whether `route` runs compiled code for this `work`."""
    if route == "cg":
        return work.blocked or costs.preconditioner(sizes, work) != "jacobi"
    return route == "cholesky"


def loading_seconds(route: Route, sizes: Sizes, work: Work, machine: Machine) -> float:
    """Return the time to load or compile the kernels of `route`, which no `Cost` includes."""
    return machine.compile_seconds if needs_kernels(route, sizes, work) else 0


def seconds_lost(sizes: Sizes, work: Work, seconds: float) -> float:
    """Return the most that a Cholesky factor, with its kernels ready, would save of `seconds`."""
    cholesky = costs.cholesky(sizes, work, costs.least_factor(sizes))
    return max(seconds - cholesky.seconds, 0)


def _surcharge(route: Route, sizes: Sizes, work: Work, machine: Machine) -> float:
    """Return the seconds that count against `route`, beyond those of the work itself."""
    seconds = loading_seconds(route, sizes, work, machine)
    if route != "dense":
        seconds += _SETUP_SECONDS
    if route == "cg":
        seconds += _REUSE_BONUS_SECONDS
    return seconds
