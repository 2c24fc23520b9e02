"""PageRank where its iteration converges slowly, or cannot reach the tolerance."""

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.cases import close
from tnx_crosswalk._linalg import costs, select
from tnx_crosswalk._markov import stationary


@pytest.mark.parametrize("n", [3000, 15_000])
def test_pagerank_of_a_long_path_with_few_jumps_has_its_closed_form(n):
    scores = cw.pagerank(nx.path_graph(n), alpha=0.999999, personalization={0: 1})
    # The walk is on a path of 2n − 1 states. Expand the score of its end in the path's
    # cosine modes, of which the first and the last count half.
    eigenvalues = np.cos(np.pi * np.arange(2 * n - 1) / (2 * n - 2))
    terms = 1e-6 / (1 - 0.999999 * eigenvalues)
    expected = (terms.sum() - (terms[0] + terms[-1]) / 2) / (2 * n - 2)
    close(scores[0], expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("states", "alpha", "max_iter", "expected"),
    [
        (100, 1 - 1e-9, 10_000, "jacobi"),
        (19_000, 1 - 1e-9, 10_000, "approximate"),
        (30_000, 0.999, 10_000, "jacobi"),
        (30_000, 0.999, 100, "approximate"),
        (10**7, 0.999, 10_000, "approximate"),
        (10**7, 0.85, 10_000, "jacobi"),
        # Jacobi's is the quicker at this α, and takes 8 / √0.15 steps.
        (10**7, 0.85, 21, "jacobi"),
        (10**7, 0.85, 20, "approximate"),
    ],
)
def test_pagerank_takes_the_preconditioner_of_least_cost(
    states, alpha, max_iter, expected
):
    cycle = costs.Sizes(states, states, alpha, 1, 0)
    assert select.pagerank_preconditioner(cycle, max_iter) == expected


@pytest.fixture
def short_default_limit(monkeypatch):
    """Let two iterations count as the default limit, which PageRank then reaches."""
    monkeypatch.setattr(stationary, "MAX_ITER", 2)


@pytest.mark.usefixtures("short_default_limit")
def test_the_default_limit_leads_to_an_exact_solve_and_a_lower_one_to_an_error():
    G = nx.karate_club_graph()
    close(cw.pagerank(G, max_iter=2), cw.stationary_distribution(G, alpha=0.85))
    with pytest.raises(cw.ConvergenceError, match="in 1 iterations. Raise max_iter"):
        cw.pagerank(G, max_iter=1)


@pytest.mark.usefixtures("short_default_limit")
def test_an_exact_solve_does_not_stand_in_for_a_tolerance_below_rounding():
    G = nx.karate_club_graph()
    exact = cw.stationary_distribution(G, alpha=0.85)
    close(cw.pagerank(G, tol=1e-14, max_iter=2), exact)
    with pytest.raises(cw.ConvergenceError, match="did not reach tol=9e-15"):
        cw.pagerank(G, tol=9e-15, max_iter=2)
