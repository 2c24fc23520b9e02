"""The complexes of the benchmark."""

import copy
import os
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

import tnx_crosswalk as cw

THIRDS = (1 / 3, 1 / 3, 1 / 3)
#: Name: file, and the options of read_complex.
REAL = {
    "contact-high-school": ("benson-simplices/contact-high-school", {}),
    "spot": ("meshes/spot.obj", {}),
    "email-Enron ≤ 3": ("benson-simplices/email-Enron", {"max_dim": 3}),
    "NDC-classes ≤ 2": ("benson-simplices/NDC-classes", {"max_dim": 2}),
    "ca-GrQc ≤ 2": ("graphs/ca-GrQc.txt", {"max_dim": 2, "cliques": True}),
    "email-Eu ≤ 2": ("benson-simplices/email-Eu", {"max_dim": 2}),
    "tags-ask-ubuntu": ("benson-simplices/tags-ask-ubuntu", {}),
    "threads-ask-ubuntu": ("benson-simplices/threads-ask-ubuntu", {}),
    "email-Enron": ("benson-simplices/email-Enron", {}),
    "Facebook ≤ 2": ("graphs/facebook_combined.txt", {"max_dim": 2, "cliques": True}),
    "bunny": ("meshes/bunny.obj", {}),
    "power": ("graphs/power.gml", {"cliques": False}),
    "tags-math-sx": ("benson-simplices/tags-math-sx", {}),
    "walmart-trips ≤ 2": ("benson-hyperedges/walmart-trips", {"max_dim": 2}),
    "walmart-trips, a hypergraph": (
        "benson-hyperedges/walmart-trips",
        {"close": False},
    ),
}


class NoData(Exception):
    pass


def real(name, **changes):
    if not os.environ.get("CROSSWALK_DATA"):
        raise NoData
    file, options = REAL[name]
    return cw.read_complex(
        Path(os.environ["CROSSWALK_DATA"], file), **options | changes
    )


def grown(nodes, p=THIRDS):
    return cw.preferential_attachment_complex(nodes, p, seed=1)


def triangulated(*shape):
    return cw.as_complex(Delaunay(np.random.default_rng(0).random(shape)))


MADE = {
    "grown, 10⁵ nodes": lambda: grown(100_000),
    "2-D Delaunay, 10⁵ points": lambda: triangulated(100_000, 2),
    "grown, 300,000 nodes": lambda: grown(300_000),
    "2-D Delaunay, 60,000 points": lambda: triangulated(60_000, 2),
    "2-D Delaunay, 200,000 points": lambda: triangulated(200_000, 2),
    "3-D Delaunay, 40,000 points": lambda: triangulated(40_000, 3),
    "2-D Delaunay, 10⁶ points": lambda: triangulated(1_000_000, 2),
    "3-D Delaunay, 5,000 normal points": lambda: cw.as_complex(
        Delaunay(np.random.default_rng(0).normal(size=(5_000, 3)))
    ),
}


def connected(name):
    return MADE[name]() if name in MADE else cw.largest_component(real(name))


def fresh(K):
    """Return what makes a copy of `K` with nothing cached."""
    return lambda: copy.copy(K)


def warm_up():
    """Load every compiled kernel."""
    K = grown(20_000)
    cw.pagerank(K)
    cw.return_probabilities(K, 4)
    cw.personalized_pagerank(K, K.nodes[:9])
    cw.explorability(K)
    K = cw.as_complex(
        [{i, (i + 1) % 90, (i * i + 7) % 90, 7 * i % 90} for i in range(90)]
    )
    for method in ("sparse", "cg"):
        cw.explorability(K, method=method)
        cw.explorability(triangulated(500, 2), method=method)
    cw.explorability(cw.as_complex(nx.barabasi_albert_graph(900, 4)), method="sparse")
    cw.estimate_explorability(triangulated(900, 2), method="cg")
    cw.spectral_communities(triangulated(900, 2), 8, method="sparse")
