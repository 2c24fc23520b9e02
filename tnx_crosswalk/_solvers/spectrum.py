"""The slowest modes of a connected walk.

They are the leading eigenvectors of the inverse Laplacian, where they are far apart
even if their eigenvalues in M crowd against 1.
"""

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from tnx_crosswalk._solvers.chain import Chain
from tnx_crosswalk._solvers.engines.base import Work
from tnx_crosswalk._solvers.identities import Identity, with_identity
from tnx_crosswalk._solvers.links import Links
from tnx_crosswalk._utils.memory import require_memory
from tnx_crosswalk._utils.progress import bar
from tnx_crosswalk._utils.threads import blas_for
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import ConvergenceError

_SMALL = 400  # states for which all eigenvectors are cheaper than a few


def slow_modes(links: Links, count: int, method: str) -> tuple[Array, Array]:
    """Return 1 − λ for λ₂ and the next, `count` in all, and their eigenvectors.

    These are orthonormal: M's right eigenvectors times the roots of the degrees.
    """
    n, root = links.n, np.sqrt(links.degree)[:, None]
    whole = n <= _SMALL or 4 * count >= n
    require_memory(
        48.0 * n * (n if whole else count + 10),
        f"Finding {count:,} eigenvectors of {n:,} states",
        "Ask for fewer, or lower max_dim.",
    )
    constant = root / np.linalg.norm(root)

    def project(x: Array) -> Array:
        return x - constant * (constant * x).sum(axis=0)

    def task(identity: Identity) -> tuple[Array, Array]:
        def apply(x: Array) -> Array:
            advance(1)
            return project(
                root * identity.engine.solve(root * project(x.reshape(n, -1)))
            )

        with bar("Finding eigenvectors", None, unit="solves") as advance:
            if whole:
                with blas_for(n):
                    values, vectors = scipy.linalg.eigh(apply(np.eye(n)))
                return values[-count:], vectors[:, -count:]
            start = project(np.random.default_rng(0).standard_normal((n, 1)))[:, 0]
            inverse = LinearOperator((n, n), apply, dtype=float)
            try:
                with blas_for(0):
                    return eigsh(
                        inverse, count, which="LA", v0=start, tol=1e-11, maxiter=300
                    )
            except ArpackNoConvergence:
                raise ConvergenceError(
                    "The eigenvectors did not converge, as too many eigenvalues nearly "
                    "coincide. Ask for fewer, or use another walk."
                ) from None

    values, vectors = with_identity(Chain(links), Work(30 + 3 * count), method, task)
    # No rate passes 2; rounding could, beside one that is very much slower.
    return 1 / np.maximum(values[::-1], 0.5), vectors[:, ::-1]
