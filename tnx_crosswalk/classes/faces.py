"""Look-ups in the facet tables, which are all that a complex stores.

``facets[k]`` has one row per k-simplex, in lexicographic order. Its column c holds the
index, among the (k-1)-simplices, of the face that omits the c-th vertex *from the end*.
So each row ascends, column 0 is the simplex's prefix, and ``facets[1]`` is the edge
list. ``facets[0]`` has a row for each node and no column.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from tnx_crosswalk._utils.types import Array

Tables = Sequence[Array]


def node_table(count: int) -> Array:
    """Return ``facets[0]`` for `count` nodes."""
    return np.empty((count, 0), np.int32)


def end_vertex(facets: Tables, dim: int, index: Array, end: int) -> Array:
    """Return the first (``end=0``) or last (``end=-1``) vertex of some simplices."""
    for k in range(dim, 0, -1):
        index = facets[k][index, end]
    return index


def vertices(facets: Tables, dim: int, index: Array) -> Array:
    """Return the vertices of some simplices of one dimension, a row for each."""
    table = np.empty((len(index), dim + 1), np.int32)
    for k in range(dim, -1, -1):
        table[:, k] = end_vertex(facets, k, index, -1)
        if k:
            index = facets[k][index, 0]
    return table


def key(prefix: Array, last: Array) -> Array:
    """Pack prefix and last vertex into integers that sort as the simplices do."""
    return (prefix.astype(np.int64) << 32) | last


def level_keys(facets: Tables, dim: int) -> Array:
    """Return the keys, ascending, of all simplices of dimension `dim` >= 1."""
    return key(facets[dim][:, 0], end_vertex(facets, dim - 1, facets[dim][:, -1], -1))


def fill_columns(
    table: Array, last: Array, below: Array, below_keys: Array, columns: range
) -> None:
    """Fill `columns` of a facet table from its column 0 and its last vertices.

    A facet that keeps the last vertex is a facet of the prefix, plus that vertex.
    """
    for column in columns:
        wanted = key(below[table[:, 0], column - 1], last)
        table[:, column] = np.searchsorted(below_keys, wanted)


def face_tables(facets: Tables, dim: int) -> Iterator[tuple[int, Array]]:
    """Yield ``(m, table)`` for m = dim-1, ..., 0: each simplex's m-faces, ascending."""
    table = np.arange(len(facets[dim]), dtype=np.int32)[:, None]
    # Vertices are omitted from the back forwards, so each subset arises once.
    omitted = np.array([dim + 1])
    for k in range(dim, 0, -1):
        source = np.repeat(np.arange(len(omitted)), omitted)
        omitted = np.concatenate([np.arange(bound) for bound in omitted])
        table = facets[k][table[:, source], k - omitted]
        yield k - 1, np.sort(table, axis=1)
