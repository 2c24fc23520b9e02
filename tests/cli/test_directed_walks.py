"""The command, with a plug-in's directed walk."""

import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import optional


@pytest.fixture(autouse=True)
def _walks(_own_registries):
    @cw.register_walk("onward", directed=True)
    def onward(K, back=0):
        """Link each node to the next, and with the weight `back` the last to the first."""
        n = len(K.labels)
        return np.eye(n, k=1) + back * np.eye(n, k=1 - n)


def test_info_counts_each_direction_and_the_strong_components(result):
    record = result("info small --walk onward")
    assert (record["states"], record["links"], record["walk_components"]) == (4, 3, 4)
    assert result("info small --walk onward:1")["walk_components"] == 1


def test_explore(result):
    record = result("explore small --walk onward:1 --normalized --optimize")
    assert record["explorability"] == pytest.approx(2 / 4)
    assert record["gain"] == pytest.approx(1)


def test_a_trap_and_a_refusal_are_explained_in_flags(run):
    status, _, err = run("explore small --walk onward")
    assert status != 0
    assert "never returns to 3" in err
    assert "--alpha 0.85" in err

    status, _, err = run("communities small 2 --walk onward:1")
    assert status != 0
    assert "onward(back=1) is directed" in err
    assert "--walk adjacent" in err


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "explore small --walk onward --alpha 0.5 --plot out.png",
        "draw small out.png --walk onward --by pagerank",
        "rank small --walk onward:1 --plot out.png",
    ],
)
def test_pictures(run, tmp_path, line):
    optional.need_plots()
    status, _, err = run(line)
    assert status == 0, err
    assert (tmp_path / "out.png").exists()
