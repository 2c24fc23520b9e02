"""Whatever takes ``walk=`` either takes a directed walk, or refuses it by name.

The numbers themselves are tested in ``markov/test_directed.py``.
"""

import inspect
import pickle
from dataclasses import astuple, is_dataclass
from itertools import islice

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

import tnx_crosswalk as cw
from tests import recipe
from tests.cases import close
from tests.digraphs import directed, nodes
from tnx_crosswalk import nx_backend
from tnx_crosswalk._utils.messages import message_of
from tnx_crosswalk.sweeps.grid import fingerprint

K = cw.as_complex([[0, 1, 2], [2, 3]])

#: The links of "graph" on K.
SYMMETRIC = np.array([[0.0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]])

#: It has a loop, and links lead to 3 but none leaves it.
DEAD_END = np.array([[0.0, 2, 0, 0], [0, 1, 3, 1], [1, 0, 0, 4], [0, 0, 0, 0]])

#: A value for each argument that some function requires.
ARGUMENTS = {
    "alphas": [0.5, 1],
    "classes": {"a": [0], "b": [3]},
    "k": 2,
    "source": 0,
    "sources": [0, 1],
    "start": 0,
    "steps": 5,
    "target": 3,
    "targets": [3],
    "time": 1.0,
    "times": [1.0],
    "u": 0,
    "v": 3,
}

#: Arguments that are not required, and that the functions which have them get all the same.
OPTIONS = {"seed": 1, "density": 1.0, "walkers": 5}

NEEDS_REVERSIBLE = {
    "current_flow_closeness_centrality",
    "diffuse",
    "diffusion_embedding",
    "effective_graph_resistance",
    "explorability_sensitivity",
    "laplacian_spectrum",
    "link_resistances",
    "personalized_pagerank",
    "resistance_distance",
    "spectral_communities",
    "spectral_dimension",
    "spectral_gap",
}


def functions_with_a_walk():
    """Return the public and the registered functions that take ``walk=``, by name."""
    functions = {name: cw.get_algorithm(name) for name in cw.list_algorithms()}
    for name in cw.__all__:
        # What draws takes no walk, and may lack its libraries.
        if not name.startswith(("draw_", "plot_")):
            functions[name] = getattr(cw, name)
    return {
        name: function
        for name, function in functions.items()
        if inspect.isfunction(function)
        and function.__module__.startswith("tnx_crosswalk")
        and "walk" in inspect.signature(function).parameters
    }


FUNCTIONS = functions_with_a_walk()


def call(name, **options):
    _, *parameters = inspect.signature(FUNCTIONS[name]).parameters.values()
    for parameter in parameters:
        if parameter.name in OPTIONS:
            options[parameter.name] = OPTIONS[parameter.name]
        elif parameter.default is parameter.empty:
            options[parameter.name] = ARGUMENTS[parameter.name]
    return FUNCTIONS[name](K, **options)


def numbers(result):
    """Return the numbers in any result, as one vector."""
    if isinstance(result, nx.Graph):
        result = nx.to_numpy_array(result)
    elif isinstance(result, LinearOperator):
        result = result @ np.eye(result.shape[0])
    elif sp.issparse(result):
        result = result.toarray()
    elif is_dataclass(result):
        result = astuple(result)
    elif isinstance(result, dict):
        result = tuple(result.values())
    elif inspect.isgenerator(result):
        result = list(islice(result, 20))
    if isinstance(result, tuple):
        return np.concatenate([numbers(part) for part in result])
    return np.asarray(result, float).ravel()


@pytest.mark.parametrize("name", sorted(NEEDS_REVERSIBLE))
def test_what_needs_reversibility_refuses_by_name(name):
    # The declaration decides, so that a program does not work on some data only.
    walk = directed(SYMMETRIC, name="arrows")
    text = f"^{name} needs a reversible walk, and arrows is directed"
    with pytest.raises(cw.InvalidInputError, match=text) as caught:
        call(name, walk=walk)
    assert message_of(caught.value).advice == [{"walk": "adjacent"}]


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - NEEDS_REVERSIBLE))
def test_all_else_gives_the_same_for_a_symmetric_walk_declared_directed(name):
    found = call(name, walk=directed(SYMMETRIC))
    expected = call(name, walk="graph")
    if isinstance(found, cw.Estimate):
        margin = 4 * (found.stderr + expected.stderr)
        close(found.value, expected.value, 1e-8, margin)
    else:
        # The best α is known only to the square root of the precision of ⟨T⟩.
        is_search = name.endswith(("optimal_search", "structural_gain"))
        close(numbers(found), numbers(expected), 1e-3 if is_search else 1e-8)


def test_an_asymmetric_matrix_must_be_declared():
    with pytest.raises(cw.InvalidInputError, match=r"not symmetric.*directed=True"):
        cw.degree(K, walk=lambda K: DEAD_END)


