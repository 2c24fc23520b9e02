"""Messages about weights of memberships and the edge-dependent walk, followed to the end."""

import re

import pandas as pd
import pytest

import tnx_crosswalk as cw
from tnx_crosswalk.cli.main import main

PAPERS = {"p": {"a": 3, "b": 1, "c": 1}, "q": {"c": 1, "d": 2}}


@pytest.mark.parametrize("gain", [cw.structural_gain, cw.estimate_structural_gain])
def test_the_structural_gain_says_that_the_graph_drops_memberships(gain):
    H = cw.as_complex(PAPERS, close=False, membership=True)
    with pytest.warns(cw.InputWarning, match="plain walk on the graph"):
        gain(H, seed=1)
    gain(cw.as_complex(H, close=False, membership=False), seed=1)


def test_too_many_entries_are_said_to_be_those_of_the_graph():
    with pytest.raises(cw.InvalidInputError, match="4 states in the graph"):
        cw.structural_gain([[0, 1, 2], [2, 3]], per_row=10)


def test_a_disconnected_hypergraph_is_advised_its_largest_component():
    H = cw.as_complex([[0, 1, 2], [3, 4]], close=False)
    with pytest.raises(cw.DisconnectedError, match="Use largest_component"):
        cw.explorability(H, walk="edge_dependent")
    found = cw.explorability(cw.largest_component(H), walk="edge_dependent")
    assert found == pytest.approx(3)


def test_plain_rows_can_keep_a_group_of_one():
    rows = [[0, 1], [1]]
    with pytest.warns(cw.InputWarning, match="by themselves") as caught:
        cw.degree(cw.as_complex(rows, close=False), walk="edge_dependent")
    groups = eval(re.search(r"\{.*\}", str(caught[0].message))[0], {"rows": rows})
    H = cw.as_complex(groups, close=False, membership=True)
    assert dict(cw.degree(H, walk="edge_dependent")) == {(0,): 1, (1,): 2}


def test_a_column_that_holds_no_weights_is_named():
    table = pd.DataFrame({"group": ["p", "p"], "node": ["a", "b"], "role": ["x", "y"]})
    with pytest.raises(cw.InvalidInputError, match="column 'role'"):
        cw.as_complex(table, close=False, membership="role")


def test_the_flag_says_that_it_took_the_file(capsys):
    with pytest.raises(SystemExit):
        main(["rank", "--no-closure", "--membership", "m.csv"])
    assert "--membership took 'm.csv'" in capsys.readouterr().err


@pytest.mark.filterwarnings("always::tnx_crosswalk.InputWarning")
def test_explore_says_that_the_graph_drops_memberships(tmp_path, capsys):
    path = tmp_path / "m.csv"
    path.write_text("group,node,weight\np,a,3\np,b,1\np,c,1\nq,c,1\nq,d,2\n")
    flags = ["--no-closure", "--optimize", "--membership"]
    assert main(["explore", str(path), *flags]) == 0
    assert "plain walk on the graph" in capsys.readouterr().err
