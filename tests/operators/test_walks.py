"""Walks as values: their cache, their checks, and results on a walk's own states."""

import functools
import inspect
import pickle
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests.cases import close
from tnx_crosswalk import nx_backend
from tnx_crosswalk.operators.walks import links_of

KITE = [[0, 1, 2], [2, 3]]
HYPERGRAPH = cw.as_complex([[0, 1], [0, 1, 2], [2, 3], range(5)], close=False)
EDGES = cw.same_rank_walk(1, via=0)


def arguments(a, b, c):
    """Return the arguments of each algorithm that needs some, in terms of three states."""
    return {
        "absorption_probabilities": {"classes": {"x": [a], "y": [b]}},
        "commute_time": {"u": a, "v": b},
        "diffuse": {"start": {a: 1, b: 2}, "time": 1.5},
        "diffusion_embedding": {"k": 2},
        "evolve": {"start": a, "steps": 3, "alpha": 0.5, "teleport": {b: 1}},
        "estimate_explorability_curve": {"alphas": [0, 0.5, 1], "among": [a, b, c]},
        "explorability_curve": {"alphas": [0, 0.5, 1], "among": [a, b, c]},
        "first_passage_distribution": {"source": a, "targets": [b], "steps": 5},
        "first_passage_variance": {"targets": [a, c]},
        "hitting_times": {"targets": [b]},
        "pagerank": {"personalization": {c: 1}},
        "personalized_pagerank": {"sources": [b, a]},
        "random_walk": {"start": c},
        "resistance_distance": {"u": a, "v": c},
        "return_probabilities": {"steps": 3, "states": [c, a]},
        "sample_walks": {"steps": 3},
        "simulate_first_passage": {"source": a, "target": b, "walkers": 9},
        "simulate_occupation": {"steps": 50, "start": b},
        "spectral_communities": {"k": 3},
        "spectral_dimension": {"times": [1, 5]},
    }


def by_state(K, name, result):
    """Return a result with tuples for labels, in a form that can be compared."""
    if name == "random_walk":
        return list(islice(result, 9))
    if name == "sample_walks":
        return K.cells_at(result.ravel())
    if isinstance(result, pd.DataFrame):
        return [list(result.index), list(result.columns), result.to_numpy()]
    if isinstance(result, dict | cw.Scores):
        return [(key, by_state(K, name, value)) for key, value in result.items()]
    return result.toarray() if sp.issparse(result) else result


@pytest.mark.parametrize(
    "name",
    sorted(
        {*cw.list_algorithms()}
        - {"structural_gain", "estimate_structural_gain", "explorability_sensitivity"}
    ),
)
def test_every_algorithm_on_edges_is_that_on_the_line_graph(name):
    G = nx.lollipop_graph(5, 4)
    K = cw.as_complex(G)
    L = cw.as_complex(nx.line_graph(G), max_dim=1)
    edges = K.simplices(1)[3::4]
    function = cw.get_algorithm(name)
    seed = {"seed": 1} if "seed" in inspect.signature(function).parameters else {}
    ours = function(K, walk=EDGES, **arguments(*edges).get(name, {}), **seed)
    nodes = arguments(*[(edge,) for edge in edges]).get(name, {})
    theirs = by_state(L, name, function(L, walk="graph", **nodes, **seed))

    def unwrapped(value):
        """Turn each node (edge,) of the line graph into the edge itself."""
        if isinstance(value, tuple) and len(value) == 1:
            return value[0]
        listed = isinstance(value, list | set | tuple)
        return type(value)(map(unwrapped, value)) if listed else value

    np.testing.assert_equal(by_state(K, name, ours), unwrapped(theirs))


def test_arrays_and_masks_are_in_the_order_of_the_walks_states():
    K = cw.as_complex(nx.cycle_graph(4))  # as many nodes as edges
    named = cw.pagerank(K, walk=EDGES, teleport={(0, 3): 1})
    for teleport in ([0, 1, 0, 0], pd.Series([0, 1, 0, 0]), np.eye(4)[[1] * 4]):
        if isinstance(teleport, pd.Series):
            teleport.index = pd.Index(K.simplices(1), tupleize_cols=False)
        close(cw.pagerank(K, walk=EDGES, teleport=teleport), named)
    assert cw.hitting_times(K, np.arange(4) == 1, walk=EDGES)[0, 3] == 0
    assert cw.hitting_times(K, np.arange(8) == 5, walk=EDGES)[0, 3] == 0
    close(cw.evolve(K, named, 0, walk=EDGES), named)
    assert cw.Scores(K, named, dim=1) == cw.Scores(K, np.asarray(named), dim=1) == named
    assert set(cw.hasse_graph(K, walk=EDGES)) == set(K.simplices(1))
    with pytest.warns(cw.InputWarning, match="dim"):
        assert list(cw.passage_centrality(K, walk=EDGES, dim=0)) == []
    with pytest.raises(cw.SimplexNotFound, match="only cells of rank 1"):
        cw.hitting_times(K, [0], walk=EDGES)
    with pytest.raises(cw.SimplexNotFound, match="only cells of rank 1"):
        cw.mean_first_passage_times(K, sources=K.nodes, walk=EDGES)


