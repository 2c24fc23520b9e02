import csv
import io
import json
import os
import subprocess
import sys

import networkx as nx
import pytest

import tnx_crosswalk as cw
from tests import cases, optional
from tnx_crosswalk.cli.main import main

ROWS = [[0, 1, 2], [2, 3]]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = {
        "small": "0 1 2\n2 3\n",
        "apart": "0 1 2\n3 4\n",
        "pairs": "0 1\n1 2\n0 2\n",
        "weighted": "0 1 0.5\n1 2 2\n",
        "huge": " ".join(map(str, range(40))),
        "odd": '=1+1,$x^$\n"a\x1b[2J,b",@c\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def result(run):
    def result(line):
        status, out, err = run(f"{line} --output json")
        assert status == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return result


def test_info(result):
    found = result("info apart --walk graph")
    assert (found["shape"], found["components"], found["links"]) == ([5, 4, 1], 2, 4)
    assert result("info apart --largest-component --max-dim 1")["shape"] == [3, 3]


def test_rank(result):
    found = result("rank small --by pagerank --alpha 0.5 --walk long_range --top 3")
    expected = cw.ranking(ROWS, by="pagerank", alpha=0.5, walk="long_range", top=3)
    assert [(tuple(each["simplex"]), each["score"]) for each in found] == expected


def test_explore(result):
    assert result("explore small")["explorability"] == pytest.approx(22)
    found, gain = (
        result("explore small --optimize --density 0.5 --seed 3"),
        cw.structural_gain(ROWS, density=0.5, seed=3),
    )
    assert (found["best_alpha"], found["structural_gain"]) == (
        gain.complex.alpha,
        gain.value,
    )
    estimate = result("explore small --estimate --rtol 0.1 --seed 1 --normalized")
    assert abs(estimate["explorability"] - 22 / 9) < 4 * estimate["stderr"]
    weighted = cw.as_complex([[0, 1], [1, 2]], weight={(0, 1): 0.5, (1, 2): 2})
    assert result("explore weighted --weight weight")[
        "explorability"
    ] == cw.explorability(weighted)


def test_passage_and_infinity_in_json(result):
    assert result("passage small --source 0 --target 3")[0]["time"] == pytest.approx(
        50.8
    )
    assert [
        each["time"] for each in result("passage apart --from 3 --to 4,3 --to 0")
    ] == [1, "inf"]


def test_generate_and_convert(result):
    result("generate 20 --p 1/2,1/2 --seed 1 grown.json")
    result("convert grown.json grown.txt --to atomlist")
    expected = cw.preferential_attachment_complex(20, (0.5, 0.5), seed=1)
    assert cw.read_complex("grown.txt") == expected
    assert (
        cw.as_complex(
            each["simplex"] for each in result("generate 20 -p .5,.5 --seed 1")
        )
        == expected
    )


NEEDED = {
    "absorption_probabilities": """classes={"a":[0],"b":[3]}""",
    "personalized_pagerank": "sources=0;3",
    "resistance_distance": "u=0 v=2,3",
    "return_probabilities": "steps=4",
    "sample_walks": "steps=4",
    "commute_time": "u=0 v=2,3",
    "diffuse": "start=0 time=2",
    "diffusion_embedding": "k=2",
    "spectral_dimension": "times=1,10",
    "evolve": "start=0 steps=3",
    "explorability_curve": "alphas=0,0.5",
    "first_passage_distribution": "source=0 targets=3;1,2 steps=4",
    "first_passage_variance": "--param targets=[3]",
    "hitting_times": "-p targets=3",
    "random_walk": "start=0",
    "simulate_first_passage": "source=0 target=3 walkers=5",
    "simulate_occupation": "steps=99",
    "spectral_communities": "k=2",
}


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_every_algorithm_runs(run, result, form):
    names = [
        each["name"] for each in result("algorithms") if each["kind"] == "algorithm"
    ]
    assert names == cw.list_algorithms()
    for name in names:
        status, out, err = run(
            f"run {name} small --seed 1 --output {form} {NEEDED.get(name, '')}"
        )
        assert (status, err) == (0, "")
        assert out.strip()


def test_run_passes_its_arguments(result):
    assert result("run commute_time small u=2 v=3 --walk graph")[
        "commute_time"
    ] == pytest.approx(8)
    assert len(result("run random_walk small start=0 --top 7")) == 7


def test_labels_stay_text(run):
    _, out, _ = run("rank odd --output csv")
    assert all(
        cell[0] not in "=+-@" for row in csv.reader(io.StringIO(out)) for cell in row
    )
    assert "\x1b" not in run("rank odd")[1]


def test_cliques_are_mentioned_for_pairs_alone(run):
    assert "--cliques" in run("info pairs")[2]
    assert run("info pairs --cliques")[2] == run("info small")[2] == ""


@pytest.mark.parametrize(
    "line",
    [
        "info odd",
        "rank odd",
        "explore small --optimize",
        "explore apart --alpha 0.5",
        "generate 9",
        "run spectral_communities small k=2",
        "run random_walk small start=0",
        "run pagerank odd",
    ],
)
def test_pictures(run, tmp_path, line):
    optional.need_plots()
    assert run(f"{line} --plot out.png")[0] == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("explore apart", "--largest-component"),
        ("info huge", "--max-dim"),
        ("info weighted", "--weight weight"),
        ("info small --format nope", "--format"),
        ("info absent", "absent"),
        ("rank small --alpha 2", "--alpha"),
        ("rank small --walk nope", "--walk"),
        ("rank small --by nope", "--by"),
        ("rank small --by degree --alpha 0.5", "--alpha"),
        ("rank small --by explorability", "--by"),
        ("rank small --by hitting_times", "--by"),
        ("rank small --plot out.xyz", "--plot"),
        ("explore small --density 0.01", "--density"),
        ("explore small --estimate --rtol -1", "--rtol"),
        ("passage small --source 9", "--source"),
        ("generate 9 --p 0.5", "--p must list the chances"),
        ("convert small out.obj", "--to"),
        ("run commute_time small u=0", "--param v="),
        ("run pagerank small nope=1", "--param"),
        ("run pagerank small --nope 1", "--param"),
        ("run pagrank small", "Did you mean 'pagerank'?"),
        ("info small --max_dim 1", "mean --max-dim?"),
        ("info small --colums=1,2", "mean --columns?"),
        ("", "required: COMMAND. See 'tnx-crosswalk --help'"),
    ],
)
def test_a_mistake_gives_one_line_that_names_the_flag(run, line, named):
    status, out, err = run(line)
    assert status != 0
    assert (out, err.count("\n")) == ("", 1)
    assert named in err


