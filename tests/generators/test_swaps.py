"""The chain of swaps by itself, without the permutation of nodes that ends a draw."""

from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.stats import chisquare

import tnx_crosswalk as cw
from tests.generators.enumeration import all_like, is_valid, top_cells
from tests.generators.test_configuration import HEXAGON, LOCKED, MIXED, random_complex
from tnx_crosswalk.generators import swaps
from tnx_crosswalk.generators.configuration import _default_swaps, _facets


def as_arrays(cells):
    rows = sorted(map(sorted, cells))
    return np.concatenate(rows), np.array(list(map(len, rows)))


def as_cells(codes, sizes):
    return [frozenset(row.tolist()) for row in np.split(codes, np.cumsum(sizes)[:-1])]


@pytest.mark.parametrize("close", [True, False])
@pytest.mark.parametrize(
    "run",
    [
        swaps._run_moves._interpret,
        pytest.param(swaps._run_moves, marks=pytest.mark.slow),
    ],
    ids=["interpreted", "compiled"],
)
def test_exactly_the_valid_moves_are_made(run, close):
    """The same proposals, judged by brute force. So compiling changes no draw."""
    rng = np.random.default_rng(1)
    for _ in range(60 if run is swaps._run_moves else 6):
        K = random_complex(rng, close)
        if not top_cells(K):
            continue
        codes, sizes = as_arrays(top_cells(K))
        state = swaps._initial_state(codes, sizes, not close)
        pairs, ends = swaps._propose(len(codes), 100, rng)

        n_changes = 0
        for move in np.split(pairs, ends[:-1]):
            moved = codes.copy()
            for pair in move:
                moved[pair] = moved[pair[::-1]]
            cells = as_cells(moved, sizes)
            if list(map(len, cells)) == sizes.tolist() and is_valid(cells, close):
                n_changes += set(cells) != set(as_cells(codes, sizes))
                codes = moved

        assert run(state, pairs, ends) == n_changes
        assert (state.node_at == codes).all()


def test_reading_ahead_changes_nothing(monkeypatch):
    codes, sizes = as_arrays(MIXED)
    moves = swaps._propose(len(codes), 50, np.random.default_rng(0))
    results = []
    for threshold in (len(codes), len(codes) + 1):
        monkeypatch.setattr(swaps, "_MIN_SLOTS_TO_READ_AHEAD", threshold)
        state = swaps._initial_state(codes, sizes, allow_inclusion=False)
        swaps._run_moves._interpret(state, *moves)
        assert bool(state.sink[0]) == (threshold == len(codes))
        results.append(state.node_at.tolist())
    assert results[0] == results[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "n_swaps"), [(HEXAGON, 200), (MIXED, 200), (LOCKED[1], 30_000)]
)
def test_the_swaps_alone_are_uniform(rows, n_swaps):
    expected = all_like(list(map(frozenset, rows)), True)
    codes, sizes = as_arrays(rows)
    rng = np.random.default_rng(0)
    counts = Counter()
    for _ in range(40 * len(expected)):
        drawn, _ = swaps.shuffle(codes, sizes, n_swaps, rng, allow_inclusion=False)
        counts[frozenset(as_cells(drawn, sizes))] += 1
    assert set(counts) == expected
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("benson-simplices/contact-high-school", {}),
        ("benson-simplices/contact-primary-school", {}),
        ("benson-simplices/email-Enron", {}),
        ("benson-simplices/email-Enron", {"close": False, "weight": "count"}),
        ("meshes/spot.obj", {}),
    ],
)
def test_the_default_has_mixed_on_public_data(data, name, options):
    K = cw.read_complex(data / name, **options)
    is_hypergraph = K.kind == "hypergraph"
    codes, sizes = K.members(K.span(1) if is_hypergraph else _facets(K))
    owners = np.repeat(np.arange(len(sizes)), sizes)
    rng = np.random.default_rng(0)

    def measure(n_swaps):
        """Return the share of memberships that are as at the start, and the joined pairs."""
        drawn, _ = swaps.shuffle(
            codes, sizes, n_swaps, rng, allow_inclusion=is_hypergraph
        )
        overlap = np.isin(owners * len(K) + drawn, owners * len(K) + codes).mean()
        B = sp.csr_array((np.ones(len(codes)), (owners, drawn)))
        return overlap, sp.triu(B.T @ B, 1).nnz

    n_draws = 6
    n_swaps = _default_swaps(codes, sizes, rng, allow_inclusion=is_hypergraph)
    few, default, many = (
        np.array([measure(count) for _ in range(n_draws)])
        for count in (n_swaps // 10, n_swaps, 3 * n_swaps)
    )
    error = np.sqrt((default.var(axis=0, ddof=1) + many.var(axis=0, ddof=1)) / n_draws)
    assert (abs(default.mean(axis=0) - many.mean(axis=0)) < 4 * error).all()
    assert few[:, 0].mean() > many[:, 0].mean() + 4 * error[0]
