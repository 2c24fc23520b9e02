"""Eigenvectors at states of tiny degree, on every route and for every caller."""

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.cases import close
from tests.linalg.common import path_links
from tnx_crosswalk._linalg.eigen import refinement, smallest
from tnx_crosswalk._linalg.eigen.refinement import has_light_states


def weighted(G):
    return cw.as_complex(G, max_dim=1, weight="weight")


@pytest.fixture(params=["products", "inverse"])
def operator(request, monkeypatch):
    """Have Lanczos run on a polynomial of the matrix, and then on its inverse."""
    is_inverse = request.param == "inverse"
    monkeypatch.setattr(smallest, "_prefers_inverse", lambda *_: is_inverse)


@pytest.mark.parametrize(("weight", "is_light"), [(0.1, False), (0.07, True)])
def test_a_state_is_light_below_a_sixteenth_of_the_mean_degree(weight, is_light):
    assert has_light_states(path_links([1, 1, 1, weight])) == is_light


@pytest.mark.parametrize("weight", [1e-9, 1e-40])
@pytest.mark.parametrize("n", [30, 500])
def test_a_light_tail_follows_the_state_that_it_hangs_from(n, weight, operator):
    G = nx.barabasi_albert_graph(n, 3, seed=1)
    nx.add_path(G, [5, n, n + 1], weight=weight)
    K = weighted(G)
    modes = cw.diffusion_embedding(K, 3, walk="graph")

    # With θ = 1 − λ, the tail obeys θ ψ_end = ψ_middle and 2θ ψ_middle = ψ_5 + ψ_end.
    theta = 1 - cw.laplacian_spectrum(K, 4, walk="graph")[1:]
    sizes = np.abs(modes[n + 1]).clip(1)
    close(theta * modes[n + 1] / sizes, modes[n] / sizes, 0, 2e-9)
    close(2 * theta * modes[n] / sizes, (modes[5] + modes[n + 1]) / sizes, 0, 2e-9)


@pytest.mark.parametrize("weight", [1e-9, 1e-30])
def test_the_modes_of_a_path_with_light_leaves_are_cosines(weight, operator):
    # A leaf hangs from each end of a path of m links. It is too light to move a mode by
    # 1e-8, and takes the value of its neighbour over the eigenvalue of M.
    m = 450
    G = nx.path_graph(m + 1)
    G.add_edges_from([(0, m + 1), (m, m + 2)], weight=weight)
    modes = cw.diffusion_embedding(weighted(G), 2, walk="graph")

    angles = np.pi * np.array([1, 2]) / m
    on_path = np.sqrt(2) * np.cos(np.outer(np.arange(m + 1), angles))
    expected = np.vstack([on_path, on_path[[0, m]] / np.cos(angles)])
    close(modes * np.sign(modes[0]), expected, 0, 1e-8)


def test_the_full_embedding_is_right_beside_a_mode_that_lives_on_a_light_leaf():
    m = 9
    G = nx.path_graph(m + 1)
    G.add_edge(0, m + 1, weight=1e-40)
    modes = cw.diffusion_embedding(weighted(G), m + 1, walk="graph")

    # The leaf's own mode has λ = 1, and so lies in the middle of those of the path.
    of_path = np.delete(modes, m // 2, axis=1)
    close(of_path[m + 1], of_path[0] / np.cos(np.pi * np.arange(1, m + 1) / m), 1e-9)


def test_a_light_leaf_joins_the_community_of_its_neighbour(operator):
    G = nx.planted_partition_graph(3, 150, 0.1, 0.003, seed=1)
    anchors = range(0, 450, 15)
    G.add_edges_from([(v, 450 + v) for v in anchors], weight=1e-30)
    for part in cw.spectral_communities(weighted(G), 3, walk="graph", seed=0):
        assert all(((v,) in part) == ((450 + v,) in part) for v in anchors)


@pytest.mark.parametrize(("corrections", "succeeds"), [(0, False), (1, True)])
def test_a_refinement_tells_whether_it_has_succeeded(
    corrections, succeeds, monkeypatch
):
    monkeypatch.setattr(refinement, "_MAX_CORRECTIONS", corrections)
    # The matrix [[1, 1, 0], [1, 0, 1], [0, 1, 1]] / 2 has (1, 0, −1) for the eigenvalue 1/2.
    matrix = (1 - np.eye(3)[::-1]) / 2
    rough = np.array([[1, 1e-7, -1]]) / np.sqrt(2)
    locked = np.full((1, 3), 3**-0.5)
    rough -= rough @ locked.T @ locked
    _, is_refined = refinement.refine(
        lambda x: x @ matrix, np.array([0.5]), rough, locked, np.array([1e-10])
    )
    assert is_refined.tolist() == [succeeds]
