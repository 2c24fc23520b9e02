"""The sources of weights of memberships, and the rules that hold for all of them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests.adapters.forms import message_of
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.memberships import Memberships
from tnx_crosswalk.classes.ragged import Rows

# HyperNetX 2.4.0 uses this keyword, which pandas 3.1 deprecates.
pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")

GROUPS = {"p": {"c": 1, "a": 2, "b": 1.5}, "q": {"c": 5, "d": 1}}
EXPECTED = cw.as_complex(GROUPS, close=False, membership=True)


def lines_of(groups):
    return [(name, *member) for name in groups for member in groups[name].items()]


def from_mapping(groups, **options):
    return cw.as_complex(groups, **options)


def from_records(groups, **options):
    records = {
        name: {node: {"weight": value} for node, value in members.items()}
        for name, members in groups.items()
    }
    return cw.as_complex(records, **options)


def frame_of(groups):
    nodes = dict.fromkeys(node for _, node, _ in lines_of(groups))
    columns = {
        name: [members.get(node, 0) for node in nodes]
        for name, members in groups.items()
    }
    return pd.DataFrame(columns, list(nodes))


def from_frame(groups, **options):
    return cw.from_incidence_matrix(frame_of(groups), **options)


def from_sparse(groups, **options):
    frame = frame_of(groups)
    return cw.from_incidence_matrix(sp.coo_array(frame), labels=frame.index, **options)


def hypernetx_of(groups):
    hnx = pytest.importorskip("hypernetx")
    frame = pd.DataFrame(lines_of(groups), columns=["edge", "node", "share"])
    return hnx.Hypergraph(frame, cell_weight_col="share")


def from_hypernetx(groups, **options):
    return cw.as_complex(hypernetx_of(groups), **options)


def from_hypergraphx(groups, **options):
    hgx = pytest.importorskip("hypergraphx")
    H = hgx.Hypergraph(
        [tuple(members) for members in groups.values()],
        edge_metadata=[{"name": name} for name in groups],
    )
    for name, node, value in lines_of(groups):
        H.set_incidence_metadata(tuple(groups[name]), node, {"weight": value})
    return cw.as_complex(H, **options)


PEERS = [
    pytest.param(source, marks=pytest.mark.slow)
    for source in (from_hypernetx, from_hypergraphx)
]


@pytest.mark.parametrize("source", [from_records, from_frame, from_sparse, *PEERS])
def test_every_source_gives_the_same_hypergraph(source):
    K = source(GROUPS, close=False, membership=True)
    assert K.memberships.tolist() == [2, 1.5, 1, 5, 1]
    assert (K, K.notes) == (EXPECTED, ())


@pytest.mark.parametrize("close", [True, False])
@pytest.mark.parametrize("source", [from_frame, from_sparse, *PEERS])
def test_unused_weights_get_one_warning_whose_advice_works(source, close):
    with pytest.warns(cw.InputWarning, match="membership=") as caught:
        K = source(GROUPS, close=close)
    [warning] = [each for each in caught if each.category is cw.InputWarning]
    assert K.notes == (str(warning.message),)

    to_use, to_ignore = K.notes[0].advice
    assert source(GROUPS, **{"close": close} | to_use) == EXPECTED
    assert source(GROUPS, close=close, **to_ignore) == K


@pytest.mark.parametrize("B", [[[2, 0], [2, 2]], [[1, 0], [-1, 1]]])
def test_equal_entries_and_signs_are_no_weights_to_warn_of(B):
    assert cw.from_incidence_matrix(B).notes == ()


@pytest.mark.parametrize("value", [-1, np.nan, np.inf, None, "heavy"])
@pytest.mark.parametrize("source", [from_mapping, from_frame, PEERS[1]])
def test_an_invalid_weight_is_named_with_its_group_and_node(source, value):
    groups = GROUPS | {"q": {"c": 5, "d": value}}
    with pytest.raises(cw.InvalidInputError, match="node 'd' in the group 'q' is"):
        source(groups, close=False, membership=True)


@pytest.mark.parametrize("value", [0, True, 10**400, [1]])
def test_what_only_a_mapping_can_hold_is_refused_too(value):
    with pytest.raises(cw.InvalidInputError, match="node 1 in the group 'p' is"):
        cw.as_complex({"p": {0: 1, 1: value}}, close=False, membership=True)


def test_a_column_without_a_name_is_described():
    message = message_of(
        cw.from_incidence_matrix, [[1, 1], [1, -2]], close=False, membership=True
    )
    assert "node 1 in the group 1 (counted from 0), (0, 1), is -2" in message


@pytest.mark.parametrize("source", [from_mapping, from_frame, *PEERS])
def test_a_closed_complex_is_refused(source):
    with pytest.raises(cw.InvalidInputError, match="close=False"):
        source(GROUPS, membership=True)


@pytest.mark.parametrize("close", [True, False])
@pytest.mark.parametrize(
    "X", [[[0, 1]], {"p": [0, 1]}, nx.path_graph(3), cw.as_complex([[0, 1]])]
)
def test_a_source_without_weights_refuses_the_option(X, close):
    with pytest.raises(cw.InvalidInputError, match=r"membership='weight'.*close=False"):
        cw.as_complex(X, close=close, membership="weight")
    assert cw.as_complex(X, membership=False) == cw.as_complex(X)


def test_other_values_of_the_option_are_refused():
    assert "must be a name" in message_of(cw.as_complex, [[0, 1]], membership=GROUPS)
    assert "True or False" in message_of(from_frame, GROUPS, membership="weight")
    assert "already" in message_of(cw.as_complex, EXPECTED, membership="share")


def test_a_nested_mapping_needs_the_option():
    assert "close=False, membership=True" in message_of(cw.as_complex, GROUPS)
    assert cw.as_complex(GROUPS, membership=False) == cw.as_complex(
        [["a", "b", "c"], ["c", "d"]]
    )


def test_the_edges_of_a_bipartite_graph_can_give_the_weights():
    G = nx.Graph()
    G.add_weighted_edges_from(lines_of(GROUPS), weight="share")
    members = {group: G[group] for group in GROUPS}
    assert cw.as_complex(members, close=False, membership="share") == EXPECTED
    message = message_of(cw.as_complex, members, close=False, membership="part")
    assert "Those present: 'share'" in message


@pytest.mark.slow
def test_any_property_of_hypernetx_can_give_the_weights():
    H = hypernetx_of({name: dict.fromkeys(row, 1) for name, row in GROUPS.items()})
    *lines, (last_group, last_node, last_value) = lines_of(GROUPS)
    for group, node, value in lines:
        H.incidences[group, node].part = value
    message = message_of(cw.as_complex, H, close=False, membership="part")
    assert "node 'd' in the group 'q' is missing" in message

    H.incidences[last_group, last_node].part = last_value
    assert cw.as_complex(H, close=False, membership="part") == EXPECTED


@pytest.mark.slow
def test_the_weight_of_a_group_of_one_is_checked():
    H = hypernetx_of(GROUPS | {"solo": {"a": 2}})
    H.edges["solo"].cost = -1
    options = {"close": False, "membership": True}
    assert "('a',)#1" in message_of(cw.as_complex, H, weight="cost", **options)
    K = cw.as_complex(H, **options)
    assert "('a',)#1" in message_of(cw.as_complex, K, weight="cost")


def test_a_node_that_a_group_lists_twice_gets_the_sum_and_a_warning():
    row, node = np.array([0, 0, 0]), np.array([1, 0, 1])
    values = Memberships(np.array([1.0, 2.0, 4.0]))
    rows = Rows.of_memberships(np.array([7, 8]), row, node, 1, values)
    with pytest.warns(cw.InputWarning, match="node 8 in the group 0.*added"):
        K = rows.to_complex(Limits(close=False), membership=True)
    assert K.memberships.tolist() == [2, 5]


def test_an_adapter_can_return_the_weights_as_a_mapping():
    class Papers:
        pass

    cw.register_adapter(Papers)(lambda papers: GROUPS)
    assert cw.as_complex(Papers(), close=False, membership=True) == EXPECTED


def test_the_signs_of_a_scaled_boundary_matrix_are_no_weights():
    boundary = np.array([[1, 0], [-1, 1], [0, -1]])
    assert cw.from_incidence_matrix(0.5 * boundary).notes == ()