def test_info_says_how_the_file_was_read(run, result, tmp_path):
    (tmp_path / "calls").write_text("Calls\n# of May\nfrom,to,weight,day\na,b,2,x\n")
    found = result("info calls --weight weight")
    keys = ("format", "node_columns", "weight", "ignored")
    assert [found[key] for key in keys] == ["table", ["from", "to"], "weight", ["day"]]
    assert found["skipped"] == [
        "comments, from line 2",
        "the title or header, to line 3",
    ]
    assert "--weight weight" in run("rank calls")[2]
    assert "dropped. --weight weight" in run("convert calls out.txt")[2]
    assert "--weight" not in run("convert calls out.txt --weight weight")[2]


@pytest.mark.parametrize(
    ("content", "flags", "shape"),
    [
        ("900 1 2\n920 2 3\n940 3 4\n", "--columns 1,2", [4, 3]),
        ("team,member\n1,a\n1,b\n1,c\n", "--group team --columns member", [3, 3, 1]),
        ("% bip unweighted\n1 1\n2 1\n3 1\n", "--group 1", [3, 3, 1]),
        ("a;b;c\n1;2;0.5\n", "--columns a,b --weight c", [2, 1]),
    ],
)
def test_the_flags_that_a_refusal_names(run, result, tmp_path, content, flags, shape):
    (tmp_path / "table").write_text(content)
    assert flags in run("info table")[2]
    assert result(f"info table {flags}")["shape"] == shape


def test_convert_keeps_its_input_and_misnames_nothing(run, tmp_path):
    (tmp_path / "link").symlink_to("small")
    for name in ("small", "./small", "link", "a.mtx", "a.net.gz", "a.parquet", "a.mat"):
        assert run(f"convert small {name}")[0] == 1
    assert (tmp_path / "small").read_text() == "0 1 2\n2 3\n"
    assert not list(tmp_path.glob("a.*"))
    assert "named as a mtx file" in run("convert small a.mtx --to rows")[2]
    assert cw.read_complex("a.mtx") == cw.read_complex("small")


def test_standard_input_and_output(run, result, monkeypatch):
    text = run("convert small - --to hif")[1]
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert result("explore -")["explorability"] == pytest.approx(22)


def test_a_label_with_a_comma(run, result, tmp_path):
    (tmp_path / "commas").write_text('a;b\nb;"a,b"\n')
    ranked = list(csv.DictReader(run("rank commas --output csv")[1].splitlines()))
    named = [
        result(f"passage commas --source {row['simplex']}")[0]["source"]
        for row in ranked
    ]
    assert named == [each["simplex"] for each in result("rank commas")]
    assert ["a,b"] in named
    assert ["a", "b"] in named


def test_help_loads_no_numerical_library():
    code = """
import contextlib, sys
from tnx_crosswalk.cli.main import main
with contextlib.suppress(SystemExit):
    main(["rank", "--help"])
print({"numpy", "scipy", "networkx"} & set(sys.modules))
"""
    assert cases.python(code).endswith("\nset()")


