"""The curve of ⟨T⟩ over α, its lower bound, and the search for its minimum."""

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import recipe
from tests.cases import close
from tests.markov.inputs import exact_graph_times, hard_case, seeds, slow, weighted_path
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._markov import passage
from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk._markov.trend import trend_of
from tnx_crosswalk.operators.teleportation import build_chain


def test_the_curve_keeps_its_digits_with_a_very_weak_link():
    K = weighted_path(1, 1e-14)
    expected = exact_graph_times(K).sum() / (3 * 2)
    close(cw.explorability_curve(K, [1], walk="graph"), [expected])


@pytest.mark.parametrize("seed", range(12))
def test_the_floor_is_below_the_rest_of_the_curve(seed):
    K, options, _, _ = hard_case(seed, orders=seed % 4, size=4)
    del options["alpha"]
    curve = Curve(build_chain(K, **options), np.arange(K.shape[0]), "auto")
    alphas = 1 - np.geomspace(0.7, 1e-9, 25)
    values = [curve.value(alpha) for alpha in alphas]
    for position, alpha in enumerate(alphas):
        assert 0 < curve.floor(alpha) <= min(values[position:]) * (1 + 1e-8)
    # The bound becomes tight as α nears 1.
    close(curve.floor(alphas[-1]), values[-1], rtol=1e-2)


@pytest.mark.parametrize("seed", [*range(16), 201, 250])
@pytest.mark.filterwarnings("ignore:teleport has no effect")  # where α is 1
def test_the_optimum_beats_a_fine_grid_on_every_scale(seed):
    rng = np.random.default_rng(seed)
    K, options, W, S = hard_case(seed, orders=rng.uniform(1, 10), size=4)
    del options["alpha"]
    if seed % 4 == 3:
        # Nearly all jumps from a state go to one other state.
        n = len(W)
        options["teleport"] = np.eye(n)[rng.integers(n, size=n)] + 1e-3 * S

    grid = np.append(np.linspace(0.01, 1, 100), 1 - np.geomspace(1e-15, 0.01, 100))
    best = cw.optimal_search(K, **options)
    curve = cw.explorability_curve(K, grid, **options)
    assert best.explorability <= curve.min() * (1 + 1e-8)
    close(best.explorability, cw.explorability(K, alpha=best.alpha, **options))


@pytest.mark.parametrize("leaves", [12, 30, *slow(700)])
def test_an_optimum_just_above_zero_is_found_around_a_hub(leaves):
    K = cw.as_complex(nx.star_graph(leaves))
    curve = cw.explorability_curve(K, np.geomspace(1e-4, 0.1, 30), walk="graph")
    best = cw.optimal_search(K, walk="graph")
    assert best.explorability <= curve.min() * (1 + 1e-9)


@pytest.mark.parametrize(("n", "bound"), [(3000, 8805947.51), (10_000, 98233681.4)])
def test_an_optimum_very_near_one_is_found(n, bound):
    # SciPy's tridiagonal solves put the minima at 8798173 and 97738864, with 1 − α near
    # 3e-7 and 2e-8. The bounds lie just above these, and below the values at the nearest
    # powers of ten.
    K = cw.as_complex(nx.path_graph(n))
    teleport = {n // 2: 1}
    best = cw.optimal_search(K, teleport=teleport)
    assert best.explorability <= bound
    close(best.explorability, cw.explorability(K, alpha=best.alpha, teleport=teleport))


def test_an_alpha_with_astronomical_times_just_loses(monkeypatch):
    monkeypatch.delattr(passage, "times_to_each")
    best = cw.optimal_search(nx.ladder_graph(4000), teleport={2000: 1})
    # This is the value at α = 1 − 1e-7.
    assert best.explorability <= 23475696.7


def test_an_alpha_with_only_a_lower_bound_just_loses(monkeypatch):
    G = nx.path_graph(60)
    expected = cw.optimal_search(G, teleport={0: 1})

    def imprecise_if_large(engine, values, size):
        return size > 1e20 * passage._SOURCE_WEIGHT**2

    monkeypatch.setattr(Dense, "loses_precision", imprecise_if_large)
    monkeypatch.delattr(passage, "times_to_each")
    close(cw.optimal_search(G, teleport={0: 1}).explorability, expected.explorability)


@pytest.mark.parametrize("walk", recipe.WALKS)
@pytest.mark.parametrize("among", [[0, 1, 2, 3, 4], [1, 3]])
def test_the_trend_and_its_residual_give_the_slope_at_zero(walk, among):
    K = cw.as_complex([[0, 1, 2], [2, 3], [2, 4]], weight={(2, 3): 5})
    chain = build_chain(K, walk)
    curve = Curve(chain, np.array(among), "auto")
    trend = trend_of(chain, np.array(among))
    step = 1e-6
    residual = np.log(curve.value(step) / curve.value(0)) - trend.log(np.array([step]))
    close(residual / step, [trend.residual_slope], rtol=1e-4)


@pytest.mark.parametrize("seed", seeds(quick=10, total=100))
def test_the_optimum_around_hubs_agrees_with_the_eigenvectors(seed):
    rng = np.random.default_rng(seed)
    K = cw.as_complex(nx.barabasi_albert_graph(40, 1 + seed % 2, seed=seed), max_dim=1)
    K = K.with_weights(10 ** rng.uniform(-(seed % 5), 0, len(K)))
    W = cw.adjacency_matrix(K).toarray()
    root_degree = np.sqrt(W.sum(axis=1))
    eigenvalues, vectors = np.linalg.eigh(W / np.outer(root_degree, root_degree))

    # (D − αW)⁻¹ is the sum of φφᵀ / (1 − αλ). Its constant mode cancels in the numerator.
    modes = vectors[:, :-1] / root_degree[:, None]
    nodes = modes[:40]
    alphas = 1 / (1 + np.exp(np.linspace(-20, 15, 5000)))
    terms = 1 / (1 - np.outer(eigenvalues[:-1], alphas))
    numerators = (40 * nodes**2 - nodes * nodes.sum(axis=0)) @ terms
    denominators = 1 / W.sum() + (1 - alphas) * (nodes * modes.mean(axis=0) @ terms)
    least = (numerators / denominators).sum(axis=0).min() / (40 * 39)
    assert 1 - 1e-5 < cw.optimal_search(K).explorability / least < 1 + 1e-8
