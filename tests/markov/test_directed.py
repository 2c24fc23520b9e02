"""The numbers of directed walks, against the dense recipe, fractions, walkers and networkx."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings

import tnx_crosswalk as cw
from tests import recipe
from tests.cases import cases as reversible_cases
from tests.cases import close
from tests.digraphs import METHODS, cases, directed, nodes
from tnx_crosswalk._markov.reach import may_never_arrive, out_of_reach
from tnx_crosswalk.operators.teleportation import build_chain

#: What every engine promises.
RTOL = 1e-8

every_method = pytest.mark.parametrize("method", METHODS)


def check_passage_times(case, method):
    K, P = case.K, case.P
    options = case.chain | {"method": method}
    T = recipe.passage_times(P)
    close(cw.mean_first_passage_times(K, **options), T, RTOL)
    close(cw.hitting_times(K, [1], **options), T[:, 1], RTOL)
    close(cw.commute_time(K, 0, 1, **options), T[0, 1] + T[1, 0], RTOL)

    ends = [0, len(P) - 1]
    close(cw.hitting_times(K, ends, **options), recipe.hitting(P, ends), RTOL)
    variance = cw.first_passage_variance(K, ends, **options)
    close(variance, recipe.variance(P, ends), RTOL, atol=1e-9)

    if np.isfinite(T).all():
        close(cw.explorability(K, **options), recipe.explorability(P, len(P)), RTOL)
    else:
        with pytest.raises(cw.DisconnectedError):
            cw.explorability(K, **options)


def check_equilibrium(case, method):
    K, P = case.K, case.P
    options = case.chain | {"method": method}
    if not case.has_one_trap:
        for function in (
            cw.stationary_distribution,
            cw.passage_centrality,
            cw.kemeny_constant,
        ):
            with pytest.raises(cw.DisconnectedError, match="trapped in one of"):
                function(K, **options)
        return

    pi = recipe.stationary(P)
    close(cw.stationary_distribution(K, **options), pi, RTOL)
    close(cw.pagerank(K, **case.chain), pi, RTOL, atol=1e-10)

    T = recipe.passage_times(P)
    recurrent = case.recurrent
    with np.errstate(divide="ignore"):
        centrality = 1 / (pi[recurrent] @ T[recurrent])
    close(cw.passage_centrality(K, **options), centrality, RTOL)

    if recurrent.all():
        close(cw.kemeny_constant(K, **options), T[0] @ pi, RTOL)
    else:
        with pytest.raises(cw.DisconnectedError, match="never returns to"):
            cw.kemeny_constant(K, **options)


def check_absorption(case, method):
    P = case.P.copy()
    P[:2] = np.eye(len(P))[:2]
    limit = np.linalg.matrix_power(P, 2**20)
    classes = {"a": [0], "b": [1]}
    found = cw.absorption_probabilities(case.K, classes, method=method, **case.chain)
    close(np.column_stack([found["a"], found["b"]]), limit[:, :2], RTOL)


def check_steps(case):
    K, P, chain = case.K, case.P, case.chain
    close(cw.adjacency_matrix(K, walk=chain["walk"]).toarray(), case.W)
    close(cw.degree(K, walk=chain["walk"]), case.W.sum(axis=1))
    close(cw.transition_matrix(K, **chain).toarray(), P)
    operator = cw.transition_operator(K, **chain)
    close(operator @ np.eye(len(P)), P)
    close(np.eye(len(P)) @ operator, P)

    powers = [np.linalg.matrix_power(P, t) for t in range(1, 6)]
    close(cw.evolve(K, 0, 5, **chain), powers[-1][0])
    returns = np.column_stack([power.diagonal() for power in powers])
    close(cw.return_probabilities(K, 5, **chain), returns)

    avoiding = P * (np.arange(len(P)) != 1)
    arrivals = [(np.linalg.matrix_power(avoiding, t) @ P)[0, 1] for t in range(4)]
    close(cw.first_passage_distribution(K, 0, [1], 4, **chain), [0, *arrivals])


@every_method
@settings(max_examples=12)
@given(cases())
def test_a_few_digraphs_agree_with_the_recipe(method, case):
    check_passage_times(case, method)
    check_equilibrium(case, method)
    check_absorption(case, method)
    check_steps(case)


@pytest.mark.slow
@every_method
@settings(max_examples=150)
@given(cases())
def test_many_digraphs_agree_with_the_recipe(method, case):
    check_passage_times(case, method)
    check_equilibrium(case, method)
    check_absorption(case, method)
    check_steps(case)


@settings(max_examples=40)
@given(cases())
def test_classes_and_reach_agree_with_the_powers_of_the_matrix(case):
    chain = build_chain(case.K, **case.chain)
    recurrent = case.recurrent
    assert ((chain.recurrent >= 0) == recurrent).all()
    label = chain.recurrent[recurrent]
    assert ((label[:, None] == label) == case.reaches[recurrent][:, recurrent]).all()

    target = np.array([1])
    assert (out_of_reach(chain, target) == ~case.reaches[:, 1]).all()
    is_infinite = np.isinf(recipe.hitting(case.P, [1]))
    assert (may_never_arrive(chain, target) == is_infinite).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("alpha", "teleport", "n_recurrent", "n_lost"),
    [
        (1, None, 1, 499_999),
        (0.5, None, 10**6, 0),
        (0.5, {600_000: 1}, 400_000, 999_999),
    ],
)
def test_reach_never_forms_the_jumps(alpha, teleport, n_recurrent, n_lost):
    # A one-way path. Its jumps would have 10¹² entries.
    n = 10**6
    K = cw.as_complex(np.arange(n)[:, None])
    chain = build_chain(K, directed(sp.eye_array(n, k=1)), alpha, teleport)
    assert np.count_nonzero(chain.recurrent == 0) == n_recurrent
    middle = np.array([n // 2])
    assert np.count_nonzero(may_never_arrive(chain, middle)) == n_lost
    assert np.count_nonzero(out_of_reach(chain, middle)) == min(n_lost, 499_999)


@every_method
@pytest.mark.parametrize("alpha", [1, 1 - 2.0**-30, 0.5])
def test_a_strong_drift_keeps_its_digits(alpha, method):
    # Each step forward is a hundred times as likely as one back, so the times span 10¹².
    W = 100 * np.eye(7, k=1) + np.eye(7, k=-1)
    W[3, 0] = 1e-3
    found = cw.mean_first_passage_times(
        nodes(7), walk=directed(W), alpha=alpha, method=method
    )
    close(found, recipe.exact_passage_times(W, Fraction(alpha)), RTOL)


@every_method
def test_a_one_way_ring_has_its_closed_forms(method):
    n = 6
    options = {"walk": directed(np.roll(np.eye(n), 1, axis=1)), "method": method}
    close(cw.explorability(nodes(n), **options), n / 2, RTOL)
    close(cw.kemeny_constant(nodes(n), **options), (n - 1) / 2, RTOL)
    close(cw.commute_time(nodes(n), 1, 3, **options), n, RTOL)
    close(cw.first_passage_variance(nodes(n), [0], **options), np.zeros(n))


def test_kemeny_depends_on_the_landing_where_links_lead_to_a_dead_end():
    W = np.eye(4, k=1)
    v = np.array([5.0, 1, 1, 2])
    eigenvalues = np.linalg.eigvals(recipe.transition(W, 0.9, np.tile(v, (4, 1))))
    others = np.delete(eigenvalues, eigenvalues.real.argmax())
    options = {"walk": directed(W), "alpha": 0.9, "teleport": dict(enumerate(v))}
    expected = (1 / (1 - others)).sum().real
    close(cw.kemeny_constant(nodes(4), **options), expected, RTOL)
    estimate = cw.estimate_kemeny_constant(nodes(4), seed=1, **options)
    assert abs(estimate.value - expected) <= 4 * estimate.stderr + RTOL * expected


@pytest.mark.slow
@settings(max_examples=40)
@given(reversible_cases())
def test_declaring_a_symmetric_walk_directed_changes_no_number(case):
    declared = case.chain | {"walk": directed(case.W)}
    states = case.states
    for function, options in (
        (cw.mean_first_passage_times, {"sources": states, "targets": states}),
        (cw.first_passage_variance, {"targets": states[:1]}),
        (cw.return_probabilities, {"steps": 4}),
        (cw.sample_walks, {"steps": 4, "seed": 1}),
    ):
        expected = function(case.K, **options, **case.chain)
        close(function(case.K, **options, **declared), expected, RTOL, atol=1e-9)


def strongly_connected(n, seed):
    """Return a random W that holds a one-way ring."""
    rng = np.random.default_rng(seed)
    W = rng.uniform(0.2, 5, (n, n)) * (rng.random((n, n)) < 2 / n)
    return W + np.roll(np.eye(n), 1, axis=1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["uniform", "vector", "matrix"])
def test_the_curve_and_its_minimum(kind, seed):
    n = 9
    W = strongly_connected(n, seed)
    S = np.ones((n, n)) if kind == "uniform" else strongly_connected(n, seed + 10)
    teleport = None if kind == "uniform" else S
    if kind == "vector":
        S = np.tile(S[0] + 0.1, (n, 1))
        teleport = dict(enumerate(S[0]))
    options = {"walk": directed(W), "teleport": teleport}

    alphas = np.linspace(0, 1, 21)
    curve = [recipe.explorability(recipe.transition(W, a, S), n) for a in alphas]
    close(cw.explorability_curve(nodes(n), alphas, **options), curve, RTOL)
    best = cw.optimal_search(nodes(n), **options)
    at_best = recipe.explorability(recipe.transition(W, best.alpha, S), n)
    close(best.explorability, at_best, RTOL)
    assert at_best <= min(curve) * (1 + RTOL)
    close(best.gain, curve[-1] / at_best, RTOL)


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [1, 0.85])
def test_estimates_cover_the_exact_values(alpha):
    n = 300
    W = strongly_connected(n, 1)
    P = recipe.transition(W, alpha)
    pi = recipe.stationary(P)
    # Kemeny and Snell's fundamental matrix.
    Z = np.linalg.inv(np.eye(n) - P + pi)
    T = (Z.diagonal() - Z) / pi
    for function, expected in (
        (cw.estimate_explorability, T.sum() / (n * (n - 1))),
        (cw.estimate_kemeny_constant, T[0] @ pi),
    ):
        estimate = function(nodes(n), walk=directed(W), alpha=alpha, rtol=0.1, seed=1)
        assert abs(estimate.value - expected) <= 4 * estimate.stderr + RTOL * expected


@pytest.mark.slow
@settings(max_examples=25)
@given(cases())
def test_walkers_follow_the_transition_matrix(case):
    K, P, n = case.K, case.P, len(case.P)
    walkers = 400
    # Five standard errors of a share, which are at most 1 / (2√walkers).
    margin = 2.5 / np.sqrt(walkers)
    paths = cw.sample_walks(K, 1, walks_per_state=walkers, seed=1, **case.chain)
    counts = np.zeros((n, n))
    np.add.at(counts, tuple(paths.T), 1)
    assert not counts[P == 0].any()
    close(counts / walkers, P, 0, margin)

    times = cw.simulate_first_passage(
        K, 0, 1, walkers=walkers, max_steps=6, seed=1, **case.chain
    )
    arrives = cw.first_passage_distribution(K, 0, [1], 6, **case.chain).sum()
    close(np.isfinite(times).mean(), arrives, 0, margin)


def test_a_walker_that_is_trapped_stops_at_once():
    # From 0 the walker goes to the target, or into the trap 2 ⇄ 3.
    W = np.zeros((4, 4))
    W[0, 1] = W[0, 2] = W[2, 3] = W[3, 2] = 1
    times = cw.simulate_first_passage(
        nodes(4), 0, 1, walkers=40, max_steps=2**53, walk=directed(W), seed=1
    )
    assert set(times) == {1, np.inf}


@pytest.mark.parametrize("personalization", [None, {0: 1, 5: 3}])
@pytest.mark.parametrize("seed", range(2))
def test_pagerank_agrees_with_networkx(seed, personalization):
    D = nx.gnp_random_graph(25, 0.07, seed=seed, directed=True)
    D.add_edge(3, 3)
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(D, {edge: rng.uniform(1, 5) for edge in D.edges}, "weight")
    assert any(degree == 0 for _, degree in D.out_degree)

    walk = directed(nx.to_scipy_sparse_array(D))
    found = cw.pagerank(nodes(25), walk=walk, personalization=personalization)
    expected = nx.pagerank(D, personalization=personalization, tol=1e-14, max_iter=999)
    assert found.nodes() == pytest.approx(expected, abs=1e-10)
