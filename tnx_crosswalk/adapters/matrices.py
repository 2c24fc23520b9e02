"""Adjacency and incidence matrices: dense, sparse, or frames that carry their labels."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import (
    has_default_index,
    is_array,
    is_frame,
    is_pandas,
    plain_list,
    to_numpy,
)
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.labels import encode_rows
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError


def from_adjacency_matrix(
    A: Any,
    *,
    labels: Iterable[Any] | None = None,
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

    Examples
    --------
    >>> A = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> cw.from_adjacency_matrix(A, labels="abc").simplices(2)
    [('a', 'b', 'c')]
    """
    limits = Limits(max_dim, max_simplices)
    values, names, columns = _unlabelled(A)
    matrix = _sparse(values, limits)
    if matrix.shape[0] != matrix.shape[1]:
        raise InvalidInputError(
            f"An adjacency matrix is square, and this has the shape {matrix.shape}. For "
            "nodes by groups, call from_incidence_matrix."
        )
    if names is not None and columns is not None:
        matrix = matrix[:, column_order(names, columns)]
    given = labels if labels is not None else columns if names is None else names
    rows, directed = edge_rows(matrix, given, weighted)
    if directed:
        warn("The matrix is not symmetric, and a complex is: direction is dropped.")
    return rows.to_complex(limits, cliques=True)


def from_incidence_matrix(
    B: Any,
    *,
    labels: Iterable[Any] | None = None,
    close: bool = True,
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
    max_dim, max_simplices
        As in `as_complex`.

    Returns
    -------
    IndexedComplex
        The closure of the groups, with a node for every row.

    Examples
    --------
    >>> cw.from_incidence_matrix([[1, 0], [1, 0], [1, 1], [0, 1]]).shape
    (4, 4, 1)
    """
    limits = Limits(max_dim, max_simplices, close)
    values, names, _ = _unlabelled(B)
    rows = group_rows(_sparse(values, limits), names if labels is None else labels)
    return rows.to_complex(limits)


def edge_rows(
    matrix: sp.csr_array, labels: Iterable[Any] | None, weighted: bool
) -> tuple[Rows, bool]:
    """Return the edges of a square matrix, and whether it is asymmetric."""
    ordered, code = _nodes(labels, matrix.shape[0])
    rounding = 8 * np.finfo(matrix.dtype if matrix.dtype.kind == "f" else float).eps
    matrix = matrix.astype(float)
    directed = bool((abs(matrix - matrix.T) > rounding * abs(matrix)).nnz)
    entries = matrix.tocoo()
    u, v = entries.row, entries.col
    kept = (entries.data != 0) & (u != v if directed else u < v)
    u, v, values = u[kept], v[kept], entries.data[kept]
    rows = Rows.of_array(ordered, np.column_stack([code[u], code[v]]))
    if weighted and (values < 0).any():
        at = values.argmin()
        edge = tuple(ordered[code[[u[at], v[at]]]].tolist())
        raise InvalidInputError(
            f"The weight of {brief(edge)} is {values[at]:g}, and must be positive. Take "
            "the absolute values of the matrix, or do without weights."
        )
    return replace(rows, weights=values if weighted else None), directed


def group_rows(matrix: sp.csr_array, labels: Iterable[Any] | None) -> Rows:
    """Return the columns of a matrix of nodes by groups."""
    ordered, code = _nodes(labels, matrix.shape[0])
    node, group = matrix.nonzero()
    return Rows.of_memberships(ordered, group, code[node], matrix.shape[1])


def column_order(rows: list[Any], columns: list[Any]) -> Array:
    """Return the column of each row's node. Columns named otherwise are in order."""
    place = {str(name): at for at, name in enumerate(columns)}
    found = np.array([place.get(str(name), -1) for name in rows], int)
    in_order = np.arange(len(rows))
    if len(place) < len(columns) or ((found == in_order) | (found < 0)).all():
        return in_order
    if (found < 0).any():
        raise InvalidInputError(
            f"The node {brief(rows[found.argmin()])} has a row but no column, while others "
            "have both. Give the rows and the columns the same labels."
        )
    return found


def _nodes(labels: Iterable[Any] | None, count: int) -> tuple[Array, Array]:
    """Return the labels in order, and the code of each row."""
    if labels is None:
        return np.arange(count), np.arange(count, dtype=np.int32)
    if isinstance(labels, set | frozenset) or not isinstance(labels, Iterable):
        raise InvalidInputError(
            f"labels must list the node of each row in order, not {brief(labels)}."
        )
    given = plain_list(to_numpy(labels)) if is_array(labels) else list(labels)
    ordered, code = encode_rows([given])
    if not len(ordered) == len(given) == count:
        raise InvalidInputError(
            f"The matrix has {count:,} rows, but {len(given):,} labels of which "
            f"{len(ordered):,} differ. Give each row a label of its own."
        )
    return ordered, code


def _unlabelled(X: Any) -> tuple[Any, list[Any] | None, list[Any] | None]:
    """Split a frame into its numbers, the labels of its rows and those of its columns."""
    if hasattr(type(X), "to_pandas") and getattr(X, "indexes", None):  # xarray
        X = X.to_pandas()
    if not is_frame(X):
        return X, None, None
    if not is_pandas(X, "DataFrame"):
        import pyarrow as pa

        X = pa.table(X).to_pandas()
    if has_default_index(X.index) and X.shape[1] and len(X):
        first = X.iloc[:, 0]
        if first.dtype.kind not in "biuf" and isinstance(first.iloc[0], str):
            X = X.set_index(X.columns[0])
    names, columns = (
        None if has_default_index(axis) else axis.tolist() for axis in X.axes
    )
    if X.shape[1] and all(is_pandas(kind, "SparseDtype") for kind in X.dtypes):
        return X.sparse.to_coo(), names, columns
    return X.to_numpy(), names, columns


def _sparse(X: Any, limits: Limits) -> sp.csr_array:
    """Return a new sparse copy of a matrix of finite numbers."""
    try:
        values = X if sp.issparse(X) else to_numpy(X)
        if values.dtype.kind == "O" or values.dtype == np.float16:
            values = values.astype(float)
    except (TypeError, ValueError):
        values = np.array(None)
    if values.shape == (0,):
        values = np.zeros((0, 0))
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise InvalidInputError(
            f"A matrix must be 2-D and hold real numbers, none missing, not {brief(X)}."
        )
    limits.check(values.shape[0])
    matrix = sp.csr_array(values, copy=True)
    matrix.sum_duplicates()
    if not np.isfinite(matrix.data).all():
        raise InvalidInputError(
            "The matrix holds NaN or infinity. If these mean no link, put 0 in their "
            "place, as a frame's fillna(0) does."
        )
    return matrix
