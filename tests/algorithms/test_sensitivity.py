"""The sensitivity of the explorability, against finite differences."""

from fractions import Fraction
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.algorithms.examples import given_quick_and_slow, slow
from tests.cases import close
from tests.markov.inputs import hard_case
from tnx_crosswalk._linalg import biharmonic
from tnx_crosswalk._markov import sensitivity
from tnx_crosswalk.operators.effects import ignoring_idle_options

KITE = [[0, 1, 2], [2, 3]]


def by_differences(K, cells=None, step=1e-4, **options):
    """Return the sensitivities of `cells` by central differences in the log-weights."""
    weights = np.ones(len(K)) if K.weights is None else K.weights

    def moved(cell, step):
        changed = K.with_weights(weights * np.exp(step * (np.arange(len(K)) == cell)))
        # The one weight that moves may be that of a cell which no link uses.
        with ignoring_idle_options():
            return np.log(cw.explorability(changed, **options))

    cells = range(len(K)) if cells is None else cells
    return np.array([moved(c, step) - moved(c, -step) for c in cells]) / (2 * step)


def on_both_routes(K, route="dense", **options):
    """Yield the sensitivities from selected inverses, and then from a solve for each target."""
    for planned in (route, None):
        # Conjugate gradients have no selected inverse.
        if route == "cg" and planned:
            continue
        with pytest.MonkeyPatch.context() as patch, cases.forcing(route) as method:
            patch.setattr(sensitivity, "plan_differences", Mock(return_value=planned))
            yield cw.explorability_sensitivity(K, method=method, **options)


def test_reference_values():
    # The numbers agree with central differences of the dense recipe.
    nodes = [0] * 4
    expected = [*nodes, 0.0551515, 0.0118182, 0.0118182, -0.3181818, 0.2393939]
    close(cw.explorability_sensitivity(KITE), expected, 0, 1e-7)
    expected = [*nodes, -0.0443746, -0.012432, -0.012432, -0.0701718, 0.1394105]
    close(cw.explorability_sensitivity(KITE, alpha=0.85), expected, 0, 1e-7)

    ranked = cw.ranking(nx.karate_club_graph(), by="explorability_sensitivity")
    cells, values = zip(ranked[0], ranked[-2], ranked[-1], strict=True)
    assert cells == ((0, 1, 2, 3, 13), (9, 33), (0, 11))
    close(values, [0.0144155, -0.0162289, -0.074255], 0, 1e-6)


@given_quick_and_slow(
    cases.cases(), st.sampled_from(cases.ROUTES), st.integers(0, 9), slow_examples=150
)
def test_any_chain_against_finite_differences(case, route, seed):
    chosen = np.flatnonzero(np.random.default_rng(seed).random(len(case.P)) < 0.4)
    chosen = chosen if seed % 2 else np.arange(case.K.shape[0])
    assume(
        len(chosen) > 1
        and np.isfinite(recipe.passage_times(case.P, chosen)[chosen]).all()
    )
    options = {"among": [case.states[i] for i in chosen], **case.chain}
    expected = by_differences(case.K, **options)
    route = "dense" if isinstance(case.chain["teleport"], np.ndarray) else route
    for found in on_both_routes(case.K, route, **options):
        close(found, expected, 0, 1e-6 * np.abs(expected).max() + 1e-8)


def test_a_sensitivity_that_vanishes_by_symmetry_is_within_the_absolute_bound():
    path = cw.as_complex([{0, 1}, {0, 2}])
    for actual in on_both_routes(path, alpha=0.3):
        close(actual, np.zeros(len(path)), 0, 1e-8)


def hesitant(K):
    """A walk with loops, whose weights are not proportional to those of any cell."""
    W = cw.adjacency_matrix(K).toarray()
    return W + np.diag(W.sum(axis=1) ** 0.5)


