"""The configuration model: its invariants, its uniformity, and what it keeps."""

import pickle
import signal
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import tnx_crosswalk as cw
from tests.generators.enumeration import all_like, degrees, single_swaps, top_cells
from tnx_crosswalk.generators import swaps as swapping

HEXAGON = [[i, (i + 1) % 6] for i in range(6)]
#: Each of these has relatives, and no single swap leads to one.
LOCKED = [
    [[0, 1, 2, 4], [0, 1, 2, 3], [2, 5], [0, 5]],
    [[1, 2], [2, 3, 4], [1, 3], [0, 2, 4], [1, 4]],
]
MIXED = [[0, 1, 2], [1, 2, 3], [3, 4], [4, 5]]


def random_complex(rng, close):
    """Return a few groups, in which low nodes are hubs, and perhaps isolated nodes."""
    n = rng.integers(5, 14)
    chances = 1 / np.arange(1, n + 1)
    rows = {
        frozenset(
            rng.choice(n, size, replace=False, p=chances / chances.sum()).tolist()
        )
        for size in rng.integers(1, 5, rng.integers(1, 30))
    }
    return cw.as_complex([*rows, [n]], close=close)


def assert_alike(K, draw):
    """A repeated or included cell would be lost in the draw, and show in these counts."""
    before, after = top_cells(K), top_cells(draw)
    assert (draw.kind, draw.nodes) == (K.kind, K.nodes)
    assert sorted(map(len, after)) == sorted(map(len, before))
    assert degrees(after) == degrees(before)


def count_draws(K, n_draws, **options):
    rng = np.random.default_rng(0)
    draws = (cw.configuration_model(K, seed=rng, **options) for _ in range(n_draws))
    return Counter(map(top_cells, draws))


@pytest.mark.parametrize("close", [True, False])
@pytest.mark.parametrize("count", [12, pytest.param(400, marks=pytest.mark.slow)])
def test_sizes_and_degrees_are_kept(close, count):
    rng = np.random.default_rng(count)
    for _ in range(count):
        K = random_complex(rng, close)
        assert_alike(K, cw.configuration_model(K, seed=rng, swaps=10 * count))


def test_large_hyperedges_get_no_node_twice():
    H = cw.as_complex([range(80), range(10, 90), range(30, 100), [0, 99]], close=False)
    assert_alike(H, cw.configuration_model(H, seed=0, swaps=200))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "close"),
    [
        (HEXAGON, True),
        (MIXED, True),
        (MIXED, False),
        ([[0, 1, 2], [2, 3], [3, 4], [5]], True),
        ([[0, 1], [0, 2], [0, 3], [0, 4, 5], [1, 4]], True),
        ([[0, 1, 2], [0, 1], [1, 2], [2, 3], [0, 1, 3]], False),
        *[(rows, True) for rows in LOCKED],
    ],
)
def test_draws_are_uniform_over_a_full_enumeration(rows, close):
    K = cw.as_complex(rows, close=close)
    expected = all_like(top_cells(K), close)
    counts = count_draws(K, max(15 * len(expected), 500), swaps=2000)
    assert set(counts) == expected
    assert chisquare(list(counts.values())).pvalue > 0.001


def test_a_hexagon_falls_apart_once_in_seven():
    K = cw.as_complex(HEXAGON)
    everything = all_like(top_cells(K), True)
    apart = [
        cells
        for cells in everything
        if not nx.is_connected(nx.Graph(map(tuple, cells)))
    ]
    assert (len(everything), len(apart)) == (70, 10)

    counts = count_draws(K, 70, swaps=60)
    assert 3 <= sum(counts[cells] for cells in apart) <= 19  # 10, within 3 deviations


@pytest.mark.parametrize("rows", LOCKED)
def test_complexes_are_reached_that_no_single_swap_leads_to(rows):
    K = cw.as_complex(rows)
    assert not list(single_swaps(top_cells(K), True))
    assert set(count_draws(K, 15, swaps=20)) == all_like(top_cells(K), True)


def test_few_swaps_stay_near_the_original():
    K = cw.as_complex(nx.cycle_graph(30))
    assert cw.configuration_model(K, swaps=0) == K
    draw = cw.configuration_model(K, swaps=1, seed=0)
    assert len(top_cells(draw) - top_cells(K)) == 2


def test_the_facets_are_those_left_by_max_dim():
    K = cw.as_complex([range(4), range(3, 8), [7, 8]], max_dim=2)
    assert_alike(K, cw.configuration_model(K, seed=0, swaps=100))