@pytest.mark.parametrize(
    ("W", "fault"),
    [
        (-DEAD_END, "negative"),
        (DEAD_END + np.nan, "not finite"),
        (DEAD_END[:3], r"shape \(3, 4\). It must return a square"),
        (DEAD_END + 1e-200, "their ratio"),
    ],
)
def test_a_directed_matrix_is_checked_too(W, fault):
    with pytest.raises(cw.InvalidInputError, match=fault):
        cw.degree(K, walk=directed(W))


def test_directed_must_be_a_boolean():
    with pytest.raises(cw.InvalidInputError, match="True or False"):
        cw.Walk(len, directed="no")
    with pytest.raises(cw.InvalidInputError, match="True or False"):
        cw.register_walk("arrows", directed="no")


def test_repeated_entries_add_up_and_stored_zeros_are_no_links():
    W = sp.csr_array(([1.0, 2, 0], [1, 1, 0], [0, 2, 3]), (2, 2))
    close(cw.degree(nodes(2), walk=directed(W)), [3, 0])
    close(cw.hitting_times(nodes(2), [0], walk=directed(W)), [0, np.inf])
    assert W.data.tolist() == [1, 2, 0]


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_scale_of_the_weights_does_not_matter(scale):
    found = cw.transition_matrix(K, walk=directed(scale * DEAD_END))
    close(found.toarray(), recipe.transition(DEAD_END))


@pytest.mark.parametrize("n", [0, 1])
@pytest.mark.parametrize("alpha", [1, 0.5])
def test_walks_of_fewer_than_two_states(n, alpha):
    options = {"walk": directed(np.zeros((n, n))), "alpha": alpha}
    close(cw.pagerank(nodes(n), **options), np.ones(n))
    close(cw.passage_centrality(nodes(n), **options), np.full(n, np.inf))
    close(cw.mean_first_passage_times(nodes(n), **options), np.zeros((n, n)))


@pytest.mark.parametrize(
    ("function", "rank"),
    [(cw.IndexedComplex.cover_relation, None), (lambda K: cw.Projection(0), 1)],
)
def test_a_relation_or_a_projection_links_both_ways(function, rank):
    found = cw.adjacency_matrix(K, walk=cw.Walk(function, rank=rank, directed=True))
    expected = cw.adjacency_matrix(K, walk=cw.Walk(function, rank=rank))
    close(found.toarray(), expected.toarray())


def test_states_of_a_higher_rank():
    scores = cw.hitting_times(K, [(2, 3)], walk=directed(np.eye(4, k=1), rank=1))
    assert dict(scores) == pytest.approx({(0, 1): 3, (0, 2): 2, (1, 2): 1, (2, 3): 0})


def test_degrees_count_the_links_that_leave():
    # The states are two nodes and their edge.
    walk = directed(np.array([[1.0, 2, 4], [0, 0, 0], [8, 16, 32]]))
    close(cw.degree([[0, 1]], walk=walk, kind="upper"), [7, 0, 32])
    close(cw.degree([[0, 1]], walk=walk, kind="lower"), [0, 0, 24])


def test_the_advice_on_a_trap_works():
    two_traps = directed(np.array([[0, 1, 1], [0, 0, 0], [0, 0, 1]]))
    for function in (cw.explorability, cw.kemeny_constant, cw.stationary_distribution):
        with pytest.raises(cw.DisconnectedError, match="one of 2") as caught:
            function(nodes(3), walk=two_traps)
        (advice,) = message_of(caught.value).advice
        function(nodes(3), walk=two_traps, **advice)

    options = {"walk": two_traps, "alpha": 0.5, "teleport": {1: 1}}
    with pytest.raises(cw.DisconnectedError, match="never returns to 2") as caught:
        cw.explorability(nodes(3), **options)
    uniform, alpha = message_of(caught.value).advice
    cw.explorability(nodes(3), **options | uniform | alpha)

    with pytest.raises(cw.DisconnectedError, match="directed walk.*Add links"):
        cw.optimal_search(nodes(3), walk=two_traps)


def test_a_mean_within_a_trap_is_finite():
    W = np.array([[0, 1, 0, 1], [0, 0, 1, 0], [0, 1, 1, 0], [0, 0, 0, 0]])
    close(cw.explorability(nodes(4), among=[1, 2], walk=directed(W)), 1.5, 1e-8)


def ring(K, back=0.0, *, stay=0.0):
    forward = np.roll(np.eye(len(K.labels)), 1, axis=1)
    return forward + back * forward.T + stay * np.eye(len(forward))


