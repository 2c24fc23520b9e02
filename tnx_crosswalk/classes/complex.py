"""The indexed complex, on which every algorithm works.

`IndexedComplex` joins node labels, weights and `Metadata` to a `Structure`, which holds the
cells as integers. The functions after the class give the rest of the package access to
those parts, which are no part of the public interface.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.arrays import frozen, offsets_of
from tnx_crosswalk._utils.checks import brief, check_integer
from tnx_crosswalk._utils.interop import as_series, is_mapping
from tnx_crosswalk._utils.types import (
    Array,
    BoolArray,
    FloatArray,
    IntArray,
    Label,
    Simplex,
    SimplexLike,
)
from tnx_crosswalk.classes import frames
from tnx_crosswalk.classes.cells import CellStructure
from tnx_crosswalk.classes.export import to_toponetx
from tnx_crosswalk.classes.faces import FacetTables
from tnx_crosswalk.classes.groups import ByGroup, GroupCells, GroupIndex
from tnx_crosswalk.classes.labels import LabelIndex, Nodes
from tnx_crosswalk.classes.lookup import find_positions, listed_labels
from tnx_crosswalk.classes.metadata import (
    AttributeTable,
    Metadata,
    ResolvedMetadata,
    SourceOrder,
    metadata_from_state,
)
from tnx_crosswalk.classes.notebook import html_table
from tnx_crosswalk.classes.numbered import NumberedCell, number_of_cell
from tnx_crosswalk.classes.order import checking_method_order
from tnx_crosswalk.classes.relation import Relation
from tnx_crosswalk.classes.simplices import Simplices
from tnx_crosswalk.classes.structure import Structure, split_by_part
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound

if TYPE_CHECKING:
    import pandas as pd
    import toponetx

T = TypeVar("T")

# A pickle has the lowest format version that can hold its complex.
#: The format of a simplicial complex without metadata.
_PICKLE_VERSION_SIMPLICIAL = 1
#: The format of a complex of another kind, without metadata.
_PICKLE_VERSION_CELLS = 2
#: The format of a complex of any kind with metadata.
_PICKLE_VERSION_METADATA = 3
#: The format of a hypergraph with weights of memberships, and the newest.
_PICKLE_VERSION_MEMBERSHIPS = 4

#: The metadata of a complex that has none.
_NO_METADATA = Metadata()

#: The cells that iteration labels at a time, so that it never holds all as tuples.
_CELLS_PER_BATCH = 2**16

#: The ranks that a notebook lists, which keeps the table short.
_MAX_RANKS_SHOWN = 12

#: The key under which the arrays of `cover_relation` are cached.
_COVER_PAIRS_KEY = ("relation", "covers")
#: The key under which the arrays of `face_relation` are cached.
_FACE_PAIRS_KEY = ("relation", "faces")
#: Cache keys that begin with one of these hold values that do not depend on the metadata.
#: The links of a walk are among them, and with those live its factorisations.
_METADATA_FREE_PREFIXES = (("links",), ("relation",))


class IndexedComplex:
    """An immutable complex of any `kind`, held in integer arrays.

    Make one with `as_complex`, `read_complex` or a generator; the constructor is
    internal. Passing the same one to several functions lets them share work.

    Simplices are ordered by dimension, then lexicographically, as in TopoNetX's
    matrices. Labels that cannot be sorted keep their order of first appearance; if they
    come in sets, which have no order, they go by type and then by value.

    In the other kinds a cell takes the place of a simplex, and its rank that of the
    dimension. It is a tuple of nodes too: a polygon's in cyclic order, a path's in order.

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
    __slots__ = (
        "__weakref__",
        "_cache",
        "_labels",
        "_metadata",
        "_structure",
        "_weights",
    )

    def __init__(
        self,
        labels: Array,
        cells: Structure | FacetTables,
        weights: FloatArray | None = None,
        metadata: Metadata = _NO_METADATA,
    ) -> None:
        self._metadata = metadata
        self._labels = frozen(labels)
        self._structure = cells if isinstance(cells, Structure) else Simplices(cells)
        self._weights = None if weights is None else frozen(weights)
        self._cache: dict[Hashable, Any] = {}

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of simplices of each dimension.

        Examples
        --------
        >>> cw.as_complex([[0, 1, 2]]).shape
        (3, 3, 1)
        """
        return self._structure.shape

    @property
    def dim(self) -> int:
        """The highest dimension; -1 for the empty complex.

        Examples
        --------
        >>> cw.as_complex([[0, 1, 2]]).dim
        2
        """
        return len(self._structure.offsets) - 2

    @property
    def nodes(self) -> tuple[Label, ...]:
        """The node labels, in order. As targets or sources, a slice of them is several nodes.

        Examples
        --------
        >>> cw.as_complex([[5, 9], [1, 5]]).nodes
        (1, 5, 9)
        """
        return self.cached("nodes", lambda: Nodes(self._labels.tolist()))

    @property
    def weights(self) -> Array | None:
        """Each simplex's weight, as a read-only array; None if unweighted.

        Examples
        --------
        >>> cw.as_complex([[0, 1], [0, 1], [1, 2]], weight="count").weights
        array([2., 3., 1., 2., 1.])
        """
        return None if self._weights is None else self._weights.view()

    @property
    def memberships(self) -> Array | None:
        """The weight γ of each node in each hyperedge, as a read-only array; None if unknown.

        There is one for each pair of `cover_relation`, in its order. Only a hypergraph that
        was made with ``membership=`` has them.

        Examples
        --------
        >>> papers = {"p": {"ann": 2, "bo": 1}, "q": {"bo": 3, "cy": 1}}
        >>> cw.as_complex(papers, close=False, membership=True).memberships
        array([2., 1., 3., 1.])
        """
        memberships = self._structure.memberships
        return None if memberships is None else memberships.view()

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on the parts of the input that were left out, or were ambiguous.

        A note that may change the result was also issued as an `InputWarning`. Complexes
        that are derived from this one keep its notes, and ``==`` ignores them.

        Examples
        --------
        >>> cw.from_table({"source": [0], "target": [1], "colour": ["red"]}).notes
        ("The columns ['colour'] were ignored.",)
        """
        return self._metadata.notes

    @property
    def groups(self) -> Mapping[Label, Simplex]:
        """The cell of each group that came with a name, as a read-only mapping.

        A group of one is its node, and groups with the same members share a cell. A group
        that is not a cell of this complex, as under `max_dim`, is left out. In a hypergraph
        with `memberships`, every group has a cell of its own: see `NumberedCell`.

        Examples
        --------
        >>> dict(cw.as_complex({"duo": ["b", "a"], "solo": ["c"]}).groups)
        {'duo': ('a', 'b'), 'solo': ('c',)}
        """

        def cells_by_name() -> Mapping[Label, Simplex]:
            positions = resolved_metadata(self).groups()
            cells = self.cells_at(list(positions.values()))
            return GroupCells(zip(positions, cells, strict=True))

        return self.cached("groups", cells_by_name)

    @property
    def attributes(self) -> dict[Label, dict[Simplex, Any]]:
        """The attributes, as a new dict from each name to a dict from cell to value.

        Where groups that share a cell differ in an attribute, its value is a tuple of theirs.

        Examples
        --------
        >>> cw.as_complex(nx.karate_club_graph()).attributes["club"][0,]
        'Mr. Hi'
        """
        attributes = {}
        for name, by_position in resolved_metadata(self).attributes().items():
            cells = self.cells_at(list(by_position))
            attributes[name] = dict(zip(cells, by_position.values(), strict=True))
        return attributes

    @property
    def coordinates(self) -> Array | None:
        """The nodes' coordinates as a read-only array ``[node, axis]``; None if unknown.

        Examples
        --------
        >>> from scipy.spatial import Delaunay
        >>> cw.as_complex(Delaunay([[0, 0], [0, 1], [2, 0]])).coordinates[2]
        array([2., 0.])
        """
        if self._metadata.points is None:
            return None

        def read_only_points() -> FloatArray | None:
            points = resolved_metadata(self).coordinates()
            return None if points is None else frozen(points)

        return self.cached("points", read_only_points)

    @property
    def kind(self) -> str:
        """One of "simplicial", "cell", "combinatorial", "hypergraph" and "path".

        Examples
        --------
        >>> cw.as_complex([[0, 1]]).kind
        'simplicial'
        """
        return self._structure.kind

    @property
    def arrangement(self) -> str:
        """What the order of a cell's nodes means: nothing ("set"), a "cycle" or a "path".

        Examples
        --------
        >>> cw.as_complex([[0, 1]]).arrangement
        'set'
        """
        return self._structure.arrangement

    @property
    def labels(self) -> Array:
        """The node labels, as a read-only array. A node's position is its index here.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.labels
        array([5, 6, 7, 8])
        """
        return self._labels.view()

    @property
    def ranks(self) -> Array:
        """Each cell's rank, which for a simplex is its dimension, as a read-only array.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.ranks.tolist()
        [0, 0, 0, 0, 1, 1, 1, 1, 2]
        """
        ranks = np.arange(self.dim + 1, dtype=np.int32)
        return self.cached("ranks", lambda: frozen(ranks.repeat(self.shape)))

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
        span = range(len(self)) if dim is None else self.span(dim)
        return list(iterate_cells(self, span))

    def index(self, simplex: SimplexLike) -> int:
        """Return the position of a simplex among all, which is its row in W.

        Parameters
        ----------
        simplex : collection or label
            Its nodes in any order, or one bare label. A string is always a label. A
            tuple that could be either is the simplex, if the complex has it. Polygons or
            paths with the same nodes go by their order, in any rotation or reversal.
            The name of one of the `groups` stands for its cell, unless a node has it too.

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
        return int(self.positions([simplex])[0])

    def span(self, dim: int) -> range:
        """Return the positions of the cells of one rank.

        Parameters
        ----------
        dim : int
            The rank.

        Returns
        -------
        range
            Empty if there is none.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.span(1)
        range(4, 8)
        """
        if check_integer(dim, "dim") > self.dim:
            return range(len(self), len(self))
        start, stop = self._structure.offsets[dim : dim + 2].tolist()
        return range(start, stop)

    def positions(self, cells: Iterable[SimplexLike], *, strict: bool = True) -> Array:
        """Look up many cells at once.

        Parameters
        ----------
        cells : iterable
            Each as `index` takes it.
        strict : bool, default True
            Raise `SimplexNotFound` for one that is missing. Otherwise it gets -1.

        Returns
        -------
        numpy.ndarray
            Their positions.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.positions([(7, 5), 8, 9], strict=False)
        array([ 5,  3, -1])
        """
        cells = list(cells)
        positions = self._cell_positions(cells)
        if self._metadata.has_group_names:
            for row in np.flatnonzero(positions < 0).tolist():
                positions[row] = self._group_index.find(cells[row])
        if strict and (positions < 0).any():
            first_absent = int(positions.argmin())
            raise self._not_found(cells[first_absent])
        return positions

    def from_groups(
        self,
        values: Mapping[Any, Any],
        *,
        combine: Callable[[list[Any]], object] | None = None,
    ) -> dict[Simplex, Any]:
        """Turn values by the name of a group into values by cell.

        Use it where groups have the same names as nodes, as with the edge IDs of XGI.

        Parameters
        ----------
        values : mapping or pandas.Series
            By name. A group that this complex has lost, as under `max_dim`, is left out.
        combine : callable, optional
            Makes one value of the list of those whose groups share a cell: ``sum`` for
            weights, or ``tuple`` to keep them all. Without it they must agree.

        Returns
        -------
        dict
            From cell to value.

        Raises
        ------
        SimplexNotFound
            If a name is not that of a group.
        InvalidInputError
            If groups that share a cell have different values, and `combine` is not given.

        Warns
        -----
        InputWarning
            If they have the same value, which then counts once. The result of
            `Scores.by_group` gives no warning, since it repeats the score of the cell.

        See Also
        --------
        groups, Scores.by_group

        Examples
        --------
        >>> K = cw.as_complex({0: [0, 1, 2], 1: [2, 3]}, close=False)
        >>> K.from_groups({0: 10, 1: 5})
        {(0, 1, 2): 10, (2, 3): 5}
        """
        series = as_series(values)
        if series is None and not is_mapping(values):
            raise InvalidInputError(
                f"from_groups takes a mapping from name to value, not {brief(values)}. "
                "Pass dict(zip(names, values))."
            )
        if combine is not None and not callable(combine):
            raise InvalidInputError(
                f"combine must be a function, such as sum, not {brief(combine)}."
            )

        pairs = list((values if series is None else series).items())
        by_position = self._group_index.by_position(
            [name for name, _ in pairs],
            [value for _, value in pairs],
            combine,
            warn_if_shared=not isinstance(values, ByGroup),
        )
        cells = self.cells_at(list(by_position))
        return dict(zip(cells, by_position.values(), strict=True))

    def cells_at(self, positions: ArrayLike) -> list[Simplex]:
        """Return the cells at some positions.

        Parameters
        ----------
        positions : array_like of int
            From 0 to ``len(K) - 1``.

        Returns
        -------
        list of tuple
            The labels of each one's nodes.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.cells_at([5, 3])
        [(5, 7), (8,)]
        """
        codes, sizes = self.members(positions)
        starts = offsets_of(sizes)
        cells = np.empty(len(sizes), object)
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            rows = np.flatnonzero(sizes == size)
            # Zipping a few long columns makes the tuples without a list for each cell.
            nodes = codes[np.arange(size)[:, None] + starts[rows]]
            columns = self._labels[nodes].tolist()
            cells[rows] = np.fromiter(zip(*columns, strict=True), object, len(rows))

        numbers = self._structure.numbers_at(np.asarray(positions, np.int64))
        if numbers is not None:
            for row in np.flatnonzero(numbers).tolist():
                cells[row] = NumberedCell(cells[row], int(numbers[row]))
        return cells.tolist()

    def members(self, positions: ArrayLike | None = None) -> tuple[Array, Array]:
        """Return the nodes of cells, as positions.

        Parameters
        ----------
        positions : array_like of int, optional
            The cells; by default all.

        Returns
        -------
        nodes, sizes : numpy.ndarray
            The cells' nodes end to end, and how many each has.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> [part.tolist() for part in K.members([5, 3])]
        [[0, 2, 3], [2, 1]]
        """
        array = np.arange(len(self)) if positions is None else np.asarray(positions)
        if not _are_positions(array, len(self)):
            raise InvalidInputError(
                f"Positions must be a list of integers from 0 to {len(self) - 1}, not "
                f"{brief(positions)}."
            )
        return self._structure.members(array.astype(np.int64, copy=False))

    def first_nodes(self) -> Array:
        """Return one node of each cell, by which values on the nodes extend to all cells.

        Returns
        -------
        numpy.ndarray
            Positions.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.first_nodes().tolist()
        [0, 1, 2, 3, 0, 0, 1, 2, 0]
        """
        return self._structure.first_nodes()

    def node_pairs(self) -> Array:
        """Return pairs of nodes that share a cell, enough to join the nodes of every cell.

        Returns
        -------
        numpy.ndarray
            Two ascending positions per row. For a simplicial complex, its edges.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.node_pairs().tolist()
        [[0, 1], [0, 2], [1, 2], [2, 3]]
        """
        return self.cached("pairs", lambda: frozen(self._structure.node_pairs()))

    def cover_relation(self) -> Relation:
        """Link each cell to the faces that it covers: those with no cell in between.

        Returns
        -------
        Relation
            Sorted by cell. A link weighs as much as its cell, times its entry of any
            `memberships`.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.cover_relation().faces[-3:].tolist()
        [4, 5, 6]
        """
        return self._relation(_COVER_PAIRS_KEY, self._structure.cover_pairs)

    def face_relation(self) -> Relation:
        """Link each cell to all its faces.

        Returns
        -------
        Relation
            Sorted by cell. A link weighs as much as its cell, times its entry of any
            `memberships`.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.face_relation().faces[-6:].tolist()
        [0, 1, 2, 4, 5, 6]
        """
        return self._relation(_FACE_PAIRS_KEY, self._structure.face_pairs)

    def faces_between(self, low: int, high: int) -> tuple[Array, Array]:
        """Return the faces of one rank that the cells of a higher rank have.

        Parameters
        ----------
        low, high : int
            The two ranks.

        Returns
        -------
        faces, starts : numpy.ndarray
            Cell j has ``faces[starts[j]:starts[j + 1]]``. Both count within their rank.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> [part.tolist() for part in K.faces_between(0, 2)]
        [[0, 1, 2], [0, 3]]
        """
        if self.span(low) and self.span(high) and low < high:
            return self._structure.faces_between(low, high)
        n_cells = len(self.span(high))
        return np.empty(0, np.int32), np.zeros(n_cells + 1, np.int32)

    def split(self, parts: ArrayLike) -> list["IndexedComplex"]:
        """Divide the cells among subcomplexes, which keep their labels and weights.

        Parameters
        ----------
        parts : array_like of int
            Each cell's part, from 0, or -1 to leave it out. Its faces must be in its part.

        Returns
        -------
        list of IndexedComplex
            One per part, and at least one.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.split(np.where(K.ranks < 2, 0, -1))
        [<IndexedComplex of shape (4, 4)>]
        """
        part = np.asarray(parts, np.int32)
        if part.shape != (len(self),) or not self._is_closed(part):
            raise InvalidInputError(
                "Give each cell a part, and its faces the same one."
            )

        count = int(part.max(initial=0)) + 1
        cells_by_part = split_by_part(part, count)
        structures = self._structure.split(part, count)

        subcomplexes = []
        for cells, structure in zip(cells_by_part, structures, strict=True):
            labels = self._labels[cells[cells < len(self._labels)]]
            weights = None if self._weights is None else self._weights[cells]
            subcomplexes.append(
                IndexedComplex(labels, structure, weights, self._metadata)
            )
        return subcomplexes

    def with_weights(
        self, weights: ArrayLike | Mapping[Any, float] | None
    ) -> "IndexedComplex":
        """Return the same cells with other weights.

        Parameters
        ----------
        weights : array_like, mapping, pandas.Series or None
            One positive number per cell; None for an unweighted complex. With labels, a
            cell that is not listed weighs 1.

        Returns
        -------
        IndexedComplex
            It shares the cells, and nothing that was computed from them.

        Examples
        --------
        >>> cw.as_complex([[0, 1]]).with_weights([1, 1, 4]).weights
        array([1., 1., 4.])
        """
        if weights is None:
            return replace_weights(self, None)
        return replace_weights(self, frames.located_weights(self, weights))

    def with_notes(self, notes: Iterable[str]) -> "IndexedComplex":
        """Return the same complex with other `notes`. This is meant for adapters.

        Parameters
        ----------
        notes : iterable of str
            Whole sentences.

        Returns
        -------
        IndexedComplex
            This one, if it has those notes already.

        Examples
        --------
        >>> cw.as_complex([[0, 1]]).with_notes(["The ages were ignored."]).notes
        ('The ages were ignored.',)
        """
        if isinstance(notes, str):
            notes = [notes]
        distinct_notes = tuple(dict.fromkeys(notes))
        return with_metadata(self, replace(self._metadata, notes=distinct_notes))

    def with_attributes(self, **columns: object) -> "IndexedComplex":
        """Return the same complex with more attributes, which replace any of the same name.

        Parameters
        ----------
        **columns : mapping or pandas.Series
            Values by node or cell, which need not cover all; or anything else that
            `to_frame` takes. ``coordinates`` sets the nodes' `coordinates`.

        Returns
        -------
        IndexedComplex
            It shares the cells, and what was computed from them.

        Raises
        ------
        SimplexNotFound
            If a key is not in the complex.

        Examples
        --------
        >>> cw.as_complex([["a", "b"]]).with_attributes(age={"a": 30}).attributes
        {'age': {('a',): 30}}
        """
        if "weight" in columns:
            raise InvalidInputError(
                "'weight' stands for the weights. Set them by as_complex(K, weight=...)."
            )

        metadata = self._metadata.without_attributes(columns)
        for name, column in columns.items():
            if name == "coordinates":
                points = frames.located_points(self, column)
                metadata = replace(metadata, points=(self._labels, points))
            else:
                with checking_method_order({name: column}):
                    positions, values = frames.located_column(self, name, column)
                table = AttributeTable.of_cells(
                    self._structure, self._labels, positions, {name: values}
                )
                metadata = metadata.with_tables(table)
        return with_metadata(self, metadata)

    def to_frame(self, **columns: object) -> "pd.DataFrame":
        """Return a data frame with one row per cell, in order.

        Parameters
        ----------
        **columns : Scores, mapping, pandas.Series, list of sets or array
            Further columns, by label; or an array in the order of the nodes or the cells. A
            list of communities becomes each cell's community number. A frame is labelled
            by its column ``cell``.

        Returns
        -------
        pandas.DataFrame
            With the columns ``cell``, ``dim``, ``weight`` and ``groups`` (a tuple of names),
            then the attributes, then `columns`. An attribute whose name is taken gets a "_".
            Parallel edges have a tuple of their values. ``attrs["notes"]`` holds any `notes`.

        Warns
        -----
        InputWarning
            If a column has a value for each node and no labels, and the object that the
            complex was made from has its nodes in another order.

        Examples
        --------
        >>> K = cw.as_complex({"duo": ["a", "b"]})
        >>> K.to_frame(degree=cw.degree(K))
             cell  dim  weight  groups  degree
        0    (a,)    0     1.0      ()     1.0
        1    (b,)    0     1.0      ()     1.0
        2  (a, b)    1     1.0  (duo,)     2.0
        """
        return frames.build_frame(self, resolved_metadata(self), columns)

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return what `compute` returns, and keep it with the complex, though not in a pickle.

        Parameters
        ----------
        key : hashable
            Its name. Include that of your package.
        compute : callable
            Called on the first request for `key`.

        Returns
        -------
        object
            The result, which must not be changed.

        Examples
        --------
        >>> K = cw.as_complex([[5, 6, 7], [7, 8]])
        >>> K.cached("mine.size", lambda: len(K)), K.cached("mine.size", lambda: 0)
        (9, 9)
        """
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    def to_toponetx(self) -> "toponetx.Complex":
        """Convert to TopoNetX.

        Returns
        -------
        toponetx.Complex
            A new one of the same kind; a ``ColoredHyperGraph`` for a hypergraph. Weights
            become the attribute ``"weight"``, the names of groups ``"groups"``, and
            coordinates ``"position"``, beside the other attributes. TopoNetX has no
            weights of `memberships`, so they become the attribute ``"memberships"``, with a
            warning.

        Raises
        ------
        InvalidInputError
            If a simplex has labels that cannot be sorted, which TopoNetX requires.

        Examples
        --------
        >>> cw.as_complex(nx.complete_graph(3)).to_toponetx().shape
        (3, 3, 1)
        """
        return to_toponetx(
            self._structure, self.cells_at, self._weights, resolved_metadata(self)
        )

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
        return int(self._structure.offsets[-1])

    def __iter__(self) -> Iterator[Simplex]:
        return iterate_cells(self, range(len(self)))

    def __contains__(self, simplex: SimplexLike) -> bool:
        if self.positions([simplex], strict=False)[0] >= 0:
            return True
        # Nodes that several hyperedges share are in the complex, though they name none.
        return bool(self._numbered_like(simplex))

    def __eq__(self, other: object) -> bool:
        """Compare the simplices, their weights and their memberships, whatever their order."""
        if not isinstance(other, IndexedComplex):
            return NotImplemented
        if (self.kind, self.shape) != (other.kind, other.shape):
            return False
        if self.memberships is not None or other.memberships is not None:
            return _weighted_members(self) == _weighted_members(other)

        match = _matching_positions(self, other)
        if match is None:
            return False
        return np.array_equal(_weights_or_ones(self), _weights_or_ones(other)[match])

    def __hash__(self) -> int:
        return hash(self.shape)

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def _repr_html_(self) -> str:
        ranks = [rank for rank, count in enumerate(self.shape) if count]
        rows = []
        for rank in ranks[:_MAX_RANKS_SHOWN]:
            span = self.span(rank)
            [first_cell] = self.cells_at([span.start])
            rows.append((rank, f"{len(span):,}", first_cell))

        caption = self._summary()
        names = [str(name) for name in self._metadata.attribute_names]
        if names:
            caption += f"; attributes: {frames.shortened(names)}"
        return html_table(caption, ["dim", "cells", "first cell"], rows)

    def __getstate__(self) -> tuple[object, ...]:
        arrays = (self._labels, self._structure.state(), self._weights)
        if self.memberships is not None:
            return _PICKLE_VERSION_MEMBERSHIPS, *arrays, resolved_metadata(self).state()
        if self._metadata != _NO_METADATA:
            return _PICKLE_VERSION_METADATA, *arrays, resolved_metadata(self).state()
        if self.kind == "simplicial":
            return _PICKLE_VERSION_SIMPLICIAL, *arrays
        return _PICKLE_VERSION_CELLS, *arrays

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        # The version is checked first, since a later format may have other entries.
        check_pickle_version(state[0], _PICKLE_VERSION_MEMBERSHIPS)
        _, labels, cells, weights, *rest = state

        # A simplicial complex stores its facet tables, and the other kinds a dict.
        if isinstance(cells, dict):
            cells = CellStructure(**cells)
        IndexedComplex.__init__(self, labels, cells, weights)

        metadata_state = rest[0] if rest else {}
        self._metadata = metadata_from_state(
            metadata_state, self._structure, self._labels
        )

    # The look-up in `values` uses the next four members too.

    @property
    def _group_index(self) -> GroupIndex:
        def build() -> GroupIndex:
            positions = resolved_metadata(self).groups()
            return GroupIndex(positions, self._metadata, len(self._labels))

        return self.cached("group_index", build)

    @property
    def _compared_metadata(self) -> Metadata:
        """The metadata, in which the order of the source is compared with that of this complex."""
        order = self._metadata.order
        if order is None:
            return self._metadata

        def compared() -> Metadata:
            cells = (self._structure, self._labels)
            return replace(self._metadata, order=replace(order, cells=cells))

        return self.cached("compared_metadata", compared)

    def _cell_positions(self, cells: Sequence[object]) -> IntArray:
        """Return the position of each cell or node, or -1. Names of groups do not count."""
        return find_positions(self._structure, label_index(self), cells)

    def _not_found(self, cell: object) -> SimplexNotFound:
        """Return the error for an absent cell, with hints at the usual mistakes."""
        candidates = self._numbered_like(cell)
        if candidates:
            return self._ambiguous(cell, candidates)

        message = f"{brief(cell)} is not in the complex."
        groups = self._group_index
        if groups.is_group(cell) and not groups.is_node(cell):
            return SimplexNotFound(
                f"{message} That group is empty, or was cut off with its dimension or its "
                "component, or by subcomplex."
            )
        if len(self):
            message += f" Its nodes are labelled like {brief(self.nodes[0])}."
        if self.groups:
            message += f" Its groups are named like {brief(next(iter(self.groups)))}."
        if self.arrangement != "set":
            message += " Where cells share their nodes, give these in order."
        return SimplexNotFound(message)

    def _numbered_like(self, cell: object) -> list[Simplex]:
        """Return the numbered cells that have the nodes of `cell`, if it has no number."""
        numbers = self._structure.numbers
        if numbers is None or number_of_cell(cell):
            return []
        nodes = listed_labels(cell)
        candidates = [NumberedCell(nodes, n + 1) for n in range(numbers.max())]
        positions = self._cell_positions(candidates)
        return self.cells_at(positions[positions >= 0])

    def _ambiguous(self, cell: object, candidates: list[Simplex]) -> SimplexNotFound:
        """Return the error for nodes that several hyperedges have."""
        message = f"{brief(cell)} is ambiguous: {len(candidates):,} hyperedges have these nodes"
        shared = set(candidates)
        names = [name for name, found in self.groups.items() if found in shared]
        if names:
            return SimplexNotFound(
                f"{message}, the groups {brief(names)}. Name one, as in "
                f"K.groups[{brief(names[0])}]."
            )
        first = candidates[0]
        return SimplexNotFound(
            f"{message}. Name one by its number, as in "
            f"NumberedCell({brief(tuple(first))}, {number_of_cell(first)})."
        )

    def _summary(self) -> str:
        """Describe the complex in one line."""
        parts = [f"IndexedComplex of shape {self.shape}"]
        if self.kind != "simplicial":
            parts.append(self.kind)
        if self._weights is not None:
            parts.append("weighted")
        if self.memberships is not None:
            parts.append("with membership weights")
        return ", ".join(parts)

    def _relation(
        self, key: Hashable, find_pairs: Callable[[], tuple[IntArray, IntArray]]
    ) -> Relation:
        """Return the weighted relation of some faces and cells, which are cached at `key`."""
        faces, cells = self.cached(key, lambda: tuple(map(frozen, find_pairs())))
        weights = None if self._weights is None else self._weights[cells]

        # Only a hypergraph has memberships, and its two relations have the same pairs.
        memberships = self.memberships
        if memberships is None:
            return Relation(faces, cells, weights)
        if weights is None:
            return Relation(faces, cells, memberships)

        with np.errstate(over="ignore", under="ignore"):
            products = weights * memberships
        is_valid = (products > 0) & (products < np.inf)
        if not is_valid.all():
            link = int(is_valid.argmin())
            [(node,), cell] = self.cells_at([faces[link], cells[link]])
            raise InvalidInputError(
                f"The weight of {brief(cell)} times the membership weight of {brief(node)} "
                "is beyond the range of a float. Scale all weights alike, nearer to 1."
            )
        return Relation(faces, cells, products)

    def _is_closed(self, part: IntArray) -> bool:
        """Tell whether each cell that has a part shares it with its faces."""
        faces, cells = self._structure.cover_pairs()
        part_of_cell = part[cells]
        agrees = part_of_cell == part[faces]
        return bool(agrees[part_of_cell >= 0].all())


