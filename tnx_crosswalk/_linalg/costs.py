"""The cost model: rough seconds and bytes for each engine, as measured on two cores.

Each estimate counts the operations of a method, and multiplies each count by a coefficient.
The coefficients are constants, so the choice of engine does not depend on the machine's speed
or load. Only the ratios of the times matter to that choice. The times themselves decide when
the user is warned of long work, and when work is refused.
"""

import math
from typing import Literal, NamedTuple

from tnx_crosswalk._linalg.engine import Work

PreconditionerName = Literal["jacobi", "two-level", "approximate"]

# Operations that several engines share

#: Seconds per floating-point operation in a product of dense matrices.
_FLOP_SECONDS = 2e-11
#: Seconds to apply one entry of a matrix to one vector.
_MATVEC_ENTRY_SECONDS = 1.5e-9
#: Seconds per entry of a sparse matrix that SciPy rearranges a few times.
_REARRANGE_ENTRY_SECONDS = 100e-9
#: Bytes of a float64.
_FLOAT_BYTES = 8.0

# Dense elimination

#: Seconds for the calls to NumPy that eliminate one state, however small the matrix.
_DENSE_STATE_SECONDS = 6e-6
#: Filling the matrix and finishing its factors, counted as this many solves.
_DENSE_SETUP_SOLVES = 8
#: Vectors held beside the matrix, per state: right-hand sides, solutions and their copies.
_DENSE_WORK_VECTORS_PER_STATE = 4
#: The cap on the number of those vectors, since columns are solved for in batches.
_MAX_DENSE_WORK_VECTORS = 1024

# Star–mesh transforms

#: Seconds for the calls to SciPy in one round, however small the matrix.
_ROUND_OVERHEAD_SECONDS = 2e-3
#: Seconds for NumPy to handle one pair of neighbours of an eliminated state.
_NEIGHBOUR_PAIR_SECONDS = 70e-9
#: The share of those times that is left if no selected inverse is needed.
_ELIMINATION_SHARE = 0.6
#: Seconds for the calls to SciPy that take one solve through one round and back.
_ROUND_SOLVE_SECONDS = 1e-4
#: The gathering and scattering of a vector in one round, counted in entries per state.
_ROUND_ENTRIES_PER_STATE = 4
#: Bytes per entry of the matrices of the rounds, with SciPy's temporary copies.
_ROUND_ENTRY_BYTES = 40

# Sparse Cholesky

#: Seconds per link for a minimum degree ordering, which are lost if the factor is rejected.
MINIMUM_DEGREE_LINK_SECONDS = 0.3e-6
#: Bytes per state for that ordering.
_MINIMUM_DEGREE_STATE_BYTES = 120
#: Bytes per link for that ordering.
_MINIMUM_DEGREE_LINK_BYTES = 48
#: Seconds per state or link to find the separators of a nested dissection.
_DISSECTION_SECONDS = 0.6e-6
#: Seconds for the calls from Python that this takes, however small the graph.
_DISSECTION_OVERHEAD_SECONDS = 0.04
#: Bytes per state or link for its contracted graphs.
_DISSECTION_BYTES = 64
#: Seconds to order, store and visit one entry of the factor's pattern.
_FACTOR_ENTRY_SECONDS = 25e-9
#: Seconds to add one entry of an outer product into a later column.
_UPDATE_SECONDS = 0.8e-9
#: Seconds to apply one entry of the factor to one vector of a block.
_BLOCK_ENTRY_SECONDS = 0.1e-9
#: How many times as fast a solve reads a dense supernode as it does thin columns.
_SUPERNODE_SPEEDUP = 3
#: Bytes of indices and work arrays per state, and per row of a supernode.
_FACTOR_ROW_BYTES = 60.0
#: Bytes per entry of a thin column: a float64 and its int32 row.
_THIN_ENTRY_BYTES = 12

# Conjugate gradients

