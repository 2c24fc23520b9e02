"""The metadata of a complex: notes, names of groups, attributes and coordinates.

No solver sees any of it. `Metadata` refers to cells by their labels, so a subcomplex shares
that of its parent unchanged, and building a complex looks nothing up. `ResolvedMetadata`
matches it with the positions of one complex, when it is first needed.
"""

import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, repeat
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tnx_crosswalk._utils.arrays import distinct, offsets_of, ranges
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.checks import is_number, warn
from tnx_crosswalk._utils.interop import is_missing, plain, plain_list
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray, Label
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.labels import LabelIndex, label_array
from tnx_crosswalk.classes.structure import Structure

#: The values of one attribute. A dense column has a value or None in each row, and a
#: sparse one is a dict by row.
AttributeColumn: TypeAlias = Sequence[object] | dict[int, object]
#: Columns by the name of their attribute.
AttributeColumns: TypeAlias = Mapping[Any, AttributeColumn]
#: The name of the group in each row, or None for a row that has none.
GroupNames: TypeAlias = Sequence[Label] | Array

#: Up to this many attributes get dense columns. More get sparse ones, since rows that all
#: have different attributes would otherwise take quadratic memory.
_MAX_DENSE_COLUMNS = 16


class _FirstNodeIndex(NamedTuple):
    """An index of the rows of an `AttributeTable` by their first node.

    `rows` lists those that are not empty, sorted by `first_codes`. `starts` says where each
    row of the table begins in its codes.
    """

    code_of: LabelIndex
    starts: IntArray
    rows: IntArray
    first_codes: IntArray


@dataclass(frozen=True, eq=False)
class AttributeTable:
    """A table with one row per cell. A cell may repeat, and need not be in the complex.

    Attributes
    ----------
    labels, codes, sizes : numpy.ndarray
        The cells' nodes end to end, as indices into `labels`, and how many each has.
    columns : mapping
        The cells' attributes.
    names : sequence or None
        The name of each row, if the rows are named groups.
    numbers : numpy.ndarray or None
        The number of each row whose cell is a `NumberedCell`, and 0 for the others.
    """

    labels: Array
    codes: IntArray
    sizes: IntArray
    columns: AttributeColumns = field(default_factory=dict)
    names: GroupNames | None = None
    numbers: IntArray | None = None

    @classmethod
    def of_cells(
        cls,
        structure: Structure,
        labels: Array,
        positions: IntArray,
        columns: AttributeColumns,
        names: GroupNames | None = None,
    ) -> "AttributeTable":
        """Make a table with one row for each of the cells at `positions`."""
        codes, sizes = structure.members(positions)
        return cls(
            labels, codes, sizes, columns, names, structure.numbers_at(positions)
        )

    @classmethod
    def of_nodes(cls, labels: Array, columns: AttributeColumns) -> "AttributeTable":
        """Make a table with one row for each of `labels`."""
        codes = np.arange(len(labels), dtype=np.int32)
        sizes = np.broadcast_to(1, len(labels))
        return cls(labels, codes, sizes, columns)

    @cached_property
    def _by_first_node(self) -> _FirstNodeIndex:
        starts = offsets_of(self.sizes)
        rows = np.flatnonzero(self.sizes)
        first_codes = self.codes[starts[rows]]
        order = np.argsort(first_codes)
        code_of = LabelIndex(self.labels.tolist())
        return _FirstNodeIndex(code_of, starts, rows[order], first_codes[order])

    def restricted_to(self, labels: Array) -> "AttributeTable":
        """Keep the rows that start with one of `labels`, and recode them for these.

        A node that is not in `labels` gets the code -1. The time depends only on what is
        kept, so that many small components do not each scan the whole table.
        """
        # Unlike `is`, this also recognises a view of the whole array.
        if labels.__array_interface__ == self.labels.__array_interface__:
            return self

        index = self._by_first_node
        old_codes = np.fromiter(
            map(index.code_of.get, labels.tolist(), repeat(-1)), index.first_codes.dtype
        )
        low = index.first_codes.searchsorted(old_codes, "left")
        high = index.first_codes.searchsorted(old_codes, "right")
        rows = np.sort(index.rows[ranges(low, high - low)])
        codes = self.codes[ranges(index.starts[rows], self.sizes[rows])]

        # Invert `old_codes` by binary search. A look-up table would span all old labels.
        order = np.argsort(old_codes)
        nearest = order[old_codes[order].searchsorted(codes).clip(max=len(labels) - 1)]
        new_codes = np.where(old_codes[nearest] == codes, nearest, -1).astype(np.int32)

        return AttributeTable(
            labels,
            new_codes,
            self.sizes[rows],
            select_rows(self.columns, rows),
            select_names(self.names, rows),
            None if self.numbers is None else self.numbers[rows],
        )

    def positions_in(self, structure: Structure) -> IntArray:
        """Return the position of each row's cell in a complex on `labels`, or -1."""
        codes = self.codes
        sizes = self.sizes
        n_rows = len(sizes)
        owners = np.arange(n_rows).repeat(sizes)
        has_all_nodes = np.bincount(owners[codes < 0], minlength=n_rows) == 0

        # A row may repeat a node, which counts once in a set.
        if structure.arrangement == "set":
            keys = distinct(faces.key(owners, np.maximum(codes, 0)))
            codes = faces.key_last(keys)
            sizes = np.bincount(faces.key_prefix(keys), minlength=n_rows)

        starts = offsets_of(sizes)
        positions = np.full(n_rows, -1)
        for size in np.unique(sizes[has_all_nodes & (sizes > 0)]).tolist():
            rows = np.flatnonzero(has_all_nodes & (sizes == size))
            nodes = codes[starts[rows, None] + np.arange(size)]
            # A subcomplex may have lost this cell, and kept another on the same nodes.
            positions[rows] = structure.locate_exactly(nodes)

        if self.numbers is not None:
            for row in np.flatnonzero(has_all_nodes & (self.numbers > 0)).tolist():
                members = codes[starts[row] : starts[row + 1]].tolist()
                number = int(self.numbers[row])
                positions[row] = structure.locate_numbered(members, number)
        return positions


