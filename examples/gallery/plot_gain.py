"""
Does teleportation help a complex more than its graph?
======================================================

This is the paper's question. On a complex grown by preferential attachment, jumps speed up the
search more than they do on its graph: the structural gain exceeds 1.
"""

import matplotlib.pyplot as plt
import numpy as np

import tnx_crosswalk as cw

K = cw.preferential_attachment_complex(50, (0, 0, 1), seed=1)
alphas, gains = np.linspace(0, 1, 41), []

_, ax = plt.subplots(layout="constrained")
for name, walk in [("complex", "adjacent"), ("graph", "graph")]:
    chain = {
        "walk": walk,
        "teleport": cw.teleportation_matrix(K, 0.05, walk=walk, seed=1),
    }
    curve = cw.explorability_curve(K, alphas, normalized=True, **chain)
    gains.append(cw.optimal_search(K, **chain).gain)
    label = f"{name}: a gain of {gains[-1]:.2f}"
    cw.plot_explorability_curve(alphas, curve, normalized=True, label=label, ax=ax)
ax.set_title(f"Structural gain {gains[0] / gains[1]:.2f}")
plt.show()
