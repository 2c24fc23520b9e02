"""The explorability as a function of α, its optimum, and the structural gain."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.algorithms.examples import given_quick_and_slow, slow
from tests.cases import close
from tnx_crosswalk._linalg import announcements

KARATE = nx.karate_club_graph()
THIRDS = (1 / 3, 1 / 3, 1 / 3)
GRID = np.linspace(0, 1, 101)


@given_quick_and_slow(cases.cases(), slow_examples=200)
def test_curve_agrees_with_the_recipe(case):
    nodes = case.K.shape[0]
    assume(nodes > 1)
    chain = dict(case.chain)
    alphas = [chain.pop("alpha")]
    expected = recipe.explorability(case.P, nodes)
    if np.isinf(expected):
        with pytest.raises(cw.DisconnectedError):
            cw.explorability_curve(case.K, alphas, **chain)
    else:
        close(
            cw.explorability_curve(case.K, alphas, normalized=True, **chain),
            [expected / len(case.P)],
        )


def test_curve_stays_accurate_near_one_on_a_disconnected_complex():
    X = [[0, 1, 2], [3, 4]]
    alphas = [1 - 1e-3, 1 - 1e-8, 1 - 1e-12]
    close(
        cw.explorability_curve(X, alphas),
        [cw.explorability(X, alpha=a) for a in alphas],
    )


@pytest.mark.parametrize(
    ("nodes", "density"), [(40, None), (40, 0.05), slow(900, None)]
)
@pytest.mark.parametrize("walk", recipe.WALKS)
def test_the_optimum_is_never_worse_than_the_grid(nodes, density, walk):
    K = cw.preferential_attachment_complex(nodes, THIRDS, seed=nodes)
    S = None
    if density is not None:
        S = cw.teleportation_matrix(K, density, walk=walk, seed=1)
    best = cw.optimal_search(K, walk=walk, teleport=S)
    curve = cw.explorability_curve(K, GRID, walk=walk, teleport=S)
    assert best.explorability <= curve.min() * (1 + 1e-12)
    close(
        best.explorability, cw.explorability(K, walk=walk, teleport=S, alpha=best.alpha)
    )
    close(best.gain, curve[-1] / best.explorability)


def test_the_optimum_may_lie_at_either_end():
    assert cw.optimal_search(nx.complete_graph(6), walk="graph").alpha == 1
    everywhere_else = 1 - np.eye(6)
    best = cw.optimal_search(nx.star_graph(5), walk="graph", teleport=everywhere_else)
    assert best.alpha == 0


def test_teleportation_to_one_end_of_a_path_is_best_kept_rare():
    best = cw.optimal_search(nx.path_graph(200), walk="graph", teleport={0: 1})
    assert 0.99 < best.alpha <= 1


def test_a_disconnected_complex_has_no_gain():
    with pytest.raises(cw.DisconnectedError, match="largest_component"):
        cw.structural_gain([[0, 1], [2, 3]])


@pytest.mark.parametrize(
    ("p", "on_complex", "on_graph"),
    [
        slow((1, 0, 0), (5.97, 0.58), (2.64, 0.25)),
        ((0, 1, 0), (2.78, 0.08), (1.74, 0.06)),
        slow((0, 0, 1), (1.961, 0.02), (1.491, 0.017)),
        slow(THIRDS, (4.09, 0.56), (2.17, 0.17)),
    ],
)
def test_reference_explorabilities_of_grown_complexes(p, on_complex, on_graph):
    # The means and standard deviations are regression values, since the paper prints no numbers.
    grown = [
        cw.preferential_attachment_complex(20, p, seed=seed) for seed in range(200)
    ]
    for walk, (mean, spread) in (("adjacent", on_complex), ("graph", on_graph)):
        actual = [cw.explorability(K, walk=walk, normalized=True) for K in grown]
        assert abs(np.mean(actual) - mean) < spread / 2
        assert 0.6 * spread < np.std(actual) < 1.4 * spread


def test_the_structural_gain_is_the_ratio_of_two_optimal_searches():
    K = cw.preferential_attachment_complex(20, THIRDS, seed=1)
    gains = cw.structural_gain(K, density=0.5, seed=2)

    rng = np.random.default_rng(2)
    for walk, search in (("graph", gains.graph), ("adjacent", gains.complex)):
        S = cw.teleportation_matrix(K, 0.5, walk=walk, seed=rng)
        assert search == cw.optimal_search(K, walk=walk, teleport=S)
    assert gains.value == gains.complex.gain / gains.graph.gain


@pytest.mark.slow
@pytest.mark.parametrize(
    ("p", "means", "spread"),
    [
        ((1, 0, 0), (2.81, 2.14, 2.12), 0.20),
        ((0, 1, 0), (2.21, 1.57, 1.55), 0.07),
        ((0, 0, 1), (1.78, 1.29, 1.26), 0.07),
        (THIRDS, (2.87, 1.90, 1.87), 0.17),
    ],
)
def test_reference_structural_gains(p, means, spread):
    # The paper prints no numbers, so these means guard against change. For p = (0, 1, 0), a
    # separate implementation gave 2.17 ± 0.11 at the first density, and 1.59 at the second.
    rng = np.random.default_rng(0)
    # A thin teleportation matrix adds a spread of its own, and so needs more draws.
    for density, draws, mean in zip((0.05, 0.5, 1), (40, 8, 8), means, strict=True):
        grown = [
            cw.preferential_attachment_complex(50, p, seed=rng) for _ in range(draws)
        ]
        actual = [cw.structural_gain(K, density=density, seed=rng).value for K in grown]
        assert min(actual) > 1
        assert abs(np.mean(actual) - mean) < spread


@pytest.mark.parametrize("method", ["auto", "cg"])
@pytest.mark.parametrize("among", [1, 2])
def test_the_best_alpha_among_higher_cells(among, method):
    K = cw.as_complex(KARATE)
    grid = np.linspace(0, 1, 41)
    curve = [cw.explorability(K, among=among, alpha=alpha) for alpha in grid]
    close(cw.explorability_curve(K, grid, among=among, method=method), curve, 1e-8)
    best = cw.optimal_search(K, among=among, method=method)
    assert 0.999 * min(curve) < best.explorability <= min(curve) * (1 + 1e-9)


def test_entries_per_row_give_the_complex_and_its_graph_a_density_each():
    K = cw.preferential_attachment_complex(12, THIRDS, seed=1)
    gains = cw.structural_gain(K, per_row=5, seed=2)

    rng = np.random.default_rng(2)
    for walk, search in (("graph", gains.graph), ("adjacent", gains.complex)):
        density = 5 / len(cw.states(K, walk=walk))
        S = cw.teleportation_matrix(K, density, walk=walk, seed=rng)
        assert search == cw.optimal_search(K, walk=walk, teleport=S)
    with pytest.raises(cw.InvalidInputError, match="either density or per_row"):
        cw.structural_gain(K, density=0.5, per_row=5)


SEARCHES = [
    ("explorability_curve", {"alphas": [0.5, 0.9]}),
    ("optimal_search", {}),
    ("structural_gain", {}),
]


@pytest.mark.parametrize(("name", "options"), SEARCHES)
def test_a_warning_of_long_work_names_the_estimated_form(
    name, options, monkeypatch, caplog
):
    monkeypatch.setattr(announcements, "_MAX_SILENT_SECONDS", 0)
    cw.run(name, nx.path_graph(5), **options)
    assert f"estimate_{name} needs" in caplog.messages[0]
    cw.run(f"estimate_{name}", nx.path_graph(5), rtol=0.5, seed=1, **options)


@pytest.mark.parametrize(("name", "options"), SEARCHES)
def test_a_refusal_names_the_estimated_form(name, options, monkeypatch):
    K = cw.as_complex(nx.cycle_graph(3000))
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.0005")
    with pytest.raises(cw.TooLargeError, match=f"estimate_{name} needs"):
        cw.run(name, K, **options)


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 20))])
@pytest.mark.parametrize("jumps", ["uniform", "personalised", "matrix"])
def test_the_curve_and_the_optimum_of_a_directed_walk_agree_with_the_recipe(
    jumps, seed
):
    n = 9
    rng = np.random.default_rng(seed)
    ring = np.roll(np.eye(n), 1, axis=1)
    W = ring + (rng.random((n, n)) < 0.2) * 10 ** rng.uniform(-2, 2, (n, n))
    S = {
        "uniform": np.ones((n, n)),
        "personalised": np.tile(rng.random(n), (n, 1)),
        "matrix": ring.T + (rng.random((n, n)) < 0.3),
    }[jumps]
    M = W / W.sum(axis=1, keepdims=True)
    J = S / S.sum(axis=1, keepdims=True)
    alphas = np.linspace(0, 1, 21)
    expected = [recipe.explorability(a * M + (1 - a) * J, n) for a in alphas]

    K = nx.empty_graph(n)
    teleport = {"uniform": None, "personalised": S[0], "matrix": S}[jumps]
    chain = {"walk": cw.Walk(lambda K: W, directed=True), "teleport": teleport}
    close(cw.explorability_curve(K, alphas, **chain), expected)
    best = cw.optimal_search(K, **chain)
    assert best.explorability <= min(expected) * (1 + 1e-8)
    close(best.gain * best.explorability, expected[-1])


def test_a_directed_walk_with_a_trap_has_a_curve_below_one_and_no_gain():
    K = nx.empty_graph(20)
    downhill = cw.Walk(lambda K: np.eye(20, k=1), directed=True)
    exact = cw.explorability(K, walk=downhill, alpha=0.5)
    close(cw.explorability_curve(K, [0.5], walk=downhill), [exact])
    curve = cw.estimate_explorability_curve(K, [0.5], walk=downhill, rtol=0.1, seed=1)
    assert abs(curve.value[0] - exact) < 3 * curve.stderr[0]

    for search in (cw.optimal_search, cw.estimate_optimal_search):
        with pytest.raises(cw.DisconnectedError, match="is infinite"):
            search(K, walk=downhill)
    with pytest.raises(cw.DisconnectedError, match="alpha < 1"):
        cw.explorability_curve(K, [0.5, 1], walk=downhill)
