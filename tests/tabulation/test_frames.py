"""`tabulate` and `states` put each value under its own label."""

import dataclasses
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests.cases import close

#: Its nodes are not in sorted order, and it has as many edges as nodes.
G = nx.Graph([("d", "c"), ("c", "a"), ("a", "b"), ("b", "c")])
K = cw.as_complex(G)
EDGES = cw.same_rank_walk(1, via=0)

REQUIRED = {
    "classes": {"x": ["a"], "y": ["d"]},
    "alphas": [0.5, 0.9],
    "times": [1, 2],
    "time": 1,
    "steps": 3,
    "k": 2,
    **dict.fromkeys(["source", "sources", "start", "u"], "d"),
    **dict.fromkeys(["target", "targets", "v"], "a"),
}


@pytest.mark.parametrize("name", cw.list_algorithms())
def test_every_algorithm_has_a_table_and_gives_no_warning_of_order(name):
    parameters = cw.get_algorithm(name).declaration.signature.parameters
    params = {
        key: REQUIRED[key]
        for key, each in list(parameters.items())[1:]
        if each.default is each.empty and each.kind != each.VAR_KEYWORD
    }
    if not name.endswith("structural_gain"):
        params["walk"] = "graph"
    frame = cw.tabulate(name, G, **params)
    assert isinstance(frame, pd.DataFrame)
    assert len(frame)
    assert not {"index", "row", "simplex"} & set(frame.columns)


def test_passage_times_are_found_by_label():
    times = cw.tabulate("mean_first_passage_times", G, walk="graph")
    # From a leaf, the only step leads to its neighbour. The way back takes 2m − 1.
    close([times.loc["d", "c"], times.loc["c", "d"]], [1, 7])
    pd.testing.assert_frame_equal(times, cw.passage_table(G, walk="graph"))


def test_an_axis_follows_the_cells_or_values_that_were_listed():
    times = cw.tabulate(
        "mean_first_passage_times", G, source=iter("db"), target=("b", "a")
    )
    assert (list(times.index), list(times.columns)) == (["d", "b"], [("a", "b")])
    curve = cw.tabulate("explorability_curve", G, alphas=iter([0.9, 0.5]))
    assert list(curve["alpha"]) == [0.9, 0.5]
    close(curve["value"][1], cw.explorability(G, alpha=0.5))
    assert list(cw.tabulate("spectral_dimension", G, times=2)["time"]) == [2]


def test_a_walk_on_edges_labels_by_edge():
    edges = [("a", "b"), ("a", "c"), ("b", "c"), ("c", "d")]
    assert cw.states(G, walk=EDGES) == edges
    returns = cw.tabulate("return_probabilities", G, steps=2, walk=EDGES)
    assert (list(returns.index), list(returns.columns)) == (edges, [1, 2])
    walks = cw.tabulate("sample_walks", G, steps=2, walk=EDGES, seed=1)
    assert list(walks[0]) == edges


def test_a_sparse_matrix_has_a_row_for_each_entry():
    table = cw.tabulate("link_resistances", G, walk="graph")
    assert len(table) == 2 * G.number_of_edges()
    for (u,), (v,), value in table.itertuples(index=False):
        close(value, nx.resistance_distance(G, u, v))


def test_a_large_sparse_matrix_is_not_made_dense():
    @cw.register_algorithm(
        axes=[cw.Axis("i", over="count"), cw.Axis("j", over="count")]
    )
    def corner(K):
        return sp.coo_array(([2.0], ([999_999], [5])), shape=(10**6, 10**6))

    assert cw.tabulate("corner", K).to_numpy().tolist() == [[999_999, 5, 2]]


def test_an_endless_walk_is_cut():
    path = list(islice(cw.random_walk(G, start="d", seed=1), 100))
    assert list(cw.tabulate("random_walk", G, source="d", seed=1)["cell"]) == path
    assert (
        list(cw.tabulate("random_walk", G, 3, source="d", seed=1)["cell"]) == path[:3]
    )
    with pytest.warns(cw.InputWarning, match="limit has no effect"):
        cw.tabulate("degree", G, 3)


@pytest.mark.parametrize("name", ["degree", "ranking"])
def test_a_table_is_weighted_as_the_algorithm_is(name):
    karate = nx.karate_club_graph()
    params = {"by": "degree"} if name == "ranking" else {}
    table = cw.tabulate(name, karate, walk="graph", weight="weight", **params)
    found = {
        node: score for (node,), score in zip(table.cell, table.score, strict=True)
    }
    assert found == dict(karate.degree(weight="weight"))


@pytest.mark.parametrize(
    ("result", "columns", "rows"),
    [
        (np.float64(2), ["mine"], [[2]]),
        ({"a": 1, "b": {"c": 2}}, ["a", "b.c"], [[1, 2]]),
        (dataclasses.make_dataclass("Pair", "xy")(1, 2), ["x", "y"], [[1, 2]]),
        ({3: 4}, ["key", "value"], [[3, 4]]),
        (np.array([5, 6]), ["index", "value"], [[0, 5], [1, 6]]),
        (np.array([[5, 6]]), [0, 1], [[5, 6]]),
        (pd.Series({"x": 5}), ["index", "value"], [["x", 5]]),
        ([], ["index", "value"], []),
        ([{"b"}, {"a"}], ["community", "cell"], [[0, ("b",)], [1, ("a",)]]),
        ([(("a",), 2.0)], ["rank", "cell", "dim", "score"], [[1, ("a",), 0, 2]]),
    ],
)
def test_a_plug_in_that_declares_nothing_has_a_table(result, columns, rows):
    cw.register_algorithm(lambda K: result, name="mine")
    table = cw.tabulate("mine", K)
    assert list(table.columns) == columns
    assert table.to_numpy().tolist() == rows


@pytest.mark.parametrize(
    ("declared", "result", "fault"),
    [
        (
            {"axes": [cw.Axis("cell")]},
            np.ones(3),
            "9 entries along the axis 'cell'.* 3",
        ),
        ({"axes": [cw.Axis("cell")]}, np.ones((9, 2)), r"shape \(9, 2\)"),
        ({"axes": [cw.Axis("cell")]}, 1.5, "an array, but returned a float"),
        ({"axes": [cw.Axis("cell")]}, [[1], [1, 2]], "different lengths"),
        ({"returns": "positions"}, np.array([9]), "integers from 0 to 8"),
        ({"returns": "positions"}, np.array([0.5]), "integers from 0 to 8"),
        ({"returns": "communities"}, [{"z"}], "no list of sets"),
        ({"returns": "path"}, 3, "no sequence"),
    ],
)
def test_a_result_that_does_not_fit_its_declaration_is_named(declared, result, fault):
    cw.register_algorithm(lambda K: result, name="mine", **declared)
    with pytest.raises(cw.InvalidInputError, match=f"mine declares .*{fault}"):
        cw.tabulate("mine", G)
