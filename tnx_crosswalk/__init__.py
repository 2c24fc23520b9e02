"""Random walks across the dimensions of a simplicial complex.

The model is that of D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across
Dimensions: Exploring Simplicial Complexes*, arXiv:2601.16086.

Examples
--------
>>> import tnx_crosswalk as cw
>>> round(cw.explorability([[0, 1, 2]]), 9)
10.8
"""

import lazy_loader

__version__ = "0.1.0"

# The public names are listed in __init__.pyi and load on first use. networkx imports
# this package to find its backend, so nothing heavy may be imported here.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
