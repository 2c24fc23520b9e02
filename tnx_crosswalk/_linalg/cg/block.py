"""Conjugate gradients on blocks of `WIDTH` vectors, with a bound on each one's error.

The error is bounded from the least eigenvalue of the preconditioned matrix, as Meurant and
Tichý do. That eigenvalue comes from a first block of random vectors.
"""

import math
import threading
from collections.abc import Iterator
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import eigvalsh_tridiagonal

from tnx_crosswalk._linalg.cg import coarse_space as coarse
from tnx_crosswalk._linalg.cg.schur import (
    MOST_ITERATIONS,
    WIDTH,
    Reduced,
)
from tnx_crosswalk._linalg.engine import Stalled
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.types import Array

SINGLE, DOUBLE = np.float32, np.float64
_MOST_SINGLE_STEPS = 300
_LONGEST_RUN = 8  # of blocks in one task
_FINEST_SINGLE = 1e-11  # of a squared error


class Step(NamedTuple):
    """For each vector: the step's length, and rᵀM⁻¹r before and after it."""

    length: Array
    before: Array
    after: Array


class _Arrays(NamedTuple):
    """What the kernels read, in one precision."""

    network: tuple[Array, ...]
    spread: tuple[Array, ...]  # Z
    scaling: Array  # D⁻¹
    factor: tuple[Array, ...]  # of the coarse matrix


