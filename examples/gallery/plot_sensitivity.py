"""
Which tie should be strengthened?
=================================

The sensitivity tells for every cell how ⟨T⟩ answers to more weight. In the karate club, the blue
ties to remote members speed the search, and the red cliques hold the walker back.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import tnx_crosswalk as cw

K = cw.as_complex(nx.karate_club_graph())
sensitivity = cw.explorability_sensitivity(K)
best = min(sensitivity, key=sensitivity.get)

factors = np.linspace(0.5, 6, 45)
solved = [cw.explorability(K, weight={best: factor}) for factor in factors]
foreseen = cw.explorability(K) * factors ** sensitivity[best]

_, (left, right) = plt.subplots(
    1, 2, figsize=(12, 4.5), width_ratios=(2, 1), layout="constrained"
)
cw.draw_complex(K, sensitivity, label="sensitivity", ax=left)
right.plot(factors, solved, label="solved again")
right.plot(factors, foreseen, "--", label="from the sensitivity")
right.set(xlabel=f"weight of the edge {best}", ylabel="mean passage time")
right.legend(frameon=False)
plt.show()
