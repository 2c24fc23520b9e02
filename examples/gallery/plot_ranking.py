"""
Which groups matter as much as people?
======================================

One walk visits the characters of *Les Misérables*, their pairs and their triples, so all are
ranked on one scale. Some pairs outrank most characters.
"""

import matplotlib.pyplot as plt
import networkx as nx

import tnx_crosswalk as cw

K = cw.as_complex(nx.les_miserables_graph(), max_dim=2)
scores = cw.pagerank(K)

_, (left, right) = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
cw.plot_ranking(scores, top=25, ax=left).set_ylabel("PageRank")
cw.draw_complex(K, scores, log=True, label="PageRank", ax=right)
plt.show()
