"""Residuals whose rounding errors do no harm, however near singular the matrix is.

A plain product Ax is off by a few roundings of x. That acts like a leak of 1e-16 at each step,
which matters to a walker who needs 1e9 steps to reach the ground. Here each rounding only changes
the probability of some step by a relative 1e-16. The entries of G, which are ratios of sums of
products of those probabilities, then change about as little (O'Cinneide, Numer. Math. 65, 1993).
"""

import numpy as np

from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian
from tnx_crosswalk._runtime.jit import kernel_helper, strict_kernel
from tnx_crosswalk._utils.types import Array, FloatArray


def residual_of(
    A: DirectedLaplacian, x: FloatArray, b: FloatArray, transposed: bool
) -> FloatArray:
    """Return b − Ax, or b − Aᵀx, for columns `x` that are 0 at the grounds."""
    # The length of a tuple is known to the compiler, which then needs no loop for one column.
    lanes = (0,) * x.shape[1]
    if transposed:
        # Each sum lies beside its rounding error, so that both are fetched together.
        sums = np.zeros((A.n, 2, x.shape[1]))
        sums[:, 0] = b
        for entries, factors in (A.walk, A.jumps):
            _add_flows(*entries, factors, lanes, x.ravel(), sums.ravel())
        residual = sums[:, 0] + sums[:, 1]
    else:
        residual = b.copy()
        for entries, factors in (A.walk, A.jumps):
            _add_differences(*entries, factors, lanes, x.ravel(), residual.ravel())
    residual[A.grounds] = 0
    return residual


# The kernels take flat arrays, with as many columns as there are `lanes`.


@strict_kernel
def _add_differences(
    tail: Array,
    head: Array,
    weights: Array,
    both_ways: bool,
    factors: Array,
    lanes: tuple[int, ...],
    x: Array,
    total: Array,
) -> None:
    """Add P_ij (x_j − x_i) to row i of `total`, for each step. A constant x adds nothing."""
    width = np.uint64(len(lanes))
    for entry in range(len(tail)):
        weight = weights[entry] if len(weights) else 1.0
        i = np.uint64(tail[entry])
        j = np.uint64(head[entry])
        for column in range(width):
            at_i = i * width + column
            at_j = j * width + column
            difference = weight * (x[at_j] - x[at_i])
            total[at_i] += factors[i] * difference
            if both_ways:
                total[at_j] -= factors[j] * difference


@strict_kernel
def _add_flows(
    tail: Array,
    head: Array,
    weights: Array,
    both_ways: bool,
    factors: Array,
    lanes: tuple[int, ...],
    x: Array,
    sums: Array,
) -> None:
    """Move the flow x_i P_ij from row i of `sums` to row j, for each step. None is lost."""
    width = np.uint64(len(lanes))
    for entry in range(len(tail)):
        weight = weights[entry] if len(weights) else 1.0
        i = np.uint64(tail[entry])
        j = np.uint64(head[entry])
        for column in range(width):
            flow = weight * (factors[i] * x[i * width + column])
            if both_ways:
                flow -= weight * (factors[j] * x[j * width + column])
            _add_exactly(sums, (i + i) * width + column, width, -flow)
            _add_exactly(sums, (j + j) * width + column, width, flow)


@kernel_helper
def _add_exactly(sums: Array, place: int, offset: int, value: float) -> None:
    """Add `value` at a `place`, and its rounding error `offset` further on: Knuth's two-sum."""
    old = sums[place]
    new = old + value
    added = new - old
    sums[place] = new
    sums[place + offset] += (old - (new - added)) + (value - added)
