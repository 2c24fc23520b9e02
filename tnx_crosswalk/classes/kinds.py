"""Building each kind of complex that is not simplicial, from rows of node codes.

The rows come end to end in `codes`, with their lengths in `sizes`. Where rows may repeat,
a builder returns the position of each row's cell beside the structure.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._utils.arrays import offsets_of, ranges, run_starts_mask
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.cells import CellStructure, canonical
from tnx_crosswalk.classes.structure import require_links

#: Looking up one node in a candidate cell is allowed the memory of this many links.
_LINKS_PER_LOOKUP = 2.0


class _RankedSets(NamedTuple):
    """Distinct sets of nodes, end to end, in order of rank and then lexicographically."""

    ranks: IntArray
    codes: IntArray
    sizes: IntArray


def hypergraph(
    n_nodes: int, codes: IntArray, sizes: IntArray
) -> tuple[CellStructure, IntArray]:
    """Put each row, which is sorted and has no repeats, at rank 1 over its nodes."""
    cells, positions = _distinct_sets(n_nodes, codes, sizes, np.ones(len(sizes), int))
    structure = CellStructure.from_covers(
        "hypergraph",
        ranks=cells.ranks,
        codes=cells.codes,
        sizes=cells.sizes,
        below=cells.codes[n_nodes:],
        above=np.repeat(np.arange(n_nodes, len(cells.sizes)), cells.sizes[n_nodes:]),
    )
    return structure, positions


def hypergraph_with_memberships(
    n_nodes: int, codes: IntArray, sizes: IntArray, memberships: FloatArray
) -> tuple[CellStructure, IntArray]:
    """Make each sorted row a hyperedge of its own, with a weight for each entry of `codes`.

    Rows with the same nodes stay apart, since their weights may differ. A row of one node
    is a hyperedge too, through which a walker returns to that node. Both are numbered.
    """
    ids = _lexicographic_ids(codes, sizes)
    rows = np.argsort(ids, kind="stable")
    rows = rows[sizes[rows] > 0]
    cells = n_nodes + np.arange(len(rows))
    positions = np.full(len(sizes), -1)
    positions[rows] = cells

    # Equal rows are now adjacent, in the order of the input.
    earlier_copies = np.arange(len(rows)) - _latest_marked(run_starts_mask(ids[rows]))
    needs_number = (np.bincount(ids)[ids[rows]] > 1) | (sizes[rows] == 1)
    numbers = np.where(needs_number, earlier_copies + 1, 0)

    entries = ranges(offsets_of(sizes)[rows], sizes[rows])
    structure = CellStructure(
        "hypergraph",
        offsets=offsets_of([n_nodes, len(rows)]),
        codes=np.append(np.arange(n_nodes), codes[entries]).astype(np.int32),
        starts=offsets_of(np.append(np.ones(n_nodes, int), sizes[rows])),
        below=codes[entries].astype(np.int32),
        above=np.repeat(cells, sizes[rows]).astype(np.int32),
        memberships=memberships[entries],
        numbers=np.append(np.zeros(n_nodes), numbers).astype(np.int32),
    )
    return structure, positions


def combinatorial(
    n_nodes: int, codes: IntArray, sizes: IntArray, ranks: IntArray
) -> tuple[CellStructure, IntArray]:
    """Give each sorted row, as its faces, those of lower rank that are subsets of it."""
    cells, positions = _distinct_sets(n_nodes, codes, sizes, ranks)
    contains = _containment_matrix(cells)

    # Transitive reduction: a cell covers the faces that it does not reach in two steps.
    require_links(np.diff(contains.indptr)[contains.indices].sum(dtype=float))
    above, below = (contains > contains @ contains).nonzero()

    structure = CellStructure.from_covers(
        "combinatorial",
        ranks=cells.ranks,
        codes=cells.codes,
        sizes=cells.sizes,
        below=below,
        above=above,
    )
    return structure, positions


def _containment_matrix(cells: _RankedSets) -> sp.csr_array:
    """Return a boolean matrix whose row i marks the subsets of cell i that have lower rank."""
    ranks, codes, sizes = cells
    n = len(sizes)
    starts = offsets_of(sizes)
    owner = np.repeat(np.arange(n), sizes)

    face, cell = _candidate_pairs(cells, starts, owner)
    ascends = ranks[face] < ranks[cell]
    face, cell = face[ascends], cell[ascends]

    # Look up every node of each candidate face among the members of its cell.
    memberships = faces.key(owner, codes)
    pair = np.repeat(np.arange(len(face)), sizes[face])
    wanted = faces.key(cell[pair], codes[ranges(starts[face], sizes[face])])
    last = len(memberships) - 1
    is_absent = (
        memberships[np.minimum(memberships.searchsorted(wanted), last)] != wanted
    )
    is_subset = np.bincount(pair, weights=is_absent, minlength=len(face)) == 0

    entries = np.ones(is_subset.sum(), bool)
    return sp.csr_array((entries, (cell[is_subset], face[is_subset])), (n, n))


def _candidate_pairs(
    cells: _RankedSets, starts: IntArray, owner: IntArray
) -> tuple[IntArray, IntArray]:
    """Pair each set with the cells that have its rarest node, as all its supersets do.

    `starts` says where each cell begins in the codes, and `owner` gives each code's cell.
    """
    _, codes, sizes = cells
    degree = np.bincount(codes)
    cells_by_node = owner[np.argsort(codes, kind="stable")]
    node_starts = offsets_of(degree)

    # The smallest key in a cell is that of its node of lowest degree.
    rarest = faces.key_last(
        np.minimum.reduceat(faces.key(degree[codes], codes), starts[:-1])
    )
    n_candidates = degree[rarest]
    require_links(_LINKS_PER_LOOKUP * (n_candidates * sizes).sum(dtype=float))

    face = np.repeat(np.arange(len(sizes)), n_candidates)
    cell = cells_by_node[ranges(node_starts[rarest], n_candidates)]
    return face, cell


def cell_complex(
    n_nodes: int, edges: IntArray, corners: IntArray, sizes: IntArray
) -> tuple[CellStructure, IntArray]:
    """Build a cell complex from a table of `edges`, and polygons with `sizes` `corners`.

    The polygons keep their order, and a repeated one is written as it first appears. The
    positions that are returned are those of the edges, and then of the polygons.
    """
    n_polygons = len(sizes)
    owner = np.repeat(np.arange(n_polygons), sizes)

    # Each corner starts a side, which ends at the next corner around its polygon.
    starts = offsets_of(sizes)
    next_corner = np.arange(1, len(corners) + 1)
    next_corner[starts[1:] - 1] = starts[:-1]

    # The cells of rank 1 are the distinct ones among the edges and the sides.
    u = np.append(edges[:, 0], corners)
    v = np.append(edges[:, 1], corners[next_corner])
    edge_keys, edge_index = np.unique(faces.edge_key(u, v), return_inverse=True)
    n_edges = len(edge_keys)
    edge_ends = faces.key_pairs(edge_keys).ravel()
    edge_positions = n_nodes + edge_index[: len(edges)]
    side = edge_index[len(edges) :]

    # Two polygons are the same if they have the same sides.
    sorted_sides = faces.key_last(np.sort(faces.key(owner, side)))
    polygon_id = _lexicographic_ids(sorted_sides, sizes)
    first_copy = np.unique(polygon_id, return_index=True)[1][polygon_id]
    is_first = first_copy == np.arange(n_polygons)
    polygon_positions = (n_nodes + n_edges + np.cumsum(is_first) - 1)[first_copy]
    kept = is_first[owner]

    # An edge covers its two ends, and a polygon covers its sides.
    below = np.append(edge_ends, n_nodes + side[kept])
    above = np.append(
        np.repeat(n_nodes + np.arange(n_edges), 2), polygon_positions[owner[kept]]
    )
    structure = CellStructure.from_covers(
        "cell",
        ranks=np.repeat([0, 1, 2], [n_nodes, n_edges, int(is_first.sum())]),
        codes=np.concatenate([np.arange(n_nodes), edge_ends, corners[kept]]),
        sizes=np.concatenate([np.repeat([1, 2], [n_nodes, n_edges]), sizes[is_first]]),
        below=below,
        above=above,
    )
    return structure, np.append(edge_positions, polygon_positions)


def path_complex(codes: IntArray, sizes: IntArray) -> CellStructure:
    """Build a path complex from distinct paths, which come shortest first.

    A path covers those that result from leaving out one of its nodes.
    """
    nodes = codes.tolist()
    paths = [nodes[start:end] for start, end in pairwise(offsets_of(sizes).tolist())]
    position_of = {canonical(path, "path"): i for i, path in enumerate(paths)}

    below = np.array(
        [
            position_of.get(canonical(path[:i] + path[i + 1 :], "path"), -1)
            for path in paths
            for i in range(len(path))
        ],
        int,
    )
    above = np.repeat(np.arange(len(paths)), sizes)
    exists = below >= 0
    return CellStructure.from_covers(
        "path",
        ranks=sizes - 1,
        codes=codes,
        sizes=sizes,
        below=below[exists],
        above=above[exists],
    )


def _distinct_sets(
    n_nodes: int, codes: IntArray, sizes: IntArray, ranks: IntArray
) -> tuple[_RankedSets, IntArray]:
    """Return the nodes and the distinct rows as cells, and the position of each row.

    A row of one node is that node, and an empty row has the position -1.
    """
    starts = offsets_of(sizes)
    positions = np.full(len(sizes), -1)
    is_single = sizes == 1
    positions[is_single] = codes[starts[:-1][is_single]]

    is_group = sizes > 1
    groups = np.flatnonzero(is_group)
    group_ids = _lexicographic_ids(codes[np.repeat(is_group, sizes)], sizes[groups])
    _, first_copy, cell_index = np.unique(
        faces.key(ranks[groups], group_ids), return_index=True, return_inverse=True
    )
    positions[groups] = n_nodes + cell_index

    kept = groups[first_copy]
    cells = _RankedSets(
        ranks=np.append(np.zeros(n_nodes, int), ranks[kept]),
        codes=np.append(np.arange(n_nodes), codes[ranges(starts[kept], sizes[kept])]),
        sizes=np.append(np.ones(n_nodes, int), sizes[kept]),
    )
    return cells, positions


def _lexicographic_ids(codes: IntArray, sizes: IntArray) -> IntArray:
    """Return a number for each row, from 0 in lexicographic order. Equal rows share one.

    This is a radix sort from the first column on. The rows that agree so far form a
    *bucket*, which is named by the place where it begins in the sorted order. Each column
    divides the buckets, and a row drops out once it has ended or is alone in its bucket.
    """
    starts = offsets_of(sizes)
    bucket = np.zeros(len(sizes), np.int64)
    active = np.arange(len(sizes))
    column = 0

    while len(active):
        # Sort by bucket, then by the code in this column. A row that has ended comes first.
        continues = sizes[active] > column
        keys = faces.key(bucket[active], np.zeros(len(active), np.int32))
        keys[continues] += 1 + codes[starts[active[continues]] + column]
        order = np.argsort(keys)
        active = active[order]
        keys = keys[order]
        continues = continues[order]

        # Move each row on by the distance from its old bucket's start to its new one's.
        opens_new = run_starts_mask(keys)
        opens_old = run_starts_mask(faces.key_prefix(keys))
        bucket[active] += _latest_marked(opens_new) - _latest_marked(opens_old)

        is_alone = opens_new & np.append(opens_new[1:], True)
        active = active[continues & ~is_alone]
        column += 1

    return np.unique(bucket, return_inverse=True)[1]


def _latest_marked(mask: BoolArray) -> IntArray:
    """Return, for each index, the last one up to it at which `mask` is true."""
    return np.maximum.accumulate(np.arange(len(mask)) * mask)
