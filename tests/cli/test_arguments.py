"""Cells, parameters and attributes on the command line, for plug-ins too."""

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import optional
from tnx_crosswalk import registry


@pytest.fixture
def plug_ins():
    with registry.temporarily():
        yield


def cells(rows):
    return [tuple(row["simplex"]) for row in rows]


@pytest.mark.parametrize(
    "line",
    ["rank small --by degree", "run degree small", "run ranking small by=degree"],
)
def test_ascending_lists_the_lowest_scores_first(result, line):
    # The node 3 has one edge. All other cells have two neighbours or more.
    assert cells(result(f"{line} --ascending --top 2")) == [(3,), (0,)]


@pytest.mark.slow
def test_the_most_negative_sensitivity_of_the_high_school(run, data):
    folder = data / "benson-simplices/contact-high-school"
    flags = ["--by", "explorability_sensitivity", "--top", "3", "--ascending"]
    _, cell, _, score = (
        run(["rank", str(folder), *flags])[1].splitlines()[1].split()[:4]
    )
    assert (cell, round(float(score), 4)) == ("232,325", -0.0219)


def test_attributes_stand_beside_the_scores(run, result):
    G = nx.karate_club_graph()
    nx.set_node_attributes(G, dict(G.degree), "score")
    cw.write_complex(G, "karate.json")

    rows = result("rank karate.json --by degree --dim 0 --attribute club,score")
    assert len(rows) == len(G)
    for row in rows:
        assert row["club"] == G.nodes[row["simplex"][0]]["club"]
        assert row["score_"] == row["score"]

    for line in ("run degree karate.json", "communities karate.json 2"):
        rows = result(f"{line} --attribute club --attribute score")
        assert {row["club"] for row in rows} == {"Mr. Hi", "Officer", None}
    assert (
        "Choose from: weight, club, score" in run("rank karate.json --attribute x")[2]
    )


@pytest.mark.parametrize(
    "words", ["--target 3 --target 0,1", "--param targets=3;0,1", "target=3;0,1"]
)
def test_a_score_takes_parameters(result, words):
    rows = result(f"rank small --by hitting_times {words}")
    expected = cw.hitting_times(cw.read_complex("small"), [3, (0, 1)])
    assert {tuple(row["simplex"]): row["score"] for row in rows} == dict(expected)


def test_a_picture_takes_the_parameters_of_its_score(run):
    optional.need_plots()
    assert run("draw small out.svg --by diffuse --source 0 time=2") == (0, "", "")
    assert "--param goes with --by" in run("draw small out.svg time=2")[2]


def test_source_stands_for_start(run, result):
    expected = result("run evolve small start=0,1 steps=1")
    assert result("run evolve small --source 0,1 steps=1") == expected
    assert result("run evolve small source=0,1 steps=1") == expected
    assert "one --source" in run("run evolve small --source 0 --source 1 steps=1")[2]
    assert "--target does not apply" in run("run evolve small --target 0 steps=1")[2]


def test_a_group_is_named_wherever_a_cell_is(run, result, tmp_path):
    (tmp_path / "a.gmt").write_text("trio\tx\ta\tb\tc\nb\tx\tc\td\n7\tx\td\te\n")
    for line in (
        "passage a.gmt --source a --target {}",
        "run hitting_times a.gmt targets={};e",
        "run commute_time a.gmt u=a v={}",
        "rank a.gmt --by evolve --source {} steps=1",
    ):
        assert result(line.format("trio")) == result(line.format("a,b,c"))
        assert result(line.format("7")) == result(line.format("d,e"))

    line = "passage a.gmt --source a --target b"
    assert result(line)[0]["target"] == ["b"]
    assert run(line)[2].endswith("list its members: c,d\n")
    assert "a group, such as trio" in run("passage a.gmt --source nope")[2]


def test_a_curve_is_labelled_by_its_alphas(result):
    K = cw.read_complex("small")
    assert result("run explorability_curve small alphas=0.5,0.9") == [
        {"alpha": alpha, "value": pytest.approx(cw.explorability(K, alpha=alpha))}
        for alpha in (0.5, 0.9)
    ]


def test_a_plug_ins_declared_array_has_labels(result, plug_ins):
    axes = [cw.Axis("seed", argument="seeds"), cw.Axis("power", over="count", start=1)]

    @cw.register_algorithm(cells={"seeds": "several"}, axes=axes, value="size")
    def powers(K, seeds):
        return np.array([[len(cell), len(cell) ** 2] for cell in seeds])

    assert result("run powers small seeds=3;1,0")[2:] == [
        {"seed": [0, 1], "power": 1, "size": 2},
        {"seed": [0, 1], "power": 2, "size": 4},
    ]


def test_a_plug_ins_walk_takes_parameters(result, plug_ins):
    @cw.register_walk("lazy_by")
    def lazy_by(K, rest: float):
        W = cw.adjacency_matrix(K).tolil()
        W.setdiag(rest * W.sum(axis=1))
        return W.tocsr()

    # A walker that rests three times for each step takes four times as long as 22.
    found = result("explore small --walk lazy_by:3")
    assert found["explorability"] == pytest.approx(88)
    assert "lazy_by:REST" in [row["name"] for row in result("algorithms")]


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("run explorability small --top 3", "--top"),
        ("run explorability small --ascending", "--ascending"),
        (
            "run explorability weighted --weight weight --attribute weight",
            "--attribute",
        ),
        ("run pagerank small --alpha 0.5 alpha=0.6", "--param alpha=0.6"),
        ("rank small --dim 7", "--dim"),
        ("explore small --density 0.5", "--density"),
        ("explore small --per-row 3", "--per-row"),
        ("convert small - --output json", "--output"),
    ],
)
def test_a_flag_without_effect_warns(run, line, flag):
    status, _, message = run(line)
    assert status == 0
    assert message.count("warning: ") == 1
    assert flag in message


def test_a_density_has_its_effect_on_the_optimum(run):
    assert run("explore small --optimize --density 0.5 --seed 1")[2] == ""


@pytest.mark.parametrize(
    "line",
    [
        "run explorability absent --plot a.png",
        "run optimal_search absent --plot a.png",
        "run passage_table absent --plot a.png",
        "run laplacian_spectrum absent --plot a.png",
        "run laplacian_spectrum absent --window 5 --plot a.png",
        "draw absent a.png --by degree --cmap nope",
        "draw absent a.png --communities 2 --log",
    ],
)
def test_a_picture_is_refused_before_the_file_is_read(run, line):
    optional.need_plots()
    status, _, message = run(line)
    assert status == 1
    assert "absent" not in message
