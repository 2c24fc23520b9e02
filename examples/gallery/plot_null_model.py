"""
Is this network slower to search than chance?
=============================================

Rewiring the karate club keeps each member's number of friends. The real club is slower than most
rewired ones on its graph, where its two camps show, and also on its clique complex.
"""

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd

import tnx_crosswalk as cw

WALKS = ["graph", "adjacent"]


def rewired(walk: str, seed: int) -> float:
    """Return the time per state of one connected club with the same degrees."""
    G = nx.karate_club_graph()
    nx.connected_double_edge_swap(G, 300, seed=seed)
    return cw.explorability(G, walk=walk, normalized=True)


table = pd.DataFrame(cw.sweep(rewired, {"walk": WALKS}, repeats=100, seed=1))

_, axes = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
for ax, walk in zip(axes, WALKS, strict=True):
    null = table.value[table.walk == walk]
    real = cw.explorability(nx.karate_club_graph(), walk=walk, normalized=True)
    ax.hist(null, 15, color="lightgrey", label="rewired")
    ax.axvline(real, color="firebrick", label="the club")
    ax.set(xlabel="mean passage time, per state", ylabel="clubs")
    ax.set_title(f"{walk}: slower than {(null < real).mean():.0%}")
axes[0].legend(frameon=False)
plt.show()
