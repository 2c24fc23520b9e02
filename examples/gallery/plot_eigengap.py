"""
How many communities are there?
===============================

A walk with k communities has k small eigenvalues, and then a gap. Here five were planted.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import tnx_crosswalk as cw

K = cw.as_complex(nx.planted_partition_graph(5, 24, 0.35, 0.012, seed=1))
rates = cw.laplacian_spectrum(K, 12)
k = int(np.diff(rates).argmax()) + 1

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
left.plot(range(1, 13), rates, "o")
left.axvline(k + 0.5, color="grey", ls=":")
left.set(xlabel="number", ylabel="eigenvalue", title=f"The gap follows number {k}")
cw.draw_communities(K, cw.spectral_communities(K, k, seed=1), ax=right)
plt.show()
