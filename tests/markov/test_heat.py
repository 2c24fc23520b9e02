"""Diffusion and the spectral dimension, on both sides of their limits on the time."""

import decimal
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.cases import close
from tests.linalg.common import path_links
from tests.markov.inputs import slow, weighted_path
from tnx_crosswalk._linalg.eigen import spectrum
from tnx_crosswalk._markov import heat, heat_series


@pytest.mark.parametrize("time", [0.99e6, 1.01e6])
def test_the_series_and_the_modes_agree_with_the_slowest_mode(time):
    # The slowest mode of this path is (1, 1 − λ, λ − 1, −1), with λ = b / (1 + b).
    bridge = 1e-6
    rate = bridge / (1 + bridge)
    degree = np.array([1, 1 + bridge, 1 + bridge, 1])
    mode = np.array([1, 1 - rate, rate - 1, -1])
    slowest = np.exp(-time * rate) * degree * mode / (degree @ mode**2)

    found = cw.diffuse(weighted_path(1, bridge, 1), 0, time, walk="graph")
    close(found, degree / degree.sum() + slowest, rtol=1e-8)


def test_two_tiny_rates_are_refused_only_at_very_long_times():
    K = weighted_path(1, 1e-14, 1, 1e-14, 1)
    # Hardly any heat has crossed the first bridge yet.
    close(cw.diffuse(K, 0, 0.9e9, walk="graph"), [0.5, 0.5, 0, 0, 0, 0], atol=1e-5)
    with pytest.raises(cw.ConvergenceError, match="take a shorter time"):
        cw.diffuse(K, 0, 1.1e9, walk="graph")


def test_the_dimension_is_not_sampled_beyond_the_longest_time():
    with pytest.raises(cw.TooLargeError, match="sampled up to t=1e"):
        cw.spectral_dimension([[0, 1, 2]], [1.1e9], samples=2, seed=0)


def precise_kernel(K, time):
    """Return exp(−t(I − M)) by Taylor's series and squaring, in arithmetic of 50 digits."""
    squarings = 50
    with decimal.localcontext(decimal.Context(prec=50)):
        W = np.vectorize(Decimal)(cw.adjacency_matrix(K, walk="graph").toarray())
        identity = np.eye(len(W), dtype=int)
        A = (W / W.sum(axis=1)[:, None] - identity) * Decimal(time) / 2**squarings
        kernel = identity + A + A @ A / 2 + A @ A @ A / 6
        for _ in range(squarings):
            kernel = kernel @ kernel
    return kernel.astype(float)


@pytest.mark.parametrize("time", [50, 3000, *slow(1e6)])
@pytest.mark.parametrize(
    "weights",
    [[0.3, 0.7, 0.1], [1, 1e-6, 0.7], 10.0 ** np.arange(-15, 0)],
    ids=["even", "weak bridge", "slope"],
)
def test_each_entry_is_right_to_fourteen_places(weights, time):
    K = weighted_path(*weights)
    close(cw.diffuse(K, 0, time, walk="graph"), precise_kernel(K, time)[0], 0, 1e-14)


def test_a_hub_keeps_its_digits():
    # The walker alternates between the hub and the leaves, whatever their weights.
    n = 5000
    K = cw.as_complex([[0, v] for v in range(1, n)], weight={(0, 1): 10})
    K = K.with_weights(K.weights / 100)
    found = cw.diffuse(K, 0, 10, walk="graph")
    close(found[0], (1 + np.exp(-20)) / 2, 0, 1e-14)


def test_heat_that_has_spread_needs_only_products(monkeypatch):
    monkeypatch.setattr(heat_series, "_flow_in_stages", None)
    n = 200
    time = 1000
    rates = 2 * np.sin(np.pi * np.fft.fftfreq(n)) ** 2
    expected = np.fft.ifft(np.exp(-time * rates)).real
    close(cw.diffuse(nx.cycle_graph(n), 0, time, walk="graph"), expected, 0, 1e-14)


@pytest.fixture
def mode_counts(monkeypatch):
    """The number of modes that each search has asked for."""
    counts = []
    search = heat.smallest_eigenpairs

    def counting(links, count, method):
        counts.append(count)
        return search(links, count, method)

    monkeypatch.setattr(heat, "smallest_eigenpairs", counting)
    return counts


def test_few_slow_modes_are_summed_in_place_of_the_series(mode_counts):
    found = cw.diffuse(nx.cycle_graph(600), 0, 1e8, walk="graph")
    close(found, np.full(600, 1 / 600))
    assert mode_counts == [1]


