import inspect
import io
import os

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.cases import close


def test_a_format_of_a_plug_in(tmp_path):
    @cw.register_format("words", suffixes=["words"], signature=b"WORDS")
    def read_words(file):
        return map(list, file.read().decode("ascii").removeprefix("WORDS").split())

    for name, text in (("a.WORDS", "abc cd"), ("a.csv", "WORDS abc cd")):
        (tmp_path / name).write_text(text)
        assert cw.read_complex(tmp_path / name, max_dim=1).shape == (4, 4)
    (tmp_path / "a.words").write_bytes(b"\xff")
    with pytest.raises(cw.InvalidInputError, match="a.words: the words file"):
        cw.read_complex(tmp_path / "a.words")


def test_an_algorithm_gets_an_indexed_complex_and_can_rank():
    @cw.register_algorithm(name="size")
    def by_size(K, *, power=1):
        assert isinstance(K, cw.IndexedComplex)
        return {s: len(s) ** power for s in K}

    assert cw.ranking(nx.path_graph(2), by="size", power=2) == [
        ((0, 1), 4),
        ((0,), 1),
        ((1,), 1),
    ]
    assert "size" in cw.list_algorithms()


def test_mistakes():
    with pytest.raises(cw.InvalidInputError, match="already registered"):
        cw.register_algorithm(name="pagerank")(lambda K: 0)
    with pytest.raises(cw.InvalidInputError, match="already registered"):
        cw.register_walk("graph")(lambda K: 0)
    with pytest.raises(cw.InvalidInputError, match="already registered"):
        cw.register_adapter(nx.Graph)(lambda G: [])
    with pytest.raises(cw.InvalidInputError, match="Did you mean 'pagerank'"):
        cw.run("page_rank", [[0, 1]])
    with pytest.raises(cw.InvalidInputError, match="It takes alpha"):
        cw.run("pagerank", [[0, 1]], damping=1)


@pytest.mark.parametrize("method", ["dense", "sparse", "cg"])
@pytest.mark.parametrize("alpha", [0.6, 1])
def test_a_walk_with_loops_and_weights_works_everywhere(method, alpha):
    K, rng = cw.as_complex([[0, 1, 2], [2, 3, 4]]), np.random.default_rng(1)
    W = rng.uniform(1, 9, (len(K),) * 2) * (rng.random((len(K),) * 2) < 0.3)
    W += W.T
    cw.register_walk("any")(lambda K: sp.coo_matrix(W))
    P, chain = recipe.transition(W, alpha), {"walk": "any", "alpha": alpha}
    T, pi = recipe.passage_times(P), recipe.stationary(P)
    close(cw.transition_matrix(K, **chain).toarray(), P)
    close(cw.pagerank(K, **chain), pi, atol=1e-10)
    close(cw.simulate_occupation(K, 10**6, seed=1, **chain), pi, atol=0.003)
    close(cw.mean_first_passage_times(K, method=method, **chain), T[:5, :5])
    close(cw.kemeny_constant(K, method=method, **chain), T[0] @ pi)
    close(
        cw.first_passage_variance(K, 0, method=method, **chain), recipe.variance(P, [0])
    )
    close(
        cw.explorability_curve(K, [alpha], walk="any", method=method),
        [recipe.explorability(P, 5)],
    )
    close(nx.to_numpy_array(cw.hasse_graph(K, walk="any")), W)
    gap = 1 - np.sort(np.linalg.eigvals(recipe.transition(W)).real)[-2]
    close(cw.spectral_gap(K, walk="any", method=method), gap)


@pytest.mark.parametrize(
    ("W", "fault"),
    [
        (np.tri(3), "not symmetric"),
        (-np.ones((3, 3)), "an entry that is negative"),
        (np.eye(5), r"shape \(5, 5\)"),
        (None, "None"),
    ],
)
def test_a_faulty_walk_is_named(W, fault):
    cw.register_walk("faulty")(lambda K: W)
    with pytest.raises(cw.InvalidInputError, match=f"'faulty' returned .*{fault}"):
        cw.degree([[0, 1]], walk="faulty")


def test_an_adapter_serves_subclasses_and_gets_the_limits_applied():
    class Box:
        pass

    cw.register_adapter(Box)(lambda box: [range(40)])
    assert cw.as_complex(type("Crate", (Box,), {})(), max_dim=1).shape == (40, 780)


