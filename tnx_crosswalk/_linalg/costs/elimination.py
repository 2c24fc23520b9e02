"""The costs of the eliminations that need no kernels: dense, and by star–mesh transforms."""

from typing import NamedTuple

from tnx_crosswalk._linalg.costs.common import (
    FLOAT_BYTES,
    FLOP_SECONDS,
    FURTHER_VECTOR_COST,
    MATVEC_ENTRY_SECONDS,
    REARRANGE_ENTRY_SECONDS,
    Cost,
)
from tnx_crosswalk._linalg.engine import Work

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
ELIMINATION_SHARE = 0.6
#: Seconds for the calls to SciPy that take one solve through one round and back.
_ROUND_SOLVE_SECONDS = 1e-4
#: The gathering and scattering of a vector in one round, counted in entries per state.
_ROUND_ENTRIES_PER_STATE = 4
#: Bytes per entry of the matrices of the rounds, with SciPy's temporary copies.
_ROUND_ENTRY_BYTES = 40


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
        + flops * FLOP_SECONDS
        + entries_read * MATVEC_ENTRY_SECONDS / 2
    )

    work_vectors = min(_DENSE_WORK_VECTORS_PER_STATE * n, _MAX_DENSE_WORK_VECTORS)
    return Cost(seconds, FLOAT_BYTES * n * (n + work_vectors))


def star_mesh(work: Work, forecast: StarMeshForecast) -> Cost:
    """Return the cost of star–mesh transforms and of their dense core, and of `work`."""
    round_seconds = star_mesh_rounds(forecast)
    inverse_columns = 0
    if work.diagonal > 0:
        # The whole inverse of the core has the flops of a third of its columns.
        inverse_columns = int(forecast.core / 3)
    else:
        round_seconds *= ELIMINATION_SHARE
    core = dense(forecast.core, work._replace(diagonal=inverse_columns))

    entries_read = 2 * forecast.spokes + _ROUND_ENTRIES_PER_STATE * forecast.states
    vectors = work.solves + FURTHER_VECTOR_COST * (work.columns + work.samples)
    solve_seconds = (
        work.solves * forecast.rounds * _ROUND_SOLVE_SECONDS
        + vectors * entries_read * MATVEC_ENTRY_SECONDS
    )
    return Cost(
        round_seconds + core.seconds + solve_seconds,
        _ROUND_ENTRY_BYTES * forecast.entries + core.bytes,
    )


def star_mesh_rounds(forecast: StarMeshForecast) -> float:
    """Return the seconds for the rounds alone, with their part of the selected inverse."""
    return (
        forecast.rounds * _ROUND_OVERHEAD_SECONDS
        + forecast.entries * REARRANGE_ENTRY_SECONDS
        + forecast.pairs * _NEIGHBOUR_PAIR_SECONDS
    )


def star_mesh_core(n: float) -> float:
    """Return the seconds to factorise and invert a dense core of `n` states."""
    return dense(n, Work(columns=int(n / 3))).seconds
