"""The weights of HIF's incidences, in and out."""

import json
import warnings
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.readwrite.memberships import (
    GROUPS,
    LINES,
    TAKEN,
    check_advice_is_followed,
    weights_by_group,
)


def hif(fields, lines=LINES):
    """Return a file whose incidences have the `fields` for their weight."""
    incidences = [
        {"edge": edge, "node": node} | fields(weight) for edge, node, weight in lines
    ]
    return json.dumps({"incidences": incidences})


def as_field(weight):
    return {} if weight is None else {"weight": weight}


@pytest.mark.parametrize(
    "fields",
    [
        as_field,
        lambda weight: {"attrs": {"weight": weight}},
        lambda weight: {"weight": 1, "attrs": {"strength": weight}},
    ],
)
def test_unused_weights_get_one_warning(read, fields):
    check_advice_is_followed(partial(read, hif(fields), "a.json"))


def test_a_warning_that_is_made_an_error_stays_itself(read):
    with pytest.raises(cw.InputWarning), warnings.catch_warnings(action="error"):
        read(hif(as_field), "a.json")


def test_a_written_file_follows_the_schema(data, tmp_path):
    validate = pytest.importorskip("fastjsonschema").validate
    schema = json.loads((data / "hif/schema/hif_schema.json").read_text())
    cw.write_complex(
        cw.as_complex(GROUPS, weight="count", **TAKEN), tmp_path / "a.json"
    )
    validate(schema, json.loads((tmp_path / "a.json").read_text()))


def test_an_attribute_may_hold_them(read):
    content = hif(lambda weight: {"weight": 1, "attrs": {"hours": weight}})
    K = read(content, "a.json", membership="hours", close=False)
    assert weights_by_group(K) == GROUPS
    assert K.notes == ("The incidences' attributes ['weight'] were ignored.",)
    with pytest.raises(cw.InvalidInputError, match=r"\['weight', 'hours'\]"):
        read(content, "a.json", membership="days", close=False)


def test_weights_that_are_alike_get_no_warning(read):
    assert read(hif(lambda _: {"weight": 2, "attrs": {}}), "a.json").memberships is None


@pytest.mark.parametrize(("value", "shown"), [(-1, "-1"), (0, "0"), (None, "missing")])
def test_a_bad_weight_is_named_with_its_record(read, value, shown):
    message = f"record 9 of 'incidences': .* of 2 in the group 'c' is {shown}"
    with pytest.raises(cw.InvalidInputError, match=message):
        read(hif(as_field, [*LINES, ("c", 2, value)]), "a.json", **TAKEN)


def test_a_repeated_incidence_adds_its_weights_with_a_warning(read):
    with pytest.warns(cw.InputWarning, match="repeat an earlier one"):
        K = read(hif(as_field, [*LINES, ("a", 0, 0.5)]), "a.json", **TAKEN)
    assert weights_by_group(K)["a"] == {0: 2.5, 1: 1, 2: 1}


@pytest.mark.parametrize("seed", range(16))
def test_a_written_hypergraph_comes_back_whole(tmp_path, seed):
    # So few nodes give groups of none, of one, and with the same members.
    random = np.random.default_rng(seed)
    matrix = random.random((3, 8)) * (random.random((3, 8)) < 0.6)
    K = cw.from_incidence_matrix(matrix, **TAKEN)
    if seed & 1:
        columns = enumerate(matrix.T)
        groups = {f"g{at}": {int(v): w[v] for v in w.nonzero()[0]} for at, w in columns}
        K = cw.as_complex(groups, **TAKEN)
    if seed & 2:
        K = K.with_weights(random.random(len(K)))
    if seed & 4:
        K = K.with_attributes(mark={cell: at for at, cell in enumerate(list(K)[::-2])})

    cw.write_complex(K, tmp_path / "a.json")
    found = cw.read_complex(tmp_path / "a.json")
    assert list(found) == list(K)
    np.testing.assert_array_equal(found.memberships, K.memberships)
    np.testing.assert_array_equal(found.weights, K.weights)
    assert (found.groups, found.attributes, found.notes) == (K.groups, K.attributes, ())

    without = cw.read_complex(tmp_path / "a.json", membership=False)
    assert without == cw.as_complex(K, membership=False)


@pytest.mark.slow
def test_hypernetx_and_xgi_exchange_the_files(tmp_path, monkeypatch):
    hnx = pytest.importorskip("hypernetx")
    xgi = pytest.importorskip("xgi")
    # HyperNetX would download the schema. This one accepts anything.
    monkeypatch.setattr("requests.get", lambda url: SimpleNamespace(text="{}"))
    path = tmp_path / "a.json"
    cw.write_complex(cw.as_complex(GROUPS, **TAKEN), path)

    members = {name: set(weights) for name, weights in GROUPS.items()}
    assert xgi.read_hif(path).edges.members(dtype=dict) == members

    H = hnx.from_hif(json.loads(path.read_text()))
    assert weights_by_group(cw.as_complex(H, **TAKEN)) == GROUPS
    path.write_text(json.dumps(hnx.to_hif(H)))
    assert weights_by_group(cw.read_complex(path, **TAKEN)) == GROUPS
