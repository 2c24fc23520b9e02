"""Kemeny's constant, the passage centrality and the spectral gap, and warnings of long work."""

import logging
from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.algorithms.examples import given_quick_and_slow
from tests.cases import close
from tnx_crosswalk._linalg import announcements, dispatch
from tnx_crosswalk._linalg.cg.engine import ConjugateGradients
from tnx_crosswalk._linalg.cholesky import ordering


class WorkStarted(Exception):
    """Raised by `stop_work`."""


def stop_work(*args):
    """Stand in for a long computation, and end the call where that would begin."""
    raise WorkStarted


@given(cases.cases(), st.integers(0, 4))
def test_the_centrality_of_one_dimension_agrees_with_the_recipe(case, dim):
    T = recipe.passage_times(case.P)
    assume(np.isfinite(T).all() and len(T) > 1)
    wanted = [i for i, state in enumerate(case.states) if len(state) == dim + 1]
    with nullcontext() if wanted else pytest.warns(cw.InputWarning, match="is empty"):
        actual = cw.passage_centrality(case.K, dim=dim, **case.chain)
    assert list(actual) == [case.states[i] for i in wanted]
    close(actual, 1 / (recipe.stationary(case.P) @ T)[wanted], 1e-7)


def test_the_centrality_of_one_dimension_solves_only_for_its_states(monkeypatch):
    requested = []
    diagonal = ConjugateGradients.diagonal

    def recording_diagonal(self, states):
        requested.extend(states)
        return diagonal(self, states)

    monkeypatch.setattr(ConjugateGradients, "diagonal", recording_diagonal)
    cw.passage_centrality(nx.karate_club_graph(), dim=2, method="cg")
    # The 45 triangles come after 34 nodes and 78 edges.
    assert requested == list(range(34 + 78, 34 + 78 + 45))


@pytest.mark.parametrize("dim", [-1, 0.5, "0"])
def test_an_invalid_dimension_is_refused(dim):
    with pytest.raises(cw.InvalidInputError, match="dim must be an integer"):
        cw.passage_centrality([[0, 1]], dim=dim)


def test_the_estimate_at_the_smallest_sizes():
    assert cw.estimate_kemeny_constant([[0]]) == cw.Estimate(0, 0, 0)
    close(cw.estimate_kemeny_constant([[0], [1], [2]], alpha=0.5).value, 2)
    close(cw.estimate_kemeny_constant([[0, 1]], walk="graph", seed=1).value, 0.5, 0.03)
    with pytest.raises(cw.DisconnectedError, match="largest_component"):
        cw.estimate_kemeny_constant([[0, 1], [2, 3]])


@pytest.fixture(scope="module")
def expander():
    """A graph on which conjugate gradients for every state would take long."""
    return cw.as_complex(nx.random_regular_graph(6, 30_000, seed=1), max_dim=1)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("explorability", "estimate_explorability"),
        ("kemeny_constant", "estimate_kemeny_constant"),
        ("passage_centrality", "dim="),
    ],
)
def test_long_work_is_announced_before_it_starts(
    name, advice, expander, monkeypatch, caplog
):
    monkeypatch.setattr(dispatch, "ConjugateGradients", stop_work)
    with caplog.at_level(logging.WARNING), pytest.raises(WorkStarted):
        cw.run(name, expander, method="cg")
    (message,) = caplog.messages
    assert "minutes" in message or "seconds" in message
    assert advice in message


def test_a_search_announces_its_whole_time_once(monkeypatch, caplog):
    monkeypatch.setattr(announcements, "_MAX_SILENT_SECONDS", 0)
    with caplog.at_level(logging.WARNING):
        cw.optimal_search(nx.karate_club_graph())
    (message,) = caplog.messages
    assert "up to about" in message


def test_a_long_ordering_is_announced_before_it_starts(monkeypatch, caplog):
    K = cw.as_complex(nx.random_regular_graph(6, 2000, seed=1), max_dim=1)
    monkeypatch.setattr(announcements, "_MAX_SILENT_SECONDS", 0)
    monkeypatch.setattr(announcements, "_MAX_SILENT_ORDERING_SECONDS", 0)
    monkeypatch.setattr(ordering, "shape_of", stop_work)
    with caplog.at_level(logging.WARNING), pytest.raises(WorkStarted):
        cw.kemeny_constant(K, method="sparse")
    (message,) = caplog.messages
    assert "at least" in message
    assert "estimate_kemeny_constant" in message


@given_quick_and_slow(cases.cases(), slow_examples=300)
def test_equilibrium_times_agree_with_the_recipe(case):
    T = recipe.passage_times(case.P)
    pi = recipe.stationary(case.P)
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


@given(cases.cases())
def test_the_spectral_gap_agrees_with_the_dense_spectrum(case):
    walk = case.chain["walk"]
    if len(case.W) < 2:
        with pytest.raises(cw.InvalidInputError):
            cw.spectral_gap(case.K, walk=walk)
    else:
        values = np.sort(np.linalg.eigvals(recipe.transition(case.W)).real)
        close(cw.spectral_gap(case.K, walk=walk), 1 - values[-2])


def test_spectral_gap_of_a_long_cycle():
    # The states form a ring of n = 100,000, whose gap is 1 − cos(2π/n) = 2 sin²(π/n).
    close(
        cw.spectral_gap(nx.cycle_graph(50_000)),
        2 * np.sin(np.pi / 100_000) ** 2,
        atol=0,
    )
