import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.cases import close


@given(cases.rows)
def test_incidence_and_containment(rows):
    simplices = recipe.closure(rows)
    for n in range(1, 5):
        close(
            cw.incidence_matrix(rows, n).toarray(),
            recipe.containment(simplices, n - 1, n),
        )
        for m in range(n):
            close(
                cw.containment_matrix(rows, m, n).toarray(),
                recipe.containment(simplices, m, n),
            )


def test_the_compiled_transposition(monkeypatch):
    monkeypatch.setattr("tnx_crosswalk.operators.incidence._WORTH_COMPILING", 0)
    rows = [[0, 1, 2, 3], [2, 3, 4], [7]]
    for m, n in ((0, 1), (1, 2), (0, 3)):
        close(
            cw.containment_matrix(rows, m, n).toarray(),
            recipe.containment(recipe.closure(rows), m, n),
        )


def test_containment_holds_no_factorials():
    assert cw.containment_matrix([range(9)], 0, 8).toarray().tolist() == [[1]] * 9


def test_incidence_past_the_top_is_empty():
    assert cw.incidence_matrix(nx.path_graph(4), 2).shape == (3, 0)


@given(cases.cases())
def test_walk_matrices(case):
    W = cw.adjacency_matrix(case.K, walk=case.chain["walk"])
    P = cw.transition_matrix(case.K, **case.chain)
    for matrix, expected in ((W, case.W), (P, case.P)):
        assert isinstance(matrix, sp.csr_array)
        assert matrix.dtype == np.float64
        close(matrix.toarray(), expected)
    operator, x = cw.transition_operator(case.K, **case.chain), np.arange(len(case.P))
    close(operator @ np.eye(len(x)), case.P)
    close(operator.T @ np.eye(len(x)), case.P.T)
    close(x @ operator, x @ case.P)
    close(operator @ x, case.P @ x)


def test_matrices_are_the_callers_own():
    K = cw.as_complex([[0, 1, 2]])
    for build in (
        cw.adjacency_matrix,
        cw.transition_matrix,
        lambda K: cw.incidence_matrix(K, 1),
    ):
        before, matrix = build(K).toarray(), build(K)
        matrix.data[:], matrix.indices[:] = 7, 0
        close(build(K).toarray(), before)


def test_a_dense_transition_matrix_is_refused_but_the_operator_works():
    K = cw.as_complex(np.arange(600_000).reshape(-1, 2))
    with pytest.raises(cw.TooLargeError, match="transition_operator"):
        cw.transition_matrix(K, alpha=0.5)
    close(cw.transition_operator(K, alpha=0.5) @ np.ones(len(K)), np.ones(len(K)))


@given(st.integers(2, 25), st.floats(0, 1), st.integers(0, 99))
def test_random_teleportation(n, share, seed):
    lowest = 2 * (n - 1) / n**2
    density = lowest + share * (1 - lowest)
    S = cw.teleportation_matrix(nx.empty_graph(n), density, seed=seed).toarray()
    assert set(S.flat) <= {0, 1}
    assert (S == S.T).all()
    assert abs(S.sum() - density * n**2) <= 1 + 1e-6
    assert nx.is_connected(nx.from_numpy_array(S))


def test_every_pair_is_drawn_alike():
    K, rng = cw.as_complex(nx.empty_graph(6)), np.random.default_rng(0)
    mean = np.mean(
        [cw.teleportation_matrix(K, 0.6, seed=rng).toarray() for _ in range(1500)], 0
    )
    assert np.ptp(mean[np.triu_indices(6, 1)]) < 0.08
    assert np.ptp(mean.diagonal()) < 0.08 < mean.diagonal().min()


def test_too_low_a_density_names_one_that_works():
    with pytest.raises(cw.InvalidInputError, match="lowest density is 0.2449"):
        cw.teleportation_matrix([[0, 1, 2]], 0.2)
    assert cw.teleportation_matrix([[0, 1, 2]], 0.2449).nnz == 12


@pytest.mark.parametrize(
    "seed",
    [
        lambda: 3,
        lambda: np.uint8(3),
        lambda: np.random.default_rng(3),
        lambda: np.random.SeedSequence(3),
        lambda: np.random.RandomState(3),
    ],
)
def test_every_kind_of_seed_repeats(seed):
    a, b = (cw.teleportation_matrix([range(4)], 0.3, seed=seed()) for _ in range(2))
    assert (a != b).nnz == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": -0.1}, "alpha must be .* 0 to 1, not -0.1"),
        ({"alpha": 1.5}, "alpha must be .* 0 to 1, not 1.5"),
        ({"alpha": float("nan")}, "alpha must be .* 0 to 1, not nan"),
        ({"alpha": "0.5"}, "alpha must be a number .*, not '0.5'"),
        ({"walk": "longrange"}, "Did you mean 'long_range'"),
        ({"teleport": np.ones((2, 2))}, r"shape \(2, 2\).* 3 states"),
        ({"teleport": -np.ones((3, 3))}, "holds -1.0.*not negative"),
        ({"teleport": sp.csr_array(np.full((3, 3), np.nan))}, "holds nan.*finite"),
        ({"teleport": np.diag([1, 0, 1])}, r"\(1,\) is empty"),
        ({"teleport": "uniform"}, "must be a mapping .* holds 'uniform'"),
    ],
)
def test_bad_chains(options, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        cw.transition_matrix([[0, 1]], **options)
