"""What every engine is given, and what it offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array

_BATCH_ENTRIES = 2**22  # of the unit vectors that are solved for at a time


@dataclass(frozen=True, eq=False)
class Work:
    """What will be asked of an engine, so that its cost can be foreseen.

    `solves` counts right-hand sides. Besides those, entries of G are wanted among
    the ascending `states`: a diagonal, and a block whose shorter side is `columns` long.
    """

    solves: int
    states: Array = field(default_factory=lambda: np.empty(0, np.int64))
    columns: int = 0
    diagonal_is_in_block: bool = False
    #: The relative residual that will do for `solve`; 0 asks for every digit.
    tolerance: float = 0
    #: The vectors that `solve_roughly` will be given.
    samples: int = 0

    def plus(self, solves: int) -> "Work":
        """Return this work with more right-hand sides."""
        return replace(self, solves=self.solves + solves)


class Engine(ABC):
    """Gives parts of G. Unless it is `reusable`, `diagonal` and `entries` use it up."""

    #: How far a subtraction may magnify this engine's error before 1e-8 is in doubt.
    amplification = 1e6
    #: Whether it is kept for later questions, and so must never be used up.
    reusable = False
    n: int

    @cached_property
    def known(self) -> dict[str, Any]:
        """Results that its users keep with it, for later questions."""
        return {}

    @abstractmethod
    def solve(self, b: Array) -> Array:
        """Return Gb, for a vector or the columns of a matrix."""

    def diagonal(self, states: Array) -> Array:
        """Return G's diagonal at `states`."""
        return unit_solves(self.solve, self.n, states[:0], states)[1]

    def sharpen(self) -> bool:
        """Raise `amplification` at some cost; return False if that cannot be done."""
        return False

    def solve_left(self, b: Array) -> Array:
        """Return Gᵀb."""
        return self.solve(b)

    def solve_roughly(self, b: Array, tolerance: float) -> Array:
        """Multiply by G's block on the first ``len(b)`` states, to a relative `tolerance`."""
        width, x = max(_BATCH_ENTRIES // self.n, 4), np.empty(b.shape)
        for start in range(0, b.shape[1], width):
            padded = np.pad(b[:, start : start + width], ((0, self.n - len(b)), (0, 0)))
            x[:, start : start + width] = self.solve(padded)[: len(b)]
        return x

    def entries(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return the block of G on `rows` and `columns`, and its diagonal at `columns`."""
        if len(columns) <= len(rows):
            return unit_solves(self.solve, self.n, rows, columns)
        block, _ = unit_solves(self.solve_left, self.n, columns, rows)
        return block.T, self.diagonal(columns)

    def on_links(self, i: Array, j: Array) -> tuple[Array, Array]:
        """Return G's whole diagonal, and its entries at the linked pairs `i`, `j`."""
        everything, width = np.arange(self.n), max(4 * _BATCH_ENTRIES // self.n, 32)
        diagonal, across = np.empty(self.n), np.empty(len(i))
        for first in range(0, self.n, width):
            columns = everything[first : first + width]
            block, diagonal[columns] = self.entries(everything, columns)
            part = np.flatnonzero((first <= j) & (j < first + width))
            across[part] = block[i[part], j[part] - first]
        return diagonal, across


def unit_solves(
    solve: Callable[[Array], Array], n: int, rows: Array, columns: Array
) -> tuple[Array, Array]:
    """Solve for each unit vector in `columns`; keep `rows`, and its own entry."""
    block, own = np.empty((len(rows), len(columns))), np.empty(len(columns))
    width = min(max(_BATCH_ENTRIES // n, 1), 256)
    with bar("Solving", len(columns)) as advance:
        for start in range(0, len(columns), width):
            part = slice(start, start + width)
            ones = columns[part], np.arange(len(columns[part]))
            b = np.zeros((n, len(ones[0])))
            b[ones] = 1
            x = solve(b)
            block[:, part], own[part] = x[rows], x[ones]
            advance(len(ones[0]))
    return block, own
