"""The interface of the engines, the work that is asked of them, and the check of their accuracy.

An engine computes parts of G, the inverse of a grounded Laplacian A. It must implement `solve`.
The other methods fall back on that, and an engine overrides those that it can do faster.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Array, BoolArray, IntArray
from tnx_crosswalk.exceptions import ConvergenceError

#: The largest bound on a result's relative error that is accepted. Users are promised 1e-8.
ACCURACY = 8e-9
#: The smallest relative error that an iteration is asked for.
MIN_TOLERANCE = 1e-13
#: An iteration makes a single solve this many times as accurate as asked, as a formula may
#: multiply several.
SOLVE_MARGIN = 10
#: Vectors in a block. In single precision, a row of a block then fills one cache line.
WIDTH = 16
#: Up to this many columns, an iteration solves for each on its own and sets up no blocks.
MAX_UNBLOCKED_COLUMNS = 2

#: Entries of the right-hand sides that are solved for at a time, which bounds their memory.
_BATCH_ENTRIES = 2**22
#: The most unit vectors in a batch, however short they are.
_MAX_UNIT_BATCH_COLUMNS = 256
#: The columns that a batch of `solve_roughly` may always have, as a block is quicker per column.
_MIN_ROUGH_BATCH_COLUMNS = 8
#: Entries of G that `on_links` holds at a time: several batches of unit vectors.
_LINK_BATCH_ENTRIES = 4 * _BATCH_ENTRIES
#: The columns that `on_links` may always hold, as each batch costs a pass over all links.
_MIN_LINK_BATCH_COLUMNS = 32


class Work(NamedTuple):
    """What will be asked of an engine, so that its cost can be estimated.

    Attributes
    ----------
    solves : int
        The number of right-hand sides for `Engine.solve`.
    diagonal : int
        The number of entries of G's diagonal, beyond those in the `columns`.
    columns : int
        The shorter side of a block of G.
    samples : int
        The number of vectors for `Engine.solve_roughly`.
    error : float
        The relative error that each entry may have.
    in_total : bool
        Whether it is enough that `Engine.solve_left` has that error in the L1 norm.
    advice : str
        Advice for the user, in case the work is long or does not fit in memory.
    stalled : frozenset of str
        The preconditioners with which an iteration has stalled on this work.
    extra_rounds : int
        The rounds of refinement that an iteration has turned out to need beyond the usual.
    """

    solves: int = 0
    diagonal: int = 0
    columns: int = 0
    samples: int = 0
    error: float = MIN_TOLERANCE
    in_total: bool = False
    advice: str = ""
    stalled: frozenset[str] = frozenset()
    extra_rounds: int = 0

    @property
    def blocked(self) -> bool:
        """Whether an iteration does some of the work on blocks of vectors."""
        return max(self.diagonal, self.columns, self.samples) > MAX_UNBLOCKED_COLUMNS


class ToleranceTooLoose(ConvergenceError):
    """More digits are needed than `Work.error` asked for."""


class QuickerRouteFound(ConvergenceError):
    """An iteration needs so many `extra_rounds` that another route is quicker."""

    def __init__(self, extra_rounds: int) -> None:
        super().__init__(extra_rounds)
        self.extra_rounds = extra_rounds


class IterationStalled(ConvergenceError):
    """An iteration cannot bound its error by the tolerance."""

    # Unpickling passes the message back in, as when the error comes from a worker.
    def __init__(self, *_: object) -> None:
        super().__init__(
            "Conjugate gradients did not converge: the Laplacian is ill-conditioned, as "
            "with a long, thin complex or very uneven weights or teleportation. "
            "Use " + advise(method="sparse") + "."
        )


class TooManySteps(IterationStalled):
    """An iteration has used up its steps, and might converge with more."""


class Engine(ABC):
    """Computes parts of G, the inverse of a `Laplacian`.

    A factor that is too large for the cache is overwritten by its selected inverse. So
    `diagonal`, `entries` and `on_links` must be called last, and only once.
    """

    #: The relative error of each entry of G, and of Gb for non-negative b. The direct
    #: engines never subtract, so theirs is a few roundings.
    #: An iteration's error in G_ij is relative to the diagonal, and `Work.in_total` loosens it.
    error = 8e-15
    #: Whether results come from an iteration, and not from an elimination.
    is_iterative = False
    #: The number of states.
    n: int

    def loses_precision(self, values: Array, size: Array) -> BoolArray:
        """Mark the `values` whose relative error may exceed `ACCURACY`.

        Each value is a difference of terms from this engine, whose magnitudes sum to `size`.

        Raises
        ------
        ToleranceTooLoose
            If there are any, and the engine could be asked for more digits.
        """
        # NaN fails both comparisons, and so counts as imprecise.
        precise = (size * (self.error / ACCURACY) <= values) & (size < np.inf)
        imprecise = ~precise
        if self.error > MIN_TOLERANCE and imprecise.any():
            raise ToleranceTooLoose
        return imprecise

    @abstractmethod
    def solve(self, b: Array) -> Array:
        """Return Gb, for a vector or the columns of a matrix."""

    def solve_left(self, b: Array) -> Array:
        """Return Gᵀb, which is Gb unless the matrix is directed."""
        return self.solve(b)

    def solve_on(self, states: IntArray | slice, b: Array) -> Array:
        """Multiply the columns of `b` by G's block on the distinct `states`."""
        padded = np.zeros((self.n, b.shape[1]))
        padded[states] = b
        return self.solve(padded)[states]

    def solve_roughly(self, states: IntArray, b: Array, tolerance: float) -> Array:
        """Multiply many columns by G's block on `states`, to a relative `tolerance`."""
        width = max(_BATCH_ENTRIES // self.n, _MIN_ROUGH_BATCH_COLUMNS)
        batches = np.array_split(b, math.ceil(b.shape[1] / width), axis=1)
        return np.hstack([self.solve_on(states, batch) for batch in batches])

    def rough_error(self, tolerance: float) -> float:
        """Return the relative error of `solve_roughly`, in the norm of A."""
        return self.error

    def diagonal(self, states: IntArray) -> Array:
        """Return G's diagonal at `states`."""
        no_rows = states[:0]
        _, diagonal = self.in_batches(no_rows, states)
        return diagonal

    def entries(self, rows: IntArray, columns: IntArray) -> tuple[Array, Array]:
        """Return the block of G on `rows` and `columns`, and its diagonal at `columns`."""
        if len(columns) <= len(rows):
            return self.in_batches(rows, columns)
        transposed, _ = self.in_batches(columns, rows, transposed=True)
        return transposed.T, self.diagonal(columns)

    def on_links(self, i: IntArray, j: IntArray) -> tuple[Array, Array]:
        """Return G's whole diagonal, and its entries at the linked pairs `i`, `j`."""
        states = np.arange(self.n)
        diagonal = np.empty(self.n)
        link_entries = np.empty(len(i))

        width = max(_LINK_BATCH_ENTRIES // self.n, _MIN_LINK_BATCH_COLUMNS)
        for start in range(0, self.n, width):
            columns = states[start : start + width]
            block, diagonal[columns] = self.entries(states, columns)
            in_block = np.flatnonzero((start <= j) & (j < start + width))
            link_entries[in_block] = block[i[in_block], j[in_block] - start]
        return diagonal, link_entries

    def unit_solutions(
        self, rows: IntArray, states: IntArray, transposed: bool
    ) -> tuple[Array, Array]:
        """Multiply G, or its transpose, by the unit vector of each of a few `states`.

        Return the `rows` of the products, and each product's entry at its own state.
        """
        ones = (states, np.arange(len(states)))
        b = np.zeros((self.n, len(states)))
        b[ones] = 1
        x = self.solve_left(b) if transposed else self.solve(b)
        return x[rows], x[ones]

    def in_batches(
        self, rows: IntArray, columns: IntArray, transposed: bool = False
    ) -> tuple[Array, Array]:
        """Return `unit_solutions` for any number of `columns`, in bounded memory."""
        block = np.empty((len(rows), len(columns)))
        diagonal = np.empty(len(columns))

        width = min(max(_BATCH_ENTRIES // self.n, 1), _MAX_UNIT_BATCH_COLUMNS)
        with bar("Solving", len(columns)) as advance:
            for start in range(0, len(columns), width):
                batch = slice(start, start + width)
                states = columns[batch]
                block[:, batch], diagonal[batch] = self.unit_solutions(
                    rows, states, transposed
                )
                advance(len(states))
        return block, diagonal
