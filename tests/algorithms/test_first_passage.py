import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.cases import close

KARATE = nx.karate_club_graph()
REFERENCE = [
    ([[0, 1]], 4, 4, 1, 3.894736842, 1.5),
    ([[0, 1, 2]], 10.8, 9, 2, 9.905133348, 6.3),
    ([[0, 1], [1, 2], [0, 2]], 8, 8, 2, 7.322654462, 5.833333333),
    ([[0, 1, 2, 3]], 23.05882353, 15.86538462, 3, 20.79267239, 16.25630252),
    ([[0, 1, 2], [2, 3]], 22, 22.75, 4.222222222, 15.29179426, 11.42727273),
    (KARATE, 507.0230043, 594.2267546, 65.38488133, 267.7990296, 334.9550823),
]


@pytest.mark.parametrize("row", REFERENCE)
def test_reference_values(row):
    X, *expected = row
    found = [cw.explorability(X, walk=walk) for walk in recipe.WALKS]
    found += [cw.explorability(X, alpha=0.85), cw.kemeny_constant(X)]
    close(found, expected)
    assert {type(value) for value in found} == {float}


def test_reference_times():
    T = cw.mean_first_passage_times([[0, 1, 2], [2, 3]])
    close([T[0, 3], T[3, 0], T[2, 3], T[3, 2]], [50.8, 19.6, 40, 4])
    close(cw.mean_first_passage_times(nx.path_graph(4))[0, 3], 36)
    close(cw.mean_first_passage_times([[0, 1], [2, 3]])[0], [0, 4, np.inf, np.inf])
    T = cw.mean_first_passage_times([[0, 1], [9]], alpha=0.85)
    close([T[0, 2], T[2, 0]], [26.6666667, 3.74649123], rtol=1e-8)
    close(cw.first_passage_variance([[0, 1, 2]], [1])[0], 90.72)
    chances = cw.first_passage_distribution([[0, 1, 2]], 0, [1], 6)
    close(chances, [0, 0, 0.166667, 0, 0.157407, 0, 0.128086], atol=1e-6)


@settings(max_examples=400)
@given(cases.cases())
def test_times_agree_with_the_recipe(case):
    K, chain, states, nodes = case.K, case.chain, case.states, case.K.shape[0]
    T = recipe.passage_times(case.P)
    close(cw.mean_first_passage_times(K, sources=states, targets=states, **chain), T)
    close(cw.mean_first_passage_times(K, **chain), T[:nodes, :nodes])
    close(
        cw.mean_first_passage_times(
            K, sources=states[-1:], targets=states[::-1], **chain
        ),
        T[-1:, ::-1],
    )
    close(cw.commute_time(K, states[0], states[-1], **chain), T[0, -1] + T[-1, 0])
    if nodes < 2 or np.isinf(T[:nodes, :nodes]).any():
        with pytest.raises(cw.InvalidInputError if nodes < 2 else cw.DisconnectedError):
            cw.explorability(K, **chain)
    else:
        mean = T[:nodes, :nodes].sum() / (nodes * (nodes - 1))
        close(cw.explorability(K, normalized=True, **chain), mean / len(T))


@settings(max_examples=300)
@given(cases.cases())
def test_equilibrium_times_agree_with_the_recipe(case):
    T, pi = recipe.passage_times(case.P), recipe.stationary(case.P)
    if np.isfinite(T).all():
        close(cw.kemeny_constant(case.K, **case.chain), T[0] @ pi)
    else:
        with pytest.raises(cw.DisconnectedError):
            cw.kemeny_constant(case.K, **case.chain)
    closed = [list(part) for part in nx.attracting_components(nx.DiGraph(case.P))]
    if len(closed) > 1:
        with pytest.raises(cw.DisconnectedError):
            cw.passage_centrality(case.K, **case.chain)
    else:
        with np.errstate(divide="ignore"):
            expected = 1 / (pi[closed[0]] @ T[closed[0]])
        close(cw.passage_centrality(case.K, **case.chain), expected)


