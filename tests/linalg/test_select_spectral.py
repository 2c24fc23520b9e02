"""The choices among the routes to eigenpairs, diffusion and the spectral dimension."""

import math

import numpy as np
import pytest

from tnx_crosswalk._linalg import costs, select
from tnx_crosswalk._linalg.costs import Cost, Sizes
from tnx_crosswalk._linalg.select import Machine
from tnx_crosswalk._runtime.memory import MAX_SECONDS


@pytest.mark.parametrize(
    ("n", "sampling_seconds", "is_exact"),
    [
        (7400, 1000, True),
        (7400, 10, False),
        (7500, 1000, False),
        (7500, MAX_SECONDS + 1, True),
    ],
)
def test_the_whole_spectrum_replaces_samples_within_a_gigabyte(
    n, sampling_seconds, is_exact
):
    spectrum = costs.whole_spectrum(np.array([n]))
    assert select.prefers_whole_spectrum(spectrum, sampling_seconds) == is_exact


def test_modes_are_never_given_up_for_a_series_that_is_too_long():
    assert select.mode_budget(MAX_SECONDS) < MAX_SECONDS
    assert select.mode_budget(MAX_SECONDS + 1) == math.inf


@pytest.mark.parametrize(
    ("allowed", "loading", "is_chosen"),
    [(1.1, 1.1, True), (0.9, 1.1, False), (1.1, 0.9, False)],
)
def test_an_unordered_shift_must_beat_both_the_steps_and_the_kernels(
    allowed, loading, is_chosen
):
    sizes = Sizes(1000, 2000)
    seconds = costs.unordered_lu(sizes).seconds
    machine = Machine(math.inf, compile_seconds=loading * seconds)
    assert (
        select.prefers_unordered_shift(sizes, allowed * seconds, machine) == is_chosen
    )


@pytest.mark.parametrize(("max_seconds", "pays"), [(5.1, True), (4.9, False)])
def test_an_ordered_shift_pays_for_its_kernels(max_seconds, pays):
    machine = Machine(math.inf, compile_seconds=4)
    assert select.shift_pays(Cost(1, 0), max_seconds, machine) == pays
