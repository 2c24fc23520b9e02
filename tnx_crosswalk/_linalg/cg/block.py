"""Conjugate gradients on `WIDTH` vectors at once, in mixed precision.

The squared error of a solution, in the norm of S, is rᵀS⁻¹r ≤ rᵀM⁻¹r / λ. Here M is the
preconditioner and λ the least eigenvalue of M⁻¹S, which is small if M misses a weak link.
Single precision only proposes a solution: r and this bound are computed in double precision,
and what they do not accept is refined in double precision. Very uneven weights can make the
rounding of r itself matter, so that is bounded too.

The *form* of a right-hand side b is bᵀS⁻¹b, to which errors are relative. The *norm* of a
residual is rᵀM⁻¹r. Both are arrays with an entry for each vector of the block.
"""

import math
import threading
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cg.preconditioners import Preconditioner
from tnx_crosswalk._linalg.cg.schur import (
    CACHE_LINE_BYTES,
    MAX_ENGINE_STEPS,
    MAX_ITERATIONS,
    Schur,
)
from tnx_crosswalk._linalg.engine import MIN_TOLERANCE, WIDTH, IterationStalled
from tnx_crosswalk._linalg.refusal import memory_remedy
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.arrays import argmax_by_group
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray

_Precision: TypeAlias = type[np.floating]


class _Attempt(NamedTuple):
    """One run of conjugate gradients, on what the earlier runs have left."""

    precision: _Precision
    #: The least squared error, relative to what the run solves for, that it can reach.
    min_error: float


_IN_SINGLE = _Attempt(np.float32, min_error=1e-11)
_IN_DOUBLE = _Attempt(np.float64, min_error=1e-22)

#: Runs in double precision, after which the iteration counts as stalled.
_MAX_DOUBLE_ATTEMPTS = 5

#: A run in single precision is given up after this many times the steps that bounding λ took.
#: It needs up to twice as many, unless its digits or its range fall short.
_SINGLE_PATIENCE = 4

#: It may always take this many steps.
_MIN_SINGLE_STEPS = 40

#: A run aims at this share of the allowed error, as the true residual differs by rounding.
_SAFETY_FACTOR = 0.9

#: A correction whose form is at most this many times the allowed error is not checked.
_MAX_UNCHECKED_CORRECTION = 1e4

#: A vector takes no more steps once its norm has fallen by this factor, as only rounding is left.
_CONVERGED_NORM = {np.float32: 1e-20, np.float64: 1e-40}

#: The candidates for the lower bound on λ, about 3% apart.
_EIGENVALUE_GRID = np.geomspace(1e-14, 1, 1000)

#: The bound on λ is read off once the norms of all random vectors are below this.
_MAX_PROBE_NORM = 1e-3

#: One of the random vectors has at least one part in this many in each eigenvector.
_INVERSE_MIN_SHARE = 10

#: The places of the solution y and the residual r among the blocks y, r, p and q.
_SOLUTION, _RESIDUAL = 0, 1


class Step(NamedTuple):
    """For each vector: the step's length, and the residual's norm before and after it."""

    length: FloatArray
    norm_before: FloatArray
    norm_after: FloatArray


class _Network(NamedTuple):
    """S as a resistor network, in which hubs join the remaining states.

    An eliminated state is a hub that joins its neighbours. So is, with half the resistance
    on either side, a link between two others. The first three arrays are the spokes of the
    hubs, in compressed sparse rows.
    """

    starts: IntArray
    spokes: IntArray
    weights: FloatArray
    hub_leaks: FloatArray
    inverse_hub_degrees: FloatArray
    state_leaks: FloatArray


class _Operands(NamedTuple):
    """What the kernels read, in one precision: S, and the parts of its `Preconditioner`.

    The tuples are plain ones, since numba compiles anew for each class of named tuple.
    """

    network: tuple[Array, ...]
    scaling: FloatArray
    spread: tuple[Array, ...]
    factor: tuple[Array, ...]

    @property
    def state_leaks(self) -> FloatArray:
        return self.network[-1]


