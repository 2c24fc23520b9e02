"""The iterative engine for chains that are not reversible."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from tnx_crosswalk._linalg.costs.directed import block_width
from tnx_crosswalk._linalg.directed import bounds
from tnx_crosswalk._linalg.directed.bicgstab import System
from tnx_crosswalk._linalg.directed.bounds import Bound
from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian
from tnx_crosswalk._linalg.directed.preconditioners import Preconditioner
from tnx_crosswalk._linalg.directed.refinement import Run, refine
from tnx_crosswalk._linalg.directed.residuals import residual_of
from tnx_crosswalk._linalg.engine import SOLVE_MARGIN, WIDTH, Engine, Work
from tnx_crosswalk._runtime.cluster import map_on_workers
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import run_in_threads
from tnx_crosswalk._utils.arrays import dot
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray

if TYPE_CHECKING:
    from distributed import Future

#: Entries of G are this many times as accurate as asked. G_jj − G_ij has the error of both,
#: each relative to G_jj.
_BLOCK_MARGIN = 3

#: The relative error of the rough solves, for the time to the ground and for the visits.
_ROUGH_ERROR = 0.2

#: The widest ratio among the entries of b at which a residual is simply compared with b.
_MAX_EVEN_RATIO = 100

#: The share of the mean that is added to the guess at the visits, so that none is 0.
_VISITS_FLOOR = 1e-3

#: The seed of the shadow residual. It is fixed, so that each call gives the same digits.
_SHADOW_SEED = 0


class _Solver:
    """Solves with A and Aᵀ within a bound. Any number of threads or workers may share one."""

    def __init__(
        self,
        A: DirectedLaplacian,
        preconditioner: Preconditioner,
        max_products: int,
    ) -> None:
        self.A = A
        self._preconditioner = preconditioner
        self._max_products = max_products
        self._shadow = np.random.default_rng(_SHADOW_SEED).random(A.n) - 0.5

        # Without the grounds, these would be the null vectors of A and of Aᵀ.
        self._ones = A.is_free.astype(float)
        visits = A.likely_visits / A.likely_visits.mean()
        self._visits = (visits + _VISITS_FLOOR) * A.is_free

    def solve(
        self, system: System, b: FloatArray, bound: Bound, run: Run
    ) -> FloatArray:
        """Return the solution for the columns of `b`, which is set to 0 at the grounds."""
        b[self.A.grounds] = 0
        with np.errstate(all="ignore"):
            return refine(system, b, bound, self._max_products, run)

    @cached_property
    def plain(self) -> System:
        """The system Ax = b."""
        return self._system(self._ones, transposed=False)

    @cached_property
    def transposed(self) -> System:
        """The system Aᵀx = b."""
        return self._system(self._visits, transposed=True)

    @cached_property
    def steps_to_ground(self) -> FloatArray:
        """A bound on the mean number of steps from each state to the ground."""
        b = self._ones[:, None].copy()
        steps = self._solve_alone(self.plain, b, bounds.within(_ROUGH_ERROR * b))
        return steps / (1 - _ROUGH_ERROR)

    def for_many_solves(self, transposed: bool) -> System:
        """Return a system whose mode is a rough solution, which saves each solve some digits."""
        return self._sharp_transposed if transposed else self._sharp_plain

    @cached_property
    def _sharp_plain(self) -> System:
        return self._system(self.steps_to_ground, transposed=False)

    @cached_property
    def _sharp_transposed(self) -> System:
        b = self._visits[:, None] / self._visits.sum()
        visits = self._solve_alone(
            self.transposed, b, bounds.rows_of_inverse(_ROUGH_ERROR)
        )
        return self._system(visits, transposed=True)

    def _solve_alone(self, system: System, b: FloatArray, bound: Bound) -> FloatArray:
        with bar("Iterating", None, unit="steps") as advance:
            run = Run(threading.Event(), threaded=True, on_product=advance)
            return self.solve(system, b, bound, run)[:, 0]

    def _system(self, mode: FloatArray, transposed: bool) -> System:
        A = self.A
        # The multiple of the mode is large, and would magnify the rounding of a plain product.
        image = -residual_of(A, mode[:, None], np.zeros((A.n, 1)), transposed)[:, 0]
        test = self._ones if transposed else self._visits
        overlap = dot(test, image)
        return System(
            A=A,
            transposed=transposed,
            preconditioner=self._preconditioner,
            mode=mode,
            image=image,
            # An overlap that is lost in rounding leaves nothing to deflate with.
            test=test / overlap if overlap > 0 else 0 * test,
            shadow=self._shadow,
        )


class Iterative(Engine):
    """Solves by BiCGSTAB, and bounds the error of each result by its residual.

    Each entry of a solution for a non-negative vector is right relative to itself. Each entry
    G_ij of a block is right relative to G_jj.

    Parameters
    ----------
    A : DirectedLaplacian
        The matrix, which has a state that is not grounded.
    preconditioner : Preconditioner
        An approximate inverse.
    work : Work
        It says how accurate the results must be.
    max_products : int
        The most products with the matrix that one round of refinement may take.
    """

    is_iterative = True

    def __init__(
        self,
        A: DirectedLaplacian,
        preconditioner: Preconditioner,
        work: Work,
        max_products: int,
    ) -> None:
        self.n = A.n
        self.error = work.error
        self._in_total = work.in_total
        self._solver = _Solver(A, preconditioner, max_products)
        # What a cluster holds already, for each system.
        self._sent: dict[bool, dict[str, Future]] = {False: {}, True: {}}

    def solve(self, b: Array) -> Array:
        """Return Gb for non-negative b."""
        return self._solve_each(self._solver.plain, b, self._bound_on_entries)

    def solve_left(self, b: Array) -> Array:
        """Return Gᵀb for non-negative b."""
        solver = self._solver
        steps = solver.steps_to_ground
        if self._in_total:
            # The relay has at most half of all visits.
            error = self.error / 2 if solver.A.has_relay else self.error
            bound = bounds.in_total(error, steps)
        else:
            bound = bounds.EachEntry(self.error / SOLVE_MARGIN, steps, transposed=True)
        return self._solve_each(solver.transposed, b, lambda column: bound)

    def _bound_on_entries(self, b: FloatArray) -> Bound:
        """Return the cheapest bound that keeps each entry of Gb right, for one column b."""
        A = self._solver.A
        error = self.error / SOLVE_MARGIN
        of_states = b[: A.n_states][A.is_free[: A.n_states]]
        least = of_states.min(initial=np.inf)
        if not 0 < of_states.max(initial=0) <= _MAX_EVEN_RATIO * least:
            return bounds.EachEntry(
                error, self._solver.steps_to_ground, transposed=False
            )

        # b is 0 at the relay. Each visit to it follows one to a state, and may add as much error.
        if A.has_relay:
            error /= 2
        return bounds.within(error * np.maximum(b, least))

    def _solve_each(
        self, system: System, b: Array, bound_for: Callable[[FloatArray], Bound]
    ) -> FloatArray:
        """Solve for each column of `b` apart, within the bound that is made for it."""
        columns = [column[:, None].astype(float) for column in b.reshape(self.n, -1).T]
        column_bounds = [bound_for(column) for column in columns]
        x = np.empty((self.n, len(columns)))

        def solve_column(k: int, stop: threading.Event) -> None:
            run = Run(stop, threaded=len(columns) == 1, on_product=advance)
            x[:, k : k + 1] = self._solver.solve(
                system, columns[k], column_bounds[k], run
            )

        with bar("Iterating", None, unit="steps") as advance:
            run_in_threads(solve_column, range(len(columns)))
        # The solution is not negative, but noise within the bound may be.
        return np.maximum(x, 0, out=x).reshape(b.shape)

    def solve_roughly(self, states: IntArray, b: Array, tolerance: float) -> Array:
        """Multiply `b` by G's block on `states`. Each form bᵀGb is right to `tolerance`."""
        parts = [
            (states, b[:, batch], tolerance) for batch in self._batches(b.shape[1])
        ]
        shared = self._solver, self._solver.for_many_solves(transposed=False)
        return np.hstack(map_on_workers(_products, shared, parts, self._sent[False]))

    def rough_error(self, tolerance: float) -> float:
        """Return the `tolerance` itself."""
        return tolerance

    def diagonal(self, states: IntArray) -> Array:
        """Return G's diagonal at `states`, from its rows, whose bound needs the fewest digits."""
        _, diagonal = self.in_batches(states[:0], states, transposed=True)
        return diagonal

    def in_batches(
        self, rows: IntArray, columns: IntArray, transposed: bool = False
    ) -> tuple[Array, Array]:
        """Return `unit_solutions` for any number of `columns`, on all threads or on a cluster."""
        parts = [
            (rows, columns[batch], self.error / _BLOCK_MARGIN)
            for batch in self._batches(len(columns))
        ]
        shared = self._solver, self._solver.for_many_solves(transposed)
        results = map_on_workers(
            _unit_solutions, shared, parts, self._sent[transposed], title="Solving"
        )
        blocks, diagonals = zip(*results, strict=True)
        return np.hstack(blocks), np.concatenate(diagonals)

    def _batches(self, count: int) -> list[slice]:
        """Split so many columns into those that are solved for together."""
        width = block_width(self.n, count)
        return [slice(start, start + width) for start in range(0, count, width)]


