"""The costs of a sparse Cholesky factor, and of its orderings."""

from typing import NamedTuple

from tnx_crosswalk._linalg.costs.common import (
    FLOAT_BYTES,
    FLOP_SECONDS,
    MATVEC_ENTRY_SECONDS,
    Cost,
    Sizes,
)
from tnx_crosswalk._linalg.engine import Work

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
    return 3 * flops * FLOP_SECONDS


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
        factor.flops * FLOP_SECONDS + factor.stored * MATVEC_ENTRY_SECONDS
    )

    # A solve reads the factor twice: forwards, then backwards.
    entries_read = 2 * (factor.entries + factor.stored / _SUPERNODE_SPEEDUP)
    solve_seconds = entries_read * (
        work.solves * MATVEC_ENTRY_SECONDS
        + (work.columns + work.samples) * _BLOCK_ENTRY_SECONDS
    )

    seconds = pattern_seconds + sparse_seconds + dense_seconds + solve_seconds
    size = (
        _FACTOR_ROW_BYTES * (sizes.states + factor.rows)
        + _THIN_ENTRY_BYTES * factor.entries
        + FLOAT_BYTES * factor.stored
    )
    return Cost(seconds + factor.pending.seconds, max(size, factor.pending.bytes))