class _RightHandSides:
    """Dense columns or sparse rows, as `values` and the `index` that puts them in a block."""

    def __init__(self, b: FloatArray | sp.csr_array) -> None:
        self.index: tuple[Array, Array] | tuple[slice, slice]
        if isinstance(b, np.ndarray):
            self.index = np.s_[:, : b.shape[1]]
            self.values = b
        else:
            entries = b.tocoo()
            self.index = (entries.col, entries.row)
            self.values = entries.data

    def dot(self, y: FloatArray) -> Array:
        """Return bᵀy for each column of a block."""
        columns = self.index[1]
        if not isinstance(columns, slice):
            return np.bincount(columns, self.values * y[self.index], WIDTH)
        products = np.einsum("ij,ij->j", self.values, y[self.index])
        return np.pad(products, (0, WIDTH - len(products)))


class _Rounding:
    """What rounding has cost a block of solutions, which their residuals do not show.

    A computed defect is off by a rounding of each of its entries, and these stay when later
    corrections cancel the entries. So does the rounding of a large entry of the solution.
    """

    def __init__(self, rtol: float) -> None:
        self._allowed_roundings = max(rtol, MIN_TOLERANCE) / np.finfo(float).eps
        self._form_terms = np.zeros(WIDTH)
        self._peak = np.zeros(WIDTH)

    def is_small_after(self, y: Array, defect: FloatArray, form: FloatArray) -> bool:
        """Add the rounding of a new `y` and its `defect`, and tell whether all is negligible."""
        largest = np.zeros(WIDTH)
        _add_magnitudes(y, defect, self._form_terms, largest)
        self._peak = np.maximum(self._peak, largest)

        keeps_form = self._form_terms <= self._allowed_roundings * np.abs(form)
        keeps_entries = self._peak <= self._allowed_roundings * largest
        return bool((keeps_form & keeps_entries).all())


@kernel
def _add_magnitudes(y: Array, defect: Array, sums: Array, largest: Array) -> None:
    """For each column, add |y|ᵀ|defect| to `sums`, and raise `largest` to the largest |y|."""
    for i in range(len(y)):
        for k in range(len(sums)):
            size = abs(y[i, k])
            sums[k] += size * abs(defect[i, k])
            largest[k] = size if size > largest[k] else largest[k]


