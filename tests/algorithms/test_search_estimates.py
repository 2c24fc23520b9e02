"""The estimated curve, optimum and structural gain, against the exact ones."""

import re

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.algorithms.examples import slow
from tests.cases import close
from tnx_crosswalk._markov import estimated_optimum

GROWN = cw.preferential_attachment_complex(60, (0, 1, 0), seed=1)
KARATE = cw.as_complex(nx.karate_club_graph(), max_dim=1)
FIELDS = ("alpha", "explorability", "gain")


def on_graph(G, **options):
    return cw.as_complex(G, max_dim=1), {"walk": "graph", **options}


def one_way(K):
    """Return the links of a graph, which are five times as heavy towards the higher label."""
    W = cw.adjacency_matrix(K, walk="graph").toarray()
    return W + 4 * np.triu(W)


def sparse_jumps(K, walk):
    return K, {
        "walk": walk,
        "teleport": cw.teleportation_matrix(K, per_row=10, walk=walk, seed=1),
    }


#: A complex and options for each shape of curve, and each kind of chain.
CASES = {
    "uniform": lambda: (KARATE, {}),
    "matrix": lambda: sparse_jumps(GROWN, "graph"),
    "directed": lambda: (KARATE, {"walk": cw.Walk(one_way, directed=True)}),
    "personalised": lambda: on_graph(nx.barbell_graph(30, 5), teleport={0: 5, 64: 1}),
    "among edges": lambda: (KARATE, {"among": 1}),
    "best near 0": lambda: on_graph(nx.star_graph(60)),
    "best near 1": lambda: on_graph(nx.path_graph(80), teleport={0: 1}),
    "best at 1": lambda: on_graph(nx.complete_graph(40)),
    "flat": lambda: on_graph(nx.random_regular_graph(8, 80, seed=1)),
}


def errors_and_stderrs(estimates, exact, field):
    errors = [getattr(each, field) - getattr(exact, field) for each in estimates]
    stderrs = [getattr(each, f"{field}_stderr") for each in estimates]
    return np.array(errors), np.array(stderrs)


@pytest.mark.parametrize("case", CASES)
def test_the_estimated_optimum_is_within_its_errors_of_the_exact_one(case):
    K, options = CASES[case]()
    exact = cw.optimal_search(K, **options)
    best = cw.estimate_optimal_search(K, rtol=0.1, seed=1, **options)
    for field in FIELDS:
        (error,), (stderr,) = errors_and_stderrs([best], exact, field)
        assert abs(error) <= 4 * stderr
    assert 0 < 2 * best.explorability_stderr <= 0.1 * best.explorability
    assert 0 < 2 * best.gain_stderr <= 0.1 * best.gain
    assert best.gain >= 1


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_two_standard_errors_cover_the_exact_optimum(case):
    K, options = CASES[case]()
    exact = cw.optimal_search(K, **options)
    estimates = [
        cw.estimate_optimal_search(K, rtol=0.1, seed=seed, **options)
        for seed in range(150)
    ]
    for field in FIELDS:
        errors, stderrs = errors_and_stderrs(estimates, exact, field)
        # A coverage of 95% gives less than this for one set of seeds in 250.
        assert np.mean(abs(errors) <= 2 * stderrs) >= 0.9

    # The errors are not overstated, and the minimum is not biased downwards.
    errors, stderrs = errors_and_stderrs(estimates, exact, "explorability")
    was_sampled = stderrs > 0
    scores = errors[was_sampled] / stderrs[was_sampled]
    assert was_sampled.mean() > 0.5
    assert scores.mean() > -0.3
    has_closed_form = exact.alpha == 0
    assert has_closed_form or scores.std() > 0.3


@pytest.mark.slow
def test_two_standard_errors_cover_the_exact_structural_gain():
    K = cw.preferential_attachment_complex(24, (1, 0, 0), seed=1)
    errors = []
    stderrs = []
    for seed in range(100):
        estimate = cw.estimate_structural_gain(K, per_row=10, rtol=0.1, seed=seed)
        exact = cw.structural_gain(K, per_row=10, seed=seed)
        errors.append(estimate.value - exact.value)
        stderrs.append(estimate.stderr)
    assert np.mean(np.abs(errors) <= 2 * np.array(stderrs)) >= 0.9
    assert np.std(errors) > 0.5 * np.mean(stderrs) > 0


@pytest.mark.parametrize(
    ("case", "n_seeds"), [("matrix", 2), *(slow(case, 100) for case in CASES)]
)
def test_the_curve_is_within_its_errors_of_the_exact_one(case, n_seeds):
    K, options = CASES[case]()
    alphas = [0.3, 0.9, 1]
    exact = cw.explorability_curve(K, alphas, normalized=True, **options)
    scores = []
    for seed in range(n_seeds):
        curve = cw.estimate_explorability_curve(
            K, alphas, rtol=0.1, seed=seed, normalized=True, **options
        )
        assert (2 * curve.stderr <= 0.1 * curve.value).all()
        scores.append(abs(curve.value - exact) / (curve.stderr + 1e-8 * exact))
    allowed_misses = max(0.1 * np.size(scores), 1)
    assert np.sum(np.array(scores) > 2) <= allowed_misses


