"""Inputs on which a shortcut in the numerics gives a wrong number without a word."""

import os

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.cases import close


def path(*weights):
    G = nx.Graph((v, v + 1, {"weight": w}) for v, w in enumerate(weights))
    return cw.as_complex(G, weight="weight")


def exact_times(K):
    W = cw.adjacency_matrix(K, walk="graph").toarray()
    return recipe.exact_passage_times(W).astype(float)


@pytest.mark.parametrize("method", ["auto", "cg"])
def test_a_weak_link_on_a_core_with_high_fill_in(method):
    rng = np.random.default_rng(0)
    rows = [rng.choice(120, 3, replace=False) for _ in range(9000)]
    K = cw.as_complex([*rows, (0, 120), (120, 121)], weight={(0, 120): 1e-6})
    cw.explorability(nx.wheel_graph(9), method="sparse")  # loads the kernels
    close(cw.explorability(K, method=method), 2635937872.68, 1e-9)
    found = cw.estimate_explorability(K, seed=1, method=method)
    assert abs(found.value - 2635937872.68) <= 4 * found.stderr + 3


def test_conjugate_gradients_between_two_heavy_ends():
    K = path(1e5, 1, 1, 1, 1e5)
    close(cw.explorability(K, walk="graph", method="cg"), exact_times(K).sum() / 30)


@pytest.mark.parametrize("method", ["dense", "sparse", "cg"])
def test_a_state_that_no_walker_reaches_adds_no_time(method):
    @cw.register_walk("low")
    def low(K):
        W = cw.adjacency_matrix(K).toarray()
        return W * np.outer(K.ranks < 2, K.ranks < 2)

    close(cw.explorability([[0, 1, 2]], walk="low", method=method), 8)


@pytest.mark.parametrize(("n", "least"), [(3000, 8805947.51), (10_000, 98233681.4)])
def test_an_optimum_very_near_one(n, least):
    K, teleport = cw.as_complex(nx.path_graph(n)), {n // 2: 1}
    best = cw.optimal_search(K, teleport=teleport)
    assert best.explorability <= least
    close(best.explorability, cw.explorability(K, alpha=best.alpha, teleport=teleport))


def test_the_gap_after_a_question_about_a_remote_target():
    K = cw.as_complex([*nx.karate_club_graph().edges, (0, 34)], weight={(0, 34): 1e-16})
    cw.hitting_times(K, 34, walk="graph")
    L = nx.normalized_laplacian_matrix(nx.karate_club_graph(), weight=None).toarray()
    close(cw.spectral_gap(K, walk="graph"), np.linalg.eigvalsh(L)[1])


def test_a_curve_with_a_very_weak_link():
    K = path(1, 1e-14)
    close(cw.explorability_curve(K, [1], walk="graph"), [exact_times(K).sum() / 6])


def test_a_short_time_beside_a_very_heavy_link():
    K = path(1e4, 1, 1, 1e10)
    close(cw.mean_first_passage_times(K, walk="graph"), exact_times(K))


def test_two_standard_errors_cover_skewed_samples():
    K = cw.as_complex(nx.star_graph(220))
    exact = 4 * 2 * 220**2 / 221
    found = [cw.estimate_explorability(K, seed=seed) for seed in range(500)]
    errors = np.array([abs(each.value - exact) / each.stderr for each in found])
    assert np.mean(errors <= 2) >= 0.935
    assert np.sum(errors > 4) <= 1


def test_a_seeded_partition_in_a_new_process_and_a_warm_one():
    code = """
import networkx as nx, tnx_crosswalk as cw
def parts():
    return cw.spectral_communities(nx.windmill_graph(60, 4), 4, seed=0)
first = parts()
cw.explorability(nx.powerlaw_cluster_graph(900, 4, 0.5, seed=1), method="sparse")
print(first == parts())
"""
    assert cases.python(code) == "True"


def test_a_refusal_ends_with_the_limit_that_caused_it(monkeypatch):
    rng = np.random.default_rng(0)
    K = cw.as_complex(Delaunay(rng.random((800, 3))))
    K = K.with_weights(10 ** rng.uniform(0, 8, len(K)))
    expected = cw.explorability(K.with_weights(K.weights), method="sparse")
    for _ in range(2):  # the second time, the factor is at hand
        with monkeypatch.context() as patch:
            patch.setitem(os.environ, "CROSSWALK_MEMORY_GB", "0.008")
            with pytest.raises(cw.TooLargeError, match="estimate_explorability"):
                cw.explorability(K)
        close(cw.explorability(K), expected)
