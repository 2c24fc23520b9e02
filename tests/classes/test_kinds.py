"""Cell, combinatorial and path complexes, and hypergraphs."""

import pickle
from dataclasses import replace
from itertools import islice, pairwise

import networkx as nx
import numpy as np
import pytest
import toponetx as tnx
from hypothesis import given, settings

import tnx_crosswalk as cw
from tests import cases, kinds, optional, recipe
from tests.adapters.forms import told
from tests.cases import close
from tests.kinds import cell_complex, ranked_sets
from tnx_crosswalk.cli.main import main

CUBE = [
    (0, 1, 3, 2),
    (4, 5, 7, 6),
    (0, 1, 5, 4),
    (2, 3, 7, 6),
    (0, 2, 6, 4),
    (1, 3, 7, 5),
]
SKIPPING = ranked_sets(
    {(0, 1): 1, (0, 4): 1, (2, 3): 1, (0, 1, 2): 2, (0, 1, 2, 3, 4): 4}
)
NESTED = [[0, 1], [0, 1, 2], [2, 3], [0, 1, 2, 3, 4]]
PATHS = tnx.PathComplex(nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3)]), max_rank=2)
TWINS = cell_complex([(0, 1, 2, 3), (0, 2, 1, 3), (3, 2, 1, 0)])


@pytest.mark.parametrize(
    ("X", "states", "expected"),
    [
        (cell_complex([(0, 1, 2, 3)]), 9, [16, 12.698412698, 3.333333333]),
        (
            cell_complex([(0, 1, 2, 3), (2, 3, 4)]),
            13,
            [25.143171355, 20.315022402, 4.909090909],
        ),
        (TWINS, 12, [16.761904762, 12.763532764, 3]),
        (cell_complex(CUBE), 26, [45.714285714, 31.264735265, 8.285714286]),
        (SKIPPING, 10, [27.210526316, 17.120716511]),
        ([[0, 1, 2], [2, 3]], 6, [13.333333333, 13.333333333, 4.222222222]),
        (NESTED, 9, [14.545454545, 14.545454545, 4.333333333]),
        (PATHS, 13, [31.966666667, 17.105823190, 4.222222222]),
    ],
)
def test_reference_values(X, states, expected):
    K = cw.as_complex(X, close=False)
    assert len(K) == states
    close(
        [cw.explorability(K, walk=walk) for walk in recipe.WALKS[: len(expected)]],
        expected,
    )


@settings(max_examples=150)
@given(kinds.samples())
def test_the_walks_and_the_interface(sample):
    K = sample.K
    assert K.ranks.tolist() == sample.ranks
    assert (
        K.positions(K).tolist()
        == K.positions(cell[::-1] for cell in K).tolist()
        == list(range(len(K)))
    )
    for walk in recipe.WALKS:
        close(cw.adjacency_matrix(K, walk=walk).toarray(), sample.adjacency(walk))
    faces = sample.adjacency("long_range") > 0
    for low, high in ((0, 1), (1, 2), (0, K.dim + 1), (1, 3)):
        close(
            cw.containment_matrix(K, low, high).toarray(),
            faces[K.span(low)][:, K.span(high)],
        )
    close(cw.degree(K, kind="lower"), np.tril(sample.adjacency("adjacent")).sum(axis=1))
    parts = cw.connected_components(K)
    assert len(parts) == nx.number_connected_components(cw.hasse_graph(K))
    for part in [*parts, cw.as_complex(K, max_dim=1)]:
        at = K.positions(part)
        close(
            cw.adjacency_matrix(part).toarray(), sample.adjacency("adjacent")[at][:, at]
        )
    assert pickle.loads(pickle.dumps(K)) == K
    back = K.to_toponetx()
    if K.kind != "hypergraph":
        assert cw.as_complex(back, weight=None if K.weights is None else "weight") == K
        assert K.kind == "simplicial" or type(back) is type(sample.X)


@settings(max_examples=150)
@given(kinds.chains())
def test_every_engine_agrees_with_the_recipe(case):
    T, n, P = recipe.passage_times(case.P), case.K.shape[0], case.P
    for method in (
        ("dense",)
        if np.ndim(case.chain["teleport"]) == 2
        else ("dense", "sparse", "cg")
    ):
        chain = {**case.chain, "method": method}
        close(
            cw.mean_first_passage_times(case.K, sources=case.states, **chain),
            T[:, :n],
            1e-8,
        )
        if n > 1 and np.isfinite(T).all():
            close(cw.explorability(case.K, **chain), recipe.explorability(P, n), 1e-8)
            close(
                cw.kemeny_constant(case.K, **chain), T[0] @ recipe.stationary(P), 1e-8
            )
    if case.chain["alpha"] < 1:
        close(cw.pagerank(case.K, **case.chain), recipe.stationary(P), atol=1e-9)
    path = case.K.positions(
        islice(cw.random_walk(case.K, start=case.states[-1], seed=1, **case.chain), 20)
    )
    assert all(P[step] > 0 for step in pairwise(path))


