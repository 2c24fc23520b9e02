"""Choosing an engine from estimated time and memory, before anything large is allocated."""

import logging
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from tnx_crosswalk._linalg import cache as keeping
from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cg.engine import WIDEST_SPREAD, Iterative
from tnx_crosswalk._linalg.cholesky.analysis import (
    THREADED_LINKS,
    chordal_plan,
    general_plan,
    is_compiled,
)
from tnx_crosswalk._linalg.cholesky.factor import Sparse
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.laplacian import System
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.star_mesh import Peeling
from tnx_crosswalk._runtime.jit import compiler_is_loaded
from tnx_crosswalk._runtime.memory import LONGEST, fits, free_memory, require_memory
from tnx_crosswalk._runtime.threads import in_threads
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import ConvergenceError, InvalidInputError, TooLargeError

T = TypeVar("T")

METHODS = ("auto", "dense", "sparse", "cg")
_SMALL = 800  # states that LAPACK handles faster than numba loads
_MOST_UNCOMPILED = 150_000  # states
_UNCOMPILED_BYTES = 5e8
_uncompiled_seconds = 0.0
_REMEDY = (
    "Lower max_dim, or use estimate_explorability, which needs little memory and "
    "gives its standard error."
)

logger = logging.getLogger("tnx_crosswalk")


def with_engine(
    system: System, work: Work, method: str, task: Callable[[Engine], T]
) -> T:
    """Run `task` with an engine for `system`, and again if "auto" chose one that stalls."""
    engine = keeping.find(system, method) or _choose(system, work, method)
    try:
        return task(engine)
    except ConvergenceError:
        if method != "auto" or not isinstance(engine, Iterative):
            raise
    del engine
    logger.info("Conjugate gradients stalled.")
    return task(_choose(system, work, "sparse"))


def foresee(system: System, work: Work, method: str) -> float:
    """Estimate the seconds that `work` takes with "auto" or "cg"."""
    seconds, links = Iterative(system, work).seconds(), system.links
    if method == "auto" and links.n <= _SMALL:
        return costs.dense(links.n, work)
    if method == "auto" and (
        plan := chordal_plan(links) or general_plan(links, work, seconds)
    ):
        return plan.cost.seconds(work)
    return seconds


def is_tree_like(links: Links) -> bool:
    """Tell whether a factorisation is known to take linear time, and no compiling."""
    sparse = len(links.graph) <= 2.9 * links.graph.n or "chordal" in links.cache
    return sparse and is_compiled(links) and chordal_plan(links) is not None


def look_ahead(links: Links, method: str) -> None:
    """Order many links on one core, while another finds their degrees and components."""
    if method in ("auto", "sparse") and len(links) > THREADED_LINKS:
        steps = lambda: chordal_plan(links), lambda: (links.degree, links.n_components)
        in_threads(lambda step, _: step(), steps)


def directed_engine(rates: Any, fixed: Array, method: str) -> Engine:
    """Return the engine for I − P, given P as a sparse matrix."""
    n = rates.shape[0]
    if method not in ("auto", "dense"):
        raise InvalidInputError(
            f"method={method!r} needs every state to teleport alike. With a matrix as "
            "teleport, use method='dense'."
        )
    require_memory(
        costs.dense_bytes(n) + 40 * rates.nnz,
        f"Teleportation by a matrix among {n:,} states",
        "Teleport uniformly or by a mapping, for which nothing dense is needed and "
        "estimate_explorability is available too.",
    )
    logger.info("Engine 'dense' for %d states and a teleportation matrix.", n)
    leak = np.zeros(n)
    leak[fixed] = np.inf
    rates = rates.tocoo()
    return Dense(rates.row, rates.col, rates.data, leak, False)


def sparse_order(links: Links) -> Array | None:
    """Return each state's place in an order whose LU fits in memory, if there is one."""
    plan = chordal_plan(links) or general_plan(links, Work(1), LONGEST / 100)
    return plan.rank if plan is not None and fits(8 * plan.cost.size()) else None


def _choose(system: System, work: Work, method: str) -> Engine:
    links = system.links
    what = f"The exact solution for {links.n:,} states"
    if method == "dense" or (method == "auto" and links.n <= _SMALL):
        require_memory(
            costs.dense_bytes(links.n), f"{what} with method='dense'", _REMEDY
        )
        _log("dense", system, costs.dense(links.n, work), costs.dense_bytes(links.n))
        i, j, weights = links.entries()
        dense = Dense(i, j, system.scale * weights, system.leak, True)
        return _kept(system, method, dense, costs.dense_bytes(links.n))
    if method == "auto" and (uncompiled := _without_compiling(system, work)):
        return uncompiled

    iterative = Iterative(system, work)
    even = links.spread <= WIDEST_SPREAD
    if method == "cg" and not even:
        raise ConvergenceError(
            f"method='cg' cannot promise its accuracy when the weights differ by more "
            f"than a factor of {WIDEST_SPREAD:g}. Use method='sparse'."
        )
    if method == "cg":
        require_memory(iterative.size(), f"{what} with method='cg'", _REMEDY)
    else:
        plan, longest = chordal_plan(links), LONGEST if method == "auto" else math.inf
        if plan is None or not fits(plan.cost.size()):
            usable = method == "auto" and even and fits(iterative.size())
            rival = iterative.seconds() if usable else math.inf
            plan = general_plan(links, work, min(rival, longest))
            if plan is None and (rival > longest or not usable):
                raise _too_large(what, rival)
        if plan is not None:
            _log("sparse", system, plan.cost.seconds(work), plan.cost.size())
            return _kept(system, method, Sparse(system, plan), plan.cost.size())
    _log("cg", system, iterative.seconds(), iterative.size())
    return iterative


def _kept(system: System, method: str, engine: Engine, size: float) -> Engine:
    keeping.keep(system, method, engine, size)
    return engine


def _without_compiling(system: System, work: Work) -> Engine | None:
    """Return an engine that needs no kernels, if it is quicker than waiting for them.

    The time that such engines have taken counts against the wait, so that a process which
    goes on asking does compile in the end.
    """
    global _uncompiled_seconds
    links = system.links
    if links.n > _MOST_UNCOMPILED or not fits(400.0 * len(links) + _UNCOMPILED_BYTES):
        return None
    found, first = None, not _uncompiled_seconds and not compiler_is_loaded()
    if first:  # even to look at numba's cache takes a while
        found = Peeling.within(system, work, costs.LOADING)
    if found is None and not is_compiled(links):
        wait = costs.COMPILING - _uncompiled_seconds
        found = Peeling.within(system, work, min(wait, costs.COMPILING / 2))
    if found is None:
        return None
    _uncompiled_seconds += found[1]
    _log("sparse", system, found[1], _UNCOMPILED_BYTES, ", without compiling")
    return _kept(system, "auto", found[0], found[0].size())


def _too_large(what: str, iterating: float) -> TooLargeError:
    slow = ""
    if iterating < math.inf:
        slow = f" method='cg' would take about {iterating / 3600:,.0f} hours."
    return TooLargeError(
        f"{what} does not fit in the {free_memory() / 1e9:,.3g} GB of memory that are "
        f"free and {LONGEST // 3600} hours.{slow} {_REMEDY}"
    )


def _log(name: str, system: System, seconds: float, size: float, how: str = "") -> None:
    logger.info(
        "Engine %r for %d states and %d links%s: about %.2g s and %.2g GB.",
        name,
        system.links.n,
        len(system.links),
        how,
        seconds,
        size / 1e9,
    )
