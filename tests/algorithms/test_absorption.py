import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests import cases, kinds
from tests.cases import close

SMALL = [[0, 1, 2], [2, 3]]


def test_known_values():
    found = cw.absorption_probabilities(SMALL, {"a": 0, "b": [3]})
    expected = np.array([1, 0.8125, 0.625, 0, 0.875, 0.8125, 0.75, 0.3125, 0.8125])
    close(np.asarray(found["a"]), expected)
    close(np.asarray(found["b"]), 1 - expected)


@settings(max_examples=200)
@given(st.one_of(kinds.chains(alphas=(0, 0.5, 1)), cases.cases()), st.integers(0, 99))
def test_it_is_where_an_absorbing_chain_ends(case, seed):
    n, rng = len(case.P), np.random.default_rng(seed)
    sets = [
        each
        for each in np.array_split(rng.permutation(n)[: 1 + seed % 5], 3)
        if len(each)
    ]
    P, held = case.P.copy(), np.concatenate(sets)
    P[held] = np.eye(n)[held]
    for _ in range(80):
        P = P @ P
        P /= P.sum(axis=1, keepdims=True)
    classes = dict(enumerate(map(case.K.cells_at, sets)))
    matrix = np.ndim(case.chain["teleport"]) == 2
    for method in ["dense"] if matrix else ["dense", "sparse", "cg"]:
        found = cw.absorption_probabilities(
            case.K, classes, method=method, **case.chain
        )
        for name, states in enumerate(sets):
            np.testing.assert_allclose(
                found[name], P[:, states].sum(axis=1), 1e-8, 1e-10
            )


@pytest.mark.parametrize("alpha", [1, 0.9])
def test_a_block_of_iterations_agrees_with_a_factorisation(alpha):
    K = cw.as_complex(nx.powerlaw_cluster_graph(1500, 4, 0.5, seed=1))
    classes = {c: [c, 100 + c] for c in range(20)}
    cg, exact = (
        cw.absorption_probabilities(K, classes, alpha=alpha, method=method)
        for method in ("cg", "sparse")
    )
    for name in classes:
        np.testing.assert_allclose(cg[name], exact[name], 1e-8, 1e-11)


@pytest.mark.parametrize(
    ("classes", "message"),
    [
        ({"a": [0, 1], "b": [1]}, r"'a' and 'b' overlap in \(1,\)"),
        ({"a": [0], "b": []}, "'b' is empty"),
        ({}, "names no class"),
        ([[0], [3]], "names no class"),
        ({0: "left", 3: "right"}, "maps each name to its states"),
    ],
)
def test_bad_classes(classes, message):
    with pytest.raises((cw.InvalidInputError, cw.SimplexNotFound), match=message):
        cw.absorption_probabilities(SMALL, classes)
