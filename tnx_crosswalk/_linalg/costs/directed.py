"""The costs of solving with I − P for a chain that is not reversible.

The steps of an iteration depend on how fast the chain mixes, which is not known beforehand. So
each preconditioner is first tried for a few times the steps that it usually takes. If it stalls,
a *long* run with it is still a route, but at a price that lets the others go first.
"""

import math
from typing import Literal, NamedTuple, TypeAlias

from tnx_crosswalk._linalg.costs.common import (
    FLOAT_BYTES,
    MATVEC_ENTRY_SECONDS,
    REARRANGE_ENTRY_SECONDS,
    Cost,
)
from tnx_crosswalk._linalg.costs.elimination import dense
from tnx_crosswalk._linalg.costs.factor import FactorForecast, minimum_degree
from tnx_crosswalk._linalg.engine import WIDTH, Work

#: An exact factor, or an iteration, which is named after its preconditioner.
DirectedRoute: TypeAlias = Literal[
    "dense",
    "lu",
    "gauss-seidel",
    "approximate",
    "main lu",
    "long gauss-seidel",
    "long approximate",
]

#: What is known of the factor of "lu" and of "main lu". A route that has none is ruled out.
Forecasts: TypeAlias = dict[DirectedRoute, FactorForecast]

#: The iterations that may get a long run, and its name.
_LONG_RUNS: dict[DirectedRoute, DirectedRoute] = {
    "gauss-seidel": "long gauss-seidel",
    "approximate": "long approximate",
}

#: The fewest columns that are quicker in a block than one by one.
_MIN_BLOCK_COLUMNS = 5
#: The most states for which columns are solved in blocks. Longer blocks leave the processor's
#: cache, and then take much memory to save little time.
_MAX_BLOCK_STATES = 250_000

#: Products of a solve with Gauss–Seidel at α = 0, with ten jumps from each state. They grow as
#: 1 / √(1 − α).
_SWEEP_BASE_PRODUCTS = 17
#: Where that growth is taken to end for a directed walk, for which no factor is a safe bet.
_MAX_DIRECTED_SWEEP_PRODUCTS = 150
#: Products of a solve with an approximate factor, and with an exact one, of the main steps.
_APPROXIMATE_PRODUCTS = 60
_MAIN_LU_PRODUCTS = 20
#: How many times its usual products a first run may take in one round, and the least it gets.
_PATIENCE = 5
_MIN_ALLOWED_PRODUCTS = 400
#: The products that a long run is expected to take, and the most that one round of it may.
_LONG_PRODUCTS = 2_000
_MAX_LONG_PRODUCTS = 20_000

#: The operations on vectors that go with one product, counted in entries per state.
_VECTOR_ENTRIES_PER_STATE = 4
#: Seconds for the calls from Python that go with one product.
_PRODUCT_OVERHEAD_SECONDS = 6e-5
#: The cost of a column in a block, relative to a single one, with all cores at work.
_BLOCK_COLUMN_SHARE = 0.2
#: The rough solves that bound the error, counted as whole ones.
_BOUND_SOLVES = 0.5
#: The entries that a substitution with an approximate factor reads, per entry of the matrix.
_APPROXIMATE_FILL = 4
#: Seconds per entry of the matrix to build that factor.
_APPROXIMATE_ENTRY_SECONDS = 150e-9
#: Bytes per entry of the matrix for that, or for listing all rates with their two states.
_SETUP_ENTRY_BYTES = 76
#: Bytes per state for the vectors of the system, and for those of each column in progress.
_SYSTEM_STATE_BYTES = 150
_COLUMN_STATE_BYTES = 160
#: Bytes per state for a right-hand side that waits its turn, with its bound and its solution.
_WAITING_STATE_BYTES = 32

#: How often the time of an ordering counts, since most factors prove too large to be used.
_ORDERING_RISK = 3
#: Seconds for one update of a row of a sparse LU factor.
_LU_UPDATE_SECONDS = 1.5e-9
#: Seconds to find, order and store one of its entries.
_LU_ENTRY_SECONDS = 40e-9
#: Bytes of such an entry: a float64, its column, and its share of the symbolic analysis.
_LU_ENTRY_BYTES = 14
#: How often the set-up of that factor rearranges the matrix.
_LU_REARRANGEMENTS = 2
#: Bytes per entry of the matrix while it is made dense.
_DENSE_ENTRY_BYTES = 40


class DirectedSizes(NamedTuple):
    """What the cost model needs to know of a `DirectedLaplacian`.

    Attributes
    ----------
    states : int
        The order of the matrix.
    main_entries, other_entries : int
        The number of steps of the main kind, and of the other.
    walk_share : float
        The share of the moves that follow a link, which as a rule is α.
    is_main_symmetric : bool
        Whether the main steps are known to be reversible.
    """

    states: int
    main_entries: int
    other_entries: int
    walk_share: float
    is_main_symmetric: bool = False

    @property
    def entries(self) -> int:
        """The number of steps of both kinds."""
        return self.main_entries + self.other_entries


def estimates(
    sizes: DirectedSizes, work: Work, forecasts: Forecasts, threads: int
) -> dict[DirectedRoute, Cost]:
    """Return the cost of `work` on each route that may yet finish it."""
    found: dict[DirectedRoute, Cost] = {"dense": _dense(sizes, work)}
    if "lu" in forecasts:
        found["lu"] = _sparse_lu(sizes, work, forecasts["lu"], threads)

    iterations: list[DirectedRoute] = ["gauss-seidel", "approximate"]
    # Reversible steps need no exact factor, unless the approximate one has failed.
    needs_exact_factor = not sizes.is_main_symmetric or "approximate" in work.stalled
    if "main lu" in forecasts and needs_exact_factor:
        iterations.append("main lu")
    iterations += [long for first, long in _LONG_RUNS.items() if first in work.stalled]
    for route in iterations:
        if route not in work.stalled:
            found[route] = _iteration(sizes, work, route, forecasts, threads)
    return found


