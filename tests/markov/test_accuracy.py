"""Badly conditioned chains, down every route: right to 1e-8, or a `ConvergenceError`."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests import recipe
from tests.cases import ROUTES, close, forcing
from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk.operators.teleportation import build_chain

ALPHAS = (1, 1, 0.3, 0.999, 1 - 1e-7, 1 - 1e-13)


def core_with_tails(rng, orders, size):
    """Return a core of random triangles, with tails and rooms behind weak or heavy links."""
    rows = [rng.choice(size, 3, replace=False) for _ in range(size * size // 3)]
    rows += [(v, v + 1) for v in range(size - 1)]
    weights, node = {}, size
    for _ in range(rng.integers(1, 3)):
        room = range(node, node + rng.integers(1, 4))
        bridge, inside = (int(rng.integers(node)), node), 10 ** rng.uniform(0, orders)
        rows += [bridge, room]
        weights |= dict.fromkeys(combinations(room, 2), rng.choice([1, inside]))
        weights[bridge] = inside * 10.0**-orders
        node = room.stop
    return cw.as_complex(rows, weight=weights)


def hard_case(seed, orders, size):
    rng = np.random.default_rng(seed)
    K, walk = core_with_tails(rng, orders, size), rng.choice(recipe.WALKS)
    if rng.random() < 0.4:
        K = K.with_weights(10 ** rng.uniform(-orders, 0, len(K)))
    W = recipe.adjacency(list(K), walk, dict(zip(K, K.weights, strict=True)))
    landing = rng.random(len(W)) ** 9 * (rng.random(len(W)) < 0.5)
    landing[rng.integers(len(W))] = 1
    teleport = landing if rng.random() < 0.4 else None
    S = np.ones_like(W) if teleport is None else np.tile(landing, (len(W), 1))
    return (
        K,
        {"walk": str(walk), "alpha": rng.choice(ALPHAS), "teleport": teleport},
        W,
        S,
    )


def absorbed(K, classes, **options):
    found = cw.absorption_probabilities(K, classes, **options)
    return np.column_stack([found[name] for name in classes])


def right_or_refused(route, expected, function, *arguments, **options):
    """Only conjugate gradients may give up on inputs of this size. Return whether they did."""
    try:
        with forcing(route) as method:
            found = function(*arguments, method=method, **options)
    except cw.ConvergenceError:
        if route != "cg":
            raise
        return True
    close(found.toarray() if sp.issparse(found) else found, expected, 1e-8, 0)
    return False


@pytest.mark.parametrize("orders", [3, 5.9, 14])
@pytest.mark.parametrize("seed", range(12))
def test_passage_times_behind_weak_links(seed, orders):
    K, chain, W, S = hard_case(seed, orders, 10)
    P, n, states = (
        recipe.transition(W, chain["alpha"], S),
        K.shape[0],
        list(K)[: len(W)],
    )
    T = recipe.reduced_passage_times(P, range(len(P)))
    pi = 1 / (1 + np.einsum("ij,ji->i", P, T))
    ends = [[states[0]], [states[n - 1]]]
    first = recipe.reduced_sums(P, [0, n - 1], P[:, 0]) + np.eye(len(P))[0]
    last = recipe.reduced_sums(P, [0, n - 1], P[:, n - 1]) + np.eye(len(P))[n - 1]
    questions = [
        (T[:n, :n].sum() / (n * (n - 1)), cw.explorability),
        (T[:n, :n], cw.mean_first_passage_times),
        (T[:, n - 1], cw.hitting_times, ends[1]),
        (T[n - 2, n - 1] + T[n - 1, n - 2], cw.commute_time, *states[n - 2 : n]),
        (pi, cw.stationary_distribution),
        (pi @ T @ pi, cw.kemeny_constant),
        (1 / (pi @ T), cw.passage_centrality),
        (np.column_stack([first, last]), absorbed, dict(enumerate(ends))),
    ]
    for route in ROUTES:
        refused = [
            right_or_refused(route, expected, function, K, *rest, **chain)
            for expected, function, *rest in questions
        ]
        assert orders > 3 or not any(refused)


@pytest.mark.parametrize("orders", [2, 5.9, 14])
@pytest.mark.parametrize("seed", range(6))
def test_variances_and_resistances_against_fractions(seed, orders):
    K, chain, W, S = hard_case(seed, orders, 3)
    P = recipe.transition(recipe.exact(W), Fraction(chain["alpha"]), recipe.exact(S))
    target, walk = K.shape[0] - 1, {"walk": chain["walk"]}
    mean = recipe.hitting(P, [target], solve=recipe.solve_exactly)
    square = recipe.hitting(
        P, [target], 2 * recipe.exact(mean) - 1, recipe.solve_exactly
    )
    T = recipe.reduced_passage_times(recipe.transition(W), range(len(W)))
    R = (T + T.T) / W.sum()
    for route in ROUTES:
        questions = [
            (
                square - mean**2,
                cw.first_passage_variance,
                chain | {"targets": [target]},
            ),
            (R * (W > 0), cw.link_resistances, walk),
            (R.sum() / 2, cw.effective_graph_resistance, walk),
            (1 / R.sum(axis=1), cw.current_flow_closeness_centrality, walk),
        ]
        refused = [
            right_or_refused(route, expected, function, K, **options)
            for expected, function, options in questions
        ]
        assert orders > 3 or not any(refused)


@pytest.mark.parametrize("seed", range(12))
def test_custom_walks_with_loops_and_states_apart(seed):
    rng = np.random.default_rng(seed)
    K, alpha = core_with_tails(rng, 3, 6), rng.choice(ALPHAS)
    W, n = cw.adjacency_matrix(K).toarray(), K.shape[0]
    apart = (K.ranks == 2) & (rng.random(len(K)) < 0.6)
    W[apart] = W[:, apart] = 0
    links = np.triu(rng.random(W.shape) < 0.2) & np.outer(apart, apart)
    W += 50 * (links | links.T) + np.diag(9.0 * (rng.random(len(K)) < 0.2))
    cw.register_walk("custom")(lambda K: W)
    kept = ~apart if alpha == 1 else np.ones(len(K), bool)
    P = recipe.transition(W, alpha)[np.ix_(kept, kept)]
    T, chain = (
        recipe.reduced_passage_times(P, range(n))[:n],
        {"walk": "custom", "alpha": alpha},
    )
    mean = T.sum() / (n * (n - 1))
    for route in ROUTES:
        assert not right_or_refused(route, mean, cw.explorability, K, **chain)
        assert not right_or_refused(route, T, cw.mean_first_passage_times, K, **chain)
        with forcing(route) as method:
            found = cw.estimate_explorability(K, seed=seed, method=method, **chain)
        assert abs(found.value - mean) <= 4 * found.stderr + 1e-8 * mean
    close(cw.explorability_curve(K, [alpha], walk="custom"), [mean], 1e-8)


@pytest.mark.parametrize("route", ROUTES)
def test_times_just_below_the_largest_float(route):
    G, landing = nx.path_graph(375), np.eye(375)[0]
    P = recipe.transition(nx.to_numpy_array(G), 0.3, np.tile(landing, (375, 1)))
    times = recipe.reduced_sums(P, [374], np.ones(375))
    assert 1e300 < times.max() < 1e306
    chain = {"walk": "graph", "alpha": 0.3, "teleport": landing}
    assert not right_or_refused(route, times, cw.hitting_times, G, 374, **chain)


@pytest.mark.parametrize("method", ["auto", "sparse", "cg"])
@pytest.mark.parametrize("weak", [1e-2, 1e-6, 1e-18])
def test_the_gap_across_a_weak_bridge(weak, method):
    half = nx.random_regular_graph(6, 450, seed=1)
    G = nx.disjoint_union(half, half)
    G.add_edge(0, 450, weight=weak)
    # The slowest mode is odd, and so sees one half with a leak of twice the bridge.
    W, d = nx.to_numpy_array(half, range(450)), np.full(450, 6.0)
    W, d = np.pad(W, (0, 1)), np.append(d + weak * np.eye(450)[0], 1)
    W[0, -1] = 2 * weak
    W[-1, -1], mode = 1, np.ones(451)
    P = W / W.sum(axis=1, keepdims=True)
    for _ in range(5):
        found = recipe.reduced_sums(P, [450], mode * d / W.sum(axis=1))
        gap, mode = (d * mode) @ found / ((d * found) @ found), found / found.max()
    K = cw.as_complex(G, max_dim=1, weight="weight")
    if method == "cg" and weak < 1e-6:
        with pytest.raises(cw.ConvergenceError, match="method='sparse'"):
            cw.spectral_gap(K, walk="graph", method=method)
    else:
        close(cw.spectral_gap(K, walk="graph", method=method), gap, 1e-8, 0)


@pytest.mark.parametrize("seed", [*range(16), 201, 250])
def test_the_optimum_beats_a_fine_grid_on_every_scale(seed):
    rng = np.random.default_rng(seed)
    K, chain, W, S = hard_case(seed, rng.uniform(1, 10), 4)
    del chain["alpha"]
    if seed % 4 == 3:
        chain["teleport"] = np.eye(len(W))[rng.integers(len(W), size=len(W))] + 1e-3 * S
    grid = np.append(np.linspace(0.01, 1, 100), 1 - np.geomspace(1e-15, 0.01, 100))
    best = cw.optimal_search(K, **chain)
    assert best.explorability <= cw.explorability_curve(K, grid, **chain).min() * (
        1 + 1e-8
    )
    close(best.explorability, cw.explorability(K, alpha=best.alpha, **chain))


@pytest.mark.parametrize("leaves", [12, 30, 700])
def test_an_optimum_just_above_zero_around_a_hub(leaves):
    K = cw.as_complex(nx.star_graph(leaves))
    curve = cw.explorability_curve(K, np.geomspace(1e-4, 0.1, 30), walk="graph")
    assert cw.optimal_search(K, walk="graph").explorability <= curve.min() * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_the_floor_is_below_the_rest_of_the_curve(seed):
    K, chain, _, _ = hard_case(seed, seed % 4, 4)
    del chain["alpha"]
    curve = Curve(build_chain(K, **chain), np.arange(K.shape[0]), "auto")
    alphas = 1 - np.geomspace(0.7, 1e-9, 25)
    values = [curve.value(alpha) for alpha in alphas]
    for place, alpha in enumerate(alphas):
        assert 0 < curve.floor(alpha) <= min(values[place:]) * (1 + 1e-8)
    close(curve.floor(alphas[-1]), values[-1], 1e-2)


@pytest.mark.parametrize("seed", range(12))
def test_kemeny_is_estimated_behind_weak_links(seed):
    K, chain, W, S = hard_case(seed, 3, 10)
    P = recipe.transition(W, chain["alpha"], S)
    T = recipe.reduced_passage_times(P, range(len(P)))
    exact = T[0] @ (1 / (1 + np.einsum("ij,ji->i", P, T)))
    if seed % 3 == 0:
        chain["teleport"] = S
    for route in ROUTES[: 4 if seed % 3 else 1]:
        with forcing(route) as method:
            found = cw.estimate_kemeny_constant(K, seed=seed, method=method, **chain)
        assert abs(found.value - exact) <= 4 * found.stderr + 1e-8 * exact
        assert 2 * found.stderr <= 0.01 * found.value


@pytest.mark.parametrize("alpha", [0.8, 1])
def test_two_standard_errors_cover_kemenys_constant(alpha):
    K = cw.as_complex(nx.lollipop_graph(6, 9))
    exact = cw.kemeny_constant(K, alpha=alpha)
    found = [
        cw.estimate_kemeny_constant(K, rtol=0.2, alpha=alpha, seed=s)
        for s in range(300)
    ]
    errors = np.array([abs(each.value - exact) / each.stderr for each in found])
    assert 0.92 <= np.mean(errors <= 2) <= 0.99


@pytest.mark.parametrize(
    "G", [nx.complete_graph(40), nx.lollipop_graph(30, 3), nx.barbell_graph(20, 0)]
)
def test_two_standard_errors_cover_whatever_the_samples_are_like(G):
    K = cw.as_complex(G, max_dim=1)
    exact = cw.explorability(K, walk="graph")
    found = [
        cw.estimate_explorability(K, rtol=0.2, walk="graph", seed=s) for s in range(400)
    ]
    errors = np.array([abs(each.value - exact) / each.stderr for each in found])
    assert 0.93 <= np.mean(errors <= 2) <= 0.99
    assert np.sum(errors > 4) <= 1


@pytest.mark.parametrize("size", [5, 80])
@pytest.mark.parametrize("seed", range(4))
def test_communities_cut_the_weakest_bridges_or_refuse(seed, size):
    orders = np.random.default_rng(seed).permutation([4, 7, 18, 24, 32])
    G = nx.disjoint_union_all([nx.complete_graph(size)] * 6)
    for room, order in enumerate(orders):
        G.add_edge(room * size + 1, (room + 1) * size, weight=10.0**-order)
    K = cw.as_complex(G, max_dim=1, weight="weight")
    with pytest.raises(cw.ConvergenceError, match="Ask for more"):
        cw.spectral_communities(K, 3, walk="graph", seed=0)
    for k in 2, 4, 5:
        parts = cw.spectral_communities(K, k, walk="graph", seed=0)
        cuts = np.sort(np.argsort(-orders)[: k - 1]) + 1
        assert sorted(min(part)[0] for part in parts) == [0, *(cuts * size)]
