"""The kernels of the sparse engine: LDLᵀ, its solves and its selected inverse.

Columns are as in a `Plan`. They rely on one fact: if a column holds the rows a < b,
then column a holds b. Entry (b, a) of the dense core, counted from its first state, is
``core[base[a] + b * width]``. Long kernels return after a stride, so Ctrl-C is heard.
"""

import numpy as np

from tnx_crosswalk._utils.jit import helper, kernel
from tnx_crosswalk._utils.types import Array

_STRIDE = 2**27


@helper
def _seek(rows: Array, place: int, end: int, row: int) -> int:
    """Return where `row` is in the ascending ``rows[place:end]``."""
    while end - place > 16 and rows[place + 8] <= row:
        middle = (place + end) // 2
        if rows[middle] <= row:
            place = middle
        else:
            place, end = place + 8, middle
    while rows[place] != row:
        place += 1
    return place


@kernel
def eliminate(
    first: int,
    factor: tuple[Array, Array, Array, Array],
    links: tuple[Array, Array, Array],
    scale: float,
    dense: tuple[Array, Array, int],
) -> tuple[int, int]:
    """Eliminate the columns from `first` on; return the next one, and the work done.

    `values` comes as zeros and ends as the multipliers. `leak` ends as one over the
    pivots, and as the leak of the core. Nothing is ever subtracted.
    """
    starts, rows, values, leak = factor
    link_starts, link_rows, weights = links
    core, base, width = dense
    m, work = len(starts) - 1, 0
    for j in range(first, len(leak)):
        if work > _STRIDE:
            return j, work
        for link in range(link_starts[j], link_starts[j + 1]):
            value = scale * weights[link] if len(weights) else scale
            if j < m:
                values[_seek(rows, starts[j], starts[j + 1], link_rows[link])] += value
            else:
                core[base[j - m] + (link_rows[link] - m) * width] += value
        if j >= m:
            continue
        start, end = starts[j], starts[j + 1]
        pivot = leak[j]
        for a in range(start, end):
            pivot += values[a]
        inverse = 1 / pivot
        share = 1.0 if pivot == np.inf else leak[j] * inverse
        leak[j], split = inverse, start
        for a in range(start, end):
            i, value = rows[a], values[a]
            leak[i] += value * share
            values[a] = multiplier = value * inverse
            if i < m:
                place, split = starts[i], a + 1
                for b in range(a + 1, end):
                    place = _seek(rows, place, starts[i + 1], rows[b])
                    values[place] += multiplier * values[b]
                    place += 1
            else:
                for b in range(split, a):
                    core[base[rows[b] - m] + (i - m) * width] += values[b] * value
        work += (end - start) ** 2
    return len(leak), work


@kernel
def invert(
    last: int,
    factor: tuple[Array, Array, Array, Array],
    needed: Array,
    dense: tuple[Array, Array, int],
    sums: Array,
) -> tuple[int, int]:
    """Replace the `needed` columns before `last` by those of G (Takahashi's recurrence).

    The core holds its part of G already, and so does its stretch of `diagonal`.
    Returns the column at which it stopped, and the work done.
    """
    starts, rows, values, diagonal = factor
    core, base, width = dense
    m, work = len(starts) - 1, 0
    for j in range(last - 1, -1, -1):
        start, end = starts[j], starts[j + 1]
        work += (end - start) ** 2
        if needed[j]:
            split = start
            for a in range(start, end):
                sums[a - start] = diagonal[rows[a]] * values[a]
            for a in range(start, end):
                i, value, total = rows[a], values[a], 0.0
                if i < m:
                    place, split = starts[i], a + 1
                    for b in range(a + 1, end):
                        place = _seek(rows, place, starts[i + 1], rows[b])
                        total += values[place] * values[b]
                        sums[b - start] += values[place] * value
                        place += 1
                else:
                    for b in range(split, a):
                        entry = core[base[rows[b] - m] + (i - m) * width]
                        total += entry * values[b]
                        sums[b - start] += entry * value
                sums[a - start] += total
            for a in range(start, end):
                diagonal[j] += values[a] * sums[a - start]
                values[a] = sums[a - start]
        if work > _STRIDE:
            return j, work
    return 0, work


@kernel
def mark_ancestors(starts: Array, rows: Array, needed: Array) -> None:
    """Extend `needed` to every row of a needed column."""
    for j in range(len(starts) - 1):
        if needed[j] and starts[j + 1] > starts[j]:
            for a in range(starts[j], starts[j + 1]):
                needed[rows[a]] = True


@kernel
def forward(factor: tuple[Array, Array, Array, Array], x: Array) -> None:
    """Apply D⁻¹L⁻¹ to the columns of `x`, as far as the core."""
    starts, rows, values, inverse = factor
    for j in range(len(starts) - 1):
        if x.shape[1] == 1:
            own = x[j, 0]
            if own != 0:
                for a in range(starts[j], starts[j + 1]):
                    x[rows[a], 0] += values[a] * own
                x[j, 0] = own * inverse[j]
            continue
        for a in range(starts[j], starts[j + 1]):
            i, value = rows[a], values[a]
            for c in range(x.shape[1]):
                x[i, c] += value * x[j, c]
        for c in range(x.shape[1]):
            x[j, c] *= inverse[j]


@kernel
def backward(factor: tuple[Array, Array, Array, Array], x: Array) -> None:
    """Apply L⁻ᵀ to the columns of `x`, from the core back."""
    starts, rows, values, _ = factor
    for j in range(len(starts) - 2, -1, -1):
        if x.shape[1] == 1:
            own = x[j, 0]
            for a in range(starts[j], starts[j + 1]):
                own += values[a] * x[rows[a], 0]
            x[j, 0] = own
            continue
        for a in range(starts[j], starts[j + 1]):
            i, value = rows[a], values[a]
            for c in range(x.shape[1]):
                x[j, c] += value * x[i, c]
