"""The limits of the chain rule from links to cells. Its values are tested with the sensitivity."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests.cases import close
from tnx_crosswalk._markov.sensitivity import Gradient
from tnx_crosswalk.operators.dependence import chain_rule
from tnx_crosswalk.operators.walks import links_of


def powered(exponent):
    """Return the adjacent walk with each link's weight raised to a power."""
    return lambda K: cw.adjacency_matrix(K).power(exponent)


def chain_rule_on_path(n_cells, walk):
    """Set up the chain rule for a path, with an isolated node to make `n_cells` even."""
    G = nx.path_graph((n_cells + 1) // 2)
    if n_cells % 2 == 0:
        G.add_node(n_cells)
    K = cw.as_complex(G)
    assert len(K) == n_cells
    return chain_rule(K, walk, links_of(K, walk))


def test_up_to_5000_cells_are_differentiated_one_at_a_time():
    assert callable(chain_rule_on_path(5000, powered(2)))
    with pytest.raises(cw.TooLargeError, match="5,000 cells"):
        chain_rule_on_path(5001, powered(2))


def test_links_count_as_proportional_to_the_weights_only_up_to_rounding():
    # The trial changes weights by up to 1e-4, so the power 1 + ε deviates by up to 1e-4 ε.
    assert callable(chain_rule_on_path(5001, powered(1 + 0.5e-8)))
    with pytest.raises(cw.TooLargeError, match="cell by cell"):
        chain_rule_on_path(5001, powered(1 + 2e-8))


def test_bounds_on_errors_add_up_where_the_gradient_cancels():
    n = 12
    K = cw.as_complex(nx.cycle_graph(n // 2)).with_weights(np.linspace(1, 2, n))
    cells = np.arange(n)
    following = np.roll(cells, -1)
    calls = []

    def ring_of_ratios(K):
        calls.append(K)
        ratios = K.weights / K.weights[following]
        W = sp.csr_array((ratios, (cells, following)), shape=(n, n))
        return W + W.T

    links = links_of(K, ring_of_ratios)
    to_cells = chain_rule(K, ring_of_ratios, links)
    calls.clear()
    # This is the gradient of the links' summed logarithms. Each cell adds 1, and takes 1 away.
    gradient = Gradient(1 / links.values, np.zeros(n))
    values, errors = to_cells(gradient, gradient)
    close(values, np.zeros(n), atol=1e-9)
    close(errors, np.full(n, 2), rtol=1e-7)
    assert len(calls) == 2 * n