#: Seconds for the calls from Python in one step, however small the matrix.
_STEP_OVERHEAD_SECONDS = 4e-5
#: The operations on vectors in one step, counted as this many matrix entries per state.
_STEP_ENTRIES_PER_STATE = 3
#: Seconds to apply one entry to one vector of a block, in float32 on vector instructions.
_SIMD_ENTRY_SECONDS = 0.05e-9
#: The cost of a step on a block in float64, relative to one in float32.
_FLOAT64_BLOCK_COST = 2
#: Steps of a solve with Jacobi's preconditioner at α = 0. They grow as 1 / √(1 − α), like
#: the square root of the condition number.
_JACOBI_BASE_STEPS = 8
#: Steps of a solve with the two-level preconditioner, at any α. Its coarse space ignores the
#: weights, so the steps grow as the square root of their unevenness.
_TWO_LEVEL_STEPS = 20
#: Steps of a solve with the approximate factor, at any α.
_APPROXIMATE_STEPS = 25
#: The orders of magnitude of unevenness that add as many steps again.
_APPROXIMATE_DOUBLING_ORDERS = 3
#: The cost of one such step, in products with the matrix.
_APPROXIMATE_STEP_PRODUCTS = 4
#: Seconds per link to build the approximate factor.
_APPROXIMATE_LINK_SECONDS = 300e-9
#: Seconds that PageRank is charged for the kernels of the approximate factor. It is a third of
#: the time to load them, as they may be loaded already.
_PAGERANK_LOADING_SECONDS = 0.25
#: The cost of a column of G, in diagonal entries. Those are quadratic forms, and converge sooner.
_COLUMN_COST = 4
#: The cost of a single solve in work that has blocks too, relative to one in work that has none.
_SOLVE_COST_BESIDE_BLOCKS = 2
#: The fixed work of the block solver, such as bounding its error, counted as this many vectors.
_BLOCK_OVERHEAD_VECTORS = 32
#: How often the set-up of the block solver rearranges the matrix.
_BLOCK_SETUP_REARRANGEMENTS = 3
#: How often the set-up of the coarse space reads its dense matrix.
_COARSE_SETUP_PASSES = 20
#: Bytes per link for the Schur complement and its preconditioner.
_CG_LINK_BYTES = 100.0
#: Bytes per state for the vectors of one single solve.
_CG_STATE_BYTES = 120
#: Further bytes per link for the block solver's copy of the matrices.
_BLOCK_LINK_BYTES = 40
#: Further bytes per state for the block solver, which all threads share.
_BLOCK_STATE_BYTES = 60
#: Bytes per state for the blocks of vectors that each thread holds.
_BLOCK_THREAD_STATE_BYTES = 192
#: Bytes per entry of the dense coarse matrix, its factor and their copies.
_COARSE_ENTRY_BYTES = 28
#: The most vectors that large cells add to the coarse space of the nodes.
_MAX_COARSE_CELLS = 1000

# Eigenpairs

#: Flops of LAPACK for all eigenpairs of a matrix, per n³.
_FULL_EIGEN_FLOPS = 10
#: Seconds per entry to form the dense inverse, and to pass it to LAPACK.
_FULL_EIGEN_ENTRY_SECONDS = 1e-7
#: How many times as fast LAPACK is on the matrix itself, and without the eigenvectors.
_VALUES_ONLY_SPEEDUP = 4
#: Flops of the orthogonalisation in block Lanczos for k eigenpairs, per nk².
_LANCZOS_FLOPS = 2000
#: Seconds for the calls from Python in a run of Lanczos, however small the matrix.
_LANCZOS_OVERHEAD_SECONDS = 0.01
#: The cost of a term of a series, relative to a step of an iteration, which also needs norms.
_SERIES_STEP_SHARE = 0.5
#: The cost of a flop in each of SuperLU's two factors, relative to one in a dense product.
_LU_FLOP_COST = 15
#: The memory of SuperLU's factors and their copies, as a multiple of a Cholesky factor's.
_LU_MEMORY_FACTOR = 8
#: The cost of each further vector in SciPy's product with a block, relative to the first.
_FURTHER_VECTOR_COST = 0.5


