"""Hypergraphs with weights of memberships: their cells, and what is made from them."""

import copy
import pickle

import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import optional
from tests.adapters.forms import message_of
from tnx_crosswalk.sweeps.grid import fingerprint

GROUPS = {
    "first": {"b": 1, "a": 2},
    "far": {"y": 7, "z": 8},
    "trio": {"c": 4, "a": 5, "b": 6},
    "second": {"a": 1, "b": 3},
    "solo": {"c": 9},
}
FIRST = cw.NumberedCell("ab", 1)
SECOND = cw.NumberedCell("ab", 2)
SOLO = cw.NumberedCell("c", 1)


def hypergraph(groups=GROUPS, **options):
    return cw.as_complex(groups, close=False, membership=True, **options)


def by_group(K):
    """Return the weights of the members of each group, in the form of the input."""
    covers = K.cover_relation()
    found = {}
    for name, cell in K.groups.items():
        links = covers.cells == K.index(cell)
        nodes = K.labels[covers.faces[links]].tolist()
        found[name] = dict(zip(nodes, K.memberships[links].tolist(), strict=True))
    return found


def test_every_group_is_a_hyperedge_with_its_own_weights():
    K = hypergraph()
    assert K.simplices(1) == [FIRST, SECOND, ("a", "b", "c"), SOLO, ("y", "z")]
    assert by_group(K) == GROUPS
    assert not K.memberships.flags.writeable
    assert "membership" in repr(K)


def test_a_numbered_cell_equals_only_itself():
    cells = [FIRST, SECOND, ("a", "b")]
    assert len(set(cells)) == 3
    for one in cells:
        for other in cells:
            assert (one == other) is (one is other)
            assert (one != other) is (one is not other)
    assert pickle.loads(pickle.dumps(cells)) == copy.deepcopy(cells) == cells
    assert len(set(map(fingerprint, cells))) == 3


def test_scores_tell_the_groups_apart():
    K = hypergraph()
    scores = cw.degree(K)
    assert len(dict(scores)) == len(K)
    assert (scores["first"], scores[SECOND], scores["solo"], scores["c"]) == (
        3,
        4,
        9,
        13,
    )
    for labelled in dict(scores), scores.to_pandas():
        assert cw.Scores(K, labelled) == scores
    assert K.with_weights(scores.by_group()).weights[K.index(SECOND)] == 4
    assert "a, b#2" in scores._repr_html_()
    assert cw.Communities([{("a",), SOLO}]).nodes() == [{"a"}]


@pytest.mark.parametrize(
    "look_up",
    [
        lambda K: K.index({"a", "b"}),
        lambda K: cw.degree(K)["b", "a"],
        lambda K: cw.hitting_times(K, ("a", "b")),
        lambda K: cw.as_complex(K, weight={("a", "b"): 2}),
    ],
)
def test_shared_members_name_no_cell(look_up):
    with pytest.raises(cw.SimplexNotFound, match=r"ambiguous.*'first', 'second'"):
        look_up(hypergraph())


def test_groups_without_names_are_told_apart_by_number():
    K = cw.from_incidence_matrix([[1, 2], [3, 4]], close=False, membership=True)
    assert "NumberedCell((0, 1), 1)" in message_of(K.index, (0, 1))
    assert K.index(cw.NumberedCell((1, 0), 2)) == 3
    assert (0, 1) in K
    assert cw.NumberedCell((0, 1), 3) not in K


@pytest.mark.parametrize(
    "derive",
    [
        lambda K: K.with_weights({"second": 2}),
        lambda K: K.with_weights(None),
        lambda K: K.with_notes("A note."),
        lambda K: K.with_attributes(year={"second": 2020}),
        lambda K: cw.as_complex(K, weight={"solo": 2}, max_dim=1, membership=True),
        lambda K: pickle.loads(pickle.dumps(K)),
    ],
)
def test_a_derived_complex_keeps_the_memberships(derive):
    assert by_group(derive(hypergraph())) == GROUPS


