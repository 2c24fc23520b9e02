"""The iteration and the sparse factor for chains that are not reversible."""

import logging
import tracemalloc

import joblib
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.cases import close
from tests.digraphs import directed, nodes
from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.directed import refinement
from tnx_crosswalk._linalg.directed.dispatch import with_directed_engine
from tnx_crosswalk._linalg.directed.residuals import residual_of
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._markov.general import directed_laplacian
from tnx_crosswalk.operators.teleportation import build_chain

slow = pytest.mark.slow
both_methods = pytest.mark.parametrize("method", ["cg", "sparse"])

ITERATIONS = {"gauss-seidel", "approximate", "main lu"}


def cycle(n, order=None):
    order = np.arange(n) if order is None else order
    return sp.csr_array((np.ones(n), (order, np.roll(order, -1))))


def drifting(n, bias):
    """Return a path on which a step up is `bias` times as likely as one down."""
    return sp.diags_array([np.full(n - 1, bias), np.ones(n - 1)], offsets=[1, -1])


def in_pieces(seed):
    """Return a complex of several components, which only jumps join, and a sparse S."""
    K = cw.as_complex(nx.gnm_random_graph(9, 6, seed=seed))
    return K, cw.teleportation_matrix(K, per_row=3, seed=seed)


def test_the_iteration_finds_the_times_around_a_cycle():
    times = cw.hitting_times(nodes(9), 0, walk=directed(cycle(9)), method="cg")
    close(times, -np.arange(9) % 9)


@slow
@both_methods
@settings(max_examples=150)
@given(cases.cases(alphas=(0, 0.3, 0.85, 0.9999), teleports=("dense", "thin")))
def test_teleportation_by_a_matrix_agrees_with_the_recipe(method, case):
    K, P, states = case.K, case.P, case.states
    options = case.chain | {"method": method}
    T = recipe.passage_times(P)
    for sources, targets in [(slice(None), slice(None)), (slice(2), slice(None))]:
        found = cw.mean_first_passage_times(
            K, sources=states[sources], targets=states[targets], **options
        )
        close(found, T[sources, targets], 1e-8)
    close(cw.hitting_times(K, states[-1:], **options), T[:, -1], 1e-8)

    if np.isfinite(T).all():
        pi = recipe.stationary(P)
        close(cw.stationary_distribution(K, **options), pi, 1e-8)
        close(cw.kemeny_constant(K, **options), T[0] @ pi, 1e-8)


@slow
@both_methods
@pytest.mark.parametrize("alpha", [0, 1e-9, 0.5, 1 - 1e-4, 1 - 1e-9])
@pytest.mark.parametrize("seed", [1, 2])
def test_components_that_only_jumps_join_agree_with_exact_fractions(
    method, alpha, seed
):
    K, S = in_pieces(seed)
    W = cw.adjacency_matrix(K).toarray()
    T = recipe.exact_passage_times(W, alpha, S.toarray()).astype(float)
    options = {"alpha": alpha, "teleport": S, "method": method}
    close(cw.mean_first_passage_times(K, **options), T[:9, :9], 1e-8, atol=0)
    close(cw.hitting_times(K, 3, **options), T[:, 3], 1e-8, atol=0)
    close(cw.explorability(K, **options), T[:9, :9].sum() / 72, 1e-8)

    # Kac's lemma gives each share from the times.
    P = recipe.transition(W, alpha, S.toarray())
    return_times = 1 + np.einsum("jk,kj->j", P, T)
    close(cw.stationary_distribution(K, **options), 1 / return_times, 1e-8, atol=0)


@slow
@pytest.mark.parametrize("preconditioner", sorted(ITERATIONS))
@pytest.mark.parametrize("teleport", ["matrix", "uniform"])
def test_each_preconditioner_gives_every_part_of_the_inverse(preconditioner, teleport):
    rng = np.random.default_rng(0)
    n = 60
    W = rng.random((n, n)) * (rng.random((n, n)) < 0.08)
    S = rng.random((n, n)) * (rng.random((n, n)) < 0.1) + cycle(n).toarray()
    S = S if teleport == "matrix" else None
    A = directed_laplacian(build_chain(nodes(n), directed(W), 0.9, S), np.array([0]))
    G = np.zeros((n, n))
    G[1:, 1:] = np.linalg.inv(np.eye(n - 1) - recipe.transition(W, 0.9, S)[1:, 1:])
    b = rng.random((n, 7))
    states = np.arange(n)

    def check(engine):
        close(engine.solve(b), G @ b)
        close(engine.solve_left(b), G.T @ b)
        close(engine.diagonal(states), G.diagonal())
        close(engine.entries(states, states[:20])[0], G[:, :20])
        close(engine.entries(states[:3], states)[0], G[:3])
        rough = engine.solve_roughly(states, b - 0.5, 1e-6)
        close(((b - 0.5) * rough).sum(0), ((b - 0.5) * (G @ (b - 0.5))).sum(0), 1e-6)

    others = {*ITERATIONS, "long gauss-seidel", "long approximate"} - {preconditioner}
    with_directed_engine(A, Work(error=1e-10, stalled=frozenset(others)), "cg", check)


