"""Passage times and Kemeny's constant, where a short cut would lose their digits."""

import logging
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import recipe
from tests.cases import ROUTES, close
from tests.linalg.common import engines_built
from tests.markov.inputs import (
    FAMILIES,
    assert_accurate,
    exact_graph_times,
    graph_of,
    slow,
    weighted_path,
)
from tnx_crosswalk._linalg import engine
from tnx_crosswalk._linalg.cg.refinement import Refinement
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.engine import ACCURACY
from tnx_crosswalk._markov import identities, passage
from tnx_crosswalk.algorithms._common import chain_of


@pytest.mark.parametrize("n", [550, *slow(700, 1100)])
@pytest.mark.parametrize("family", FAMILIES)
def test_times_are_right_around_the_sizes_where_engines_change(family, n):
    K = graph_of(family, n)
    W = cw.adjacency_matrix(K, walk="graph").toarray()
    alphas = [0.5, 1 - 1e-6, 1]
    curve = cw.explorability_curve(K, alphas, walk="graph")
    for alpha, value in zip(alphas, curve, strict=True):
        # The reference is a fundamental matrix Z, whose column means are π.
        P = alpha * W / W.sum(1, keepdims=True) + (1 - alpha) / len(W)
        Z = np.linalg.inv(np.eye(len(P)) - P + 1 / len(P))
        T = (Z.diagonal() - Z) / Z.mean(axis=0)
        close(value, T.sum() / (T.size - len(T)), rtol=1e-8)
        kemeny = cw.kemeny_constant(K, walk="graph", alpha=alpha)
        close(kemeny, Z.trace() - 1, rtol=1e-8)


@pytest.mark.parametrize("method", ["auto", "cg"])
def test_a_weak_link_on_a_core_with_high_fill_in_keeps_its_digits(method):
    rng = np.random.default_rng(0)
    rows = [rng.choice(120, 3, replace=False) for _ in range(9000)]
    K = cw.as_complex([*rows, (0, 120), (120, 121)], weight={(0, 120): 1e-6})
    # This agrees with the volume times the resistances: those in the core by SciPy's
    # conjugate gradients, and those of the tail in series with them.
    expected = 2635937872.68

    # Load the kernels, so that "auto" may choose a compiled route.
    cw.explorability(nx.wheel_graph(9), method="sparse")
    close(cw.explorability(K, method=method), expected, rtol=1e-9)
    estimate = cw.estimate_explorability(K, seed=1, method=method)
    assert abs(estimate.value - expected) <= 4 * estimate.stderr + 3


def test_conjugate_gradients_are_right_between_two_heavy_ends():
    K = weighted_path(1e5, 1, 1, 1, 1e5)
    expected = exact_graph_times(K).sum() / (6 * 5)
    close(cw.explorability(K, walk="graph", method="cg"), expected)


def test_a_short_time_beside_a_very_heavy_link_keeps_its_digits():
    K = weighted_path(1e4, 1, 1, 1e10)
    close(cw.mean_first_passage_times(K, walk="graph"), exact_graph_times(K))


def test_imprecise_targets_are_refused_only_if_they_are_too_many(monkeypatch):
    # With no work to spare, two targets are still solved for singly.
    monkeypatch.setattr(passage, "_MAX_FALLBACK_SECONDS", 0)
    K = weighted_path(1e12, 1e12, 1, 1e10, 1e10)
    times = cw.mean_first_passage_times(K, targets=[3, 4], walk="graph")
    close(times, exact_graph_times(K)[:, [3, 4]])
    with pytest.raises(cw.ConvergenceError, match="The times to 3 targets"):
        cw.mean_first_passage_times(K, targets=[3, 4, 5], walk="graph")


@pytest.mark.parametrize("method", ["dense", "sparse", "cg"])
def test_a_state_that_no_walker_reaches_adds_no_time(method):
    @cw.register_walk("below_triangles")
    def below_triangles(K):
        W = cw.adjacency_matrix(K).toarray()
        return W * np.outer(K.ranks < 2, K.ranks < 2)

    # On a cycle of 6 states, a distance of 2 takes 2 × (6 − 2) steps.
    close(cw.explorability([[0, 1, 2]], walk="below_triangles", method=method), 8)


@pytest.mark.parametrize("route", ROUTES)
def test_times_just_below_the_largest_float_are_right(route):
    n = 375
    G = nx.path_graph(n)
    landing = np.eye(n)[0]
    P = recipe.transition(nx.to_numpy_array(G), 0.3, np.tile(landing, (n, 1)))
    times = recipe.reduced_sums(P, [n - 1], np.ones(n))
    assert 1e300 < times.max() < 1e306

    options = {"walk": "graph", "alpha": 0.3, "teleport": landing}
    assert_accurate(route, times, cw.hitting_times, G, n - 1, **options)


