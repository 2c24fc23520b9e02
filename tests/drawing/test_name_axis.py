"""The names along a ranking."""

from itertools import pairwise

import networkx as nx
import pytest

import tnx_crosswalk as cw

LONG = "Subcommittee on the Oversight of Federal Spending and of Emergency Management, "


def names(ax):
    """Return the names on whichever axis has them, each on one line."""
    labels = ax.get_yticklabels() if ax.yaxis_inverted() else ax.get_xticklabels()
    return [label.get_text().replace("\n", " ") for label in labels]


@pytest.mark.parametrize("close", [True, False])
@pytest.mark.parametrize(
    "form", [lambda s: s, lambda s: s.top(), lambda s: s.top()[:2]]
)
def test_a_group_has_its_own_name(ax, close, form):
    K = cw.as_complex({"budget": ["ann", "bo", "cy"]}, close=close)
    scores = cw.Scores(K, range(len(K)))
    assert names(cw.plot_ranking(form(scores), top=1, ax=ax)) == ["budget"]


def test_groups_are_told_from_nodes(ax):
    groups = {7: ["a", "b", "c"], "x": ["a", "b"], "y": ["a", "b"], "solo": ["c"]}
    cw.plot_ranking(
        cw.degree(cw.as_complex(groups, close=False, weight="count")), ax=ax
    )
    assert sorted(names(ax)) == ["a", "b", "c", "group 7", "x (+1)"]


def test_a_large_group_shows_whole_members_and_their_number(ax):
    ax.figure.set_size_inches(3.4, 1)
    (name,) = names(cw.plot_ranking({tuple(range(1000, 1080)): 1}, ax=ax))
    *members, ending = name.split(", ")
    assert ending == "… (80)"
    assert members == [str(1000 + index) for index in range(len(members))]


def test_parallel_cells_keep_their_numbers(ax):
    cells = [cw.NumberedCell("ab", number) for number in (1, 2)]
    cw.plot_ranking(dict.fromkeys(cells, 1), ax=ax)
    assert names(ax) == ["a, b#1", "a, b#2"]


@pytest.mark.parametrize(("length", "is_turned"), [(16, False), (17, True)])
def test_long_names_get_a_row_each(ax, length, is_turned):
    cw.plot_ranking({"n" * length: 5}, ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[5, 1] if is_turned else [1, 5]]


@pytest.mark.slow
@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize(("count", "horizontal"), [(4, None), (20, None), (12, False)])
def test_long_names_fit_a_column_and_stay_distinct(ax, layout, count, horizontal):
    figure = ax.figure
    figure.set(size_inches=(3.4, 2.6), layout_engine=layout)
    scores = {f"{LONG}part {number}": number for number in range(count)}
    cw.plot_ranking(scores, horizontal=horizontal, ax=ax)
    figure.draw_without_rendering()

    assert len(set(names(ax))) == count
    axis = ax.xaxis if horizontal is False else ax.yaxis
    boxes = [label.get_window_extent() for label in axis.get_ticklabels()]
    assert all(figure.bbox.contains(*box.p0) for box in boxes)
    assert not any(one.padded(-1).overlaps(other) for one, other in pairwise(boxes))


def test_axes_without_room_for_the_names_say_how_many_fit(ax):
    ax.figure.set_size_inches(1.5, 2)
    scores = cw.degree(nx.path_graph(15))
    with pytest.warns(UserWarning, match="no room for 29 names") as caught:
        assert cw.plot_ranking(scores, ax=ax).get_xlabel() == "rank"
    (advice,) = caught[0].message.args[0].advice
    ax.clear()
    assert cw.plot_ranking(scores, ax=ax, **advice).get_xlabel() == "simplex"
