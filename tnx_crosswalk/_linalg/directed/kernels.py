"""The loops of BiCGSTAB and of the triangular solves, for one vector or a block of `WIDTH`.

A block has a row for each state and a column for each vector. A single vector is a 1-D array,
whose rows are numbers, so one source serves both. Likewise ``coefficients`` and ``sums`` have a
row for each of their quantities. The kernels add to ``sums``, which comes as zeros.

Unsigned indices spare numba a test of their sign. Importing this module imports numba.
"""

import functools
from typing import Any

import numpy as np

from tnx_crosswalk._linalg.cg.rows import VARIANT, prefetch, row, set_row
from tnx_crosswalk._runtime.jit import Kernel, kernel_helper
from tnx_crosswalk._utils.types import Array

#: How many entries ahead a product fetches the rows that it will need.
_ENTRIES_AHEAD = 24

_block_kernel = functools.partial(Kernel, variant=VARIANT)


@kernel_helper
def fetch_ahead(states: Array, entry: int, block: Array, stride: int) -> None:
    """Fetch the row of `block` for a later entry. Each state has `stride` rows."""
    ahead = np.uint64(min(entry + _ENTRIES_AHEAD, len(states) - 1))
    prefetch(block, stride * np.int64(states[ahead]))


@_block_kernel
def subtract_steps(
    entries: tuple[Any, ...], factors: Array, x: Array, total: Array
) -> None:
    """Subtract Px from `total`, for the `Steps` P that have these `entries` and `factors`."""
    tail, head, weights, both_ways = entries
    for entry in range(len(tail)):
        fetch_ahead(tail if both_ways else head, entry, x, 1)
        i = np.uint32(tail[entry])
        j = np.uint32(head[entry])
        weight = weights[entry] if len(weights) else 1.0
        set_row(total, i, row(total, i) - row(x, j) * (factors[i] * weight))
        if both_ways:
            set_row(total, j, row(total, j) - row(x, i) * (factors[j] * weight))


@_block_kernel
def subtract_transposed_steps(
    entries: tuple[Any, ...], factors: Array, x: Array, total: Array
) -> None:
    """Subtract Pᵀx from `total`, for the same arguments as `subtract_steps`."""
    tail, head, weights, both_ways = entries
    for entry in range(len(tail)):
        fetch_ahead(tail if both_ways else head, entry, total, 1)
        i = np.uint32(tail[entry])
        j = np.uint32(head[entry])
        weight = weights[entry] if len(weights) else 1.0
        set_row(total, j, row(total, j) - row(x, i) * (factors[i] * weight))
        if both_ways:
            set_row(total, i, row(total, i) - row(x, j) * (factors[j] * weight))


@_block_kernel
def scale(factors: Array, x: Array, out: Array) -> None:
    """Set `out` to diag(`factors`) x."""
    for i in range(len(x)):
        set_row(out, i, row(x, i) * factors[i])


@_block_kernel
def weighted_sum(weights: Array, x: Array, sums: Array) -> None:
    """Sum the rows of `x` with these `weights`."""
    total = row(sums, 0)
    for i in range(len(x)):
        total = total + row(x, i) * weights[i]
    set_row(sums, 0, total)


@_block_kernel
def sweep(rows: Array, columns: Array, rates: Array, downwards: bool, x: Array) -> None:
    """Replace `x` by (I − T)⁻¹x, for a strictly triangular T whose entries are listed.

    They are sorted by row or by column. A lower triangle is swept `downwards`.
    """
    last = len(rows) - 1
    for step in range(len(rows)):
        entry = np.uint64(step if downwards else last - step)
        i = np.uint32(rows[entry])
        set_row(x, i, row(x, i) + row(x, np.uint32(columns[entry])) * rates[entry])


@_block_kernel
def deflate(
    coefficients: Array, image: Array, shadow: Array, r: Array, v: Array, sums: Array
) -> None:
    """Subtract a multiple of `image` from `v`, and sum shadow·v, r·v and v·v."""
    multiple = row(coefficients, 0)
    with_shadow = row(sums, 0)
    with_residual = row(sums, 1)
    with_itself = row(sums, 2)
    for i in range(len(v)):
        value = row(v, i) - multiple * image[i]
        set_row(v, i, value)
        with_shadow = with_shadow + value * shadow[i]
        with_residual = with_residual + value * row(r, i)
        with_itself = with_itself + value * value
    set_row(sums, 0, with_shadow)
    set_row(sums, 1, with_residual)
    set_row(sums, 2, with_itself)


@_block_kernel
def advance(
    coefficients: Array,
    z: Array,
    v: Array,
    shadow: Array,
    y: Array,
    r: Array,
    sums: Array,
) -> None:
    """Add a multiple of `z` to `y`, take that of `v` from `r`, and sum shadow·r, r·r and y·y."""
    length = row(coefficients, 0)
    with_shadow = row(sums, 0)
    with_itself = row(sums, 1)
    of_solution = row(sums, 2)
    for i in range(len(r)):
        solution = row(y, i) + length * row(z, i)
        set_row(y, i, solution)
        of_solution = of_solution + solution * solution

        residual = row(r, i) - length * row(v, i)
        set_row(r, i, residual)
        with_shadow = with_shadow + residual * shadow[i]
        with_itself = with_itself + residual * residual
    set_row(sums, 0, with_shadow)
    set_row(sums, 1, with_itself)
    set_row(sums, 2, of_solution)


@_block_kernel
def update_direction(coefficients: Array, r: Array, v: Array, p: Array) -> None:
    """Set `p` to r + β(p − ωv), for the `coefficients` β and ω."""
    beta = row(coefficients, 0)
    omega = row(coefficients, 1)
    for i in range(len(p)):
        set_row(p, i, row(r, i) + beta * (row(p, i) - omega * row(v, i)))


@_block_kernel
def substitute(factor: tuple[Array, ...], x: Array) -> None:
    """Replace `x` by A⁻¹x, for the arrays of an `lu.Factor` of A."""
    starts, middles, columns, values, inverse_pivots = factor
    for i in range(len(x)):
        total = row(x, i)
        for entry in range(starts[i], middles[i]):
            total = total + row(x, columns[entry]) * values[entry]
        set_row(x, i, total * inverse_pivots[i])

    for i in range(len(x) - 1, -1, -1):
        total = row(x, i)
        for entry in range(middles[i], starts[i + 1]):
            total = total + row(x, columns[entry]) * values[entry]
        set_row(x, i, total)


@_block_kernel
def substitute_transposed(factor: tuple[Array, ...], x: Array) -> None:
    """Replace `x` by A⁻ᵀx, for the arrays of an `lu.Factor` of A."""
    starts, middles, columns, values, inverse_pivots = factor
    for i in range(len(x)):
        x_i = row(x, i)
        for entry in range(middles[i], starts[i + 1]):
            j = columns[entry]
            set_row(x, j, row(x, j) + x_i * values[entry])

    for i in range(len(x) - 1, -1, -1):
        x_i = row(x, i) * inverse_pivots[i]
        set_row(x, i, x_i)
        for entry in range(starts[i], middles[i]):
            j = columns[entry]
            set_row(x, j, row(x, j) + x_i * values[entry])