@pytest.mark.parametrize("back", [1e-2, 1e-4, 1e-14])
def test_the_variance_of_a_nearly_certain_time_keeps_its_digits(back):
    # From node 0 the time is twice a geometric number of attempts. The values of `back`
    # put the variance on either side of 1e-3 times the squared mean, and far below.
    variance = cw.first_passage_variance(weighted_path(back, 1), [2], walk="graph")
    close(variance[0], 4 * back * (1 + back), atol=0)


@pytest.mark.parametrize("as_matrix", [False, True])
def test_kemeny_is_right_where_some_states_are_hardly_ever_visited(as_matrix):
    teleport = np.eye(399)[[0] * 399] if as_matrix else {0: 1}
    kemeny = cw.kemeny_constant(nx.path_graph(200), alpha=0.3, teleport=teleport)
    # This is Σ 1 / (1 − 0.3 cos(πk / 398)) for k = 1, ..., 398, over the eigenvalues of
    # a path of 399 states.
    close(kemeny, 416.887694686)


def test_kemeny_is_right_with_jumps_to_isolated_states():
    rows = [[0, 1, 2], [3], [4]]
    landing = np.array([1, 0, 0, 5, 2, 0, 0, 0, 0])
    W = recipe.adjacency(recipe.closure(rows), "adjacent")
    P = recipe.transition(W, 0.7, np.tile(landing, (9, 1)))
    expected = recipe.passage_times(P)[0] @ recipe.stationary(P)
    close(cw.kemeny_constant(rows, alpha=0.7, teleport=landing), expected)


