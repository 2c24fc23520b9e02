"""The resistances of all links, against closed forms and a reduction of the network."""

import networkx as nx
import numpy as np
import pytest

from tests.cases import close, forcing
from tests.linalg.common import path_links
from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.resistances.routes import resistances

DIRECT_ROUTES = ("dense", "star-mesh", "cholesky")


def links_of_graph(G, draw_weights):
    ends = np.sort(nx.convert_node_labels_to_integers(G).edges, axis=1)
    tail, head = ends[np.lexsort(ends.T)].T
    return Links(len(G), tail, head, draw_weights(len(ends)))


def on_route(A, route):
    with forcing(route) as method:
        work = Work(diagonal=A.links.n)
        return with_engine(A, work, method, lambda engine: resistances(A, engine))


def by_reduction(W, i, j):
    """Return R_ij by eliminating every other state, in which nothing is subtracted."""
    order = [k for k in range(len(W)) if k not in (i, j)] + [i, j]
    W = W[np.ix_(order, order)]
    for k in range(len(W) - 2):
        rates = W[k, k + 1 :]
        W[k + 1 :, k + 1 :] += np.outer(rates, rates / rates.sum())
    return 1 / W[-2, -1]


@pytest.mark.parametrize("alpha", [1, 1 - 1e-9])
@pytest.mark.parametrize("orders", [0, 9, 90])
@pytest.mark.parametrize(
    "G",
    [
        nx.grid_graph([5, 6, 7]),
        pytest.param(nx.gnm_random_graph(250, 4000, seed=1), marks=pytest.mark.slow),
    ],
)
def test_every_factor_keeps_its_digits_whatever_the_weights(G, orders, alpha):
    rng = np.random.default_rng(orders)

    def strong_clusters(count):
        is_weak = rng.random(count) > 0.7 * len(G) / count
        return rng.uniform(1, 2, count) * 10.0 ** (-orders * is_weak)

    links = links_of_graph(G, strong_clusters)
    A = Laplacian(links, alpha, central_grounds(links))
    dense, *others = (on_route(A, route) for route in DIRECT_ROUTES)
    for other in others:
        close(other.across, dense.across, 1e-13, 0)
        close(other.to_ground, dense.to_ground, 1e-13, 0)

    # A leak is a link to the ground.
    (ground,) = A.grounds
    W = alpha * links.matrix().toarray()
    W[ground] += (1 - alpha) * links.degree
    W[:, ground] += (1 - alpha) * links.degree
    for link in (dense.across.argmin(), dense.across.argmax()):
        expected = by_reduction(W, links.tail[link], links.head[link])
        close(dense.across[link], expected, 1e-13, 0)
    farthest = dense.to_ground.argmax()
    close(dense.to_ground[farthest], by_reduction(W, farthest, ground), 1e-13, 0)


@pytest.mark.parametrize("route", ["star-mesh", "cholesky"])
def test_the_links_of_a_long_cycle_keep_their_digits(route):
    n = 5000
    links = links_of_graph(nx.cycle_graph(n), np.ones)
    R = on_route(Laplacian(links, 1, np.array([0])), route)
    # Each link is parallel to the n − 1 others.
    close(R.across, np.full(n, (n - 1) / n), R.error, 0)


def test_an_iteration_solves_for_the_links_that_cancel():
    weights = np.array([1, 1, 1e-5, 1, 2, 3])
    links = path_links(weights)
    R = on_route(Laplacian(links, 1, np.array([0])), "cg")
    close(R.across * links.values, np.ones(6), 1e-8, 0)


@pytest.mark.slow
def test_the_widest_supernodes_give_the_resistances_of_a_clique():
    n = 1100
    head, tail = np.tril_indices(n, -1)
    A = Laplacian(Links(n, tail, head), 1, np.array([0]))
    close(on_route(A, "cholesky").across, np.full(len(tail), 2 / n), 1e-12, 0)