class BlockSolver:
    """A Schur complement and its preconditioner, in plain arrays that a cluster can be sent.

    Attributes
    ----------
    n : int
        The order of S.
    least_eigenvalue : float
        A lower bound on λ. Without ``bounded`` it is 0, and only `steps` may be used.

    Raises
    ------
    IterationStalled
        If no bound is found within ``max_probe_steps``.
    """

    def __init__(
        self,
        schur: Schur,
        M: Preconditioner,
        bounded: bool = True,
        max_probe_steps: int = MAX_ENGINE_STEPS,
    ) -> None:
        self.n = len(schur.remaining)
        self._original = _Operands(
            network=tuple(_network_of(schur)),
            scaling=M.scaling,
            spread=_compressed_rows(M.spread),
            factor=tuple(M.factor),
        )
        self._by_precision: dict[_Precision, _Operands] = {}
        self.least_eigenvalue = 0.0
        self._probe_steps = 0
        if bounded:
            self.least_eigenvalue, self._probe_steps = self._bound_least_eigenvalue(
                M.ceiling(), max_probe_steps
            )

    def __getstate__(self) -> dict[str, object]:
        # A worker can convert the arrays again, so the copies are not sent.
        return self.__dict__ | {"_by_precision": {}}

    # Uneven weights may overflow in single precision. Such a run is discarded.
    @np.errstate(all="ignore")
    def solve(
        self, b: FloatArray | sp.csr_array, rtol: float, stop: threading.Event
    ) -> tuple[FloatArray, FloatArray]:
        """Solve Sy = b, with a squared error of at most `rtol` bᵀS⁻¹b.

        `b` has up to `WIDTH` dense columns or sparse rows. Return the block y, and
        bᵀS⁻¹b = bᵀy + rᵀy but for that error.
        """
        sides = _RightHandSides(b)
        for attempts in _plans_for(rtol):
            solution = self._refine(sides, attempts, rtol, stop)
            if solution is not None:
                return solution
        raise IterationStalled

    def _refine(
        self,
        sides: _RightHandSides,
        attempts: list[_Attempt],
        rtol: float,
        stop: threading.Event,
    ) -> tuple[FloatArray, FloatArray] | None:
        """Return the result of `solve`, starting from zero; None if the `attempts` fail."""
        # The defect Sy − b is the negative of the residual, always in double precision.
        (defect,) = self._zero_blocks(np.float64, 1)
        defect[sides.index] = -sides.values
        y = None
        form = np.zeros(WIDTH)
        rounding = _Rounding(rtol)

        for attempt in attempts:
            blocks = self._zero_blocks(attempt.precision)
            if y is None:
                blocks[_RESIDUAL][sides.index] = sides.values
            else:
                np.negative(defect, out=blocks[_RESIDUAL])

            outcome = self._run(attempt, blocks, rtol, form, stop)
            if outcome is None:
                return None
            gain, norm = outcome

            if y is None:
                y = blocks[_SOLUTION]
                y_dot_defect = self._add_product(y, defect)
            else:
                is_accurate = (norm <= self.least_eigenvalue * rtol * form).all()
                is_slight = (gain <= _MAX_UNCHECKED_CORRECTION * rtol * form).all()
                if is_accurate and is_slight:
                    y = y + blocks[_SOLUTION]
                    is_sound = rounding.is_small_after(y, defect, form)
                    return (y, form + gain + norm) if is_sound else None
                self._add_product(blocks[_SOLUTION], defect)
                y = y + blocks[_SOLUTION]
                y_dot_defect = np.einsum("ij,ij->j", y, defect)

            form = sides.dot(y) - y_dot_defect
            if stop.is_set():
                return y, form
            if not rounding.is_small_after(y, defect, form):
                return None
            norm = self._norm(defect)
            if (norm <= self.least_eigenvalue * rtol * form).all():
                # The form lacks rᵀS⁻¹r, of which the norm is the best estimate.
                return y, form + norm
        return None

    def steps(self, b: sp.csr_array) -> Iterator[Step]:
        """Yield the steps of conjugate gradients on the rows of `b`, in double precision."""
        blocks = self._zero_blocks(np.float64)
        sides = _RightHandSides(b)
        blocks[_RESIDUAL][sides.index] = sides.values
        return self._iterate(blocks)

    def _bound_least_eigenvalue(
        self, ceiling: FloatArray, max_steps: int
    ) -> tuple[float, int]:
        """Bound λ from below, but for a chance under 1e-9; also return the steps taken.

        A residual is p(M⁻¹S) times the first, for a polynomial p that the steps define. Of some
        random vectors, one has a share of at least 0.1 in any eigenvector, however weak its
        link. So there is no eigenvalue where 0.1 p² exceeds what is left of each of them (van
        Dorsselaer, Hochstenbach and van der Vorst, SIAM J. Matrix Anal. Appl. 22, 2001).
        """
        # Centred uniform numbers have variance 1/12. These get the variances `ceiling`.
        blocks = self._zero_blocks(np.float64)
        np.random.default_rng(0).random(out=blocks[_RESIDUAL])
        blocks[_RESIDUAL] -= 0.5
        blocks[_RESIDUAL] *= np.sqrt(12 * ceiling)[:, None]

        # The recurrences of r and p, with each candidate in the place of the matrix.
        candidates = _EIGENVALUE_GRID[:, None]
        polynomial = np.ones((len(candidates), WIDTH))
        direction = polynomial
        # The polynomials form a Sturm sequence: a candidate is below the least root of the
        # last one only if all of them are positive there.
        is_below_roots = np.ones(polynomial.shape, bool)
        # A vector whose norm is this far down stops, and reports 0 whatever is left of it.
        least_norm = _CONVERGED_NORM[np.float64] * self._norm(blocks[_RESIDUAL])

        steps = islice(self._iterate(blocks), max_steps)
        for count, (length, norm_before, norm_after) in enumerate(steps, 1):
            # Past the first eigenvalue the values may overflow, but they are not used.
            with np.errstate(over="ignore", invalid="ignore"):
                polynomial = polynomial - length * candidates * direction
                direction = (
                    polynomial + ratio_or_zero(norm_after, norm_before) * direction
                )
            is_below_roots &= polynomial > 0

            norm_left = np.maximum(norm_after, least_norm)
            if (norm_left <= _MAX_PROBE_NORM).all():
                threshold = np.sqrt(_INVERSE_MIN_SHARE * norm_left)
                is_ruled_out = (is_below_roots & (polynomial > threshold)).all(axis=1)
                leading_count = np.logical_and.accumulate(is_ruled_out).sum()
                if leading_count:
                    return float(_EIGENVALUE_GRID[leading_count - 1]), count
        raise IterationStalled

    def _run(
        self,
        attempt: _Attempt,
        blocks: FloatArray,
        rtol: float,
        form: FloatArray,
        stop: threading.Event,
    ) -> tuple[FloatArray, FloatArray] | None:
        """Iterate until the error seems small beside the `form` of the earlier attempts.

        Return what this run adds to the form, and the last norm; None if the run fails.
        """
        max_steps = MAX_ENGINE_STEPS
        if attempt is _IN_SINGLE:
            max_steps = max(_SINGLE_PATIENCE * self._probe_steps, _MIN_SINGLE_STEPS)

        gain = np.zeros(WIDTH)
        for step in islice(self._iterate(blocks), max_steps):
            gain += step.length * step.norm_before
            if not np.isfinite(gain).all():
                break
            wanted = _SAFETY_FACTOR * rtol * (form + gain)
            goal = np.maximum(wanted, attempt.min_error * gain)
            if stop.is_set() or (step.norm_after <= self.least_eigenvalue * goal).all():
                return gain, step.norm_after
        return None

    def _iterate(self, blocks: FloatArray) -> Iterator[Step]:
        """Take steps, each of which updates the `blocks` y, r, p and q."""
        from tnx_crosswalk._linalg.cg import kernels

        precision = blocks.dtype.type
        operands = self._operands(precision)
        _, r, p, q = blocks
        coarse = self._zero_coarse_block(precision)
        sums = np.zeros((2, WIDTH))
        # The step's length, and the share of the old direction that the next one keeps.
        coefficients = np.zeros((2, WIDTH), precision)

        def update_direction() -> None:
            kernels.update_direction(
                operands.scaling,
                operands.spread,
                operands.state_leaks,
                coefficients,
                coarse,
                blocks,
            )

        # A step of length zero sets the first direction.
        norm_before = self._update_residual(coefficients, q, r, coarse)
        update_direction()
        converged_norm = _CONVERGED_NORM[precision] * norm_before

        for _ in range(MAX_ITERATIONS):
            kernels.multiply(operands.network, p, q, sums)
            curvature = sums[0]
            length = ratio_or_zero(
                norm_before * (norm_before > converged_norm), curvature
            )
            coefficients[0] = length

            coarse.fill(0)
            norm_after = self._update_residual(coefficients, q, r, coarse)
            # Rounding can make a length negative. That vector starts afresh.
            coefficients[1] = ratio_or_zero(norm_after * (length > 0), norm_before)
            update_direction()

            # A vector that no longer moves reports a norm of zero.
            yield Step(length, norm_before, norm_after * (length != 0))
            norm_before = norm_after

    def _update_residual(
        self, coefficients: FloatArray, q: FloatArray, r: FloatArray, coarse: FloatArray
    ) -> FloatArray:
        """Update the residual, and return its norm. `coarse` goes from zeros to T⁻¹Zᵀr."""
        from tnx_crosswalk._linalg.cg import kernels

        _, scaling, spread, factor = self._operands(r.dtype.type)
        sums = np.zeros((2, WIDTH))
        kernels.update_residual(scaling, spread, coefficients, q, r, coarse, sums)
        kernels.substitute(factor, coarse, sums)
        return sums[0]

    def _norm(self, r: FloatArray) -> FloatArray:
        """Return rᵀM⁻¹r for a block in double precision."""
        no_step = np.zeros((1, WIDTH))
        return self._update_residual(no_step, r, r, self._zero_coarse_block(np.float64))

    def _add_product(self, y: FloatArray, total: FloatArray) -> FloatArray:
        """Add Sy to `total` in double precision, and return yᵀ times the new total."""
        from tnx_crosswalk._linalg.cg import kernels

        operands = self._operands(np.float64)
        sums = np.zeros((2, WIDTH))
        kernels.add_leaks(operands.state_leaks, y, total)
        kernels.multiply(operands.network, y, total, sums)
        return sums[0]

    def _zero_blocks(self, precision: _Precision, count: int = 4) -> Array:
        return aligned_zeros((count, self.n, WIDTH), precision)

    def _zero_coarse_block(self, precision: _Precision) -> Array:
        """Return a block with a row for each pivot of the factor T."""
        inverse_pivots = self._original.factor[-1]
        return aligned_zeros((len(inverse_pivots), WIDTH), precision)

    def _operands(self, precision: _Precision) -> _Operands:
        def convert(array: Array) -> Array:
            # numba would compile anew for an array that is read-only or not contiguous.
            dtype = precision if array.dtype == np.float64 else None
            return np.require(array, dtype, ["C", "W"])

        if precision not in self._by_precision:
            network, scaling, spread, factor = self._original
            self._by_precision[precision] = _Operands(
                network=tuple(map(convert, network)),
                scaling=convert(scaling),
                spread=tuple(map(convert, spread)),
                factor=tuple(map(convert, factor)),
            )
        return self._by_precision[precision]


