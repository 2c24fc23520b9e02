"""Random teleportation matrices, and the checks of a chain's arguments."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import tnx_crosswalk as cw


@given(st.integers(2, 25), st.floats(0, 1), st.integers(0, 99))
def test_a_random_matrix_is_symmetric_connected_and_of_the_given_density(
    n, share, seed
):
    lowest = 2 * (n - 1) / n**2
    density = lowest + share * (1 - lowest)
    S = cw.teleportation_matrix(nx.empty_graph(n), density, seed=seed).toarray()
    assert set(S.flat) <= {0, 1}
    assert (S == S.T).all()
    assert abs(S.sum() - density * n**2) <= 1 + 1e-6
    assert nx.is_connected(nx.from_numpy_array(S))


def test_every_pair_is_equally_likely():
    K = cw.as_complex(nx.empty_graph(6))
    rng = np.random.default_rng(0)
    mean = np.mean(
        [cw.teleportation_matrix(K, 0.6, seed=rng).toarray() for _ in range(1500)], 0
    )
    assert np.ptp(mean[np.triu_indices(6, 1)]) < 0.08
    assert np.ptp(mean.diagonal()) < 0.08 < mean.diagonal().min()


def test_too_low_a_density_names_one_that_works():
    # A path through 7 states has 12 entries, and 12/49 rounds up to 0.2449.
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
def test_invalid_chains_are_refused(options, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        cw.transition_matrix([[0, 1]], **options)


def test_a_density_is_rounded_down_unless_it_misses_an_entry_by_rounding_alone():
    triangle = [[0, 1, 2]]
    assert cw.teleportation_matrix(triangle, (12 - 0.5e-6) / 49).nnz == 12
    with pytest.raises(cw.InvalidInputError, match="too low"):
        cw.teleportation_matrix(triangle, (12 - 2e-6) / 49)


@pytest.mark.parametrize("walk", ["adjacent", "graph"])
@pytest.mark.parametrize("per_row", [2, 3.5, 12])
def test_entries_per_row_stand_for_a_density_that_depends_on_the_walk(walk, per_row):
    K = cw.preferential_attachment_complex(12, (0, 1, 0), seed=1)
    n = len(cw.states(K, walk=walk))
    S = cw.teleportation_matrix(K, per_row=per_row, walk=walk, seed=1)
    assert abs(S.nnz - per_row * n) <= 1
    assert (cw.teleportation_matrix(K, per_row / n, walk=walk, seed=1) != S).nnz == 0


@pytest.mark.parametrize("per_row", [1.5, 8])
def test_the_advice_for_entries_that_do_not_fit_a_row_works(per_row):
    with pytest.raises(cw.InvalidInputError, match="7 states") as caught:
        cw.teleportation_matrix([[0, 1, 2]], per_row=per_row)
    (advice,) = caught.value.args[0].advice
    assert cw.teleportation_matrix([[0, 1, 2]], **advice).shape == (7, 7)


@pytest.mark.parametrize("options", [{}, {"density": 0.5, "per_row": 3}])
def test_a_matrix_needs_either_a_density_or_entries_per_row(options):
    with pytest.raises(cw.InvalidInputError, match="either density or per_row"):
        cw.teleportation_matrix([[0, 1, 2]], **options)