class Listing:
    """Cells in the order of the user's object, and the `code` that lists them for an object X.

    Few calls need the order, so the table is made by `build` on first use. That must not
    refer to the user's object, which may have changed by then.
    """

    def __init__(self, build: Callable[[], AttributeTable], code: str) -> None:
        self._build = build
        self.code = code

    @classmethod
    def of_nodes(cls, nodes: Iterable[object], code: str) -> "Listing":
        """List nodes by their labels."""
        return cls(partial(_node_table, list(nodes)), code)

    @cached_property
    def table(self) -> AttributeTable:
        """A row for each cell."""
        return self._build()


def _node_table(nodes: list[object]) -> AttributeTable:
    return AttributeTable.of_nodes(label_array(list(map(plain, nodes))), {})


@dataclass(frozen=True)
class SourceOrder:
    """The order in which the user's object lists its nodes and its edges.

    It is compared with that of a complex only on request, so it adds no look-up to a build.

    Attributes
    ----------
    nodes, edges : Listing
        The edges, which may be hyperedges, are None if the object has no order for them.
    in_matrices : bool
        Whether the library's own arrays have this order. Those of TopoNetX have ours.
    cells : tuple or None
        The structure and the labels of the complex to compare with. `metadata_of` sets them.
    """

    nodes: Listing
    edges: Listing | None = None
    in_matrices: bool = True
    cells: tuple[Structure, Array] | None = field(default=None, compare=False)
    _conflicts: dict[range, Listing | None] = field(
        default_factory=dict, init=False, compare=False
    )

    def conflict(self, span: range) -> Listing | None:
        """Return the listing that has all the cells at `span`, if it has them in another order."""
        if span not in self._conflicts:
            self._conflicts[span] = self._find_conflict(span)
        return self._conflicts[span]

    def _find_conflict(self, span: range) -> Listing | None:
        if self.cells is None or len(span) < 2:
            return None
        structure, labels = self.cells
        listing = self.nodes if span.start == 0 else self.edges
        if listing is None or len(listing.table.sizes) < len(span):
            return None

        positions = listing.table.restricted_to(labels).positions_in(structure)
        positions = positions[(positions >= span.start) & (positions < span.stop)]
        _, first_places = np.unique(positions, return_index=True)
        covers_span = len(first_places) == len(span)
        is_sorted = (first_places[:-1] < first_places[1:]).all()
        return listing if covers_span and not is_sorted else None


