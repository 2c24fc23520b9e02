"""What a complex needs of its cells, whatever their kind. Nodes are codes, not labels."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.types import Array


class Structure(ABC):
    """Cells in order of rank, from ``offsets[rank]`` on. Rank 0 is the nodes."""

    kind: str
    arrangement: str
    offsets: Array

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of cells of each rank."""
        return tuple(np.diff(self.offsets).tolist())

    def ranks_at(self, positions: Array) -> Array:
        """Return the ranks of some cells."""
        return np.searchsorted(self.offsets, positions, side="right") - 1

    @abstractmethod
    def members(self, positions: Array) -> tuple[Array, Array]:
        """Return the nodes of some cells end to end, and how many each has."""

    @abstractmethod
    def first_nodes(self) -> Array:
        """Return one node of each cell."""

    @abstractmethod
    def locate(self, rows: Array, ordered: bool = True) -> Array:
        """Return the position of each row of nodes, or -1. Their order may mean nothing."""

    @abstractmethod
    def covers(self) -> tuple[Array, Array]:
        """Return the faces that cells cover, and those cells, sorted by cell and face."""

    @abstractmethod
    def contains(self) -> tuple[Array, Array]:
        """Do as `covers` for all faces."""

    @abstractmethod
    def faces_between(self, low: int, high: int) -> tuple[Array, Array]:
        """Return the faces of one rank of the cells of another, and where each cell's start."""

    @abstractmethod
    def node_pairs(self) -> Array:
        """Return enough pairs of nodes that share a cell to join those of every cell."""

    @abstractmethod
    def split(self, part: Array, count: int) -> list["Structure"]:
        """Return the cells of each `part` from 0; those of part -1 are left out."""

    @abstractmethod
    def state(self) -> Any:
        """Return what a pickle stores."""


def require_links(count: float) -> None:
    """Refuse a relation whose pairs, with what a walk adds to them, would not fit."""
    require_memory(
        24.0 * count,
        f"A walk with {count:,.0f} links",
        "Lower max_dim, or use a walk with fewer links.",
    )
