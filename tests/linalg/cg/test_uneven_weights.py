"""However uneven the weights, an iteration is as accurate as it claims, or it stalls."""

from contextlib import suppress

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from tests.cases import close
from tests.linalg.common import path_links, slow
from tnx_crosswalk._linalg.cg.engine import ConjugateGradients
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.engine import IterationStalled, Work
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.links import Links

ERROR = 1e-12
GRAPHS = nx.grid_2d_graph(8, 8), nx.connected_caveman_graph(8, 7)


def uneven_links(G, orders, rng):
    """Yield `G` with weights that are scattered, that cut it into parts, and that fade."""
    below = sp.tril(nx.to_scipy_sparse_array(G), -1, "csr").tocoo()
    tail, head = below.col, below.row
    part = np.arange(len(G)) * rng.integers(3, 8) // len(G)
    for exponents in (rng.random(len(tail)), part[tail] != part[head], head / len(G)):
        yield Links(len(G), tail, head, 10.0 ** (-orders * exponents))


def inverse_of(A):
    """Return G by elimination without subtractions, which is tested against fractions."""
    rows, columns, weights = A.links.entries()
    engine = Dense(rows, columns, A.alpha * weights, A.leak, symmetric=True)
    return engine.solve(np.eye(A.links.n))


def check_blocks(A, preconditioner, G):
    states = np.arange(A.links.n)
    engine = ConjugateGradients(A, Work(diagonal=9, error=ERROR), preconditioner)
    close(engine.diagonal(states), G.diagonal(), 2 * ERROR, atol=0)
    block, _ = engine.entries(states, states[:9])
    assert (np.abs(block - G[:, :9]) <= 2 * ERROR * G.diagonal()[:9]).all()


def check_solves(A, preconditioner, G):
    engine = ConjugateGradients(A, Work(solves=1, error=ERROR), preconditioner)
    for b in (A.links.degree, np.eye(A.links.n)[5]):
        close(engine.solve(b), G @ b, ERROR, atol=1e-305)


@pytest.mark.parametrize("check", [check_blocks, check_solves])
def test_nine_orders_of_magnitude_do_not_stall(check):
    for links in uneven_links(GRAPHS[0], 9, np.random.default_rng(0)):
        A = Laplacian(links, 1, central_grounds(links))
        check(A, "approximate", inverse_of(A))


# A float32 underflows at 45 orders.
@pytest.mark.parametrize("orders", [slow(20), slow(30), 60, slow(99)])
@pytest.mark.parametrize(
    ("alpha", "preconditioner"), [(1, "approximate"), (1 - 1e-9, "jacobi")]
)
def test_a_result_that_is_returned_is_accurate(orders, alpha, preconditioner):
    rng = np.random.default_rng(orders)
    for graph in GRAPHS:
        for links in uneven_links(graph, orders, rng):
            A = Laplacian(links, alpha, central_grounds(links))
            G = inverse_of(A)
            for check in (check_blocks, check_solves):
                with suppress(IterationStalled):
                    check(A, preconditioner, G)


def test_two_weak_links_do_not_hide_each_other_from_the_bound():
    # Each gives an eigenvalue below all candidates, where two sign changes would cancel.
    links = path_links([1, 1, 1, 1e-20, 1, 1, 1, 1e-20, 1, 1, 1])
    A = Laplacian(links, 1, np.array([0]))
    with pytest.raises(IterationStalled):
        ConjugateGradients(A, Work(diagonal=9), "jacobi")


def test_a_tiny_entry_at_a_state_of_tiny_degree_keeps_its_digits():
    # The solution falls tenfold at each step, to 1e-260, and the last degrees are 1e-80.
    links = path_links([1] * 255 + [1e-80] * 5)
    A = Laplacian(links, 0.2, np.array([], int))
    b = np.eye(links.n)[0]
    x = ConjugateGradients(A, Work(solves=1), "jacobi").solve(b)
    # Once the last links are negligible, their weight does not matter.
    heavier = Laplacian(path_links([1] * 255 + [1e-20] * 5), A.alpha, A.grounds)
    close(x, inverse_of(heavier)[:, 0], 1e-12, atol=0)
