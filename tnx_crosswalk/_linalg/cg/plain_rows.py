"""Operations on the rows of a block of vectors, with each row as a small NumPy array.

A block is a C-ordered array of `WIDTH` columns, one for each vector. `row`, `set_row` and
`prefetch` also take a single vector, whose rows are numbers.

These functions define what the operations mean, and need only numba's stable interface. `simd`
has the same ones in vector registers. Importing this module imports numba.
"""

from typing import TypeAlias

import numpy as np
from numba.extending import register_jitable

from tnx_crosswalk._utils.types import Array

#: A row of a block. It can be added to, subtracted from or multiplied by a row of the same
#: precision, or by a number, which must stand on the right.
Row: TypeAlias = Array

#: A position in an array. Kernels prefer unsigned ones, which numba need not wrap around.
Index: TypeAlias = int | np.integer


@register_jitable
def row(block: Array, i: Index) -> Row:
    """Return a copy of row `i`."""
    # Unlike the method `copy`, this also works on a number.
    return +block[i]


@register_jitable
def row_as(block: Array, i: Index, other: Array) -> Row:
    """Return a copy of row `i` in the precision of `other`, which is no lower."""
    return block[i].astype(other.dtype)


@register_jitable
def set_row(block: Array, i: Index, value: Row) -> None:
    """Set row `i`."""
    block[i] = value


@register_jitable
def to_double(value: Row) -> Row:
    """Return a row in double precision."""
    return value.astype(np.float64)


@register_jitable
def prefetch(block: Array, i: Index) -> None:
    """Hint that row `i` will be needed soon. The hint may be ignored, and here it is."""
