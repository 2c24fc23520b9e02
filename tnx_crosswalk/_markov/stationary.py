"""Stationary distributions: exact, or by conjugate gradients to a tolerance.

For a symmetric W without jumps, π = πP is w / Σw. With jumps to v it is proportional to
D(D − αW)⁻¹v.
"""

import math

import numpy as np

from tnx_crosswalk._linalg.cg.preconditioners import PRECONDITIONERS
from tnx_crosswalk._linalg.cg.schur import Schur
from tnx_crosswalk._linalg.dispatch import sizes_of
from tnx_crosswalk._linalg.engine import ACCURACY, Work
from tnx_crosswalk._linalg.select import pagerank_preconditioner
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.identities import with_identity
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.exceptions import ConvergenceError, DisconnectedError

#: The default limit on PageRank's iterations. If it is reached, π is solved for exactly.
#: A lower limit is the caller's own choice, and reaching it is an error.
MAX_ITER = 10_000

#: The smallest tolerance, in the L1 norm, that the exact solution is trusted to meet.
_MIN_EXACT_TOL = 1e-14

#: However loose `tol` is, the visits are found well enough to show a poor ground.
_MAX_VISITS_ERROR = 0.01

#: The work for π of a general chain. An iteration needs a round for every few digits.
_GENERAL_WORK = Work(error=ACCURACY / 20)


def equilibrium(chain: Chain, method: str, work: Work | None = None) -> FloatArray:
    """Return π with πP = π. That of a reversible walk is proportional to the degrees."""
    is_reversible = chain.alpha == 1 and not chain.is_general
    if is_reversible or chain.n == 0:
        degree = chain.links.degree
        if degree.any():
            return degree / degree.sum()
        return np.full(chain.n, 1 / max(chain.n, 1))

    n_classes = chain.recurrent.max() + 1
    if n_classes > 1:
        remedy = "Let the teleportation matrix link them."
        if chain.alpha == 1:
            remedy = "Teleport with " + advise("alpha < 1", alpha=0.85) + "."
        raise DisconnectedError(
            f"The walker is trapped in one of {n_classes} sets of states, so there is no "
            "single stationary distribution. " + remedy
        )
    if work is None:
        work = _GENERAL_WORK if chain.is_general else Work()
    return with_identity(chain, work, method, lambda identity: identity.equilibrium)


def pagerank(chain: Chain, tol: float, max_iter: int) -> FloatArray:
    """Return π to within `tol` in the L1 norm.

    Let D be `chain.mass`, the degrees with 1 in place of 0. With A = D − αW and Ay = v,
    π is proportional to Dy. A residual r moves Dy by at most ‖r‖₁ / (1 − α), which gives
    the stopping rule. As α → 1, y tends to a large constant in each component. That
    constant is known and is taken out first, so the accuracy does not suffer.
    """
    if chain.is_general:
        if tol < _MIN_EXACT_TOL:
            raise ConvergenceError(
                f"PageRank cannot reach tol={tol:g}. Rounding allows no less than "
                + advise(tol=_MIN_EXACT_TOL)
                + "."
            )
        # Normalising can double the error.
        work = Work(error=min(tol / 2, _MAX_VISITS_ERROR), in_total=True)
        return equilibrium(chain, "auto", work)
    if chain.alpha == 1 or chain.n == 0:
        return equilibrium(chain, "auto")

    # The row sums of A are the leak. So y = level + A⁻¹b, where b sums to 0 in each
    # component.
    v = chain.landing
    leak = chain.leak()
    component = chain.active_links.component
    level = (np.bincount(component, v) / np.bincount(component, leak))[component]
    b = v - leak * level

    # Dy sums to the steps per jump. Normalising it at the end can double the error.
    max_residual = tol / 2 * (1 - chain.alpha) * chain.steps_per_jump()

    # `expand` solves the eliminated rows exactly, so the reduced residual is the whole one.
    no_grounds = np.empty(0, int)
    schur = Schur(chain.laplacian(no_grounds))
    sizes = sizes_of(chain.active_links, chain.alpha)
    name = pagerank_preconditioner(sizes, max_iter)
    preconditioner = PRECONDITIONERS[name](schur)
    reduced_b = schur.reduce(b)

    # The iteration's own residual drifts from the true one. So compute the true one
    # when it stops, and restart from there for as long as that halves it.
    y = np.zeros(len(reduced_b))
    residual = reduced_b
    norm = np.abs(residual).sum()
    previous_norm = math.inf
    iterations = 0
    while not norm <= max_residual:
        stalled = not norm <= previous_norm / 2
        if stalled or iterations >= max_iter:
            return _solve_exactly_or_raise(chain, tol, iterations, max_iter)
        correction, steps = schur.solve(
            residual,
            preconditioner.apply,
            lambda abs_residual: abs_residual.sum() <= max_residual / 2,
            max_iter - iterations,
        )
        iterations += steps
        y += correction
        residual = reduced_b - schur.product(y)
        previous_norm = norm
        norm = np.abs(residual).sum()

    visits = np.maximum(chain.mass * (level + schur.expand(y, b)), 0)
    return visits / visits.sum()


def _solve_exactly_or_raise(
    chain: Chain, tol: float, iterations: int, max_iter: int
) -> FloatArray:
    """Handle an iteration that has stalled, or has reached `max_iter`, short of `tol`."""
    reached_limit = iterations >= max_iter
    stopped_by_caller = reached_limit and max_iter < MAX_ITER
    if tol >= _MIN_EXACT_TOL and not stopped_by_caller:
        return equilibrium(chain, "auto")

    remedy = "Raise max_iter" if reached_limit else "Rounding allows no less: raise tol"
    raise ConvergenceError(
        f"PageRank did not reach tol={tol:g} in {iterations} iterations. "
        f"{remedy}, or use stationary_distribution, which is exact."
    )