@pytest.mark.parametrize("rows", [[], [[0]], [[0, 1, 2]], [[0, 1], [0, 2], [0, 3]]])
def test_a_complex_that_admits_no_swap_says_so(rows):
    K = cw.as_complex(rows)
    with pytest.warns(cw.InputWarning, match="None of 2,000 swaps") as caught:
        assert cw.configuration_model(K, seed=0) == K
    assert cw.configuration_model(K, **caught[0].message.advice[-1]) == K


@pytest.mark.slow
def test_a_complex_that_admits_few_swaps_says_so():
    G = nx.complete_graph(12)
    G.remove_edges_from([(0, 1), (2, 3), (4, 5)])
    with pytest.warns(cw.InputWarning, match="Few of") as caught:
        cw.configuration_model(list(G.edges), seed=0)
    cw.configuration_model(list(G.edges), seed=0, **caught[0].message.advice[0])


def test_nodes_keep_their_attributes_and_coordinates_without_a_warning():
    points = {node: (node, 1.0) for node in range(6)}
    K = cw.as_complex(MIXED).with_attributes(age={0: 30, 5: 40}, coordinates=points)
    draw = cw.configuration_model(K, seed=0, swaps=50)
    for kept in (draw, pickle.loads(pickle.dumps(draw))):
        assert kept.attributes == K.attributes
        assert (kept.coordinates == K.coordinates).all()


def test_one_warning_names_all_that_is_dropped():
    groups = {"p": {"a": 2, "b": 1}, "q": {"b": 1, "c": 3}, "r": {"c": 1, "d": 1}}
    H = cw.as_complex(groups, close=False, membership=True, weight="count")
    H = H.with_attributes(year={("a", "b"): 2020}, age={"a": 30})
    with pytest.warns(
        cw.InputWarning, match="weights.*memberships.*names.*year"
    ) as caught:
        cw.configuration_model(H, swaps=20)
    [warning] = caught

    draw = cw.configuration_model(H, swaps=20, **warning.message.advice[0])
    assert (draw.weights, draw.memberships, dict(draw.groups)) == (None, None, {})
    assert draw.attributes == {"age": {("a",): 30}}
    assert "drops the weights" in draw.notes[-1]


@pytest.mark.parametrize("extra", [{"a": 1, "b": 2}, {"a": 1}])
def test_numbered_cells_are_refused(extra):
    groups = {"p": {"a": 2, "b": 1}, "q": extra, "r": {"c": 1, "d": 1}}
    K = cw.as_complex(groups, close=False, membership=True)
    with pytest.raises(cw.InvalidInputError, match=r"NumberedCell.*set\(map\(tuple, K"):
        cw.configuration_model(K)
    merged = cw.as_complex(set(map(tuple, K)), close=False)
    assert cw.configuration_model(merged, swaps=20).shape == (4, 2)


@pytest.mark.slow
def test_other_kinds_are_refused_by_name():
    tnx = pytest.importorskip("toponetx")
    K = cw.as_complex(tnx.CellComplex([[0, 1, 2, 3], [2, 3, 4, 5]]))
    with pytest.raises(cw.InvalidInputError, match="of the kind 'cell'"):
        cw.configuration_model(K)
    for close in (True, False):
        cw.configuration_model(cw.as_complex(list(K), close=close), swaps=20)


def test_a_draw_that_outgrows_the_limit_is_refused():
    K = cw.as_complex([range(i, i + 4) for i in range(20)])
    with pytest.raises(cw.TooLargeError, match=f"draw.*max_simplices={len(K)}"):
        cw.configuration_model(K, seed=0, swaps=200, max_simplices=len(K))
    assert len(cw.configuration_model(K, seed=0, swaps=200, max_simplices=None)) > len(
        K
    )


@pytest.mark.parametrize("swaps", [-1, 2.5, "many", True])
def test_swaps_must_be_a_count(swaps):
    with pytest.raises(cw.InvalidInputError, match="swaps must be an integer"):
        cw.configuration_model(MIXED, swaps=swaps)


def test_progress_is_shown(capsys):
    cw.configuration_model(MIXED, swaps=10, progress=True)
    assert "Swapping" in capsys.readouterr().err


def test_ctrl_c_stops_the_swaps_between_batches(monkeypatch):
    propose = swapping._propose
    batches = []

    def interrupt_the_second(n_slots, count, rng):
        batches.append(count)
        if len(batches) == 2:
            signal.default_int_handler(signal.SIGINT, None)
        return propose(n_slots, count, rng)

    monkeypatch.setattr(swapping, "_SWAPS_PER_BATCH", 10)
    monkeypatch.setattr(swapping, "_propose", interrupt_the_second)
    with pytest.raises(KeyboardInterrupt):
        cw.configuration_model(MIXED, swaps=100)
    assert batches == [10, 10]