@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize("walk", [EDGES, cw.rank_biased_walk(2)])
def test_the_backend_takes_walks(walk, weight):
    K = cw.as_complex(KITE, weight={(0,): 3, (0, 1): 2})
    H = cw.hasse_graph(K, walk=walk)
    options = {"weight": weight}
    actual = nx.pagerank(
        K, backend="crosswalk", walk=walk, personalization={(0, 1): 1}, **options
    )
    assert actual == pytest.approx(
        nx.pagerank(H, personalization={(0, 1): 1}, tol=1e-12, max_iter=999, **options)
    )
    actual = nx_backend.resistance_distance(K, (0, 1), walk=walk, **options)
    assert actual == pytest.approx(nx.resistance_distance(H, (0, 1), **options))
    assert next(nx_backend.random_walk(K, start=(2, 3), walk=walk, **options)) == (2, 3)


def time_on_the_kite(walk, seed):
    return cw.explorability(KITE, walk=walk)


@pytest.mark.parametrize("n_jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_walks_go_to_workers_and_into_checkpoints(n_jobs, tmp_path):
    def grid():
        return {"walk": [cw.rank_biased_walk(0.25), cw.rank_biased_walk(4), EDGES]}

    options = {"seed": 1, "checkpoint": tmp_path / "sweep"}
    records = cw.sweep(time_on_the_kite, grid(), n_jobs=n_jobs, **options)
    # The numbers are those of the dense recipe, as in test_families.py.
    close([record["value"] for record in records], [18.125, 38.18181818, 10 / 3])
    assert len({record["seed"] for record in records}) == 3
    assert cw.sweep(time_on_the_kite, grid(), **options) == records
    assert repr(pickle.loads(pickle.dumps(EDGES))) == "same_rank_walk(1, via=0)"


def test_equal_walks_share_their_links_and_a_function_is_called_anew():
    K = cw.as_complex(KITE)
    scale = [1]
    assert links_of(K, EDGES) is links_of(K, cw.same_rank_walk(1, via=0))

    def walk(K):
        return scale[0] * cw.adjacency_matrix(K)

    assert cw.degree(K, walk=walk)[3] == 1
    scale[0] = 5
    assert cw.degree(K, walk=walk)[3] == 5
    assert (
        cw.degree(K, walk=functools.partial(cw.adjacency_matrix, walk="graph"))[2] == 3
    )
    cw.register_walk("edges")(EDGES)
    assert cw.degree(K, walk="edges") == cw.degree(K, walk=EDGES)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cw.same_rank_walk(1, via=1), "another as via"),
        (lambda: cw.same_rank_walk(-1, via=1), "rank must be an integer"),
        (lambda: cw.size_biased_walk(np.nan), "exponent must be a finite"),
        (lambda: cw.rank_biased_walk(0), "bias must be a positive"),
        (lambda: cw.Walk(len, ([],)), "functools.partial"),
        (lambda: cw.degree(KITE, walk=cw.rank_biased_walk), "Call it"),
        (lambda: cw.degree(KITE, walk=cw.rank_biased_walk(1e-200)), "nearer to 1"),
        (lambda: cw.degree(HYPERGRAPH, walk=cw.size_biased_walk(-999)), "nearer to 0"),
        (lambda: cw.degree(KITE, walk=cw.same_rank_walk(3, via=0)), "has none"),
        (lambda: cw.degree(KITE, walk=lambda K: np.eye(1)), r"Walk\(function, rank"),
        (lambda: cw.degree(KITE, walk=lambda K: cw.Projection(0)), "no other rank"),
        (lambda: cw.degree(KITE, walk=lambda K: cw.Projection(1, [1])), "one weight"),
        (lambda: cw.explorability(KITE, among=2), "two cells of rank 2"),
        (lambda: cw.explorability(KITE, among=0, walk=EDGES), "visits 0"),
        (lambda: cw.explorability(KITE, among=[0, 0]), "at least two cells"),
        (lambda: cw.explorability(KITE, among=1.5), "among must be an integer"),
    ],
)
def test_invalid_walks_and_cells_are_refused(call, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        call()


def test_a_checkpoint_tells_walks_apart_by_what_they_enclose(tmp_path):
    def leaning(bias):
        return lambda K: cw.rank_biased_walk(bias)(K)

    def run(bias):
        grid = {"walk": [leaning(bias)]}
        return cw.sweep(time_on_the_kite, grid, seed=1, checkpoint=tmp_path / "sweep")

    assert run(0.25)[0]["value"] == run(0.25)[0]["value"] == pytest.approx(18.125)
    with pytest.raises(cw.InvalidInputError, match="different closure"):
        run(4)


def test_the_backend_warns_when_it_drops_a_bias():
    K = cw.as_complex(KITE)
    walk = cw.rank_biased_walk(4)
    with pytest.warns(cw.InputWarning, match="weight='weight'"):
        close(nx_backend.kemeny_constant(K, walk=walk), cw.kemeny_constant(K))
    actual = nx_backend.kemeny_constant(K, walk=walk, weight="weight")
    close(actual, cw.kemeny_constant(K, walk=walk))


def test_a_complex_keeps_the_four_most_recently_used_walks():
    K = cw.as_complex(KITE)
    walks = [cw.rank_biased_walk(bias) for bias in range(1, 6)]
    links = [links_of(K, walk) for walk in walks[:4]]
    assert links_of(K, walks[0]) is links[0]

    # The second walk is now the least recently used.
    links_of(K, walks[4])
    for index in (0, 2, 3):
        assert links_of(K, walks[index]) is links[index]
    assert links_of(K, walks[1]) is not links[1]


def test_a_matrix_may_be_asymmetric_only_by_rounding():
    def skewed(error):
        return lambda K: np.array([[0, 1], [1 + error, 0]])

    close(cw.degree([[0, 1]], walk=skewed(0.5e-12)), [1, 1])
    with pytest.raises(cw.InvalidInputError, match="not symmetric"):
        cw.degree([[0, 1]], walk=skewed(2e-12))
