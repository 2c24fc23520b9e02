"""The weights of single memberships, in long tables and in incidence tables."""

import numpy as np
import pandas as pd
import pytest

import tnx_crosswalk as cw
from tests.readwrite.memberships import (
    GROUPS,
    LINES,
    MATRIX,
    TAKEN,
    check_advice_is_followed,
    weights_by_group,
)

LONG = pd.DataFrame(LINES, columns=["team", "who", "weight"])
WIDE = pd.DataFrame(MATRIX, columns=list(GROUPS))


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (LONG, {"group": "team", "membership": "weight"}),
        (LONG, {"group": 0, "membership": 2}),
        (LONG, {"membership": True}),
        (LONG[::-1].reset_index(drop=True), {"group": "team", "membership": -1}),
        (LONG[["weight", "who", "team"]], {"group": "team", "membership": 0}),
        (LONG[["who", "weight", "team"]], {"group": "team", "membership": 1}),
        (LONG.to_dict("records"), {"group": "team", "membership": "weight"}),
        (LINES, {"group": 0, "membership": "weight"}),
        (WIDE, {"membership": True}),
        (WIDE, {"membership": "weight", "format": "incidence"}),
        (WIDE.rename_axis("node").reset_index(), {"membership": True}),
    ],
)
def test_each_node_gets_its_weight_in_each_group(table, options):
    K = cw.from_table(table, close=False, **options)
    assert weights_by_group(K) == GROUPS
    assert K.notes == ()


@pytest.mark.parametrize("frame", [LONG, WIDE])
def test_as_complex_takes_them_from_a_frame(frame):
    assert weights_by_group(cw.as_complex(frame, **TAKEN)) == GROUPS


def test_a_first_row_of_distinct_weights_is_no_header():
    assert cw.from_table(MATRIX, **TAKEN) == cw.as_complex(GROUPS, **TAKEN)


def test_groups_have_their_own_weights_beside_them():
    table = LONG.assign(size=LONG["team"].map({"a": 1, "b": 2, "c": 4}))
    K = cw.from_table(table, group="team", weight="size", **TAKEN)
    assert K.cover_relation().weights.tolist() == [2, 1, 1, 2, 10, 2, 12, 4]


def test_all_nodes_of_a_line_have_its_weight():
    table = {"team": ["a", "a"], "who": ["x;y", "z"], "share": [2, 3]}
    K = cw.from_table(table, group="team", split=";", membership="share", close=False)
    assert weights_by_group(K) == {"a": {"x": 2, "y": 2, "z": 3}}


def test_a_line_without_a_node_can_have_no_weight():
    K = cw.from_table([*LINES, ("d", None, None)], group=0, **TAKEN)
    assert K.notes == ("Skipped 1 group(s) without members.",)
    with pytest.raises(cw.InvalidInputError, match="Row 8 .* but no node"):
        cw.from_table([*LINES, ("d", None, 2)], group=0, **TAKEN)


def test_a_repeated_membership_adds_its_weights_with_a_warning():
    with pytest.warns(cw.InputWarning, match="repeat an earlier one"):
        K = cw.from_table([*LINES, ("a", 0, 0.5)], group=0, **TAKEN)
    assert weights_by_group(K)["a"] == {0: 2.5, 1: 1, 2: 1}


@pytest.mark.parametrize(
    ("value", "shown"),
    [(-1, "-1"), (0, "0"), (None, "missing"), ("many", "'many'"), (np.inf, "inf")],
)
def test_a_bad_weight_is_named_with_its_row(value, shown):
    message = f"Row 8 .* of 2 in the group 'c' is {shown}"
    with pytest.raises(cw.InvalidInputError, match=message):
        cw.from_table([*LINES, ("c", 2, value)], group=0, **TAKEN)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (LONG, {"close": True}, "needs a hypergraph"),
        (LONG, {"membership": "hours"}, "no such column"),
        (LONG, {"membership": "team"}, "cannot hold both"),
        (LONG, {"membership": [1]}, "must be a column"),
        (LONG[["team", "who"]], {}, "no one column"),
        (LINES, {}, "Name the column of the groups"),
        ([[1, 2], [2, 3]], {}, "Name the column of the groups"),
        ({"source": [0, 1], "target": [1, 0]}, {}, "Name the column of the groups"),
        (-WIDE, {}, "Row 0 .* of 0 in the group 'a' is -2"),
        (WIDE, {"format": "incidence", "membership": "a"}, "takes its entries"),
        (WIDE[:3], {"format": "adjacency"}, "links nodes to nodes"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(table, options, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        cw.from_table(table, **TAKEN | options)


@pytest.mark.parametrize("close", [True, False])
@pytest.mark.parametrize(
    ("table", "options"),
    [(LONG, {"group": "team", "columns": "who"}), (WIDE, {"format": "incidence"})],
)
def test_unused_weights_get_one_warning(table, options, close):
    def read(**advice):
        return cw.from_table(table, **{"close": close} | options | advice)

    check_advice_is_followed(read)


def test_weights_that_are_alike_get_no_warning():
    cw.from_table(LONG.assign(weight=3), group="team", columns="who")
    cw.from_table(3 * (WIDE > 0), format="incidence")
    cw.from_table(pd.DataFrame({"a": [1, -1, 0], "b": [0, 1, -1]}), format="incidence")


def test_a_weight_that_differs_within_a_group_points_to_membership():
    with pytest.raises(cw.InvalidInputError, match="different weights") as caught:
        cw.from_table(LONG, group="team", weight="weight")
    [advice] = caught.value.advice
    assert weights_by_group(cw.from_table(LONG, group="team", **advice)) == GROUPS


def test_a_first_column_that_could_be_labels_is_questioned():
    table = WIDE.rename_axis("person").reset_index()
    with pytest.warns(cw.InputWarning, match="'person' was read as the weights"):
        cw.from_table(table, **TAKEN)
    # Three weights may well rise.
    assert cw.from_table(table[:3], format="incidence", **TAKEN).shape == (3, 4)


def test_each_window_has_the_weights_of_its_groups():
    table = LONG.assign(time=LONG["team"].map({"a": 0, "b": 10, "c": 1}))
    windows = cw.snapshots(table, window=5, group="team", **TAKEN)
    assert [weights_by_group(K) for _, K in windows] == [
        {"a": GROUPS["a"], "c": GROUPS["c"]},
        {"b": GROUPS["b"]},
    ]
