"""Teleportation by a sparse matrix, with ten entries to a row, against SciPy's Krylov solvers.

Both sides start from S and from the links of the complex. SciPy gets the quicker of BiCGSTAB and
GMRES, with P formed or applied as a sum, at the loosest tolerance whose result is as accurate as
ours is promised to be. That tolerance is found beforehand, from our result.
"""

import time
from functools import partial

import numpy as np
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse import linalg

import tnx_crosswalk as cw
from tests.benchmarks.inputs import grown, triangulated
from tests.benchmarks.measure import Outcome, earlier, peak_memory, timed

#: The tolerances that are tried. Each list starts with one that is too loose.
FOR_TIMES = 10.0 ** -np.arange(3, 15)
FOR_PAGERANK = 10.0 ** -np.arange(9, 16)
#: A run is given up after twice this time, which then stands for that of the peer.
MAX_SECONDS = 60


def stepping(W, S, alpha, formed, transposed=False):
    """Return the function that multiplies by P, or by its transpose."""
    walking = alpha / W.sum(axis=1)
    jumping = (1 - alpha) / S.sum(axis=1)
    if formed:
        P = sp.diags_array(walking) @ W + sp.diags_array(jumping) @ S
        return (P.T if transposed else P).dot
    if transposed:
        return lambda p: (walking * p) @ W + (jumping * p) @ S
    return lambda h: walking * (W @ h) + jumping * (S @ h)


def solve(solver, product, b, rtol, seconds):
    """Run a solver, and raise `TimeoutError` after so many `seconds`."""
    deadline = time.perf_counter() + seconds

    def matvec(x):
        if time.perf_counter() > deadline:
            raise TimeoutError
        return product(x)

    A = linalg.LinearOperator((len(b), len(b)), matvec, dtype=float)
    return solver(A, b, rtol=rtol, atol=0)[0]


def hitting_times(step, n, target, solver, rtol, seconds=np.inf):
    is_free = np.ones(n)
    is_free[target] = 0
    return solve(solver, lambda h: h - is_free * step(h), is_free, rtol, seconds)


def pagerank(step, n, solver, rtol, seconds=np.inf):
    """Correct the uniform distribution, with I − Pᵀ + v1ᵀ, which has no tiny eigenvalue."""
    uniform = np.full(n, 1 / n)
    residual = step(uniform) - uniform
    p = uniform + solve(
        solver, lambda p: p - step(p) + p.mean(), residual, rtol, seconds
    )
    return p / p.sum()


def best_of_scipy(run, is_accurate, tolerances=FOR_TIMES):
    """Return the least time of ``run(formed, solver, rtol, seconds)``, and what took it."""
    best = MAX_SECONDS, "none was accurate: a floor"
    for solver in (linalg.bicgstab, linalg.gmres):
        try:
            # A solver that falls behind the best so far is given up.
            tried = (
                t for t in tolerances if is_accurate(run(False, solver, t, 2 * best[0]))
            )
            rtol = next(tried)
        except (TimeoutError, StopIteration):
            continue
        for formed in (True, False):
            seconds, _ = timed(partial(run, formed, solver, rtol, np.inf), runs=3)
            best = min(best, (seconds, f"{solver.__name__} to {rtol:.0e}"))
    return best


def single_solves(name, make, alphas, least):
    K = make()
    n = len(K)
    S = cw.teleportation_matrix(K, per_row=10, seed=1)
    W = cw.adjacency_matrix(K)
    target = K.shape[0] // 2

    def against_scipy(alpha):
        options = {"alpha": alpha, "teleport": S}
        ours, shares = timed(lambda: np.asarray(cw.pagerank(K, **options)), runs=3)
        theirs, peer = best_of_scipy(
            lambda formed, *how: pagerank(stepping(W, S, alpha, formed, True), n, *how),
            lambda p: np.abs(p - shares).sum() <= 1e-10,
            FOR_PAGERANK,
        )
        yield Outcome(f"PageRank, {name}, α = {alpha}", ours, peer, theirs, least)

        ours, times = timed(
            lambda: np.asarray(cw.hitting_times(K, K.nodes[target], **options)), runs=3
        )
        theirs, peer = best_of_scipy(
            lambda formed, *how: hitting_times(
                stepping(W, S, alpha, formed), n, target, *how
            ),
            lambda h: np.allclose(h, times, rtol=1e-8, atol=0),
        )
        yield Outcome(f"hitting times, {name}, α = {alpha}", ours, peer, theirs, least)

    for alpha in alphas:
        yield from against_scipy(alpha)


def estimate():
    K = grown(214_000)
    S = cw.teleportation_matrix(K, per_row=10, seed=1)
    ours, found = timed(
        lambda: cw.estimate_explorability(K, alpha=0.5, teleport=S, seed=1), runs=1
    )
    note = f"⟨T⟩ = {found.value:.0f} ± {found.stderr:.0f}"
    yield Outcome("⟨T⟩ to 1%, grown, 10⁶ simplices", ours, most_memory=3e9, note=note)


def exact():
    """SciPy's time is that of a sample of the nodes, scaled up to all."""
    K = grown(17_200)
    n, nodes = len(K), K.shape[0]
    S = cw.teleportation_matrix(K, per_row=10, seed=1)
    options = {"alpha": 0.5, "teleport": S}
    ours, value = timed(lambda: cw.explorability(K, **options), runs=1)
    peak = peak_memory()

    sample = np.random.default_rng(0).choice(nodes, 48, replace=False)
    targets = [K.nodes[node] for node in sample]
    table = np.asarray(cw.mean_first_passage_times(K, targets=targets, **options))
    step = stepping(cw.adjacency_matrix(K), S, 0.5, formed=True)
    theirs, peer = best_of_scipy(
        lambda _, *how: [hitting_times(step, n, node, *how)[:nodes] for node in sample],
        lambda columns: np.allclose(np.transpose(columns), table, rtol=1e-8, atol=0),
    )
    found = cw.estimate_explorability(K, rtol=0.002, seed=1, **options)
    assert abs(found.value - value) < 4 * found.stderr
    theirs *= nodes / len(sample)
    yield Outcome(
        f"⟨T⟩, grown, {n:,} simplices", ours, peer + " per node", theirs, 3, peak
    )


def papers_size():
    K = grown(50)
    call = "cw.structural_gain(K, density=0.05, seed=1).value"
    ours, value = timed(lambda: cw.structural_gain(K, density=0.05, seed=1).value)
    if found := earlier(K, call):
        assert_allclose(value, found[1], rtol=1e-8)
        yield Outcome(
            "structural gain, 50 nodes", ours, "the earlier release", found[0], 1
        )


TELEPORTING = {
    "teleport grown": partial(
        single_solves, "grown, 10⁶ simplices", lambda: grown(214_000), (0.5, 0.85), 1.5
    ),
    "teleport mesh": partial(
        single_solves,
        "mesh, 10⁵ points",
        lambda: triangulated(100_000, 2),
        (0.9999,),
        3,
    ),
    "teleport estimate": estimate,
    "teleport exact": exact,
    "teleport small": papers_size,
}
