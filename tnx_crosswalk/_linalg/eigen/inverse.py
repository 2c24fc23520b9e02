"""Eigenpairs from the inverse, in which eigenvalues near 0 are far apart.

The operator is (I − C − σ)⁻¹ for a shift σ, and its eigenvalue θ gives μ = σ + 1/θ. At first σ is
0, and an engine applies the grounded inverse. If the eigenvalues crowd away from 0, as on a
wheel, σ moves up to just below them, and SuperLU factorises the shifted matrix (Ericsson and
Ruhe, Math. Comp. 35, 1980). That waits until the steps so far have cost as much as it would.
Beside a tiny eigenvalue σ is negative. The shifted matrix is then a Laplacian with a leak, which
the engines invert too.

The search goes in rounds. Each locks the pairs that have converged, and the next works
orthogonally to those. In a small problem, a round gives the whole inverse to LAPACK.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import SuperLU, splu

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cholesky.analysis import analyse
from tnx_crosswalk._linalg.dispatch import machine_for, plan, sizes_of, with_engine
from tnx_crosswalk._linalg.eigen import lanczos
from tnx_crosswalk._linalg.eigen.lanczos import Operator, Ritz
from tnx_crosswalk._linalg.eigen.problem import MAX_HALVED_EIGENVALUE, EigenProblem
from tnx_crosswalk._linalg.eigen.refinement import refine
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.select import Machine, prefers_unordered_shift, shift_pays
from tnx_crosswalk._runtime.memory import MAX_SECONDS
from tnx_crosswalk._utils.types import Array, BoolArray, IntArray
from tnx_crosswalk.exceptions import ConvergenceError

#: Rounding in the inverse is relative to its largest θ. So a θ below this share of the largest
#: waits for the next round.
_MIN_RITZ_RATIO = 1e-5
#: Beside a μ below this, that rounding swamps the others even when the μ is locked. A negative
#: shift of the same size bounds the inverse, and cures that.
_TINY_EIGENVALUE = 1e-8
#: Below this, a shifted matrix cannot tell eigenvalues apart.
_MIN_RESOLVED_EIGENVALUE = 1e-13

#: Steps of a round after which a shift is first considered. Few rounds need more, unless
#: eigenvalues crowd.
_STEPS_BEFORE_SHIFT = 60
#: Steps of a round after which the search fails, if no shift is affordable.
_MAX_STEPS = 5000
#: The most shifts in a search, and the most attempts to place each one.
_MAX_SHIFTS = 12
#: The factor by which a Ritz value is raised, so that the shift stays below its eigenvalue.
_SHIFT_MARGIN = 1.001
#: The number of residual norms that are added to it for the same reason.
_SHIFT_RESIDUALS = 2

#: The most seconds for one LU factorisation. It is below the usual limit, since a search may
#: need many.
_MAX_LU_SECONDS = MAX_SECONDS / 4
#: The most unit vectors that are solved for at a time, so that a dense round is interruptible.
_DENSE_BATCH = 512


class InverseSearch:
    """One search for the smallest μ after the 0, which holds the pairs that are locked so far.

    Parameters
    ----------
    problem : EigenProblem
        The matrix.
    count : int
        The number of pairs to find.
    tolerance : float
        The relative residual at which a pair has converged.
    dense : bool
        Whether a round diagonalises the whole inverse, in place of iterating.
    entrywise : bool
        Whether the residual must be that small at each state, and not only in norm.
    on_step : callable
        Called before each application of the operator, and each factorisation.
    method : str
        The user's choice of engine.
    work : Work
        What the search is expected to ask of an engine.

    Attributes
    ----------
    is_refined : list of bool
        For each pair that is locked, whether `refine` has succeeded. It is empty unless the
        search is `entrywise`.
    """

    def __init__(
        self,
        problem: EigenProblem,
        count: int,
        tolerance: float,
        dense: bool,
        entrywise: bool,
        on_step: Callable[[], None],
        method: str,
        work: Work,
    ) -> None:
        self._problem = problem
        self._count = count
        self._tolerance = tolerance
        self._dense = dense
        self._entrywise = entrywise
        self._on_step = on_step
        self._method = method
        self._work = work
        self._restart()

    def _restart(self) -> None:
        """Forget all pairs but that of the eigenvalue 0."""
        self._rng = np.random.default_rng(0)
        self._values = np.zeros(1)
        self._vectors = self._problem.null_vector
        self._shift = 0.0
        self._n_shifts = 0
        self.is_refined: list[bool] = []

    def run(self) -> tuple[Array, Array] | None:
        """Return μ, and the vectors as rows; None if they are too high for a halved problem."""
        links = self._problem.links

        def search(engine: Engine) -> tuple[Array, Array] | None:
            # This is called again if an engine falls short.
            self._restart()
            return self._search(partial(_apply_inverse, self._problem, engine, 1))

        A = Laplacian(links, 1, central_grounds(links))
        return with_engine(A, self._work, self._method, search)

    def _search_with_leak(self) -> tuple[Array, Array] | None:
        """Go on with a small negative shift, which bounds the inverse."""
        problem = self._problem
        alpha = 1 - _TINY_EIGENVALUE
        # With d = 1/α, the matrix d − N is D^-½ (D − αW) D^-½ / α. On one parity, its
        # inverse is d (d² − BᵀB)⁻¹.
        if problem.halved:
            shift = -(1 - alpha) * (1 + alpha) / alpha**2
            scale = alpha**2
        else:
            shift = -(1 - alpha) / alpha
            scale = alpha

        def search(engine: Engine) -> tuple[Array, Array] | None:
            self._shift = shift
            return self._search(partial(_apply_inverse, problem, engine, scale))

        A = Laplacian(problem.links, alpha, np.empty(0, np.int64))
        return with_engine(A, self._work, self._method, search)

    def _search(self, apply: Operator) -> tuple[Array, Array] | None:
        """Run rounds until all pairs are locked, starting with the operator `apply`."""
        while len(self._values) <= self._count:
            n_missing = self._count + 1 - len(self._values)
            ritz, position = self._round(apply, n_missing)
            n_converged = self._lock_converged(apply, ritz)
            if n_converged == len(ritz.values):
                break

            is_swamped = n_converged > 0 and self._values[1] < _TINY_EIGENVALUE
            if is_swamped and self._shift == 0:
                return self._search_with_leak()
            if position is None and n_converged > 0:
                continue

            self._n_shifts += 1
            if position is None or self._n_shifts > _MAX_SHIFTS:
                raise ConvergenceError(
                    "The eigenvectors did not converge, as too many eigenvalues nearly "
                    "coincide. Ask for fewer, or use another walk."
                )
            shift = self._next_shift(ritz, n_converged)
            if self._problem.halved and shift > MAX_HALVED_EIGENVALUE:
                return None
            apply = self._move_shift(shift, position)

        self._check_resolved(apply)
        return self._values[1:], self._vectors[1:]

    def _deflated(self, apply: Operator) -> Operator:
        """Return `apply`, restricted to what is orthogonal to the vectors locked so far."""
        locked = self._vectors

        def project(x: Array) -> Array:
            return lanczos.subtract_product(x, x @ locked.T, locked)

        def deflated(x: Array) -> Array:
            self._on_step()
            return project(apply(project(x.copy())))

        return deflated

    def _round(self, apply: Operator, width: int) -> tuple[Ritz, IntArray | None]:
        """Return the `width` leading Ritz pairs of `apply`, orthogonal to the locked vectors.

        If the round was cut short in favour of a shift, return the ordering for that too.
        """
        locked = self._vectors
        deflated = self._deflated(apply)
        if self._dense:
            return _diagonalise(deflated, locked.shape[1], width), None

        next_review = _STEPS_BEFORE_SHIFT
        for ritz in lanczos.iterate(deflated, locked, width, self._rng):
            if self._has_converged(ritz)[_is_in_range(ritz)].all():
                break
            if ritz.steps == next_review:
                position = self._ordering_for_shift(ritz.steps, width)
                if position is not None or ritz.steps == _MAX_STEPS:
                    return ritz, position
                next_review = min(2 * ritz.steps, _MAX_STEPS)
        return ritz, None

    def _ordering_for_shift(self, steps: int, width: int) -> IntArray | None:
        """Return the ordering for a shift, if that costs no more than `steps` have so far."""
        links = self._problem.links
        machine = machine_for(sizes_of(links))
        if steps == _MAX_STEPS or self._shift > 0:
            # The search would fail without it, or each step is a solve with such a factor.
            return _affordable_ordering(links, _MAX_LU_SECONDS, machine)

        work = self._work._replace(solves=steps * width)
        choice = plan(links, 1, work, self._method)
        if choice.route == "cholesky":
            # Its ordering is at hand, whatever time the solve assumes for the kernels.
            machine = machine._replace(compile_seconds=0)
        max_seconds = min(choice.cost.seconds, _MAX_LU_SECONDS)
        return _affordable_ordering(links, max_seconds, machine)

    def _has_converged(self, ritz: Ritz) -> BoolArray:
        return ritz.residuals <= self._tolerance * ritz.values

    def _lock_converged(self, apply: Operator, ritz: Ritz) -> int:
        """Lock the leading pairs up to the first that is not accurate, and return their number."""
        is_accurate = self._has_converged(ritz) & _is_in_range(ritz)
        count = len(is_accurate) if is_accurate.all() else int(is_accurate.argmin())
        values = ritz.values[:count]
        vectors = ritz.vectors()[:count]
        if self._entrywise:
            bounds = self._tolerance * values
            vectors, is_refined = refine(
                self._deflated(apply), values, vectors, self._vectors, bounds
            )
            self.is_refined.extend(is_refined)

        self._values = np.append(self._values, self._shift + 1 / values)
        self._vectors = np.vstack([self._vectors, vectors])
        return count

    def _next_shift(self, ritz: Ritz, n_converged: int) -> float:
        """Return the shift to try for the first Ritz pair that has not converged."""
        # An overestimate of the next θ gives a shift just below the next μ.
        overestimate = (
            _SHIFT_MARGIN * ritz.values[n_converged]
            + _SHIFT_RESIDUALS * ritz.residuals[n_converged]
        )
        return self._shift + 1 / overestimate

    def _move_shift(self, shift: float, position: IntArray) -> Operator:
        """Move the shift towards `shift`, and return the inverse of the shifted matrix.

        The new shift is below every eigenvalue that is still to be found. `position` is each
        state's place in a fill-reducing ordering.
        """
        problem = self._problem
        order = np.argsort(position)
        scale = sp.diags_array(problem.links.degree**-0.5)
        N = (scale @ problem.links.matrix() @ scale)[order][:, order]

        for _ in range(_MAX_SHIFTS):
            self._on_step()
            diagonal = 1 - float(problem.laplacian_eigenvalues(np.array(shift)))
            shifted = sp.csc_array(diagonal * sp.eye_array(len(position)) - N)
            lu = splu(
                shifted,
                permc_spec="NATURAL",
                diag_pivot_thresh=0,
                options={"SymmetricMode": True},
            )

            # By Sylvester's law, each eigenvalue below the shift makes one pivot negative.
            n_below = (lu.U.diagonal() < 0).sum()
            if n_below <= (self._values < shift).sum():
                self._shift = shift
                # On one parity, (d − N)⁻¹ is d (d² − BᵀB)⁻¹, where d is the diagonal.
                divisor = diagonal if problem.halved else 1
                return partial(_apply_lu, lu, position[problem.states], divisor)

            # An eigenvalue was passed over, so go halfway back.
            shift = (self._shift + shift) / 2
        raise ConvergenceError(
            "The eigenvalues could not be separated. Even out the weights."
        )

    def _check_resolved(self, apply: Operator) -> None:
        """Raise if the last eigenvalue and the next are both too small to be told apart."""
        if self._shift < 0 and self._values[-1] < _MIN_RESOLVED_EIGENVALUE:
            next_value = self._shift + 1 / self._round(apply, 1)[0].values[0]
            if next_value < _MIN_RESOLVED_EIGENVALUE:
                raise ConvergenceError(
                    "More eigenvalues than were asked for are below "
                    f"{_MIN_RESOLVED_EIGENVALUE:g}, and cannot be told apart. "
                    "Ask for more, or remove the weakest links."
                )


def _is_in_range(ritz: Ritz) -> BoolArray:
    """Mark the Ritz values that are large enough, beside the largest, to keep their digits."""
    return ritz.values >= _MIN_RITZ_RATIO * ritz.values[0]


def _apply_inverse(
    problem: EigenProblem, engine: Engine, scale: float, x: Array
) -> Array:
    """Multiply the rows of `x` by `scale` D^½ G D^½, the inverse apart from the null vector."""
    solution = engine.solve_on(problem.states, (problem.root * x).T)
    return np.multiply(scale * problem.root, solution.T, order="C")


def _apply_lu(lu: SuperLU, positions: IntArray, divisor: float, x: Array) -> Array:
    """Multiply the rows of `x` by the block of the inverse at `positions`, over `divisor`."""
    b = np.zeros((lu.shape[0], len(x)))
    b[positions] = x.T
    return lu.solve(b)[positions].T / divisor


def _diagonalise(apply: Operator, n: int, count: int) -> Ritz:
    """Return the `count` leading eigenpairs of an operator, from its dense matrix of order `n`."""
    batches = np.array_split(np.eye(n), 1 + n // _DENSE_BATCH)
    values, vectors = np.linalg.eigh(np.vstack([apply(batch) for batch in batches]))
    leading = vectors.T[::-1][:count]
    return Ritz(values[::-1][:count], np.zeros(count), lambda: leading, steps=0)


def _affordable_ordering(
    links: Links, max_seconds: float, machine: Machine
) -> IntArray | None:
    """Return each state's position in an ordering whose LU fits and is quick enough, or None."""
    sizes = sizes_of(links)
    if prefers_unordered_shift(sizes, max_seconds, machine):
        # Put the hubs last, which needs no kernels.
        ends = np.concatenate([links.tail, links.head])
        n_links = np.bincount(ends, minlength=links.n)
        return np.argsort(np.argsort(n_links, kind="stable"))

    def is_affordable(factor: costs.FactorForecast) -> bool:
        return shift_pays(costs.sparse_lu(sizes, factor), max_seconds, machine)

    analysis = analyse(links, is_affordable)
    return None if analysis is None else analysis.position