def in_blocks(rows: sp.csr_array) -> list[sp.csr_array]:
    """Cut the right-hand sides into blocks of `WIDTH`."""
    return [rows[first : first + WIDTH] for first in range(0, rows.shape[0], WIDTH)]


def _plans_for(rtol: float) -> list[list[_Attempt]]:
    """List the series of runs to try. The first starts in single precision, if that may do."""
    in_double = [_IN_DOUBLE] * _MAX_DOUBLE_ATTEMPTS
    if rtol < _IN_SINGLE.min_error:
        return [in_double]
    return [[_IN_SINGLE, *in_double], in_double]


def _network_of(schur: Schur) -> _Network:
    # A link between two remaining states is two spokes in series, each of twice its weight.
    inner = schur.inner.tocoo()
    ends = np.column_stack([inner.row, inner.col]).ravel()
    starts = np.arange(0, len(ends) + 1, 2)
    link_hubs = sp.csr_array(
        (2 * inner.data.repeat(2), ends, starts), (inner.nnz, len(schur.remaining))
    )

    has_spokes = np.diff(schur.spokes.indptr) > 0
    hubs = sp.vstack([schur.spokes[has_spokes], link_hubs], "csr")
    has_uneven_weights = schur.A.links.spread > 1
    if has_uneven_weights and hubs.nnz:
        _put_heaviest_spokes_first(hubs)

    leak = schur.A.leak + schur.A.to_grounds
    hub_leaks = np.append(leak[schur.eliminated[has_spokes]], np.zeros(inner.nnz))
    inverse_hub_degrees = 1 / (hubs.sum(axis=1) + hub_leaks)
    return _Network(
        *_compressed_rows(hubs), hub_leaks, inverse_hub_degrees, leak[schur.remaining]
    )


