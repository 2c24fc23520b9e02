import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests import recipe


@given(st.integers(1, 13), st.floats(0, 0.9), st.integers(0, 999))
def test_a_graph_stands_for_its_cliques(n, p, seed):
    G = nx.gnp_random_graph(n, p, seed=seed)
    K, closed = cw.as_complex(G), cw.as_complex(nx.find_cliques(G))
    assert K.simplices() == recipe.closure(nx.find_cliques(G))
    assert closed == K


def test_cliques_around_a_hub():
    G = nx.barabasi_albert_graph(3000, 3, seed=1)
    G.add_edges_from((1500, v) for v in range(1501, 3000))
    assert cw.as_complex(G) == cw.as_complex(nx.find_cliques(G))


def test_max_dim_stops_the_cliques():
    assert cw.as_complex(nx.complete_graph(4), max_dim=2).shape == (4, 6, 4)
    assert cw.as_complex(nx.complete_graph(44), max_dim=2).shape == (44, 946, 13244)


def test_loops_parallel_edges_and_isolated_nodes():
    G = nx.MultiGraph([(0, 0), (0, 1), (0, 1), (5, 5)])
    G.add_node(9)
    assert cw.as_complex(G).simplices() == [(0,), (1,), (5,), (9,), (0, 1)]
    nx.set_edge_attributes(G, 2.0, "w")
    assert cw.as_complex(G, weight="w").weights[-1] == 4


def test_tuple_labels():
    assert cw.degree(nx.grid_2d_graph(3, 3)).nodes()[1, 1] == 4


def test_a_directed_graph_is_refused():
    with pytest.raises(cw.InvalidInputError, match=r"to_undirected\(\)"):
        cw.as_complex(nx.DiGraph([(0, 1)]))


@pytest.mark.parametrize("dtype", [np.int8, np.uint16, np.int64, np.uint64])
def test_integer_arrays(dtype):
    rows = [[7, 3, 100], [3, 3, 9], [9, 7, 3]]
    K = cw.as_complex(np.array(rows, dtype))
    assert K.simplices() == recipe.closure(rows)
    assert {type(label) for label in K.nodes} == {int}


def test_the_edges_of_a_graph_are_rows():
    assert cw.as_complex(nx.complete_graph(3).edges).shape == (3, 3)


def test_rows_may_be_generators():
    assert cw.as_complex(iter(row) for row in ([0, 1], [1, 2])).shape == (3, 2)


@pytest.mark.parametrize(
    ("X", "message"),
    [
        ([1, 2, 3], "each row must be a collection of nodes"),
        (["ab", "bc"], "each row must be a collection of nodes"),
        (np.arange(3), "each row must be a collection of nodes"),
        ([[[1, 2]]], "hashable"),
        (nx.Graph([(1, float("nan"))]), "does not equal itself"),
        (np.eye(3), "from_adjacency_matrix"),
        ("file.txt", "read_complex"),
        (None, "register_adapter"),
    ],
)
def test_what_is_no_complex(X, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        cw.as_complex(X)


def test_xgi_keeps_isolated_nodes_and_weights():
    xgi = pytest.importorskip("xgi")
    for kind in (xgi.Hypergraph, xgi.SimplicialComplex):
        H = kind()
        H.add_node(9)
        (H.add_edge if kind is xgi.Hypergraph else H.add_simplex)([0, 1, 2], weight=3)
        assert cw.as_complex(H) == cw.as_complex([[0, 1, 2], [9]])
        assert cw.as_complex(H, weight="weight").weights.tolist() == [1] * 7 + [3]
    with pytest.raises(cw.InvalidInputError, match="directed"):
        cw.as_complex(xgi.DiHypergraph())


def test_gudhi():
    tree = pytest.importorskip("gudhi").SimplexTree()
    tree.insert([0, 1, 2], 2.0)
    tree.insert([7])
    assert cw.as_complex(tree) == cw.as_complex([[0, 1, 2], [7]])
    assert cw.as_complex(tree, max_dim=1, weight="filtration").weights[-1] == 2


@pytest.mark.parametrize("bad", [0, -1, float("nan"), float("inf"), "2", None, 10**400])
def test_a_bad_weight_names_its_simplex(bad):
    G = nx.Graph([(0, 1, {"w": 1}), (1, 2, {"w": bad})])
    for weight in ("w", {(1, 2): bad}):
        with pytest.raises(cw.InvalidInputError, match=r"\(1, 2\)"):
            cw.as_complex(G, weight=weight)


def test_a_weight_that_nothing_has_is_an_error():
    with pytest.raises(cw.InvalidInputError, match="'weight'"):
        cw.as_complex(nx.karate_club_graph(), weight="wieght")
    with pytest.raises(cw.SimplexNotFound):
        cw.as_complex([[0, 1]], weight={(0, 2): 1})
