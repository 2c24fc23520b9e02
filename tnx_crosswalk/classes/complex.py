"""The indexed complex, on which every algorithm works."""

import functools
from collections.abc import (
    Callable,
    Collection,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    Sequence,
)
from typing import Any, TypeVar

import numpy as np

from tnx_crosswalk._utils.arrays import frozen, offsets_of
from tnx_crosswalk._utils.checks import brief, check_integer
from tnx_crosswalk._utils.foreign import is_array, plain_list, to_numpy
from tnx_crosswalk._utils.types import Array, Simplex, SimplexLike
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.labels import LabelIndex
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound

T = TypeVar("T")

_PICKLE_VERSION = 1
_BATCH = 2**16  # simplices that are labelled at a time


class IndexedComplex:
    """An immutable simplicial complex, held in integer arrays.

    Make one with `as_complex`, `read_complex` or a generator; the constructor is
    internal. Passing the same one to several functions lets them share work.

    Simplices are ordered by dimension, then lexicographically, as in TopoNetX's
    matrices. Labels that cannot be sorted keep their order of first appearance; if they
    come in sets, which have no order, they go by type and then by value.

    Examples
    --------
    >>> K = cw.as_complex([["b", "a"], ["b", "c"]])
    >>> K
    <IndexedComplex of shape (3, 2)>
    >>> list(K)
    [('a',), ('b',), ('c',), ('a', 'b'), ('b', 'c')]
    >>> len(K), {"c", "b"} in K
    (5, True)
    """

    __networkx_backend__ = "crosswalk"
    __slots__ = ("__weakref__", "_cache", "_facets", "_labels", "_offsets", "_weights")

    def __init__(
        self, labels: Array, facets: Sequence[Array], weights: Array | None = None
    ) -> None:
        self._labels = frozen(labels)
        self._facets = tuple(frozen(table) for table in facets if len(table))
        self._weights = None if weights is None else frozen(weights)
        self._offsets = offsets_of([len(table) for table in self._facets])
        self._cache: dict[Hashable, Any] = {}

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of simplices of each dimension.

        Examples
        --------
        >>> cw.as_complex([[0, 1, 2]]).shape
        (3, 3, 1)
        """
        return tuple(map(len, self._facets))

    @property
    def dim(self) -> int:
        """The highest dimension; -1 for the empty complex.

        Examples
        --------
        >>> cw.as_complex([[0, 1, 2]]).dim
        2
        """
        return len(self._facets) - 1

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The node labels, in order.

        Examples
        --------
        >>> cw.as_complex([[5, 9], [1, 5]]).nodes
        (1, 5, 9)
        """
        return self._cached("nodes", lambda: tuple(self._labels.tolist()))

    @property
    def weights(self) -> Array | None:
        """Each simplex's weight, as a read-only array; None if unweighted.

        Examples
        --------
        >>> cw.as_complex([[0, 1], [0, 1], [1, 2]], weight="count").weights
        array([2., 3., 1., 2., 1.])
        """
        return None if self._weights is None else self._weights.view()

    def simplices(self, dim: int | None = None) -> list[Simplex]:
        """List the simplices in order.

        Parameters
        ----------
        dim : int, optional
            Only those of this dimension.

        Returns
        -------
        list of tuple
            A node is ``(label,)``.

        Examples
        --------
        >>> cw.as_complex([[0, 1, 2]]).simplices(1)
        [(0, 1), (0, 2), (1, 2)]
        """
        return list(self._iterate(range(len(self)) if dim is None else self._span(dim)))

    def index(self, simplex: SimplexLike) -> int:
        """Return the position of a simplex among all, which is its row in W.

        Parameters
        ----------
        simplex : collection or label
            Its nodes in any order, or one bare label. A string is always a label. A
            tuple that could be either is the simplex, if the complex has it.

        Returns
        -------
        int
            The position.

        Raises
        ------
        SimplexNotFound
            If it is not in the complex.

        Examples
        --------
        >>> K = cw.as_complex([[0, 1, 2]])
        >>> K.index(2), K.index([2, 0])
        (2, 4)
        """
        return int(self._indices([simplex])[0])

    def to_toponetx(self) -> Any:
        """Convert to TopoNetX.

        Returns
        -------
        toponetx.SimplicialComplex
            A new complex. Weights become the attribute ``"weight"``.

        Raises
        ------
        InvalidInputError
            If a simplex has labels that cannot be sorted, which TopoNetX requires.

        Examples
        --------
        >>> cw.as_complex(nx.complete_graph(3)).to_toponetx().shape
        (3, 3, 1)
        """
        import toponetx

        result = toponetx.SimplicialComplex()
        stated = self._stated()
        for index, simplex in zip(stated, self._at(stated), strict=True):
            weight = (
                {} if self._weights is None else {"weight": float(self._weights[index])}
            )
            try:
                result.add_simplex(simplex, **weight)
            except TypeError:
                raise InvalidInputError(
                    f"TopoNetX cannot hold {brief(simplex)}, whose labels cannot be "
                    "sorted. Give the nodes labels of one type."
                ) from None
        return result

    def is_directed(self) -> bool:
        """Return False. networkx asks this before it hands a complex to the backend.

        Examples
        --------
        >>> cw.as_complex([[0, 1]]).is_directed()
        False
        """
        return False

    def is_multigraph(self) -> bool:
        """Return False. networkx asks this too.

        Examples
        --------
        >>> cw.as_complex([[0, 1]]).is_multigraph()
        False
        """
        return False

    def __len__(self) -> int:
        return int(self._offsets[-1])

    def __iter__(self) -> Iterator[Simplex]:
        return self._iterate(range(len(self)))

    def __contains__(self, simplex: SimplexLike) -> bool:
        return bool(self._find([simplex])[0] >= 0)

    def __eq__(self, other: object) -> bool:
        """Compare the simplices and their weights, whatever their order."""
        if not isinstance(other, IndexedComplex):
            return NotImplemented
        if self.shape != other.shape:
            return False
        match: Array | slice = slice(None)
        if self.nodes == other.nodes:
            same = all(map(np.array_equal, self._facets, other._facets))
        else:
            match = other._find(self.simplices())
            same = bool((match >= 0).all()) and set(self.nodes) == set(other.nodes)
        return same and np.array_equal(self._all_weights(), other._all_weights()[match])

    def __hash__(self) -> int:
        return hash(self.shape)

    def __repr__(self) -> str:
        weighted = "" if self._weights is None else ", weighted"
        return f"<IndexedComplex of shape {self.shape}{weighted}>"

    def __getstate__(self) -> tuple[Any, ...]:
        return _PICKLE_VERSION, self._labels, self._facets, self._weights

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        check_pickle_version(state[0], _PICKLE_VERSION)
        IndexedComplex.__init__(self, *state[1:])

    # The rest serves this package, and may change.

    def _cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    def _all_weights(self) -> Array:
        return np.ones(len(self)) if self._weights is None else self._weights

    def _edges(self) -> Array:
        return self._facets[1] if self.dim >= 1 else np.empty((0, 2), np.int32)

    def _span(self, dim: int) -> range:
        """Return the positions of the simplices of one dimension."""
        if check_integer(dim, "dim") > self.dim:
            return range(len(self), len(self))
        return range(self._offsets[dim], self._offsets[dim + 1])

    def _dims(self, indices: Array) -> Array:
        return np.searchsorted(self._offsets, indices, side="right") - 1

    def _at(self, indices: Array) -> list[Simplex]:
        """Return the simplices at these positions."""
        result = np.empty(len(indices), object)
        dims = self._dims(indices)
        for dim in np.unique(dims).tolist():
            here = dims == dim
            codes = faces.vertices(
                self._facets, dim, indices[here] - self._offsets[dim]
            )
            rows = zip(*self._labels[codes.T].tolist(), strict=True)
            result[here] = np.fromiter(rows, object, len(codes))
        return result.tolist()

    def _iterate(self, span: range) -> Iterator[Simplex]:
        for start in span[::_BATCH]:
            yield from self._at(np.arange(start, min(start + _BATCH, span.stop)))

    def _find(self, simplices: Iterable[SimplexLike]) -> Array:
        """Return the position of each simplex or label, or -1."""
        code = self._cached("codes", lambda: LabelIndex(self.nodes)).code
        found: list[int] = []
        groups: dict[int, tuple[list[int], list[list[int]]]] = {}
        for place, item in enumerate(simplices):
            found.append(code(item))
            if members := _members(item):
                row = sorted(map(code, members))
                if row[0] >= 0 and len(row) <= len(self._facets):
                    places, rows = groups.setdefault(len(row), ([], []))
                    places.append(place)
                    rows.append(row)
        result = np.array(found, np.int64)
        for places, rows in groups.values():
            located = self._locate(np.array(rows))
            result[places] = np.where(located >= 0, located, result[places])
        return result

    def _locate(self, rows: Array) -> Array:
        """Return the position of each sorted row of node codes, or -1."""
        index, present = rows[:, 0], np.ones(len(rows), bool)
        for dim in range(1, rows.shape[1]):
            compute = functools.partial(faces.level_keys, self._facets, dim)
            keys = self._cached(("keys", dim), compute)
            wanted = faces.key(index, rows[:, dim])
            index = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
            present &= keys[index] == wanted
        return np.where(present, index + self._offsets[rows.shape[1] - 1], -1)

    def _indices(self, simplices: Sequence[SimplexLike]) -> Array:
        """Return the position of each simplex, all of which must exist."""
        found = self._find(simplices)
        if (found < 0).any():
            example = (
                f" Its nodes are labelled like {brief(self.nodes[0])}." if self else ""
            )
            raise SimplexNotFound(
                f"{brief(simplices[int(found.argmin())])} is not in the complex.{example}"
            )
        return found

    def _stated(self) -> Array:
        """Return the positions of the maximal simplices, or of all if weighted."""
        maximal = np.ones(len(self), bool)
        if self._weights is None:
            for dim in range(1, self.dim + 1):
                maximal[self._facets[dim] + self._offsets[dim - 1]] = False
        return np.flatnonzero(maximal)

    def _spread(self, values: Array) -> Array:
        """Extend values on the nodes to all simplices, by their first vertex."""
        parts = [values]
        for table in self._facets[1:]:
            parts.append(parts[-1][table[:, 0]])
        return np.concatenate(parts)

    def _restrict(self, keep: Array) -> "IndexedComplex":
        """Return the subcomplex marked by `keep`, which must be closed."""
        masks = np.split(keep, self._offsets[1:-1])
        facets = [faces.node_table(int(masks[0].sum()))]
        for dim in range(1, self.dim + 1):
            renumbered = np.cumsum(masks[dim - 1], dtype=np.int32) - 1
            facets.append(renumbered[self._facets[dim][masks[dim]]])
        weights = None if self._weights is None else self._weights[keep]
        return IndexedComplex(self._labels[masks[0]], facets, weights)


def _members(item: Any) -> Collection[Any]:
    """Return the labels that `item` lists; none if it is a label, or holds values."""
    if type(item) is tuple:
        return item
    if isinstance(item, str | bytes | Mapping):
        return ()
    if isinstance(item, list) and all(isinstance(each, bool) for each in item):
        return ()
    if is_array(item):
        array = to_numpy(item)
        return plain_list(array) if array.ndim and array.dtype != bool else ()
    return list(item) if isinstance(item, Collection) else ()


def check_pickle_version(found: int, newest: int) -> None:
    """Refuse a pickle that a later release wrote."""
    if found > newest:
        raise InvalidInputError(
            f"This pickle has format version {found}, and this release reads up to "
            f"{newest}. Upgrade tnx-crosswalk."
        )