def test_many_slow_modes_are_given_up_for_the_series(mode_counts):
    # Weak links join 500 pairs of nodes, so that 499 modes are left.
    K = weighted_path(*[1, 1e-7] * 499, 1)
    found = cw.diffuse(K, 0, 1e6 + 1, walk="graph")
    assert max(mode_counts, default=0) <= 27

    # To first order, the heat hops between the pairs at the rate 1e-7 / 2.
    hops = np.diag(np.ones(9), 1) + np.diag(np.ones(9), -1)
    rates, modes = np.linalg.eigh(np.diag(hops.sum(axis=0)) - hops)
    on_pairs = modes @ (np.exp(-0.05 * rates) * modes[0])
    close(np.asarray(found)[:20], np.repeat(on_pairs / 2, 2), 0, 1e-6)


def test_the_series_takes_over_if_the_modes_are_refused():
    # Heat starts behind a weak link, on states that are too light for the modes.
    K = weighted_path(1e-30, 1e-37, 1, 1)
    close(cw.diffuse(K, 0, 2e6, walk="graph"), precise_kernel(K, 2e6)[0], 0, 1e-8)


@pytest.mark.parametrize("time", [1e5, 1e300])
def test_the_dimension_is_exact_where_that_is_quicker_than_sampling(time, monkeypatch):
    monkeypatch.setattr(heat, "TraceSampler", None)
    rings = nx.disjoint_union_all([nx.cycle_graph(200)] * 26)
    rates = 2 * np.sin(np.pi * np.arange(200) / 200) ** 2
    weights = np.exp(-time * rates)
    expected = 2 * time * (rates @ weights) / weights.sum()
    close(cw.spectral_dimension(rings, time, walk="graph"), [expected], 1e-6, 0)


def test_too_little_memory_refuses_the_exact_dimension_and_does_not_sample(monkeypatch):
    rings = cw.as_complex(nx.disjoint_union_all([nx.cycle_graph(1700)] * 3))
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.03")
    with pytest.raises(cw.TooLargeError, match=r"Estimate it with samples=32\b"):
        cw.spectral_dimension(rings, 1e6, walk="graph", seed=0)


@pytest.mark.slow
def test_the_advice_to_sample_the_dimension_works(monkeypatch):
    ring = nx.cycle_graph(1700)
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.03")
    with pytest.raises(cw.TooLargeError, match="Estimate it with samples=1024"):
        cw.spectral_dimension(ring, 100, walk="graph")
    close(
        cw.spectral_dimension(ring, 100, walk="graph", samples=1024, seed=0), [1], 0.02
    )


def test_the_spectrum_in_place_of_samples_needs_no_inverse(monkeypatch):
    # Weak links give each path 49 tiny rates, which have not decayed at all.
    monkeypatch.setattr(spectrum, "smallest_positive_eigenvalues", None)
    path = nx.path_graph(100)
    nx.set_edge_attributes(path, {(v, v + 1): 1e-20 for v in range(1, 99, 2)}, "weight")
    paths = nx.disjoint_union_all([path] * 51)
    close(
        cw.spectral_dimension(paths, 1e6, walk="graph", weight="weight"), [0], 0, 1e-8
    )


@pytest.mark.parametrize(("size", "stages"), [(4, [10]), (4.1, [10, 5, 5])])
def test_a_stage_is_halved_if_its_terms_exceed_four(size, stages, monkeypatch):
    durations = []

    def summing(terms, duration, decay):
        durations.append(duration)
        return next(terms), size if duration == 10 else 1

    monkeypatch.setattr(heat_series, "_sum_series", summing)
    heat_series._flow_in_stages(path_links([1, 1]), np.eye(3)[0], 10, 37)
    assert durations == stages


@pytest.mark.parametrize(("share", "searches"), [(0.39, [1]), (0.41, [])])
def test_modes_get_two_fifths_of_the_time_of_the_series(
    share, searches, mode_counts, monkeypatch
):
    monkeypatch.setattr(heat, "series_seconds", lambda *_: 1.0)
    monkeypatch.setattr(heat, "eigenpair_seconds", lambda *_: share)
    close(cw.diffuse(nx.cycle_graph(5), 0, 1.1e6, walk="graph"), np.full(5, 0.2))
    assert mode_counts == searches


@pytest.mark.parametrize(("seconds", "is_announced"), [(29, False), (600, True)])
def test_a_long_series_is_announced(seconds, is_announced, monkeypatch, caplog):
    monkeypatch.setattr(heat_series, "series_seconds", lambda *_: seconds)
    cw.diffuse(nx.cycle_graph(5), 0, 10, walk="graph")
    assert ("up to t=10 will take about 10 minutes" in caplog.text) == is_announced
    assert len(caplog.records) == is_announced


def test_a_series_whose_coefficients_do_not_fit_is_refused(monkeypatch):
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "1e-4")
    with pytest.raises(cw.TooLargeError, match="Take a shorter time"):
        cw.diffuse(nx.cycle_graph(5), 0, 1e6, walk="graph")
    close(cw.diffuse(nx.cycle_graph(5), 0, 1e3, walk="graph"), np.full(5, 0.2))
