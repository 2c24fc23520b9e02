"""The least eigenpairs of the normalised Laplacian I − D^-½ W D^-½ of a connected graph.

One block Lanczos method finds them. As long as that is the cheaper way it multiplies by the
matrix itself. Otherwise it multiplies by the inverse, in which eigenvalues near 0 are far
apart, and shifts that where they crowd elsewhere, as on a wheel (Ericsson and Ruhe, Math.
Comp. 35, 1980). A small inverse goes to LAPACK whole.
"""

import math
import threading
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from tnx_crosswalk._linalg import costs, lanczos
from tnx_crosswalk._linalg.cg.schur import Schur
from tnx_crosswalk._linalg.cholesky.analysis import analyse
from tnx_crosswalk._linalg.dispatch import choose, machine_for, sizes_of, with_engine
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.lanczos import Operator, Ritz
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.blas import blas_for
from tnx_crosswalk._runtime.memory import LONGEST, fits, require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import interruptible
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import ConvergenceError

_SMALL = 400  # states for which all eigenvectors are cheaper than a few
_TOLERANCE = 1e-9  # of a residual, relative to its eigenvalue
_RANGE = 1e-5  # below this share of the largest, an eigenvalue waits for the next round
_FLOOR = 1e-8
_NOISE = 1e-13  # below which a shifted matrix cannot tell eigenvalues apart
_SOLVES = 30  # with the inverse, that an eigenvector usually takes
_STEPS = 60  # after which a shift is the quicker way
_MOST_STEPS = 5000
_MOST_SHIFTS = 12


def least_eigenpairs(links: Links, count: int, method: str) -> tuple[Array, Array]:
    """Return the `count` least eigenvalues after the 0, and orthonormal eigenvectors.

    The residual of each pair is within 1e-9 of its eigenvalue, or of the inverse's. If several
    are below 1e-13, only the first value and the span of their vectors are that accurate.
    """
    n = links.n
    whole = n <= _SMALL or 12 * count >= n
    require_memory(
        8.0 * n * (6 * n if whole else lanczos.basis_size(count) + 12 * count),
        f"Finding eigenvectors, {count:,} of {n:,} states,",
        "Ask for fewer, or lower max_dim.",
    )

    def find(stop: threading.Event) -> tuple[Array, Array]:
        with (
            blas_for(n if whole else count),
            bar("Finding eigenvectors", None, unit="steps") as advance,
        ):

            def step() -> None:
                advance(1)
                if stop.is_set():
                    raise KeyboardInterrupt

            def by_inverse(engine: Engine) -> tuple[Array, Array]:
                return _Search(links, count, whole, step).run(engine)

            iterates = method in ("auto", "cg") and not whole
            if iterates and (found := _by_products(links, count, method, step)):
                return found
            A = Laplacian(links, 1, central_grounds(links))
            return with_engine(A, Work(_SOLVES * count), method, by_inverse)

    return interruptible(find) if n > _SMALL else find(threading.Event())


def _by_products(
    links: Links, count: int, method: str, step: Callable[[], None]
) -> tuple[Array, Array] | None:
    """Do as `least_eigenpairs`; None where the inverse is quicker, or is needed."""
    if links.loops is not None:
        return None
    schur = Schur(Laplacian(links, 1, np.empty(0, int)), only_by_parity=True)
    root = np.sqrt(links.degree[schur.remaining])
    if len(root) < 2 * lanczos.basis_size(count):
        return None

    def apply(x: Array) -> Array:
        step()
        return schur.product((x / root).T).T / -root

    known, review = root[None] / np.linalg.norm(root), 12
    for ritz in lanczos.iterate(apply, known, count, np.random.default_rng(0)):
        values = -ritz.values
        if values[0] < _RANGE or ritz.steps >= _MOST_STEPS:
            return None
        if (ritz.residuals <= _TOLERANCE * values).all():
            break
        if ritz.steps == review and method == "auto":
            review, needed = 2 * review, max(8 / math.sqrt(values[-1]), review / 4)
            if _inverse_is_quicker(links, count, needed):
                return None
    vectors = np.empty((links.n, count))
    vectors[schur.remaining] = found = ritz.vectors().T
    if not len(schur.eliminated):
        return values, vectors
    if values[-1] > 0.99:
        return None
    # The Schur complement takes two steps, from one parity to the other and back.
    of_walk = np.sqrt(1 - values)
    across = schur.spokes @ (found / root[:, None])
    vectors[schur.eliminated] = np.sqrt(schur.inverse)[:, None] * across / of_walk
    return values / (1 + of_walk), vectors / math.sqrt(2)


def _inverse_is_quicker(links: Links, count: int, steps: float) -> bool:
    """Ask `select` whether a factorisation beats `steps` more products."""
    sizes = sizes_of(links)._replace(spread=1, steps=steps / _SOLVES)
    machine = machine_for(sizes)
    if costs.products(sizes, 8 * steps * count) < machine.wait:
        return False
    choice = choose(links, sizes, Work(_SOLVES * count), "auto", machine)
    return choice.route not in ("cg", None)


