import hashlib
from collections import Counter
from itertools import product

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
    odds=st.lists(st.integers(0, 3), min_size=1, max_size=5).filter(any),
    initial=st.sampled_from([None, 0, 1, 3]),
    degree=st.sampled_from(["upper", "total"]),
    attachments=st.sampled_from([1, 1, 2, 4]),
    seed=st.integers(0, 999),
)
def test_the_result_is_a_closed_connected_complex(
    odds, initial, degree, attachments, seed
):
    p = np.divide(odds, sum(odds))
    K = grow(25, p, attachments=attachments, initial=initial, degree=degree, seed=seed)
    assert K.nodes == tuple(range(25))
    assert K.simplices() == recipe.closure(K)
    assert cw.as_complex(K.simplices()) == K == cw.largest_component(K)


def attachment_probabilities(K, p, degree):
    """Return the probability of each simplex that can be picked, from the dense adjacency."""
    W = recipe.adjacency(K.simplices(), "adjacent")
    if degree == "upper":
        # The simplices are sorted by dimension, so cofaces lie above the diagonal.
        W = np.triu(W)
    degrees = dict(zip(K, W.sum(axis=1), strict=True))

    probabilities = {}
    for k, p_k in enumerate(p):
        total = sum(degrees[simplex] for simplex in K.simplices(k))
        for simplex in K.simplices(k):
            if degrees[simplex]:
                probabilities[simplex] = p_k * degrees[simplex] / total
    return probabilities


@pytest.mark.parametrize("degree", ["upper", "total"])
def test_picks_match_their_probabilities(degree):
    start = cw.as_complex([[0, 1, 2, 3], [2, 3, 4], [4, 5]])
    new_node = 6
    p = (0.2, 0.3, 0.5)
    draws = 4000

    rng = np.random.default_rng(0)
    picks = Counter()
    for _ in range(draws):
        K = grow(new_node + 1, p, initial=start, degree=degree, seed=rng)
        neighbours = tuple(u for u, v in K.simplices(1) if v == new_node)
        picks[neighbours] += 1

    probabilities = attachment_probabilities(start, p, degree)
    assert picks.keys() == probabilities.keys()
    observed = [picks[simplex] for simplex in probabilities]
    expected = [draws * probability for probability in probabilities.values()]
    assert chisquare(observed, expected).pvalue > 0.001


@pytest.mark.parametrize("d", [1, 2, 3])
def test_degrees_are_those_of_network_geometry_with_flavor_one(d):
    n = 100_000
    K = grow(n, np.eye(d)[-1], seed=d)
    degrees = np.asarray(cw.degree(K, walk="graph"), int)

    # The closed form of the degree distribution. For d = 1 it is that of a Barabási–Albert
    # tree, 4 / (k (k + 1) (k + 2)).
    k = np.arange(d, d + 20)
    constant = (d + 1) / (2 * d + 1) * gamma(3 + 1 / d)
    expected = n * constant * gamma(k - d + 1) / gamma(k - d + 3 + 1 / d)

    # Each count is within four standard deviations of a Poisson count.
    observed = np.bincount(degrees)[k]
    assert (np.abs(observed - expected) < 4 * np.sqrt(expected)).all()


def test_a_low_start_rises_if_no_possible_dimension_can_be_drawn():
    # An edge, a triangle, and then the whole tetrahedron.
    assert grow(4, (0, 0, 1), initial=0).shape == (4, 6, 4, 1)


def test_a_low_start_stays_low_if_a_possible_dimension_can_be_drawn():
    # A tetrahedron would need a triangle, which is never drawn. So this is a tree.
    assert grow(30, (0.5, 0, 0.5), initial=0).shape == (30, 29)


@pytest.mark.parametrize("p", [(), (0.5, 0.4), (1.5, -0.5), (float("nan"),), "abc", 1])
def test_p_must_be_a_distribution(p):
    with pytest.raises(cw.InvalidInputError, match="sum to 1"):
        grow(10, p)


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_sum_of_p_may_miss_1_by_a_millionth(sign):
    assert grow(10, (0.5, 0.5 + sign * 0.9e-6)).shape[0] == 10
    with pytest.raises(cw.InvalidInputError, match="sum to 1"):
        grow(10, (0.5, 0.5 + sign * 1.1e-6))


def test_the_start_may_have_at_most_n_nodes():
    assert grow(4, (0, 0, 1)).shape == (4, 6, 4, 1)
    with pytest.raises(cw.InvalidInputError, match="Raise n"):
        grow(3, (0, 0, 1))


