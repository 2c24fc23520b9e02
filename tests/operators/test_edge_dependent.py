"""The walks of a hypergraph whose memberships have weights."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tnx_crosswalk as cw
from tests.adapters.forms import message_of
from tests.cases import close

WALK = cw.edge_dependent_walk()
GROUPS = {"p": {0: 2, 1: 1, 2: 1}, "q": {0: 1, 2: 5, 3: 1}, "r": {1: 3, 3: 1}}


def hypergraph(groups=GROUPS, **options):
    return cw.as_complex(groups, close=False, membership=True, **options)


def random_groups(seed):
    """Draw groups on so few nodes that some repeat, and some have one member."""
    rng = np.random.default_rng(seed)
    groups = {}
    for index in range(12):
        members = rng.choice(4, rng.integers(1, 4), replace=False).tolist()
        groups[f"g{index}"] = {node: rng.uniform(0.1, 5) for node in members}
    return groups


def dense(matrix):
    return matrix.toarray() if hasattr(matrix, "toarray") else np.asarray(matrix)


# The numbers are those of a dense solve, for a W built from each walk's definition.
@pytest.mark.parametrize(
    ("weights", "adjacent", "edge_dependent", "shares"),
    [
        (
            (1, 1, 1),
            13.92746914,
            6.390092112,
            [0.2803347, 0.2384937, 0.3849372, 0.0962343],
        ),
        (
            (1, 2, 4),
            17.58193042,
            6.841875996,
            [0.1760563, 0.3345070, 0.3415493, 0.1478873],
        ),
    ],
)
def test_reference_values(weights, adjacent, edge_dependent, shares):
    H = hypergraph(weight=dict(zip(GROUPS, weights, strict=True)))
    close(cw.explorability(H), adjacent)
    close(cw.explorability(H, walk="long_range"), adjacent)
    close(cw.explorability(H, walk=WALK), edge_dependent)
    found = cw.stationary_distribution(H, walk=WALK)
    np.testing.assert_allclose(found, shares, rtol=0, atol=1e-7)


def test_the_reference_value_with_the_weights_of_hypernetx():
    weights = {name: 1 + np.std(list(row.values())) for name, row in GROUPS.items()}
    close(cw.explorability(hypergraph(weight=weights), walk=WALK), 6.481415291)


@pytest.mark.parametrize("seed", range(5))
def test_both_walks_follow_their_definitions(seed):
    groups = random_groups(seed)
    weights = {name: 1 + index for index, name in enumerate(groups)}
    H = hypergraph(groups, weight=weights)

    adjacent = np.zeros((len(H), len(H)))
    among_nodes = np.zeros((H.shape[0], H.shape[0]))
    for name, members in groups.items():
        for v, membership in members.items():
            link = weights[name] * membership
            adjacent[H.index(name), H.index(v)] = link
            among_nodes[H.positions(members), H.index(v)] += link / sum(
                members.values()
            )
    close(dense(cw.adjacency_matrix(H)), adjacent + adjacent.T)
    close(dense(cw.adjacency_matrix(H, walk=WALK)), among_nodes)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The inplace keyword", "ignore:Input has data type")
@pytest.mark.parametrize("seed", range(10))
def test_the_walk_is_that_of_hypernetx(seed):
    hnx = pytest.importorskip("hypernetx")
    groups = random_groups(seed)
    lines = [(name, *member) for name in groups for member in groups[name].items()]
    X = hnx.Hypergraph(
        pd.DataFrame(lines, columns=["edge", "node", "share"]), cell_weight_col="share"
    )
    expected, nodes = hnx.prob_trans(X, weights=True, check_connected=False)

    weights = {name: 1 + np.std(list(row.values())) for name, row in groups.items()}
    H = cw.as_complex(X, close=False, membership="weight", weight=weights)
    order = H.positions(nodes)
    found = dense(cw.transition_matrix(H, walk=WALK))
    close(found[np.ix_(order, order)], expected.toarray())


def test_without_memberships_all_weigh_one():
    rows = {name: list(members) for name, members in GROUPS.items()}
    ones = {name: dict.fromkeys(members, 1) for name, members in GROUPS.items()}
    found = cw.adjacency_matrix(cw.as_complex(rows, close=False), walk=WALK)
    close(dense(found), dense(cw.adjacency_matrix(hypergraph(ones), walk=WALK)))


@pytest.mark.parametrize("text", ["edge_dependent", "edge_dependent()", repr(WALK)])
def test_the_walk_can_be_written_as_text(text):
    assert cw.degree(hypergraph(), walk=text) == cw.degree(hypergraph(), walk=WALK)


def test_mistakes_in_naming_the_walk_get_advice():
    H = hypergraph()
    assert "write edge_dependent." in message_of(cw.degree, H, walk="edge_dependent:1")
    assert "edge_dependent" in message_of(cw.degree, H, walk="chitra")
    assert "Call it" in message_of(cw.degree, H, walk=cw.edge_dependent_walk)


def test_the_walk_can_be_pickled():
    assert pickle.loads(pickle.dumps(WALK)) == WALK


@pytest.mark.parametrize(("size", "message"), [(8000, "GB"), (50_000, "numbered")])
def test_too_many_links_are_refused_before_they_are_made(size, message, monkeypatch):
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "1")
    H = cw.from_incidence_matrix(np.ones((size, 1)), close=False)
    with pytest.raises(cw.TooLargeError, match=message):
        cw.degree(H, walk=WALK)


def test_only_the_ratios_within_a_group_matter_to_the_walk():
    huge = hypergraph({"p": {0: 1e308, 1: 1e308}, "q": {1: 3e-300, 2: 1e-300}})
    plain = hypergraph({"p": {0: 1, 1: 1}, "q": {1: 3, 2: 1}})
    close(*(dense(cw.adjacency_matrix(H, walk=WALK)) for H in (huge, plain)))


def test_no_link_is_rounded_away():
    H = hypergraph({"p": {0: 1e-200, 1: 1e200}}, weight={"p": 1e-200})
    assert "too small for a float" in message_of(cw.degree, H, walk=WALK)
    assert "range of a float" in message_of(cw.degree, H)


@pytest.mark.parametrize("weight", [None, {"q": 2}])
@pytest.mark.parametrize(
    "walk",
    ["graph", "size_biased:1", "same_rank:1,0", lambda K: cw.Projection(via=1)],
)
def test_a_walk_that_ignores_the_memberships_says_so(walk, weight):
    H = hypergraph(weight=weight)
    with pytest.warns(cw.InputWarning) as caught:
        cw.degree(H, walk=walk)
    assert sum("membership=False" in str(each.message) for each in caught) == 1


def test_memberships_that_are_dropped_or_alike_give_no_warning():
    cw.degree(cw.as_complex(hypergraph(), membership=False), walk="graph")
    cw.degree(hypergraph({"p": {0: 2, 1: 2}}), walk="graph")


def test_the_rank_biased_walk_keeps_the_memberships():
    H = hypergraph()
    assert cw.degree(H, walk=cw.rank_biased_walk(1)) == cw.degree(H)


def test_a_closed_complex_and_idle_weights_are_pointed_out():
    assert "close=False" in message_of(cw.degree, [[0, 1, 2]], walk=WALK)
    cw.degree(cw.as_complex([[0, 1, 2]], max_dim=1), walk=WALK)
    H = hypergraph(weight={0: 5})
    assert "only nodes" in message_of(cw.degree, H, walk=WALK)


@pytest.mark.parametrize(
    "rows", [[[0, 1], [1], [7]], {"p": [0, 1], "q": [1], "r": [7]}]
)
def test_a_group_of_one_that_became_its_node_is_pointed_out(rows):
    H = cw.as_complex(rows, close=False)
    message = message_of(cw.degree, H, walk=WALK)
    assert message.startswith("1 node(s), such as 1,")
    assert "membership=True" in message


def test_the_sensitivity_agrees_with_differences():
    H = hypergraph(random_groups(0))
    found = cw.explorability_sensitivity(H)
    step = 1e-5
    for cell in H.simplices(1):
        up, down = (
            cw.explorability(H.with_weights({cell: np.exp(change)}))
            for change in (step, -step)
        )
        assert found[cell] == pytest.approx(np.log(up / down) / (2 * step), abs=1e-7)


@pytest.mark.parametrize("weight", [None, "weight"])
def test_networkx_sees_the_same_links_as_on_the_hasse_graph(weight):
    H = hypergraph(random_groups(1))
    expected = nx.pagerank(cw.hasse_graph(H), weight=weight, tol=1e-13, max_iter=1000)
    assert nx.pagerank(H, weight=weight) == pytest.approx(expected)
