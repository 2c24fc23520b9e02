"""
What shape do the edges of a complex have?
==========================================

A walk can stay among the edges, and step through the triangles that they share. Its two slowest
modes unroll a strip that was wound up like a spiral.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import Delaunay

import tnx_crosswalk as cw

along, across = (grid.ravel() for grid in np.mgrid[0:1:70j, 0:0.1:6j])
angle, radius = 4 * np.pi * along, 0.3 + along + 3 * across
points = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
K = cw.as_complex(Delaunay(np.column_stack([along, across])).simplices)

modes = cw.diffusion_embedding(K, 2, walk=cw.same_rank_walk(1, via=2))

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
first = cw.Scores(K, modes[:, 0], dim=1)
cw.draw_complex(K, first, pos=points, cmap="plasma", label="first mode", ax=left)
right.scatter(*modes.T, c=modes[:, 0], s=6, cmap="plasma")
right.set(xlabel="first mode", ylabel="second mode", title="Each point is an edge")
plt.show()