class _Search:
    """The pairs found so far. Each round looks for the next, orthogonal to these."""

    def __init__(
        self, links: Links, count: int, whole: bool, step: Callable[[], None]
    ) -> None:
        self._links, self._count, self._whole, self._step = links, count, whole, step
        self._root = np.sqrt(links.degree)
        self._rng = np.random.default_rng(0)
        self._values = np.zeros(1)
        self._vectors = self._root[None] / np.linalg.norm(self._root)

    def run(self, engine: Engine) -> tuple[Array, Array]:
        """Return what `least_eigenpairs` does."""

        def inverse(x: Array) -> Array:
            return self._root * engine.solve((self._root * x).T).T

        apply: Operator = inverse
        shift, shifts, patience = 0.0, 0, _STEPS
        while len(self._values) <= self._count:
            ritz = self._round(apply, self._count + 1 - len(self._values), patience)
            values = ritz.values
            good = (ritz.residuals <= _TOLERANCE * values) & (
                values >= _RANGE * values[0]
            )
            found = len(good) if good.all() else int(good.argmin())
            self._values = np.append(self._values, shift + 1 / values[:found])
            self._vectors = np.vstack([self._vectors, ritz.vectors()[:found]])
            if found == len(good):
                break
            # Rounding in the inverse is relative to its largest eigenvalue. Beside one
            # near 0 it would drown the others, and a slight negative shift ends that.
            drowned = found and shift == 0 and self._values[1] < _FLOOR
            if found and ritz.steps < patience and not drowned:
                continue
            if (shifts := shifts + 1) > _MOST_SHIFTS or patience == _MOST_STEPS:
                raise ConvergenceError(
                    "The eigenvectors did not converge, as too many eigenvalues nearly "
                    "coincide. Ask for fewer, or use another walk."
                )
            above = 1.001 * values[found] + 2 * ritz.residuals[found]
            nearer = -_FLOOR if drowned else shift + 1 / above
            if (position := _ordering(self._links)) is None:
                patience = _MOST_STEPS
            else:
                shift, apply = self._shifted(position, shift, nearer)
        if (
            shift < 0
            and self._values[-1] < _NOISE
            and shift + 1 / self._round(apply, 1, patience).values[0] < _NOISE
        ):
            raise ConvergenceError(
                f"More eigenvalues than were asked for are below {_NOISE:g}, and cannot be "
                "told apart. Ask for more, or remove the weakest links."
            )
        # No eigenvalue exceeds 2; rounding could, beside one that is very much smaller.
        return np.clip(self._values[1:], 0, 2), self._vectors[1:].T

    def _round(self, apply: Operator, width: int, patience: int) -> Ritz:
        known = self._vectors

        def project(x: Array) -> Array:
            return x - (x @ known.T) @ known

        def within(x: Array) -> Array:
            self._step()
            return project(apply(project(x)))

        if self._whole:
            blocks = np.array_split(np.eye(self._links.n), 1 + self._links.n // 512)
            values, vectors = np.linalg.eigh(np.vstack(list(map(within, blocks))))
            leading = vectors.T[::-1][:width]
            return Ritz(values[::-1][:width], np.zeros(width), lambda: leading, 0)
        for ritz in lanczos.iterate(within, known, width, self._rng):
            sought = ritz.values >= _RANGE * ritz.values[0]
            done = (ritz.residuals <= _TOLERANCE * ritz.values)[sought].all()
            if done or ritz.steps >= patience:
                break
        return ritz

    def _shifted(
        self, position: Array, safe: float, shift: float
    ) -> tuple[float, Operator]:
        """Invert the Laplacian less a shift that is below every eigenvalue still to be found."""
        order, scale = np.argsort(position), sp.diags_array(1 / self._root)
        A = (scale @ self._links.matrix() @ scale)[order][:, order]
        for _ in range(_MOST_SHIFTS):
            self._step()
            shifted = sp.csc_array((1 - shift) * sp.eye_array(len(position)) - A)
            lu = splu(shifted, "NATURAL", 0, options={"SymmetricMode": True})
            # By Sylvester's law, each eigenvalue below the shift makes one pivot negative.
            if (lu.U.diagonal() < 0).sum() <= (self._values < shift).sum():
                return shift, lambda x: lu.solve(x.T[order])[position].T  # noqa: B023
            shift = (safe + shift) / 2
        raise ConvergenceError(
            "The eigenvalues could not be separated. Even out the weights."
        )


def _ordering(links: Links) -> Array | None:
    """Return each state's position in an ordering whose LU is affordable, if there is one."""

    def affordable(factor: costs.Factor) -> bool:
        seconds, size = costs.cholesky(sizes_of(links), Work(1), factor)
        return seconds <= LONGEST / 100 and fits(8 * size)

    analysis = analyse(links, affordable)
    return analysis.position if analysis else None
