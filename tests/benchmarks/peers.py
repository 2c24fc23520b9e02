"""What an expert would write with SciPy."""

import time

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu


def scipy_by_hand(W, nodes):
    """⟨T⟩ from SuperLU on the grounded Laplacian, with one solve per node, 32 at a time."""
    degree = W.sum(axis=1)
    diagonal = degree.copy()
    diagonal[0] += 1
    lu = splu(
        sp.csc_array(sp.diags_array(diagonal) - W),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    trace = total = 0.0
    for start in range(0, nodes, 32):
        block = np.arange(start, min(start + 32, nodes))
        b = np.zeros((len(degree), len(block)), order="F")
        b[block, block - start] = 1
        x = lu.solve(b)
        trace, total = trace + x[block, block - start].sum(), total + x[:nodes].sum()
    return degree.sum() * (nodes * trace - total) / (nodes * (nodes - 1))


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