def _are_positions(array: Array, count: int) -> bool:
    """Tell whether `array` is a vector of integers from 0 to ``count - 1``."""
    if array.ndim != 1:
        return False
    # NumPy makes an array of floats from an empty list.
    if array.size == 0:
        return True
    return array.dtype.kind in "iu" and array.min() >= 0 and array.max() < count


def _matching_positions(
    K: IndexedComplex, L: IndexedComplex
) -> IntArray | slice | None:
    """Return where the cells of `K` are in `L`, of the same shape; None if the cells differ."""
    if K.nodes == L.nodes and all(map(np.array_equal, K.members(), L.members())):
        return slice(None)

    # Labels that cannot be sorted may put the same cells in another order.
    positions = L._cell_positions(list(K))
    if (positions < 0).any() or set(K.nodes) != set(L.nodes):
        return None
    if (L.ranks[positions] != K.ranks).any():
        return None
    return positions


def _weights_or_ones(K: IndexedComplex) -> FloatArray:
    return np.ones(len(K)) if K.weights is None else K.weights


def _weighted_members(K: IndexedComplex) -> Counter[object]:
    """Count the cells of a hypergraph by rank, weight, and members with their weights.

    Labels would not do, since the numbers of cells follow the order of the input.
    """
    codes, sizes = K.members()
    memberships = np.ones(len(codes))
    if K.memberships is not None:
        # The nodes come first, each as its own one member.
        memberships[len(K.labels) :] = K.memberships

    members = list(zip(K.labels[codes].tolist(), memberships.tolist(), strict=True))
    bounds = pairwise(offsets_of(sizes).tolist())
    cells = (frozenset(members[start:end]) for start, end in bounds)
    return Counter(
        zip(K.ranks.tolist(), _weights_or_ones(K).tolist(), cells, strict=True)
    )


