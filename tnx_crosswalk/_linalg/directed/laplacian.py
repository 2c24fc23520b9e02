"""The grounded Laplacian A = I − P of any chain, whose inverse is called G throughout."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.links import NO_WEIGHTS
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray


class Entries(NamedTuple):
    """The entries of a matrix off its diagonal, each from a `tail` to a `head`.

    A plain list is multiplied twice as fast as compressed rows, whose short loops the processor
    mispredicts. It also serves the transposed matrix.

    Attributes
    ----------
    tail, head : ndarray of int32
        The row and the column of each entry.
    weights : ndarray
        The entries, or `NO_WEIGHTS` if all are 1.
    both_ways : bool
        Whether each entry lies above the diagonal, and also stands for its mirror image.
    """

    tail: IntArray
    head: IntArray
    weights: FloatArray = NO_WEIGHTS
    both_ways: bool = False

    @classmethod
    def of_matrix(cls, matrix: sp.csr_array, weighted: bool = True) -> "Entries":
        """List the entries of a matrix, or if not `weighted` only their places."""
        states = np.arange(matrix.shape[0], dtype=np.int32)
        tail = states.repeat(np.diff(matrix.indptr))
        head = matrix.indices.astype(np.int32, copy=False)
        is_step = tail != head
        weights = matrix.data[is_step] if weighted else NO_WEIGHTS
        return cls(tail[is_step], head[is_step], weights)

    @property
    def size(self) -> int:
        """The number of entries, with their mirror images."""
        return len(self.tail) * (2 if self.both_ways else 1)

    def directions(self) -> list[tuple[IntArray, IntArray]]:
        """Return the rows and the columns of the entries, and then those of their mirror images."""
        if self.both_ways:
            return [(self.tail, self.head), (self.head, self.tail)]
        return [(self.tail, self.head)]

    def triangles(self) -> tuple["Entries", "Entries"]:
        """Return the entries below the diagonal, and those above it, each in their order."""
        if self.both_ways:
            return Entries(self.head, self.tail, self.weights), self._replace(
                both_ways=False
            )

        def among(kept: BoolArray) -> Entries:
            weights = self.weights[kept] if len(self.weights) else NO_WEIGHTS
            return Entries(self.tail[kept], self.head[kept], weights)

        return among(self.tail > self.head), among(self.tail < self.head)

    def scaled(self, factors: FloatArray) -> FloatArray:
        """Return the value of each entry, without its mirror image, times its row's factor."""
        values = factors.take(self.tail)
        if len(self.weights):
            values *= self.weights
        return values

    def written_out(self) -> tuple[IntArray, IntArray, FloatArray]:
        """Return the row, the column and the value of every entry."""
        weights = self.weights if len(self.weights) else np.ones(len(self.tail))
        rows, columns = zip(*self.directions(), strict=True)
        return (
            np.concatenate(rows),
            np.concatenate(columns),
            np.tile(weights, len(rows)),
        )


#: The entries of a zero matrix.
NO_ENTRIES = Entries(np.empty(0, np.int32), np.empty(0, np.int32))


class Steps(NamedTuple):
    """One kind of step. Its probability from i to j is ``factors[i]`` times the entry ij."""

    entries: Entries
    factors: FloatArray

    def rates(self) -> tuple[IntArray, IntArray, FloatArray]:
        """Return the start, the end and the probability of every step."""
        rows, columns, weights = self.entries.written_out()
        return rows, columns, self.factors[rows] * weights


@dataclass(frozen=True, eq=False)
class DirectedLaplacian:
    """The matrix I − P, without the rows and columns of the grounds.

    Only the steps between different states are stored. The diagonal is their sum, which the
    solvers never take as a difference from 1.

    Jumps that land alike from all states would fill the matrix. They pass through one more
    state, the *relay*, which comes last. That leaves the block of G on the others as it is.

    Attributes
    ----------
    n_states : int
        The number of states, without the relay.
    walk, jumps : Steps
        The steps along links, and the jumps.
    leaving_by_walk, leaving_by_jump : ndarray
        The probability that a step of that kind leaves each state.
    grounds : ndarray
        The states whose rows and columns of G are zero. Every other state can reach one.
    walk_share : float
        The share of the moves that follow a link. It is α, unless some jumps go nowhere.
    likely_visits : ndarray
        A rough guess at the stationary distribution, up to a factor.
    """

    n_states: int
    walk: Steps
    jumps: Steps
    leaving_by_walk: FloatArray
    leaving_by_jump: FloatArray
    grounds: IntArray
    walk_share: float
    likely_visits: FloatArray

    @property
    def n(self) -> int:
        """The order of the matrix, which counts the relay."""
        return len(self.walk.factors)

    @property
    def has_relay(self) -> bool:
        """Whether the last state is a relay."""
        return self.n > self.n_states

    @property
    def main_and_other(self) -> tuple[Steps, Steps]:
        """The kind of step that a preconditioner should resolve, and then the other kind."""
        # A relay mixes the chain at once, so its jumps need no help.
        if self.walk_share >= 0.5 or self.has_relay:
            return self.walk, self.jumps
        return self.jumps, self.walk

    @property
    def leaving_by_other(self) -> FloatArray:
        """The probability that a step which is not of the main kind leaves each state."""
        main, _ = self.main_and_other
        return self.leaving_by_jump if main is self.walk else self.leaving_by_walk

    @cached_property
    def diagonal(self) -> FloatArray:
        """The diagonal of the matrix, which is 0 at the grounds."""
        return (self.leaving_by_walk + self.leaving_by_jump) * self.is_free

    @cached_property
    def is_free(self) -> BoolArray:
        """A mask of the states that are not grounded."""
        is_free = np.ones(self.n, bool)
        is_free[self.grounds] = False
        return is_free

    def rates(self) -> tuple[IntArray, IntArray, FloatArray]:
        """Return the start, the end and the probability of every step. Pairs may repeat."""
        rows, columns, rates = zip(self.walk.rates(), self.jumps.rates(), strict=True)
        return np.concatenate(rows), np.concatenate(columns), np.concatenate(rates)

    def first_step(self) -> FloatArray:
        """Return the probability of a step from a ground to each state, summed over the grounds."""
        is_ground = ~self.is_free
        arrivals = np.zeros(self.n)
        for entries, factors in (self.walk, self.jumps):
            for tail, head in entries.directions():
                chosen = np.flatnonzero(is_ground.take(tail))
                weights = entries.weights[chosen] if len(entries.weights) else 1.0
                np.add.at(arrivals, head[chosen], factors[tail[chosen]] * weights)
        if not self.has_relay:
            return arrivals

        # A jump does not end at the relay.
        from_relay = self.jumps.entries.tail == self.n_states
        landing_sites = self.jumps.entries.head[from_relay]
        arrivals[landing_sites] += arrivals[-1] * self.jumps.entries.weights[from_relay]
        return arrivals[:-1]

    def free_graph(self, transposed: bool) -> sp.csr_array:
        """Return the matrix of the steps between free states, or its transpose."""
        rows, columns, rates = self.rates()
        if transposed:
            rows, columns = columns, rows
        kept = self.is_free[rows] & self.is_free[columns] & (rates > 0)
        return sp.csr_array(
            (rates[kept], (rows[kept], columns[kept])), (self.n, self.n)
        )
