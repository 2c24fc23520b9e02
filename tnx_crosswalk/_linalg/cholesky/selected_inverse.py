"""The selected inverse: G on the pattern of a factor, from the last column to the first.

It follows Takahashi, Fagan and Chen (1973), in blocks as in SelInv (Lin et al., ACM TOMS 37,
2011). The resistances obey a recurrence of the same shape, and share `sweep_supernodes`.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.cholesky import column_kernels
from tnx_crosswalk._linalg.cholesky.numeric import Advance, Factor, Skipped
from tnx_crosswalk._linalg.cholesky.supernodes import NOT_BEGUN
from tnx_crosswalk._runtime.pipeline import run_pipeline
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray


class OnPattern(NamedTuple):
    """A value for each column of a factor, and a symmetric matrix stored like the factor."""

    diagonal: FloatArray
    thin: FloatArray
    blocks: FloatArray


def allocate(factor: Factor) -> OnPattern:
    """Return room for a result, whose diagonal comes as the factor's inverse pivots."""
    factor.require_intact()
    _, _, values, inverse_pivots = factor.thin
    if factor.overwrite:
        factor.is_spent = True
        return OnPattern(inverse_pivots, values, factor.blocks)
    return OnPattern(
        inverse_pivots.copy(), np.empty_like(values), np.empty_like(factor.blocks)
    )


def look_up(
    factor: Factor, matrix: OnPattern, i: IntArray, j: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return the diagonal of `matrix` by state, and its entries at the linked states `i`, `j`."""
    analysis = factor.analysis
    position = analysis.position
    entries = np.empty(len(i))
    column_kernels.look_up(
        (analysis.thin_starts, analysis.thin_rows, matrix.thin),
        tuple(analysis.layout),
        matrix.blocks,
        position[i],
        position[j],
        entries,
    )
    return matrix.diagonal[position], entries


def selected_inverse(factor: Factor, skipped: Skipped) -> OnPattern:
    """Return G, of which the parts that are `skipped` mean nothing."""
    G = allocate(factor)
    layout = factor.analysis.layout
    with bar("Inverting", factor.analysis.work) as advance:
        if layout.n_supernodes > 0:
            from tnx_crosswalk._linalg.cholesky.block_inverse import invert

            sweep_supernodes(factor, invert, G, advance, skipped.supernodes)

        sums = np.empty(len(G.diagonal))
        column = len(skipped.columns)
        while column > 0:
            column, work = column_kernels.invert(
                column, factor.thin, skipped.columns, tuple(layout), tuple(G), sums
            )
            advance(work)
    return G


def sweep_supernodes(
    factor: Factor,
    kernel: Callable[..., tuple[int, int, int]],
    result: OnPattern,
    advance: Advance,
    *options: object,
) -> None:
    """Run a `kernel` like `block_inverse.invert` from the roots down, on all cores.

    The `options` are its last arguments.
    """
    from tnx_crosswalk._linalg.cholesky.block_inverse import Scratch, new_scratch

    layout = factor.analysis.layout
    schedule = factor.analysis.schedule
    shared = (
        tuple(layout),
        tuple(schedule.updates),
        factor.blocks,
        result.blocks,
        result.diagonal,
    )

    def run(task: int, scratch: Scratch, is_ready: BoolArray) -> Iterator[int]:
        first, stop = schedule.tasks[task]
        s = stop - 1
        n_added = NOT_BEGUN
        pauses = schedule.pauses(is_ready)
        while s >= first:
            before = s
            s, n_added, awaited = kernel(
                s, n_added, first, pauses, *shared, scratch, *options
            )
            advance(schedule.outgoing_work[s + 1 : before + 1].sum())
            yield awaited

    run_pipeline(run, schedule.top_down, lambda: new_scratch(layout))
