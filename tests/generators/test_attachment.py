from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gamma
from scipy.stats import chisquare

import tnx_crosswalk as cw
from tests import recipe

grow = cw.preferential_attachment_complex


@given(
    st.lists(st.integers(0, 3), min_size=1, max_size=5).filter(any),
    st.sampled_from([None, 0, 1, 3]),
    st.sampled_from(["upper", "total"]),
    st.integers(0, 999),
)
def test_the_result_is_a_closed_connected_complex(p, initial, degree, seed):
    K = grow(25, np.divide(p, sum(p)), initial=initial, degree=degree, seed=seed)
    assert K.nodes == tuple(range(25))
    assert K.simplices() == recipe.closure(K)
    assert cw.as_complex(K.simplices()) == K == cw.largest_component(K)


@pytest.mark.parametrize("degree", ["upper", "total"])
def test_choices_match_their_probabilities(degree):
    start, p = cw.as_complex([[0, 1, 2, 3], [2, 3, 4], [4, 5]]), (0.2, 0.3, 0.5)
    W = recipe.adjacency(start.simplices(), "adjacent")
    pull = dict(
        zip(start, (np.triu(W) if degree == "upper" else W).sum(axis=1), strict=True)
    )
    chances = {
        s: p[k] * pull[s] / sum(pull[t] for t in start.simplices(k))
        for k in range(3)
        for s in start.simplices(k)
        if pull[s]
    }
    rng, draws = np.random.default_rng(0), 4000
    picks = Counter(
        tuple(
            u
            for u, v in grow(7, p, initial=start, degree=degree, seed=rng).simplices(1)
            if v == 6
        )
        for _ in range(draws)
    )
    assert picks.keys() == chances.keys()
    assert (
        chisquare(
            [picks[s] for s in chances], [draws * c for c in chances.values()]
        ).pvalue
        > 0.001
    )


@pytest.mark.parametrize("d", [1, 2, 3])
def test_degrees_are_those_of_network_geometry_with_flavor_one(d):
    n, k = 100_000, np.arange(d, d + 20)
    expected = (
        (d + 1)
        / (2 * d + 1)
        * gamma(3 + 1 / d)
        * gamma(k - d + 1)
        / gamma(k - d + 3 + 1 / d)
    )
    degrees = np.asarray(cw.degree(grow(n, np.eye(d)[-1], seed=d), walk="graph"), int)
    assert (
        np.abs(np.bincount(degrees)[k] - n * expected) < 4 * np.sqrt(n * expected)
    ).all()


def test_a_low_start_rises_as_fast_as_it_can():
    assert grow(4, (0, 0, 1), initial=0).shape == (4, 6, 4, 1)
    assert grow(30, (0.5, 0, 0.5), initial=0).shape == (30, 29)


@pytest.mark.parametrize("p", [(), (0.5, 0.4), (1.5, -0.5), (float("nan"),), "abc", 1])
def test_bad_p(p):
    with pytest.raises(cw.InvalidInputError, match="sum to 1"):
        grow(10, p)


def test_limits():
    with pytest.raises(cw.InvalidInputError, match="Raise n"):
        grow(3, (0, 0, 1))
    for n, p in ((10**12, (1,)), (50, np.eye(40)[-1])):
        with pytest.raises(cw.TooLargeError):
            grow(n, p)