def large():
    rng = np.random.default_rng(0)
    rows = [rng.choice(150, rng.integers(2, 9), False).tolist() for _ in range(900)]
    squares = [(v, v + 1, v + 21, v + 20) for v in range(380) if v % 20 < 19]
    ranked = {
        tuple(sorted(row[:size])): size - 1
        for row in rows[:400]
        for size in (2, len(row))
        if size != 3
    }
    return [
        cw.as_complex(rows, close=False),
        cw.as_complex(cell_complex(squares)),
        cw.largest_component(ranked_sets(ranked, tnx.ColoredHyperGraph)),
        cw.as_complex(tnx.PathComplex(nx.karate_club_graph(), max_rank=2)),
    ]


def test_everything_works_on_larger_ones():
    for K in large():
        expected = cw.explorability_curve(K, [0.3, 0.8, 1], method="dense")
        for method in ("auto", "sparse", "cg"):
            close(
                cw.explorability_curve(K, [0.3, 0.8, 1], method=method), expected, 1e-8
            )
            close(
                cw.spectral_gap(K, method=method),
                cw.spectral_gap(K, method="dense"),
                1e-8,
            )
        found = cw.estimate_explorability(K, seed=1, method="cg")
        assert abs(found.value - expected[-1]) < 4 * found.stderr
        parts = cw.spectral_communities(K, 3, seed=1)
        assert sum(map(len, parts)) == len(K)


def test_larger_ones_are_drawn():
    optional.need_plots()
    for K in large():
        parts = cw.spectral_communities(K, 3, seed=1)
        ax = cw.draw_communities(
            K, parts, pos=np.random.default_rng(0).random((400, 2))
        )
        assert (
            sum(len(each.get_paths()) for each in ax.collections[:-1])
            == len(K) - K.shape[0]
        )
        legend = cw.plot_ranking(cw.ranking(K)).get_legend_handles_labels()[1]
        assert len(legend) == np.count_nonzero(K.shape)


@given(kinds.samples(("cell", "path")))
def test_toponetx_has_the_same_matrices(sample):
    K = sample.K.with_weights(None)
    for rank in range(1, K.dim + 1) if K.shape == sample.X.shape[: K.dim + 1] else ():
        close(
            cw.incidence_matrix(K, rank).toarray(),
            sample.X.incidence_matrix(rank, signed=False).toarray(),
        )


def test_the_hypergraph_walk_of_xgi():
    xgi = pytest.importorskip("xgi")
    K = cw.as_complex(xgi.Hypergraph(NESTED), close=False)
    root = np.sqrt(np.asarray(cw.degree(K))[:5])
    L = xgi.normalized_hypergraph_laplacian(xgi.Hypergraph(NESTED), sparse=False)
    zhou = (np.eye(5) - L) / root[:, None] * root
    close(cw.mean_first_passage_times(K), 2 * recipe.passage_times(zhou))


def test_the_hypergraph_walk_of_hypergraphx():
    hgx = pytest.importorskip("hypergraphx")
    H = hgx.Hypergraph(list(map(tuple, NESTED)))
    K = cw.as_complex(
        H, close=False, weight={tuple(row): len(row) - 1 for row in NESTED}
    )
    carletti = pytest.importorskip("hypergraphx.dynamics.randwalk").transition_matrix(H)
    close(cw.transition_matrix(K, walk="graph").toarray(), carletti.toarray())
    close(cw.explorability(K, walk="graph"), 4.085311871)


@given(cases.rows)
def test_a_simplicial_complex_in_another_kind(rows):
    K = cw.as_complex(rows, max_dim=2)
    for X in (cell_complex(K), ranked_sets({s: len(s) - 1 for s in K})):
        for walk in recipe.WALKS:
            close(
                cw.adjacency_matrix(X, walk=walk).toarray(),
                cw.adjacency_matrix(K, walk=walk).toarray(),
            )


