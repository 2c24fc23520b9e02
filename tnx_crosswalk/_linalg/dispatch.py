"""Building the engine that `select` names, and falling back when it cannot finish.

`with_engine` is the entry point. The size of a sparse factor shows only in stages, so `choose`
asks `select` again at each of them. The user is warned of long work before it starts, and work
that no engine can do is refused.
"""

import logging
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from tnx_crosswalk._linalg import cache, costs
from tnx_crosswalk._linalg.announcements import (
    ForecastObserver,
    announce,
    early_warning,
)
from tnx_crosswalk._linalg.cg.coarse_space import coarse_size
from tnx_crosswalk._linalg.cg.engine import ConjugateGradients
from tnx_crosswalk._linalg.cholesky.analysis import Analysis, analyse
from tnx_crosswalk._linalg.cholesky.factor import Cholesky
from tnx_crosswalk._linalg.costs import Cost, FactorForecast, Sizes, StarMeshForecast
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.engine import (
    MIN_TOLERANCE,
    Engine,
    IterationStalled,
    QuickerRouteFound,
    ToleranceTooLoose,
    Work,
)
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.loading import compile_seconds, losses_count, record_loss
from tnx_crosswalk._linalg.refusal import refusal
from tnx_crosswalk._linalg.select import (
    Machine,
    Route,
    needs_kernels,
    seconds_lost,
    select,
)
from tnx_crosswalk._linalg.star_mesh import Reduction, StarMesh, reduce_to_core
from tnx_crosswalk._runtime.memory import fits, free_memory
from tnx_crosswalk._runtime.threads import thread_count

T = TypeVar("T")

logger = logging.getLogger("tnx_crosswalk")

#: Bytes per pair of states that are enough for any route: five dense matrices.
_MAX_BYTES_PER_PAIR = 40.0
#: Bytes per state that are enough, on top of those, for the vectors of any route.
_MAX_BYTES_PER_STATE = 2e3
#: A factor is cached only if this multiple of its size is free, as its inverse is then a copy.
_CACHE_HEADROOM = 4
#: The most weights from which their unevenness is estimated.
_SAMPLED_WEIGHTS = 10_000

#: The engine of each route that factorises.
_DIRECT_ENGINES: dict[Route, type[Engine]] = {
    "dense": Dense,
    "star-mesh": StarMesh,
    "cholesky": Cholesky,
}


class Choice(NamedTuple):
    """A route, or None if there is none; its cost; and what its factor is built from.

    The cost is that of the work alone. `select.loading_seconds` gives the time for the kernels.
    If there is no route, `rejected_factor` is the forecast at which the Cholesky factor was
    given up.
    """

    route: Route | None
    cost: Cost
    analysis: Analysis | Reduction | None = None
    rejected_factor: FactorForecast = FactorForecast()

    def cost_with_factor(self, sizes: Sizes, work: Work) -> Cost:
        """Return the cost of other `work` on this route, which must be one that factorises."""
        if isinstance(self.analysis, Reduction):
            return costs.star_mesh(work, self.analysis.size)
        if self.analysis is not None:
            return costs.cholesky(sizes, work, self.analysis.factor)
        return costs.dense(sizes.states, work)


def with_engine(
    A: Laplacian, work: Work, method: str, task: Callable[[Engine], T]
) -> T:
    """Run `task` with an engine for `A`, and again with a more accurate one if it must be."""
    sizes = sizes_of(A.links, A.alpha)
    while True:
        try:
            return task(_engine_for(A, sizes, work, method))
        except ToleranceTooLoose:
            work = work._replace(error=MIN_TOLERANCE)
        except QuickerRouteFound as found:
            work = work._replace(extra_rounds=found.extra_rounds)
        except IterationStalled:
            if not costs.preconditioners(sizes, work):
                # No iteration was left, so the stall is not this engine's.
                raise
            name = costs.preconditioner(sizes, work)
            logger.info("Conjugate gradients stalled with the %s preconditioner.", name)
            work = work._replace(stalled=work.stalled | {name})


def sizes_of(links: Links, alpha: float = 1) -> Sizes:
    """Describe D − αW to `select`."""
    return Sizes(links.n, len(links), alpha, _unevenness(links), coarse_size(links))


def _unevenness(links: Links) -> float:
    """Return `Sizes.unevenness`, from evenly spaced links."""
    stride = len(links) // _SAMPLED_WEIGHTS + 1
    weights = links.weights[::stride]
    weights = weights[weights > 0]
    if len(weights) == 0:
        return 1
    return max(float(weights.mean() / np.exp(np.log(weights).mean())), 1)


def machine_for(sizes: Sizes, allocated: bool = False) -> Machine:
    """Describe this process to `select`.

    If the factor is `allocated` already, only the user's limit on memory applies to it.
    """
    # The system is not asked for its free memory if very little is enough.
    enough = 0.0
    if not allocated:
        n = sizes.states
        enough = _MAX_BYTES_PER_PAIR * n**2 + _MAX_BYTES_PER_STATE * n
    return Machine(free_memory(enough), thread_count(), compile_seconds())


