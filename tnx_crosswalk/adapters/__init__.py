"""From users' objects to an `IndexedComplex`. Importing this package registers them."""

from tnx_crosswalk.adapters import gudhi, hypergraphs, meshes, networkx, toponetx, xgi

__all__ = ["gudhi", "hypergraphs", "meshes", "networkx", "toponetx", "xgi"]
