"""One target, communities, the gap, the best α and the measures of every state."""

from functools import partial

import networkx as nx
import numpy as np
from numpy.testing import assert_allclose
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests.benchmarks import peers
from tests.benchmarks.inputs import connected, fresh, grown
from tests.benchmarks.measure import Outcome, earlier, peak_memory, timed

ONE_TARGET = (
    "3-D Delaunay, 40,000 points",
    "threads-ask-ubuntu",
    "email-Eu ≤ 2",
    "walmart-trips, a hypergraph",
    "2-D Delaunay, 200,000 points",
    "tags-ask-ubuntu",
    "grown, 300,000 nodes",
)
GRAPHS = {
    "Barabási–Albert": lambda: nx.barabasi_albert_graph(20_000, 3, seed=1),
    "random regular": lambda: nx.random_regular_graph(6, 20_000, seed=1),
    "small-world": lambda: nx.connected_watts_strogatz_graph(20_000, 6, 0.1, seed=1),
}
#: Further meshes and grown complexes for the best α, so that it is not tuned to two inputs.
SEARCHES = {
    "2-D Delaunay, 30,000 normal points": lambda: cw.as_complex(
        Delaunay(np.random.default_rng(1).normal(size=(30_000, 2)))
    ),
    "2-D Delaunay, 5,000 clustered points": lambda: cw.as_complex(
        Delaunay(np.random.default_rng(2).exponential(size=(5_000, 2)) ** 2)
    ),
    "grown by tetrahedra, 30,000 nodes": lambda: cw.preferential_attachment_complex(
        30_000, (0, 0, 1), seed=2
    ),
    "grown mostly by edges, 200,000 nodes": lambda: cw.preferential_attachment_complex(
        200_000, (0.6, 0.2, 0.2), seed=3
    ),
}
COMMUNITIES = "cw.spectral_communities(K, 8, seed=1)"


def one_target(name):
    K = connected(name)
    ours, found = timed(lambda K: cw.hitting_times(K, K.nodes[:1]), fresh(K), seconds=9)
    W, peak = cw.adjacency_matrix(K), peak_memory()
    theirs, expected = timed(lambda: peers.hitting_times(W), seconds=9)
    assert_allclose(found, expected, rtol=1e-8)
    yield Outcome(f"one target, {name}", ours, "approx-chol", theirs, 1.5, peak)


def communities(name):
    K, work = connected(name), f"8 communities, {name}"
    ours, _ = timed(partial(cw.spectral_communities, k=8, seed=1), fresh(K), runs=3)
    W, peak, mesh = cw.adjacency_matrix(K), peak_memory(), "Delaunay" in name
    shifted = "threads" not in name  # whose LU would take too long
    theirs, _ = timed(lambda: peers.least_modes(W, 8, shifted), runs=3)
    peer = "shift-invert eigsh" if shifted else "eigsh"
    yield Outcome(work, ours, peer, theirs, 1.5 if mesh else None, peak)
    if not mesh and (found := earlier(K, f"len({COMMUNITIES})")):
        yield Outcome("the same", ours, "the earlier release", found[0], 3, peak)


def gaps(name):
    K = cw.as_complex(GRAPHS[name]())
    for walk in ("adjacent", "graph"):
        ours, found = timed(partial(cw.spectral_gap, walk=walk), fresh(K))
        W = cw.adjacency_matrix(K, walk=walk)
        theirs, expected = timed(partial(peers.plain_gap, W), seconds=5)
        assert_allclose(found, expected, rtol=1e-8)
        yield Outcome(f"gap, {name}, {walk}", ours, "eigsh", theirs, 1)


def search(name):
    K = SEARCHES[name]() if name in SEARCHES else connected(name)
    work = f"the best α, {name}"
    once, _ = timed(cw.explorability, fresh(K))
    ours, best = timed(cw.optimal_search, fresh(K), runs=5)
    exact = cw.explorability(K, alpha=best.alpha)
    assert_allclose(best.explorability, exact, rtol=1e-8)
    yield Outcome(work, ours, "8 times its ⟨T⟩", 8 * once, 1)


def every_state(name):
    K = connected(name)
    once, _ = timed(cw.explorability, fresh(K), runs=3)
    ours, found = timed(partial(cw.estimate_kemeny_constant, seed=1), fresh(K), runs=3)
    work, W = f"Kemeny's constant to 1%, {name}", cw.adjacency_matrix(K)
    yield Outcome(work, ours, "1.5 times its ⟨T⟩", 1.5 * once, 1)
    theirs, expected = timed(lambda: peers.sampled_kemeny(W, 32), runs=1)
    assert_allclose(found.value, expected, rtol=0.01)
    yield Outcome("the same", ours, "32 samples by approx-chol", theirs)
    ours, _ = timed(partial(cw.passage_centrality, dim=0), fresh(K), runs=3)
    yield Outcome(
        f"centrality of nodes, {name}", ours, "1.5 times its ⟨T⟩", 1.5 * once, 1
    )


def hundred_million_simplices():
    K = grown(12_500_003, (0, 0, 1))
    ours, value = timed(lambda: cw.explorability(K), runs=1)
    note = f"{len(K):,} simplices, ⟨T⟩ = {value:.10g}"
    yield Outcome("⟨T⟩, grown, 10⁸ simplices", ours, most_memory=16e9, note=note)


EVERYDAY = {
    **{f"target {name}": partial(one_target, name) for name in ONE_TARGET},
    **{
        f"communities {name}": partial(communities, name)
        for name in ("2-D Delaunay, 60,000 points", ONE_TARGET[1], ONE_TARGET[-1])
    },
    **{f"gaps {name}": partial(gaps, name) for name in GRAPHS},
    **{
        f"search {name}": partial(search, name)
        for name in (
            "2-D Delaunay, 10⁵ points",
            "grown, 10⁵ nodes",
            "email-Eu ≤ 2",
            "spot",
            "bunny",
            *SEARCHES,
        )
    },
    **{
        f"every state {name}": partial(every_state, name)
        for name in ("email-Eu ≤ 2", "tags-ask-ubuntu")
    },
    "largest": hundred_million_simplices,
}
