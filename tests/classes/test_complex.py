"""`IndexedComplex` as a container: membership, immutability and pickles."""

import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.classes.marks import ignore_other_readings


@ignore_other_readings
@given(cases.rows, st.sets(st.integers(0, 8), min_size=1, max_size=4))
def test_a_simplex_is_a_member_if_some_row_contains_it(rows, simplex):
    assert (simplex in cw.as_complex(rows)) == any(simplex <= set(row) for row in rows)


def test_the_empty_complex_gives_empty_results():
    K = cw.as_complex([])
    assert (K.shape, K.dim, len(K), K.nodes, K.simplices()) == ((), -1, 0, (), [])
    for walk in recipe.WALKS:
        assert cw.transition_matrix(K, walk=walk, alpha=0.5).shape == (0, 0)
        assert cw.mean_first_passage_times(K, walk=walk).shape == (0, 0)
        for score in (
            cw.degree,
            cw.pagerank,
            cw.stationary_distribution,
            cw.passage_centrality,
        ):
            assert len(score(K, walk=walk)) == 0
    assert cw.ranking(K) == cw.connected_components(K) == []
    assert cw.largest_component(K) == K
    with pytest.raises(cw.InvalidInputError, match="two nodes"):
        cw.explorability(K)


def test_pickle_leaves_the_cache_behind():
    K = cw.as_complex(nx.karate_club_graph(), weight="weight")
    before = pickle.dumps(K)
    scores = cw.pagerank(K)
    assert pickle.dumps(K) == before
    assert pickle.loads(before) == K != cw.as_complex(nx.karate_club_graph())
    assert pickle.loads(pickle.dumps(scores.of_dim(1))) == scores.of_dim(1)


def test_state_of_format_version_1_opens_and_a_later_one_is_refused():
    facets = np.empty((2, 0), np.int32), np.array([[0, 1]], np.int32)
    K = cw.IndexedComplex.__new__(cw.IndexedComplex)
    K.__setstate__((1, np.array([4, 7]), facets, None))
    assert cw.as_complex([[7, 4]]) == K
    with pytest.raises(cw.InvalidInputError, match="Upgrade"):
        K.__setstate__((5,))


def test_a_complex_is_an_immutable_snapshot():
    rows = np.array([[0, 1], [1, 2]])
    K = cw.as_complex(rows, weight="count")
    rows[0, 0] = 9
    assert K.nodes == (0, 1, 2)
    with pytest.raises(AttributeError):
        K.shape = ()
    with pytest.raises(ValueError, match="read-only"):
        K.weights[0] = 2
