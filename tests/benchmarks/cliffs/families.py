"""The inputs: families of connected complexes of any size, and their weights."""

import os
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse import csgraph

import tnx_crosswalk as cw
from tests.benchmarks import inputs

# The powers of the number of states N with which an exact solution grows. They are those of
# the table "Which complex gets which engine" in docs/performance.md.
#: "Tree-like". The manual does not name cycles and ladders, whose factor is as sparse.
TREE_LIKE = 1.0
SURFACE = 1.5
VOLUME = 2.0
#: "The cube of the core", where the core is a fixed share of the states.
DENSE_CORE = 3.0


class Family(NamedTuple):
    """What builds a complex of about so many states, and the power of an exact solution."""

    build: Callable[[int], cw.IndexedComplex]
    exponent: float
    needs_data: bool = False


def _from_graph(graph: nx.Graph) -> cw.IndexedComplex:
    return cw.as_complex(nx.convert_node_labels_to_integers(graph))


def _lattice(dimension: int, states: int) -> cw.IndexedComplex:
    # There is one edge for each node and dimension.
    nodes = states / (1 + dimension)
    side = round(nodes ** (1 / dimension))
    return _from_graph(nx.grid_graph([side] * dimension))


def _cycle(states: int) -> cw.IndexedComplex:
    return _from_graph(nx.cycle_graph(states // 2))


def _ladder(states: int) -> cw.IndexedComplex:
    return _from_graph(nx.ladder_graph(states // 5))


def _tree(states: int) -> cw.IndexedComplex:
    """Return a uniformly random tree, whose depth is about the root of its size."""
    nodes = states // 2
    code = np.random.default_rng(0).integers(nodes, size=nodes - 2)
    return _from_graph(nx.from_prufer_sequence(code.tolist()))


def _grown(states: int) -> cw.IndexedComplex:
    return inputs.grown(states // 6)


def _random(states: int) -> cw.IndexedComplex:
    nodes = states // 6
    return _from_graph(nx.gnm_random_graph(nodes, 5 * nodes, seed=0))


def _scale_free(states: int) -> cw.IndexedComplex:
    return _from_graph(nx.barabasi_albert_graph(states // 6, 4, seed=0))


def _surface(states: int) -> cw.IndexedComplex:
    return inputs.triangulated(states // 6, 2)


def _volume(states: int) -> cw.IndexedComplex:
    return inputs.triangulated(states // 28, 3)


def _hypergraph(states: int) -> cw.IndexedComplex:
    """Return hyperedges of 2 to 8 nodes, a few of which are far more popular than the rest."""
    rng = np.random.default_rng(0)
    nodes = states // 4
    sizes = rng.integers(2, 9, size=states - nodes)
    rows = [set((nodes * rng.random(size) ** 2).astype(int).tolist()) for size in sizes]
    return cw.as_complex([row for row in rows if len(row) > 1], close=False)


def _part_of_real(name: str, states: int) -> cw.IndexedComplex:
    """Return the simplices of a data set that are nearest to its first node, or all of them."""
    K = inputs.connected(name)
    graph = cw.adjacency_matrix(K, walk="graph")
    order = csgraph.breadth_first_order(graph, 0, return_predecessors=False)
    nodes = list(K.nodes)
    position = {nodes[index]: place for place, index in enumerate(order)}
    simplices = [[position[node] for node in simplex] for simplex in K.simplices()]
    # The sort is stable, so a face stays ahead of the simplices that contain it.
    simplices.sort(key=max)
    return cw.as_complex(simplices[:states])


def _real(name: str, exponent: float) -> Family:
    return Family(partial(_part_of_real, name), exponent, needs_data=True)


FAMILIES = {
    "lattice-2d": Family(partial(_lattice, 2), SURFACE),
    "lattice-3d": Family(partial(_lattice, 3), VOLUME),
    "cycle": Family(_cycle, TREE_LIKE),
    "ladder": Family(_ladder, TREE_LIKE),
    "tree": Family(_tree, TREE_LIKE),
    "grown": Family(_grown, TREE_LIKE),
    "random": Family(_random, DENSE_CORE),
    "scale-free": Family(_scale_free, DENSE_CORE),
    "mesh-2d": Family(_surface, SURFACE),
    "mesh-3d": Family(_volume, VOLUME),
    "hypergraph": Family(_hypergraph, DENSE_CORE),
    "real-email": _real("email-Eu ≤ 2", DENSE_CORE),
    "real-coauthors": _real("ca-GrQc ≤ 2", DENSE_CORE),
}

#: Each draws the weights of so many cells.
WEIGHTS: dict[str, Callable[[np.random.Generator, int], np.ndarray | None]] = {
    "unweighted": lambda rng, cells: None,
    # As in real counts, most are 1 and a few are in the thousands.
    "counts": lambda rng, cells: rng.zipf(2, cells).astype(float),
    "nine-orders": lambda rng, cells: 10 ** rng.uniform(-9, 0, cells),
}


def available_families() -> list[str]:
    """Return the names of the families, without real data unless CROSSWALK_DATA is set."""
    has_data = bool(os.environ.get("CROSSWALK_DATA"))
    return [name for name in FAMILIES if has_data or not FAMILIES[name].needs_data]


def connected(family: str, states: int) -> cw.IndexedComplex:
    """Return a connected, unweighted member of `family` with about so many `states`."""
    return cw.largest_component(FAMILIES[family].build(states))


def weighted(K: cw.IndexedComplex, weights: str) -> cw.IndexedComplex:
    """Return `K` with the named kind of `weights`, and with nothing cached."""
    return K.with_weights(WEIGHTS[weights](np.random.default_rng(0), len(K)))