@pytest.mark.parametrize("alpha", [1, 0.85])
def test_a_further_pair_needs_only_its_own_entries(monkeypatch, alpha):
    K = cw.as_complex(nx.cycle_graph(30))
    options = {"walk": "graph", "alpha": alpha}
    table = cw.mean_first_passage_times(K, **options)

    columns = []
    solve = Dense.solve

    def counting_solve(self, b):
        columns.append(b.size // self.n)
        return solve(self, b)

    monkeypatch.setattr(Dense, "solve", counting_solve)
    close(cw.commute_time(K, 3, 11, **options), table[3, 11] + table[11, 3])
    assert columns == [2]


def test_a_commute_time_is_not_solved_again_for_its_short_direction(monkeypatch):
    # From the leaf it takes one step, which the formula finds as a difference of 1e10s.
    K = weighted_path(1, 1, 1e-9, 1e-9)
    times = exact_graph_times(K)
    monkeypatch.delattr(passage, "mean_times")
    close(cw.commute_time(K, 3, 4, walk="graph"), times[3, 4] + times[4, 3])


def test_a_commute_time_far_from_the_ground_keeps_its_digits():
    K = weighted_path(1, 1, 1e-12, 1)
    close(cw.commute_time(K, 3, 4, walk="graph"), 2 * (3 + 1e-12))


def uneven_cycle(n):
    """Return a cycle whose weights span nine orders of magnitude."""
    weights = 10 ** np.random.default_rng(0).uniform(-9, 0, n)
    edges = [(v, (v + 1) % n, {"weight": weights[v]}) for v in range(n)]
    return cw.as_complex(nx.Graph(edges), weight="weight")


def test_the_imprecise_targets_of_a_table_share_one_factorisation(caplog):
    K = uneven_cycle(60)
    W = cw.adjacency_matrix(K, walk="graph").toarray()
    expected = recipe.reduced_passage_times(W / W.sum(1, keepdims=True), range(60))
    with caplog.at_level(logging.INFO, "tnx_crosswalk"):
        times = cw.mean_first_passage_times(K, walk="graph")
    close(times, expected, atol=0)
    assert engines_built(caplog) == 2


@pytest.mark.parametrize("teleport", ["none", "uniform", "mapping", "matrix"])
@pytest.mark.parametrize("max_batch", [1, 3, 128])
def test_targets_are_solved_again_in_batches_on_any_chain(
    monkeypatch, teleport, max_batch
):
    # There are three components, of which one is an isolated node.
    K = cw.as_complex([[0, 1, 2], [2, 3], [4, 5], [6]])
    n = len(K)
    landing = np.zeros(n)
    landing[[0, 6]] = 1, 3
    options = {
        "none": {},
        "uniform": {"alpha": 0.6},
        "mapping": {"alpha": 0.6, "teleport": landing},
        "matrix": {"alpha": 0.6, "teleport": np.eye(n)[[0, 4] + [1] * (n - 2)]},
    }[teleport]
    P = cw.transition_matrix(K, **options) @ np.eye(n)
    states = [*range(n), 2]
    expected = recipe.passage_times(P)[:, states]

    def always(self, values, size):
        return np.ones(values.shape, bool)

    monkeypatch.setattr(Dense, "loses_precision", always)
    monkeypatch.setattr(passage, "_MAX_BATCH_TARGETS", max_batch)
    cells = list(K)
    targets = [cells[state] for state in states]
    times = cw.mean_first_passage_times(K, sources=cells, targets=targets, **options)
    close(times, expected)


def mean_time_with_restarts(n, alpha):
    """Return ⟨T⟩ on a path whose walker restarts at node 0, in decimals that never overflow.

    For a target j, the chance to arrive before a jump is a_i = f_i / f_j from i < j, where
    f solves the recurrence from the left end. From i > j it is g_i / g_j likewise. Then
    T_ij = (1 − a_i) / ((1 − α) a_0).
    """
    alpha = Decimal(alpha)
    f = [Decimal(1), 1 / alpha]
    while len(f) < n:
        f.append(2 * f[-1] / alpha - f[-2])
    g = f[::-1]
    total = sum(
        f[j] * (n - 1 - sum(f[:j]) / f[j] - sum(g[j + 1 :]) / g[j]) for j in range(n)
    )
    return float(total / (1 - alpha) / (n * (n - 1)))


@pytest.mark.parametrize("route", ROUTES)
def test_a_mean_is_found_although_its_longest_time_is_no_float(route):
    expected = mean_time_with_restarts(138, 0.0108)
    assert 1e307 < expected < np.inf
    options = {"walk": "graph", "alpha": 0.0108, "teleport": {0: 1}}
    G = nx.path_graph(138)
    assert_accurate(route, expected, cw.explorability, G, may_refuse=True, **options)


@pytest.mark.parametrize(
    "question", [cw.explorability, cw.passage_centrality, cw.mean_first_passage_times]
)
def test_an_overflow_is_reported_without_a_solve_for_each_target(monkeypatch, question):
    monkeypatch.delattr(passage, "times_to_each")
    with pytest.raises(cw.ConvergenceError, match="too long for a float"):
        question(nx.path_graph(200), walk="graph", alpha=0.01, teleport={0: 1})


@pytest.mark.parametrize(
    "question", [cw.explorability, cw.kemeny_constant, cw.passage_centrality]
)
def test_a_ground_behind_a_weak_link_is_moved(monkeypatch, question):
    G = nx.cycle_graph(200)
    G.add_weighted_edges_from([(0, 200, 1e-9), (200, 201, 3)])
    expected = question(G, walk="graph", weight="weight")

    # Only a factor of 20 may cancel now, so these states stand for millions.
    monkeypatch.setattr(Dense, "error", ACCURACY / 20)
    monkeypatch.setattr(engine, "MIN_TOLERANCE", 1)
    monkeypatch.setattr(passage, "_MAX_FALLBACK_SECONDS", 0)
    close(question(G, walk="graph", weight="weight", method="dense"), expected, atol=0)


def test_uniform_jumps_take_few_rounds_however_far_the_targets_are(monkeypatch):
    G = nx.path_graph(300)
    expected = cw.hitting_times(G, [0, 1], alpha=0.5, method="dense")
    rounds = []
    correction = Refinement._correction

    def counting(*arguments):
        rounds.append(None)
        return correction(*arguments)

    monkeypatch.setattr(Refinement, "_correction", counting)
    close(cw.hitting_times(G, [0, 1], alpha=0.5, method="cg"), expected)
    # There are three solves. The chance to arrive without a jump falls to 1e-308.
    assert len(rounds) <= 2 * 3


@pytest.mark.slow
@pytest.mark.parametrize("to_leaf_too", [False, True])
def test_a_time_is_found_although_the_return_time_is_no_float(to_leaf_too):
    # Jumps land on one end of a path. From the other end, the walker misses its neighbour only
    # if it jumps at once. Each further node multiplies the times by the root r of
    # 2r = α(1 + r²).
    alpha = 0.9
    growth = (1 + np.sqrt(1 - alpha**2)) / alpha

    def time_from_leaf(n):
        targets = [n - 2, n - 1] if to_leaf_too else [n - 2]
        options = {"walk": "graph", "alpha": alpha, "teleport": {0: 1}}
        times = cw.mean_first_passage_times(
            nx.path_graph(n), sources=[n - 1], targets=targets, **options
        )
        return np.asarray(times)[0, 0]

    close(time_from_leaf(1521), time_from_leaf(100) * growth**1421)
    with pytest.raises(cw.ConvergenceError, match="too long for a float"):
        time_from_leaf(1523)


@pytest.mark.parametrize(
    ("alpha", "formula"),
    [(0.99, identities._Leaking), (0.9901, identities._Restarting)],
)
def test_jumps_replace_the_ground_only_while_they_are_frequent(alpha, formula):
    chain = chain_of(cw.as_complex(nx.path_graph(5)), "graph", alpha, None)
    assert identities.with_identity(chain, engine.Work(), "dense", type) is formula