# The exponent is idle on the closed rows, and the bias on the others.
@pytest.mark.filterwarnings("ignore:The (exponent|bias) of .* has no effect")
@pytest.mark.parametrize("by_matrix", [False, slow(True)])
@pytest.mark.parametrize("alpha", [0.7, 1])
@pytest.mark.parametrize("close_rows", [True, False])
@pytest.mark.parametrize(
    "walk",
    [
        cw.same_rank_walk(1, via=0),
        cw.same_rank_walk(0, via=1),
        cw.size_biased_walk(-1.5),
        cw.rank_biased_walk(3),
        hesitant,
        lambda K: 7 * cw.adjacency_matrix(K),
        lambda K: cw.Projection(1, K.weights[K.ranks == 1] ** 2),
    ],
)
@pytest.mark.filterwarnings("ignore:teleport has no effect")  # where α is 1
def test_every_kind_of_walk_agrees_with_finite_differences(
    walk, close_rows, alpha, by_matrix
):
    K = cw.as_complex([[0, 1, 2], [2, 3], [3, 4, 5, 0], [5, 6]], close=close_rows)
    K = K.with_weights(np.random.default_rng(0).uniform(3, 30, len(K)))
    teleport = None
    if by_matrix:
        teleport = cw.teleportation_matrix(K, 0.5, walk=walk, seed=1)
    options = {"walk": walk, "alpha": alpha, "teleport": teleport}
    close(
        cw.explorability_sensitivity(K, **options),
        by_differences(K, **options),
        0,
        1e-8,
    )


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 14))])
@pytest.mark.filterwarnings("ignore:teleport has no effect")  # where α is 1
def test_weak_links_and_rare_jumps_agree_with_exact_fractions(seed):
    K, chain, W, S = hard_case(seed, [2, 7, 13][seed % 3], 3)
    alpha = Fraction(chain["alpha"])
    n = K.shape[0]

    def total(W):
        P = recipe.transition(W, alpha, recipe.exact(S))
        return recipe.passage_times(P, range(n), solve=recipe.solve_exactly)[:n].sum()

    W = recipe.exact(W)
    cells = list(K)
    expected = np.zeros(len(K))
    tiny = Fraction(1, 2**13)
    for cell in K.span(1):
        # Doubling the weight of a cell shows which links it scales.
        scaled = recipe.adjacency(cells, chain["walk"], {cells[cell]: 2}) > 1
        up = total(W * (1 + tiny * scaled.astype(object)))
        down = total(W * (1 - tiny * scaled.astype(object)))
        expected[cell] = np.log(float(up / down)) / (2 * tiny)
    for actual in on_both_routes(K, "cholesky", **chain):
        scale = np.abs(actual).max()
        close(actual.of_dim(1), expected[K.ranks == 1], 0, 1e-6 * scale + 1e-11)