@dataclass(frozen=True)
class Metadata:
    """All that a complex carries beside its cells and their weights.

    Attributes
    ----------
    notes : tuple of str
        As in `IndexedComplex.notes`.
    tables : tuple of AttributeTable
        The attributes, and the names of groups.
    points : tuple of numpy.ndarray, or None
        Labels, and a row of coordinates for each.
    weight : str or None
        The value of ``weight=`` from which the weights came.
    order : SourceOrder or None
        The order of the user's object. It is neither compared nor stored.
    lone_members : tuple
        The nodes that were a hyperedge by themselves, without a name to show it. They serve
        only a warning, and are neither compared nor stored.
    """

    notes: tuple[str, ...] = ()
    tables: tuple[AttributeTable, ...] = ()
    points: tuple[Array, Array] | None = None
    weight: str | None = None
    order: SourceOrder | None = field(default=None, compare=False)
    lone_members: tuple[Label, ...] = field(default=(), compare=False)

    @property
    def attribute_names(self) -> list[Label]:
        """The attributes that any cell has, here or in the complex that this one is part of."""
        names = (name for table in self.tables for name in table.columns)
        return list(dict.fromkeys(names))

    @property
    def has_group_names(self) -> bool:
        """Whether the input named its groups."""
        return any(table.names is not None for table in self.tables)

    @cached_property
    def source_groups(self) -> LabelIndex:
        """The names of all the input's groups, also of those that a subcomplex lacks."""
        named = (table for table in self.tables if table.names is not None)
        names = chain.from_iterable(map(_row_names, named))
        return LabelIndex([name for name in names if name is not None])

    @cached_property
    def source_nodes(self) -> LabelIndex:
        """The nodes that came with those groups, also those that a subcomplex lacks."""
        labels = (table.labels for table in self.tables if table.names is not None)
        return LabelIndex([label for array in labels for label in array.tolist()])

    @cached_property
    def point_index(self) -> LabelIndex:
        """The row of each label in `points`."""
        if self.points is None:
            return LabelIndex([])
        labels, _ = self.points
        return LabelIndex(labels.tolist())

    def with_notes(self, *notes: str) -> "Metadata":
        """Return a copy with more notes. One that it has already is not repeated."""
        if not notes:
            return self
        return replace(self, notes=tuple(dict.fromkeys([*self.notes, *notes])))

    def with_tables(self, *tables: AttributeTable) -> "Metadata":
        """Return a copy with more tables. Those without attributes or names are skipped."""
        useful = (table for table in tables if table.columns or table.names is not None)
        return replace(self, tables=(*self.tables, *useful))

    def without_attributes(self, names: Iterable[Label]) -> "Metadata":
        """Return a copy that lacks the attributes with these names."""
        dropped = set(names)
        tables = []
        for table in self.tables:
            columns = {
                name: column
                for name, column in table.columns.items()
                if name not in dropped
            }
            tables.append(replace(table, columns=columns))

        weight = None if self.weight in dropped else self.weight
        return replace(self, tables=(), weight=weight).with_tables(*tables)

    def relabelled(self, rename: Callable[[Any], Label]) -> "Metadata":
        """Return a copy in which `rename` has been applied to every node label."""

        def renamed(labels: Array) -> Array:
            return label_array(list(map(rename, labels.tolist())))

        tables = [replace(table, labels=renamed(table.labels)) for table in self.tables]
        points = None
        if self.points is not None:
            labels, coordinates = self.points
            points = (renamed(labels), coordinates)
        return replace(self, tables=tuple(tables), points=points)