@slow
@both_methods
def test_tiny_shares_keep_their_digits(method):
    """Detailed balance gives the shares of a path, which here span 60 orders of magnitude."""
    n = 100
    W = drifting(n, 4)
    expected = 4.0 ** np.arange(n) * W.sum(axis=1)
    found = cw.stationary_distribution(nodes(n), walk=directed(W), method=method)
    close(found, expected / expected.sum(), 1e-8, atol=0)


@slow
def test_a_time_beyond_the_iteration_is_refused_and_its_advice_works():
    n = 100
    walk = directed(drifting(n, 4))
    with pytest.raises(cw.ConvergenceError, match="method='auto'"):
        cw.hitting_times(nodes(n), 0, walk=walk, method="cg")
    P = cw.transition_matrix(nodes(n), walk=walk).toarray()
    expected = recipe.reduced_passage_times(P, [0])[:, 0]
    for method in ("auto", "sparse"):
        close(cw.hitting_times(nodes(n), 0, walk=walk, method=method), expected)


@slow
@pytest.mark.parametrize("method", ["dense", "sparse"])
def test_an_escape_too_rare_for_a_float_is_an_error(method):
    n = 1200
    # The walker drifts to the middle from both ends, and 4⁶⁰⁰ steps pass until it escapes.
    uphill = np.where(np.arange(n - 1) < n // 2, 4, 1 / 4)
    W = sp.diags_array([uphill, np.ones(n - 1)], offsets=[1, -1])
    with pytest.raises(cw.ConvergenceError, match="too long for a float"):
        cw.absorption_probabilities(
            nodes(n), {"low": [0], "high": [n - 1]}, walk=directed(W), method=method
        )


@slow
@pytest.mark.parametrize("method", ["dense", "sparse"])
def test_shares_beyond_a_barrier_too_high_for_a_float_are_an_error(method):
    """Both ends of this path attract the walker, and hold about half of the shares each."""
    n = 1200
    uphill = np.where(np.arange(n - 1) < n // 2, 1 / 4, 4)
    W = sp.diags_array([uphill, np.ones(n - 1)], offsets=[1, -1])
    with pytest.raises(cw.ConvergenceError, match="too long for a float"):
        cw.stationary_distribution(nodes(n), walk=directed(W), method=method)


@slow
def test_a_wrong_iteration_never_gives_a_result(monkeypatch):
    monkeypatch.setattr(
        refinement, "_correct", lambda system, x, residual, *_: residual / 1e3
    )
    K, S = in_pieces(1)
    with pytest.raises(cw.ConvergenceError, match="could not bound"):
        cw.hitting_times(K, 0, alpha=0.5, teleport=S, method="cg")


@slow
@pytest.mark.parametrize("width", [1, 16])
def test_a_transposed_residual_loses_no_flow(width):
    """Without a ground the flows cancel exactly, though each is 1e20 times b."""
    K = cw.preferential_attachment_complex(40, (0.5, 0.5), seed=1)
    rng = np.random.default_rng(0)
    S = cw.teleportation_matrix(K, per_row=5, seed=1)
    S.data = rng.random(S.nnz)
    chain = build_chain(K, "adjacent", 0.7, S)
    A = directed_laplacian(chain, np.empty(0, int))
    pi = np.asarray(cw.stationary_distribution(K, alpha=0.7, teleport=S))
    x = 1e20 * np.outer(pi, 1 + rng.random(width))
    r = residual_of(A, x, np.ones(x.shape), transposed=True)
    close(r.sum(axis=0), np.full(width, len(K)), 1e-9)


@slow
@pytest.mark.parametrize(
    ("alpha", "jumps"), [(1, None), (1 - 1e-9, "random"), (0, "cycle")]
)
def test_a_long_cycle_is_solved_whichever_steps_make_it(alpha, jumps):
    """Nothing but a factor that follows the direction of the steps converges on it."""
    n = 30_000
    order = np.random.default_rng(0).permutation(n)
    K = nodes(n)
    options = {"walk": directed(cycle(n, order)), "alpha": alpha}
    if jumps == "random":
        options["teleport"] = cw.teleportation_matrix(K, per_row=10, seed=1)
    if jumps == "cycle":
        options |= {"walk": directed(cycle(n)), "teleport": cycle(n, order)}
    times = np.asarray(cw.hitting_times(K, int(order[-1]), **options))
    # One walker in 30,000 jumps on its way, and then needs up to a round more.
    close(times[order], np.arange(n)[::-1], 1e-4 if jumps == "random" else 1e-9)


@slow
def test_sparse_teleportation_at_scale_needs_nothing_dense(caplog):
    K = cw.preferential_attachment_complex(17_000, (1 / 3, 1 / 3, 1 / 3), seed=1)
    S = cw.teleportation_matrix(K, per_row=10, seed=1)
    options = {"alpha": 0.5, "teleport": S}
    P = cw.transition_matrix(K, **options)

    tracemalloc.start()
    with caplog.at_level(logging.INFO, "tnx_crosswalk"):
        pi = np.asarray(cw.pagerank(K, **options))
        times = np.asarray(cw.hitting_times(K, 5, **options))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()

    assert caplog.text.count("Engine 'cg'") == 2
    assert peak < 3000 * len(K)
    assert np.abs(pi @ P - pi).sum() < 1e-10
    # Kac's lemma ties the two results together.
    close(1 + (P @ times)[5], 1 / pi[5], 1e-8)


@slow
def test_the_estimate_by_iteration_is_that_by_elimination():
    K = cw.preferential_attachment_complex(400, (0.5, 0.5), seed=1)
    options = {"alpha": 0.8, "teleport": cw.teleportation_matrix(K, per_row=10, seed=1)}
    for estimate in (cw.estimate_explorability, cw.estimate_kemeny_constant):
        exact, iterated = (
            estimate(K, seed=1, method=method, **options) for method in ("dense", "cg")
        )
        close(iterated.value, exact.value, 1e-5)


@slow
def test_the_number_of_threads_changes_no_digit(monkeypatch):
    K = cw.preferential_attachment_complex(40_000, (0.5, 0.5), seed=1)
    options = {"alpha": 0.5, "teleport": cw.teleportation_matrix(K, per_row=12, seed=1)}
    results = []
    for threads in "12":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(np.asarray(cw.pagerank(K, **options)))
    assert np.array_equal(*results)


@slow
def test_a_stall_that_no_factor_can_take_over_says_both(monkeypatch):
    monkeypatch.setattr(costs.directed, "max_products", lambda sizes, route: 0)
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.05")
    K = cw.preferential_attachment_complex(2_000, (0.5, 0.5), seed=1)
    S = cw.teleportation_matrix(K, per_row=10, seed=1)
    with pytest.raises(
        cw.ConvergenceError, match="could not bound.*Raise CROSSWALK_MEMORY_GB"
    ):
        cw.hitting_times(K, 0, alpha=0.5, teleport=S)


def test_an_operator_does_not_share_the_teleportation_matrix():
    K, S = in_pieces(1)
    P = cw.transition_operator(K, alpha=0.5, teleport=S)
    expected = cw.transition_matrix(K, alpha=0.5, teleport=S).toarray()
    S.data[::2] = 9
    close(P @ np.eye(len(K)), expected)


def test_repeated_entries_of_a_teleportation_matrix_add_up():
    S = sp.csr_array((np.ones(4), [1, 1, 0, 0], [0, 3, 4]), (2, 2))
    found = cw.pagerank(nx.path_graph(2), alpha=0, walk="graph", teleport=S)
    close(found, [0.6, 0.4])


def test_pagerank_refuses_a_tolerance_below_rounding():
    K, S = in_pieces(1)
    with pytest.raises(cw.ConvergenceError, match="no less than tol=1e-14"):
        cw.pagerank(K, teleport=S, tol=1e-15)
    close(np.asarray(cw.pagerank(K, teleport=S, tol=1e-14)).sum(), 1)


@slow
def test_no_pagerank_is_negative_where_jumps_never_land():
    n = 6000
    landing = np.random.default_rng(0).integers(n // 2, size=n)
    S = sp.csr_array((np.ones(n), (np.arange(n), landing)), (n, n))
    found = cw.pagerank(nx.path_graph(n), walk="graph", teleport=S, tol=1e-6)
    assert np.asarray(found).min() >= 0


@slow
@pytest.mark.parametrize("method", ["dense", "sparse"])
def test_a_step_that_underflows_is_not_taken_for_an_arrival(method):
    options = {
        "walk": "graph",
        "alpha": 5e-324,
        "teleport": np.eye(4),
        "method": method,
    }
    with pytest.raises(cw.ConvergenceError, match="too long for a float"):
        cw.hitting_times(nx.star_graph(3), [1, 2, 3], **options)


@slow
def test_a_cluster_gives_the_same_digits():
    distributed = pytest.importorskip("distributed")
    K = cw.preferential_attachment_complex(60, (0.5, 0.5), seed=1)
    S = cw.teleportation_matrix(K, per_row=5, seed=1)
    options = {"alpha": 0.5, "teleport": S, "method": "cg"}

    def results():
        estimate = cw.estimate_explorability(K, seed=1, rtol=0.05, **options)
        return cw.explorability(K, **options), estimate.value

    expected = results()
    local = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.Client(n_workers=1, **local), joblib.parallel_config("dask"):
        assert results() == expected
