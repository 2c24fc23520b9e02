"""The algorithms, one module per topic. Importing this package registers them."""

from tnx_crosswalk.algorithms import (
    communities,
    components,
    explorability,
    first_passage,
    mixing,
    ranking,
    search,
    simulation,
)

__all__ = [
    "communities",
    "components",
    "explorability",
    "first_passage",
    "mixing",
    "ranking",
    "search",
    "simulation",
]
