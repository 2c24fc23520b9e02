"""Adjacency and incidence matrices: dense, sparse, or frames that carry their labels."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.checks import as_float, brief, warn
from tnx_crosswalk._utils.interop import (
    has_default_index,
    is_array,
    is_frame,
    is_pandas,
    plain,
    to_numpy,
)
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import Array, FloatArray, Label
from tnx_crosswalk.adapters.weights import check_count_weight
from tnx_crosswalk.classes.complex import IndexedComplex, with_order
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.metadata import Listing, SourceOrder
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables.frames import as_table
from tnx_crosswalk.tables.matrices import (
    column_order,
    edge_rows,
    group_rows,
)
from tnx_crosswalk.tables.matrix_layout import label_column

if TYPE_CHECKING:
    import pandas as pd

_MatrixLike: TypeAlias = "ArrayLike | sp.sparray | sp.spmatrix | pd.DataFrame"


class _LabelledMatrix(NamedTuple):
    """The entries of a matrix, and the labels of each axis that has any."""

    entries: "ArrayLike | sp.sparray"
    row_labels: list[Label] | None = None
    column_labels: list[Label] | None = None


def from_adjacency_matrix(
    A: _MatrixLike,
    *,
    labels: Iterable[Label] | None = None,
    weighted: bool = False,
    max_dim: int | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
) -> IndexedComplex:
    """Return the clique complex of the graph that a square matrix describes.

    Every entry that is not 0 is an edge, and the diagonal is ignored. An asymmetric
    matrix loses its direction, with a warning, and its two directions add their weights.

    Parameters
    ----------
    A : array_like, sparse matrix or data frame
        One row and one column per node.
    labels : iterable, optional
        The node of each row. By default a frame's own labels, or else 0, 1, 2, ...
    weighted : bool, default False
        Take the entries as the weights of the edges. Larger cliques weigh 1.
    max_dim, max_simplices
        As in `as_complex`.

    Returns
    -------
    IndexedComplex
        With a node for every row, linked or not.

    Raises
    ------
    InvalidInputError
        If `A` is not square, holds NaN, or holds a negative weight.

    See Also
    --------
    from_incidence_matrix, as_complex

    Examples
    --------
    >>> A = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> cw.from_adjacency_matrix(A, labels="abc").simplices(2)
    [('a', 'b', 'c')]
    """
    limits = Limits(max_dim, max_simplices)
    entries, row_labels, column_labels = _split_labels(A, square=True)
    matrix = _to_sparse(entries, limits)
    if matrix.shape[0] != matrix.shape[1]:
        raise InvalidInputError(
            f"An adjacency matrix is square, and this has the shape {matrix.shape}. For "
            "nodes by groups, call from_incidence_matrix."
        )

    matrix, frame_labels = _align_columns(matrix, row_labels, column_labels)
    if labels is None:
        labels = frame_labels
    elif isinstance(labels, Iterator):
        labels = list(labels)
    rows, directed = edge_rows(matrix, labels, weighted)
    if directed:
        note = warn(
            "The matrix is not symmetric, and a complex is: direction is dropped."
        )
        rows = rows.with_notes(note)
    return _with_row_order(rows.to_complex(limits, cliques=True), labels)


def from_incidence_matrix(
    B: _MatrixLike,
    *,
    labels: Iterable[Label] | None = None,
    close: bool = True,
    weight: str | None = None,
    membership: bool | None = None,
    max_dim: int | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
) -> IndexedComplex:
    """Return the complex in which each column of a matrix marks the nodes of a simplex.

    Parameters
    ----------
    B : array_like, sparse matrix or data frame
        One row per node and one column per group. Every entry that is not 0 is a
        membership, whatever its sign.
    labels : iterable, optional
        The node of each row. By default a frame's own labels, or else 0, 1, 2, ...
    close : bool, default True
        If false, return the hypergraph of the groups, as in `as_complex`.
    weight : "count", optional
        Weigh each cell by the number of groups that hold it, as in `as_complex`.
    membership : bool, optional
        If true, the entries are the weights of the nodes in their groups, as in `as_complex`.
        This needs ``close=False``, and entries that are not negative. False ignores their
        sizes, without the warning that is otherwise given if they differ.
    max_dim, max_simplices
        As in `as_complex`.

    Returns
    -------
    IndexedComplex
        The closure of the groups, with a node for every row. A frame's columns name them.

    See Also
    --------
    from_adjacency_matrix, as_complex

    Examples
    --------
    >>> cw.from_incidence_matrix([[1, 0], [1, 0], [1, 1], [0, 1]]).shape
    (4, 4, 1)
    >>> B = [[2, 0], [1, 3], [0, 1]]
    >>> cw.from_incidence_matrix(B, close=False, membership=True).memberships
    array([2., 1., 3., 1.])
    """
    limits = Limits(max_dim, max_simplices, close)
    membership = _check_membership_flag(membership)
    entries, row_labels, group_names = _split_labels(B, square=False)
    matrix = _to_sparse(entries, limits, as_weights=bool(membership))
    if labels is None:
        labels = row_labels
    elif isinstance(labels, Iterator):
        labels = list(labels)
    if group_names is None and is_frame(B):
        group_names = list(range(matrix.shape[1]))

    rows = group_rows(matrix, labels, group_names, membership)
    # The rows hold all that is needed, and closing them may need the memory.
    del matrix
    K = rows.to_complex(
        limits, weight=check_count_weight(weight), membership=membership
    )
    return _with_row_order(K, labels)


def _check_membership_flag(membership: object) -> bool | None:
    """Return ``membership=`` for a matrix, whose entries have no name."""
    flag = plain(membership)
    if flag is None or isinstance(flag, bool):
        return flag
    raise InvalidInputError(
        mention("membership")
        + f" must be True or False for a matrix, not {brief(membership)}. To take its "
        "entries as the weights, pass " + advise(close=False, membership=True) + "."
    )


def _with_row_order(
    K: IndexedComplex, labels: Iterable[Label] | None
) -> IndexedComplex:
    """Record the order of the matrix's rows. Without labels it is that of the complex."""
    if labels is None:
        return K
    nodes = to_numpy(labels) if is_array(labels) else labels
    return with_order(K, SourceOrder(Listing.of_nodes(nodes, "row_labels")))


