"""Eigenvalues alone, of a graph with any number of components.

Each component is solved on its own: by LAPACK if it is small or many of its eigenvalues are
wanted, and otherwise by `smallest_positive_eigenvalues`.
"""

import numpy as np
from scipy.linalg import eigvalsh, svdvals

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.eigen.problem import EigenProblem
from tnx_crosswalk._linalg.eigen.smallest import (
    is_large_share,
    is_small,
    smallest_positive_eigenvalues,
)
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.memory import require_memory, require_time
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import interruptible
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import TooLargeError

#: The most states of a component that goes to LAPACK, which then takes some minutes.
_MAX_LAPACK_STATES = 20_000
#: How many times as fast LAPACK is without the eigenvectors.
_VALUES_ONLY_SPEEDUP = 4
#: Bytes per entry of the dense matrix: a float64, and half as much again to spare.
_DENSE_ENTRY_BYTES = 12.0
#: LAPACK's error is absolute, so an eigenvalue below this has too few digits.
_MIN_LAPACK_EIGENVALUE = 1e-6


def smallest_eigenvalues(links: Links, count: int, method: str) -> Array:
    """Return the `count` smallest eigenvalues in ascending order. Each component has one 0."""
    values = [np.zeros(links.n_components)]
    n_positive = count - links.n_components
    if n_positive > 0:
        _require_affordable(links, n_positive)
        # Any one component may hold all the smallest.
        with bar("Components", links.n, links.n_components > 1) as advance:
            for _, component in links.components():
                wanted = min(n_positive, component.n - 1)
                values.append(_positive_eigenvalues(component, wanted, method))
                advance(component.n)
    return np.sort(np.concatenate(values))[:count]


def _require_affordable(links: Links, count: int) -> None:
    """Raise `TooLargeError` if `count` eigenvalues per component need too much of LAPACK."""
    remedy = "Ask for the least few, such as k=20."
    largest = int(links.component_sizes.max())
    if largest > _MAX_LAPACK_STATES and is_large_share(count, largest):
        raise TooLargeError(
            f"So many eigenvalues need a dense matrix of {largest:,} states, and the limit is "
            f"{_MAX_LAPACK_STATES:,}. {remedy}"
        )

    dense_sizes = [
        n for n in links.component_sizes.tolist() if is_large_share(count, n)
    ]
    seconds = sum(costs.eigenpairs(n, n) for n in dense_sizes) / _VALUES_ONLY_SPEEDUP
    require_time(seconds, "So many eigenvalues", remedy)


def _positive_eigenvalues(links: Links, count: int, method: str) -> Array:
    """Return the `count` smallest eigenvalues after the 0, of a connected graph."""
    n = links.n
    if not is_small(n) and not is_large_share(count, n):
        return smallest_positive_eigenvalues(links, count, method)

    require_memory(_DENSE_ENTRY_BYTES * n**2, "So many eigenvalues", "Ask for fewer.")
    with limit_blas_threads(n):
        if is_small(n):
            values = _all_eigenvalues(links)
        else:
            values = interruptible(lambda stop: _all_eigenvalues(links))
    values = values[1 : count + 1]

    # The inverse gives tiny eigenvalues to a relative accuracy.
    n_tiny = int((values < _MIN_LAPACK_EIGENVALUE).sum())
    if n_tiny > 0:
        values[:n_tiny] = smallest_positive_eigenvalues(links, n_tiny, method)
    return values


def _all_eigenvalues(links: Links) -> Array:
    """Return all eigenvalues in ascending order, by LAPACK."""
    problem = EigenProblem(links, min_states=1)
    matrix = problem.factors[0].toarray()
    if not problem.halved:
        # The transpose is the same matrix in Fortran order, which LAPACK can overwrite.
        return np.clip(1 - eigvalsh(matrix.T, overwrite_a=True)[::-1], 0, 2)

    # The eigenvalues of N are the singular values of B with both signs, and otherwise 0.
    singular = np.minimum(svdvals(matrix, overwrite_a=True), 1)
    zeros = np.zeros(links.n - 2 * len(singular))
    return 1 - np.concatenate([singular, zeros, -singular[::-1]])
