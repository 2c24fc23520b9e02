import io

import networkx as nx
import numpy as np
import pytest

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
        cw.draw_complex(nx.path_graph(5000), ax=ax)
    with pytest.raises(cw.InvalidInputError, match="node 1"):
        cw.draw_complex(K, pos={0: (0, 0)}, ax=ax)
    with pytest.raises(cw.InvalidInputError, match="equally many"):
        cw.plot_band([1, 2], [1], ax=ax)


def test_a_ternary_plot_refuses_other_axes(ax):
    pytest.importorskip("mpltern")
    with pytest.raises(cw.InvalidInputError, match="projection='ternary'"):
        cw.plot_ternary(cw.ternary_grid(1), [1, 2, 3], ax=ax)