class BlockSolver:
    """A reduced system in the states' own scale, with its preconditioner, in plain arrays.

    An eliminated state is a hub that joins its neighbours. So is, with half the resistance
    on either side, a link between two others.
    """

    def __init__(self, reduced: Reduced, two_level: bool = True) -> None:
        self.n = len(reduced.remaining)
        hubs, leaks, own = reduced.network()
        inverses = 1 / (hubs.sum(axis=1) + leaks)
        pattern = hubs.indptr.astype(np.uint64), hubs.indices.astype(np.uint32)
        self._network = *pattern, hubs.data, leaks, inverses, own
        self._diagonal = reduced.total[reduced.remaining]
        self._spread, self._factor = sp.csr_array((self.n, 0)), sp.csr_array((0, 0))
        if two_level:
            own_share = own + hubs.sum(axis=0) - inverses @ (hubs * hubs)
            self._diagonal = np.maximum(own_share, 1e-3 * self._diagonal)
        if two_level and coarse.group_count(reduced.links):
            self._spread, self._factor = coarse.coarse_level(reduced)
        self._typed: dict[type, _Arrays] = {}
        self.least = 1.0

    def precondition(self, r: Array) -> Array:
        """Apply the preconditioner to one vector."""
        from tnx_crosswalk._linalg.cg import kernels as block_kernels

        gathered = np.zeros((self._spread.shape[1], WIDTH), SINGLE)
        gathered[:, 0] = r @ self._spread
        block_kernels.substitute(self._arrays(SINGLE).factor, gathered)
        return r / self._diagonal + self._spread @ gathered[:, 0]

    def find_least_eigenvalue(self, precision: type) -> None:
        """Set `least`, a little below the least Ritz value of some random vectors."""
        noise = np.random.default_rng(0).random((self.n, WIDTH), SINGLE) - SINGLE(0.5)
        blocks, steps = (
            self._start(
                noise * np.sqrt(self._diagonal, dtype=SINGLE)[:, None], precision
            ),
            [],
        )
        for step in self.iterate(blocks):
            steps.append(step)
            if (step.after <= 1e-8 * steps[0].before).all():
                break
        for length, before, after in np.array(steps).T[:4]:
            count = np.count_nonzero(length)
            length, memory = length[:count], after[:count] / before[:count]
            diagonal = 1 / length + np.append(0, memory / length)[:count]
            if count:
                beside = (np.sqrt(memory) / length)[:-1]
                least = eigvalsh_tridiagonal(diagonal, beside, "i", (0, 0))[0]
                self.least = min(self.least, max(0.8 * least, 1e-14))

    def forms(self, b: sp.csr_array, rtol: float, stop: threading.Event) -> Array:
        """Return bᵀS⁻¹b for each row of `b`, whose error is the square of the solution's."""
        spare: dict[type, Array] = {}
        parts = takewhile(lambda _: not stop.is_set(), in_blocks(b))
        found = [self._block_of_forms(part, rtol, stop, spare) for part in parts]
        return np.concatenate([np.empty(0), *found])

    def _block_of_forms(
        self,
        b: sp.csr_array,
        rtol: float,
        stop: threading.Event,
        spare: dict[type, Array],
    ) -> Array:
        from tnx_crosswalk._linalg.cg import kernels as block_kernels

        entries, sums = b.tocoo(), np.zeros((2, WIDTH))
        for precision in (SINGLE, DOUBLE) if rtol > _FINEST_SINGLE else (DOUBLE,):
            blocks = spare[precision] = self._start(b, precision, spare.get(precision))
            y = blocks[0]
            if self._converge(blocks, rtol, 0, stop) is None:
                continue
            block_kernels.energy(self._arrays(DOUBLE).network, y, sums)
            inner = np.bincount(
                entries.row, entries.data * y[entries.col, entries.row], WIDTH
            )
            found = 2 * inner - sums[0]
            # What is missing is the same form of the true residual, and mostly negligible.
            if precision is SINGLE and not self._is_solved(b, blocks, rtol * found):
                if (rest := self._converge(blocks, rtol, found, stop)) is None:
                    continue
                found += rest
            return found[: b.shape[0]]
        raise Stalled

    def solve(
        self, b: Array | sp.csr_array, rtol: float, stop: threading.Event
    ) -> Array:
        """Solve Sy = b to `rtol` in the norm of S; in single precision if that proves to do."""
        for precision in (SINGLE, DOUBLE) if rtol**2 > _FINEST_SINGLE else (DOUBLE,):
            blocks = self._start(b, precision)
            found = self._converge(blocks, rtol**2, 0, stop)
            if found is not None and (
                precision is DOUBLE or self._is_solved(b, blocks, 10 * rtol**2 * found)
            ):
                return blocks[0]
        raise Stalled

    def _converge(
        self, blocks: Array, rtol: float, known: Array | float, stop: threading.Event
    ) -> Array | None:
        """Return rᵀS⁻¹r, to `rtol` of its sum with what is `known`; None after a stall."""
        gained, share = np.zeros(WIDTH), np.ones(WIDTH)
        most = _MOST_SINGLE_STEPS if blocks.dtype == SINGLE else None
        for step in islice(self.iterate(blocks), most):
            gained += step.length * step.before
            share = _ratio(share * step.before, share * step.before + step.after)
            if (
                stop.is_set()
                or (share * step.after <= rtol * self.least * (known + gained)).all()
            ):
                return gained
        return None

    def steps(self, b: sp.csr_array) -> Iterator[Step]:
        """Yield the steps of conjugate gradients on the rows of `b`, in double precision."""
        return self.iterate(self._start(b, DOUBLE))

    def iterate(self, blocks: Array) -> Iterator[Step]:
        """Take steps, each of which updates y, the first of the `blocks`."""
        from tnx_crosswalk._linalg.cg import kernels as block_kernels

        network, spread, scaling, _ = self._arrays(blocks.dtype.type)
        factors, sums = np.zeros((2, WIDTH), blocks.dtype), np.zeros((2, WIDTH))
        before, correction = self._descend(factors, blocks)
        block_kernels.turn(scaling, spread, network[-1], factors, correction, blocks)
        floor = 1e-40 * before if blocks.dtype == DOUBLE else 1e-20 * before
        for _ in range(MOST_ITERATIONS):
            block_kernels.multiply(network, blocks[2], blocks[3], sums)
            factors[0] = length = _ratio(before * (before > floor), sums[0])
            after, correction = self._descend(factors, blocks)
            factors[1] = _ratio(after * (length > 0), before)
            block_kernels.turn(
                scaling, spread, network[-1], factors, correction, blocks
            )
            yield Step(length, before, after * (length > 0))
            before = after

    def _descend(self, factors: Array, blocks: Array) -> tuple[Array, Array]:
        """Update the residual; return rᵀM⁻¹r and the coarse correction."""
        from tnx_crosswalk._linalg.cg import kernels as block_kernels

        _, spread, scaling, factor = self._arrays(blocks.dtype.type)
        gathered = _aligned((self._spread.shape[1], WIDTH), blocks.dtype.type)
        sums = np.zeros((2, WIDTH))
        block_kernels.descend(
            scaling, spread, factors, blocks[3], blocks[1], gathered, sums
        )
        correction = _aligned(gathered.shape, blocks.dtype.type)
        correction[:] = gathered
        block_kernels.substitute(factor, correction)
        coarse_part = np.einsum("ij,ij->j", gathered, correction, dtype=DOUBLE)
        return sums[0] + coarse_part, correction

    def _is_solved(
        self, b: Array | sp.csr_array, blocks: Array, allowed: Array
    ) -> bool:
        """Make r the true residual, and tell whether it proves the errors to be `allowed`."""
        from tnx_crosswalk._linalg.cg import kernels as block_kernels

        network, (y, r, _, q) = self._arrays(blocks.dtype.type).network, blocks
        np.multiply(y, network[-1][:, None], out=q)
        block_kernels.multiply(network, y, q, np.zeros((2, WIDTH)))
        r.fill(0)
        _fill(r, b)
        misfit = self._descend(np.ones((2, WIDTH), blocks.dtype), blocks)[0]
        return bool((misfit <= self.least * allowed).all())

    def _start(
        self, b: Array | sp.csr_array, precision: type, blocks: Array | None = None
    ) -> Array:
        """Return y, r, p and q. Clearing used `blocks` is quicker than making new ones."""
        if blocks is None:
            size = 4 * self.n * WIDTH * np.dtype(precision).itemsize
            require_memory(size, "A block of solves", "Lower max_dim.")
            blocks = _aligned((4, self.n, WIDTH), precision)
        else:
            blocks.fill(0)
        _fill(blocks[1], b)
        return blocks

    def _arrays(self, precision: type) -> _Arrays:
        if precision not in self._typed:
            numbers = *self._network[2:], 1 / self._diagonal
            *network, scaling = (
                np.require(each, precision, ["C", "W"]) for each in numbers
            )
            pattern = (np.require(each, None, ["W"]) for each in self._network[:2])
            self._typed[precision] = _Arrays(
                (*pattern, *network),
                _rows(self._spread, precision),
                scaling,
                _rows(self._factor, precision),
            )
        return self._typed[precision]

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_typed": {}}


