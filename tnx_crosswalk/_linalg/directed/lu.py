"""A sparse LU factorisation without subtractions.

As in `dense`, each pivot is the sum of what is left in its row, so the factor keeps its digits
however near singular the matrix is. SuperLU's would not: on a walk that drifts away from its
ground, its last pivots are rounding noise.

The order of the states is that of a Cholesky factor with the same links in both directions,
whose size bounds that of either triangle.
"""

import heapq
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cholesky.analysis import Analysis
from tnx_crosswalk._linalg.directed import kernels
from tnx_crosswalk._linalg.directed.blocks import as_rows
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import Array, BoolArray, FloatArray, IntArray

#: Updates after which the kernel returns, so that it is interruptible.
_MAX_UPDATES_PER_CALL = 2**26


class Factor(NamedTuple):
    """The matrix (D − L)(I − U), with L strictly lower and U strictly upper triangular.

    Row i of L is at ``starts[i]:middles[i]`` in `columns` and `values`, and that of U follows
    up to ``starts[i + 1]``. A grounded state has empty rows, and an inverse pivot of 0.
    """

    starts: IntArray
    middles: IntArray
    columns: IntArray
    values: FloatArray
    inverse_pivots: FloatArray


class SparseLU:
    """Solves with diag(leak + rates·1) − rates, on the states that are free.

    Parameters
    ----------
    rates : tuple of ndarray
        Their rows, columns and values. Pairs may repeat.
    leak : ndarray
        Each state's rate into the ground, beside its rates to grounded states.
    is_free : ndarray
        A mask of the states that are not grounded.
    analysis : Analysis
        That of links which join every pair that has a rate.
    """

    def __init__(
        self,
        rates: tuple[IntArray, IntArray, FloatArray],
        leak: FloatArray,
        is_free: BoolArray,
        analysis: Analysis,
    ) -> None:
        n = len(leak)
        self._position = position = analysis.position
        self._order = order = np.argsort(position)

        rows, columns, values = rates
        to_ground = ~is_free[columns]
        leak = leak + np.bincount(rows[to_ground], values[to_ground], n)
        kept = is_free[rows] & ~to_ground
        places = position[rows[kept]], position[columns[kept]]
        matrix = sp.csr_array((values[kept], places), (n, n))

        capacity = 2 * int(analysis.factor.entries + analysis.factor.stored)
        self._factor = _factorise(matrix, leak[order], is_free[order], capacity)

    def solve(self, r: FloatArray, out: FloatArray, transposed: bool) -> None:
        """Set `out` to the solution for the columns of `r`."""
        x = r.take(self._order, axis=0)
        if transposed:
            kernels.substitute_transposed(tuple(self._factor), as_rows(x))
        else:
            kernels.substitute(tuple(self._factor), as_rows(x))
        x.take(self._position, axis=0, out=out, mode="clip")


def _factorise(
    matrix: sp.csr_array, leak: FloatArray, is_free: BoolArray, capacity: int
) -> Factor:
    """Eliminate the states in their order. The factor has at most `capacity` entries."""
    n = len(leak)
    factor = Factor(
        starts=np.zeros(n + 1, np.uint64),
        middles=np.zeros(n, np.uint64),
        columns=np.empty(capacity, np.uint32),
        values=np.empty(capacity),
        inverse_pivots=np.zeros(n),
    )
    rates = (
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.uint32),
        matrix.data,
    )
    scratch = np.zeros(n), np.full(n, -1, np.int32), np.empty(n, np.uint32)

    done = 0
    with bar("Factorising", capacity) as advance:
        while done < n:
            end = _eliminate_rows(done, rates, leak, is_free, tuple(factor), scratch)
            advance(int(factor.starts[end] - factor.starts[done]))
            done = end

    size = int(factor.starts[-1])
    return factor._replace(columns=factor.columns[:size], values=factor.values[:size])


@kernel
def _eliminate_rows(
    first: int,
    rates: tuple[Array, ...],
    leak: Array,
    is_free: Array,
    factor: tuple[Array, ...],
    scratch: tuple[Array, ...],
) -> int:
    """Compute some rows of the factor from the `first` on, and return the next one.

    A row passes its rate into each earlier state on to where that state leads. The `leak` of a
    finished row becomes the probability of leaving it for the ground.
    """
    rate_starts, rate_columns, rate_values = rates
    starts, middles, columns, values, inverse_pivots = factor
    # The current row written out, the last row that had each column, and its later columns.
    current, last_row, later = scratch
    # A heap of its earlier columns. The comprehension tells numba the type of the empty list.
    earlier = [np.uint32(0) for _ in range(0)]

    updates = 0
    for i in range(first, len(leak)):
        if updates > _MAX_UPDATES_PER_CALL:
            return i
        end = np.int64(starts[i])
        n_later = 0
        # A return to i itself is no step, so its column is never listed.
        last_row[i] = i

        # The row starts as its own rates. Each earlier state then adds its row of U.
        multiple = 1.0
        added_columns = rate_columns[rate_starts[i] : rate_starts[i + 1]]
        added_values = rate_values[rate_starts[i] : rate_starts[i + 1]]
        while True:
            for entry in range(len(added_columns)):
                j = added_columns[entry]
                if last_row[j] != i:
                    last_row[j] = i
                    current[j] = 0
                    if j < i:
                        heapq.heappush(earlier, j)
                    else:
                        later[n_later] = j
                        n_later += 1
                current[j] += multiple * added_values[entry]
            updates += 1 + len(added_columns)
            if not earlier:
                break

            k = heapq.heappop(earlier)
            multiple = current[k]
            columns[end] = k
            values[end] = multiple
            end += 1
            leak[i] += multiple * leak[k]
            added_columns = columns[middles[k] : starts[k + 1]]
            added_values = values[middles[k] : starts[k + 1]]

        pivot = leak[i] + current[later[:n_later]].sum()
        # If a pivot has underflowed, its 1/0 shows in every solution.
        if is_free[i]:
            inverse_pivots[i] = 1 / pivot
            leak[i] /= pivot
        else:
            leak[i] = 0

        middles[i] = end
        for j in later[:n_later]:
            columns[end] = j
            values[end] = current[j] / pivot
            end += 1
        starts[i + 1] = end
    return len(leak)
