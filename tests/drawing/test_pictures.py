import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial import ConvexHull, Delaunay

import tnx_crosswalk as cw
from tests import optional
from tests.cases import close

K = cw.as_complex([[0, 1, 2, 3], [3, 4]])
POS = {0: (0, 0), 1: (2, 0), 2: (2, 2), 3: (0, 2), 4: (-2, 2)}


@pytest.fixture
def ax():
    optional.need_plots()
    from matplotlib.figure import Figure

    return Figure().add_subplot()


def test_scores_set_the_colours(ax):
    from matplotlib import colormaps

    assert cw.draw_complex(K, {0: 0, 1: 1, 2: 0.5, 3: np.inf}, pos=POS, ax=ax) is ax
    assert [len(each.get_paths()) for each in ax.collections[:3]] == [1, 4, 7]
    nodes = ax.collections[-1]
    close(nodes.get_offsets(), list(POS.values()))
    close(nodes.get_facecolors()[:3], colormaps["viridis"]([0.0, 1.0, 0.5]))
    close(nodes.get_facecolors()[3], nodes.get_facecolors()[4])


def test_a_path_joins_the_centres(ax):
    cw.draw_walk(K, [4, (3, 4), 3], pos=POS, ax=ax)
    close(
        [arrow._posA_posB for arrow in ax.patches],
        [[(-2, 2), (-1, 2)], [(-1, 2), (0, 2)]],
    )
    with pytest.raises(cw.TooLargeError, match="islice"):
        cw.draw_walk(K, cw.random_walk(K, start=0), ax=ax)


def test_ranking_shows_theory_beside_simulation(ax):
    theory, simulated = (
        cw.stationary_distribution(K),
        cw.simulate_occupation(K, 99, seed=1),
    )
    line, nodes, *_ = cw.plot_ranking(theory, simulated, ax=ax).lines
    close(line.get_ydata(), sorted(theory.values(), reverse=True))
    close(sorted(nodes.get_ydata()), sorted(simulated.nodes().values()))


def test_the_optimum_is_marked(ax):
    best = cw.optimal_search(K)
    cw.plot_explorability_curve(
        [0, 1], cw.explorability_curve(K, [0, 1]), optimum=best, ax=ax
    )
    close(ax.lines[1].get_xydata(), [[best.alpha, best.explorability]])


def test_the_band_is_one_standard_deviation(ax):
    cw.plot_band([1, 1, 1, 2], [1, 2, 3, 5], ax=ax)
    assert {tuple(xy) for xy in ax.collections[0].get_paths()[0].vertices} == {
        (1, 1),
        (1, 3),
        (2, 5),
    }


def test_labels_are_never_mathematics(ax):
    odd = cw.as_complex([["$\\nope{$", "_b"]])
    cw.draw_complex(odd, ax=ax)
    cw.plot_ranking(cw.degree(odd), ax=ax.figure.add_subplot())
    ax.figure.savefig(io.BytesIO())
    assert [text.get_text() for text in ax.texts] == list(odd.nodes)


def test_refusals(ax):
    with pytest.raises(cw.TooLargeError, match="A picture shows at most .*max_dim"):
        cw.draw_complex(nx.path_graph(50_001), ax=ax)
    with pytest.raises(cw.InvalidInputError, match="node 1"):
        cw.draw_complex(K, pos={0: (0, 0)}, ax=ax)
    with pytest.raises(cw.InvalidInputError, match="equally many"):
        cw.plot_band([1, 2], [1], ax=ax)


def test_a_ternary_plot_refuses_other_axes(ax):
    pytest.importorskip("mpltern")
    with pytest.raises(cw.InvalidInputError, match="projection='ternary'"):
        cw.plot_ternary(cw.ternary_grid(1), [1, 2, 3], ax=ax)


