"""The defaults and the controls that a figure for a paper needs."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import optional
from tests.cases import close

optional.need_plots()

from matplotlib import colormaps  # noqa: E402
from matplotlib.backends.backend_agg import FigureCanvasAgg  # noqa: E402
from matplotlib.colors import to_rgba_array  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402
from matplotlib.text import Text  # noqa: E402

K = cw.as_complex([[0, 1, 2], [2, 3]])
XY = np.array([[0.0, 0], [2, 0], [1, 1], [1, 3]])
XYZ = np.column_stack([XY, [0, 1, 3, 1]])
SCORES = {0: 1, 1: 2, 2: 4, 3: 8}
GROUPS = {"budget": [0, 1, 2], "audit": [0, 1, 2, 3], "press": [2, 3]}


def draw(scores=None, X=K, pos=XY, projection=None, **options):
    ax = Figure(figsize=(3.4, 3)).add_subplot(projection=projection)
    return cw.draw_complex(X, scores, pos=pos, ax=ax, **options)


def bar_of(ax):
    return ax.figure.axes[-1]._colorbar


def dot_colours(ax):
    return ax.collections[-1].get_facecolors()


def graph_with(edge_count):
    G = nx.gnm_random_graph(30, edge_count, seed=0)
    return {"X": G, "pos": nx.circular_layout(G), "labels": False}


@pytest.mark.parametrize(("edge_count", "is_pale"), [(300, False), (301, True)])
@pytest.mark.slow
def test_low_scores_recede_in_a_dense_complex(edge_count, is_pale):
    ax = draw(SCORES, **graph_with(edge_count))
    scale = bar_of(ax).mappable
    assert (min(scale.to_rgba(1)) > 0.8) == is_pale
    close(dot_colours(ax)[-4:], scale.to_rgba(np.array([1, 2, 4, 8])))


@pytest.mark.slow
def test_a_chosen_colour_map_is_kept():
    ax = draw(SCORES, cmap="viridis", **graph_with(301))
    close(dot_colours(ax)[-1], colormaps["viridis"](1.0))


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.slow
def test_the_same_limits_give_the_same_colours_whatever_the_density(log):
    sparse = draw({0: 2, 1: 4}, vmin=1, vmax=5, log=log, **graph_with(40))
    dense = draw({0: 2, 1: 9}, vmin=1, vmax=5, log=log, **graph_with(301))
    close(dot_colours(sparse)[-2], dot_colours(dense)[-2])
    assert (bar_of(sparse).extend, bar_of(dense).extend) == ("neither", "max")


def test_zero_stays_neutral_between_uneven_limits():
    ax = draw({0: 0, 1: 2}, vmin=-1, vmax=3)
    assert np.ptp(dot_colours(ax)[0, :3]) < 0.02


@pytest.mark.parametrize("limit", [{"vmin": 20}, {"vmax": 0.5}, {"vmin": 8}])
def test_one_limit_may_lie_beyond_all_scores(limit):
    low, high = bar_of(draw(SCORES, **limit)).mappable.get_clim()
    assert low < high
    assert {*limit.values()} < {low, high}


@pytest.mark.parametrize(("pos", "projection"), [(XY, None), (XYZ, None), (XYZ, "3d")])
def test_the_picture_follows_its_colour_bar(pos, projection):
    scores = cw.Scores(K, np.arange(1.0, len(K) + 1))
    style = {"pos": pos, "projection": projection, "cmap": "magma", "node_size": 200}
    changed = draw(scores, **style)
    bar_of(changed).mappable.set_clim(3, 20)
    bar_of(changed).norm.vmax = 9
    changed.collections[-1].set_clim(3, 8)
    images = []
    for ax in changed, draw(scores, vmin=3, vmax=8, **style):
        assert bar_of(ax).extend == "both"
        bar_of(ax).ax.set_visible(False)
        ax.set_position((0, 0, 1, 1))
        canvas = FigureCanvasAgg(ax.figure)
        canvas.draw()
        images.append(np.array(canvas.buffer_rgba()))
    assert np.array_equal(*images)


def test_nodes_grow_with_their_score_unless_sizes_are_given():
    def areas(**options):
        return draw(SCORES, **options).collections[-1].get_sizes()

    assert (np.diff(areas()) > 0).all()
    close(areas(node_size=25), [25] * 4)
    given = areas(node_size={0: 4, 1: 3, 2: 2, 3: 1})
    close(given / given[-1], [4, 3, 2, 1])
    with pytest.warns(cw.InputWarning, match="3 node"):
        areas(node_size={0: 1})


@pytest.mark.parametrize(
    "colours",
    [
        ["red", "#00ff00", "b", "tab:blue"],
        [(1, 0, 0), (0, 1, 0), (0, 0, 1, 0.5), "black"],
        np.eye(4)[:, :3],
    ],
)
def test_colours_by_cell_are_drawn_as_they_are(colours):
    for given in colours, dict(enumerate(colours)):
        ax = draw(given)
        close(dot_colours(ax), to_rgba_array(colours))
        assert ax.get_legend() is None


@pytest.mark.parametrize("texts", [["r", "g"], ["red", "grean"]])
def test_text_that_may_be_colours_warns_until_it_is_settled(texts):
    with pytest.warns(cw.InputWarning, match="taken as classes") as caught:
        draw(dict(enumerate(texts)))
    (advice,) = caught[0].message.args[0].advice
    legend = draw(dict(enumerate(texts)), **advice).get_legend()
    assert [text.get_text() for text in legend.texts] == sorted(texts)


def test_an_attribute_of_colour_names_says_so_unless_it_is_called_colour():
    names = {0: "red", 1: "white"}
    X = K.with_attributes(colour=names, team=names, normal={0: (0, 0, 1)})
    close(dot_colours(draw("colour", X))[:2], to_rgba_array(["red", "white"]))
    with pytest.warns(cw.InputWarning, match="taken as colours") as caught:
        draw("team", X)
    (advice,) = caught[0].message.args[0].advice
    assert draw("team", X, **advice).get_legend()
    assert draw("normal", X).get_legend()


def test_a_palette_colours_classes_communities_and_walks(ax):
    expected = to_rgba_array(["red", "blue"])
    close(dot_colours(draw({0: 7, 1: 9}, palette={7: "red", "9": "b"}))[:2], expected)
    cw.draw_communities(K, [{0}, {1}], pos=XY, palette=["red", "blue"], ax=ax)
    close(dot_colours(ax)[:2], expected)
    cw.draw_walk(K, [0, 1], pos=XY, palette={"visited": "r", "last": "b"}, ax=ax)
    close(dot_colours(ax)[:2], expected)


@pytest.mark.parametrize(
    ("scores", "options", "message"),
    [
        (SCORES, {"vmin": 2, "vmax": 2}, "less than"),
        (SCORES, {"vmin": 0, "log": True}, "positive"),
        (SCORES, {"vmax": np.nan}, "finite"),
        (None, {"vmax": 1}, "need scores"),
        (None, {"node_size": -1}, "0 or more"),
        (None, {"node_size": [1, 1, -1, 1]}, "node 2"),
        ({0: 0.5}, {"palette": {}}, "are numbers"),
        ({0: "x", 1: "z"}, {"palette": {"x": "red"}}, "class 'z'"),
        ({0: "x"}, {"palette": {"x": "rde"}}, "'x' in palette is 'rde'"),
        ({0: (255, 0, 0)}, {}, "from 0 to 1"),
    ],
)
def test_a_bad_control_is_named(ax, scores, options, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        cw.draw_complex(K, scores, pos=XY, ax=ax, **options)


@pytest.mark.parametrize("pos", [XY, XY * [1, 0.01], XYZ], ids=["plain", "thin", "3d"])
def test_a_small_hypergraph_names_its_groups_without_collisions(pos):
    H = cw.as_complex(GROUPS, close=False)
    ax = draw(X=H, pos=pos, projection="3d" if pos.shape[1] == 3 else None)
    ax.figure.set_size_inches(2, 2)
    FigureCanvasAgg(ax.figure).draw()
    colour_of = {text.get_text(): text.get_color() for text in ax.texts}
    assert len({colour_of[name] for name in GROUPS}) == len(GROUPS)
    boxes = map(Text.get_window_extent, ax.texts)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize(("count", "named"), [(20, 20), (21, 0)])
def test_up_to_twenty_groups_are_named(count, named):
    H = cw.as_complex({f"g{i}": [i, i + 1] for i in range(count)}, close=False)
    ax = draw(X=H, pos=nx.circular_layout(H.nodes))
    assert sum(text.get_text().startswith("g") for text in ax.texts) == named


def test_the_page_has_the_same_controls():
    pytest.importorskip("plotly")
    options = {"vmin": 2, "vmax": 4, "node_size": 36, "labels": {0: "<b>$x$"}}
    figure = cw.draw_interactive(K, SCORES, pos=XY, **options)
    dots, key = figure.data[-2:]
    close(dots.marker.size, [8] * 4)  # 6 points are 8 pixels
    assert dots.marker.color[0] == dots.marker.color[1] == key.marker.colorscale[0][1]
    texts = key.marker.colorbar.ticktext
    assert (texts[0], texts[-1]) == ("≤ 2", "≥ 4")
    (label,) = figure.layout.annotations
    assert label.text == "&lt;b&gt;&#36;x&#36;"


def test_parallel_groups_have_outlines_and_names_of_their_own():
    groups = {"one": {0: 1, 1: 2}, "two": {0: 2, 1: 1}, "solo": {2: 1}}
    H = cw.as_complex(groups, close=False, membership=True)
    ax = draw(X=H, pos=XY[:3])
    widths = {hull.get_extents().width for hull in ax.collections[0].get_paths()}
    assert len(widths) == 3
    assert {text.get_text() for text in ax.texts} >= set(groups)


@pytest.mark.parametrize("score", [cw.degree, cw.ranking])
def test_a_ranking_calls_hyperedges_by_that_name(score):
    H = cw.as_complex(GROUPS, close=False)
    ax = cw.plot_ranking(score(H), ax=Figure().add_subplot())
    assert ax.get_legend_handles_labels()[1] == ["nodes", "hyperedges"]


@pytest.mark.parametrize("palette", [["red", "blue"], "tab10"])
def test_classes_with_the_same_text_get_different_colours(palette):
    X = K.with_attributes(team={0: 1, 1: "1", 2: 1, 3: "1"})
    colours = dot_colours(draw("team", X, palette=palette))
    close(colours[:2], colours[2:])
    assert not np.array_equal(colours[0], colours[1])


def test_a_palette_without_an_order_is_refused():
    with pytest.raises(cw.InvalidInputError, match="A list of colours"):
        draw(palette={"red", "green", "blue"})


@pytest.mark.parametrize("values", [[(255, 0, 0), (0, 0, 255)], ["red", 7]])
def test_an_attribute_of_unfit_colours_is_drawn_as_classes(values):
    X = K.with_attributes(color=dict(enumerate(values)))
    with pytest.warns(cw.InputWarning, match="is not a colour"):
        warned = draw("color", X)
    for ax in warned, draw("color", X, palette="tab10"):
        assert len(ax.get_legend().texts) == 2


def test_the_page_says_that_grey_is_infinite():
    page = cw.draw_interactive(K, {0: 1, 1: 2, 2: np.inf}, pos=XY, label="time")
    assert page.data[-1].marker.colorbar.title.text == "time; grey is infinite"


def test_colours_follow_a_bar_whose_arrows_cannot_be_changed(monkeypatch):
    ax = draw(SCORES, cmap="magma")
    bar = bar_of(ax)
    # This stands for a matplotlib that draws its bar without the private member.
    monkeypatch.delattr(bar, "_inside")
    monkeypatch.setattr(bar, "_draw_all", lambda: None)
    with pytest.warns(cw.InputWarning, match="arrows"):
        ax.collections[-1].set_clim(1, 4)
    close(dot_colours(ax), dot_colours(draw(SCORES, cmap="magma", vmin=1, vmax=4)))


@pytest.mark.slow
def test_low_scores_recede_where_polygons_pile_up():
    def is_pale(X, pos):
        scale = bar_of(draw(cw.degree(X), X, pos)).mappable
        return min(scale.to_rgba(scale.norm.vmin)) > 0.8

    # One strip of triangles is laid out flat, and then with its nodes shuffled.
    strip = cw.as_complex([[i, i + 1, i + 2] for i in range(48)])
    flat = np.column_stack([np.arange(50.0), np.arange(50) % 2 * 10])
    assert not is_pale(strip, flat)
    assert is_pale(strip, np.random.default_rng(0).permutation(flat))
    assert not is_pale(cw.as_complex([range(6), [5, 6]]), None)
    grown = cw.preferential_attachment_complex(
        80, (0.3, 0.4, 0.3), attachments=2, seed=1
    )
    assert is_pale(grown, None)


@pytest.mark.slow
@pytest.mark.parametrize("labels", [True, False])
def test_many_high_scores_leave_room_for_the_edges(labels):
    G = nx.cycle_graph(34)
    style = {"X": G, "pos": nx.circular_layout(G), "labels": labels}
    plain = draw(np.ones(34), **style).collections[-1].get_sizes()
    grown = draw(np.arange(34) ** 0.2, **style).collections[-1].get_sizes()
    assert grown.sum() <= plain.sum()
    assert (np.diff(grown) > 0).all()