def test_naming_cells():
    K = cw.as_complex(TWINS)
    assert K.positions([(2, 1, 0, 3), (1, 2, 0, 3), (3, 1)]).tolist() == [10, 11, 8]
    assert {0, 1, 2, 3} not in K
    assert "in order" in told(K.index, (0, 1, 3, 2))
    assert cw.as_complex(PATHS).positions([(2, 1, 0), {3, 2, 0}]).tolist() == [8, 10]


def test_scores_go_back_into_toponetx():
    X = cell_complex([(3, 1, 2, 0), (2, 3, 4)])
    scores = cw.degree(X)
    X.set_cell_attributes(scores.of_dim(2), name="d", rank=2)
    X.set_cell_attributes(scores.of_dim(1), name="d", rank=1)
    X.set_cell_attributes(scores.nodes(), name="d", rank=0)
    close(cw.as_complex(X, weight="d").weights, scores)
    sets = {(0, 1): 1, (0, 1, 2): 3}
    for X in (
        ranked_sets(sets),
        ranked_sets(sets, tnx.ColoredHyperGraph),
        tnx.PathComplex([(10, 2, 3)]),
    ):
        setter = getattr(X, "set_path_attributes", None) or X.set_cell_attributes
        setter(cw.degree(X), "d")
        close(cw.as_complex(X, weight="d").weights, cw.degree(X))


def test_what_has_no_meaning_is_refused(tmp_path):
    loop = tnx.CellComplex([(0, 1, 2, 0, 3, 4)], regular=False)
    assert "meets itself" in told(cw.as_complex, loop)
    twice = ranked_sets({(0, 1): 1, (1, 0): 2}, tnx.ColoredHyperGraph)
    assert "tell apart" in told(cw.as_complex, twice)
    assert "'cell'" in told(cw.write_complex, TWINS, tmp_path / "a.json")
    assert "'path'" in told(cw.preferential_attachment_complex, 9, [1], initial=PATHS)
    assert "'hypergraph'" in told(cw.from_table, [[0, 1]], close=False, cliques=True)


def test_hypergraphs_from_every_way_in(tmp_path):
    rows = [[*range(80)], [0, 99], [99, 0, 0], [7], [100]]
    assert "close=False" in told(cw.as_complex, rows)
    K = cw.as_complex(rows, close=False, weight="count")
    assert (K.shape, K.weights[-2:].tolist()) == ((82, 2), [1, 2])
    (tmp_path / "a.txt").write_text("\n".join(" ".join(map(str, row)) for row in rows))
    assert (
        cw.read_complex(tmp_path / "a.txt", close=False, weight="count", format="rows")
        == K
    )
    members = [(g, v) for g, row in enumerate(rows) for v in row]
    assert cw.from_table(members, group=0, close=False, weight="count") == K
    B = np.array([[v in row for row in rows] for v in K.nodes])
    assert cw.from_incidence_matrix(B, labels=K.nodes, close=False) == K.with_weights(
        None
    )
    assert cw.as_complex(nx.complete_graph(3), close=False).shape == (3, 3)
    assert cw.as_complex(rows, close=False, max_dim=0).shape == (82,)
    assert "format='hif'" in told(cw.write_complex, K, tmp_path / "b.txt")
    cw.write_complex(K, tmp_path / "b.txt", format="hif")
    assert cw.read_complex(tmp_path / "b.txt", weight="weight") == K


def test_a_plug_in_walk_on_the_array_interface():
    @cw.register_walk("by size")
    def by_size(K):
        links = K.cover_relation()
        return replace(links, weights=K.members(links.cells)[1] - 1.0)

    @cw.register_walk("backwards")
    def backwards(K):
        links = by_size(K)
        return cw.Relation(links.cells[::-1], links.faces[::-1], links.weights[::-1])

    K = cw.as_complex(NESTED, close=False)
    expected = cw.explorability(K.with_weights([max(len(cell) - 1, 1) for cell in K]))
    for walk in ("by size", "backwards"):
        close(cw.explorability(K, walk=walk), expected)
    assert "same one" in told(K.split, K.ranks)
    assert "from 0 to 8" in told(K.cells_at, [9])


def test_the_committees_of_the_house(data, capsys):
    folder = str(data / "benson-hyperedges/house-committees")
    assert main(["explore", folder]) == 1
    assert "--no-closure" in capsys.readouterr().err
    assert main(["explore", "--no-closure", folder]) == 0
    assert "5483.61" in capsys.readouterr().out.split()
