"""What an expert would write with SciPy."""

import time

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg, eigsh, splu

from tests.benchmarks.measure import timed


def grounded_laplacian(W):
    """The Laplacian, with a link of weight 1 from the first state to the ground."""
    diagonal = W.sum(axis=1)
    diagonal[0] += 1
    return sp.csc_array(sp.diags_array(diagonal) - W)


def factorised(W):
    options = {"SymmetricMode": True}
    return splu(grounded_laplacian(W), "MMD_AT_PLUS_A", 0, options=options)


def with_selinv(W, nodes):
    """Return the time of SelInv's diagonal, in the better of its two orders, and ⟨T⟩.

    The one solve that ⟨T⟩ also needs is not counted.
    """
    import pymetis
    import selinv

    A = grounded_laplacian(W)
    lower = sp.csc_array(sp.tril(A))

    def dissected():
        order = pymetis.nested_dissection(pymetis.CSRAdjacency(W.indptr, W.indices))[0]
        return selinv.selinv(lower, np.array(order, np.int32))

    runs = [
        timed(work, seconds=3) for work in (lambda: selinv.selinv(lower), dissected)
    ]
    seconds, diagonal = min(runs, key=lambda run: run[0])
    # The pairs' sum does not depend on a constant, which would only slow the solve.
    x = 1.0 * (np.arange(len(diagonal)) < nodes)
    x[0] -= nodes
    potential, _ = cg(
        A, x, rtol=1e-12, maxiter=10**5, M=sp.diags_array(1 / A.diagonal())
    )
    total = nodes * (diagonal[:nodes] - 1).sum() - x @ potential
    return seconds, W.sum() * total / (nodes * (nodes - 1))


def commute_times(W, pairs):
    lu, volume, found = factorised(W), W.sum(), []
    for u, v in pairs:
        b = np.zeros(W.shape[0])
        b[u] += 1
        b[v] -= 1
        x = lu.solve(b)
        found.append(volume * (x[u] - x[v]))
    return found


def plain_gap(W):
    scale = sp.diags_array(W.sum(axis=1) ** -0.5)
    values = eigsh(
        scale @ W @ scale, 2, which="LA", tol=1e-8, return_eigenvectors=False
    )
    return 1 - values.min()


def power_loop(W, alpha, tol):
    """PageRank by the power method, until its L1 error is surely within `tol`."""
    degree = W.sum(axis=1)
    share = alpha / np.maximum(degree, 1)
    p = np.full(len(degree), 1 / len(degree))
    while True:
        new = W @ (p * share)
        new += (1 - new.sum()) / len(p)
        if np.abs(new - p).sum() * alpha / (1 - alpha) <= tol:
            return new
        p = new


def papers_curve(W, S, nodes, alphas):
    """⟨T⟩ against α by the paper's recipe: one dense solve per target."""
    M, J = W / W.sum(axis=1, keepdims=True), S / S.sum(axis=1, keepdims=True)
    curve = []
    for alpha in alphas:
        P, total = alpha * M + (1 - alpha) * J, 0.0
        for j in range(nodes):
            Q = np.delete(np.delete(P, j, 0), j, 1)
            total += np.linalg.inv(np.eye(len(Q)) - Q).sum(axis=1)[: nodes - 1].sum()
        curve.append(total / (nodes * (nodes - 1)))
    return np.array(curve)


def product_time(W):
    """The median time of W @ x."""
    x, times = np.random.default_rng(0).random(W.shape[0]), []
    for _ in range(9):
        start = time.perf_counter()
        W @ x
        times.append(time.perf_counter() - start)
    return float(np.median(times))
