"""The weights of single memberships in files other than HIF."""

import io
import json
from functools import partial

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests.readwrite.memberships import (
    GROUPS,
    LINES,
    MATRIX,
    TAKEN,
    check_advice_is_followed,
    weights_by_group,
)


def saved(save, content):
    buffer = io.BytesIO()
    save(buffer, content)
    return buffer.getvalue()


def pairs(first_group):
    """Return the lines "node group weight", with nodes from 1 and numbered groups."""
    return "".join(
        f"{node + 1} {first_group + 'abc'.index(group)} {weight}\n"
        for group, node, weight in LINES
    )


DENSE = "".join(" ".join(map(str, row)) + "\n" for row in MATRIX)
CSV = "team,node,weight\n" + "".join(",".join(map(str, line)) + "\n" for line in LINES)
BANNER = "%%MatrixMarket matrix coordinate "

#: The content of each file, and the options that read it as groups.
FILES = {
    "long.csv": (CSV, {"group": "team"}),
    "wide.txt": (DENSE, {"format": "incidence"}),
    "sparse.mtx": (saved(scipy.io.mmwrite, sp.coo_array(MATRIX)), {}),
    "sparse.npz": (saved(sp.save_npz, sp.csr_array(MATRIX)), {}),
    "dense.npy": (saved(np.save, MATRIX), {"format": "incidence"}),
    "dense.mat": (saved(scipy.io.savemat, {"B": MATRIX}), {"format": "incidence"}),
    "modes.dl": ("dl nr=4, nc=3\ndata:\n" + DENSE, {}),
    "out.konect": ("% bip posweighted\n" + pairs(1), {"group": 1}),
    "modes.net": ("*Vertices 7 4\n*Edges\n" + pairs(5), {"group": 1}),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_its_weights_or_warns_once(read, name):
    content, options = FILES[name]
    check_advice_is_followed(partial(read, content, name, **options))

    K = read(content, name, group=options.get("group"), **TAKEN)
    assert K.memberships.tolist() == [weight for _, _, weight in LINES]


def test_json_may_map_groups_to_the_weights_of_their_members(read):
    groups = {"p": {"ann": 2, "bo": 1}, "q": {"bo": 3, "cy": 1}}
    assert weights_by_group(read(json.dumps(groups), "a.json", **TAKEN)) == groups


def test_a_decimal_comma_is_read(read):
    K = read(CSV.replace(",", ";").replace(";5", ";5,0"), "a.csv", **TAKEN)
    assert weights_by_group(K) == GROUPS


@pytest.mark.parametrize("first", ["n/a,1,0", ",1,0", "2,1,x"])
def test_a_damaged_first_row_is_not_silently_a_header(read, first):
    with pytest.warns(cw.InputWarning, match="header=0 if it holds weights"):
        read(first + "\n1,0,3\n4,5,0\n0,1,1\n", "a.csv", **TAKEN)


@pytest.mark.parametrize("header", [",0,1,2", "node,7,3,9", ",a,b,c"])
def test_numbered_nodes_and_groups_are_labels(read, header):
    K = read(header + "\n5,2,1,0\n6,1,0,3\n8,0,5,1\n", "a.csv", **TAKEN)
    assert (K.nodes, K.memberships.sum()) == ((5, 6, 8), 13)


def test_entries_that_could_be_edges_are_questioned(read):
    with pytest.warns(cw.InputWarning, match="format='incidence' to confirm"):
        read("0 1\n1 2\n2 0\n", **TAKEN)


def test_a_row_of_totals_is_questioned(read):
    content = ",a,b\nx,2,0\ny,0,1\nTotal,2,1\n"
    with pytest.warns(cw.InputWarning, match="format='incidence' to confirm"):
        read(content, "a.csv", **TAKEN)


def test_a_square_matrix_has_groups_unless_it_is_symmetric(read):
    # Without a banner, a triangle would otherwise be half of a symmetric matrix.
    K = read("2 2 3\n1 1 2\n2 1 3\n2 2 4\n", "a.mtx", **TAKEN)
    assert K.memberships.tolist() == [2, 3, 4]

    symmetric = BANNER + "real symmetric\n2 2 2\n1 1 2\n2 1 3\n"
    with pytest.raises(cw.InvalidInputError, match="links nodes to nodes") as caught:
        read(symmetric, "a.mtx", **TAKEN)
    [advice] = caught.value.advice
    assert read(symmetric, "a.mtx", **TAKEN, **advice).memberships.sum() == 8


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", CSV + "c,2,-1\n", "line 10: .* of '?2'? in the group 'c' is '-1'"),
        ("a.csv", CSV + "c,2\n", "line 10: .* is missing"),
        ("a.csv", ",a,b\nx,1,0\ny,0,-2\n", "line 3: .* of 'y' in the group 'b' is -2"),
        ("a.mtx", BANNER + "pattern general\n3 2 1\n1 1\n", "have no values"),
        ("a.mtx", BANNER + "complex general\n3 2 1\n1 1 1 1\n", "complex numbers"),
        ("a.gmt", "set\tabout\tx\ty\n", "gmt file has no weights of single"),
        ("a.json", '{"a": [0, 1], "b": [0, 2]}', "json file has no weights of single"),
        ("a.net", FILES["modes.net"][0], "pass group=1"),
    ],
)
def test_a_file_without_valid_weights_is_refused(read, name, content, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        read(content, name, **TAKEN)


LABELLED = "node,p,q\nann,1,2\nbo,3,0\ncy,0,1\n"


@pytest.mark.parametrize("last_line", ["Source: a survey", "di,,", "```"])
@pytest.mark.parametrize(
    "options", [TAKEN, {"format": "incidence", "membership": False}]
)
def test_a_last_line_with_only_a_label_is_questioned(read, last_line, options):
    with pytest.warns(cw.InputWarning, match="line 5: .* has no entries"):
        K = read(LABELLED + last_line + "\n", "a.csv", **options)
    assert read(LABELLED + last_line.rstrip(",") + ",0\n", "a.csv", **options) == K


def test_an_adjacency_matrix_may_end_with_only_a_label(read):
    assert read(",a,b,c\na,0,1,0\nb,1,0,0\nc\n", "a.csv").shape == (3, 1)


def test_a_column_of_sums_is_questioned(read):
    content = "node,p,q,Total\nann,1,2,3\nbo,3,0,3\ncy,0,1,1\n"
    options = {"format": "incidence", **TAKEN}
    with pytest.warns(cw.InputWarning, match="'Total' was read as a group"):
        K = read(content, "a.csv", **options)
    assert read(content.replace("Total", "r"), "a.csv", **options) == K


def test_a_row_without_a_label_is_refused_by_its_line(read):
    with pytest.raises(cw.InvalidInputError, match=r"line 3: .* has no label"):
        read(LABELLED.replace("bo", ""), "a.csv", **TAKEN)


def test_an_empty_file_is_not_called_a_matrix(read):
    with pytest.warns(cw.InputWarning, match="holds no rows"):
        assert len(read("", "a.csv", **TAKEN)) == 0
