"""The limits at which the eigensolvers change their route, or refuse."""

import math

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.cases import close
from tests.linalg.common import path_links
from tests.markov.inputs import slow
from tnx_crosswalk._linalg.cholesky import analysis
from tnx_crosswalk._linalg.costs import Cost
from tnx_crosswalk._linalg.eigen import inverse, smallest
from tnx_crosswalk._linalg.eigen.chebyshev import by_products
from tnx_crosswalk._linalg.eigen.problem import EigenProblem
from tnx_crosswalk._linalg.eigen.smallest import smallest_eigenpairs
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.select import prefers_lapack
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk.operators.walks import links_of


def test_one_parity_is_kept_only_if_it_has_enough_states():
    links = path_links(np.ones(8))
    assert EigenProblem(links, min_states=4).states.tolist() == [1, 3, 5, 7]
    assert not EigenProblem(links, min_states=5).halved


@pytest.mark.parametrize(("value", "is_lifted"), [(0.989, True), (0.991, False)])
def test_an_eigenvalue_near_one_is_not_taken_from_one_parity(value, is_lifted):
    problem = EigenProblem(path_links(np.ones(8)), min_states=1)
    pairs = problem.lift(np.array([value]), np.full((1, 4), 0.5))
    assert (pairs is not None) == is_lifted


@pytest.mark.parametrize(("value", "is_solved"), [(2e-5, True), (0.5e-5, False)])
def test_products_leave_a_tiny_eigenvalue_to_the_inverse(value, is_solved):
    # Two cliques of volume V that are joined by a weak link w have the eigenvalue 2w / V,
    # to first order in w.
    size = 20
    W = np.kron(np.eye(2), np.ones((size, size)))
    W[size, 0] = value * size * (size - 1) / 2
    head, tail = np.nonzero(np.tril(W, -1))
    problem = EigenProblem(Links(2 * size, tail, head, W[head, tail]), math.inf)

    pairs = by_products(problem, 1, 1e-8, lambda: None, lambda products, solves: False)
    assert (pairs is not None) == is_solved
    if is_solved:
        close(pairs[0], [value], 1e-3)


def test_eigenvalues_too_small_to_be_told_apart_are_refused():
    def pairs_joined_by(weak):
        return path_links([1, weak, 1, weak, 1, weak, 1])

    # To first order, these are four nodes of volume 2 on a path with links of weight w.
    # Their eigenvalues are w (1 − cos(kπ/4)).
    weak = 1e-11
    values, _ = smallest_eigenpairs(pairs_joined_by(weak), 2, "auto")
    close(values, weak * (1 - np.cos(np.array([1, 2]) * np.pi / 4)), 1e-6, 1e-15)

    with pytest.raises(cw.ConvergenceError, match="cannot be told apart"):
        # The first is locked alone, and the next two are both below 1e-13.
        smallest_eigenpairs(path_links([1, 1e-22, 1, 1e-14, 1, 2e-14, 1]), 2, "auto")


@pytest.mark.parametrize(
    ("n", "count", "with_vectors", "is_dense"),
    [
        (100, 1, True, True),
        (1000, 1, True, False),
        (5000, 250, True, False),
        (5000, 250, False, True),
        (5000, 500, True, True),
    ],
)
def test_lapack_takes_small_graphs_and_large_shares(n, count, with_vectors, is_dense):
    assert prefers_lapack(n, count, with_vectors) == is_dense


def test_lanczos_is_never_chosen_without_room_for_its_basis():
    for n in (2, 30, 200, 250, 300, 400, 1000, 10**5):
        assert prefers_lapack(n, max(n // 8, 1))


@pytest.mark.parametrize("compile_seconds", slow(0, 0.5, 4))
def test_a_scale_free_graph_is_not_inverted(compile_seconds, monkeypatch):
    monkeypatch.setattr(smallest, "InverseSearch", None)
    links = links_of(cw.as_complex(nx.barabasi_albert_graph(6000, 5, seed=1)), "graph")
    with solving(compile_seconds=compile_seconds):
        rates, vectors = smallest_eigenpairs(links, 1, "auto")
    modes = vectors / np.sqrt(links.degree)[:, None]
    close(links.transitions @ modes, (1 - rates) * modes, 0, 1e-9)


def test_no_kernel_is_loaded_to_learn_that_products_are_quicker(monkeypatch):
    monkeypatch.setattr(analysis, "_analyse_tree_like", None)
    links = path_links(np.ones(20_000))
    with solving(compile_seconds=4):
        assert not smallest._prefers_inverse(links, 1, 1e-13, "auto", 10, 25)


@pytest.mark.parametrize("n", [6, 600])
def test_a_tiny_eigenvalue_needs_no_lu_factorisation(n, monkeypatch):
    monkeypatch.setattr(inverse, "splu", None)
    # A weak bridge joins two paths of n nodes, whose own gap then occurs twice.
    weak = 1e-20
    links = path_links([*np.ones(n - 1), weak, *np.ones(n - 1)])
    rates, _ = smallest_eigenpairs(links, 3, "auto")
    gap = 2 * np.sin(np.pi / (n - 1) / 2) ** 2
    close(rates, [weak / (n - 1), gap, gap], 1e-10, 0)


def test_a_shift_waits_until_the_steps_have_cost_as_much(monkeypatch):
    # The eigenvalues of a wheel crowd. Its slowest mode is a wave around the rim.
    n = 500
    links = links_of(cw.as_complex(nx.wheel_graph(n)), "graph")
    monkeypatch.setattr(inverse.costs, "sparse_lu", lambda *_: Cost(1000, 0))
    monkeypatch.setattr(inverse, "splu", None)
    rates, _ = smallest_eigenpairs(links, 1, "dense")
    close(rates, [1 - 2 / 3 * np.cos(2 * np.pi / (n - 1))])


def test_a_small_matrix_is_shifted_without_loading_kernels(monkeypatch):
    n = 700
    links = links_of(cw.as_complex(nx.wheel_graph(n)), "graph")
    monkeypatch.setattr(analysis, "_analyse_tree_like", None)
    with solving(compile_seconds=0.5):
        rates, _ = smallest_eigenpairs(links, 1, "dense")
    close(rates, [1 - 2 / 3 * np.cos(2 * np.pi / (n - 1))])


@pytest.mark.parametrize(
    ("method", "reproducible", "is_lost"),
    [("auto", False, True), ("auto", True, False), ("cg", False, False)],
)
def test_products_count_towards_loading_the_kernels(
    method, reproducible, is_lost, monkeypatch
):
    losses = []
    monkeypatch.setattr(smallest, "compile_seconds", lambda: 0.8)
    monkeypatch.setattr(smallest, "record_loss", losses.append)
    monkeypatch.setattr(smallest, "_prefers_inverse", lambda *_: False)
    n = 300
    with solving(method, reproducible=reproducible):
        rates, _ = smallest_eigenpairs(path_links(np.ones(n)), 1, method)
    close(rates, [1 - np.cos(np.pi / n)])
    assert (sum(losses) > 0) == is_lost
