"""Random walks across the dimensions of a simplicial complex.

The model is that of D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across
Dimensions: Exploring Simplicial Complexes*, arXiv:2601.16086.

Examples
--------
>>> import tnx_crosswalk as cw
>>> round(cw.explorability([[0, 1, 2]]), 9)
10.8
"""

import os
import threading
from typing import Any

import lazy_loader

__version__ = "0.3.0"

# The public names are listed in __init__.pyi and load on first use. networkx imports
# this package to find its backend, so nothing heavy may be imported here.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_loading = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_loading.acquire,
        after_in_parent=_loading.release,
        after_in_child=_loading.release,
    )


def __getattr__(name: str) -> Any:
    # A package that registers its modules fails to import if two threads enter it at once.
    with _loading:
        return _load(name)
