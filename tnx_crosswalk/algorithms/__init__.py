"""The algorithms, one module per topic. Importing this package registers them."""

from tnx_crosswalk.algorithms import (
    absorption,
    communities,
    components,
    diffusion,
    explorability,
    features,
    first_passage,
    mixing,
    ranking,
    resistance,
    search,
    search_estimates,
    sensitivity,
    simulation,
)

__all__ = [
    "absorption",
    "communities",
    "components",
    "diffusion",
    "explorability",
    "features",
    "first_passage",
    "mixing",
    "ranking",
    "resistance",
    "search",
    "search_estimates",
    "sensitivity",
    "simulation",
]
