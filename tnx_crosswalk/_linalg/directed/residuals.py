"""Residuals whose rounding errors do no harm, however near singular the matrix is.

A plain product Ax is off by a few roundings of x. That acts like a leak of 1e-16 at each step,
which matters to a walker who needs 1e9 steps to reach the ground. Here each rounding only changes
the probability of some step by a relative 1e-16. The entries of G, which are ratios of sums of
products of those probabilities, then change about as little (O'Cinneide, Numer. Math. 65, 1993).
"""

import functools
from typing import Any

import numpy as np

from tnx_crosswalk._linalg.cg.plain_rows import Index, Row
from tnx_crosswalk._linalg.cg.rows import VARIANT, row, set_row
from tnx_crosswalk._linalg.directed.blocks import as_rows, zeros
from tnx_crosswalk._linalg.directed.kernels import fetch_ahead
from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian
from tnx_crosswalk._runtime.jit import Kernel, fingerprint_of, kernel_helper
from tnx_crosswalk._utils.types import Array, FloatArray

_strict_kernel = functools.partial(
    Kernel, variant=f"{VARIANT} {fingerprint_of(fetch_ahead)}", strict=True
)


def residual_of(
    A: DirectedLaplacian, x: FloatArray, b: FloatArray, transposed: bool
) -> FloatArray:
    """Return b − Ax, or b − Aᵀx, for columns `x` that are 0 at the grounds."""
    x = as_rows(x)
    residual: FloatArray
    if transposed:
        # Each sum is followed by its rounding error, so that both are fetched together.
        sums = zeros(2 * A.n, b.shape[1])
        sums[::2] = b
        for entries, factors in (A.walk, A.jumps):
            _add_flows(tuple(entries), factors, x, as_rows(sums))
        residual = sums[::2] + sums[1::2]
    else:
        residual = b.copy()
        for entries, factors in (A.walk, A.jumps):
            _add_differences(tuple(entries), factors, x, as_rows(residual))
    residual[A.grounds] = 0
    return residual


@_strict_kernel
def _add_differences(
    entries: tuple[Any, ...], factors: Array, x: Array, total: Array
) -> None:
    """Add P_ij (x_j − x_i) to row i of `total`, for each step. A constant x adds nothing."""
    tail, head, weights, both_ways = entries
    for entry in range(len(tail)):
        i = np.uint32(tail[entry])
        j = np.uint32(head[entry])
        weight = weights[entry] if len(weights) else 1.0
        difference = (row(x, j) - row(x, i)) * weight
        set_row(total, i, row(total, i) + difference * factors[i])
        if both_ways:
            set_row(total, j, row(total, j) - difference * factors[j])


@_strict_kernel
def _add_flows(entries: tuple[Any, ...], factors: Array, x: Array, sums: Array) -> None:
    """Move the flow x_i P_ij from state i to state j, for each step. None of it is lost."""
    tail, head, weights, both_ways = entries
    for entry in range(len(tail)):
        fetch_ahead(head, entry, sums, 2)
        i = np.uint32(tail[entry])
        j = np.uint32(head[entry])
        weight = weights[entry] if len(weights) else 1.0
        flow = row(x, i) * (factors[i] * weight)
        if both_ways:
            flow = flow - row(x, j) * (factors[j] * weight)
        _add_exactly(sums, i, flow * -1.0)
        _add_exactly(sums, j, flow)


@kernel_helper
def _add_exactly(sums: Array, state: Index, value: Row) -> None:
    """Add `value` to a state's sum, and the rounding error to the next row: Knuth's two-sum."""
    place = np.uint64(state + state)
    error_place = place + np.uint64(1)
    old = row(sums, place)
    new = old + value
    added = new - old
    error = (old - (new - added)) + (value - added)
    set_row(sums, place, new)
    set_row(sums, error_place, row(sums, error_place) + error)
