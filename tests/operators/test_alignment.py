"""Frames, graphs and DOK matrices as the links or the jumps of a walk."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw

ARROWS = [("b", "a", 1), ("a", "c", 2), ("c", "b", 3), ("b", "c", 4)]


def digraph(kind=nx.DiGraph):
    G = kind()
    G.add_weighted_edges_from(ARROWS)
    return G


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("form", [nx.to_pandas_adjacency, lambda G: G])
def test_links_are_aligned_by_label(kind, form):
    G = digraph(kind)
    walk = cw.Walk(lambda K: form(G), directed=G.is_directed())
    scores = cw.pagerank([["a", "b", "c"]], walk=walk)
    for node, expected in nx.pagerank(G, tol=1e-13, max_iter=999).items():
        assert scores[node] == pytest.approx(expected)


@pytest.mark.parametrize("X", [[[0, 1, 2], [2, 3]], nx.grid_2d_graph(2, 3)])
@pytest.mark.parametrize("walk", ["adjacent", "graph", "same_rank:1,0"])
def test_the_graph_of_a_walk_gives_that_walk(X, walk):
    G = cw.hasse_graph(X, walk=walk)
    rank = 1 if walk.startswith("same") else None
    found = cw.degree(X, walk=cw.Walk(lambda K: G, rank=rank))
    assert dict(found) == dict(cw.degree(X, walk=walk))


def test_a_frame_without_labels_is_read_by_position():
    walk = cw.Walk(lambda K: pd.DataFrame([[0, 1], [2, 0]]), directed=True)
    assert dict(cw.degree([[1, 2]], walk=walk)) == {(1,): 1, (2,): 2}


@pytest.mark.parametrize(
    ("W", "message"),
    [
        (nx.Graph(["ab"]), "no nodes for the state"),
        (nx.Graph(["ab", "cz"]), "'z', which is no state"),
        (nx.DiGraph(["ab", "bc"]), "directed=True"),
        (nx.Graph(["ab", ("b", "c", {"weight": "x"})]), "not a number"),
        (pd.DataFrame(np.ones((3, 3)), columns=list("cab")), "one axis only"),
        (pd.DataFrame(np.ones((3, 3)), list("aab"), list("abc")), "one row and one"),
    ],
)
def test_links_that_do_not_fit_are_refused(W, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        cw.degree([["a", "b", "c"]], walk=lambda K: W)


@pytest.mark.parametrize(
    "mistake",
    [
        cw.pagerank,
        lambda G: cw.pagerank(G.to_undirected(), walk=G),
        lambda G: cw.Walk(G, directed=True),
    ],
)
def test_a_digraph_leads_to_a_walk_on_its_snapshot(mistake):
    G = digraph()
    with pytest.raises(cw.InvalidInputError) as raised:
        mistake(G)
    codes = re.search(r"use (as_complex.*?) with walk=(.*?True\))", str(raised.value))
    names = {"G": G, "as_complex": cw.as_complex, "Walk": cw.Walk}
    K, walk = (eval(code, names) for code in codes.groups())
    G.add_edge("a", "b")
    assert dict(cw.degree(K, walk=walk)) == {("a",): 2, ("b",): 5, ("c",): 3}


@pytest.mark.parametrize("dok", [sp.dok_array, sp.dok_matrix])
def test_a_dok_matrix_is_no_mapping(dok):
    X = [[0, 1]]
    S = np.array([[0, 1.0, 0], [2, 0, 0], [1, 1, 1]])
    found = cw.stationary_distribution(X, alpha=0.5, teleport=dok(S))
    expected = cw.stationary_distribution(X, alpha=0.5, teleport=S)
    assert dict(found) == pytest.approx(dict(expected))

    like_an_edge = dok(np.array([[0, 2.0], [0, 0]]))
    for option in ("weight", "personalization"):
        with pytest.raises(cw.InvalidInputError):
            cw.pagerank(X, **{option: like_an_edge})


def test_a_default_index_warns_once():
    S = pd.DataFrame(np.ones((3, 3)))
    with pytest.warns(cw.InputWarning) as caught:
        cw.stationary_distribution([[1, 2, 3]], alpha=0.5, walk="graph", teleport=S)
    assert len(caught) == 1