@settings(max_examples=200)
@given(cases.cases())
def test_a_set_of_targets(case):
    chosen = [len(case.P) // 2, len(case.P) - 1]
    targets = [case.states[j] for j in chosen]
    close(
        cw.hitting_times(case.K, targets, **case.chain), recipe.hitting(case.P, chosen)
    )
    close(
        cw.first_passage_variance(case.K, targets, **case.chain),
        recipe.variance(case.P, chosen),
        atol=1e-9,
    )
    absorbing = case.P.copy()
    absorbing[chosen] = np.eye(len(absorbing))[chosen]
    arrived = [
        np.linalg.matrix_power(absorbing, t)[0, np.unique(chosen)].sum()
        for t in range(7)
    ]
    found = cw.first_passage_distribution(
        case.K, case.states[0], targets, 6, **case.chain
    )
    close(found.cumsum(), arrived)


def test_a_tuple_is_one_target_and_a_list_is_several():
    X = [[0, 1], [1, 2]]
    close(cw.hitting_times(X, (0, 1)), cw.hitting_times(X, [(0, 1)]))
    close(cw.hitting_times(X, [0, 1]), [0, 0, 4, 1, 3])
    close(cw.hitting_times(X, (0, 2)), cw.hitting_times(X, [0, 2]))
    close(cw.hitting_times(X, 2), cw.hitting_times(X, [2]))
    with pytest.raises(cw.InvalidInputError, match="no targets"):
        cw.hitting_times(X, [])


def test_a_graph_is_four_times_faster_than_its_complex():
    K = cw.as_complex(KARATE, max_dim=1, weight="weight")
    close(
        cw.mean_first_passage_times(K), 4 * cw.mean_first_passage_times(K, walk="graph")
    )


def test_disconnected_names_the_count_and_the_remedies():
    with pytest.raises(
        cw.DisconnectedError, match="3 components.*largest_component.*alpha < 1"
    ):
        cw.explorability([[0, 1], [2, 3], [4]])


@pytest.mark.parametrize("weight", [None, "weight"])
def test_against_networkx(weight):
    K = cw.as_complex(KARATE, weight=weight)
    H = cw.hasse_graph(K)
    close(cw.kemeny_constant(K), nx.kemeny_constant(H, weight=weight))
    resistance = nx.resistance_distance(
        H, (0,), (32, 33), weight=weight, invert_weight=False
    )
    close(cw.commute_time(K, 0, (32, 33)), resistance * 2 * H.size(weight))


def test_against_deeptime():
    analysis = pytest.importorskip("deeptime.markov.tools.analysis")
    K = cw.as_complex(KARATE, weight="weight")
    P = cw.transition_matrix(K, alpha=0.9).toarray()
    close(cw.hitting_times(K, [3, 20], alpha=0.9), analysis.mfpt(P, [3, 20]))


@given(cases.cases())
def test_spectral_gap(case):
    walk = case.chain["walk"]
    if len(case.W) < 2:
        with pytest.raises(cw.InvalidInputError):
            cw.spectral_gap(case.K, walk=walk)
    else:
        values = np.sort(np.linalg.eigvals(recipe.transition(case.W)).real)
        close(cw.spectral_gap(case.K, walk=walk), 1 - values[-2])


def test_spectral_gap_of_a_long_cycle():
    close(
        cw.spectral_gap(nx.cycle_graph(50_000)),
        2 * np.sin(np.pi / 100_000) ** 2,
        atol=0,
    )


@pytest.mark.parametrize("scale", [1e-30, 1e30, 1e-300, 1e300])
@pytest.mark.parametrize("alpha", [0.85, 1])
def test_the_scale_of_the_weights_does_not_matter(scale, alpha):
    plain = cw.as_complex(KARATE, weight="weight")
    scaled = cw.as_complex(
        plain, weight=dict(zip(plain, plain.weights * scale, strict=True))
    )
    for function in (
        cw.explorability,
        cw.pagerank,
        cw.passage_centrality,
        cw.mean_first_passage_times,
    ):
        close(function(scaled, alpha=alpha), function(plain, alpha=alpha), rtol=1e-11)


@pytest.mark.parametrize(
    ("nodes", "alpha"), [(120, 0.6), (120, 1), (400, 0.99), (400, 1)]
)
def test_the_standard_error_covers_the_exact_value(nodes, alpha):
    K = cw.preferential_attachment_complex(nodes, (0.3, 0.3, 0.4), seed=1)
    exact = cw.explorability(K, alpha=alpha)
    found = [
        cw.estimate_explorability(K, rtol=0.02, alpha=alpha, seed=s) for s in range(200)
    ]
    errors = np.array([(each.value - exact) / each.stderr for each in found])
    assert all(0 < each.stderr <= 0.01 * each.value for each in found)
    assert 0.89 <= np.mean(np.abs(errors) <= 2) <= 0.99
    assert 0.55 <= np.mean(np.abs(errors) <= 1) <= 0.8


def test_estimate_with_every_engine_and_a_matrix():
    S = cw.teleportation_matrix(KARATE, 0.1, seed=1)
    for options in (
        {"method": "cg"},
        {"method": "sparse"},
        {"teleport": S, "alpha": 0.9},
    ):
        found = cw.estimate_explorability(KARATE, seed=2, normalized=True, **options)
        assert (
            abs(found.value - cw.explorability(KARATE, normalized=True, **options))
            < 4 * found.stderr
        )


@pytest.mark.parametrize("alpha", [0.5, 1 - 1e-12, 1])
@pytest.mark.parametrize("walk", ["adjacent", "long_range", "graph"])
def test_rough_solves_do_not_bias_the_estimate(walk, alpha):
    K = cw.as_complex(nx.triangular_lattice_graph(6, 60))
    rough, exact = (
        cw.estimate_explorability(K, rtol=0.1, seed=1, walk=walk, alpha=alpha, method=m)
        for m in ("cg", "sparse")
    )
    assert abs(rough.value - exact.value) < 0.01 * exact.stderr + 1e-6 * exact.value


def test_an_estimate_too_fine_to_sample_is_exact():
    assert cw.estimate_explorability(KARATE, rtol=1e-9) == cw.Estimate(
        cw.explorability(KARATE), 0, 0
    )