def legend_of(ax):
    legend = ax.get_legend()
    return {
        text.get_text(): tuple(mark.get_color())
        for text, mark in zip(legend.texts, legend.legend_handles, strict=True)
    }


@pytest.mark.parametrize("log", [False, True])
def test_every_colour_is_that_of_the_colour_bar(ax, log):
    scores = cw.Scores(K, np.geomspace(1, 1e4, len(K)))
    cw.draw_complex(K, scores, pos=POS, log=log, ax=ax)
    bar = ax.figure.axes[-1]._colorbar
    assert bar.ax.get_yscale() == ("log" if log else "linear")
    close(bar.ax.get_ylim(), (1, 1e4))
    for dim, drawn in zip((3, 2, 1, 0), ax.collections, strict=True):
        colours = drawn.get_edgecolors() if dim == 1 else drawn.get_facecolors()
        close(colours, bar.mappable.to_rgba(np.asarray(scores.of_dim(dim))))
        assert (colours[:, 3] == 1).all()


def test_a_log_scale_says_what_it_leaves_grey(ax):
    with pytest.warns(cw.InputWarning, match="1 value"):
        cw.draw_complex(K, cw.hitting_times(K, [0]), log=True, ax=ax)
    with pytest.raises(cw.InvalidInputError, match="needs scores"):
        cw.draw_complex(K, log=True, ax=ax)


def test_scores_of_both_signs_are_centred_on_zero(ax):
    cw.draw_complex(K, {0: -1, 1: 3}, ax=ax)
    close(ax.figure.axes[-1].get_ylim(), (-3, 3))


@pytest.mark.parametrize(
    ("colours", "names"),
    [
        ([{(0,), (1,)}, {(4,), (3, 4)}], ["0", "1"]),
        ({"_left": [0, 1], "$x": [4]}, ["_left", "$x"]),
        ({0: "a", 1: "a", 2: None, 4: "$\\b$"}, ["a", "$\\b$"]),
        ("year", ["10", "9"]),
    ],
)
def test_classes_have_a_legend_in_their_colours(ax, colours, names):
    known = K.with_attributes(year={0: 10, 1: 10, 4: 9})
    legend = legend_of(cw.draw_complex(known, colours, ax=ax))
    assert set(legend) == set(names)
    close(ax.collections[-1].get_facecolors()[[0, 4]], [legend[n] for n in names])
    ax.figure.savefig(io.BytesIO())


def test_a_numeric_attribute_has_a_colour_bar(ax):
    known = K.with_attributes(age={0: 1.5, 1: 7})
    cw.draw_complex(known, "age", ax=ax)
    assert ax.figure.axes[-1].get_ylabel() == "age"
    with pytest.raises(cw.InvalidInputError, match="Did you mean 'age'"):
        cw.draw_complex(known, "ages", ax=ax)


def test_a_hull_encloses_its_members_with_a_margin(ax):
    H = cw.as_complex([[0, 1, 2], [0, 3, 4], [0, 1, 2, 3]], close=False)
    line = {**POS, 3: (-1, 1)}  # 0, 3 and 4 lie on one line
    hulls = cw.draw_complex(H, pos=line, ax=ax).collections[0].get_paths()
    for cell, hull in zip(H.simplices(1), hulls, strict=True):
        for node in H.nodes:
            assert hull.contains_point(np.add(line[node], 0.03)) == (node in cell)


def ball(count=200):
    points = np.random.default_rng(0).standard_normal((count, 3))
    return cw.as_complex(Delaunay(points)), ConvexHull(points)


def test_a_volume_shows_its_outer_faces_in_space(ax):
    mesh, hull = ball()
    heights = dict(zip(mesh.nodes, mesh.coordinates[:, 2], strict=True))
    spatial = cw.draw_complex(mesh, heights, cmap="gray")
    spatial.figure.savefig(io.BytesIO())
    assert spatial.name == "3d"
    assert len(spatial.collections[0].get_paths()) == len(hull.simplices)
    # Flat axes look along z, so the nearest face is drawn last.
    faces = cw.draw_complex(mesh, heights, cmap="gray", ax=ax).collections[0]
    assert (np.diff(faces.get_facecolors()[:, 0]) >= 0).all()
    assert "mean of each face's nodes" in ax.figure.axes[-1].get_ylabel()


