"""The command ``run``, which takes any registered algorithm."""

import pytest

import tnx_crosswalk as cw

#: The parameters without which an algorithm cannot run.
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
    "estimate_explorability_curve": "alphas=0,0.5",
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
    # The commute time across a bridge is twice the number of edges.
    assert result("run commute_time small u=2 v=3 --walk graph")[
        "commute_time"
    ] == pytest.approx(8)
    assert len(result("run random_walk small start=0 --top 7")) == 7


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
