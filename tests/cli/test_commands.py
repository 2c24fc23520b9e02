"""Each command gives what the library gives."""

import pytest

import tnx_crosswalk as cw
from tests import cases

#: The file "small". By the dense recipe its ⟨T⟩ is 22, and the time from 0 to 3 is 50.8.
ROWS = [[0, 1, 2], [2, 3]]


def test_info_counts_cells_components_and_links(result):
    found = result("info apart --walk graph")
    assert (found["shape"], found["components"], found["links"]) == ([5, 4, 1], 2, 4)
    assert result("info apart --largest-component --max-dim 1")["shape"] == [3, 3]


def test_rank_gives_the_ranking_of_the_library(result):
    found = result("rank small --by pagerank --alpha 0.5 --walk long_range --top 3")
    expected = cw.ranking(ROWS, by="pagerank", alpha=0.5, walk="long_range", top=3)
    assert [(tuple(each["simplex"]), each["score"]) for each in found] == expected


def test_explore_gives_the_exact_optimal_and_estimated_times(result):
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


def test_explore_estimates_the_gains_with_their_errors(result, tmp_path):
    K = cw.preferential_attachment_complex(30, (1, 0, 0), seed=1)
    cw.write_complex(K, tmp_path / "grown.txt")
    line = "explore grown.txt --optimize --per-row 10 --seed 3"
    exact = result(line)
    assert exact["structural_gain"] == cw.structural_gain(K, per_row=10, seed=3).value

    found = result(line + " --estimate --rtol 0.1")
    for name in exact.keys() - {"walk", "alpha", "explorability"}:
        assert abs(found[name] - exact[name]) < 4 * found[f"{name}_stderr"]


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


def test_generate_takes_attachments_and_attractiveness(result):
    result("generate 20 a.json -p 0,1 --attachments 3 --attractiveness 1.5 --seed 1")
    assert cw.read_complex("a.json") == cw.preferential_attachment_complex(
        20, (0, 1), attachments=3, attractiveness=1.5, seed=1
    )


def test_convert_keeps_its_input_and_misnames_nothing(run, tmp_path):
    try:
        (tmp_path / "link").symlink_to("small")
    except OSError:
        pytest.skip("this user may not make symbolic links")
    for name in ("small", "./small", "link", "a.mtx", "a.net.gz", "a.parquet", "a.mat"):
        assert run(f"convert small {name}")[0] == 1
    assert (tmp_path / "small").read_text() == "0 1 2\n2 3\n"
    assert not list(tmp_path.glob("a.*"))
    assert "named as a mtx file" in run("convert small a.mtx --to rows")[2]
    assert cw.read_complex("a.mtx") == cw.read_complex("small")


def test_help_loads_no_numerical_library():
    code = """
import contextlib, sys
from tnx_crosswalk.cli.main import main
with contextlib.suppress(SystemExit):
    main(["rank", "--help"])
print({"numpy", "scipy", "networkx"} & set(sys.modules))
"""
    assert cases.python(code).endswith("\nset()")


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


def test_info_spells_the_roles_of_the_columns(run, tmp_path):
    (tmp_path / "calls").write_text("source,target,time\na,b,1\n")
    for form in "table", "csv":
        _, out, _ = run(f"info calls --output {form}")
        assert "source: node; target: node; time: ignored" in out
