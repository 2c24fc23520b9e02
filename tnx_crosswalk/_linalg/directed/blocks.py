"""Arrays with a row for each state, and either one column or `WIDTH`."""

import numpy as np

from tnx_crosswalk._linalg.cg.block import aligned_zeros
from tnx_crosswalk._utils.types import FloatArray


def zeros(rows: int, width: int) -> FloatArray:
    """Return zeros whose rows do not straddle more cache lines than they must."""
    return aligned_zeros((rows, width), np.float64)


def as_rows(block: FloatArray) -> FloatArray:
    """Return the view of a block that the `kernels` take, which for one column is 1-D."""
    return block.reshape(-1) if block.shape[1] == 1 else block
