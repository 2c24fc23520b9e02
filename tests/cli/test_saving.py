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
