"""The costs of conjugate gradients, and of the products that any iteration takes."""

import math
from typing import Literal

from tnx_crosswalk._linalg.costs.common import (
    FLOP_SECONDS,
    MATVEC_ENTRY_SECONDS,
    REARRANGE_ENTRY_SECONDS,
    Cost,
    Sizes,
)
from tnx_crosswalk._linalg.engine import Work

PreconditionerName = Literal["jacobi", "two-level", "approximate"]

#: Seconds for the calls from Python in one step, however small the matrix.
_STEP_OVERHEAD_SECONDS = 4e-5
#: The operations on vectors in one step, counted as this many matrix entries per state.
_STEP_ENTRIES_PER_STATE = 3
#: Seconds to apply one entry to one vector of a block, in float32 on vector instructions.
_SIMD_ENTRY_SECONDS = 0.05e-9
#: Seconds for the calls from Python in one step of a block, for each of its vectors.
_BLOCK_STEP_OVERHEAD_SECONDS = 5e-6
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


def approximate_solve(sizes: Sizes) -> float:
    """Return the seconds to build the approximate factor, and to solve once with it."""
    setup = sizes.links * _APPROXIMATE_LINK_SECONDS
    return setup + products(sizes, _products_per_solve(sizes, "approximate"))


def jacobi_steps(alpha: float) -> float:
    """Return the steps of one solve with Jacobi's preconditioner."""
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
    steps = jacobi_steps(sizes.alpha)
    if name == "jacobi":
        return steps
    return min(steps, _TWO_LEVEL_STEPS * math.sqrt(sizes.unevenness))


def _iteration(
    sizes: Sizes, work: Work, name: PreconditionerName, threads: int
) -> Cost:
    """Return the cost of `work` with a preconditioner: solves one by one, the rest in blocks."""
    seconds = sizes.links * REARRANGE_ENTRY_SECONDS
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
    step = _entries_per_step(sizes) * MATVEC_ENTRY_SECONDS + _STEP_OVERHEAD_SECONDS
    return count * step


def blocks(sizes: Sizes, count: float, coarse: int = 0) -> float:
    """Return the seconds for `count` steps, summed over vectors that are iterated in blocks.

    This includes the set-up, and the work in a coarse space of `coarse` vectors.
    """
    setup = (
        sizes.links * REARRANGE_ENTRY_SECONDS * _BLOCK_SETUP_REARRANGEMENTS
        + coarse**3 * FLOP_SECONDS
        + coarse**2 * _COARSE_SETUP_PASSES * MATVEC_ENTRY_SECONDS
    )
    step = _entries_per_step(sizes) * _SIMD_ENTRY_SECONDS + coarse**2 * FLOP_SECONDS
    return setup + count * (step + _BLOCK_STEP_OVERHEAD_SECONDS)


def quadrature(sizes: Sizes, runs: int, steps: int) -> float:
    """Return the seconds for `runs` of Lanczos in blocks, each of so many `steps`."""
    return blocks(sizes, _FLOAT64_BLOCK_COST * runs * steps)