def attribute_columns(records: Sequence[Mapping[Any, object]]) -> dict[Any, Any]:
    """Copy the attributes of `records`, one mapping per row, into columns.

    "weight" is left out, since that name stands for the weights of the complex.
    """
    names = dict.fromkeys(chain.from_iterable(records))
    names.pop("weight", None)
    if len(names) <= _MAX_DENSE_COLUMNS:
        return {name: _dense_column(records, name) for name in names}

    # Collecting the weights too, and dropping them after, spares a test for each value.
    columns: dict[Label, dict[int, object]] = {name: {} for name in [*names, "weight"]}
    for row, record in enumerate(records):
        for name, value in record.items():
            columns[name][row] = value
    del columns["weight"]
    return columns


def _dense_column(records: Sequence[Any], name: Label) -> list[object]:
    """Return the value of one attribute in each record, or None."""
    try:
        # Three times as fast as the general way, but only for dicts.
        return list(map(dict.get, records, repeat(name)))
    except TypeError:
        return [record.get(name) for record in records]


def select_rows(
    columns: AttributeColumns, rows: IntArray
) -> dict[Label, AttributeColumn]:
    """Keep some rows of each column, and number them anew."""
    indices = rows.tolist()
    return {name: _select(column, indices) for name, column in columns.items()}


def _select(column: AttributeColumn, rows: list[int]) -> AttributeColumn:
    if isinstance(column, dict):
        return {new: column[old] for new, old in enumerate(rows) if old in column}
    return [column[row] for row in rows]


def select_names(names: GroupNames | None, rows: IntArray) -> list[Label] | None:
    """Return the names of some rows; None if the rows have no names."""
    if names is None:
        return None
    if isinstance(names, np.ndarray):
        return plain_list(names[rows])
    return [names[row] for row in rows.tolist()]


def as_points(values: Sequence[Any] | Array) -> FloatArray | None:
    """Return vectors of one length as an array; None if they are anything else."""
    try:
        points = np.array(list(values), float)
    except (TypeError, ValueError):
        return None
    if points.ndim != 2 or points.size == 0:
        return None

    # NumPy also converts booleans, and text that spells a number.
    return points if is_number(values[0][0]) else None