def _align_columns(
    matrix: sp.csr_array,
    row_labels: list[Label] | None,
    column_labels: list[Label] | None,
) -> tuple[sp.csr_array, list[Label] | None]:
    """Put the columns of a square matrix in the order of its rows.

    Return the matrix and the labels of its nodes, if it has any. An axis without labels
    counts from 0, so the other axis may be a permutation of those numbers.
    """
    numbers: list[Label] = list(range(matrix.shape[0]))
    if row_labels is not None:
        if column_labels:
            matrix = matrix[:, column_order(row_labels, column_labels)]
        elif set(row_labels) == set(numbers):
            matrix = matrix[:, column_order(row_labels, numbers)]
        return matrix, row_labels

    # The columns are compared as text, because a header that was read from a file is text.
    if column_labels and set(map(str, column_labels)) == set(map(str, numbers)):
        order = column_order(numbers, column_labels)
        return matrix[:, order], [column_labels[column] for column in order]
    return matrix, column_labels


def _split_labels(X: Any, *, square: bool) -> _LabelledMatrix:
    """Separate a frame's entries from its labels. Any other matrix is returned as it is.

    `square` says that the entries should form a square, which helps to recognise a
    column that holds the labels of the rows.
    """
    is_xarray = hasattr(type(X), "to_pandas") and getattr(X, "indexes", None)
    if is_xarray:
        X = X.to_pandas()
    if not is_frame(X):
        return _LabelledMatrix(X)
    if not is_pandas(X, "DataFrame"):
        import pyarrow as pa

        X = pa.table(X).to_pandas()

    frame = _with_labels_as_index(X, square)
    row_labels = _axis_labels(frame.index)
    column_labels = _axis_labels(frame.columns)
    return _LabelledMatrix(_frame_entries(frame), row_labels, column_labels)


def _with_labels_as_index(frame: "pd.DataFrame", square: bool) -> "pd.DataFrame":
    """Move the labels of the rows into the index, if an ordinary column holds them."""
    if not has_default_index(frame.index) or not frame.size:
        return frame
    if not has_default_index(frame.columns):
        column = label_column(as_table(frame), frame.shape[1], square)
        if column is not None:
            return frame.set_index(frame.columns[column])
    elif isinstance(frame.iloc[0, 0], str):
        return frame.set_index(0)
    return frame


def _axis_labels(axis: "pd.Index") -> list[Label] | None:
    """Return the labels of a frame's axis, or None if it only counts from 0."""
    return None if has_default_index(axis) else axis.tolist()


def _frame_entries(frame: "pd.DataFrame") -> "ArrayLike | sp.csc_array":
    """Return the entries of a frame, without making a sparse frame dense."""
    # Only a sparse column has a fill value. Both 0 and NaN stand for no entry there.
    fills = [getattr(dtype, "fill_value", 1) for dtype in frame.dtypes]
    is_sparse = bool(fills) and all(fill == 0 or fill != fill for fill in fills)
    if not is_sparse:
        return frame.to_numpy()

    columns = [column.array for _, column in frame.items()]
    indptr = np.cumsum([0, *(column.npoints for column in columns)])
    indices = np.concatenate([column.sp_index.indices for column in columns])
    data = np.concatenate([column.sp_values for column in columns])
    return sp.csc_array((data, indices, indptr), frame.shape)


def _to_sparse(X: Any, limits: Limits, *, as_weights: bool = False) -> sp.csr_array:
    """Return a sparse copy of a matrix, which must hold finite real numbers.

    Entries that serve `as_weights` of memberships are checked later, by an error that names
    their group and their node. Until then, one that is not a number is NaN.
    """
    try:
        values = X if sp.issparse(X) else to_numpy(X)
        if as_weights and values.dtype.kind in "OU":
            values = _numbers_among(np.array(X, object))
        # SciPy's sparse arrays support neither of these types.
        if values.dtype.kind == "O" or values.dtype == np.float16:
            values = values.astype(float)
    except (TypeError, ValueError):
        raise _not_a_matrix(X) from None

    if values.shape == (0,):
        # An empty list is the matrix of no nodes.
        values = np.zeros((0, 0))
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise _not_a_matrix(X)
    limits.check(values.shape[0])

    matrix = sp.csr_array(values, copy=True)
    matrix.sum_duplicates()
    if not as_weights and not np.isfinite(matrix.data).all():
        raise InvalidInputError(
            "The matrix holds NaN or infinity. If these mean no link, put 0 in their "
            "place, as a frame's fillna(0) does."
        )
    return matrix


def _numbers_among(values: Array) -> FloatArray:
    """Return objects as floats. A boolean is 0 or 1, and what is no number is NaN."""
    numbers = [
        float(value) if isinstance(value, bool) else as_float(value)
        for value in map(plain, values.flat)
    ]
    return np.reshape(numbers, values.shape)


def _not_a_matrix(X: object) -> InvalidInputError:
    return InvalidInputError(
        f"A matrix must be 2-D and hold real numbers, none missing, not {brief(X)}."
    )
