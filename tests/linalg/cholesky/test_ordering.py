"""The orderings, and the forecasts by which one with too much fill-in is given up."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests.linalg.cholesky.graphs import links_of_graph
from tests.linalg.common import high_fill_complex, random_mesh
from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cholesky import analysis, graph_minor, ordering
from tnx_crosswalk._linalg.cholesky.graph_minor import minor_of
from tnx_crosswalk.operators.teleportation import build_chain


@pytest.fixture
def started(monkeypatch):
    """The method and the number of states of each ordering that is started."""
    calls = []

    def record(name):
        method = getattr(ordering, name)

        def recording(links):
            calls.append((name, links.n))
            return method(links)

        monkeypatch.setattr(ordering, name, recording)

    record("minimum_degree")
    record("nested_dissection")
    return calls


def flops_of(links):
    return analysis.analyse(links, lambda forecast: True).factor.flops


def test_a_small_volume_is_not_worth_dissecting(started):
    flops_of(links_of_graph(nx.grid_graph([12, 12, 12])))
    assert started == [("minimum_degree", 12**3)]


@pytest.mark.parametrize("hubs", [0, 3])
def test_a_volume_is_dissected_once_that_pays(monkeypatch, started, hubs):
    G = nx.grid_graph([18, 18, 18])
    nodes = list(G)
    for hub in range(hubs):
        G.add_edges_from((hub, node) for node in nodes[hub::11])
    by_minimum_degree = flops_of(links_of_graph(G))

    # Slow arithmetic stands for a large volume.
    monkeypatch.setattr(costs, "factor_arithmetic", lambda flops: flops * 1e-8)
    assert flops_of(links_of_graph(G)) < 0.9 * by_minimum_degree
    assert started[-1] == ("nested_dissection", len(G))


def test_a_dissection_that_loses_changes_nothing(monkeypatch, started):
    G = nx.barabasi_albert_graph(1500, 6, seed=1)
    by_minimum_degree = flops_of(links_of_graph(G))
    monkeypatch.setattr(costs, "factor_arithmetic", lambda flops: flops * 1e-8)
    assert flops_of(links_of_graph(G)) == by_minimum_degree
    assert ("nested_dissection", len(G)) in started


@pytest.mark.parametrize("dimension", [2, 3])
def test_only_a_surface_is_ordered_by_its_nodes(started, dimension):
    links = build_chain(cw.as_complex(random_mesh(400, dimension)), "adjacent").links
    flops_of(links)
    assert started == [("minimum_degree", 400 if dimension == 2 else links.n)]


def test_the_cells_of_a_false_surface_are_ordered_once_that_pays(monkeypatch, started):
    # Random tetrahedra, hollow, have two triangles on each edge.
    tetrahedra = np.random.default_rng(0).permuted(np.arange(1600) // 2).reshape(-1, 4)
    rows = [face for row in tetrahedra.tolist() for face in combinations(set(row), 3)]
    links = build_chain(cw.as_complex(rows), "adjacent").links
    monkeypatch.setattr(costs, "factor_arithmetic", lambda flops: flops * 1e-8)
    flops_of(links)
    assert started[0] == ("minimum_degree", links.graph.n)
    assert ("minimum_degree", links.n) in started


@pytest.mark.parametrize("count", [1, 5, 30])
@pytest.mark.parametrize("seed", range(3))
def test_a_minor_of_a_tree_is_a_tree_and_of_a_plane_graph_planar(seed, count):
    def minor_graph(G):
        minor = minor_of(build_chain(cw.as_complex(G), "graph").links, count)
        H = nx.empty_graph(minor.n)
        H.add_edges_from(zip(minor.tail, minor.head, strict=True))
        assert len(H) == count
        assert H.size() == len(minor)
        return H

    assert nx.is_tree(minor_graph(nx.random_labeled_tree(200, seed=seed)))

    plane = minor_graph(Delaunay(np.random.default_rng(seed).random((200, 2))))
    assert nx.is_planar(plane)
    assert nx.is_connected(plane)

    forest = nx.disjoint_union(nx.star_graph(40), nx.path_graph(9))
    assert nx.is_forest(minor_graph(forest))


@pytest.mark.parametrize("high_fill", [False, True])
def test_only_high_fill_in_is_given_up_on_the_minor(monkeypatch, started, high_fill):
    monkeypatch.setattr(graph_minor, "_MIN_FORECAST_RATIO", 0)
    if high_fill:
        G = nx.gnp_random_graph(130, 0.9, seed=1)
    else:
        G = nx.barabasi_albert_graph(3000, 3, seed=1)
    links = build_chain(cw.as_complex(G, max_dim=2), "adjacent").links

    result = analysis.analyse(links, lambda factor: factor.flops < 1e9)
    assert (result is None) == high_fill
    assert (("minimum_degree", links.n) not in started) == high_fill


@pytest.mark.parametrize("high_fill", [False, True])
def test_larger_minors_follow_only_one_that_is_nearly_dense(monkeypatch, high_fill):
    monkeypatch.setattr(graph_minor, "_MIN_FORECAST_RATIO", 0)
    G = nx.gnm_random_graph(3000, 30000, seed=1) if high_fill else nx.path_graph(3000)
    forecasts = graph_minor.forecasts_of_minors(links_of_graph(G))
    flops = max((forecast.flops for forecast in forecasts), default=0)
    # The first minor has 100 states.
    assert (flops > 100**3) == high_fill


def test_high_fill_in_is_forecast_before_the_ordering_ends():
    G = nx.random_regular_graph(8, 9000, seed=1)
    links = build_chain(cw.as_complex(G), "graph").links
    flops = []

    def accept(forecast):
        flops.append(forecast.flops)
        return True

    result = analysis.analyse(links, accept)
    *early, final = flops
    assert final == result.factor.flops
    assert final / 10 < max(early) < final


def test_an_ordering_is_tried_again_only_if_it_would_get_further(monkeypatch):
    links = build_chain(high_fill_complex(), "adjacent").links
    stages = analysis._stages
    attempts = []

    def counting(links):
        attempts.append(links)
        return stages(links)

    def succeeds(max_flops):
        result = analysis.analyse(links, lambda factor: factor.flops <= max_flops)
        return result is not None

    monkeypatch.setattr(analysis, "_stages", counting)
    for max_flops in (10, 1, 20):
        assert not succeeds(max_flops)
        assert len(attempts) == 1
    for max_flops, expected in [(np.inf, True), (10, False), (np.inf, True)]:
        assert succeeds(max_flops) == expected
        assert len(attempts) == 2
