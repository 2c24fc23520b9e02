"""Charts of rankings, curves, sweeps and windows of time."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tnx_crosswalk as cw
from tests.cases import close

K = cw.as_complex([[0, 1, 2, 3], [3, 4]])


def test_ranking_shows_theory_beside_simulation(ax):
    theory = cw.stationary_distribution(K)
    simulated = cw.simulate_occupation(K, 99, seed=1)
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
    corners = ax.collections[0].get_paths()[0].vertices
    # The sample 1, 2, 3 has the mean 2 and the standard deviation 1.
    assert set(map(tuple, corners)) == {(1, 1), (1, 3), (2, 5)}


def test_a_ternary_plot_refuses_other_axes(ax):
    pytest.importorskip("mpltern")
    with pytest.raises(cw.InvalidInputError, match="projection='ternary'"):
        cw.plot_ternary(cw.ternary_grid(1), [1, 2, 3], ax=ax)


def test_the_line_breaks_where_a_window_is_missing(ax):
    days = pd.to_datetime(
        ["2020-01-05", "2020-01-01", "2020-01-02", "2020-01-06"], utc=True
    )
    cw.plot_windows(pd.Series([3, 1, 2, np.inf], days), label="$a", ax=ax)
    np.testing.assert_equal(ax.lines[0].get_ydata(), [1, 2, np.nan, 3, np.nan])
    ax.figure.savefig(io.BytesIO())
    for bad in ({}, [1, 2], {"a": 1, "b": 2}):
        with pytest.raises(cw.InvalidInputError, match="start of each window"):
            cw.plot_windows(bad, ax=ax)


@pytest.mark.parametrize(("last_start", "breaks"), [(250, False), (251, True)])
def test_a_gap_is_over_one_and_a_half_times_the_shortest_step(ax, last_start, breaks):
    cw.plot_windows({0: 1, 100: 2, last_start: 3}, ax=ax)
    assert np.isnan(ax.lines[0].get_ydata()).any() == breaks


@pytest.mark.parametrize(("count", "xlabel"), [(30, "simplex"), (31, "rank")])
def test_a_ranking_names_up_to_thirty_simplices(ax, count, xlabel):
    cw.plot_ranking(cw.degree(nx.path_graph(20)), top=count, ax=ax)
    assert ax.get_xlabel() == xlabel


def test_a_band_needs_a_measurement_for_each_x(ax):
    with pytest.raises(cw.InvalidInputError, match="equally many"):
        cw.plot_band([1, 2], [1], ax=ax)


def test_an_estimated_curve_lies_in_a_band_of_two_standard_errors():
    curve = cw.CurveEstimate(
        np.array([9.0, 5.0]), np.array([1.0, 0.5]), np.array([32, 32])
    )
    ax = cw.plot_explorability_curve([1, 0], curve)
    close(ax.lines[0].get_ydata(), [5, 9])
    corners = {tuple(point) for point in ax.collections[0].get_paths()[0].vertices}
    assert corners == {(0, 4), (0, 6), (1, 7), (1, 11)}
