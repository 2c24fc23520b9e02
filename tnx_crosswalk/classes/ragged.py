"""Rows of node codes, and the complex that they make.

The readers and adapters reduce their input to `Rows`, a ragged array, so that closing,
weighting and filling cliques are each written once.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from tnx_crosswalk._utils.arrays import distinct, offsets_of, ranges
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Array, IntArray, Label
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.cliques import clique_facets
from tnx_crosswalk.classes.closure import close
from tnx_crosswalk.classes.complex import (
    IndexedComplex,
    metadata_of,
    require_simplicial,
    structure_of,
    with_metadata,
)
from tnx_crosswalk.classes.kinds import hypergraph, hypergraph_with_memberships
from tnx_crosswalk.classes.labels import PADDING, encode_rows
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.memberships import (
    Memberships,
    closed_error,
    is_requested,
    no_memberships_error,
    warn_of_unused,
    weighted_sets,
)
from tnx_crosswalk.classes.metadata import (
    AttributeColumns,
    AttributeTable,
    GroupNames,
    Listing,
    Metadata,
    select_names,
    select_rows,
)
from tnx_crosswalk.classes.weights import (
    IGNORED_NODE_WEIGHTS,
    CellWeights,
    recorded_name,
    weigh,
)
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    import pandas as pd

#: A simplex that recurs at many instants counts at each of them until they are merged. So
#: until then the limit is raised, by this many simplices for each entry of the rows.
_EXTRA_SIMPLICES_PER_ENTRY = 4

#: What the error names, if a complex that is not simplicial is asked for its cliques.
_FILLING_CLIQUES = "Filling cliques"


@dataclass(frozen=True)
class Rows:
    """Rows of nodes. A row may be empty, or repeat a node.

    Attributes
    ----------
    labels : numpy.ndarray
        The node labels. One that is in no row is an isolated node.
    codes, sizes : numpy.ndarray
        The rows end to end, as indices into `labels`, and the length of each.
    weights, names, times : array or None
        One value per row, if the input has them. The weights have been checked, and are 0
        for a row that adds none.
    attributes : mapping
        Columns with one value per row.
    metadata : Metadata
        What does not go by row, such as the notes, the nodes' attributes and coordinates.
    ends : array or None
        When each row's event ends, if the input says so.
    node_weights : mapping
        The weights that the input gives to nodes, by label. They apply beside `weights`.
    kind : {"simplicial", "hypergraph"} or None
        What the input says that it is, which holds whatever ``close=`` is.
    memberships : Memberships or None
        A weight for each entry of `codes`, if the input has them. They are the ones that
        ``membership=`` asks for; without that option, those that a warning should offer.
    """

    labels: Array
    codes: Array
    sizes: Array
    weights: Array | None = None
    names: GroupNames | None = None
    times: "Array | pd.DatetimeIndex | None" = None
    attributes: AttributeColumns = field(default_factory=dict)
    metadata: Metadata = field(default_factory=Metadata)
    ends: "Array | pd.DatetimeIndex | None" = None
    node_weights: Mapping[Label, float] = field(default_factory=dict)
    kind: Literal["simplicial", "hypergraph"] | None = None
    memberships: Memberships | None = None

    @classmethod
    def of_labels(
        cls,
        rows: Sequence[Collection[object]],
        *,
        nodes: Iterable[object] = (),
        padded: bool = False,
        arbitrary: bool = False,
    ) -> "Rows":
        """Encode rows of labels. `padded` and `arbitrary` are as in `encode_labels`.

        `nodes` may name isolated nodes. In the order of first appearance they come first.
        """
        declared = list(nodes)
        labels, codes = encode_rows(
            [declared, *rows], padded=padded, arbitrary=arbitrary
        )
        sizes = np.fromiter(map(len, rows), np.int64, len(rows))
        return cls(labels, codes[len(declared) :], sizes).unpadded()

    @classmethod
    def of_array(cls, labels: Array, codes: IntArray) -> "Rows":
        """Take the rows of a 2-D array of codes, which may hold `PADDING`."""
        sizes = np.broadcast_to(codes.shape[1], len(codes))
        return cls(labels, codes.ravel(), sizes).unpadded()

    @classmethod
    def of_memberships(
        cls,
        labels: Array,
        row: IntArray,
        node: IntArray,
        count: int,
        memberships: Memberships | None = None,
    ) -> "Rows":
        """Make `count` sorted rows from pairs of a row and a node that is in it.

        A pair that repeats counts once, unless there are `memberships`, one for each pair.
        """
        if memberships is not None:
            order = np.argsort(faces.key(row, node), kind="stable")
            codes = node[order].astype(np.int32)
            sizes = np.bincount(row, minlength=count)
            return cls(labels, codes, sizes, memberships=memberships.at(order))

        keys = distinct(faces.key(row, node))
        sizes = np.bincount(faces.key_prefix(keys), minlength=count)
        return cls(labels, faces.key_last(keys), sizes)

    @cached_property
    def starts(self) -> Array:
        """Where each row starts in `codes`, and then where the last one ends."""
        return offsets_of(self.sizes)

    @property
    def owners(self) -> Array:
        """The row of each entry of `codes`."""
        return np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)

    def with_notes(self, *notes: str) -> "Rows":
        """Return these rows with more notes for their complex."""
        if not notes:
            return self
        return replace(self, metadata=self.metadata.with_notes(*notes))

    def without_notes(self) -> "Rows":
        """Return these rows without notes, for a reader that has reported them already."""
        return replace(self, metadata=replace(self.metadata, notes=()))

    def as_sets(self) -> "Rows":
        """Sort each row, and drop its repeats. Only the nodes are kept."""
        return Rows.of_memberships(
            self.labels, self.owners, self.codes, len(self.sizes)
        )

    def unpadded(self) -> "Rows":
        """Drop the codes that stand for missing values."""
        if self.codes.min(initial=0) != PADDING:
            return self
        kept = self.codes != PADDING
        sizes = np.bincount(self.owners[kept], minlength=len(self.sizes))
        return replace(
            self,
            codes=self.codes[kept],
            sizes=sizes,
            memberships=self._memberships_at(kept),
        )

    def _memberships_at(self, entries: Array) -> Memberships | None:
        return None if self.memberships is None else self.memberships.at(entries)

    def only(self, rows: IntArray) -> "Rows":
        """Keep some rows, and the nodes that are in them."""
        sizes = self.sizes[rows]
        entries = ranges(self.starts[rows], sizes)
        used_codes, codes = np.unique(self.codes[entries], return_inverse=True)
        return replace(
            self,
            labels=self.labels[used_codes],
            codes=codes.astype(np.int32),
            sizes=sizes,
            weights=None if self.weights is None else self.weights[rows],
            names=select_names(self.names, rows),
            times=None if self.times is None else self.times[rows],
            ends=None if self.ends is None else self.ends[rows],
            attributes=select_rows(self.attributes, rows),
            memberships=self._memberships_at(entries),
        )

    def to_complex(
        self,
        limits: Limits,
        *,
        weight: object = None,
        membership: object = None,
        cliques: bool = False,
    ) -> IndexedComplex:
        """Build the closure of the rows, or a hypergraph if `limits` says not to close them.

        `weight` is the user's argument. If it is "count" and the rows have no weights, each
        cell weighs as many rows as contain it, or in a hypergraph as equal it.

        `membership` is the user's argument too. None warns of `memberships` that differ, False
        ignores them, and any other value uses them.
        """
        count = weight == "count" and self.weights is None
        metadata = self.metadata
        numbers = None

        should_close = limits.close if self.kind is None else self.kind == "simplicial"
        if membership is None:
            notes = warn_of_unused(self.memberships, closed=should_close)
            metadata = metadata.with_notes(*notes)
        elif is_requested(membership) and should_close:
            raise closed_error(membership)

        if should_close:
            K = _simplicial_complex(self, limits, count=count, cliques=cliques)
        else:
            if is_requested(membership):
                K, positions, numbers = _hypergraph_with_memberships(
                    self, limits, membership
                )
                metadata = metadata.with_notes(*K.notes)
            else:
                K, positions = _hypergraph(self, limits)
                lone_members = _lone_members(self, positions)
                metadata = replace(metadata, lone_members=lone_members)
            if cliques:
                require_simplicial(K, _FILLING_CLIQUES)
            if count or self.weights is not None:
                K = weigh(K, _cell_weights(self, K, positions))
            elif weight is None and self.kind is None:
                metadata = metadata.with_notes(*_warn_of_merged_rows(K, positions))

        if self.names is not None:
            n_empty = np.count_nonzero(self.sizes == 0)
            if n_empty:
                metadata = metadata.with_notes(
                    f"Skipped {n_empty:,} group(s) without members."
                )

        table = AttributeTable(
            K.labels, self.codes, self.sizes, self.attributes, self.names, numbers
        )
        metadata = _with_numbered_order(metadata, table)
        metadata = replace(metadata.with_tables(table), weight=recorded_name(weight))
        return with_metadata(K, metadata)


def _hypergraph(rows: Rows, limits: Limits) -> tuple[IndexedComplex, IntArray]:
    """Return the rows as an unweighted hypergraph, and the position of each, or -1."""
    sets = rows.as_sets()
    if not limits.allows(1):
        # Empty the rows that are more than a node.
        is_node = sets.sizes == 1
        sets = Rows(sets.labels, sets.codes[is_node[sets.owners]], is_node.astype(int))

    structure, positions = hypergraph(len(sets.labels), sets.codes, sets.sizes)
    limits.check(sum(structure.shape))
    return IndexedComplex(sets.labels, structure), positions


def _hypergraph_with_memberships(
    rows: Rows, limits: Limits, membership: object
) -> tuple[IndexedComplex, IntArray, IntArray | None]:
    """Return the rows as a hypergraph with checked memberships, and without other weights.

    The other two results are each row's position or -1, and the number of its cell.
    """
    if rows.memberships is None:
        raise no_memberships_error(membership)
    table = AttributeTable(rows.labels, rows.codes, rows.sizes, names=rows.names)
    sets = weighted_sets(table, rows.memberships)
    structure, positions = hypergraph_with_memberships(
        len(rows.labels), sets.codes, sets.sizes, sets.memberships
    )
    numbers = structure.numbers_at(positions)
    K = IndexedComplex(rows.labels, structure, metadata=Metadata(notes=sets.notes))

    if limits.allows(1):
        _check_weights_of_loops(rows, K, positions)
    else:
        # Part 0 is the nodes, and -1 leaves the hyperedges out.
        [K] = K.split(-K.ranks)
        positions = np.full(len(positions), -1)
    limits.check(len(K))
    return K, positions, numbers


def _check_weights_of_loops(rows: Rows, K: IndexedComplex, positions: IntArray) -> None:
    """Refuse the invalid weight of a group of one, which its reader let pass as a node's."""
    if rows.weights is None or IGNORED_NODE_WEIGHTS not in rows.metadata.notes:
        return
    invalid = positions[(rows.weights == 0) & (positions >= 0)]
    if len(invalid):
        [cell] = K.cells_at(invalid[:1])
        raise InvalidInputError(
            f"The weight of the group of one {brief(cell)} is not a positive, finite "
            "number: correct it, or leave the group out."
        )


