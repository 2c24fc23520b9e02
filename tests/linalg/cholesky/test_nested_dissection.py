"""Nested dissection, with its separators and contracted graphs."""

from threading import Event

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from tests.linalg.cholesky.graphs import GRAPHS, finish, links_of_graph
from tnx_crosswalk._linalg.cholesky.contraction import WeightedGraph, contract
from tnx_crosswalk._linalg.cholesky.nested_dissection import nested_dissection
from tnx_crosswalk._linalg.cholesky.separator import SEPARATOR, find_separator


def sizes_of_sides(G):
    side = find_separator(links_of_graph(G).neighbours(), Event())
    return np.bincount(side, minlength=3)


@pytest.mark.parametrize("name", GRAPHS)
def test_contracting_adds_up_the_edges_between_clusters(name):
    links = links_of_graph(GRAPHS[name])
    coarser, cluster = contract(WeightedGraph.of(links.neighbours()), max_weight=4)
    np.testing.assert_array_equal(coarser.weights, np.bincount(cluster))
    assert coarser.weights.max() <= 4
    assert coarser.n <= 0.6 * links.n + 1

    membership = sp.csr_array(np.eye(coarser.n)[cluster])
    expected = (membership.T @ links.matrix() @ membership).toarray()
    np.fill_diagonal(expected, 0)
    csr = (coarser.edge_weights, coarser.neighbours, coarser.starts)
    np.testing.assert_array_equal(sp.csr_array(csr, expected.shape).toarray(), expected)


@pytest.mark.parametrize("name", GRAPHS)
def test_no_link_crosses_a_separator(name):
    links = links_of_graph(GRAPHS[name])
    side = find_separator(links.neighbours(), Event())
    assert (side is None) == (name in ("one node", "clique"))
    if side is not None:
        assert not (side[links.tail] + side[links.head] == 1).any()


@pytest.mark.parametrize(
    ("G", "size"),
    [
        (nx.path_graph(500), 1),
        (nx.cycle_graph(500), 2),
        (nx.empty_graph(500), 0),
        (nx.grid_2d_graph(15, 90), 15),
    ],
)
def test_the_smallest_separator_of_a_simple_graph_is_found(G, size):
    sizes = sizes_of_sides(G)
    assert sizes[SEPARATOR] == size
    assert min(sizes[:2]) > 0.3 * len(G)


def test_a_small_appendage_is_not_taken_for_a_half():
    G = nx.grid_2d_graph(40, 40)
    nx.add_path(G, [(0, 0), *range(100)])
    assert min(sizes_of_sides(G)[:2]) > 0.25 * len(G)


def test_the_search_can_be_stopped():
    stop = Event()
    stop.set()
    assert find_separator(links_of_graph(GRAPHS["grid"]).neighbours(), stop) is None


def test_the_search_is_given_up_on_a_random_graph():
    links = links_of_graph(nx.gnm_random_graph(2000, 12000, seed=1))
    assert find_separator(links.neighbours(), Event()) is None
    assert next(nested_dissection(links)).flops == np.inf


@pytest.mark.parametrize("name", GRAPHS)
def test_the_order_is_one_permutation_on_any_number_of_threads(monkeypatch, name):
    links = links_of_graph(GRAPHS[name])
    positions = []
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        positions.append(finish(nested_dissection(links)))
    np.testing.assert_array_equal(*positions)
    assert sorted(positions[0]) == list(range(links.n))


def test_the_forecast_counts_a_part_that_has_no_separator():
    # Only the path can be split. The dense core is the clique, and at most 31 separators.
    links = links_of_graph(nx.lollipop_graph(150, 3000))
    *_, last = nested_dissection(links)
    assert 149**3 / 3 < last.flops < 181**3 / 3