def iterate_cells(K: IndexedComplex, span: range) -> Iterator[Simplex]:
    """Yield the cells at a range of positions."""
    for start in span[::_CELLS_PER_BATCH]:
        stop = min(start + _CELLS_PER_BATCH, span.stop)
        yield from K.cells_at(np.arange(start, stop))


def structure_of(K: IndexedComplex) -> Structure:
    """Return the structure of `K`. This is for the modules of this package only."""
    return K._structure


def label_index(K: IndexedComplex) -> LabelIndex:
    """Return the position of each node of `K`, by its label."""
    return K.cached("codes", lambda: LabelIndex(K.nodes))


def restricted(K: IndexedComplex, is_kept: BoolArray) -> IndexedComplex:
    """Return the cells of `K` that a mask keeps. It must keep their faces too."""
    if is_kept.all():
        return K
    # `split` leaves out the cells of part -1.
    return K.split(np.where(is_kept, np.int32(0), np.int32(-1)))[0]


def metadata_of(K: IndexedComplex) -> Metadata:
    """Return the metadata of `K`, which refers to cells by label."""
    return K._compared_metadata


def resolved_metadata(K: IndexedComplex) -> ResolvedMetadata:
    """Return the metadata of `K` by position. It is looked up once."""
    return K.cached(
        "resolved_metadata",
        lambda: ResolvedMetadata(K._metadata, K._structure, K._labels),
    )


