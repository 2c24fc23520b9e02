"""GraphML and GEXF, as networkx reads them back."""

import datetime
import math
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import tnx_crosswalk as cw
from tests.kinds import samples

READERS = {"graphml": nx.read_graphml, "gexf": nx.read_gexf}


@pytest.fixture(params=READERS)
def file(request, tmp_path):
    return tmp_path / f"a.{request.param}"


def written(K, file):
    cw.write_complex(K, file)
    return READERS[file.suffix[1:]](file)


def test_a_graph_stays_a_graph_and_reads_back(file):
    K = cw.as_complex([["1", "2"], ["2", "3"], ["4"]])
    K = K.with_weights({("1", "2"): 2.5, ("3",): 4})
    K = K.with_attributes(score={"1": np.float32(0.5), ("2", "3"): 2}, ok={"4": True})
    G = written(K, file)
    assert list(G) == ["1", "2", "3", "4"]
    assert G.edges["1", "2"]["weight"] == 2.5
    assert G.edges["2", "3"]["score"] == 2
    assert G.nodes["1"] == {"label": "1", "weight": 1, "score": 0.5}
    assert G.nodes["4"]["ok"] is True

    again = cw.read_complex(file, weight="weight")
    assert again == K
    assert written(again, file).nodes["1"] == G.nodes["1"]


def test_any_other_complex_becomes_its_hasse_graph(file):
    K = cw.as_complex([["a", "b", "c"]])
    K = K.with_attributes(score=np.arange(7) / 2, part=[set(K.simplices(1))])
    G = written(K, file)
    G = nx.relabel_nodes(G, dict(G.nodes(data="label")))
    assert set(G["a, b"]) == {"a", "b", "a, b, c"}
    assert G.number_of_edges() == 9
    assert G.nodes["a, b, c"] == {"label": "a, b, c", "rank": 2, "score": 3}
    assert G.nodes["a, b"]["part"] == 0
    with pytest.warns(cw.InputWarning, match="Hasse graph"):
        assert cw.read_complex(file).shape == (7, 9)


@pytest.mark.slow
def test_the_links_of_every_kind_are_those_of_the_walk(file):
    @settings(max_examples=40)
    @given(samples())
    def check(sample):
        K = sample.K
        with warnings.catch_warnings(action="ignore"):
            G = written(K, file)
        if K.kind == "simplicial" and K.dim <= 1:
            assert len(G) + G.number_of_edges() == len(K)
        else:
            assert np.allclose(nx.to_numpy_array(G), sample.adjacency("adjacent"))

    check()


def test_parallel_groups_keep_their_names_and_memberships(file):
    groups = {"p": {"a": 2, "b": 1}, "q": {"a": 3, "b": 5}}
    G = written(cw.as_complex(groups, close=False, membership=True), file)
    found = {
        name: {G.nodes[node]["label"]: G[cell][node]["membership"] for node in G[cell]}
        for cell, name in G.nodes(data="groups")
        if name
    }
    assert found == groups
    assert len({label for _, label in G.nodes(data="label")}) == 4


def test_labels_that_collide_or_are_unfit_stay_apart(file):
    labels = [1, "1", "1'", (0, 1), "a\0", r"a\x00", "<é\r>"]
    with pytest.warns(UserWarning, match="cannot hold the label"):
        G = written(nx.path_graph(labels), file)
    assert nx.is_isomorphic(G, nx.path_graph(7))
    assert set(G["1"]) == {"1''", "1'"}
    assert set(cw.read_complex(file).nodes) == set(G)


def test_each_attribute_gets_one_type(file):
    K = cw.as_complex(nx.path_graph(4)).with_attributes(
        number={0: 1, 1: -math.inf, 2: math.nan, 3: None},
        mixed={0: 1, 1: "a\x01", 2: [1, np.int8(2)], 3: datetime.date(2020, 1, 2)},
        huge={0: 2**70},
    )
    with pytest.warns(UserWarning, match="'mixed', 'huge'.*as text"):
        G = written(K, file)
    assert nx.get_node_attributes(G, "number") == {"0": 1, "1": -math.inf}
    texts = list(nx.get_node_attributes(G, "mixed").values())
    assert texts == ["1", r"a\x01", "[1, 2]", "2020-01-02"]
    assert G.nodes["0"]["huge"] == str(2**70)
    assert cw.read_complex(file).attributes["number"][(1,)] == -math.inf


@pytest.mark.parametrize("rows", [[[0, 1]], [[0, 1, 2]]])
def test_no_name_of_an_attribute_loses_its_values(file, rows):
    names = "id label label_ rank type key start end pid viz spells parents"
    values = {name: {0: f"{name}!", (0, 1): f"{name}?"} for name in names.split()}
    with pytest.warns(UserWarning, match="renamed"):
        G = written(cw.as_complex(rows).with_attributes(**values), file)
    records = [*G.nodes.values(), *G.edges.values()]
    found = {value for record in records for value in record.values()}
    assert found >= {value for column in values.values() for value in column.values()}
    assert G.nodes["0"]["label"] == "0"


def test_a_cell_lies_at_the_mean_of_its_nodes(file):
    K = cw.as_complex([[0, 1, 2]])
    K = K.with_attributes(coordinates=np.array([[0, 0], [3, 0], [0, 6]]))
    triangle = written(K, file).nodes["6"]
    position = triangle["viz"]["position"] if "viz" in triangle else triangle
    assert (position["x"], position["y"]) == (1, 2)


def test_the_empty_complex_is_an_empty_graph(file):
    assert len(written([], file)) == 0