def _lone_members(rows: Rows, positions: IntArray) -> tuple[Label, ...]:
    """Return the nodes that unnamed groups of one have become, given each row's position."""
    # A file that states its kind lists a node by itself to give it a weight.
    if rows.names is not None or rows.kind is not None:
        return ()
    is_node = (positions >= 0) & (positions < len(rows.labels))
    return tuple(rows.labels[positions[is_node]].tolist())


def _with_numbered_order(metadata: Metadata, rows: AttributeTable) -> Metadata:
    """List the source's edges as `rows`, if their nodes alone do not identify their cells."""
    if rows.numbers is None or metadata.order is None:
        return metadata
    edges = Listing(lambda: rows, "K.groups.values()")
    return replace(metadata, order=replace(metadata.order, edges=edges))


def _warn_of_merged_rows(K: IndexedComplex, positions: IntArray) -> list[str]:
    """Warn if several rows became one hyperedge of `K`, and return the notes to keep."""
    n_groups = np.count_nonzero(positions >= len(K.labels))
    n_merged = n_groups - sum(K.shape[1:])
    if n_merged == 0:
        return []
    note = warn(
        f"{n_merged:,} group(s) have the members of another, and were merged with it, which "
        "changes the walk. To count each, make the complex with "
        + advise(weight="count")
        + "."
    )
    return [note]


