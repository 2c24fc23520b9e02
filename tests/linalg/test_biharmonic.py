"""The two routes to H = GCG."""

from fractions import Fraction

import numpy as np
import pytest

from tests.cases import close
from tests.linalg.common import path_links
from tnx_crosswalk._linalg.biharmonic import (
    FOUR_POINTS,
    TWO_POINTS,
    biharmonic_on_links,
    biharmonic_work,
    plan_differences,
)
from tnx_crosswalk._linalg.costs import Cost
from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.select import prefers_differences


def on_a_path(links, ground, stencil):
    A = Laplacian(links, 1, grounds=np.array([ground]))
    omega = np.ones(links.n)
    return with_engine(
        A,
        biharmonic_work(links.n, 0, stencil),
        "dense",
        lambda engine: biharmonic_on_links(A, engine, omega, stencil, "dense"),
    )


@pytest.mark.parametrize("stencil", [TWO_POINTS, FOUR_POINTS, None])
@pytest.mark.parametrize("weak", [1, 1e-3, 1e-9, 1e-20])
def test_the_error_is_within_its_bound_behind_a_weak_link(weak, stencil):
    links = path_links(np.array([1, 1, weak, 1, 1]))
    H, errors, _ = on_a_path(links, 1, stencil)

    # A link with k of the n states on one side carries the current 1 − k/n from each of
    # those, and k/n from each of the others. The squares sum to k(n − k) / n.
    k = np.arange(1, 6)
    expected = k * (6 - k) / 6 / links.values
    trace = expected.sum()
    bounds = links.values * errors.across
    assert (abs(links.values * H.across - expected) <= bounds + 1e-12 * trace).all()
    assert abs(H.trace - trace) <= errors.trace + 1e-12 * trace
    assert bounds.max() < 3e-9 * trace


def test_the_best_ground_of_a_path_is_its_middle():
    best = on_a_path(path_links(np.ones(10)), 0, TWO_POINTS).best_grounds
    assert best.tolist() == [5]


@pytest.mark.parametrize("stencil", [TWO_POINTS, FOUR_POINTS])
def test_a_stencil_states_its_truncation_error(stencil):
    # The function 1 / (1 + ε) has the value 1 and the slope −1.
    step = Fraction(stencil.step)
    slope = value = 0
    for multiple, weights in stencil.weights.items():
        slope_weight, value_weight = (
            Fraction(w).limit_denominator(12) for w in weights
        )
        slope += slope_weight / step / (1 + multiple * step)
        value += value_weight / (1 + multiple * step)
    close(
        [float(abs(slope - 1)), float(abs(value - 1))],
        [stencil.truncation] * 2,
        1e-4,
        0,
    )


def test_differences_are_chosen_by_cost():
    inverse = Cost(seconds=1, bytes=0)
    assert prefers_differences(inverse, points=2, column_seconds=3)
    assert not prefers_differences(inverse, points=4, column_seconds=3)


@pytest.mark.parametrize(
    ("targets", "method", "route"),
    [(5000, "sparse", "cholesky"), (2, "sparse", None), (5000, "cg", None)],
)
def test_differences_need_many_targets_and_a_factor(targets, method, route):
    A = Laplacian(path_links(np.ones(4999)), 1, grounds=np.array([1]))
    assert plan_differences(A, targets, 0, TWO_POINTS, method) == route
