"""The modes of an embedding keep the promised accuracy at light states, or are refused."""

import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.cases import close
from tests.markov.inputs import weighted_path
from tnx_crosswalk._linalg.eigen import inverse, modes, separation


def two_pairs_and_a_light_one(weight):
    """Return a path whose slowest mode lives on its last two nodes, of the given `weight`."""
    return weighted_path(1, 1e-9, 1, 1e-14 * weight, weight)


@pytest.mark.parametrize("weight", [1e-10, 1e-14, 1e-18, 1e-22, 1e-26])
def test_a_slower_mode_on_light_states_leaves_no_trace(weight):
    # To first order, the heavy pairs exchange heat at the rate 1e-9. The light pair follows
    # its neighbour at the rate 1e-14 / 2.
    light = -0.5e-14 / (0.5e-14 - 1e-9)
    mode = cw.diffusion_embedding(two_pairs_and_a_light_one(weight), 2, walk="graph")[
        :, 1
    ]
    close(mode / mode[0], [1, 1, -1, -1, light, light], 0, 1e-8)


@pytest.mark.parametrize(("trace", "is_kept"), [(50, True), (200, False)])
def test_a_trace_is_removed_up_to_a_hundred_times_the_mode(trace, is_kept, monkeypatch):
    K = two_pairs_and_a_light_one(1e-10)
    expected = cw.diffusion_embedding(K, 2, walk="graph")

    def separate(links, found):
        found[:, 1] += trace * found[:, 0] / np.abs(found[:, 0]).max()
        return separation.separate(links, found)

    monkeypatch.setattr(modes, "separate", separate)
    if is_kept:
        close(cw.diffusion_embedding(K, 2, walk="graph"), expected, 1e-8, 1e-8)
    else:
        with pytest.raises(cw.ConvergenceError, match="Even out the weights"):
            cw.diffusion_embedding(K, 2, walk="graph")


@pytest.mark.parametrize(("bridge", "is_kept"), [(0.1, True), (1e-9, False)])
def test_an_unfinished_refinement_is_judged_by_the_gap(bridge, is_kept, monkeypatch):
    refine = inverse.refine

    def give_up(*arguments):
        vectors, is_refined = refine(*arguments)
        return vectors, np.zeros_like(is_refined)

    monkeypatch.setattr(inverse, "refine", give_up)
    K = weighted_path(0.7, bridge, 1, 1e-3)
    if is_kept:
        cw.diffusion_embedding(K, 1, walk="graph")
    else:
        with pytest.raises(cw.ConvergenceError, match="Even out the weights"):
            cw.diffusion_embedding(K, 1, walk="graph")
