"""Rank the groups of Zachary's karate club, and see how fast it is searched."""

import networkx as nx

import tnx_crosswalk as cw

K = cw.as_complex(nx.karate_club_graph())  # every clique becomes a simplex
print(f"Simplices by dimension: {K.shape}")

print("\nWhere the walker spends its time:")
for simplex, share in cw.ranking(K, top=5):
    print(f"  {simplex!s:10} {share:.2%}")

print("\nMean steps from one member to another:")
for name, walk in [("across dimensions", "adjacent"), ("on the graph alone", "graph")]:
    steps = cw.explorability(K, walk=walk)
    per_state = cw.explorability(K, walk=walk, normalized=True)
    print(f"  {name:18} {steps:6.2f}  ({per_state:.2f} per state)")
