"""Random complexes."""
