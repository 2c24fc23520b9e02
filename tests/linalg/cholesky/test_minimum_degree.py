"""The minimum degree ordering, with its rounds of low degree and its quotient graph."""

import networkx as nx
import numpy as np
import pytest

from tests.linalg.cholesky.graphs import GRAPHS, column_counts, finish, links_of_graph
from tnx_crosswalk._linalg.cholesky.low_degree import eliminate_low_degrees
from tnx_crosswalk._linalg.cholesky.minimum_degree import (
    minimum_degree,
    order_all_but,
)
from tnx_crosswalk._linalg.cholesky.quotient_graph import QuotientGraph, eliminate


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("held_share", [0, 0.2, 1])
def test_each_state_gets_one_position_and_the_held_ones_the_last(name, held_share):
    links = links_of_graph(GRAPHS[name])
    last = np.random.default_rng(0).permutation(links.n)[: int(held_share * links.n)]
    position = finish(order_all_but(links.neighbours(), last))
    assert sorted(position) == list(range(links.n))
    assert list(position[last]) == list(range(links.n - len(last), links.n))


def test_rounds_leave_the_graph_that_eliminating_one_by_one_leaves():
    G = nx.gnm_random_graph(300, 600, seed=1)
    graph = links_of_graph(G).neighbours()
    eliminated, kept, (starts, neighbours) = eliminate_low_degrees(
        graph, np.zeros(300, bool)
    )
    assert len(eliminated) > 150

    for state in eliminated:
        G.add_edges_from(nx.complete_graph(list(G[state])).edges)
        G.remove_node(state)
    for i, state in enumerate(kept):
        assert sorted(kept[neighbours[starts[i] : starts[i + 1]]]) == sorted(G[state])


@pytest.mark.parametrize("name", ["grid", "hubs", "twins", "components"])
def test_the_quotient_graph_knows_the_true_counts_before_the_dense_part(name):
    links = links_of_graph(GRAPHS[name])
    n = links.n
    quotient = QuotientGraph.of(links.neighbours(), np.zeros(n, bool))
    order = np.empty(n, np.int32)
    counts = np.empty(n)
    members = np.empty(n * n, np.uint32)
    _, k = eliminate(tuple(quotient), members, 0, order, counts, 0)
    assert k == n

    true_counts = column_counts(links, np.argsort(order).astype(np.int32))[order]
    sparse = slice(n - 2 * true_counts.max())
    # A state that follows a pivot is stored with its rows, though it may lack a few.
    assert (true_counts[sparse] <= counts[sparse]).all()
    assert true_counts[sparse].sum() >= 0.98 * counts[sparse].sum()


@pytest.mark.parametrize("name", ["star", "clique", "twins", "components"])
def test_there_is_no_more_fill_in_than_the_graph_needs(name):
    links = links_of_graph(GRAPHS[name])
    entries = column_counts(links, finish(minimum_degree(links))).sum()
    # A cycle of 40 needs 37 chords, and each joins two cliques of 4.
    fill = 37 * 4 * 4 if name == "twins" else 0
    assert entries == len(links) + fill


def test_a_grid_fills_in_less_than_by_georges_dissection():
    k = 64
    links = links_of_graph(nx.grid_2d_graph(k, k))
    entries = column_counts(links, finish(minimum_degree(links))).sum()
    # His count has the leading term 31/4 k² log₂ k.
    assert entries < 0.4 * 31 / 4 * k**2 * np.log2(k)
