"""The resistances on the pattern of a sparse Cholesky factor, stored as the factor is.

The order of work, and its division among threads, are those of the selected inverse.
"""

import numpy as np

from tnx_crosswalk._linalg.cholesky import column_kernels
from tnx_crosswalk._linalg.cholesky.numeric import Factor
from tnx_crosswalk._linalg.cholesky.selected_inverse import (
    allocate,
    look_up,
    sweep_supernodes,
)
from tnx_crosswalk._linalg.resistances.column_kernel import extend_to_columns
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import FloatArray, IntArray


def from_cholesky(
    factor: Factor, leak: FloatArray, i: IntArray, j: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return the resistances to the ground, and between the linked pairs `i`, `j`.

    `leak` is each state's whole conductance to the ground, and 0 at the grounds.
    """
    analysis = factor.analysis
    layout = tuple(analysis.layout)

    # Forward substitution leaves in each thin column its share to the ground.
    ground_shares = np.zeros((len(leak), 1))
    ground_shares[analysis.position, 0] = leak
    none_skipped = factor.nothing_skipped().columns
    column_kernels.solve_forward(factor.thin, none_skipped, ground_shares)

    # The place of the diagonal is taken by the resistances to the ground.
    R = allocate(factor)
    with bar("Inverting", analysis.work) as advance:
        if analysis.layout.n_supernodes > 0:
            # This imports numba.
            from tnx_crosswalk._linalg.resistances import block_kernel

            sweep_supernodes(factor, block_kernel.extend_to_supernodes, R, advance)

        sums = np.empty(len(leak))
        column = len(analysis.thin_starts) - 1
        while column > 0:
            column, work = extend_to_columns(
                column, factor.thin, ground_shares.ravel(), layout, tuple(R), sums
            )
            advance(work)
    return look_up(factor, R, i, j)
