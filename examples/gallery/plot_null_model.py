"""
Is the high school searched faster than chance?
===============================================

The configuration model keeps the size of each facet, and the number of facets at each person.
Its random facets share fewer faces, so a draw has more simplices among which to search. The
right panel therefore divides the time by the number of states.

The data is ``contact-high-school`` of Austin Benson's collection, in the folder that
``CROSSWALK_DATA`` names. Without it, the cliques of the karate club stand in.
"""

import os
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx

import tnx_crosswalk as cw

data = Path(os.environ.get("CROSSWALK_DATA", "."))
school = data / "benson-simplices" / "contact-high-school"
if school.exists():
    name = "high school"
    K = cw.read_complex(school)
else:
    name = "karate club"
    K = cw.as_complex(nx.karate_club_graph())

_, axes = plt.subplots(1, 2, figsize=(7, 2.8), sharey=True, layout="constrained")
for ax, normalized in zip(axes, [False, True], strict=True):
    # One seed gives both panels the same draws.
    result = cw.compare_with_null(
        "explorability",
        K,
        params={"normalized": normalized},
        largest_component=True,
        seed=1,
    )
    print(result)

    ax.hist(result.samples, 12, color="grey", label="null model")
    ax.axvline(result.value, color="firebrick", label=name)
    verdict = "Slower" if result.side == "greater" else "Faster"
    ax.set_title(
        f"{verdict}: z = {result.z:.1f}, p = {result.p:.4f}", fontsize="medium"
    )
    ax.set_xlabel("⟨T⟩ per state" if normalized else "⟨T⟩, in steps")
axes[0].set_ylabel("draws")
axes[0].legend(frameon=False)
plt.show()