@pytest.mark.parametrize("alpha", [slow(0.5), slow(1 - 1e-9), 1])
@pytest.mark.parametrize("shape", ["mesh", slow("grown")])
def test_a_large_complex_takes_selected_inverses(shape, alpha, monkeypatch):
    if shape == "mesh":
        K = cw.as_complex(Delaunay(np.random.default_rng(0).random((2500, 2))))
    else:
        K = cw.preferential_attachment_complex(4000, (0.4, 0.3, 0.3), seed=1)
    # The route by a solve for each target now fails, if it is taken.
    monkeypatch.setattr(biharmonic, "_by_columns", None)
    actual = np.asarray(cw.explorability_sensitivity(K, alpha=alpha))
    cells = [actual.argmin(), actual.argmax(), len(K) // 2]
    scale = np.abs(actual).max()
    expected = by_differences(K, cells, 1e-3, alpha=alpha, method="sparse")
    close(actual[cells], expected, 0, 1e-6 * scale)
    assert abs(actual.sum()) < 1e-6 * np.abs(actual).sum()


@pytest.fixture
def stencils(monkeypatch):
    """Record the stencil of each attempt. None stands for a solve per target."""
    attempts = []

    def recording(A, engine, omega, stencil, method):
        attempts.append(stencil)
        return biharmonic.biharmonic_on_links(A, engine, omega, stencil, method)

    monkeypatch.setattr(sensitivity, "biharmonic_on_links", recording)
    return attempts


def assert_within_promise(actual, expected):
    close(actual, expected, 0, max(1e-6 * np.abs(expected).max(), 1e-8))


def check_weighted_tree(parents, weights):
    """Compare with the closed form, for the tree in which node v + 1 hangs on `parents[v]`."""
    n = len(parents) + 1
    edges = list(zip(parents.tolist(), range(1, n), strict=True))
    K = cw.as_complex(edges, weight=dict(zip(edges, weights, strict=True)))
    actual = cw.explorability_sensitivity(K, walk="graph")

    # ⟨T⟩ is proportional to the total weight times the sum of all resistances. An edge adds
    # the inverse of its weight to the resistance of each pair that it separates.
    below = np.ones(n)
    for parent, child in reversed(edges):
        below[parent] += below[child]
    resistance = below[1:] * (n - below[1:]) / weights
    expected = weights / weights.sum() - resistance / resistance.sum()
    assert_within_promise([actual[edge] for edge in edges], expected)


@pytest.mark.parametrize("orders", [0, 9, slow(60)])
@pytest.mark.parametrize("reach", [slow(1), 30])
def test_a_deep_tree_takes_two_points_whatever_its_weights(reach, orders, stencils):
    rng = np.random.default_rng(0)
    parents = np.maximum(np.arange(3000) - rng.integers(reach, size=3000), 0)
    check_weighted_tree(parents, 10 ** rng.uniform(-orders, 0, 3000))
    assert stencils == [biharmonic.TWO_POINTS]


@pytest.mark.slow
def test_a_remote_ground_is_moved_to_the_middle(stencils):
    # The first ground is the centre of a star, from which a long path leads to a bushy tree.
    star = np.zeros(50, int)
    path = np.arange(50, 350)
    parents = np.concatenate([star, path, 350 + np.arange(20000) // 40])
    check_weighted_tree(parents, np.ones(len(parents)))
    assert stencils == [biharmonic.TWO_POINTS, biharmonic.FOUR_POINTS]


@pytest.mark.parametrize("alpha", [1, slow(0.85), slow(1 - 1e-8)])
def test_a_square_grid_takes_two_points(alpha, stencils):
    K = cw.as_complex(nx.grid_2d_graph(50, 50))
    actual = np.asarray(cw.explorability_sensitivity(K, alpha=alpha, method="sparse"))
    assert stencils == [biharmonic.TWO_POINTS]
    cells = [actual.argmin(), actual.argmax()]
    expected = by_differences(K, cells, 1e-3, alpha=alpha, method="sparse")
    assert_within_promise(actual[cells], expected)


def test_large_hyperedges_take_four_points(stencils):
    # In a ring of equal hyperedges, none matters more.
    rows = [np.arange(start, start + 101) % 3000 for start in range(0, 3000, 100)]
    K = cw.as_complex(rows, close=False)
    assert_within_promise(cw.explorability_sensitivity(K), np.zeros(len(K)))
    assert stencils == [biharmonic.TWO_POINTS, biharmonic.FOUR_POINTS]


def test_columns_follow_if_no_difference_is_accurate(stencils, monkeypatch):
    expected = by_differences(cw.as_complex(KITE))
    monkeypatch.setattr(sensitivity, "_is_within_promise", Mock(return_value=False))
    assert_within_promise(next(on_both_routes(KITE)), expected)
    assert stencils == [biharmonic.TWO_POINTS, biharmonic.FOUR_POINTS, None]


def test_rounding_noise_across_very_heavy_links_is_not_magnified():
    rng = np.random.default_rng(0)
    edges = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (2, 3)]
    for _ in range(10):
        weights = np.append(10 ** rng.uniform(-6, 0, 6), 1e-70)
        K = cw.as_complex(edges, weight=dict(zip(edges, weights, strict=True)))
        # All the resistance is in the bridge, and all the weight is in the triangles.
        expected = np.append(weights[:-1] / weights.sum(), -1)
        for actual in on_both_routes(K, walk="graph"):
            assert_within_promise([actual[edge] for edge in edges], expected)


def test_no_edge_of_a_ring_matters_more():
    close(cw.explorability_sensitivity(nx.cycle_graph(3000)), np.zeros(6000), 0, 1e-10)


def test_walks_that_cannot_be_differentiated_are_refused():
    W = cw.adjacency_matrix(KITE)
    with pytest.raises(cw.InvalidInputError, match="does not use the weights"):
        cw.explorability_sensitivity(KITE, walk=lambda K: W)
    with pytest.raises(cw.TooLargeError, match="Relation or a Projection"):
        cw.explorability_sensitivity(
            nx.path_graph(3000), walk=lambda K: cw.adjacency_matrix(K).power(2)
        )
    with pytest.raises(cw.DisconnectedError, match="largest_component"):
        cw.explorability_sensitivity([[0, 1], [2, 3]])