def test_components_keep_their_memberships_and_attributes():
    K = hypergraph().with_attributes(year={"second": 2020, "solo": 1999, "c": 1})
    large, small = pickle.loads(pickle.dumps(cw.connected_components(K)))
    assert by_group(small) == {"far": GROUPS["far"]}
    assert by_group(large) | by_group(small) == GROUPS
    assert large == cw.largest_component(K)
    assert large.attributes == {"year": {SECOND: 2020, SOLO: 1999, ("c",): 1}}


def test_a_cell_keeps_its_number_when_its_twin_is_left_out():
    K = hypergraph()
    [part] = K.split([-(cell == FIRST) for cell in K])
    assert "first" not in part.groups
    assert part.groups["second"] == SECOND
    assert part.index(("a", "b")) == part.index(SECOND)


def test_max_dim_leaves_only_the_nodes():
    K = hypergraph(max_dim=0, weight={"solo": 2})
    assert (K.shape, K.groups, K.weights.tolist()) == ((5,), {}, [1] * 5)
    assert cw.as_complex(hypergraph(), max_dim=0) == K


def test_equality_and_the_seeds_of_sweeps_see_the_memberships():
    K = hypergraph()
    reordered = hypergraph(dict(reversed(GROUPS.items())))
    assert (reordered, hash(reordered)) == (K, hash(K))
    assert fingerprint(hypergraph()) == fingerprint(K)

    other = hypergraph(GROUPS | {"far": {"y": 8, "z": 7}})
    assert other != K
    assert fingerprint(other) != fingerprint(K)
    assert hypergraph(weight={"first": 2}) != hypergraph(weight={"second": 2})


def test_memberships_can_be_dropped():
    plain = cw.as_complex([["y", "z"]], close=False)
    K = hypergraph({"far": GROUPS["far"]})
    assert plain != K
    assert hypergraph({"far": {"y": 1, "z": 1}}) == plain
    assert cw.as_complex(K, membership=False).memberships is None

    with_twins = cw.as_complex(hypergraph(), membership=False)
    assert list(with_twins) == list(hypergraph())
    assert set(with_twins.memberships) == {1}


def test_the_incidence_matrix_has_a_column_of_ones_for_each_group():
    B = cw.incidence_matrix(hypergraph(), 1)
    assert B.sum(axis=0).tolist() == [2, 2, 3, 1, 2]


@pytest.mark.slow
@pytest.mark.parametrize("weight", [None, {"second": 2}])
def test_toponetx_gets_the_memberships_as_an_attribute(weight):
    pytest.importorskip("toponetx")
    K = hypergraph(weight=weight)
    with pytest.warns(cw.InputWarning, match="membership=False"):
        X = K.to_toponetx()
    stored = [
        data
        for copies in X.cells.hyperedge_dict[1].values()
        for data in copies.values()
    ]
    assert {data["groups"][0]: data["memberships"] for data in stored} == GROUPS
    cw.as_complex(K, membership=False).to_toponetx()


@pytest.mark.slow
@pytest.mark.parametrize("form", [lambda scores: scores, dict, cw.Scores.to_pandas])
def test_each_hyperedge_gets_its_own_attribute(form):
    xgi = pytest.importorskip("xgi")
    X = xgi.Hypergraph({name: list(members) for name, members in GROUPS.items()})
    cw.set_attributes(X, form(cw.degree(hypergraph())), "degree")
    expected = {name: sum(members.values()) for name, members in GROUPS.items()}
    assert X.edges.attrs("degree").asdict() == expected
    assert X.nodes["c"]["degree"] == 13


@pytest.mark.slow
def test_numbered_cells_can_be_drawn():
    optional.need_plots()
    from matplotlib.figure import Figure

    K = hypergraph()
    scores = cw.degree(K)
    cw.draw_complex(K, scores, seed=0, ax=Figure().subplots())
    ax = Figure().subplots()
    cw.plot_ranking(scores, ax=ax)
    drawn = np.concatenate([line.get_ydata() for line in ax.lines])
    assert sorted(drawn) == sorted(scores.values())
