"""The slowest modes of a walk, where eigenvalues repeat, crowd or span many magnitudes."""

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import recipe
from tests.cases import close
from tests.markov.inputs import FAMILIES, graph_of, slow
from tnx_crosswalk._linalg.eigen import smallest
from tnx_crosswalk._linalg.eigen.smallest import smallest_eigenpairs
from tnx_crosswalk.operators.walks import links_of


def normalised_laplacian(K, walk):
    W = cw.adjacency_matrix(K, walk=walk).toarray()
    degree = W.sum(axis=0)
    return np.eye(len(W)) - W / np.sqrt(np.outer(degree, degree))


@pytest.mark.parametrize("n", [350, 900])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_copy_of_an_eigenvalue_is_found(family, n):
    K = graph_of(family, n)
    L = normalised_laplacian(K, "graph")
    expected = np.linalg.eigvalsh(L)
    close(cw.spectral_gap(K, walk="graph"), expected[1], rtol=1e-8)
    for count, method in ((3, "auto"), (12, "sparse"), (12, "auto")):
        rates, vectors = smallest_eigenpairs(links_of(K, "graph"), count, method)
        close(rates, expected[1 : count + 1], rtol=1e-8)
        close(vectors.T @ vectors, np.eye(count), atol=1e-8)
        close(L @ vectors, vectors * rates, atol=1e-7)


@pytest.mark.parametrize("walk", recipe.WALKS)
@pytest.mark.parametrize(
    "G",
    [nx.powerlaw_cluster_graph(410, 2, 0.5, seed=1), nx.hypercube_graph(8)],
    ids=["power law", "hypercube"],
)
def test_modes_are_found_by_matrix_products_alone(G, walk, monkeypatch):
    # Take away the routes that invert the matrix.
    monkeypatch.setattr(smallest, "InverseSearch", None)
    monkeypatch.setattr(smallest, "prefers_lapack", lambda n, count: False)
    K = cw.as_complex(G)
    L = normalised_laplacian(K, walk)
    rates, vectors = smallest_eigenpairs(links_of(K, walk), 8, "cg")
    close(rates, np.linalg.eigvalsh(L)[1:9], rtol=1e-8)
    close(vectors.T @ vectors, np.eye(8), atol=1e-7)
    close(L @ vectors, vectors * rates, atol=1e-7)


@pytest.mark.parametrize("n", [3500, *slow(40_000)])
def test_the_gap_of_a_wheel_has_its_closed_form(n):
    # The slowest mode is a wave around the rim, which is 0 at the hub.
    expected = 1 - 2 / 3 * np.cos(2 * np.pi / (n - 1))
    close(cw.spectral_gap(nx.wheel_graph(n), walk="graph"), expected, rtol=1e-10)


@pytest.mark.parametrize("size", [5, 150])
def test_rates_that_span_many_magnitudes_are_all_right(size):
    bridges = {(size - 1, size): 1e-25, (2 * size - 1, 2 * size): 1e-12}
    K = cw.as_complex(nx.path_graph(3 * size), weight=bridges)
    rates, _ = smallest_eigenpairs(links_of(K, "graph"), 3, "auto")

    # A weak bridge of weight w between the volumes U and V has the rate w (1/U + 1/V).
    # The third rate is the gap of one of the three paths.
    volume = 2 * (size - 1)
    gap_of_path = 1 - np.cos(np.pi / (size - 1))
    close(rates[0], 1.5e-25 / volume, rtol=1e-8, atol=0)
    close(rates[1:], [2e-12 / volume, gap_of_path], rtol=1e-7, atol=1e-15)


def gap_between_twins(half, bridge):
    """Return the gap of two copies of a graph, which a `bridge` joins at their nodes 0.

    The slowest mode is odd, so it is 0 in the middle of the bridge. It is thus a mode of
    one copy, with a link of twice that weight to an absorbing state. Inverse iteration
    by state reduction finds it without subtracting.
    """
    n = len(half)
    W = np.pad(nx.to_numpy_array(half, range(n)), (0, 1))
    degree = W.sum(axis=1)
    degree[0] += bridge
    W[0, n] = 2 * bridge
    W[n, n] = 1
    degree[n] = 1

    P = W / W.sum(axis=1, keepdims=True)
    mode = np.ones(n + 1)
    for _ in range(5):
        image = recipe.reduced_sums(P, [n], mode * degree / W.sum(axis=1))
        gap = (degree * mode) @ image / ((degree * image) @ image)
        mode = image / image.max()
    return gap


@pytest.fixture(scope="module", params=[1e-2, 1e-6, 1e-18])
def twins(request):
    """The weight of a bridge, two regular graphs that it joins, and their gap."""
    bridge = request.param
    half = nx.random_regular_graph(6, 450, seed=1)
    G = nx.disjoint_union(half, half)
    G.add_edge(0, 450, weight=bridge)
    return bridge, G, gap_between_twins(half, bridge)


@pytest.mark.parametrize("method", ["auto", "sparse", "cg"])
def test_the_gap_across_a_weak_bridge_is_right_or_refused(twins, method):
    bridge, G, gap = twins
    K = cw.as_complex(G, max_dim=1, weight="weight")
    if method == "cg" and bridge < 1e-6:
        with pytest.raises(cw.ConvergenceError, match="method='sparse'"):
            cw.spectral_gap(K, walk="graph", method=method)
    else:
        close(cw.spectral_gap(K, walk="graph", method=method), gap, rtol=1e-8, atol=0)


@pytest.mark.parametrize("method", ["auto", "sparse"])
def test_a_crowded_gap_is_found_where_one_parity_does_not_suffice(method):
    # A bipartite wheel with two hubs. Its weak rim crowds the eigenvalues near 1.
    n = 1200
    G = nx.Graph()
    G.add_edge(0, 1, weight=1e6)
    for v in range(n):
        G.add_edge(1 - v % 2, 2 + v, weight=1)
        G.add_edge(2 + v, 2 + (v + 1) % n, weight=1e-3)
    K = cw.as_complex(G, max_dim=1, weight="weight")
    expected = nx.normalized_laplacian_spectrum(G)[1]
    close(cw.spectral_gap(K, walk="graph", method=method), expected)
