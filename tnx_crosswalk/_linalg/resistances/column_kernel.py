"""The kernel that applies formula (1) to the thin columns of a Cholesky factor.

The notation is that of `cholesky.column_kernels`.
"""

import numpy as np

from tnx_crosswalk._linalg.cholesky.column_kernels import (
    WORK_PER_CALL,
    ThinFactor,
    add_symmetric_product,
    unsigned_range,
)
from tnx_crosswalk._linalg.cholesky.supernodes import LayoutArrays
from tnx_crosswalk._runtime.jit import kernel_calling
from tnx_crosswalk._utils.types import FloatArray


@kernel_calling(add_symmetric_product)
def extend_to_columns(
    last: int,
    factor: ThinFactor,
    ground_shares: FloatArray,
    layout: LayoutArrays,
    resistances: tuple[FloatArray, FloatArray, FloatArray],
    Y: FloatArray,
) -> tuple[int, int]:
    """Write the resistances of the thin columns before `last`, backwards.

    `resistances` holds those to the ground, in the thin columns and in the blocks. The
    supernodes' part is complete, and the rest of the first array comes as the inverse pivots.
    These may be the factor's own arrays, so a column is built in the workspace `Y`. Returns
    the latest column written, and the work done.
    """
    starts, rows, shares, _ = factor
    to_ground, R_thin, R_blocks = resistances
    work = 0
    for j in range(last - 1, -1, -1):
        start = starts[j]
        end = starts[j + 1]
        first = np.uint64(start)
        Y_ground = 0.0
        for p in unsigned_range(start, end):
            Y[p - first] = ground_shares[j] * to_ground[rows[p]]
            Y_ground += shares[p] * to_ground[rows[p]]

        add_symmetric_product(j, factor, layout, R_thin, R_blocks, Y)

        mean_Y = ground_shares[j] * Y_ground
        for p in unsigned_range(start, end):
            mean_Y += shares[p] * Y[p - first]
        offset = to_ground[j] - mean_Y / 2

        to_ground[j] = Y_ground + offset
        for p in unsigned_range(start, end):
            R_thin[p] = Y[p - first] + offset

        work += (end - start) ** 2
        if work > WORK_PER_CALL:
            return j, work
    return 0, work
