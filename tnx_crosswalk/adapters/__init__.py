"""From users' objects to an `IndexedComplex`, one module per library."""

from tnx_crosswalk.adapters import gudhi, networkx, rows, toponetx, xgi

__all__ = ["gudhi", "networkx", "rows", "toponetx", "xgi"]
