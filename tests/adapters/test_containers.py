"""Rows, arrays and mappings are read as what they are, or the user is told."""

import datetime
import os
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests import cases, optional
from tests.adapters.forms import Tensor, follow, told

pytestmark = pytest.mark.filterwarnings("error")
SMALL = cw.as_complex([[0, 1, 2], [2, 3]])
TAILED = cw.as_complex([[0, 1, 2], [2, 3], [3, 4]])
KARATE = nx.karate_club_graph()
INCIDENCE = np.array([[1, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1]])


@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        lambda A: A.astype(float),
        lambda A: A > 0,
        np.ndarray.tolist,
        Tensor,
        sp.csr_array,
        sp.coo_matrix,
        pd.DataFrame,
        optional.case("polars", lambda pl: pl.DataFrame),
    ],
)
def test_an_adjacency_matrix(form, weight):
    A = form(nx.to_numpy_array(KARATE, dtype=int, weight=weight))
    cases.close(cw.explorability(follow(A, "from_adjacency_matrix(X)")), 507.0230043)


@pytest.mark.parametrize(
    "form", [np.asarray, np.ndarray.tolist, sp.csc_array, pd.DataFrame]
)
def test_an_incidence_matrix(form):
    assert follow(form(INCIDENCE), "from_incidence_matrix(X)") == TAILED


def test_small_matrices():
    assert follow(INCIDENCE[:4, :2], "from_incidence_matrix(X)") == SMALL
    for A in ([[0, 1, 0], [1, 0, 1], [0, 1, 0]], [[0, 5, 0], [5, 0, 7], [0, 7, 0]]):
        assert follow(A, "from_adjacency_matrix(X)").simplices(1) == [(0, 1), (1, 2)]


def test_an_edge_index():
    index = np.array([[0, 1, 2, 2], [1, 2, 0, 3]])
    assert follow(index, "X.T").shape == (4, 4)
    assert follow(index, "from_table(X, format='rows')").shape == (4, 6, 4, 1)
    assert follow([[0, 1, 2, 2, 3], [1, 2, 0, 3, 4]], "zip(*X)").shape == (5, 5)


def test_tensors_give_plain_labels():
    X = Tensor([[0, 1, 2], [1, 2, 3]])
    scalars = [[np.array(0), np.int8(1), 2], list(pa.array([1, 2, 3]))]
    for form in (X, list(X), list(map(list, X)), scalars):
        K = cw.as_complex(form)
        assert K.shape == (4, 5, 2)
        assert {type(label) for label in K.nodes} == {int}
    assert K.index(Tensor([2, 1])) == K.index((1, 2))
    assert K.index(Tensor(3)) == 3


@pytest.mark.parametrize(
    "gap",
    [
        None,
        pd.NA,
        pd.NaT,
        "",
        np.nan,
        np.float32("nan"),
        np.datetime64("NaT", "s"),
        np.ma.masked,
    ],
)
def test_missing_values_are_padding(gap):
    K = cw.as_complex([[0, 1, 2], [2, 3, gap], [3, 4, gap], [gap]])
    assert K == TAILED
    cases.close(cw.explorability(K), 36.92)


def test_padded_arrays():
    X = np.array([[0, 1, 2], [2, 3, -1], [3, 4, -1]])
    for form in (X, X.tolist()):
        assert follow(form, "numpy.ma.masked_equal(X, -1)") == TAILED
    assert -1 in follow(X.tolist(), "from_table(X, format='rows')")
    assert cw.as_complex(np.where(X < 0, np.nan, X)).nodes == TAILED.nodes
    zeros = np.array([[1, 2, 3, 4], [4, 5, 0, 0], [5, 6, 0, 0]])
    assert follow(zeros, "numpy.ma.masked_equal(X, 0)").shape == (6, 8, 4, 1)
    assert cw.as_complex(np.array([["a", "b"], ["c", ""]])).shape == (3, 1)
    assert "rounded" in told(cw.as_complex, np.array([[2.0**53, 1], [1, np.nan]]))


def test_edges_with_their_weights():
    G = nx.Graph([(0, 1, {"weight": 0.5}), (1, 2, {"weight": 2.0})])
    for view in (G.edges(data="weight"), G.edges(data=True), nx.MultiGraph(G).edges):
        assert "Pass the graph G itself" in told(cw.as_complex, view)
    for view in (G.nodes, G.degree, G.adj, list(G.edges(data=True))):
        assert "the graph" in told(cw.as_complex, view)
    triples = list(G.edges(data="weight"))
    for form in (triples, np.array(triples)):
        K = follow(form, "from_table(X, columns=[0, 1], weight=2)")
        assert cw.as_complex(G, weight="weight") == K