def block_width(states: int, columns: int) -> int:
    """Return how many of so many `columns` are solved for together."""
    in_blocks = columns >= _MIN_BLOCK_COLUMNS and states <= _MAX_BLOCK_STATES
    return WIDTH if in_blocks else 1


def least_factor(sizes: DirectedSizes, route: DirectedRoute) -> FactorForecast:
    """Return all that is known of a factor before its analysis: its triangles hold the steps."""
    entries = sizes.entries if route == "lu" else sizes.main_entries
    seconds, size = minimum_degree(sizes.states, entries // 2)
    return FactorForecast(
        entries=entries / 2, pending=Cost(_ORDERING_RISK * seconds, size)
    )


def stalled_with(route: DirectedRoute, needs_more_steps: bool) -> set[DirectedRoute]:
    """Return the routes that a stall rules out. If rounding caused it, a long run fails too."""
    if needs_more_steps:
        return {route}
    return {route, _LONG_RUNS.get(route, route)}


def max_products(sizes: DirectedSizes, route: DirectedRoute) -> int:
    """Return the products with the matrix after which a round counts as stalled."""
    if route in _LONG_RUNS.values():
        return _MAX_LONG_PRODUCTS
    return max(int(_PATIENCE * _usual_products(sizes, route)), _MIN_ALLOWED_PRODUCTS)


def _usual_products(sizes: DirectedSizes, route: DirectedRoute) -> float:
    if route == "approximate":
        return _APPROXIMATE_PRODUCTS
    if route == "main lu":
        return _MAIN_LU_PRODUCTS
    if route != "gauss-seidel":
        return _LONG_PRODUCTS

    most = _LONG_PRODUCTS if sizes.is_main_symmetric else _MAX_DIRECTED_SWEEP_PRODUCTS
    if sizes.walk_share == 1:
        return most
    return min(_SWEEP_BASE_PRODUCTS / math.sqrt(1 - sizes.walk_share), most)


def _dense(sizes: DirectedSizes, work: Work) -> Cost:
    # Without symmetry there are two triangles to compute.
    seconds, size = dense(sizes.states, work)
    seconds += dense(sizes.states, Work()).seconds / 2
    return Cost(seconds, size + _DENSE_ENTRY_BYTES * sizes.entries)


def _solves(sizes: DirectedSizes, work: Work, threads: int) -> tuple[float, int]:
    """Return the worth of `work` in single solves, and the most columns in progress at once."""
    columns = work.diagonal + work.columns + work.samples
    if block_width(sizes.states, columns) > 1:
        return work.solves + _BLOCK_COLUMN_SHARE * columns, WIDTH * threads
    return work.solves + columns, min(max(work.solves, columns, 1), threads)


def _factorisation(entries: int, factor: FactorForecast) -> tuple[Cost, float]:
    """Return the cost of a sparse LU factor of a matrix with so many `entries`, and its size."""
    stored = 2 * (factor.entries + factor.stored)
    seconds = (
        _LU_REARRANGEMENTS * REARRANGE_ENTRY_SECONDS * entries
        + _LU_ENTRY_SECONDS * stored
        + _LU_UPDATE_SECONDS * (factor.updates + factor.flops)
        + factor.pending.seconds
    )
    size = _SETUP_ENTRY_BYTES * entries + max(
        _LU_ENTRY_BYTES * stored, factor.pending.bytes
    )
    return Cost(seconds, size), stored


def _sparse_lu(
    sizes: DirectedSizes, work: Work, factor: FactorForecast, threads: int
) -> Cost:
    setup, stored = _factorisation(sizes.entries, factor)
    solves, columns = _solves(sizes, work, threads)
    entries_read = stored + _VECTOR_ENTRIES_PER_STATE * sizes.states
    state_bytes = (
        _SYSTEM_STATE_BYTES + _VECTOR_ENTRIES_PER_STATE * FLOAT_BYTES * columns
    )
    return Cost(
        setup.seconds + solves * entries_read * MATVEC_ENTRY_SECONDS,
        setup.bytes + state_bytes * sizes.states,
    )


def _iteration(
    sizes: DirectedSizes,
    work: Work,
    route: DirectedRoute,
    forecasts: Forecasts,
    threads: int,
) -> Cost:
    setup = Cost(0, 0)
    factor_entries: float = sizes.main_entries
    if route == "main lu":
        setup, factor_entries = _factorisation(sizes.main_entries, forecasts[route])
    elif route in ("approximate", "long approximate"):
        entries = sizes.main_entries
        setup = Cost(_APPROXIMATE_ENTRY_SECONDS * entries, _SETUP_ENTRY_BYTES * entries)
        factor_entries = _APPROXIMATE_FILL * entries

    entries_read = (
        sizes.entries + factor_entries + _VECTOR_ENTRIES_PER_STATE * sizes.states
    )
    product_seconds = entries_read * MATVEC_ENTRY_SECONDS + _PRODUCT_OVERHEAD_SECONDS
    solves, columns = _solves(sizes, work, threads)
    products = (solves + _BOUND_SOLVES) * _usual_products(sizes, route)
    state_bytes = (
        _SYSTEM_STATE_BYTES
        + _COLUMN_STATE_BYTES * columns
        + _WAITING_STATE_BYTES * work.solves
    )
    # The rates are listed with their states if a solution has zeros to be found.
    setup_bytes = max(setup.bytes, _SETUP_ENTRY_BYTES * sizes.entries)
    return Cost(
        setup.seconds + products * product_seconds,
        setup_bytes + state_bytes * sizes.states,
    )