def test_a_closed_pipe_is_no_error(tmp_path):
    cw.write_complex(nx.path_graph(20_000), tmp_path / "long.txt")
    command = [
        sys.executable,
        "-m",
        "tnx_crosswalk",
        "rank",
        tmp_path / "long.txt",
        "--cliques",
        "--output",
        "csv",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline().startswith(b"rank,simplex")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_info_prints_the_notes_and_split_is_a_flag(run, result, tmp_path):
    (tmp_path / "sets").write_text("name,genes\nx,a;b;c\ny,c;d\n")
    assert "--split ';'" in run("info sets --columns genes")[2]
    found = result("info sets --columns genes --split ;")
    assert (found["shape"], found["notes"]) == (
        [4, 4, 1],
        ["The columns ['name'] were ignored."],
    )
    assert "\nnote " in run("info sets --columns genes --split ;")[1]


@pytest.mark.parametrize(
    "command", ["rank", "rank --output csv", "rank --output json", "convert"]
)
def test_any_label_is_written_where_the_terminal_is_not_utf8(tmp_path, command):
    (tmp_path / "a").write_text("Жан,中\n中,é\n", "utf-8")
    name, *flags = command.split()
    line = [name, "a", *flags, *["-"] * (name == "convert")]
    env = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": str(cases.ROOT)}
    out = subprocess.check_output(
        [sys.executable, "-m", "tnx_crosswalk", *line], cwd=tmp_path, env=env
    )
    whole = "csv" in flags or name == "convert"
    assert ("Жан".encode() if whole else rb"\u0416\u0430\u043d") in out


def test_labels_and_names_and_never_positions(run, result, tmp_path):
    (tmp_path / "a.gmt").write_text(
        "=big\tx\t" + "\t".join("abcdefghijkl") + "\nduo\tx\ta\tz\n"
    )
    line = "rank a.gmt --no-closure --top 1"
    assert result(line)[0] == {
        "rank": 1,
        "simplex": [*"abcdefghijkl"],
        "dim": 1,
        "score": 12 / 28,
        "groups": ["=big"],
    }
    assert "a,b,c,d,e,f,... (12 in all)" in run(line)[1]
    assert (
        run(f"{line} --output csv")[1].splitlines()[1]
        == f'1,"{",".join("abcdefghijkl")}",1,{12 / 28},\'=big'
    )
    line = "run {} a.gmt --no-closure --walk graph".format
    assert result(line("sample_walks") + " steps=1 starts=z")[1]["value"] == ["a"]
    assert result(line("mean_first_passage_times") + " sources=z targets=a") == [
        {"row": ["z"], "column": ["a"], "value": pytest.approx(1)}
    ]
    assert result(line("passage_table") + " sources=z targets=a")[0]["source"] == "z"
    assert {"row": ["z"], "column": ["a"], "value": pytest.approx(1)} in result(
        line("link_resistances")
    )
    assert result(line("return_probabilities") + " steps=1 states=z") == [
        {"row": ["z"], "column": 1, "value": 0}
    ]
    assert {
        each["row"][0] for each in result(line("personalized_pagerank") + " sources=z")
    } == {"z"}


def test_an_algorithm_for_each_window(run, result, tmp_path):
    (tmp_path / "tij").write_text("0 1 2\n0 2 3\n0 1 3\n15 1 2\n15 3 4\n40 1 2\n")
    line = "run explorability tij --time 0 --window 10 --cliques"
    found = result(line)
    assert [each["start"] for each in found] == [0, 10, 40]
    assert [each["explorability"] for each in found] == [
        pytest.approx(10.8),
        None,
        pytest.approx(4),
    ]
    assert "--largest-component" in found[1]["error"]
    assert len(run(f"{line} --largest-component")[1].splitlines()) == 4
    assert result("run degree tij --time 0 --window 99")[0]["simplex"] == [3]
    for name in "optimal_search", "spectral_communities k=2", "link_resistances":
        name, *params = name.split()
        text = run(
            f"run {name} tij --time 0 --window 10 --largest-component {' '.join(params)}"
        )[1]
        assert len(text.splitlines()) == 4
    assert "so --window must" in run("run degree tij --time 0 --window 1D")[2]


@pytest.mark.parametrize(
    "text", ["same_rank:1,0", "same_rank:via=0,rank=1", "same_rank_walk(1,via=0)"]
)
def test_a_walk_with_parameters(result, text):
    K, walk = cw.read_complex("small"), cw.same_rank_walk(1, via=0)
    found = result(f"explore small --walk {text}")
    assert found["explorability"] == cw.explorability(K, walk=walk)
    edges = [list(edge) for edge in K.simplices(1)]
    rows = result(f"passage small --walk {text} --to 2,3")
    assert [row["source"] for row in rows] == edges
    rows = result(f"run diffusion_embedding small k=1 --walk {text}")
    assert [row["row"] for row in rows] == edges


def test_explore_among_other_cells(run, result):
    K = cw.read_complex("small")
    found = result("explore small --among 1 --optimize --walk rank_biased:4")
    best = cw.optimal_search(K, among=1, walk=cw.rank_biased_walk(4))
    assert found["gain"] == best.gain
    found = result("explore small --among 0;2,3")
    assert found["explorability"] == pytest.approx(cw.commute_time(K, 0, (2, 3)) / 2)
    assert "write same_rank:RANK,VIA" in run("explore small --walk same_rank:1")[2]
