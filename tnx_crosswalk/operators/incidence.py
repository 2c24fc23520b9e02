"""Which simplices are faces of which."""

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.checks import check_integer
from tnx_crosswalk._utils.types import Array, ComplexLike
from tnx_crosswalk.adapters.convert import as_complex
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

    See Also
    --------
    containment_matrix, adjacency_matrix

    Examples
    --------
    >>> cw.incidence_matrix([[0, 1], [1, 2]], 1).toarray()
    array([[1., 0.],
           [1., 1.],
           [0., 1.]])
    """
    if check_integer(k, "k") == 0:
        return sp.csr_array((0, len(as_complex(X).span(0))))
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

    See Also
    --------
    incidence_matrix, adjacency_matrix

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
    height, width = len(K.span(m)), len(K.span(n))
    rows, bounds = K.faces_between(m, n)
    if len(rows) > _WORTH_COMPILING:
        starts, columns = (
            np.zeros(height + 2, bounds.dtype),
            np.empty(len(rows), bounds.dtype),
        )
        _transpose(rows.view(np.uint32), bounds, starts, columns)
        return sp.csr_array((np.ones(len(rows)), columns, starts[:-1]), (height, width))
    matrix = sp.csc_array(
        (np.ones(len(rows), np.int8), rows, bounds), (height, width)
    ).tocsr()
    matrix.data = np.ones(len(rows))
    return matrix


@kernel
def _transpose(rows: Array, bounds: Array, starts: Array, columns: Array) -> None:
    """Sort the entries by counting, twice as fast as SciPy, which moves values too."""
    for row in rows:
        starts[row + np.uint32(2)] += 1
    for row in range(2, len(starts)):
        starts[row] += starts[row - 1]
    ends = starts[1:]
    for column in range(len(bounds) - 1):
        for place in range(np.uint64(bounds[column]), np.uint64(bounds[column + 1])):
            columns[np.uint64(ends[rows[place]])] = column
            ends[rows[place]] += 1
