"""What a complex needs of its cells, whatever their kind.

A structure knows no labels. A node is its *code*, the index of its label, and a cell is
its *position* among all cells. The nodes come first, so a node's code is its position.
"""

from abc import ABC, abstractmethod

import numpy as np

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: Bytes allowed for each link: its two ends, and what a walk adds to them.
_BYTES_PER_LINK = 24.0


class Structure(ABC):
    """The cells of a complex, in order of rank. Rank 0 is the nodes.

    Attributes
    ----------
    kind, arrangement : str
        As in `IndexedComplex`.
    offsets : numpy.ndarray
        The cells of rank r have the positions ``offsets[r]:offsets[r + 1]``.
    memberships : numpy.ndarray or None
        The weight γ of each of the `cover_pairs`. Only a hypergraph can have them.
    numbers : numpy.ndarray or None
        The number of each cell that is a `NumberedCell`, and 0 for the others. Only a
        structure with `memberships` can have them.
    """

    kind: str
    arrangement: str
    offsets: IntArray
    memberships: FloatArray | None = None
    numbers: IntArray | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of cells of each rank."""
        return tuple(np.diff(self.offsets).tolist())

    def ranks_at(self, positions: IntArray) -> IntArray:
        """Return the ranks of some cells."""
        return np.searchsorted(self.offsets, positions, side="right") - 1

    def numbers_at(self, positions: IntArray) -> IntArray | None:
        """Return the `numbers` of some cells; None if no cell has one."""
        return None if self.numbers is None else self.numbers[positions]

    def locate_exactly(self, rows: IntArray) -> IntArray:
        """Like `locate`, but never take a polygon or a path for another on the same nodes."""
        return self.locate(rows)

    def locate_numbered(self, nodes: list[int], number: int) -> int:
        """Return the position of the cell that has these nodes and this number, or -1."""
        return -1

    @abstractmethod
    def members(self, positions: IntArray) -> tuple[IntArray, IntArray]:
        """Return the nodes of some cells end to end, and how many each has."""

    @abstractmethod
    def first_nodes(self) -> IntArray:
        """Return one node of each cell."""

    @abstractmethod
    def locate(self, rows: IntArray, ordered: bool = True) -> IntArray:
        """Return the position of the cell in each row of a table of nodes, or -1.

        Where several cells have the same nodes, only an `ordered` row can name one.
        """

    @abstractmethod
    def cover_pairs(self) -> tuple[IntArray, IntArray]:
        """Return the faces that cells cover, and those cells, sorted by cell and face."""

    @abstractmethod
    def face_pairs(self) -> tuple[IntArray, IntArray]:
        """Return all proper faces of the cells, and those cells, sorted by cell and face."""

    @abstractmethod
    def faces_between(self, low: int, high: int) -> tuple[IntArray, IntArray]:
        """Return the faces of rank `low` of the cells of rank `high`, as CSR indices and indptr."""

    @abstractmethod
    def node_pairs(self) -> IntArray:
        """Return pairs of nodes that share a cell, enough to connect every cell's nodes."""

    @abstractmethod
    def split(self, part: IntArray, count: int) -> list["Structure"]:
        """Return the structures of `count` parts, given each cell's part or -1 for none."""

    @abstractmethod
    def state(self) -> object:
        """Return what a pickle stores."""


def require_links(count: float) -> None:
    """Refuse a relation of `count` pairs if a walk on it would not fit in memory."""
    require_memory(
        _BYTES_PER_LINK * count,
        f"A walk with {count:,.0f} links",
        "Lower " + mention("max_dim") + ", or use a walk with fewer links.",
    )


def order_by_part(part: IntArray, count: int) -> tuple[IntArray, IntArray]:
    """Group items by their `part`, from 0 to ``count - 1``, and leave out those of part -1.

    Part p has the items ``order[starts[p]:starts[p + 1]]``, which ascend.
    """
    order = np.flatnonzero(part >= 0)
    starts = offsets_of(np.bincount(part[order], minlength=count))
    if count > 1:
        order = order[np.argsort(part[order], kind="stable")]
    return order, starts


def split_by_part(part: IntArray, count: int) -> list[IntArray]:
    """Return the items of each of `count` parts, as `order_by_part` groups them."""
    order, starts = order_by_part(part, count)
    return np.split(order, starts[1:-1])
