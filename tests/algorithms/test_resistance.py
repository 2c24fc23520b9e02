"""Effective resistances, against the Laplacian's pseudoinverse and networkx."""

from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import tnx_crosswalk as cw
from tests import kinds
from tests.algorithms.examples import given_quick_and_slow
from tests.cases import close, forcing
from tnx_crosswalk._markov import resistance

KITE = [[0, 1, 2], [2, 3]]
METHODS = ("dense", "sparse", "cg")


def resistances(W):
    """Return R_ij = G_ii + G_jj − 2 G_ij for the pseudoinverse G, or inf between components."""
    G = np.linalg.pinv(np.diag(W.sum(axis=1)) - W, 1e-12, hermitian=True)
    label = csgraph.connected_components(W)[1]
    return np.where(
        label[:, None] == label, G.diagonal()[:, None] + G.diagonal() - 2 * G, np.inf
    )


def test_resistances_of_the_kite_and_of_the_smallest_complexes():
    # The numbers are those of `resistances`, for the W of the dense recipe.
    close(cw.resistance_distance(KITE, 0, 3), 3.2)
    close(cw.effective_graph_resistance(KITE), 51.6)
    close(cw.current_flow_closeness_centrality(KITE)[2], 5 / 44)
    assert cw.link_resistances([]).shape == (0, 0)
    assert len(cw.current_flow_closeness_centrality([])) == 0
    with pytest.raises(cw.InvalidInputError, match="at least two"):
        cw.current_flow_closeness_centrality([[0]])


@given_quick_and_slow(kinds.chains(alphas=(1,)), slow_examples=150)
def test_every_engine_agrees_with_the_pseudoinverse(case):
    K = case.K
    R = resistances(case.W)
    for method in METHODS:
        options = {"walk": case.chain["walk"], "method": method}
        close(cw.link_resistances(K, **options).toarray(), np.where(case.W > 0, R, 0))
        ends = K.cells_at(np.array([0, len(R) - 1]))
        close(cw.resistance_distance(K, *ends, **options), R[0, -1])
        close(cw.effective_graph_resistance(K, **options), R.sum() / 2, 1e-8)
        if np.isinf(R).any():
            with pytest.raises(cw.DisconnectedError, match="largest_component"):
                cw.current_flow_closeness_centrality(K, **options)
        elif len(R) > 1:
            close(
                np.asarray(cw.current_flow_closeness_centrality(K, **options)),
                1 / R.sum(axis=1),
                1e-8,
            )


@pytest.mark.parametrize("method", ["auto", "sparse", "cg"])
@pytest.mark.parametrize("walk", ["adjacent", "graph"])
def test_link_resistances_are_right_where_the_factor_has_supernodes(method, walk):
    K = cw.as_complex(nx.gnm_random_graph(300, 1200, seed=1))
    W = cw.adjacency_matrix(K, walk=walk).toarray()
    actual = cw.link_resistances(K, walk=walk, method=method).toarray()
    close(actual, np.where(W > 0, resistances(W), 0))
    # Foster's theorem: Σ W_ij R_ij over the links is the number of states less the components.
    close((actual * W).sum() / 2, len(W) - len(cw.connected_components(K)))


def test_star_mesh_link_resistances_obey_fosters_theorem():
    K = cw.as_complex(nx.triangular_lattice_graph(24, 40))
    with forcing("star-mesh") as method:
        close(cw.link_resistances(K, method=method).sum() / 2, len(K) - 1)


@pytest.mark.parametrize("method", ["dense", "sparse"])
def test_strong_links_behind_weak_ones_keep_their_digits(method):
    weights = 10.0 ** np.random.default_rng(1).integers(-20, 20, 30)
    G = nx.Graph((v, v + 1, {"weight": weight}) for v, weight in enumerate(weights))
    K = cw.as_complex(G, weight="weight")
    options = {"walk": "graph", "method": method}
    np.testing.assert_allclose(
        cw.link_resistances(K, **options).diagonal(1), 1 / weights, 1e-8
    )
    pairs = [cw.resistance_distance(K, v, v + 1, **options) for v in range(30)]
    np.testing.assert_allclose(pairs, 1 / weights, 1e-8)
    # On a path, resistances add. This counts the pairs of nodes that each link separates.
    crossings = np.arange(1, 31) * np.arange(30, 0, -1)
    close(cw.effective_graph_resistance(K, **options), (crossings / weights).sum())


def test_a_tree_with_uneven_weights_takes_one_factorisation(monkeypatch):
    G = nx.random_labeled_tree(2000, seed=1)
    weights = 10 ** np.random.default_rng(1).uniform(-9, 0, len(G.edges))
    K = cw.as_complex(G, weight=dict(zip(G.edges, weights, strict=True)))
    with_engine = Mock(wraps=resistance.with_engine)
    monkeypatch.setattr(resistance, "with_engine", with_engine)

    R = cw.link_resistances(K, walk="graph")
    assert with_engine.call_count == 1
    # Every link is a bridge, so its resistance is the inverse of its weight.
    W = cw.adjacency_matrix(K, walk="graph")
    close((R * W).data, np.ones(W.nnz), 1e-12, 0)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("effective_graph_resistance", {}),
        ("effective_graph_resistance", {"weight": "weight"}),
        ("effective_graph_resistance", {"weight": "weight", "invert_weight": False}),
        ("current_flow_closeness_centrality", {}),
        ("current_flow_closeness_centrality", {"weight": "weight"}),
        ("information_centrality", {}),
    ],
)
def test_the_backend_agrees_with_networkx(name, options):
    K = cw.as_complex(nx.karate_club_graph(), weight="weight")
    expected = getattr(nx, name)(cw.hasse_graph(K), **options)
    assert getattr(nx, name)(K, **options) == pytest.approx(expected, rel=1e-9)
