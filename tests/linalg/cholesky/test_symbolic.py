"""The symbolic analysis, against elimination on a dense Boolean matrix."""

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tnx_crosswalk._linalg.cholesky.analysis import analyse
from tnx_crosswalk._linalg.cholesky.elimination_tree import shape_of
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk.operators.walks import links_of

GRAPHS = {
    "tree": nx.balanced_tree(3, 4),
    "grid": nx.convert_node_labels_to_integers(nx.grid_2d_graph(14, 14)),
    "random": nx.gnm_random_graph(250, 1200, seed=1),
    "two components": nx.disjoint_union(nx.complete_graph(140), nx.cycle_graph(9)),
}


@pytest.fixture(params=GRAPHS)
def links(request):
    return links_of(cw.as_complex(GRAPHS[request.param], max_dim=1), "graph")


def dense_pattern(links, position):
    """Return the pattern of the factor below its diagonal."""
    filled = np.zeros((links.n, links.n), bool)
    filled[position[links.tail], position[links.head]] = True
    filled |= filled.T
    for j in range(links.n):
        # Eliminating a state makes a clique of its later neighbours.
        later = j + 1 + np.flatnonzero(filled[j + 1 :, j])
        filled[np.ix_(later, later)] = True
    return np.tril(filled, -1)


def test_column_counts_are_exact_and_the_postorder_adds_no_fill_in(links):
    position = np.random.default_rng(0).permutation(links.n).astype(np.int32)
    shape = shape_of(links, position)
    pattern = dense_pattern(links, shape.position)
    np.testing.assert_array_equal(shape.column_counts, pattern.sum(axis=0))
    assert pattern.sum() == dense_pattern(links, position).sum()


def test_thin_columns_and_supernodes_have_the_rows_of_the_factor(links):
    analysis = analyse(links, lambda forecast: True)
    pattern = dense_pattern(links, analysis.position)

    starts = analysis.thin_starts
    for j in range(len(starts) - 1):
        rows = analysis.thin_rows[starts[j] : starts[j + 1]]
        np.testing.assert_array_equal(rows, np.flatnonzero(pattern[:, j]))

    layout = analysis.layout
    for s in range(layout.n_supernodes):
        columns = np.arange(layout.first_column[s], layout.first_column[s + 1])
        expected = np.union1d(columns, np.flatnonzero(pattern[:, columns].any(axis=1)))
        rows = layout.rows[layout.row_starts[s] : layout.row_starts[s + 1]]
        np.testing.assert_array_equal(rows, expected)


def test_only_tall_supernodes_are_wide():
    # In a clique every column could join the next, and has one row fewer than it.
    tail, head = np.tril_indices(1300, -1)[::-1]
    shape = shape_of(Links(1300, tail, head), np.arange(1300, dtype=np.int32))
    assert shape.widths.tolist() == [256, 244, 128, 128, 128, 128, 128, 128, 32]