class ResolvedMetadata:
    """`Metadata` by the positions of one complex. Rows that are not its cells are skipped."""

    def __init__(self, metadata: Metadata, structure: Structure, labels: Array) -> None:
        self.metadata = metadata
        self._labels = labels

        # Each table beside the positions of its rows, which are -1 outside the complex.
        tables = (table.restricted_to(labels) for table in metadata.tables)
        self._tables = [(table, table.positions_in(structure)) for table in tables]

    def groups(self) -> dict[Label, int]:
        """Return the position of each named group, by its name."""
        groups = {}
        for table, positions in self._tables:
            if table.names is None:
                continue
            for name, position in zip(
                _row_names(table), positions.tolist(), strict=True
            ):
                if position >= 0 and name is not None:
                    groups[name] = position
        return groups

    def group_names(self) -> dict[int, tuple[Label, ...]]:
        """Return the names of the groups, by their cell's position."""
        names_at: dict[int, list[Label]] = {}
        for name, position in self.groups().items():
            names_at.setdefault(position, []).append(name)
        return {position: tuple(names) for position, names in names_at.items()}

    def records(self) -> Iterator[tuple[int, Label, dict[Any, Any]]]:
        """Yield the position, the group's name or None, and the attributes of each row.

        A row with neither a name nor an attribute is skipped.
        """
        for table, positions in self._tables:
            records = _row_attributes(table)
            names = _row_names(table)
            for position, name, record in zip(
                positions.tolist(), names, records, strict=True
            ):
                if position >= 0 and (record or name is not None):
                    yield position, name, record

    def attribute_values(self, name: Label) -> Iterator[tuple[int, object]]:
        """Yield the position and the value, or None, of each row in a table with this attribute."""
        for table, positions in self._tables:
            if name not in table.columns:
                continue
            rows = np.flatnonzero(positions >= 0)
            column = table.columns[name]
            values: Iterable[object]
            if isinstance(column, dict):
                values = map(column.get, rows.tolist())
            else:
                values = [column[row] for row in rows.tolist()]
            yield from zip(positions[rows].tolist(), values, strict=True)

    def attributes(self, *, keep_parallel: bool = False) -> dict[Label, dict[int, Any]]:
        """Return each attribute's values by position.

        Where several rows share a cell and differ in an attribute, its value is a tuple. With
        `keep_parallel`, so is that of parallel edges which agree. Unlike groups, they have no
        names that would show how many they are.
        """
        collected: dict[Label, dict[int, list[object]]] = {}
        named = set()
        for position, group, record in self.records():
            if group is not None:
                named.add(position)
            for name, value in record.items():
                collected.setdefault(name, {}).setdefault(position, []).append(value)

        def merged(position: int, values: list[object]) -> object:
            if len(values) == 1:
                return values[0]
            are_parallel = position >= len(self._labels) and position not in named
            keeps_all = keep_parallel and are_parallel
            return tuple(values) if keeps_all or not all_equal(values) else values[0]

        return {
            name: {
                position: merged(position, values)
                for position, values in column.items()
            }
            for name, column in collected.items()
        }

    def coordinates(self) -> FloatArray | None:
        """Return a row of coordinates for each node; None if there are none."""
        if self.metadata.points is None:
            return None
        _, coordinates = self.metadata.points
        row_of = self.metadata.point_index
        return coordinates[[row_of[label] for label in self._labels.tolist()]]

    def state(self) -> dict[str, object]:
        """Return what a pickle stores: only what concerns this complex, by position."""
        tables = []
        for table, positions in self._tables:
            rows = np.flatnonzero(positions >= 0)
            columns = {
                name: column
                for name, column in select_rows(table.columns, rows).items()
                if _check_picklable(name, column)
            }
            names = select_names(table.names, rows)
            if not _check_picklable("groups", names):
                names = None
            tables.append((positions[rows], columns, names))

        # These keys, and the plain tuples in the tables, are part of the stored format.
        return {
            "facts": tables,
            "points": self.coordinates(),
            "weight": self.metadata.weight,
            "notes": self.metadata.notes,
        }


def metadata_from_state(
    state: Mapping[str, Any], structure: Structure, labels: Array
) -> Metadata:
    """Rebuild the metadata that `ResolvedMetadata.state` stored. Any key may be absent."""
    tables = [
        AttributeTable.of_cells(structure, labels, positions, columns, names)
        for positions, columns, names in state.get("facts", ())
    ]

    coordinates = state.get("points")
    return Metadata(
        notes=state.get("notes", ()),
        tables=tuple(tables),
        points=None if coordinates is None else (labels, coordinates),
        weight=state.get("weight"),
    )


def _row_names(table: AttributeTable) -> list[Label]:
    """Return the name of each row as a plain Python value, or None."""
    if table.names is None:
        return [None] * len(table.sizes)
    if isinstance(table.names, np.ndarray):
        return plain_list(table.names)
    return list(table.names)


def _row_attributes(table: AttributeTable) -> list[dict[Label, object]]:
    """Return the attributes of each row as plain Python values, without the missing ones."""
    records: list[dict[Label, object]] = [{} for _ in range(len(table.sizes))]
    for name, column in table.columns.items():
        entries = column.items() if isinstance(column, dict) else enumerate(column)
        for row, entry in entries:
            value = plain(entry)
            # The empty string is a missing label, but a valid attribute.
            if isinstance(value, str) or not is_missing(value):
                records[row][name] = value
    return records


def all_equal(values: Sequence[object]) -> bool:
    """Tell whether values of any type agree."""
    # Values may be arrays, whose `==` gives no truth value, so their full text is compared.
    with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
        return len(set(map(repr, values))) == 1


def _check_picklable(name: Label, values: object) -> bool:
    """Tell whether an attribute can be pickled, and warn if it cannot."""
    try:
        pickle.dumps((name, values))
    except Exception as error:
        # An object's own pickling code may raise anything.
        warn(f"The attribute {name!r} cannot be pickled, and was left out ({error}).")
        return False
    return True