def test_a_broken_plug_in_warns_and_breaks_nothing_else(tmp_path):
    (tmp_path / "fine.py").write_text(
        "import tnx_crosswalk as cw\nclass Box: pass\n"
        "@cw.register_algorithm\ndef count(K): return len(K)\n"
    )
    (tmp_path / "boxes.py").write_text(
        "import fine, tnx_crosswalk as cw\n"
        "@cw.register_adapter(fine.Box)\ndef unbox(box): return [[0, 1]]\n"
    )
    (info := tmp_path / "some-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: some\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[tnx_crosswalk.algorithms]\nbroken = absent:f\ncount = fine:count\n"
        "[tnx_crosswalk.adapters]\nbox = boxes:unbox\n"
    )
    code = """
import pytest, tnx_crosswalk as cw
with pytest.warns(UserWarning, match="'broken'"):
    assert "broken" not in cw.list_algorithms()
import fine
print(cw.run("count", fine.Box()))
"""
    assert cases.python(code, env=os.environ | {"PYTHONPATH": str(tmp_path)}) == "3"


def test_a_plug_in_s_format_can_do_what_a_built_in_one_does(tmp_path):
    @cw.register_format("books", hint=lambda source: source.head.startswith("BOOKS"))
    def read_books(file, source, member=None, delimiter="/"):
        lines = {text[0]: (line, text[2:]) for line, text in source.lines()[1:]}
        line, text = lines[source.pick(list(lines), member, "books")]
        if not text:
            raise source.error("the book is empty. Fill it.", line)
        source.warn("it is old. Pass member= all the same.", line)
        return [row.split(delimiter) for row in text.split()]

    (path := tmp_path / "shelf").write_text("BOOKS\na x/1 y/1 z/2 y/2\nb x|y\nc\n")
    with pytest.raises(cw.InvalidInputError, match=r"\['a', 'b', 'c'\].*member="):
        cw.read_complex(path)
    with pytest.raises(cw.InvalidInputError, match="shelf, line 4: the book"):
        cw.read_complex(path, member="c")
    with pytest.warns(cw.InputWarning, match="line 2: it is old"):
        K = cw.read_complex(path, member="a", group=1)
    assert K.simplices(1) == [("x", "y"), ("y", "z")]
    assert "['b', 'c']" in K.notes[0]
    with pytest.warns(cw.InputWarning):
        assert cw.read_complex(path, member="b", delimiter="|").nodes == ("x", "y")


@pytest.mark.parametrize("name", ["dl", "mine"])
def test_a_plug_in_keeps_a_format_that_is_now_built_in(tmp_path, name):
    cw.register_format(name, suffixes=[".dl"])(lambda file: [["own"]])
    (tmp_path / "a.dl").write_text("dl n=2\ndata:\n0 1\n1 0\n")
    assert cw.read_complex(tmp_path / "a.dl").nodes == ("own",)
    with pytest.raises(cw.InvalidInputError, match="already registered"):
        cw.register_format(name)(list)


def test_a_cell_that_registers_can_be_run_again():
    cell = """
@cw.register_walk("mine")
def mine(K):
    return factor * cw.adjacency_matrix(K)
@cw.register_algorithm
def scaled(K):
    return factor
@cw.register_adapter(range)
def from_range(numbers):
    return [[*numbers, factor]]
@cw.register_format("mine")
def read(file):
    return [[factor]]
"""
    K = cw.as_complex([[0, 1]])
    for factor in 2, 3:
        exec(cell.replace("factor", str(factor)), {"cw": cw, "__name__": "__main__"})
        assert cw.degree(K, walk="mine")[0] == cw.run("scaled", K) == factor
        assert cw.as_complex(range(1)).nodes == (0, factor)
        assert cw.read_complex(io.BytesIO(b"x"), format="mine").nodes == (factor,)


def test_every_algorithm_takes_weight():
    for name in cw.list_algorithms():
        function = cw.get_algorithm(name)
        assert inspect.signature(function).parameters["weight"].default is None
        assert "weight : str or mapping" in function.__doc__, name
    G = nx.karate_club_graph()
    expected = nx.pagerank(G, tol=1e-13)
    assert cw.pagerank(G, walk="graph", weight="weight").nodes() == pytest.approx(
        expected
    )
    assert cw.run("degree", [[0, 1]], weight={(0, 1): 5})[0] == 5
    assert (
        cw.register_algorithm(lambda K, weight=0: weight, name="own")(G, weight="x")
        == "x"
    )


def test_a_plug_in_that_takes_any_keyword_gets_weight_itself():
    cw.register_algorithm(lambda K, **given: given, name="any")
    assert cw.run("any", [[0, 1]], weight=0.5) == {"weight": 0.5}
    top = cw.ranking(nx.Graph([(0, 1, {"m": 4})]), by="degree", top=1, weight="m")
    assert top == [((0, 1), 8)]


def test_only_the_same_lambda_registers_again():
    for _ in range(2):
        cw.register_algorithm(lambda K: 1, name="one")
    with pytest.raises(cw.InvalidInputError, match="already registered"):
        cw.register_algorithm(lambda K: 2, name="one")