# The tasks below may run on a cluster. Each solves for one column, or for one block, whose unused
# columns are zero and are cut off.


def _right_sides(system: System, count: int) -> FloatArray:
    return np.zeros((system.A.n, 1 if count == 1 else WIDTH))


def _unit_solutions(
    shared: tuple[_Solver, System],
    part: tuple[IntArray, IntArray, float],
    stop: threading.Event,
) -> tuple[FloatArray, FloatArray]:
    """Return `Engine.unit_solutions`, for the rows, states and error in `part`."""
    solver, system = shared
    rows, states, error = part
    ones = states, np.arange(len(states))
    b = _right_sides(system, len(states))
    b[ones] = 1

    if system.transposed:
        bound = bounds.rows_of_inverse(error)
    else:
        bound = bounds.columns_of_inverse(error, solver.steps_to_ground, states)
    x = solver.solve(system, b, bound, Run(stop))
    return x[rows, : len(states)], x[ones]


def _products(
    shared: tuple[_Solver, System],
    part: tuple[IntArray, FloatArray, float],
    stop: threading.Event,
) -> FloatArray:
    """Return `Engine.solve_roughly`, for the states, columns and tolerance in `part`."""
    solver, system = shared
    states, columns, tolerance = part
    count = columns.shape[1]
    b = _right_sides(system, count)
    b[states, :count] = columns

    bound = bounds.quadratic_forms(tolerance, solver.steps_to_ground, b)
    return solver.solve(system, b, bound, Run(stop))[states, :count]