def with_metadata(K: IndexedComplex, metadata: Metadata) -> IndexedComplex:
    """Return `K` with other metadata. It keeps its links, and so its factorisations."""
    current = K._metadata
    is_unchanged = (
        metadata.notes == current.notes
        and metadata.tables == current.tables
        and metadata.weight == current.weight
        and metadata.order == current.order
        and metadata.points is current.points
        and metadata.lone_members is current.lone_members
    )
    if is_unchanged:
        return K

    result = IndexedComplex(K._labels, K._structure, K._weights, metadata)
    # The items are copied first, since another thread may add to the cache.
    for key, value in list(K._cache.items()):
        if isinstance(key, tuple) and key[:1] in _METADATA_FREE_PREFIXES:
            result._cache[key] = value
    return result


def with_order(K: IndexedComplex, order: SourceOrder) -> IndexedComplex:
    """Return `K` with a record of the order that the user's object had."""
    return with_metadata(K, replace(K._metadata, order=order))


def replace_weights(K: IndexedComplex, weights: FloatArray | None) -> IndexedComplex:
    """Return the cells of `K` with a weight for each, which is neither checked nor copied."""
    # The weights no longer come from an attribute.
    metadata = replace(K._metadata, weight=None)
    return IndexedComplex(K._labels, K._structure, weights, metadata)