class Cost(NamedTuple):
    """An estimate of time and peak memory."""

    seconds: float
    bytes: float


class Sizes(NamedTuple):
    """What the cost model needs to know of the matrix D − αW.

    Attributes
    ----------
    states : int
        The order of the matrix.
    links : int
        The number of entries of W below its diagonal.
    alpha : float
        The factor α.
    unevenness : float
        The ratio of the weights' arithmetic mean to their geometric mean. It is 1 if they are
        equal, 1.4 if they are uniform, and 1,500 if they span nine orders of magnitude.
    coarse : int
        The number of nodes in the coarse space of conjugate gradients; 0 if there is none.
    """

    states: int
    links: int
    alpha: float = 1
    unevenness: float = 1
    coarse: int = 0


class FactorForecast(NamedTuple):
    """The size of a sparse Cholesky factor, or a forecast of it.

    The factor consists of thin columns, which are sparse, and supernodes, which are dense blocks.

    Attributes
    ----------
    entries : float
        The number of entries in the thin columns.
    updates : float
        The sum of the squared lengths of the thin columns.
    stored : float
        The number of entries in the supernodes.
    flops : float
        The floating-point operations to factorise the supernodes.
    scattered : float
        The number of results that supernodes add into later ones.
    rows : float
        The total number of rows of the supernodes.
    pending : Cost
        The cost of the next stage of the analysis.
    """

    entries: float = 0
    updates: float = 0
    stored: float = 0
    flops: float = 0
    scattered: float = 0
    rows: float = 0
    pending: Cost = Cost(0, 0)


class StarMeshForecast(NamedTuple):
    """The size of a factorisation by star–mesh transforms, or a forecast of it.

    Attributes
    ----------
    core : float
        The number of states that are left to the dense engine.
    rounds : int
        The number of rounds.
    states, entries : float
        The orders and the nonzeros of the matrices that enter the rounds, in all.
    spokes : float
        The number of links of the eliminated states.
    pairs : float
        The number of ordered pairs of neighbours of the eliminated states.
    """

    core: float
    rounds: int = 0
    states: float = 0
    entries: float = 0
    spokes: float = 0
    pairs: float = 0


def dense(n: float, work: Work) -> Cost:
    """Return the cost of factorising a dense symmetric matrix of order `n`, and of `work`."""
    vectors = work.diagonal + work.columns + work.samples
    flops = n**3 / 3 + 2.0 * n**2 * vectors

    # A dense entry has no index to read, and counts as half of a sparse one.
    entries_read = n**2 * (work.solves + _DENSE_SETUP_SOLVES)
    seconds = (
        n * _DENSE_STATE_SECONDS
        + flops * _FLOP_SECONDS
        + entries_read * _MATVEC_ENTRY_SECONDS / 2
    )

    work_vectors = min(_DENSE_WORK_VECTORS_PER_STATE * n, _MAX_DENSE_WORK_VECTORS)
    return Cost(seconds, _FLOAT_BYTES * n * (n + work_vectors))


def star_mesh(work: Work, forecast: StarMeshForecast) -> Cost:
    """Return the cost of star–mesh transforms and of their dense core, and of `work`."""
    round_seconds = star_mesh_rounds(forecast)
    inverse_columns = 0
    if work.diagonal > 0:
        # The whole inverse of the core has the flops of a third of its columns.
        inverse_columns = int(forecast.core / 3)
    else:
        round_seconds *= _ELIMINATION_SHARE
    core = dense(forecast.core, work._replace(diagonal=inverse_columns))

    entries_read = 2 * forecast.spokes + _ROUND_ENTRIES_PER_STATE * forecast.states
    vectors = work.solves + _FURTHER_VECTOR_COST * (work.columns + work.samples)
    solve_seconds = (
        work.solves * forecast.rounds * _ROUND_SOLVE_SECONDS
        + vectors * entries_read * _MATVEC_ENTRY_SECONDS
    )
    return Cost(
        round_seconds + core.seconds + solve_seconds,
        _ROUND_ENTRY_BYTES * forecast.entries + core.bytes,
    )


