"""The script that follows the structural gain to large complexes, and its table in the manual."""

import re
import runpy
import sys

import numpy as np
import pandas as pd
import pytest

import tnx_crosswalk as cw
from tests import optional, recipe
from tests.cases import ROOT, close


@pytest.fixture
def script():
    optional.need_plots()
    return runpy.run_path(str(ROOT / "examples/gain_at_scale.py"))


def test_the_times_of_one_complex_agree_with_the_recipe(script):
    record = script["measure"]((0, 1, 0), 12, seed=1)

    rng = np.random.default_rng(1)
    K = cw.preferential_attachment_complex(12, (0, 1, 0), seed=rng)
    gains = {}
    for name, walk in (("graph", "graph"), ("complex", "adjacent")):
        S = cw.teleportation_matrix(K, per_row=10, walk=walk, seed=rng).toarray()
        W = cw.adjacency_matrix(K, walk=walk).toarray()
        plain, best = (
            recipe.explorability(recipe.transition(W, alpha, S), 12) / len(W)
            for alpha in (1, record[f"{name} alpha"])
        )
        close([record[f"{name} plain"], record[f"{name} best"]], [plain, best])
        gains[name] = plain / best
    close(record["value"], gains["complex"] / gains["graph"])


@pytest.mark.parametrize(("stderr", "deviation"), [(0.01, 0.1), (0.3, 0.3)])
def test_the_error_bar_covers_the_draws_and_the_estimates(script, stderr, deviation):
    draws = {"value": [1.9, 2, 2.1], "stderr": stderr, "p": 0, "repeat": 0, "seed": 0}
    summary = script["summarise"](pd.DataFrame(draws))
    # Student's t for 2 degrees of freedom, from a table.
    assert summary["error"] == pytest.approx(4.303 * deviation / np.sqrt(3), rel=1e-3)


@pytest.mark.slow
def test_a_quick_run_resumes_from_its_checkpoints(
    script, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(sys, "argv", ["script", "--quick", "--out", str(tmp_path)])
    script["main"]()
    printed = capsys.readouterr().out
    assert len(re.findall(r"^\| (20|60) \| 2 \|", printed, re.M)) == 6
    assert (tmp_path / "gain_at_scale.png").exists()

    # Nothing is left to grow.
    monkeypatch.setattr(cw, "preferential_attachment_complex", None)
    script["main"]()
    assert capsys.readouterr().out == printed


@pytest.mark.slow
def test_the_manual_has_the_row_of_the_papers_size(script, tmp_path, capsys):
    table = script["run"]({50: script["DRAWS"][50]}, tmp_path, 1)
    script["report"](table[:1])
    row = capsys.readouterr().out.splitlines()[-1]
    assert row in (ROOT / "docs/paper.md").read_text("utf-8")
