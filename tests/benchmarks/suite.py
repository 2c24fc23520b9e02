"""The benchmarks. Each yields its rows, after checking that both sides agree."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
from functools import partial

import networkx as nx
import numpy as np
from numpy.testing import assert_allclose

import tnx_crosswalk as cw
from tests.benchmarks import peers
from tests.benchmarks.cholmod import CHOLMOD
from tests.benchmarks.diffusing import DIFFUSING
from tests.benchmarks.everyday import EVERYDAY
from tests.benchmarks.features import FEATURES
from tests.benchmarks.inputs import fresh, grown, real, warm_up
from tests.benchmarks.measure import Outcome, peak_memory, timed
from tests.benchmarks.null_model import NULL_MODEL
from tests.benchmarks.reading import edges_from_csv
from tests.benchmarks.solving import SOLVING, against_earlier
from tests.benchmarks.teleporting import TELEPORTING


def ten_thousand_nodes():
    K = grown(10_000)
    plain, _ = timed(cw.explorability, fresh(K), runs=30)
    jumping, _ = timed(partial(cw.explorability, alpha=0.85), fresh(K), runs=30)
    yield Outcome("⟨T⟩, grown, 10⁴ nodes, α = 0.85", jumping, "α = 1", plain, 0.5)


def ten_million_simplices():
    growing, K = timed(lambda: grown(1_250_000, (0, 0, 1)), runs=3)
    small, large, tenths = grown(125_000, (0, 0, 1)), [], []
    for _ in range(5):  # in turns, so that a busy spell of the machine hits both
        seconds, value = timed(cw.explorability, fresh(K), runs=1)
        large.append(seconds)
        tenths.append(timed(cw.explorability, fresh(small), runs=1)[0])
    ours, tenth, peak = min(large), min(tenths), peak_memory()
    product = peers.product_time(cw.adjacency_matrix(K))
    # No peer reaches this size, but another identity and another ground must agree.
    assert_allclose(cw.explorability(K, alpha=1 - 1e-15), value, rtol=1e-8)
    yield Outcome(
        "⟨T⟩, grown, 10⁷ simplices",
        ours,
        "30 products W @ x",
        30 * product,
        1,
        peak,
        6e9,
    )
    yield from against_earlier(K, ours, value)
    yield Outcome("the same", ours, "15 times a tenth of the size", 15 * tenth, 1, peak)
    yield Outcome("growing that complex", growing, "its ⟨T⟩", ours, 1, peak)


def wiener_index(edges):
    """Sum the distances in a tree whose `edges` each join a node to an earlier one."""
    n = len(edges) + 1
    parent = np.zeros(n, np.int64)
    parent[edges.max(axis=1)] = edges.min(axis=1)

    # Every node counts once towards each of its ancestors, a generation at a time.
    size = np.ones(n, np.int64)
    climbing = np.arange(1, n)
    while len(climbing):
        climbing = parent[climbing]
        climbing = climbing[climbing > 0]
        size += np.bincount(climbing, minlength=n)

    # The edge above a subtree lies on every path that leaves it.
    return float((size[1:] * (n - size[1:])).sum(dtype=float))


def largest_tree():
    """Check ⟨T⟩ at 10⁸ simplices: on a tree of n nodes it is 8 times the Wiener index over n."""
    n = 50_000_001
    K = grown(n, (1,))
    ours, value = timed(partial(cw.explorability, K), runs=1)
    peak = peak_memory()

    edges = K.node_pairs()
    note = f"{len(K):,} simplices, ⟨T⟩ = {value:.10g}"
    del K
    assert_allclose(value, 8 * wiener_index(edges) / n, rtol=1e-8)
    yield Outcome("⟨T⟩, a grown tree", ours, peak=peak, most_memory=16e9, note=note)


def graph_of(name):
    K = real(name, max_dim=1, cliques=False)
    G = nx.empty_graph(K.nodes)
    G.add_edges_from(K.simplices(1))
    return G


def our_cliques(G):
    K = cw.as_complex(G, max_dim=2)
    return [cw.incidence_matrix(K, k) for k in (1, 2)]


def cliques_against_toponetx():
    import toponetx as tnx

    def theirs():
        SC = tnx.graph_to_clique_complex(G, max_rank=2)
        return [SC.incidence_matrix(k, signed=False) for k in (1, 2)]

    G = graph_of("ca-GrQc ≤ 2")
    (ours, found), peak = timed(lambda: our_cliques(G)), peak_memory()
    seconds, expected = timed(theirs, runs=2)
    assert all((a != b).nnz == 0 for a, b in zip(found, expected, strict=True))
    yield Outcome(
        "cliques and incidence, ca-GrQc ≤ 2", ours, "TopoNetX", seconds, 50, peak
    )


def cliques_against_gudhi():
    import gudhi

    def theirs():
        tree = gudhi.SimplexTree()
        tree.insert_batch(edges, np.zeros(edges.shape[1]))
        tree.expansion(2)
        return tree

    G = graph_of("Facebook ≤ 2")
    edges = np.array(G.edges).T
    (ours, found), peak = timed(lambda: our_cliques(G)), peak_memory()
    seconds, tree = timed(theirs)
    assert tree.num_simplices() == len(G) + sum(found[1].shape)
    yield Outcome(
        "cliques and incidence, Facebook ≤ 2",
        ours,
        "GUDHI, without matrices",
        seconds,
        0.5,
        peak,
    )


def from_toponetx():
    SC = real("ca-GrQc ≤ 2").to_toponetx()
    (ours, M), peak = timed(lambda: cw.transition_matrix(SC)), peak_memory()
    theirs, matrices = timed(
        lambda: [SC.incidence_matrix(k, signed=False) for k in (1, 2)], runs=3
    )
    n0, n1, _ = SC.shape
    assert ((M[n0 : n0 + n1, n0 + n1 :] > 0) != matrices[1]).nnz == 0
    yield Outcome(
        "M from TopoNetX, ca-GrQc ≤ 2", ours, "its incidence matrices", theirs, 2, peak
    )


def pagerank():
    K = real("email-Eu ≤ 2")
    (ours, found), peak = timed(cw.pagerank, fresh(K), runs=15), peak_memory()
    W = cw.adjacency_matrix(K)
    theirs, expected = timed(lambda: peers.power_loop(W, 0.85, 1e-10), runs=15)
    assert np.abs(np.asarray(found) - expected).sum() < 2e-10
    yield Outcome("PageRank, email-Eu ≤ 2", ours, "SciPy power loop", theirs, 2, peak)


def cold_start():
    code = (
        "import sys, networkx as nx, tnx_crosswalk as cw;"
        "cw.explorability(nx.karate_club_graph()); assert 'numba' not in sys.modules"
    )
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        ours, _ = timed(
            lambda: subprocess.run(
                [sys.executable, "-c", code], env=environment, check=True
            )
        )
        assert not os.listdir(cache)
    yield Outcome(
        "new process, import, ⟨T⟩ of karate", ours, note="numba is not imported"
    )


def walkers():
    from deeptime.markov.msm import MarkovStateModel

    K, steps = cw.as_complex(nx.karate_club_graph()), 10**7
    model = MarkovStateModel(cw.transition_matrix(K).toarray())
    ours, found = timed(lambda K: cw.simulate_occupation(K, steps, seed=1), fresh(K))
    peak = peak_memory()
    theirs, path = timed(lambda: model.simulate(steps, start=0, seed=1), runs=2)
    assert np.abs(np.bincount(path) / steps - np.asarray(found)).sum() < 0.02
    yield Outcome("10⁷ steps of one walker, karate", ours, "deeptime", theirs, 20, peak)


def curve():
    K, alphas = grown(50), np.linspace(0, 1, 21)
    S = cw.teleportation_matrix(K, 0.05, seed=1)
    ours, found = timed(
        lambda K: cw.explorability_curve(K, alphas, teleport=S), fresh(K), runs=30
    )
    W = cw.adjacency_matrix(K).toarray()
    theirs, expected = timed(
        lambda: peers.papers_curve(W, S.toarray(), 50, alphas), runs=3
    )
    assert_allclose(found, expected, rtol=1e-9)
    yield Outcome(
        "21 values of α, 50 nodes, δ = 0.05", ours, "the paper's recipe", theirs, 100
    )


def kemeny():
    K = grown(1070)
    (ours, value), peak = timed(cw.kemeny_constant, fresh(K)), peak_memory()
    H = cw.hasse_graph(K)
    theirs, expected = timed(lambda: nx.kemeny_constant(H), runs=2)
    assert_allclose(value, expected, rtol=1e-8)
    yield Outcome(
        f"Kemeny's constant, {len(K):,} simplices", ours, "networkx", theirs, 100, peak
    )


def all_states():
    K = grown(215_000)
    base, _ = timed(cw.explorability, fresh(K))
    first, constant = timed(cw.kemeny_constant, fresh(K))
    second, centrality = timed(cw.passage_centrality, fresh(K))
    assert_allclose(
        np.sum(np.asarray(cw.stationary_distribution(K)) / centrality),
        constant,
        rtol=1e-9,
    )
    yield Outcome(
        "Kemeny's constant, 10⁶ simplices", first, "3 times its ⟨T⟩", 3 * base, 1
    )
    yield Outcome(
        "passage centrality, 10⁶ simplices", second, "3 times its ⟨T⟩", 3 * base, 1
    )


BENCHMARKS = {
    "grown": ten_thousand_nodes,
    "huge": ten_million_simplices,
    "largest tree": largest_tree,
    **CHOLMOD,
    **SOLVING,
    **EVERYDAY,
    **DIFFUSING,
    **FEATURES,
    **NULL_MODEL,
    **TELEPORTING,
    "cliques toponetx": cliques_against_toponetx,
    "cliques gudhi": cliques_against_gudhi,
    "adapter": from_toponetx,
    "pagerank": pagerank,
    "read integers": partial(edges_from_csv, False),
    "read text": partial(edges_from_csv, True),
    "cold": cold_start,
    "walkers": walkers,
    "curve": curve,
    "kemeny": kemeny,
    "states": all_states,
}


def run_capped(name):
    """Run one benchmark in this process, which is then limited to 22 GB and an hour."""
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    if sys.platform == "linux" and not 0 <= hard <= 22 * 10**9:
        resource.setrlimit(resource.RLIMIT_AS, (22 * 10**9, hard))
    signal.alarm(3600)
    warm_up()
    return list(BENCHMARKS[name]())