@pytest.mark.parametrize(
    ("n", "p"),
    [(10**12, (1,)), (50, np.eye(40)[-1])],
    ids=["many nodes", "high dimension"],
)
def test_a_complex_that_is_too_large_is_refused(n, p):
    with pytest.raises(cw.TooLargeError):
        grow(n, p)


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ({}, "d3b5718f359a81b6"),
        ({"degree": "total"}, "045e471e2e9c81bd"),
        ({"initial": 0}, "40029cc47d85a818"),
    ],
)
def test_a_seed_gives_the_complex_of_earlier_releases(options, digest):
    # The digests come from the last release that had no `attachments`.
    K = grow(60, (0.2, 0.3, 0.5), seed=7, **options)
    assert hashlib.sha256(repr(K.simplices()).encode()).hexdigest()[:16] == digest


def literal_picks(simplices, p, degree, attractiveness):
    """Return the probability that one draw picks each simplex, from the definition."""
    possible = p[: max(map(len, simplices))]
    picks = {}
    for k, p_k in enumerate(possible):
        weights = {}
        for simplex in (each for each in simplices if len(each) == k + 1):
            cofaces = [
                s for s in simplices if len(s) == k + 2 and set(simplex) < set(s)
            ]
            weights[simplex] = len(cofaces)
            if k > 0:
                weights[simplex] += attractiveness + (k + 1 if degree == "total" else 0)
        total = sum(weights.values())
        for simplex, weight in weights.items():
            share = weight / total if total else 1 / len(weights)
            if p_k * share > 0:
                picks[simplex] = p_k / sum(possible) * share
    return picks


def literal_distribution(start, n, p, attachments, degree, attractiveness):
    """Return the probability of each complex, by following every sequence of picks."""
    distribution = {tuple(start): 1.0}
    for node in range(len(start.nodes), n):
        grown = Counter()
        for simplices, probability in distribution.items():
            picks = literal_picks(simplices, p, degree, attractiveness)
            for picked in product(picks, repeat=attachments):
                joins = [(*simplex, node) for simplex in picked]
                result = tuple(recipe.closure([*simplices, *joins]))
                grown[result] += probability * np.prod([picks[s] for s in picked])
        distribution = grown
    return distribution


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "n", "p", "attachments", "degree", "attractiveness"),
    [
        ([[0, 1, 2], [2, 3]], 5, (0.3, 0.4, 0.3), 2, "upper", 0.7),
        ([[0, 1, 2], [2, 3]], 5, (0.3, 0.7), 3, "total", 1.5),
        # The dimension rises on the way.
        ([[0, 1]], 4, (0.4, 0.3, 0.3), 2, "upper", 0),
    ],
)
def test_several_attachments_follow_the_definition(
    rows, n, p, attachments, degree, attractiveness
):
    start = cw.as_complex(rows)
    exact = literal_distribution(start, n, p, attachments, degree, attractiveness)

    draws = 3000
    options = {"attachments": attachments, "attractiveness": attractiveness}
    rng = np.random.default_rng(0)
    seen = Counter(
        tuple(grow(n, p, initial=start, degree=degree, seed=rng, **options))
        for _ in range(draws)
    )
    assert seen.keys() <= exact.keys()
    observed = [seen[result] for result in exact]
    expected = [draws * probability for probability in exact.values()]
    assert chisquare(observed, expected).pvalue > 0.001


def share_with_neighbours(K, count):
    return np.mean(np.bincount(K.node_pairs().ravel()) == count)


@pytest.mark.parametrize("m", [2, 5])
def test_attachments_to_nodes_give_the_barabasi_albert_graph(m):
    K = grow(50_000, (1,), attachments=m, seed=m)
    assert share_with_neighbours(K, m) == pytest.approx(2 / (m + 2), abs=0.006)


@pytest.mark.parametrize("epsilon", [0, 0.5, 3, 1e308])
def test_attractiveness_sets_the_share_of_nodes_with_two_neighbours(epsilon):
    K = grow(50_000, (0, 1), attractiveness=epsilon, seed=1)
    # The share is (3 + 2ε) / (5 + 4ε), written so that it cannot overflow.
    expected = 0.5 + 0.5 / (5 + 4 * epsilon)
    assert share_with_neighbours(K, 2) == pytest.approx(expected, abs=0.006)


def test_a_node_raises_the_dimension_by_at_most_one():
    assert grow(3, (0, 0, 1), attachments=9, initial=0).shape == (3, 3, 1)


def test_attractiveness_without_effect_warns():
    with pytest.warns(cw.InputWarning, match="no effect") as caught:
        assert grow(9, (1,), attractiveness=2, seed=1) == grow(9, (1,), seed=1)
    grow(9, attractiveness=2, **caught[0].message.advice[0])


@pytest.mark.parametrize(
    ("name", "value"),
    [("attachments", value) for value in (0, 1.5, True)]
    + [("attractiveness", value) for value in (-0.1, np.inf, np.nan, "1")],
)
def test_invalid_options_are_refused_by_name(name, value):
    with pytest.raises(cw.InvalidInputError, match=name):
        grow(9, (0, 1), **{name: value})


def test_too_many_attachments_are_refused():
    with pytest.raises(cw.TooLargeError, match="attachments"):
        grow(1000, (1,), attachments=10**12)
