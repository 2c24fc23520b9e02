"""`Scores`, the mapping from simplex to number."""

import copy
import operator
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tnx_crosswalk as cw
from tnx_crosswalk.classes.groups import ByGroup
from tnx_crosswalk.classes.scores import with_default_name


@pytest.fixture
def scores():
    return cw.Scores(cw.as_complex([["a", "b"], ["b", "c"]]), [1, 5, 2, 5, 3])


def test_scores_are_a_read_only_mapping(scores):
    expected = {("a",): 1, ("b",): 5, ("c",): 2, ("a", "b"): 5, ("b", "c"): 3}
    assert list(scores.items()) == list(expected.items())
    assert scores == expected
    assert type(scores["a"]) is float
    assert scores.get(("a", "c")) is None
    with pytest.raises(TypeError):
        scores["a"] = 2
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(scores)[0] = 2


def test_scores_can_be_ranked_restricted_and_converted(scores):
    assert scores.top(3) == [(("b",), 5), (("a", "b"), 5), (("b", "c"), 3)]
    assert scores.of_dim(1).top() == [(("a", "b"), 5), (("b", "c"), 3)]
    assert "a" not in scores.of_dim(1)
    assert len(scores.of_dim(2)) == len(scores.of_dim(1).of_dim(0)) == 0
    assert scores.nodes() == {"a": 1, "b": 5, "c": 2}
    assert scores.to_pandas().to_dict() == scores


def test_repr_is_short():
    assert len(repr(cw.pagerank(nx.karate_club_graph()))) < 120


def test_the_values_must_fit_the_complex():
    with pytest.raises(cw.InvalidInputError, match="one value per simplex"):
        cw.Scores(cw.as_complex([[0, 1]]), [1])


@pytest.mark.parametrize(("gap", "first"), [(0.5e-13, "a"), (2e-13, "b")])
def test_scores_that_agree_to_13_digits_are_ties_in_simplex_order(gap, first):
    scores = cw.Scores(cw.as_complex([["a", "b"]]), [1, 1 + gap])
    [(cell, _)] = scores.top(1)
    assert cell == (first,)


def test_the_lowest_scores_keep_their_ties_in_simplex_order(scores):
    assert scores.top(ascending=True) == sorted(scores.items(), key=lambda x: x[1])
    assert scores.top(k=2) == scores.top(n=2) == scores.top(2)
    with pytest.raises(cw.InvalidInputError, match="only one"):
        scores.top(1, k=2)
    with pytest.raises(cw.InvalidInputError, match="True or False"):
        scores.top(1, ascending="no")


def test_only_a_chosen_name_titles_the_series(scores):
    by_default = with_default_name(scores, "degree")
    chosen = with_default_name(scores.with_name("age"), "degree")
    for named, name, title in (by_default, "degree", "score"), (chosen, "age", "age"):
        for kept in named, named.of_dim(1), pickle.loads(pickle.dumps(named)):
            assert (kept.name, kept.to_pandas().name) == (name, title)
    assert scores.name is (2 * chosen).name is chosen.with_name(None).name is None
    with pytest.raises(cw.InvalidInputError, match="name must be a string"):
        scores.with_name(3)


OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]


@pytest.mark.parametrize("operate", OPERATORS)
@pytest.mark.parametrize("number", [2, 0.5, np.float64(2), np.float32(2), np.int64(2)])
def test_a_number_stands_on_either_side(scores, operate, number):
    x = float(number)
    assert dict(operate(scores, number).items()) == pytest.approx(
        {cell: operate(value, x) for cell, value in scores.items()}
    )
    assert dict(operate(number, scores).items()) == pytest.approx(
        {cell: operate(x, value) for cell, value in scores.items()}
    )


@pytest.mark.parametrize("operate", OPERATORS)
def test_arithmetic_matches_cells_by_label(operate):
    # Labels that cannot be sorted keep their order of appearance.
    left = cw.degree(nx.Graph([(1, "a"), ("a", 2), (2, 1), (2, "b")]))
    right = cw.pagerank(nx.Graph([("b", 2), (2, "a"), ("a", 1), (1, 2)]))
    assert list(left) != list(right)
    expected = pytest.approx([operate(left[cell], right[cell]) for cell in left])
    for other in right, dict(right), right.to_pandas():
        assert list(operate(left, other).values()) == expected
    assert list(operate(dict(left), right.with_name("x")).values()) == pytest.approx(
        [operate(left[cell], right[cell]) for cell in right]
    )