def star_mesh_rounds(forecast: StarMeshForecast) -> float:
    """Return the seconds for the rounds alone, with their part of the selected inverse."""
    return (
        forecast.rounds * _ROUND_OVERHEAD_SECONDS
        + forecast.entries * _REARRANGE_ENTRY_SECONDS
        + forecast.pairs * _NEIGHBOUR_PAIR_SECONDS
    )


def minimum_degree(states: int, links: int) -> Cost:
    """Return the cost of a minimum degree ordering."""
    size = _MINIMUM_DEGREE_STATE_BYTES * states + _MINIMUM_DEGREE_LINK_BYTES * links
    return Cost(MINIMUM_DEGREE_LINK_SECONDS * links, size)


def nested_dissection(states: int, links: int) -> Cost:
    """Return the cost of a nested dissection, which ends with minimum degree."""
    seconds, size = minimum_degree(states, links)
    seconds += _DISSECTION_OVERHEAD_SECONDS + _DISSECTION_SECONDS * (states + links)
    return Cost(seconds, size + _DISSECTION_BYTES * (states + links))


def factor_arithmetic(flops: float) -> float:
    """Return the seconds for a factor's dense `flops`, and twice as many for its inverse."""
    return 3 * flops * _FLOP_SECONDS


def least_factor(sizes: Sizes) -> FactorForecast:
    """Return all that is known of a Cholesky factor before its analysis: it holds the links."""
    return FactorForecast(entries=sizes.links)


def cholesky(sizes: Sizes, work: Work, factor: FactorForecast) -> Cost:
    """Return the cost of a sparse factorisation, and of `work` with the factor."""
    pattern_seconds = (factor.entries + factor.rows) * _FACTOR_ENTRY_SECONDS

    sparse_passes = 1
    dense_passes = 1
    if work.diagonal > 0:
        # The selected inverse repeats the sparse updates, and has twice the dense work.
        sparse_passes += 1
        dense_passes += 2
    sparse_seconds = (
        sparse_passes * (factor.updates + factor.scattered) * _UPDATE_SECONDS
    )
    dense_seconds = dense_passes * (
        factor.flops * _FLOP_SECONDS + factor.stored * _MATVEC_ENTRY_SECONDS
    )

    # A solve reads the factor twice: forwards, then backwards.
    entries_read = 2 * (factor.entries + factor.stored / _SUPERNODE_SPEEDUP)
    solve_seconds = entries_read * (
        work.solves * _MATVEC_ENTRY_SECONDS
        + (work.columns + work.samples) * _BLOCK_ENTRY_SECONDS
    )

    seconds = pattern_seconds + sparse_seconds + dense_seconds + solve_seconds
    size = (
        _FACTOR_ROW_BYTES * (sizes.states + factor.rows)
        + _THIN_ENTRY_BYTES * factor.entries
        + _FLOAT_BYTES * factor.stored
    )
    return Cost(seconds + factor.pending.seconds, max(size, factor.pending.bytes))


def preconditioners(sizes: Sizes, work: Work) -> list[PreconditionerName]:
    """Return the preconditioners that apply, and that may yet finish `work`."""
    # The approximate factor is the most robust. If it has stalled, so would the others.
    if "approximate" in work.stalled:
        return []

    names: list[PreconditionerName] = ["approximate"]
    if sizes.alpha < 1:
        names.append("jacobi")
    if work.blocked and sizes.coarse:
        names.append("two-level")
    return [name for name in names if name not in work.stalled]


