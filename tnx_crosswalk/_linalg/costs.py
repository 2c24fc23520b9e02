"""Rough seconds for each engine, as measured on two cores.

Only their ratios matter. They are constants, so that the same input gets the same
engine, and the same digits, on every run.
"""

from typing import NamedTuple

from tnx_crosswalk._linalg.engine import Work

_FLOP = 2e-11  # in a product of dense matrices
_UPDATE = 0.8e-9  # of a sparse column's outer product, per squared length
_ENTRY = 25e-9  # to order, store and visit an entry of the sparse factor
_ORDERED = 0.5e-6  # a link, for minimum degree
_DISSECTED = 2e-6  # a state or a link, for METIS
_STREAMED = 1.5e-9  # an entry of a matrix, applied to one vector
_BLOCKED = 0.1e-9  # the same per vector, for a block of them
_SINGLE = 0.05e-9  # and in single precision, on vector instructions
_MOVED = 100e-9  # an entry of a sparse matrix that SciPy rearranges a few times
_PAIRED = 70e-9  # a pair of entries in a column, in NumPy
LOADING = 0.8  # numba, and the kernels from its cache
COMPILING = 8.0  # the kernels of the sparse engine, at the least


def dense(n: int, work: Work) -> float:
    """Factorise a dense symmetric matrix, and do `work` with it."""
    inverted = 2 * min(len(work.states), n) ** 3 / 3
    flops = n**3 / 3 + inverted + 2.0 * n**2 * work.columns
    return flops * _FLOP + n**2 * (work.solves + 8) * _STREAMED / 2


def dense_bytes(n: int) -> float:
    """Return the size of a dense factor, with room to solve."""
    return 8.0 * n * (n + min(4 * n, 1024))


def dense_order(seconds: float, work: Work) -> float:
    """Return the order of the dense matrix that takes about `seconds`."""
    return float((seconds / _FLOP * (1 if len(work.states) else 3)) ** (1 / 3))


class Factor(NamedTuple):
    """The size of a sparse factor.

    Its thin columns have `entries`, whose squared counts sum to `updates`. Its supernodes
    have `stored` entries in `rows`, and take `flops`, with `scattered` results.
    """

    n: int
    entries: float
    updates: float
    stored: float = 0
    flops: float = 0
    scattered: float = 0
    rows: float = 0

    def seconds(self, work: Work) -> float:
        """Factorise, and do `work` with the factor."""
        inverts = bool(len(work.states)) and not work.diagonal_is_in_block
        read = 2 * (self.entries + self.stored / 3)
        return (
            (self.entries + self.rows) * _ENTRY
            + (1 + inverts) * (self.updates + self.scattered) * _UPDATE
            + (1 + 2 * inverts) * (self.flops * _FLOP + self.stored * _STREAMED)
            + read
            * (work.solves * _STREAMED + (work.columns + work.samples) * _BLOCKED)
        )

    def size(self) -> float:
        """Return the bytes that the pattern and the numbers will take."""
        return 60.0 * self.n + 12 * self.entries + 8 * self.stored + 60 * self.rows


def ordering(links: int) -> float:
    """Order by minimum degree, where the factor stays sparse."""
    return links * _ORDERED


def dissection(states: int, links: int) -> float:
    """Order by nested dissection."""
    return (states + links) * _DISSECTED


def peeling(entries: int, pairs: float) -> float:
    """Eliminate one round of states by SciPy, and invert it again."""
    return 2e-3 + entries * _MOVED + pairs * _PAIRED


def coarse(links: int, groups: int) -> float:
    """Set up the blocks of conjugate gradients, and their coarse level."""
    return links * _MOVED * 3 + groups**3 * _FLOP + groups**2 * 20 * _STREAMED


def iterations(
    states: int, links: int, count: float, groups: int | None = None
) -> float:
    """Take `count` steps of conjugate gradients, in blocks if the coarse `groups` are given."""
    if groups is not None:
        return count * ((2 * links + 3 * states) * _SINGLE + groups**2 * _FLOP)
    return count * ((2 * links + 3 * states) * _STREAMED + 4e-5)
