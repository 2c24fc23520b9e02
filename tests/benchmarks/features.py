"""Features for learning, resistances, and other kinds of complex."""

import networkx as nx
import numpy as np
import scipy.sparse as sp
from numpy.testing import assert_allclose

import tnx_crosswalk as cw
from tests.benchmarks.inputs import fresh, real, triangulated
from tests.benchmarks.measure import Outcome, peak_memory, timed


def returns(K):
    return cw.return_probabilities(K, 16)


def returns_on_a_mesh():
    def theirs():
        power, found = M, [M.diagonal()]
        for _ in range(15):
            power = power @ M
            found.append(power.diagonal())
        return np.array(found).T

    K = real("spot")
    (ours, found), peak = timed(returns, fresh(K)), peak_memory()
    M = cw.transition_matrix(K)
    seconds, expected = timed(theirs, runs=3)
    assert_allclose(found, expected, rtol=1e-10)
    yield Outcome(
        "returns to 16 steps, spot", ours, "15 SciPy products", seconds, 25, peak
    )


def returns_at_scale():
    small, large = (
        timed(returns, fresh(triangulated(n, 2)), seconds=6)[0] for n in (10**4, 10**5)
    )
    work = "the same, 2-D Delaunay, 10⁵ points"
    yield Outcome(work, large, "12 times 10⁴ points", 12 * small, 1, most_memory=2e9)


def returns_of_many():
    import toponetx as tnx

    def theirs(SC):
        parts = [[None] * (SC.dim + 1) for _ in SC.shape]
        for k in range(1, SC.dim + 1):
            parts[k - 1][k] = SC.incidence_matrix(k, signed=False)
            parts[k][k - 1] = parts[k - 1][k].T
        W = sp.bmat(parts).toarray().astype(float)
        W += np.diag(W.sum(axis=1) == 0)
        power = M = W / W.sum(axis=1, keepdims=True)
        found = [M.diagonal()]
        for _ in range(15):
            power = power @ M
            found.append(power.diagonal())
        return np.array(found).T

    graphs = (nx.gnm_random_graph(25, 35, seed=seed) for seed in range(10_000))
    data = [tnx.graph_to_clique_complex(G) for G in graphs]
    ours, found = timed(lambda: [returns(cw.as_complex(SC)) for SC in data], runs=2)
    seconds, expected = timed(lambda: [theirs(SC) for SC in data], runs=2, seconds=10)
    assert_allclose(np.vstack(found), np.vstack(expected), rtol=1e-10)
    yield Outcome(
        "the same, 10,000 small complexes", ours, "TopoNetX and NumPy", seconds, 3
    )


def many_sources():
    K = real("ca-GrQc ≤ 2")
    sources = K.cells_at(
        np.random.default_rng(0).choice(K.shape[0], 1000, replace=False)
    )
    ours, found = timed(
        lambda K: cw.personalized_pagerank(K, sources, tol=1e-5), fresh(K)
    )
    peak, bound = peak_memory(), 1e-5 * np.asarray(cw.degree(K)) + 1e-10
    seconds, expected = timed(
        lambda: [
            np.asarray(cw.pagerank(K, personalization={each: 1})) for each in sources
        ],
        runs=1,
    )
    assert (np.abs(found.toarray() - expected) <= bound).all()
    yield Outcome(
        "PageRank from 1,000 sources, ca-GrQc ≤ 2", ours, "pagerank", seconds, 20, peak
    )


def closeness():
    K = real("power")
    ours, found = timed(
        lambda K: cw.current_flow_closeness_centrality(K, walk="graph"), fresh(K)
    )
    peak, G = peak_memory(), nx.Graph(list(K.simplices(1)))
    seconds, expected = timed(lambda: nx.current_flow_closeness_centrality(G), runs=1)
    assert_allclose(np.asarray(found), [expected[v] for v in K.nodes], rtol=1e-8)
    yield Outcome("current-flow closeness, power", ours, "networkx", seconds, 200, peak)


def squares():
    import toponetx as tnx

    corners = np.arange(501**2).reshape(501, 501)[:-1, :-1].reshape(-1, 1)
    X = tnx.CellComplex(np.add(corners, [0, 1, 502, 501]).tolist())
    (ours, K), peak = timed(lambda: cw.as_complex(X), runs=2), peak_memory()
    theirs, matrices = timed(
        lambda: [X.incidence_matrix(k, signed=False) for k in (1, 2)], runs=1
    )
    assert (cw.incidence_matrix(K, 1) != matrices[0]).nnz == 0
    assert (K.shape[1:], 4 * 500**2) == (matrices[1].shape, matrices[1].nnz)
    yield Outcome(
        "CellComplex of 500 × 500 squares",
        ours,
        "its incidence matrices",
        theirs,
        1,
        peak,
    )


FEATURES = {
    "returns mesh": returns_on_a_mesh,
    "returns scale": returns_at_scale,
    "returns many": returns_of_many,
    "sources": many_sources,
    "closeness": closeness,
    "squares": squares,
}
