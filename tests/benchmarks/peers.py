"""What an expert would write with SciPy."""

import time

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg, eigsh, splu


def grounded_laplacian(W):
    """The Laplacian, with a link of weight 1 from the first state to the ground."""
    diagonal = W.sum(axis=1)
    diagonal[0] += 1
    return sp.csc_array(sp.diags_array(diagonal) - W)


def factorised(W):
    options = {"SymmetricMode": True}
    return splu(grounded_laplacian(W), "MMD_AT_PLUS_A", 0, options=options)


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


def approximate_solver(W, rtol):
    """Solve with the Laplacian grounded at the first state, by approx-chol and `cg`."""
    import approx_chol

    L = sp.csr_array(sp.diags_array(W.sum(axis=1)) - W)[1:][:, 1:]
    M = approx_chol.factorize(L)
    return lambda b: np.append(0, cg(L, b[1:], M=M, rtol=rtol)[0])


def hitting_times(W):
    return approximate_solver(W, 1e-10)(W.sum(axis=1))


def sampled_kemeny(W, samples):
    """Hutchinson's estimate of the trace of the normalised Laplacian's pseudoinverse."""
    root, solve = np.sqrt(W.sum(axis=1)), approximate_solver(W, 1e-3)
    rng, found = np.random.default_rng(0), []
    for _ in range(samples):
        z = rng.choice([-1.0, 1.0], len(root))
        b = root * (z - root * (root @ z) / (root @ root))
        found.append(b @ solve(b))
    return np.mean(found)


def least_modes(W, count, shifted):
    scale = sp.diags_array(W.sum(axis=1) ** -0.5)
    N = scale @ W @ scale
    if shifted:
        return eigsh(sp.csc_array(sp.eye_array(W.shape[0]) - N), count, sigma=-1e-6)
    values, vectors = eigsh(N, count, which="LA", tol=1e-8, ncv=6 * count)
    return 1 - values, vectors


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
