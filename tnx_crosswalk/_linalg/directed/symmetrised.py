"""Symmetric links for steps that may be directed, so that the Cholesky code can serve them."""

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: No link is lighter than this share of the heaviest, so that `Links` takes them all.
_MIN_WEIGHT_SHARE = 1e-90


def symmetrised(n: int, rows: IntArray, columns: IntArray, values: FloatArray) -> Links:
    """Return links that weigh the mean of the `values` in their two directions."""
    head = np.maximum(rows, columns)
    tail = np.minimum(rows, columns)
    lower = sp.csr_array((values / 2, (head, tail)), (n, n)).tocoo()
    least = _MIN_WEIGHT_SHARE * lower.data.max(initial=0)
    return Links(n, lower.col, lower.row, np.maximum(lower.data, least))
