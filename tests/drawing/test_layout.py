import networkx as nx
import numpy as np
import pytest
import toponetx as tnx
from hypothesis import given
from scipy.spatial.distance import pdist

import tnx_crosswalk as cw
from tests import cases
from tests.cases import close


@given(cases.rows)
def test_every_node_has_a_place_of_its_own(rows):
    for K in (cw.as_complex(rows), cw.as_complex({*map(frozenset, rows)}, close=False)):
        xy = cw.layout(K, seed=3)
        assert xy.shape == (len(K.nodes), 2)
        assert np.abs(xy).max() <= 1
        assert pdist(xy).min(initial=1) > 0.02


def test_the_seed_decides():
    G = nx.powerlaw_cluster_graph(500, 2, 0.3, seed=1)
    assert np.array_equal(cw.layout(G), cw.layout(G, seed=0))
    assert not np.array_equal(cw.layout(G), cw.layout(G, seed=1))


def test_components_are_apart_and_the_largest_has_the_room():
    parts = [
        nx.empty_graph(60),
        nx.barabasi_albert_graph(900, 2, seed=1),
        *[nx.cycle_graph(9)] * 8,
    ]
    G = nx.disjoint_union_all(parts)
    xy = cw.layout(G)
    boxes = [
        (xy[list(c)].min(0), xy[list(c)].max(0)) for c in nx.connected_components(G)
    ]
    for at, (low, high) in enumerate(boxes):
        assert all((high < a).any() or (b < low).any() for a, b in boxes[:at])
    assert np.ptp(xy[60:960], axis=0).prod() > 0.5 * np.ptp(xy, axis=0).prod()


@pytest.mark.parametrize("side", [6, 60])
def test_a_lattice_is_unfolded(side):
    xy = cw.layout(nx.grid_2d_graph(side, side + 3)).reshape(side, side + 3, 2)
    (a, b), (c, d) = (xy[1:, 1:] - xy[:-1, :-1]).T, (xy[1:, :-1] - xy[:-1, 1:]).T
    assert abs(np.sign(a * d - b * c).mean()) > 0.99  # the squares face one way


def test_groups_of_a_hypergraph_keep_together():
    rng = np.random.default_rng(0)
    rows = [20 * (row % 4) + rng.choice(20, 5, False) for row in range(120)]
    xy = cw.layout(cw.as_complex([*rows, [0, 20, 40, 60]], close=False)).reshape(
        4, 20, 2
    )
    centres = xy.mean(axis=1)
    assert (
        np.linalg.norm(xy - centres[:, None], axis=2).max() < pdist(centres).min() / 2
    )


def test_a_bar_shows_when_asked(capsys):
    cw.layout(nx.path_graph(9), progress=True)
    assert "Laying out" in capsys.readouterr().err


def test_a_path_is_straight_and_a_polygon_is_not_twisted():
    assert abs(np.sign(np.diff(cw.layout(nx.path_graph(50))[:, 0])).sum()) == 49
    cells = [[0, 1, 2, 3], [2, 3, 4, 5, 6], [0, 1, 7]]
    z = cw.layout(tnx.CellComplex(cells)) @ [1, 1j]
    for cell in cells:
        rays = z[cell] - z[cell].mean()
        close(abs(np.angle(np.roll(rays, 1) / rays).sum()), 2 * np.pi)
