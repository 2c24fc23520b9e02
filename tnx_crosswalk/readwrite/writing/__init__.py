"""The built-in writers, which register themselves as a plug-in's do."""

from tnx_crosswalk.readwrite.writing import exact, graphs, vtu

__all__ = ["exact", "graphs", "vtu"]