def preconditioner(sizes: Sizes, work: Work) -> PreconditionerName:
    """Return the one of the `preconditioners` with which conjugate gradients finish soonest."""
    return min(
        preconditioners(sizes, work),
        key=lambda name: _iteration(sizes, work, name, threads=1).seconds,
    )


def pagerank_preconditioner(sizes: Sizes, max_steps: int) -> PreconditionerName:
    """Return the preconditioner with which PageRank finishes soonest, within `max_steps`.

    The scores depend on it within their tolerance, so it must not depend on what is compiled.
    """
    if preconditioner(sizes, Work(solves=1)) == "jacobi":
        return "jacobi"
    # But for rounding, conjugate gradients end after one step for each state.
    jacobi_steps = min(_jacobi_steps(sizes.alpha), sizes.states)
    approximate_seconds = (
        _PAGERANK_LOADING_SECONDS
        + sizes.links * _APPROXIMATE_LINK_SECONDS
        + products(sizes, _APPROXIMATE_STEPS * _APPROXIMATE_STEP_PRODUCTS)
    )
    jacobi_is_quicker = products(sizes, jacobi_steps) <= approximate_seconds
    if jacobi_is_quicker and jacobi_steps <= max_steps:
        return "jacobi"
    return "approximate"


def _jacobi_steps(alpha: float) -> float:
    if alpha < 1:
        return _JACOBI_BASE_STEPS / math.sqrt(1 - alpha)
    return math.inf


def conjugate_gradients(sizes: Sizes, work: Work, threads: int) -> Cost:
    """Return the cost of `work` by iteration, which is infinite if that has stalled.

    The number of `threads` affects only the memory.
    """
    if not preconditioners(sizes, work):
        return Cost(math.inf, math.inf)
    return _iteration(sizes, work, preconditioner(sizes, work), threads)


def _products_per_solve(sizes: Sizes, name: PreconditionerName) -> float:
    """Return the cost of one solve with a preconditioner, in products with the matrix."""
    if name == "approximate":
        growth = 1 + math.log10(sizes.unevenness) / _APPROXIMATE_DOUBLING_ORDERS
        return _APPROXIMATE_STEPS * growth * _APPROXIMATE_STEP_PRODUCTS

    # The jumps bound the condition number, whatever the weights.
    jacobi_steps = _jacobi_steps(sizes.alpha)
    if name == "jacobi":
        return jacobi_steps
    return min(jacobi_steps, _TWO_LEVEL_STEPS * math.sqrt(sizes.unevenness))


def _iteration(
    sizes: Sizes, work: Work, name: PreconditionerName, threads: int
) -> Cost:
    """Return the cost of `work` with a preconditioner: solves one by one, the rest in blocks."""
    seconds = sizes.links * _REARRANGE_ENTRY_SECONDS
    if name == "approximate":
        seconds += sizes.links * _APPROXIMATE_LINK_SECONDS
    size = _CG_LINK_BYTES * sizes.links + _CG_STATE_BYTES * sizes.states

    products_per_solve = _products_per_solve(sizes, name)
    # A round of refinement costs about as much as an ordinary solve.
    seconds += products(sizes, work.extra_rounds * products_per_solve)
    coarse = sizes.coarse if name == "two-level" else 0
    vectors = work.diagonal + _COLUMN_COST * work.columns + work.samples
    if not work.blocked:
        seconds += products(sizes, (work.solves + vectors) * products_per_solve)
        concurrent_solves = min(threads, max(work.solves, 1))
        size += _CG_STATE_BYTES * sizes.states * (concurrent_solves - 1)
        return Cost(seconds, size)

    single_products = _SOLVE_COST_BESIDE_BLOCKS * work.solves * products_per_solve
    block_products = (vectors + _BLOCK_OVERHEAD_VECTORS) * products_per_solve
    seconds += products(sizes, single_products)
    seconds += blocks(sizes, block_products, coarse)

    state_bytes = _BLOCK_STATE_BYTES + _BLOCK_THREAD_STATE_BYTES * threads
    size += _BLOCK_LINK_BYTES * sizes.links + state_bytes * sizes.states
    coarse_order = coarse + min(_MAX_COARSE_CELLS, coarse)
    size += _COARSE_ENTRY_BYTES * coarse_order**2
    return Cost(seconds, size)


