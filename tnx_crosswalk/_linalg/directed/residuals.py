"""Residuals whose rounding errors do no harm, however near singular the matrix is.

A plain product Ax is off by a few roundings of x. That acts like a leak of 1e-16 at each step,
which matters to a walker who needs 1e9 steps to reach the ground. Here each rounding only changes
the probability of some step by a relative 1e-16. The entries of G, which are ratios of sums of
products of those probabilities, then change about as little (O'Cinneide, Numer. Math. 65, 1993).
"""

import numpy as np

from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian
from tnx_crosswalk._runtime.jit import strict_kernel
from tnx_crosswalk._utils.types import Array, FloatArray


def residual_of(
    A: DirectedLaplacian, x: FloatArray, b: FloatArray, transposed: bool
) -> FloatArray:
    """Return b − Ax, or b − Aᵀx, for columns `x` that are 0 at the grounds."""
    if transposed:
        # Each sum lies beside its rounding error, so that both are fetched together.
        sums = np.zeros((A.n, 2, x.shape[1]))
        sums[:, 0] = b
        for entries, factors in (A.walk, A.jumps):
            _add_flows(*entries, factors, x, sums)
        residual = sums[:, 0] + sums[:, 1]
    else:
        residual = b.copy()
        for entries, factors in (A.walk, A.jumps):
            _add_differences(*entries, factors, x, residual)
    residual[A.grounds] = 0
    return residual


@strict_kernel
def _add_differences(
    tail: Array,
    head: Array,
    weights: Array,
    both_ways: bool,
    factors: Array,
    x: Array,
    total: Array,
) -> None:
    """Add P_ij (x_j − x_i) to row i of `total`, for each step. A constant x adds nothing."""
    for entry in range(len(tail)):
        weight = weights[entry] if len(weights) else 1.0
        i = np.uint32(tail[entry])
        j = np.uint32(head[entry])
        for _ in range(1 + both_ways):
            rate = factors[i] * weight
            for column in range(x.shape[1]):
                total[i, column] += rate * (x[j, column] - x[i, column])
            i, j = j, i


@strict_kernel
def _add_flows(
    tail: Array,
    head: Array,
    weights: Array,
    both_ways: bool,
    factors: Array,
    x: Array,
    sums: Array,
) -> None:
    """Move the flow x_i P_ij from row i of `sums` to row j, for each step. None is lost.

    ``sums[:, 1]`` collects the rounding errors of ``sums[:, 0]``, by Knuth's two-sum.
    """
    for entry in range(len(tail)):
        weight = weights[entry] if len(weights) else 1.0
        i = np.uint32(tail[entry])
        j = np.uint32(head[entry])
        for _ in range(1 + both_ways):
            rate = factors[i] * weight
            for state, signed_rate in ((i, -rate), (j, rate)):
                for column in range(x.shape[1]):
                    flow = signed_rate * x[i, column]
                    old = sums[state, 0, column]
                    new = old + flow
                    added = new - old
                    sums[state, 0, column] = new
                    sums[state, 1, column] += (old - (new - added)) + (flow - added)
            i, j = j, i