def _simplicial_complex(
    rows: Rows, limits: Limits, *, count: bool, cliques: bool
) -> IndexedComplex:
    """Close the rows, fill the `cliques` if asked, and apply the rows' weights or `count`."""
    if not cliques:
        K = _closure(rows, limits, count=count)
    elif rows.times is not None and len(rows.codes):
        K = _simultaneous_cliques(rows, limits, count=count)
    else:
        # The cliques include every face of a row, so only counting needs the full closure.
        edges_suffice = not count and limits.allows(1)
        closure_limits = replace(limits, max_dim=1) if edges_suffice else limits
        K = with_cliques(_closure(rows, closure_limits, count=count), limits)

    if rows.weights is None:
        return K
    return weigh(K, _cell_weights(rows, K, _row_positions(rows, K)))


def _closure(rows: Rows, limits: Limits, *, count: bool) -> IndexedComplex:
    """Return the complex of all faces of the rows, weighted by their `count` if asked."""
    facets, counts = close(
        rows.codes, rows.sizes, len(rows.labels), limits, count=count
    )
    return IndexedComplex(rows.labels, facets, counts)


def _simultaneous_cliques(rows: Rows, limits: Limits, *, count: bool) -> IndexedComplex:
    """Fill only the cliques whose edges all have the same time.

    All instants are handled at once, in a time-expanded complex that has a node for each
    pair of an instant and a node. Its simplices are then mapped back to the nodes.
    """
    # pandas' times are compared as the integers that they hold.
    times: Array = np.asarray(getattr(rows.times, "asi8", rows.times))
    instant = np.unique(times, return_inverse=True)[1][rows.owners]
    pair_keys, codes = np.unique(faces.key(instant, rows.codes), return_inverse=True)

    max_simplices = limits.max_count + _EXTRA_SIMPLICES_PER_ENTRY * len(codes)
    expanded = _simplicial_complex(
        Rows(pair_keys, codes.astype(np.int32), rows.sizes),
        replace(limits, max_simplices=max_simplices),
        count=count,
        cliques=True,
    )

    members, sizes = expanded.members()
    node_of_pair = faces.key_last(pair_keys)
    simplices = Rows(rows.labels, node_of_pair[members], sizes, expanded.weights)
    return _simplicial_complex(simplices, limits, count=False, cliques=False)