def in_blocks(sources: sp.csr_array, lanes: int = 0) -> list[sp.csr_array]:
    """Cut the rows into blocks of `WIDTH`.

    With a number of `lanes` to keep busy, cut them into runs of blocks, which grow shorter
    so that all lanes end together.
    """
    parts, start, count = [], 0, sources.shape[0]
    while start < count:
        run = (count - start) // (2 * lanes * WIDTH) if lanes else 1
        end = start + WIDTH * min(max(run, 1), _LONGEST_RUN)
        parts.append(sources[start:end])
        start = end
    return parts


def _rows(matrix: sp.csr_array, precision: type) -> tuple[Array, Array, Array]:
    return (
        matrix.indptr.astype(np.uint64),
        matrix.indices.astype(np.uint32),
        np.require(matrix.data, precision, ["C", "W"]),
    )


def _aligned(shape: tuple[int, ...], precision: type) -> Array:
    """Return zeros whose rows each start on a cache line."""
    count = math.prod(shape)
    spare: Array = np.zeros(count + 16, precision)
    start = -spare.ctypes.data % 64 // spare.itemsize
    return spare[start : start + count].reshape(shape)


def _fill(block: Array, b: Array | sp.csr_array) -> None:
    """Copy dense columns, or sparse rows, into the columns of a block of zeros."""
    if isinstance(b, np.ndarray):
        block[:, : b.shape[1]] = b
    else:
        entries = b.tocoo()
        block[entries.col, entries.row] = entries.data


def _ratio(a: Array, b: Array) -> Array:
    return np.divide(a, b, out=np.zeros(len(a)), where=b != 0)