def test_neighbouring_values_of_the_curve_err_alike():
    alphas = np.linspace(0.5, 0.52, 5)
    curve = cw.estimate_explorability_curve(KARATE, alphas, rtol=0.1, seed=1)
    errors = curve.value - cw.explorability_curve(KARATE, alphas)
    # With independent vectors, these would be 2.4 standard errors.
    assert abs(np.diff(errors, 2)).max() < 0.01 * curve.stderr.min()


def test_a_value_of_the_curve_depends_on_the_seed_and_not_on_the_other_alphas():
    def curve(alphas, seed):
        return cw.estimate_explorability_curve(KARATE, alphas, rtol=0.1, seed=seed)

    assert curve([0.9, 0.5], 1).value[1] == curve([0.5], 1).value[0]
    assert curve([0.5], 1) == curve([0.5], 1) != curve([0.5], 2)
    assert curve([], 1).value.shape == (0,)


def test_the_estimated_curve_is_tabulated_with_a_column_for_each_field():
    options = {"alphas": [0, 0.5], "rtol": 0.1, "seed": 1}
    table = cw.tabulate("estimate_explorability_curve", KARATE, **options)
    curve = cw.estimate_explorability_curve(KARATE, **options)
    assert list(table.columns) == ["alpha", "value", "stderr", "samples"]
    close(table.to_numpy().T, [[0, 0.5], curve.value, curve.stderr, curve.samples])


@pytest.mark.parametrize(("K", "rtol"), [(nx.path_graph(16), 0.01), (KARATE, 1e-9)])
def test_the_search_is_exact_where_sampling_would_cost_more(K, rtol):
    exact = cw.optimal_search(K)
    assert cw.estimate_optimal_search(K, rtol=rtol) == cw.OptimalSearchEstimate(
        exact.alpha, exact.explorability, exact.gain, 0, 0, 0
    )


def test_a_second_minimum_that_is_nearly_as_low_widens_the_error_of_alpha():
    rng = np.random.default_rng(1)

    def distance(second_minimum):
        means = {0: 2, 0.2: 1, 0.5: 2, 0.9: second_minimum, 1: 2}
        samples = {
            a: mean + 0.01 * rng.standard_normal(16) for a, mean in means.items()
        }
        return estimated_optimum._uncertainty(samples, 0.2, 1e-4, rng).distance

    assert distance(1.1) < 0.02
    assert distance(1.0) > 0.69


def test_a_seed_draws_the_same_matrices_for_the_estimated_structural_gain():
    # So few nodes are searched exactly.
    K = cw.preferential_attachment_complex(12, (0, 1, 0), seed=1)
    estimate = cw.estimate_structural_gain(K, per_row=4, seed=2)
    assert estimate.value == cw.structural_gain(K, per_row=4, seed=2).value
    assert estimate.stderr == 0


@pytest.mark.parametrize("method", ["dense", slow("sparse"), slow("cg")])
def test_every_solver_gives_the_estimated_structural_gain(method):
    estimate = cw.estimate_structural_gain(KARATE, rtol=0.1, seed=1, method=method)
    assert abs(estimate.value - cw.structural_gain(KARATE).value) < 3 * estimate.stderr
    assert 0 < 2 * estimate.stderr <= 0.1 * estimate.value


@pytest.mark.parametrize(
    ("name", "options", "title"),
    [
        ("estimate_explorability_curve", {"alphas": [0.5, 1]}, "Curve"),
        ("estimate_structural_gain", {}, "Searching"),
    ],
)
def test_an_estimate_shows_one_progress_bar(name, options, title, capsys):
    cw.run(name, KARATE, rtol=0.2, seed=1, progress=True, **options)
    assert set(re.findall(r"([A-Z]\w+):", capsys.readouterr().err)) == {title}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("estimate_explorability_curve", {"alphas": [0.5, 1]}),
        ("estimate_optimal_search", {}),
        ("estimate_structural_gain", {}),
    ],
)
def test_an_estimate_refuses_what_the_exact_form_does(name, options):
    with pytest.raises(cw.DisconnectedError, match="largest_component"):
        cw.run(name, [[0, 1], [2, 3]], **options)
    with pytest.raises(cw.InvalidInputError, match="rtol must be a positive"):
        cw.run(name, KARATE, rtol=0, **options)
    with pytest.raises(cw.InvalidInputError, match="Unknown method"):
        cw.run(name, KARATE, method="fast", **options)
