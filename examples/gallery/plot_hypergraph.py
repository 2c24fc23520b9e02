"""
Who gains when large groups count for more?
===========================================

Groups stay whole in a hypergraph. A size-biased walk favours the members of small groups, or
of large ones.
"""

import matplotlib.pyplot as plt

import tnx_crosswalk as cw

committees = {
    "assembly": "abcdefg",
    "budget": "ghi",
    "ethics": "ijk",
    "press": "kl",
    "travel": "km",
    "audit": "hjn",
}
K = cw.as_complex(
    {name: list(members) for name, members in committees.items()}, close=False
)

_, axes = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
for ax, exponent in zip(axes, (-1, 1), strict=True):
    shares = cw.stationary_distribution(K, walk=cw.size_biased_walk(exponent))
    cw.draw_complex(K, shares, label="share of time", ax=ax)
    ax.set_title(f"exponent {exponent}")
plt.show()
