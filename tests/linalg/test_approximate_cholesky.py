"""The approximate factor, and the single solves that rest on it."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests.cases import close
from tnx_crosswalk._linalg.cg import approximate_cholesky, preconditioners
from tnx_crosswalk._linalg.cg.schur import Schur
from tnx_crosswalk.operators.teleportation import build_chain


def weighted(X, orders, **options):
    K = cw.as_complex(X, **options)
    return K.with_weights(10 ** np.random.default_rng(0).uniform(0, orders, len(K)))


def product_of(position, factor):
    n = len(position)
    N = sp.csc_array((factor.values, factor.rows, factor.starts.astype(int)), (n, n))
    assert not sp.triu(N).nnz
    L = np.eye(n) - N.toarray()
    return (L / factor.inverse @ L.T)[np.ix_(position, position)]


def test_a_tree_is_factorised_exactly():
    chain = build_chain(weighted(nx.random_labeled_tree(60, seed=1), 1), "graph", 0.9)
    W = chain.links.matrix().toarray()
    found = approximate_cholesky.factorise(chain.laplacian(np.empty(0, int)))
    close(product_of(*found), np.diag(W.sum(axis=1)) - 0.9 * W, 1e-5, 1e-6)


@pytest.mark.parametrize("n", [7, 20])
def test_the_factor_is_right_on_average(n):
    # The seed is fixed, so each run numbers the states anew.
    rng = np.random.default_rng(0)
    W = np.triu(rng.uniform(1, 2, (n, n)) * 4.0 ** -rng.integers(2, size=(n, n)), 1)
    W, total = W + W.T, 0
    for _ in range(400):
        order = rng.permutation(n)
        K = cw.as_complex(nx.empty_graph(n))
        chain = build_chain(K, lambda K, at=order: W[np.ix_(at, at)], 0.9)
        M = product_of(*approximate_cholesky.factorise(chain.laplacian(order[:0])))
        total += M[np.ix_(np.argsort(order), np.argsort(order))] * chain.links.unit
    expected = np.diag(W.sum(axis=1)) - 0.9 * W
    assert np.linalg.norm(total / 400 - expected, 2) < 0.1 * np.linalg.norm(expected, 2)


@pytest.mark.parametrize("orders", [0, 9])
@pytest.mark.parametrize(
    "make",
    [
        lambda: Delaunay(np.random.default_rng(0).random((500, 3))),
        lambda: nx.barabasi_albert_graph(3000, 4, seed=1),
        lambda: nx.barbell_graph(30, 500),
    ],
)
def test_few_steps_whatever_the_shape_and_the_weights(make, orders, monkeypatch):
    monkeypatch.setattr(approximate_cholesky, "_STRIDE", 100)
    monkeypatch.setattr("tnx_crosswalk._linalg.cg.schur._SHARED", 9000 * orders)
    K = weighted(make(), orders, max_dim=2)
    schur = Schur(build_chain(K, "adjacent").laplacian(np.array([0])))
    b = schur.reduce(schur.A.links.degree)
    M = preconditioners.approximate(schur)
    assert schur.solve(b, M.apply, lambda r: r.sum() < 1e-6 * b.sum())[1] < 40
    for alpha in (1, 0.9999):
        found, exact = (
            cw.hitting_times(K, [0], alpha=alpha, method=m) for m in ("cg", "sparse")
        )
        close(found, exact, 1e-9, 0)


def test_a_factor_that_outgrows_its_first_room():
    K = cw.as_complex(nx.random_regular_graph(8, 5000, seed=1), max_dim=1)
    A = build_chain(K, "graph").laplacian(np.array([0]))
    assert len(approximate_cholesky.factorise(A)[1].rows) > 3 * len(A.links) + 5000
    W = cw.adjacency_matrix(K, walk="graph")
    h = np.asarray(cw.hitting_times(K, [0], walk="graph", method="cg"))
    close((h - W @ h / 8)[1:], np.ones(4999), 1e-8)


def test_pagerank_near_one_on_a_long_mesh():
    K = cw.as_complex(Delaunay(np.random.default_rng(0).random((3000, 2)) * [100, 1]))
    found = cw.pagerank(K, alpha=1 - 1e-5, max_iter=100)
    exact = cw.stationary_distribution(K, alpha=1 - 1e-5, method="sparse")
    assert np.abs(np.subtract(found, exact)).sum() < 1e-10
