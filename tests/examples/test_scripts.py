import json
import os
import re
import shutil
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import optional
from tests.cases import ROOT


def run(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_quickstart_prints_the_values_of_the_karate_club():
    # ⟨T⟩ of its cliques and of its graph, by the dense recipe.
    assert {"(33,)", "507.02", "65.38"} <= set(
        run(ROOT / "examples/quickstart.py").split()
    )


@pytest.mark.parametrize("plot", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_study_reports_the_gain_and_the_communities(tmp_path, plot):
    if plot:
        optional.need_plots()
    cw.write_complex(nx.ring_of_cliques(3, 5), tmp_path / "ring.txt")
    printed = run(
        ROOT / "examples/study.py",
        "ring.txt",
        "-k",
        "3",
        *(["--plot", "a.png"] if plot else []),
        cwd=tmp_path,
    )
    assert (
        f"Structural gain: {cw.structural_gain(nx.ring_of_cliques(3, 5)).value:.2f}"
        in printed
    )
    assert "would move 0 of 15 nodes" in printed
    assert (tmp_path / "a.png").exists() == plot


@pytest.mark.slow
def test_the_plug_in_installs_and_is_found(tmp_path):
    pytest.importorskip("hatchling")
    source = shutil.copytree(ROOT / "examples/plugin", tmp_path / "source")
    offline = "--no-deps", "--no-index", "--no-build-isolation"
    run("-m", "pip", "install", *offline, "--target", tmp_path / "site", source)
    options = {
        "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        "cwd": tmp_path,
    }
    code = (
        "import tnx_crosswalk as cw; print(cw.explorability([[0, 1]], walk='lazy'));"
        "print(cw.run('dimension_shares', [[0, 1]])['dim_1'])"
    )
    # A lazy walker takes twice the 4 steps of one edge, and spends half its time on it.
    assert list(map(float, run("-c", code, **options).split())) == pytest.approx(
        [8, 0.5]
    )

    (tmp_path / "triangle.txt").write_text("0 1 2\n")
    command = (
        "-m tnx_crosswalk run dimension_shares triangle.txt --walk lazy --output json"
    )
    shares = json.loads(run(*command.split(), **options))
    # The degrees of a triangle's nodes, edges and face sum to 6, 9 and 3.
    assert list(shares.values()) == pytest.approx([6 / 18, 9 / 18, 3 / 18])
    assert {"lazy", "dimension_shares"} <= set(
        run("-m", "tnx_crosswalk", "algorithms", **options).split()
    )

    run("-m", "tnx_crosswalk", "convert", "triangle.txt", "triangle.counts", **options)
    assert (tmp_path / "triangle.counts").read_text() == "3 3 1"


@pytest.mark.slow
def test_the_school_of_the_learning_guide():
    if not os.environ.get("CROSSWALK_DATA"):
        pytest.skip("CROSSWALK_DATA is not set")
    folder = (
        os.environ["CROSSWALK_DATA"] + "/benson-hyperedges/contact-high-school-classes"
    )
    lines = run(ROOT / "examples/features.py", folder).splitlines()
    assert lines[3:5] == ["3 known, graph: 296 of 300", "3 known, complex: 296 of 300"]
    for count, block in ((1, lines[:3]), (3, lines[3:6])):
        cells = [count, block[0].split()[-1], *(line.split()[-3] for line in block)]
        assert "| {} | {} | {} | {} | {} |".format(*cells) in (
            ROOT / "docs/learning.md"
        ).read_text("utf-8")


def study(number, **folders):
    """Run one of the manual's studies on other data."""
    text = (ROOT / "docs/studies.md").read_text("utf-8")
    code = re.findall(r"^```python\n(.*?)^```$", text, re.M | re.S)[number]
    assert len(code.splitlines()) < 20
    exec(code, folders)
    return folders


def test_the_committees_of_the_house(data):
    found = study(1, house=data / "benson-hyperedges/house-committees")
    # The counts are those of the lines in the data set's files.
    assert len(found["K"].groups) == 341
    assert found["members"].label.value_counts().to_dict() == {
        "Republican": 670,
        "Democrat": 620,
    }
    first = found["committees"].iloc[0]
    assert (first.groups, len(first.cell)) == ((327,), 61)
    # The mean of the four, by the pairs in each, is the explorability.
    sizes = found["members"].label.value_counts().sort_index().to_numpy()
    pairs = np.outer(sizes, sizes) - np.diag(sizes)
    mean = (found["mixing"].to_numpy() * pairs).sum() / pairs.sum()
    assert mean == pytest.approx(cw.explorability(found["K"]), rel=1e-3)


@pytest.mark.slow
def test_the_high_school_by_the_hour(data):
    folder = data / "benson-simplices/contact-high-school"
    hours = study(2, school=folder)["hours"]
    sizes, ids, times = (
        np.loadtxt(folder / f"contact-high-school-{part}.txt.gz", int)
        for part in ("nverts", "simplices", "times")
    )
    hour = (times - times.min()) // 3600
    assert hours.index.tolist() == (times.min() + 3600 * np.unique(hour)).tolist()
    rows = [
        set(row)
        for row, own in zip(np.split(ids, np.cumsum(sizes)), hour, strict=False)
        if own == 1
    ]
    expected = cw.explorability(cw.largest_component(rows))
    assert hours.time.iloc[1] == pytest.approx(expected)


@pytest.mark.slow
def test_the_groups_that_speed_up_the_high_school(data):
    found = study(3, school=data / "benson-simplices/contact-high-school")
    saved, text = -found["changes"][1.01], (ROOT / "docs/studies.md").read_text("utf-8")
    assert saved == pytest.approx(-found["predicted"] * np.log(1.01), rel=0.01)
    assert f"Solving again gives {saved:.4%}" in text
    assert f"Twice the weight saves {-found['changes'][2]:.1%}" in text
