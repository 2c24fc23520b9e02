"""The structure of a simplicial complex: its facet tables, and what follows from them."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.arrays import frozen, offsets_of
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.structure import Structure, require_links


class Simplices(Structure):
    """Simplices by dimension, then in lexicographic order. `faces` describes the tables."""

    kind, arrangement = "simplicial", "set"

    def __init__(self, facets: Sequence[Array]) -> None:
        self.facets = tuple(frozen(table) for table in facets if len(table))
        self.offsets = frozen(offsets_of([len(table) for table in self.facets]))
        self._keys: dict[int, Array] = {}

    def members(self, positions: Array) -> tuple[Array, Array]:
        """Return the nodes of some cells end to end, and how many each has."""
        sizes = self.ranks_at(positions) + 1
        starts, codes = offsets_of(sizes), np.empty(sizes.sum(), np.int32)
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            here = np.flatnonzero(sizes == size)
            found = faces.vertices(
                self.facets, size - 1, positions[here] - self.offsets[size - 1]
            )
            codes[starts[here, None] + np.arange(size)] = found
        return codes, sizes

    def first_nodes(self) -> Array:
        """Return one node of each cell."""
        parts = [np.arange(self.shape[0] if self.facets else 0, dtype=np.int32)]
        for table in self.facets[1:]:
            parts.append(parts[-1][table[:, 0]])
        return np.concatenate(parts)

    def locate(self, rows: Array, ordered: bool = True) -> Array:
        """Return the position of each row of nodes, or -1."""
        if rows.shape[1] > len(self.facets):
            return np.full(len(rows), -1)
        rows = np.sort(rows, axis=1)
        index, present = rows[:, 0], np.ones(len(rows), bool)
        for dim in range(1, rows.shape[1]):
            if (keys := self._keys.get(dim)) is None:
                keys = self._keys[dim] = faces.level_keys(self.facets, dim)
            wanted = faces.key(index, rows[:, dim])
            index = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
            present &= keys[index] == wanted
        return np.where(present, index + self.offsets[rows.shape[1] - 1], -1)

    def covers(self) -> tuple[Array, Array]:
        """Return each simplex beside its facets."""
        return self._relation(
            lambda dim: dim + 1, lambda dim: [(dim - 1, self.facets[dim])]
        )

    def contains(self) -> tuple[Array, Array]:
        """Return each simplex beside all its faces."""
        return self._relation(
            lambda dim: 2 ** (dim + 1) - 2,
            lambda dim: faces.face_tables(self.facets, dim),
        )

    def _relation(
        self,
        width: Callable[[int], int],
        tables: Callable[[int], Iterable[tuple[int, Array]]],
    ) -> tuple[Array, Array]:
        """Pair each simplex with `width` faces, which `tables` lists from the largest down."""
        dims = range(1, len(self.facets))
        require_links(total := sum(width(dim) * self.shape[dim] for dim in dims))
        tail, head, start = np.empty(total, np.int32), np.empty(total, np.int32), 0
        for dim in dims:
            shape, end = (self.shape[dim], width(dim)), width(dim)
            part = slice(start, start + shape[0] * shape[1])
            own = np.arange(self.offsets[dim], self.offsets[dim + 1], dtype=np.int32)
            head[part], start = own.repeat(shape[1]), part.stop
            for lower, table in tables(dim):
                columns = tail[part].reshape(shape)[:, end - table.shape[1] : end]
                np.add(table, np.int32(self.offsets[lower]), out=columns)
                end -= table.shape[1]
        return tail, head

    def faces_between(self, low: int, high: int) -> tuple[Array, Array]:
        """Return the faces of one rank of the cells of another, and where each cell's start."""
        table = self.facets[high]
        if low < high - 1:
            widest = max(math.comb(high + 1, k + 1) for k in range(low, high))
            require_memory(
                24.0 * widest * len(table), "The containment matrix", "Lower max_dim."
            )
            table = next(
                t for dim, t in faces.face_tables(self.facets, high) if dim == low
            )
        index = np.int32 if table.size < 2**31 else np.int64
        return table.ravel(), np.arange(0, table.size + 1, table.shape[1], dtype=index)

    def node_pairs(self) -> Array:
        """Return the edges."""
        return self.facets[1] if len(self.facets) > 1 else np.empty((0, 2), np.int32)

    def split(self, part: Array, count: int) -> list[Structure]:
        """Return the cells of each `part` from 0; those of part -1 are left out."""
        tables, place = [], np.empty(0, np.int32)
        for table, own in zip(
            self.facets, np.split(part, self.offsets[1:-1]), strict=False
        ):
            kept = np.flatnonzero(own >= 0)
            order = kept if count == 1 else kept[np.argsort(own[kept], kind="stable")]
            starts = offsets_of(np.bincount(own[kept], minlength=count))
            tables.append(np.split(place[table[order]], starts[1:-1]))
            place = np.empty(len(own), np.int32)
            place[order] = np.arange(len(order)) - starts[own[order]]
        return [Simplices([level[c] for level in tables]) for c in range(count)]

    def state(self) -> Any:
        """Return what a pickle stores."""
        return self.facets
