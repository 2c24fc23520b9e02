"""The same call gives the same answer, whatever was asked, compiled or cached before."""

import copy
import dataclasses
import os
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests import cases
from tests.cases import close
from tnx_crosswalk._runtime.context import solving

COMPLEXES = {
    "small": lambda: cw.as_complex(nx.karate_club_graph()),
    "symmetric": lambda: cw.as_complex(nx.windmill_graph(70, 4)),
    "mesh": lambda: cw.as_complex(Delaunay(np.random.default_rng(0).random((200, 2)))),
    "filled": lambda: cw.as_complex(nx.gnp_random_graph(45, 0.6, seed=1), max_dim=2),
}

#: The algorithms that take `alpha`, each with a function from two nodes to its arguments.
QUESTIONS_WITH_ALPHA = {
    "explorability": lambda u, v: {},
    "kemeny_constant": lambda u, v: {},
    "hitting_times": lambda u, v: {"targets": [u]},
    "commute_time": lambda u, v: {"u": u, "v": v},
    "mean_first_passage_times": lambda u, v: {"sources": [u, v]},
    "estimate_explorability": lambda u, v: {"seed": u, "rtol": 0.05},
    "estimate_kemeny_constant": lambda u, v: {"seed": u, "rtol": 0.05},
}
QUESTIONS = QUESTIONS_WITH_ALPHA | {
    "spectral_gap": lambda u, v: {},
    "spectral_communities": lambda u, v: {"k": 4, "seed": u},
    "effective_graph_resistance": lambda u, v: {},
}


def draw_question(rng, K):
    """Return the name of a random algorithm, and random arguments for it."""
    name = list(QUESTIONS)[rng.integers(len(QUESTIONS))]
    n_nodes = K.shape[0]
    u = int(rng.choice([0, n_nodes - 1]))
    v = int(rng.integers(n_nodes))
    options = QUESTIONS[name](u, v)
    if name in QUESTIONS_WITH_ALPHA:
        options["alpha"] = rng.choice([1, 1, 0.9])
    options["method"] = str(rng.choice(["auto", "auto", "auto", "sparse"]))
    return name, options


def answer(K, name, options):
    """Return the result in a form that can be compared, or the type of a refusal."""
    try:
        result = cw.run(name, K, **options)
    except cw.TooLargeError as error:
        assert os.environ.get("CROSSWALK_MEMORY_GB")
        return type(error)
    if isinstance(result, list):
        return result
    if dataclasses.is_dataclass(result):
        return np.array(dataclasses.astuple(result))
    return np.array(result)


def assert_same(result, expected):
    if isinstance(expected, np.ndarray):
        close(result, expected, rtol=1e-9, atol=0)
    else:
        assert result == expected


@pytest.mark.parametrize("tail_weight", [1, 1e-15])
@pytest.mark.parametrize("name", COMPLEXES)
def test_earlier_questions_do_not_change_an_answer(name, tail_weight, monkeypatch):
    rng = np.random.default_rng(len(name) + int(tail_weight < 1))
    K = COMPLEXES[name]()
    tail = K.nodes[-1], K.shape[0]
    K = cw.as_complex([*K, tail], weight={tail: tail_weight})
    for _ in range(25):
        question = draw_question(rng, K)
        memory_limit = rng.choice(["", "", "", "0.0004", "0.002"])
        monkeypatch.setenv("CROSSWALK_MEMORY_GB", memory_limit)
        # A copy has nothing cached.
        with solving(compile_seconds=0):
            expected = answer(copy.copy(K), *question)
        with solving(compile_seconds=rng.choice([0, 0.8, 4])):
            assert_same(answer(K, *question), expected)


def test_a_question_about_a_remote_target_does_not_spoil_the_gap():
    G = nx.karate_club_graph()
    K = cw.as_complex([*G.edges, (0, 34)], weight={(0, 34): 1e-16})
    cw.hitting_times(K, 34, walk="graph")
    # So light a leaf does not move the gap.
    L = nx.normalized_laplacian_matrix(G, weight=None).toarray()
    close(cw.spectral_gap(K, walk="graph"), np.linalg.eigvalsh(L)[1])


def test_a_refusal_lasts_only_as_long_as_the_memory_limit(monkeypatch):
    rng = np.random.default_rng(0)
    K = cw.as_complex(Delaunay(rng.random((800, 3))))
    K = K.with_weights(10 ** rng.uniform(0, 8, len(K)))
    # Solve on a copy, so that nothing is cached for K itself.
    expected = cw.explorability(K.with_weights(K.weights), method="sparse")

    # In the second round, the factor is in the cache.
    for _ in range(2):
        with monkeypatch.context() as patch:
            patch.setenv("CROSSWALK_MEMORY_GB", "0.008")
            with pytest.raises(cw.TooLargeError, match="estimate_explorability"):
                cw.explorability(K)
        close(cw.explorability(K), expected)


@pytest.mark.slow
def test_a_new_process_with_nothing_compiled_gives_the_same_answers(tmp_path):
    calls = [
        (K, name, arguments(1, 7))
        for K in (COMPLEXES["symmetric"](), COMPLEXES["mesh"]())
        for name, arguments in QUESTIONS.items()
    ]
    file = tmp_path / "calls"
    file.write_bytes(pickle.dumps(calls))
    code = f"""
import pathlib, pickle
from tests.markov.test_history import answer
file = pathlib.Path({str(file)!r})
file.write_bytes(pickle.dumps([answer(*call) for call in pickle.loads(file.read_bytes())]))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    cases.python(code, cwd=cases.ROOT, env=environment)
    assert not list(tmp_path.rglob("*.nbc"))
    uncompiled_answers = pickle.loads(file.read_bytes())

    # Load the kernels in this process.
    points = np.random.default_rng(0).random((99, 2))
    cw.explorability(Delaunay(points), method="sparse")
    for call, expected in zip(calls, uncompiled_answers, strict=True):
        assert_same(answer(*call), expected)


@pytest.mark.slow
def test_a_seeded_partition_is_the_same_before_and_after_compiling():
    code = """
import networkx as nx, tnx_crosswalk as cw
def partition():
    return cw.spectral_communities(nx.windmill_graph(60, 4), 4, seed=0)
before = partition()
cw.explorability(nx.powerlaw_cluster_graph(900, 4, 0.5, seed=1), method="sparse")
print(before == partition())
"""
    assert cases.python(code) == "True"


def test_uneven_weights_need_no_second_engine_and_no_compiling(caplog):
    weights = 10 ** (-12 * np.random.default_rng(1).random(999))
    K = cw.as_complex(nx.path_graph(1000)).with_weights([*np.ones(1000), *weights])
    with solving(compile_seconds=4), caplog.at_level("INFO", "tnx_crosswalk"):
        resistances = cw.link_resistances(K, walk="graph")
    # In a tree, a link's resistance is the inverse of its weight.
    close(resistances.diagonal(1), 1 / weights, rtol=1e-8, atol=0)
    assert caplog.text.count("without compiling") == caplog.text.count("Engine") == 1
