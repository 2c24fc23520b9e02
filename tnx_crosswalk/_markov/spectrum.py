"""The slowest modes of a connected walk: the least rates 1 − λ, and their vectors.

They are the leading eigenvectors of the inverse Laplacian, where they are far apart even
if their eigenvalues in M crowd against 1. Where rates crowd elsewhere, as on a wheel,
the inverse is shifted towards them. `plain_modes` does without it where that is quicker.
"""

import threading
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from tnx_crosswalk._linalg import lanczos
from tnx_crosswalk._linalg.dispatch import is_tree_like, sparse_order
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._linalg.lanczos import Operator, Ritz
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.identities import Identity, with_identity
from tnx_crosswalk._markov.plain_modes import plain_modes
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import blas_for, interruptible
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import ConvergenceError

_SMALL = 400  # states for which all eigenvectors are cheaper than a few
_TOLERANCE = 1e-9  # of a residual, relative to its eigenvalue
_RANGE = 1e-5  # below this share of the largest, an eigenvalue waits for the next round
_FLOOR = 1e-8
_STEPS = 60  # after which a shift is the quicker way
_MOST_STEPS = 5000
_MOST_SHIFTS = 12


def slow_modes(links: Links, count: int, method: str) -> tuple[Array, Array]:
    """Return 1 − λ for λ₂ and the next, `count` in all, and their eigenvectors.

    These are orthonormal: M's right eigenvectors times the roots of the degrees.
    """
    n = links.n
    whole = n <= _SMALL or 12 * count >= n
    require_memory(
        8.0 * n * (6 * n if whole else lanczos.basis_size(count) + 12 * count),
        f"Finding {count:,} eigenvectors of {n:,} states",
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

            plain = method == "cg" or (method == "auto" and not is_tree_like(links))
            if (
                plain
                and not whole
                and (found := plain_modes(links, count, method, step))
            ):
                return found
            return with_identity(
                Chain(links),
                Work(30 * count),
                method,
                lambda identity: _Search(links, count, whole, step).run(identity),
            )

    return interruptible(find) if n > _SMALL else find(threading.Event())


class _Search:
    """The modes found so far. Each round looks for the next, orthogonal to these."""

    def __init__(
        self, links: Links, count: int, whole: bool, step: Callable[[], None]
    ) -> None:
        self._links, self._count, self._whole, self._step = links, count, whole, step
        self._root = np.sqrt(links.degree)
        self._rng = np.random.default_rng(0)
        self._rates = np.zeros(1)
        self._vectors = self._root[None] / np.linalg.norm(self._root)

    def run(self, identity: Identity) -> tuple[Array, Array]:
        """Return what `slow_modes` does."""

        def inverse(x: Array) -> Array:
            return self._root * identity.engine.solve((self._root * x).T).T

        apply: Operator = inverse
        shift, shifts, patience = 0.0, 0, _STEPS
        while len(self._rates) <= self._count:
            ritz = self._round(apply, patience)
            values = ritz.values
            good = (ritz.residuals <= _TOLERANCE * values) & (
                values >= _RANGE * values[0]
            )
            found = len(good) if good.all() else int(good.argmin())
            self._rates = np.append(self._rates, shift + 1 / values[:found])
            self._vectors = np.vstack([self._vectors, ritz.vectors()[:found]])
            if found == len(good):
                break
            # Rounding in the inverse is relative to its largest eigenvalue. Beside a rate
            # near 0 it would drown the others, and a slight negative shift ends that.
            drowned = found and shift == 0 and self._rates[1] < _FLOOR
            if found and ritz.steps < patience and not drowned:
                continue
            if (shifts := shifts + 1) > _MOST_SHIFTS or patience == _MOST_STEPS:
                raise ConvergenceError(
                    "The eigenvectors did not converge, as too many eigenvalues nearly "
                    "coincide. Ask for fewer, or use another walk."
                )
            above = 1.001 * values[found] + 2 * ritz.residuals[found]
            nearer = -_FLOOR if drowned else shift + 1 / above
            if (rank := sparse_order(self._links)) is None:
                patience = _MOST_STEPS
            else:
                shift, apply = self._shifted(rank, shift, nearer)
        # No rate passes 2; rounding could, beside one that is very much slower.
        return np.clip(self._rates[1:], 0, 2), self._vectors[1:].T

    def _round(self, apply: Operator, patience: int) -> Ritz:
        known, width = self._vectors, self._count + 1 - len(self._rates)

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
        self, rank: Array, safe: float, shift: float
    ) -> tuple[float, Operator]:
        """Invert the Laplacian less a shift that is below every rate still to be found."""
        order, scale = np.argsort(rank), sp.diags_array(1 / self._root)
        A = (scale @ self._links.matrix() @ scale)[order][:, order]
        for _ in range(_MOST_SHIFTS):
            self._step()
            shifted = sp.csc_array((1 - shift) * sp.eye_array(len(rank)) - A)
            lu = splu(shifted, "NATURAL", 0, options={"SymmetricMode": True})
            # By Sylvester's law, each rate below the shift makes one pivot negative.
            if (lu.U.diagonal() < 0).sum() <= (self._rates < shift).sum():
                return shift, lambda x: lu.solve(x.T[order])[rank].T  # noqa: B023
            shift = (safe + shift) / 2
        raise ConvergenceError(
            "The eigenvalues could not be separated. Even out the weights."
        )