def test_a_flat_mesh_keeps_its_own_coordinates(ax):
    points = np.random.default_rng(0).random((30, 2))
    mesh = cw.as_complex(Delaunay(points))
    lifted = mesh.with_attributes(coordinates=np.insert(points, 1, 7, axis=1))
    for each in (mesh, lifted):
        close(cw.draw_complex(each, ax=ax).collections[-1].get_offsets(), points)
    with pytest.warns(cw.InputWarning, match="pass pos"):
        cw.draw_complex(mesh.with_attributes(coordinates=np.eye(30)), ax=ax)


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("rows", [[], [[0]], [[0, 1], [2]], [[0, 1, 2, 3], [3, 4]]])
@pytest.mark.parametrize("axes", [0, 2, 3])
def test_the_smallest_complexes_in_every_picture(ax, rows, closed, axes):
    pytest.importorskip("plotly")
    X = cw.as_complex(rows, close=closed)
    pos = np.random.default_rng(0).random((len(X.nodes), axes)) if axes else None
    for colours in (None, cw.degree(X), cw.degree(X).of_dim(1)):
        drawn = cw.draw_complex(X, colours, pos=pos)
        drawn.figure.savefig(io.BytesIO(), dpi=20)
        assert len(drawn.texts) == len(X.nodes)
        assert cw.draw_interactive(X, colours, pos=pos).to_json()


def test_windows_of_dates_break_where_none_is(ax):
    days = pd.to_datetime(
        ["2020-01-05", "2020-01-01", "2020-01-02", "2020-01-06"], utc=True
    )
    cw.plot_windows(pd.Series([3, 1, 2, np.inf], days), label="$a", ax=ax)
    np.testing.assert_equal(ax.lines[0].get_ydata(), [1, 2, np.nan, 3, np.nan])
    ax.figure.savefig(io.BytesIO())
    for bad in ({}, [1, 2], {"a": 1, "b": 2}):
        with pytest.raises(cw.InvalidInputError, match="start of each window"):
            cw.plot_windows(bad, ax=ax)


def test_a_surface_shows_whatever_values_reach_it(ax):
    from matplotlib.colors import to_rgba

    from tnx_crosswalk.drawing import canvas

    mesh, hull = ball()
    corner, inner = hull.vertices[0], min({*mesh.nodes} - {*hull.vertices})

    def coloured(scores):
        ax.figure.clear()
        faces = cw.draw_complex(mesh, scores, ax=ax.figure.add_subplot()).collections[0]
        return (faces.get_facecolors() != to_rgba(canvas.GREY)).any(axis=1).sum()

    assert coloured(cw.degree(mesh).of_dim(3)) == len(hull.simplices)
    assert coloured({corner: 1, inner: 1000}) == (hull.simplices == corner).sum()
    assert ax.figure.axes[-1].get_ylim()[1] < 2
    with pytest.warns(cw.InputWarning, match="surface"):
        assert coloured({inner: 1}) == 0


def test_classes_go_by_value_and_text_is_never_missing(ax):
    assert list(legend_of(cw.draw_communities(K, {0: 1, 1: 1.0, 2: True}, ax=ax))) == [
        "1"
    ]
    text = pd.Series(["nan", "NaT", None, "nan", "NaT"])
    assert list(legend_of(cw.draw_complex([list("abcde")], text, ax=ax))) == [
        "NaT",
        "nan",
    ]
    with pytest.warns(cw.InputWarning, match="several communities"):
        cw.draw_communities(K, [{0, 1}, {1, 2}], ax=ax)