def _put_heaviest_spokes_first(hubs: sp.csr_array) -> None:
    """Swap spokes in place. Measured from a light spoke, the heavy ones would cancel."""
    first = hubs.indptr[:-1]
    heaviest = argmax_by_group(hubs.tocoo(copy=False).row, hubs.data)
    for array in (hubs.indices, hubs.data):
        array[first], array[heaviest] = array[heaviest], array[first]


def _compressed_rows(matrix: sp.csr_array) -> tuple[IntArray, IntArray, FloatArray]:
    """Return the arrays of a matrix, with the unsigned indices that the kernels take."""
    starts = matrix.indptr.astype(np.uint64)
    columns = matrix.indices.astype(np.uint32)
    return starts, columns, matrix.data


def aligned_zeros(shape: tuple[int, ...], precision: _Precision) -> Array:
    """Return zeros whose rows each start on a cache line."""
    count = math.prod(shape)
    itemsize = np.dtype(precision).itemsize
    require_memory(count * itemsize, "A block of solves", memory_remedy())

    padded = np.zeros(count + CACHE_LINE_BYTES // itemsize, precision)
    bytes_to_next_line = -padded.ctypes.data % CACHE_LINE_BYTES
    start = bytes_to_next_line // itemsize
    return padded[start : start + count].reshape(shape)


def ratio_or_zero(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return a / b, and 0 where b is 0."""
    return np.divide(a, b, out=np.zeros(len(a)), where=b != 0)
