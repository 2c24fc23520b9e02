"""The structure of a complex that is not simplicial: listed cells, and their cover relation.

A cell *covers* a face if no other cell lies between the two. All the faces of a cell
follow from the covers, by transitive closure.
"""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._utils.arrays import distinct, frozen, offsets_of, ranges
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.structure import Structure, require_links, split_by_part

_PositionByNodes: TypeAlias = dict[tuple[int, ...], int]

#: The kinds in which the order of a cell's nodes has a meaning. In the others it is a set.
_ARRANGEMENTS = {"cell": "cycle", "path": "path"}

#: `node_pairs` gives all pairs within a cell of up to this many nodes. They guide the
#: solvers, but their number is quadratic, so a larger cell gives only a path.
_MAX_CLIQUE_SIZE = 6

#: Stands in for a position where several cells have the same nodes.
_AMBIGUOUS = -1


@dataclass(eq=False)
class CellStructure(Structure):
    """Cells of any kind, each with its nodes. A pickle stores these fields by name.

    Attributes
    ----------
    kind, offsets, memberships, numbers
        As in `Structure`.
    codes, starts : numpy.ndarray
        Cell i has the nodes ``codes[starts[i]:starts[i + 1]]``.
    below, above : numpy.ndarray
        Cell ``above[k]`` covers cell ``below[k]``. The pairs are sorted by `above`.
    colored : bool
        Marks a combinatorial complex that came as TopoNetX's ``ColoredHyperGraph``.
    """

    kind: str
    offsets: IntArray
    codes: IntArray
    starts: IntArray
    below: IntArray
    above: IntArray
    colored: bool = False
    memberships: FloatArray | None = None
    numbers: IntArray | None = None

    def __post_init__(self) -> None:
        self.arrangement = _ARRANGEMENTS.get(self.kind, "set")

        # Drop the empty ranks at the top.
        n_ranks = np.searchsorted(self.offsets, self.offsets[-1])
        self.offsets = self.offsets[: n_ranks + 1]

        if self.memberships is not None:
            self.memberships = frozen(self.memberships)
        if self.numbers is not None and not self.numbers.any():
            self.numbers = None

    @classmethod
    def from_covers(
        cls,
        kind: str,
        *,
        ranks: IntArray,
        codes: IntArray,
        sizes: IntArray,
        below: IntArray,
        above: IntArray,
    ) -> "CellStructure":
        """Build a structure from cells whose `ranks` ascend, and covers in any order."""
        keys = distinct(faces.key(above, below))
        above = faces.key_prefix(keys).astype(np.int32)
        below = faces.key_last(keys)
        return cls(
            kind,
            offsets=offsets_of(np.bincount(ranks)),
            codes=codes.astype(np.int32),
            starts=offsets_of(sizes),
            below=below,
            above=above,
        )

    def members(self, positions: IntArray) -> tuple[IntArray, IntArray]:
        """Return the nodes of some cells end to end, and how many each has."""
        sizes = self.starts[positions + 1] - self.starts[positions]
        return self.codes[ranges(self.starts[positions], sizes)], sizes

    def first_nodes(self) -> IntArray:
        """Return the first node of each cell."""
        return self.codes[self.starts[:-1]]

    @cached_property
    def _position_maps(self) -> tuple[_PositionByNodes, _PositionByNodes]:
        """The cells' positions by their `canonical` form, and by their sorted nodes."""
        codes = self.codes.tolist()
        by_sequence: _PositionByNodes = {}
        by_set: _PositionByNodes = {}
        for position, (start, end) in enumerate(pairwise(self.starts.tolist())):
            row = codes[start:end]
            # No order of the nodes tells numbered cells apart.
            if self.numbers is None:
                by_sequence[canonical(row, self.arrangement)] = position
            nodes = tuple(sorted(row))
            by_set[nodes] = _AMBIGUOUS if nodes in by_set else position
        return by_sequence, by_set

    def locate(self, rows: IntArray, ordered: bool = True) -> IntArray:
        """Return the position of the cell in each row of a table of nodes, or -1."""
        # A node's code is its position, so the maps need not be built.
        if rows.shape[1] == 1:
            return rows[:, 0].astype(np.int64)

        by_sequence, by_set = self._position_maps
        positions = [by_set.get(tuple(sorted(row)), -1) for row in rows.tolist()]
        if ordered:
            for i in np.flatnonzero(np.equal(positions, _AMBIGUOUS)):
                sequence = canonical(rows[i].tolist(), self.arrangement)
                positions[i] = by_sequence.get(sequence, -1)
        return np.array(positions, np.int64)

    def locate_exactly(self, rows: IntArray) -> IntArray:
        """Like `locate`, but never take a polygon or a path for another on the same nodes."""
        if self.arrangement == "set" or rows.shape[1] == 1:
            return self.locate(rows)
        by_sequence, _ = self._position_maps
        sequences = (canonical(row, self.arrangement) for row in rows.tolist())
        return np.array([by_sequence.get(each, -1) for each in sequences], np.int64)

    @cached_property
    def _numbered_positions(self) -> dict[tuple[tuple[int, ...], int], int]:
        """The positions of the numbered cells, by their sorted nodes and their number."""
        if self.numbers is None:
            return {}
        positions = {}
        for position in np.flatnonzero(self.numbers).tolist():
            nodes = self.codes[self.starts[position] : self.starts[position + 1]]
            positions[tuple(nodes.tolist()), int(self.numbers[position])] = position
        return positions

    def locate_numbered(self, nodes: list[int], number: int) -> int:
        """Return the position of the cell that has these nodes and this number, or -1."""
        return self._numbered_positions.get((tuple(sorted(nodes)), number), -1)

    def cover_pairs(self) -> tuple[IntArray, IntArray]:
        """Return the faces that cells cover, and those cells."""
        return self.below, self.above

    @cached_property
    def _transitive_closure(self) -> sp.csr_array:
        """A boolean matrix whose row i marks all proper faces of cell i."""
        n = int(self.offsets[-1])
        covers = sp.csr_array(
            (np.ones(len(self.below), bool), (self.above, self.below)), (n, n)
        )

        # Add up the powers of the cover relation. They end, since each lowers the rank.
        closure = covers
        power = covers
        while power.nnz:
            max_new_pairs = np.diff(power.indptr)[covers.indices].sum(dtype=float)
            require_links(closure.nnz + max_new_pairs)
            power = covers @ power
            closure = closure + power
        closure.sort_indices()
        return closure

    def face_pairs(self) -> tuple[IntArray, IntArray]:
        """Return all proper faces of the cells, and those cells."""
        pairs = self._transitive_closure.tocoo()
        return pairs.col.astype(np.int32), pairs.row.astype(np.int32)

    def faces_between(self, low: int, high: int) -> tuple[IntArray, IntArray]:
        """Return the faces of rank `low` of the cells of rank `high`, as CSR indices and indptr."""
        below, above = self.cover_pairs() if high == low + 1 else self.face_pairs()
        low_start, low_end = self.offsets[low : low + 2]
        high_start, high_end = self.offsets[high : high + 2]

        first, last = np.searchsorted(above, [high_start, high_end])
        below = below[first:last]
        above = above[first:last]

        has_low_rank = (below >= low_start) & (below < low_end)
        n_cells = high_end - high_start
        sizes = np.bincount(above[has_low_rank] - high_start, minlength=n_cells)
        return below[has_low_rank] - np.int32(low_start), offsets_of(sizes)

    def node_pairs(self) -> IntArray:
        """Return all pairs within small cells, and a path through each of the others."""
        sizes = np.diff(self.starts)
        to_cell_end = np.repeat(self.starts[1:], sizes) - np.arange(len(self.codes))
        in_small_cell = np.repeat(sizes <= _MAX_CLIQUE_SIZE, sizes)

        # Pair each entry of `codes` with the one that comes `gap` later in its cell.
        keys = []
        for gap in range(1, _MAX_CLIQUE_SIZE):
            has_partner = to_cell_end > gap
            if gap > 1:
                has_partner &= in_small_cell
            entries = np.flatnonzero(has_partner)
            keys.append(faces.edge_key(self.codes[entries], self.codes[entries + gap]))
        return faces.key_pairs(distinct(np.concatenate(keys)))

    def split(self, part: IntArray, count: int) -> list[Structure]:
        """Return the structures of `count` parts, given each cell's part or -1 for none."""
        cells_by_part = split_by_part(part, count)
        covers_by_part = split_by_part(part[self.above], count)

        new_position = np.empty(len(part), np.int32)
        structures: list[Structure] = []
        for cells, covers in zip(cells_by_part, covers_by_part, strict=True):
            new_position[cells] = np.arange(len(cells))
            codes, sizes = self.members(cells)
            memberships = None if self.memberships is None else self.memberships[covers]
            structure = replace(
                self,
                offsets=np.searchsorted(cells, self.offsets),
                codes=new_position[codes],
                starts=offsets_of(sizes),
                below=new_position[self.below[covers]],
                above=new_position[self.above[covers]],
                memberships=memberships,
                numbers=self.numbers_at(cells),
            )
            structures.append(structure)
        return structures

    def state(self) -> dict[str, object]:
        """Return what a pickle stores. It omits the fields that are None, as older formats do."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}


def canonical(row: list[int], arrangement: str) -> tuple[int, ...]:
    """Return the lexicographically smallest of all the ways to write a cell."""
    if arrangement == "set":
        return tuple(sorted(row))
    if arrangement == "path":
        return tuple(min(row, row[::-1]))

    # A cycle starts at its smallest node, and may run in either direction.
    start = row.index(min(row))
    forwards = row[start:] + row[:start]
    backwards = forwards[:1] + forwards[:0:-1]
    return tuple(min(forwards, backwards))