def test_a_registered_walk_is_directed_in_every_spelling():
    assert cw.register_walk("ring", directed=True)(ring) is ring
    cw.register_walk("bound")(cw.Walk(ring, (0.5,), directed=True))
    cw.register_walk("declared", directed=True)(cw.Walk(ring, (0.5,)))
    for text, W in {
        "ring": ring(K),
        "ring:0.5,stay=2": ring(K, 0.5, stay=2),
        "bound": ring(K, 0.5),
        "declared": ring(K, 0.5),
    }.items():
        close(cw.adjacency_matrix(K, walk=text).toarray(), W)
        with pytest.raises(cw.InvalidInputError, match=f"'{text}' is directed"):
            cw.spectral_gap(K, walk=text)

    cw.register_walk("ring")(ring)
    with pytest.raises(cw.InvalidInputError, match="not symmetric"):
        cw.degree(K, walk="ring")


def test_results_are_tabulated_and_ranked():
    walk = cw.Walk(ring, directed=True)
    table = cw.tabulate("mean_first_passage_times", K, walk=walk)
    close([table.loc[0, 1], table.loc[1, 0]], [1, 3], 1e-8)
    ((farthest, _),) = cw.ranking(K, by="hitting_times", targets=[0], walk=walk, top=1)
    assert farthest == (1,)


def test_a_directed_walk_is_another_walk_to_caches_and_sweeps(tmp_path):
    undirected = cw.Walk(ring, (1,))
    declared = cw.Walk(ring, (1,), directed=True)
    assert undirected != declared
    assert repr(declared) == "Walk(ring, (1,), rank=None, directed=True)"
    # This is what the releases without directed walks gave.
    assert (
        fingerprint(undirected)
        == "557702c08465b5fcb3fcbde51866779578f92c21bb867365240ae8bff5dd2562"
    )

    def task(walk, seed):
        return cw.explorability(K, walk=walk)

    path = tmp_path / "sweep.jsonl"
    cw.sweep(task, {"walk": [undirected]}, checkpoint=path)
    with pytest.raises(cw.InvalidInputError, match="grid"):
        cw.sweep(task, {"walk": [declared]}, checkpoint=path)


def test_only_what_is_directed_is_pickled_as_version_2():
    assert cw.Walk(ring).__getstate__() == (
        1,
        {"function": ring, "arguments": (), "rank": None, "name": ""},
    )
    walk = cw.Walk(ring, (0.5,), directed=True)
    assert walk.__getstate__()[0] == 2
    assert pickle.loads(pickle.dumps(walk)) == walk

    assert cw.transition_operator(K).__getstate__()[0] == 1
    P = cw.transition_operator(K, walk=walk, alpha=0.5, teleport=SYMMETRIC)
    assert P.__getstate__()[0] == 2
    restored = pickle.loads(pickle.dumps(P))
    close(restored @ np.eye(4), recipe.transition(ring(K, 0.5), 0.5, SYMMETRIC))


@pytest.mark.parametrize(
    "options",
    [{}, {"personalization": {(0,): 1}, "dangling": {(1,): 1, (3,): 2}}],
)
def test_the_backend_gives_the_pagerank_of_the_directed_hasse_graph(options):
    walk = directed(DEAD_END)
    H = cw.hasse_graph(K, walk=walk)
    close(nx.to_numpy_array(H), DEAD_END)
    expected = nx.pagerank(H, tol=1e-14, max_iter=999, **options)
    found = nx.pagerank(K, backend="crosswalk", walk=walk, **options)
    assert found == pytest.approx(expected, abs=1e-10)


def test_the_backend_keeps_the_directions_when_it_drops_the_weights():
    walk = directed(DEAD_END)
    H = cw.hasse_graph(K, walk=walk)
    with pytest.warns(cw.InputWarning, match="weighs 1"):
        found = nx_backend.pagerank(K, weight=None, walk=walk)
    expected = nx.pagerank(H, weight=None, tol=1e-14, max_iter=999)
    assert found == pytest.approx(expected, abs=1e-10)


def test_the_backend_treats_a_dead_end_as_networkx_does_or_refuses():
    walk = directed(np.eye(4, k=1))
    assert list(nx_backend.random_walk(K, start=1, walk=walk)) == [(1,), (2,), (3,)]
    with pytest.raises(cw.InvalidInputError, match="no link leaves"):
        nx_backend.pagerank(K, alpha=1, walk=walk)


@pytest.mark.parametrize("name", sorted(NEEDS_REVERSIBLE & set(dir(nx_backend))))
@pytest.mark.parametrize("weight", [None, "weight"])
def test_the_backend_refuses_resistances(name, weight):
    walk = directed(SYMMETRIC, name="arrows")
    with pytest.raises(cw.InvalidInputError, match=f"^{name} .* arrows is directed"):
        getattr(nx_backend, name)(K, weight=weight, walk=walk)
