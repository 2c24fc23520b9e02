"""Work that is shared between values of α, so that a curve or a search needs few engines."""

import logging

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.cases import close
from tests.linalg.common import engines_built, high_fill_complex, random_mesh, slow
from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cg.quadrature import Quadrature
from tnx_crosswalk._linalg.costs import Cost
from tnx_crosswalk._linalg.select import quadrature_reach
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.curve import Resolvent
from tnx_crosswalk.operators.teleportation import build_chain
from tnx_crosswalk.operators.walks import links_of


@given(cases.cases(alphas=(0, 0.3, 0.7, 0.9, 0.99), teleports=("uniform", "mapping")))
def test_the_bounds_for_every_alpha_hold_and_meet(case):
    n = case.K.shape[0]
    alpha = case.chain["alpha"]
    assume(n > 1 and len(cw.connected_components(case.K)) == 1)
    expected = recipe.explorability(case.P, n)
    assume(np.isfinite(expected))

    chain = build_chain(case.K, case.chain["walk"], teleport=case.chain["teleport"])
    nodes = np.arange(n)
    for reach in (0, 0.1):
        low, high = Resolvent(chain, nodes, reach).bounds(alpha)
        assert low * (1 - 1e-11) <= expected <= high * (1 + 1e-11)
    close(Resolvent(chain, nodes, alpha).bounds(alpha), [expected] * 2, 1e-8)


@pytest.mark.parametrize("walk", ["adjacent", slow("long_range")])
@pytest.mark.parametrize("teleport", [None, slow({(0,): 1, (5,): 3})])
def test_a_curve_and_its_optimum_take_few_iterative_solves(caplog, walk, teleport):
    K = high_fill_complex()
    grid = np.linspace(0, 1, 101)[1:]
    options = {"walk": walk, "teleport": teleport}
    with caplog.at_level(logging.INFO, "tnx_crosswalk"):
        curve = cw.explorability_curve(K, grid, method="cg", **options)
        best = cw.optimal_search(K, method="cg", **options)
    assert engines_built(caplog) < len(grid) / 2

    factorised = cw.explorability_curve(K, grid[9::15], method="sparse", **options)
    close(curve[9::15], factorised, 1e-8)
    close(best.explorability, cw.explorability(K, alpha=best.alpha, **options), 1e-8)
    assert best.explorability <= curve.min() * (1 + 1e-8)


@pytest.mark.parametrize(
    "walk", [walk if walk == "adjacent" else slow(walk) for walk in recipe.WALKS]
)
@pytest.mark.parametrize("shape", ["grown", "mesh"])
def test_an_optimum_takes_few_factorisations(caplog, monkeypatch, shape, walk):
    if shape == "grown":
        K = cw.preferential_attachment_complex(900, (0.4, 0.3, 0.3), seed=1)
    else:
        K = cw.as_complex(random_mesh(900, 2))
    grid = np.linspace(0, 1, 101)
    curve = cw.explorability_curve(K, grid, walk=walk, method="sparse")

    # As with very many nodes, where a Lanczos run for each would take too long.
    monkeypatch.setattr(Resolvent, "seconds", lambda chain, count, reach: np.inf)
    with caplog.at_level(logging.INFO, "tnx_crosswalk"):
        best = cw.optimal_search(K, walk=walk)
    assert engines_built(caplog) <= (7 if walk == "adjacent" else 8)
    assert best.explorability <= curve.min() * (1 + 1e-8)
    assert abs(best.alpha - grid[curve.argmin()]) < 0.01

    exact = cw.explorability(K, alpha=best.alpha, walk=walk, method="sparse")
    close(best.explorability, exact, 1e-8)


def test_a_quadrature_costs_less_on_a_bipartite_graph():
    even, odd = (
        build_chain(cw.as_complex(nx.cycle_graph(n)), "graph") for n in (52, 51)
    )
    bipartite = Quadrature.cost(even.links, 1000, 0.9)
    assert bipartite.seconds < 0.7 * Quadrature.cost(odd.links, 1000, 0.9).seconds


@pytest.mark.parametrize(
    ("route", "solve_seconds", "reach"),
    [
        ("cholesky", 0.05, None),
        ("cholesky", 0.2, 0.5),
        ("cholesky", 1, 0.9),
        ("dense", 0.2, None),
        ("dense", 1, 0.9),
    ],
)
def test_a_quadrature_reaches_as_far_as_saves_most_time(route, solve_seconds, reach):
    seconds = {0.5: 1, 0.9: 5}
    solves_saved = {0.5: 10, 0.9: 20}
    assert (
        quadrature_reach(seconds, solves_saved, route, Cost(solve_seconds, 0)) == reach
    )


@pytest.mark.parametrize("orders", [9, 40, 90])
def test_the_bounds_of_a_resolvent_hold_however_uneven_the_weights(orders):
    K = cw.as_complex(nx.gnm_random_graph(20, 70, seed=1), max_dim=2)
    K = K.with_weights(10 ** np.random.default_rng(1).uniform(-orders, 0, len(K)))
    chain = Chain(links_of(K, "adjacent"))
    assert Resolvent.seconds(chain, 20, 0.95) < np.inf

    lower, upper = Resolvent(chain, np.arange(20), 0.95).bounds(0.9)
    assert lower <= cw.explorability(K, alpha=0.9, method="dense") <= upper
    assert (upper - lower < 1e-9 * lower) == (orders == 9)


def test_a_quadrature_of_many_short_runs_loses_to_a_few_small_factors():
    # 500 blocks of 15 steps take longer than six factors with a core of 1,300 states.
    seconds = costs.quadrature(costs.Sizes(8000, 16000), runs=8000, steps=15)
    assert quadrature_reach({0.7: seconds}, {0.7: 6}, "cholesky", Cost(0.15, 0)) is None