def without_memberships(K: IndexedComplex) -> IndexedComplex:
    """Return the cells of `K`, with every membership weighing 1."""
    structure = K._structure
    if not isinstance(structure, CellStructure) or structure.memberships is None:
        return K
    # Numbered cells exist only beside memberships, which is how files keep them apart.
    ones = None if structure.numbers is None else np.ones(len(structure.memberships))
    structure = replace(structure, memberships=ones)
    return IndexedComplex(K._labels, structure, K._weights, K._metadata)


def is_cached_relation(links: Relation, K: IndexedComplex) -> bool:
    """Tell whether the ends of `links` are the same array objects as in a relation of `K`."""
    for key in (_COVER_PAIRS_KEY, _FACE_PAIRS_KEY):
        faces, cells = K._cache.get(key, (None, None))
        if links.faces is faces and links.cells is cells:
            return True
    return False


def require_simplicial(K: IndexedComplex, what: str) -> None:
    """Refuse another kind of complex, for which `what` has no meaning."""
    if K.kind != "simplicial":
        raise InvalidInputError(
            f"{what} needs a simplicial complex, and this one is of the kind {K.kind!r}. "
            "as_complex(list(K)) takes its cells for simplices."
        )


def check_pickle_version(version: int, newest: int) -> None:
    """Refuse a pickle whose format `version` is later than the `newest` known here."""
    if version > newest:
        raise InvalidInputError(
            f"This pickle has format version {version}, and this release reads up to "
            f"{newest}. Upgrade tnx-crosswalk."
        )
