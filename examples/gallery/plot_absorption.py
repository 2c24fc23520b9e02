"""
Whose side will each member take?
=================================

The karate club split between its instructor and its officer. The chance that a walker meets the
one before the other foretells the side, for people and for their groups.
"""

import matplotlib.pyplot as plt
import networkx as nx

import tnx_crosswalk as cw

K = cw.as_complex(nx.karate_club_graph())
chances = cw.absorption_probabilities(K, {"Mr. Hi": [0], "Officer": [33]})

_, (left, right) = plt.subplots(1, 2, figsize=(13, 4.5), layout="constrained")
cw.draw_complex(
    K, chances["Officer"], cmap="cividis", label="chance of the officer", ax=left
)
cw.draw_complex(K, "club", label="the side taken", ax=right)
plt.show()