def _entries_per_step(sizes: Sizes) -> int:
    """Return the entries that one step of an iteration reads. A link has two in the matrix."""
    return 2 * sizes.links + _STEP_ENTRIES_PER_STATE * sizes.states


def products(sizes: Sizes, count: float) -> float:
    """Return the seconds for `count` steps of an iteration on one vector."""
    step = _entries_per_step(sizes) * _MATVEC_ENTRY_SECONDS + _STEP_OVERHEAD_SECONDS
    return count * step


def blocks(sizes: Sizes, count: float, coarse: int = 0) -> float:
    """Return the seconds for `count` steps, summed over vectors that are iterated in blocks.

    This includes the set-up, and the work in a coarse space of `coarse` vectors.
    """
    setup = (
        sizes.links * _REARRANGE_ENTRY_SECONDS * _BLOCK_SETUP_REARRANGEMENTS
        + coarse**3 * _FLOP_SECONDS
        + coarse**2 * _COARSE_SETUP_PASSES * _MATVEC_ENTRY_SECONDS
    )
    step = _entries_per_step(sizes) * _SIMD_ENTRY_SECONDS + coarse**2 * _FLOP_SECONDS
    return setup + count * step


def quadrature(sizes: Sizes, runs: int, steps: int) -> float:
    """Return the seconds for `runs` of Lanczos in blocks, each of so many `steps`."""
    return blocks(sizes, _FLOAT64_BLOCK_COST * runs * steps)


def filtered(sizes: Sizes, width: int, count: float) -> float:
    """Return the seconds to apply a polynomial of degree `count` to `width` vectors."""
    return products(sizes, count) * (1 + (width - 1) * _FURTHER_VECTOR_COST)


def series(sizes: Sizes, terms: int) -> float:
    """Return the seconds to sum so many `terms` of a Chebyshev series on one vector."""
    return _SERIES_STEP_SHARE * products(sizes, terms)


def sparse_lu(sizes: Sizes, factor: FactorForecast) -> Cost:
    """Return the cost of SuperLU on a matrix whose Cholesky factor has this size."""
    slowed = factor._replace(flops=_LU_FLOP_COST * factor.flops)
    seconds, size = cholesky(sizes, Work(solves=1), slowed)
    return Cost(2 * seconds, _LU_MEMORY_FACTOR * size)


def all_eigenpairs(n: int, with_vectors: bool = True) -> float:
    """Return the seconds for the whole spectrum of a matrix of order `n`, by LAPACK."""
    seconds = (
        _FULL_EIGEN_FLOPS * _FLOP_SECONDS * float(n) ** 3
        + _FULL_EIGEN_ENTRY_SECONDS * float(n) ** 2
    )
    return seconds if with_vectors else seconds / _VALUES_ONLY_SPEEDUP


def lanczos(n: int, count: int) -> float:
    """Return the seconds that Lanczos needs for `count` eigenpairs, apart from its operator."""
    flops = _LANCZOS_FLOPS * n * float(count) ** 2
    return _LANCZOS_OVERHEAD_SECONDS + flops * _FLOP_SECONDS


def central_difference(inverse: Cost, points: int) -> float:
    """Return the seconds for a selected `inverse` at several `points`, and to find the step."""
    return (points + _ELIMINATION_SHARE) * inverse.seconds


def differences(links: int, columns: int) -> float:
    """Return the seconds to subtract the two ends of every link, in each of `columns` vectors."""
    return 2 * links * columns * _MATVEC_ENTRY_SECONDS