def choose(
    links: Links,
    sizes: Sizes,
    work: Work,
    method: str,
    machine: Machine,
    max_factor_seconds: float = math.inf,
    on_forecast: ForecastObserver | None = None,
    A: Laplacian | None = None,
) -> Choice:
    """Ask `select`, and analyse a sparse factor for as long as that is its answer.

    A Cholesky factor that would take over `max_factor_seconds` is ruled out. `on_forecast` is
    called with each forecast of that factor. `A` is the matrix, which by default has
    its usual grounds.
    """
    choice = _try_star_mesh(links, sizes, work, method, machine, A)
    if choice is not None:
        return choice

    forecasts: list[FactorForecast] = []

    def cholesky_wins(factor: FactorForecast) -> bool:
        forecasts.append(factor)
        if on_forecast is not None:
            on_forecast(factor)
        if costs.cholesky(sizes, work, factor).seconds > max_factor_seconds:
            return False
        return select(sizes, work, factor, method, machine) == "cholesky"

    analysis = analyse(links, cholesky_wins)
    if analysis is not None:
        cost = costs.cholesky(sizes, work, analysis.factor)
        return Choice("cholesky", cost, analysis)

    route = select(sizes, work, None, method, machine)
    if route == "dense":
        return Choice(route, costs.dense(sizes.states, work))
    if route == "cg":
        return Choice(route, costs.conjugate_gradients(sizes, work, machine.threads))
    return Choice(None, Cost(math.inf, math.inf), rejected_factor=forecasts[-1])


def _try_star_mesh(
    links: Links,
    sizes: Sizes,
    work: Work,
    method: str,
    machine: Machine,
    A: Laplacian | None,
) -> Choice | None:
    """Run star–mesh transforms for as long as they seem quickest; None if they are given up."""
    least_factor = costs.least_factor(sizes)

    def wins(forecast: StarMeshForecast) -> bool:
        route = select(sizes, work, least_factor, method, machine, forecast)
        return route == "star-mesh"

    # Even transforms that cost nothing lose on a small system, which is then spared the rest.
    if not wins(StarMeshForecast(core=0)):
        return None
    A = A or Laplacian(links, sizes.alpha, central_grounds(links))
    reduction = reduce_to_core(A, wins)
    if reduction is None:
        return None
    return Choice("star-mesh", costs.star_mesh(work, reduction.size), reduction)


def plan(
    links: Links,
    alpha: float,
    work: Work,
    method: str,
    max_factor_seconds: float = math.inf,
) -> Choice:
    """Return what would be chosen for `work`, without building the engine."""
    sizes = sizes_of(links, alpha)
    return choose(links, sizes, work, method, machine_for(sizes), max_factor_seconds)


def _engine_for(A: Laplacian, sizes: Sizes, work: Work, method: str) -> Engine:
    """Choose an engine, and take it from the cache or build it."""
    links = A.links
    key = A.cache_key
    factor = None
    if method in ("auto", "sparse"):
        factor = cache.find(links, Cholesky, key)

    machine = machine_for(sizes, allocated=factor is not None)
    warn = early_warning(sizes, work, method, machine)
    choice = choose(links, sizes, work, method, machine, on_forecast=warn, A=A)
    if factor is not None and choice.route != "cholesky":
        # The memory of another route is not allocated yet, so it must be free.
        machine = machine_for(sizes)
        choice = choose(links, sizes, work, method, machine, A=A)

    if choice.route is None:
        raise refusal(links, sizes, work, method, machine, choice.rejected_factor)

    cached = None
    if choice.route in _DIRECT_ENGINES:
        cached = cache.find(links, _DIRECT_ENGINES[choice.route], key)
    if method == "auto" and not needs_kernels(choice.route, sizes, work):
        _account_for_loss(sizes, work, machine, choice, is_cached=cached is not None)

    if cached is not None:
        return cached
    if choice.route in _DIRECT_ENGINES:
        return _factorise(A, sizes, work, choice)
    announce("cg", sizes, work, choice.cost)
    reconsider = partial(_reconsider, A, sizes, work, method, machine)
    return ConjugateGradients(A, work, costs.preconditioner(sizes, work), reconsider)


def _reconsider(
    A: Laplacian,
    sizes: Sizes,
    work: Work,
    method: str,
    machine: Machine,
    extra_rounds: int,
) -> None:
    """Raise `QuickerRouteFound` if a factor beats an iteration that needs `extra_rounds`."""
    if extra_rounds <= work.extra_rounds:
        return
    longer = work._replace(extra_rounds=extra_rounds)
    if choose(A.links, sizes, longer, method, machine, A=A).route in _DIRECT_ENGINES:
        raise QuickerRouteFound(extra_rounds)


def _account_for_loss(
    sizes: Sizes, work: Work, machine: Machine, choice: Choice, is_cached: bool
) -> None:
    """Record what an uncompiled route loses, if loading the kernels would have replaced it."""
    if not losses_count(machine.compile_seconds):
        return
    loaded = machine._replace(compile_seconds=0)
    route_if_loaded = select(sizes, work, costs.least_factor(sizes), "auto", loaded)
    if route_if_loaded in ("dense", choice.route):
        return

    seconds = choice.cost.seconds
    if is_cached:
        # Only the work is done again, and not the factorisation.
        seconds -= choice.cost_with_factor(sizes, Work()).seconds
    record_loss(seconds_lost(sizes, work, seconds))


def _factorise(A: Laplacian, sizes: Sizes, work: Work, choice: Choice) -> Engine:
    """Build a direct engine, and cache it if there is room."""
    key = A.cache_key
    size = choice.cost.bytes
    should_cache = (
        key is not None and size <= cache.MAX_BYTES and fits(_CACHE_HEADROOM * size)
    )

    engine: Engine
    if isinstance(choice.analysis, Reduction):
        announce("sparse", sizes, work, choice.cost, ", without compiling")
        engine = StarMesh(choice.analysis)
    elif choice.analysis is not None:
        announce("sparse", sizes, work, choice.cost)
        engine = Cholesky(A, choice.analysis, overwrite=not should_cache)
    else:
        announce("dense", sizes, work, choice.cost)
        rows, columns, weights = A.links.entries()
        engine = Dense(rows, columns, A.alpha * weights, A.leak, symmetric=True)

    if should_cache:
        cache.keep(A.links, engine, key, size)
    return engine
