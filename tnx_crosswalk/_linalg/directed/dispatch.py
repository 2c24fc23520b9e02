"""Building the engine that `select` names for a directed Laplacian, and trying the next one.

`with_directed_engine` is the entry point. The engines that need kernels are imported only when
they are built, since that imports numba.
"""

import logging
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.announcements import announce
from tnx_crosswalk._linalg.cholesky.analysis import Analysis, analyse
from tnx_crosswalk._linalg.costs import Cost, FactorForecast, Sizes
from tnx_crosswalk._linalg.costs.directed import (
    DirectedRoute,
    DirectedSizes,
    Forecasts,
)
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian
from tnx_crosswalk._linalg.directed.relay import WithoutRelay
from tnx_crosswalk._linalg.directed.symmetrised import symmetrised
from tnx_crosswalk._linalg.dispatch import machine_for
from tnx_crosswalk._linalg.engine import (
    MIN_TOLERANCE,
    Engine,
    IterationStalled,
    ToleranceTooLoose,
    TooManySteps,
    Work,
)
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.loading import losses_count, record_loss
from tnx_crosswalk._linalg.refusal import directed_refusal
from tnx_crosswalk._linalg.select import Machine, method_of, select_directed

T = TypeVar("T")

logger = logging.getLogger("tnx_crosswalk")

#: The routes that need the analysis of a sparse factor: of all steps, and of the main ones.
_SPARSE_FACTORS: tuple[DirectedRoute, ...] = ("lu", "main lu")


class _Choice(NamedTuple):
    """A route, its cost, and the analysis of its sparse factor if it has one."""

    route: DirectedRoute
    cost: Cost
    analysis: Analysis | None


def with_directed_engine(
    A: DirectedLaplacian, work: Work, method: str, task: Callable[[Engine], T]
) -> T:
    """Run `task` with an engine for `A`, and again with another one if it must be."""
    sizes = sizes_of(A)
    while True:
        choice = _choose(A, sizes, work, method)
        announce(
            method_of(choice.route), Sizes(A.n_states, sizes.entries), work, choice.cost
        )
        try:
            engine = _build(A, sizes, work, choice)
            return task(WithoutRelay(engine) if A.has_relay else engine)
        except ToleranceTooLoose:
            work = work._replace(error=MIN_TOLERANCE)
        except IterationStalled as stall:
            logger.info("The iteration %r stalled.", choice.route)
            stalled = costs.directed.stalled_with(
                choice.route, isinstance(stall, TooManySteps)
            )
            work = work._replace(stalled=work.stalled | stalled)


def sizes_of(A: DirectedLaplacian) -> DirectedSizes:
    """Describe a matrix to `select`."""
    main, other = A.main_and_other
    return DirectedSizes(
        states=A.n,
        main_entries=main.entries.size,
        other_entries=other.entries.size,
        walk_share=A.walk_share,
        is_main_symmetric=main.entries.both_ways,
    )


def _choose(
    A: DirectedLaplacian, sizes: DirectedSizes, work: Work, method: str
) -> _Choice:
    """Ask `select`, and analyse each sparse factor for as long as that is its answer."""
    machine = machine_for(Sizes(sizes.states, sizes.entries))
    analyses: dict[DirectedRoute, Analysis] = {}
    exact_forecasts: Forecasts = {}
    last_forecasts: Forecasts = {}

    def wins(route: DirectedRoute, factor: FactorForecast) -> bool:
        last_forecasts[route] = factor
        forecasts = exact_forecasts | {route: factor}
        return select_directed(sizes, work, forecasts, method, machine) == route

    for candidate in _SPARSE_FACTORS:
        if not wins(candidate, costs.directed.least_factor(sizes, candidate)):
            continue
        analysis = analyse(_pattern(A, candidate), partial(wins, candidate))
        if analysis is not None:
            analyses[candidate] = analysis
            exact_forecasts[candidate] = analysis.factor

    route = select_directed(sizes, work, exact_forecasts, method, machine)
    if route is None:
        raise directed_refusal(sizes, work, last_forecasts, method, machine)

    estimates = costs.directed.estimates(sizes, work, exact_forecasts, machine.threads)
    if route == "dense" and method == "auto":
        _account_for_loss(estimates, machine)
    return _Choice(route, estimates[route], analyses.get(route))


def _pattern(A: DirectedLaplacian, route: DirectedRoute) -> Links:
    """Return links between the states that a step of the route's factor joins."""
    main, _ = A.main_and_other
    rows, columns, _ = A.rates() if route == "lu" else main.rates()
    return symmetrised(A.n, rows, columns, np.ones(len(rows)))


def _account_for_loss(estimates: dict[DirectedRoute, Cost], machine: Machine) -> None:
    """Record what dense elimination loses against the routes that it spares loading."""
    if not losses_count(machine.compile_seconds):
        return
    quickest = min(cost.seconds for cost in estimates.values())
    record_loss(estimates["dense"].seconds - quickest)


def _build(
    A: DirectedLaplacian, sizes: DirectedSizes, work: Work, choice: _Choice
) -> Engine:
    # If all states are grounded, nothing is left to eliminate.
    if choice.route == "dense" or len(A.grounds) == A.n_states:
        leak = np.where(A.is_free, 0, np.inf)
        return Dense(*A.rates(), leak, symmetric=False)

    from tnx_crosswalk._linalg.directed import preconditioners
    from tnx_crosswalk._linalg.directed.direct import Direct
    from tnx_crosswalk._linalg.directed.engine import Iterative

    if choice.route == "lu":
        assert choice.analysis is not None
        return Direct(A, choice.analysis)

    preconditioner: preconditioners.Preconditioner
    if choice.analysis is not None:
        preconditioner = preconditioners.ByFactor(
            A, preconditioners.main_factor(A, choice.analysis)
        )
    elif choice.route in ("approximate", "long approximate"):
        preconditioner = preconditioners.ByFactor(
            A, preconditioners.ApproximateFactor(A)
        )
    else:
        preconditioner = preconditioners.GaussSeidel(A)
    max_products = costs.directed.max_products(sizes, choice.route)
    return Iterative(A, preconditioner, work, max_products)
