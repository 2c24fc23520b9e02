"""Which simplices are faces of which."""

import math

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._utils.checks import check_integer
from tnx_crosswalk._utils.jit import kernel
from tnx_crosswalk._utils.memory import require_memory
from tnx_crosswalk._utils.types import Array, ComplexLike
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.classes import faces
from tnx_crosswalk.exceptions import InvalidInputError

_WORTH_COMPILING = 2**21  # entries


def incidence_matrix(X: ComplexLike, k: int) -> sp.csr_array:
    """Return the unsigned incidence matrix A_k.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    k : int
        The dimension of the columns. Past the complex's, there are none.

    Returns
    -------
    scipy.sparse.csr_array
        1 where the row's (k−1)-simplex is a face of the column's k-simplex, whatever
        their weights. A_0 has no rows.

    Examples
    --------
    >>> cw.incidence_matrix([[0, 1], [1, 2]], 1).toarray()
    array([[1., 0.],
           [1., 1.],
           [0., 1.]])
    """
    if check_integer(k, "k") == 0:
        return sp.csr_array((0, len(as_complex(X)._span(0))))
    return containment_matrix(X, k - 1, k)


def containment_matrix(X: ComplexLike, m: int, n: int) -> sp.csr_array:
    """Return the containment matrix C_{m,n}.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    m, n : int
        The dimensions of the rows and of the columns, with m < n.

    Returns
    -------
    scipy.sparse.csr_array
        1 where the row's m-simplex is a subset of the column's n-simplex.

    Examples
    --------
    >>> cw.containment_matrix([[0, 1, 2], [2, 3]], 0, 2).toarray().ravel()
    array([1., 1., 1., 0.])
    """
    if (m := check_integer(m, "m")) >= (n := check_integer(n, "n")):
        raise InvalidInputError(
            f"m must be less than n, not m={m} and n={n}. For the faces as columns, "
            "transpose the matrix."
        )
    K = as_complex(X)
    height, width = len(K._span(m)), len(K._span(n))
    if width == 0:
        return sp.csr_array((height, 0))
    if m == n - 1:
        return _from_columns(K._facets[n], height)
    widest = max(math.comb(n + 1, k + 1) for k in range(m, n))
    require_memory(24.0 * widest * width, "The containment matrix", "Lower max_dim.")
    tables = faces.face_tables(K._facets, n)
    return _from_columns(next(table for dim, table in tables if dim == m), height)


def _from_columns(table: Array, height: int) -> sp.csr_array:
    """Return the 0/1 matrix whose column j has its ones in the rows ``table[j]``."""
    index = np.int32 if table.size < 2**31 else np.int64
    if table.size > _WORTH_COMPILING:
        starts, columns = np.zeros(height + 2, index), np.empty(table.size, index)
        _transpose(table.view(np.uint32), starts, columns)
        return sp.csr_array(
            (np.ones(table.size), columns, starts[:-1]), shape=(height, len(table))
        )
    starts = np.arange(0, table.size + 1, table.shape[1], dtype=index)
    pattern = np.ones(table.size, np.int8), table.ravel(), starts
    matrix = sp.csc_array(pattern, shape=(height, len(table))).tocsr()
    matrix.data = np.ones(table.size)
    return matrix


@kernel
def _transpose(table: Array, starts: Array, columns: Array) -> None:
    """Sort the entries by counting, twice as fast as SciPy, which moves values too."""
    for row in table.ravel():
        starts[row + np.uint32(2)] += 1
    for row in range(2, len(starts)):
        starts[row] += starts[row - 1]
    ends = starts[1:]
    for column in range(len(table)):
        for place in range(table.shape[1]):
            row = table[column, place]
            columns[np.uint64(ends[row])] = column
            ends[row] += 1
