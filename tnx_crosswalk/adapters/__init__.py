"""From users' objects to an `IndexedComplex`. Importing this package registers them."""

from tnx_crosswalk.adapters import (
    cell_complexes,
    gudhi,
    hypergraphs,
    meshes,
    networkx,
    toponetx,
    xgi,
)

__all__ = [
    "cell_complexes",
    "gudhi",
    "hypergraphs",
    "meshes",
    "networkx",
    "toponetx",
    "xgi",
]