def test_a_mapping_from_name_to_members():
    for keys in (("e1", "e2"), (0, 1)):
        assert cw.as_complex(dict(zip(keys, ([0, 1, 2], {2, 3}), strict=True))) == SMALL
    assert follow({(0, 1): 2.0}, "as_complex(list(X), weight=X)").weights[-1] == 2
    assert "section" in told(cw.as_complex, {"nodes": [0, 1], "edges": [(0, 1)]})


@pytest.mark.parametrize("convert", [nx.to_dict_of_lists, nx.to_dict_of_dicts])
def test_a_mapping_from_node_to_neighbours(convert):
    assert follow(convert(KARATE), "nx.Graph(X)") == cw.as_complex(KARATE)
    X = convert(nx.DiGraph(["ab", "ac", "bc"]))
    assert follow(X, "list(map(list, X.values()))").simplices(1) == [("b", "c")]


def test_an_unknown_iterable_is_read_with_a_warning():
    class Minutes:
        def __iter__(self):
            return iter([[0, 1, 2], [2, 3]])

    assert follow(Minutes(), "list(X)") == SMALL


def outputs_under_three_hash_seeds(code):
    return {cases.python(code, env=os.environ | {"PYTHONHASHSEED": s}) for s in "123"}


def test_the_order_of_states_does_not_depend_on_the_hash_seed():
    code = """
import tnx_crosswalk as cw
rows = [{1, "a", "b"}, {"c", (1, "d"), "e"}]
sets = [{frozenset("ab"), frozenset("c"), frozenset("de")}]
for X in rows, {(1, "a"), ("b", 2), ("c", "d")}, dict(zip("xy", rows)):
    print(list(cw.as_complex(X)))
print([sorted(label) for label in cw.as_complex(sets).nodes])
"""
    assert len(outputs_under_three_hash_seeds(code)) == 1


def test_the_order_of_states_from_xgi_does_not_depend_on_the_hash_seed():
    pytest.importorskip("xgi")
    code = """
import tnx_crosswalk as cw, xgi
print(list(cw.as_complex(xgi.Hypergraph([{1, "a", "b"}, {"c", (1, "d"), "e"}]))))
"""
    assert len(outputs_under_three_hash_seeds(code)) == 1


@pytest.mark.parametrize("unit", ["D", "s", "us", "ns"])
def test_dates_stay_dates(unit):
    days = np.array(
        [["2020-01-01", "2020-01-02"], ["2020-01-03", "NaT"]], f"M8[{unit}]"
    )
    for form in (days, list(days), list(map(list, days)), pd.DataFrame(days)):
        K = cw.as_complex(form)
        assert all(isinstance(label, datetime.date) for label in K.nodes)
        for day in (days[0, 1], pd.Timestamp("2020-01-02"), datetime.date(2020, 1, 2)):
            assert K.index(day) == 1
        assert (K.shape, K.index(days[0])) == ((3, 1), 3)


def test_nanoseconds_and_durations_are_kept():
    for kind in ("M8[ns]", "m8[ns]"):
        X = np.array([[1, 2]], kind)
        K = cw.as_complex(X)
        assert (K.index(X[0, 1]), 2 in K) == (1, False)


@pytest.mark.parametrize("two", [Decimal(2), np.array(2.0), Tensor(2), np.float16(2)])
def test_a_weight_of_any_numeric_type(two):
    assert cw.as_complex([[0, 1]], weight={(0, 1): two}).weights[-1] == 2
    assert cw.as_complex(nx.Graph([(0, 1, {"w": two})]), weight="w").weights[-1] == 2


def test_weights_go_by_label():
    rows, expected = [[0, 1], [1, 2]], [1, 1, 1, 3, 5]
    by_label = pd.Series({(1, 2): 5, (0, 1): 3})
    assert cw.as_complex(rows, weight=by_label).weights.tolist() == expected
    K = cw.as_complex(cw.as_complex(rows), weight=np.array(expected))
    assert K.weights.tolist() == expected
    for values in ([3, 5], pd.Series([3, 5])):
        advice = "dict(zip(map(tuple, rows), values))"
        assert advice in told(cw.as_complex, rows, weight=values)
        assert cw.as_complex(rows, weight=eval(advice)) == K


def test_directions_add_their_weights():
    G = nx.DiGraph([(0, 1, {"weight": 5}), (1, 0, {"weight": 1})])
    merged = "nx.MultiGraph(list(G.edges(data=True)))"
    assert follow(G, merged, weight="weight").weights.tolist() == [1, 1, 6]
    G.add_node(9)
    advice = f"nx.compose({merged}, nx.empty_graph(G, nx.MultiGraph))"
    assert follow(G, advice, weight="weight").weights.tolist() == [1, 1, 1, 6]
    assert follow(nx.DiGraph([(0, 1)]), "G.to_undirected()").shape == (2, 1)


def test_counting_parallel_edges():
    G = nx.MultiGraph([(0, 1), (0, 1), (1, 2)])
    assert cw.as_complex(G, weight="count").weights[3:].tolist() == [2, 1]