def test_signs(scores):
    assert (-scores)["b"] == -5
    assert abs(-scores) == +scores == scores


def test_with_an_array_numpy_calculates_by_position(scores):
    ones = np.ones(5)
    for result in ones * scores, scores * ones, np.abs(scores), np.add(0, scores):
        assert type(result) is np.ndarray
        assert result.tolist() == [1, 5, 2, 5, 3]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"a": 1, "b": 1}, r"\('c',\) has a value on one side only"),
        (pd.Series({"a": 1, "b": 1, "c": 1, "z": 1}), "'z'"),
        ({"a": 1, ("a",): 1, "b": 1, "c": 1}, "several values"),
        (cw.degree([["a", "b"], ["b", "c"]]), r"\('a', 'b'\) has a value on one side"),
        (cw.degree([["a", "b"]]).of_dim(0), "another complex"),
        (cw.degree([["a", "z"]]), "another complex"),
    ],
)
def test_no_cell_is_dropped(scores, other, message):
    with pytest.raises(cw.CrosswalkError, match=message):
        scores.of_dim(0) + other


def test_the_nodes_of_two_complexes_can_be_compared(scores):
    difference = scores.of_dim(0) - cw.degree([["a", "b", "c"]]).of_dim(0)
    assert difference.nodes() == {"a": -1, "b": 3, "c": 0}


def test_a_result_that_is_no_number_warns(scores):
    with pytest.warns(cw.InputWarning, match=r"\('a',\), divide\(0, 0\) is nan"):
        (scores - 1) / (scores - 1)
    with pytest.warns(cw.InputWarning, match=r"1 of the 5 .* divide\(1, 0\) is inf"):
        1 / (scores - 2)
    with pytest.warns(cw.InputWarning, match=r"power\(-1, 0.5\) is nan"):
        (-scores) ** 0.5


def test_by_group_says_why_it_is_empty():
    groups = {"trio": ["a", "b", "c"]}
    with pytest.warns(cw.InputWarning, match="none of the groups' cells"):
        assert cw.degree(groups, walk="graph").by_group() == {}
    with pytest.warns(cw.InputWarning, match="max_dim") as caught:
        assert cw.degree(cw.as_complex(groups, max_dim=1)).by_group() == {}
    [advice] = caught[0].message.advice
    found = cw.degree(cw.as_complex(groups, **advice)).by_group()
    assert (type(found), found) == (ByGroup, {"trio": 3})


def test_comparisons_with_a_scalar_give_masks():
    degrees = cw.degree([[1, 2], [2, 3], [3, 4]], walk="graph")
    inner = [False, True, True, False]
    assert (degrees > np.mean(degrees)).tolist() == inner
    assert (np.mean(degrees) < degrees).tolist() == inner
    assert (degrees == np.max(degrees)).tolist() == inner
    assert (degrees != np.min(degrees)).tolist() == inner
    assert (np.float64(7) // degrees).tolist() == [7, 3, 3, 7]
    assert degrees != {}


@pytest.mark.parametrize("wrap", [np.array, pd.Series])
def test_an_operand_in_the_order_of_a_graph_is_questioned(wrap):
    G = nx.Graph([("c", "a"), ("a", "b")])
    own = [degree for _, degree in G.degree]
    with pytest.warns(cw.InputWarning, match="sorted order of the nodes"):
        cw.degree(G, walk="graph") / wrap(own)
    ratio = cw.degree(G, walk="graph") / dict(zip(G.nodes, own, strict=True))
    assert set(ratio.values()) == {1}


def test_a_pickled_ranking_holds_its_complex_only_if_the_ranks_need_it():
    groups = {"trio": [0, 1, 2], "duo": [2, 3]}
    ranked = cw.ranking(groups, top=2)
    assert copy.copy(ranked).complex is ranked[:1].complex is ranked.complex
    assert b"tnx_crosswalk" not in pickle.dumps(ranked)
    assert pickle.loads(pickle.dumps(ranked)) == ranked

    ranked = cw.ranking(cw.as_complex(groups, close=False))
    restored = pickle.loads(pickle.dumps(ranked))
    assert (restored, restored.complex) == (ranked, ranked.complex)
