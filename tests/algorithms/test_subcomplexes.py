"""Subcomplexes, against their definition on the dense relation of faces."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import toponetx as tnx
from hypothesis import given, settings
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests import kinds
from tests.cases import close

ROWS = [["a", "b", "c"], ["c", "d"], ["e"]]


@pytest.mark.filterwarnings("ignore:The subcomplex is empty")
@settings(max_examples=30)
@given(kinds.samples(), st.integers(0, 999))
def test_every_kind_keeps_the_selected_cells_with_their_faces(sample, seed):
    K = sample.K.with_attributes(
        place=dict(zip(sample.K, range(len(sample.K)), strict=True))
    )
    rng = np.random.default_rng(seed)
    nodes = [node for node in K.nodes if rng.random() < 0.8]
    is_induced = np.array([set(cell) <= set(nodes) for cell in K])
    mask = rng.random(len(K)) < 0.3
    is_face = np.tril(sample.adjacency("long_range")) > 0

    for options, picked in [
        ({"nodes": nodes}, is_induced),
        ({"where": mask}, mask),
        ({"nodes": nodes, "where": mask}, is_induced & mask),
    ]:
        kept = np.flatnonzero(picked | is_face[picked].any(axis=0))
        S = pickle.loads(pickle.dumps(cw.subcomplex(K, **options)))
        assert (S.kind, S.simplices()) == (K.kind, K.cells_at(kept))
        assert S.attributes.get("place", {}) == dict(zip(S, kept, strict=True))
        if len(kept):
            W = sample.adjacency("adjacent")[np.ix_(kept, kept)]
            close(cw.adjacency_matrix(S).toarray(), W)


def test_a_mask_may_have_any_form():
    K = cw.as_complex(ROWS)
    edges = cw.degree(K).of_dim(1)
    mask = np.array([cell == ("c", "d") for cell in K])
    frame = K.to_frame(keep=mask)
    for where in [
        mask,
        mask.tolist(),
        edges < 3,
        edges.to_pandas()[::-1] < 3,
        {("d", "c"): True, "a": False},
        frame.keep,
        frame[["cell", "keep"]][::-1],
    ]:
        assert cw.subcomplex(K, where=where) == cw.as_complex([["c", "d"]])


def test_a_mask_of_nodes_induces_as_a_list_of_them_does():
    K = cw.as_complex(ROWS)
    degrees = cw.degree(K, walk="graph")
    triangle = cw.as_complex(ROWS[:1])
    for where in [degrees > 1, degrees.to_pandas() > 1, dict.fromkeys("abc", True)]:
        assert cw.subcomplex(K, where=where) == triangle
    for nodes in [K.nodes[:3], iter("cbaa"), np.array(list("abc")), K.simplices()[:3]]:
        assert cw.subcomplex(K, nodes) == triangle
    assert cw.subcomplex(K) is K


def test_a_bare_mask_that_fits_two_ranks_is_refused():
    K = cw.as_complex(nx.cycle_graph(4))
    scores = cw.Scores(K, [1, 0, 0, 0], dim=1)
    mask = scores > 0
    for where in [mask, pd.Series(mask)]:
        with pytest.raises(cw.InvalidInputError, match="rank 0 or 1"):
            cw.subcomplex(K, where=where)
    assert cw.subcomplex(K, where=dict(zip(scores, mask, strict=True))).shape == (2, 1)


def test_row_numbers_of_edges_are_not_taken_for_nodes():
    with pytest.raises(cw.InvalidInputError, match="rank 0 or 1"):
        cw.subcomplex(nx.path_graph(3), where=pd.Series([True, False]))


def test_a_bare_mask_warns_if_the_input_has_another_order():
    with pytest.warns(cw.InputWarning, match="sorted order of the nodes"):
        cw.subcomplex(nx.path_graph("cba"), where=[True, True, False])

    K = cw.as_complex({"late": ["c", "d"], "early": ["a", "b", "c"]}, close=False)
    mask = [True, False]
    with pytest.warns(cw.InputWarning, match="K.groups"):
        cw.subcomplex(K, where=mask)
    by_group = dict(zip(K.groups.values(), mask, strict=True))
    assert list(cw.subcomplex(K, where=by_group).groups) == ["late"]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"nodes": "ab"}, cw.InvalidInputError, r"pass \['ab'\]"),
        ({"nodes": 3}, cw.InvalidInputError, "list of labels"),
        ({"nodes": ["a", "z"]}, cw.SimplexNotFound, "'z' is not a node"),
        ({"nodes": [("a", "b")]}, cw.SimplexNotFound, "dict.fromkeys"),
        ({"nodes": [True] * 5}, cw.InvalidInputError, "where=mask"),
        ({"nodes": {"a": False}}, cw.InvalidInputError, "where=mask"),
        ({"where": [0, 1, 1, 0, 0]}, cw.InvalidInputError, "True or False"),
        ({"where": [True, None, True, True]}, cw.InvalidInputError, "without gaps"),
        ({"where": True}, cw.InvalidInputError, "True or False"),
        ({"where": [True] * 3}, cw.InvalidInputError, "one entry for each"),
        ({"where": np.ones((5, 2), bool)}, cw.InvalidInputError, "one entry for each"),
        ({"where": {"z": True}}, cw.SimplexNotFound, "'z' is not in"),
        ({"where": {"a": True, ("a",): False}}, cw.InvalidInputError, "both True and"),
    ],
)
def test_a_selection_without_one_meaning_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        cw.subcomplex(ROWS, **options)


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize(
    "options", [{"nodes": []}, {"where": {}}, {"where": [False] * 3}]
)
def test_an_empty_result_warns(options, closed):
    K = cw.as_complex({"duo": ["a", "b"]}, close=closed)
    K = K.with_attributes(coordinates=np.eye(2))
    with pytest.warns(cw.InputWarning, match="empty"):
        S = cw.subcomplex(K, **options)
    assert (S.shape, dict(S.groups), S.attributes) == ((), {}, {})
    assert cw.subcomplex(pickle.loads(pickle.dumps(S)), []) == S


def test_parallel_hyperedges_keep_their_own_data(tmp_path):
    papers = {"lost": {"a": 2, "b": 1}, "kept": {"a": 3, "b": 5}, "solo": {"c": 1}}
    K = cw.as_complex(papers, close=False, membership=True, weight={"kept": 7})
    K = K.with_attributes(
        topic={"lost": "secret", "kept": "walks"},
        coordinates={"a": [0, 1], "b": [2, 3], "c": [4, 5]},
    )
    S = cw.subcomplex(K, where={"kept": True})
    cell = cw.NumberedCell("ab", 2)
    assert (dict(S.groups), S.attributes) == (
        {"kept": cell},
        {"topic": {cell: "walks"}},
    )
    assert (S.memberships.tolist(), S.weights[-1]) == ([3, 5], 7)
    assert S.coordinates.tolist() == [[0, 1], [2, 3]]

    cw.write_complex(S, tmp_path / "part.json")
    for stored in [pickle.dumps(S), (tmp_path / "part.json").read_bytes()]:
        assert b"walks" in stored
        assert not any(word in stored for word in [b"lost", b"secret", b"solo"])


def test_a_polygon_does_not_inherit_from_a_lost_one_on_its_nodes():
    X = tnx.CellComplex()
    X.add_cell([0, 1, 2, 3], rank=2, colour="red")
    X.add_cell([0, 2, 1, 3], rank=2, colour="blue")
    S = cw.subcomplex(X, where={(0, 1, 2, 3): True})
    assert S.attributes == {"colour": {(0, 1, 2, 3): "red"}}
    assert b"blue" not in pickle.dumps(S)
