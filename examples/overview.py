"""Draw the picture that opens the README: python examples/overview.py FILE."""

import sys

import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

import tnx_crosswalk as cw

figure = Figure(figsize=(13, 3.6), layout="constrained")

K = cw.as_complex(nx.planted_partition_graph(5, 24, 0.35, 0.012, seed=1))
cw.draw_communities(
    K, cw.spectral_communities(K, 5, seed=1), ax=figure.add_subplot(131)
)

height, turn = np.linspace(-1, 1, 1502)[1:-1], np.arange(1500) * np.pi * (3 - 5**0.5)
ring = np.sqrt(1 - height**2)
sphere = np.column_stack([ring * np.cos(turn), height, ring * np.sin(turn)])
bumps = 1 + 0.2 * ring**2 * np.cos(5 * turn)
K = cw.as_complex(ConvexHull(sphere).simplices)
K = K.with_attributes(coordinates=sphere * bumps[:, None])
heat = cw.diffuse(K, int((sphere @ [-0.3, 0.5, 0.8]).argmax()), 250)
cw.draw_complex(K, heat, label="heat", ax=figure.add_subplot(132, projection="3d"))

K = cw.as_complex(map(list, ["abcde", "efg", "ghij", "dkl", "lmg", "jn"]), close=False)
cw.draw_complex(K, cw.pagerank(K), label="PageRank", ax=figure.add_subplot(133))

figure.savefig(sys.argv[1], dpi=110)
