"""Writing a complex, and results on it, for other tools."""

from pathlib import Path

import networkx as nx
import pytest

import tnx_crosswalk as cw
from tnx_crosswalk import registry


def test_rank_saves_every_score_whatever_the_top(result):
    scores = [row["score"] for row in result("rank small --by pagerank")]
    assert len(result("rank small --by pagerank --top 2 --save a.gexf")) == 2
    saved = nx.get_node_attributes(nx.read_gexf("a.gexf"), "pagerank")
    assert sorted(saved.values(), reverse=True) == pytest.approx(scores)


def test_communities_are_saved(result):
    result("communities small 2 --save a.graphml")
    saved = nx.read_graphml("a.graphml").nodes(data="community")
    assert {number for _, number in saved} == {0, 1}


def test_results_go_neither_to_rows_nor_over_the_input(run, result):
    assert "no place for the result" in run("rank small --save a.csv")[2]
    result("convert small a.json")
    assert "is the input" in run("rank a.json --save a.json")[2]


def test_the_command_finds_a_writer_by_suffix_or_name(run, result):
    assert ".obj files cannot be written" in run("convert small a.obj")[2]
    assert "graphml" in run("convert small a.txt --to graphmll")[2]
    with registry.temporarily():
        cw.register_writer("mine", suffixes=".obj")(lambda K, file: file.write(b"hi"))
        result("convert small a.obj")
        assert run("convert small - --to mine")[1] == Path("a.obj").read_text() == "hi"


def saved_attribute(name):
    """Return an attribute of the file a.json, by cell."""
    return dict(cw.read_complex("a.json").attributes[name])


@pytest.mark.parametrize("name", ["pagerank", "ranking"])
def test_run_saves_every_score_whatever_the_top(result, name):
    assert len(result(f"run {name} small --top 2 --save a.json")) == 2
    assert saved_attribute(name) == dict(cw.run(name, cw.read_complex("small")))


def test_run_saves_communities_and_each_column(result):
    K = cw.read_complex("small")
    result("run spectral_communities small k=2 --seed 0 --save a.json")
    assert set(saved_attribute("community").values()) == {0, 1}

    classes = "classes={'near':[0],'far':[3]}"
    result(f"run absorption_probabilities small {classes} --save a.json")
    expected = cw.absorption_probabilities(K, {"near": [0], "far": [3]})["far"]
    assert saved_attribute("absorption_probabilities_far") == dict(expected)

    for row in result("run diffusion_embedding small k=2 --save a.json")[:4]:
        saved = saved_attribute(f"diffusion_embedding_{row['column']}")
        assert saved[tuple(row["row"])] == row["value"]


def test_run_saves_what_a_plug_in_gives_by_cell(run, result):
    with registry.temporarily():
        axes = [cw.Axis("power", over="count", start=1), cw.Axis("node", over="nodes")]

        @cw.register_algorithm(axes=axes)
        def powers(K):
            return [[node**power for node in K.nodes] for power in (1, 2)]

        @cw.register_algorithm
        def given(K, key=3):
            return {key: 7}

        result("run powers small --save a.json")
        assert saved_attribute("powers_2") == {(node,): node**2 for node in range(4)}
        result("run given small --save a.json")
        assert saved_attribute("given") == {(3,): 7}
        assert "needs values by cell" in run("run given small key=9 --save a.json")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("explorability absent", "needs values by cell"),
        ("mean_first_passage_times absent", "needs values by cell"),
        ("passage_table absent", "needs values by cell"),
        ("random_walk absent --source 0", "needs values by cell"),
        ("explorability absent --null 3", "--save does not go with --null"),
        ("pagerank absent --window 3", "--save does not go with --window"),
        ("pagerank a.json", "is the input"),
    ],
)
def test_run_refuses_to_save_before_the_work(run, line, message):
    cw.write_complex([[0, 1]], "a.json")
    status, _, err = run(f"run {line} --save a.json")
    assert status == 1
    assert message in err


@pytest.mark.parametrize("name", ["a.vtu", "a.obj"])
def test_a_refusal_advises_a_name_that_works(run, result, name):
    error = run(f"rank small --save {name}")[2]
    assert ".graphml" in error
    assert "format=" not in error
    result("rank small --save a.graphml")