def _row_positions(rows: Rows, K: IndexedComplex) -> IntArray:
    """Return the position of each row in its closure `K`; -1 if it is empty or too large."""
    sets = rows.as_sets()
    positions = np.full(len(sets.sizes), -1)
    for size in np.flatnonzero(np.bincount(sets.sizes)).tolist():
        if 1 <= size <= K.dim + 1:
            batch = np.flatnonzero(sets.sizes == size)
            positions[batch] = structure_of(K).locate(
                sets.codes[sets.starts[batch, None] + np.arange(size)]
            )
    return positions


def _cell_weights(rows: Rows, K: IndexedComplex, positions: IntArray) -> CellWeights:
    """Return the weights of the rows at `positions`, 1 each by default, and of the nodes."""
    values = np.ones(len(positions)) if rows.weights is None else rows.weights
    if not rows.node_weights:
        return CellWeights(positions, values)

    nodes = K.positions([(node,) for node in rows.node_weights], strict=False)
    node_values = list(rows.node_weights.values())
    return CellWeights(np.append(positions, nodes), np.append(values, node_values))


def with_cliques(K: IndexedComplex, limits: Limits) -> IndexedComplex:
    """Return the clique complex of the edges of `K`. A new simplex weighs 1."""
    require_simplicial(K, _FILLING_CLIQUES)
    edges = K.node_pairs()
    facets = clique_facets(len(K.labels), edges[:, 0], edges[:, 1], limits)
    filled = IndexedComplex(K.labels, facets, metadata=metadata_of(K))
    if K.weights is None:
        return filled

    positions = [
        structure_of(filled).locate(_node_table(K, dim)) for dim in range(K.dim + 1)
    ]
    name = metadata_of(K).weight
    return weigh(filled, CellWeights(np.concatenate(positions), K.weights, name))


def _node_table(K: IndexedComplex, dim: int) -> IntArray:
    """Return the nodes of the simplices of one dimension, a row for each."""
    codes, _ = K.members(K.span(dim))
    return codes.reshape(-1, dim + 1)
