"""Eigenvalues alone, of a graph with any number of components.

Each component is solved on its own: by LAPACK if the whole spectrum is quicker than the
values that are wanted, and otherwise by `smallest_positive_eigenvalues`.
"""

import math

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.eigen.problem import EigenProblem
from tnx_crosswalk._linalg.eigen.smallest import (
    MAX_UNINTERRUPTED_SECONDS,
    smallest_positive_eigenvalues,
)
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.select import prefers_lapack
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.memory import fits, require_memory, require_time
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import interruptible
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import TooLargeError

#: The most states of a component that goes to LAPACK, which then takes some minutes.
_MAX_LAPACK_STATES = 20_000
#: A larger one is refused if it has no more states than this for each eigenvalue that is
#: wanted, since the basis of Lanczos would then be half a dense matrix.
_MIN_STATES_PER_EIGENVALUE = 12
#: LAPACK's error is absolute, so an eigenvalue below this has too few digits.
_MIN_LAPACK_EIGENVALUE = 1e-6


def smallest_eigenvalues(
    links: Links, count: int, method: str, refine_tiny: bool = True
) -> Array:
    """Return the `count` smallest eigenvalues in ascending order. Each component has one 0.

    Without `refine_tiny`, those from LAPACK keep its absolute error. The whole spectrum then
    costs no more than `whole_spectrum_cost`, however many of its values are tiny.
    """
    values = [np.zeros(links.n_components)]
    n_positive = count - links.n_components
    if n_positive > 0:
        _require_affordable(links, n_positive)
        # Any one component may hold all the smallest.
        with bar("Components", links.n, links.n_components > 1) as advance:
            for _, component in links.components():
                wanted = min(n_positive, component.n - 1)
                values.append(
                    _positive_eigenvalues(component, wanted, method, refine_tiny)
                )
                advance(component.n)
    return np.sort(np.concatenate(values))[:count]


def whole_spectrum_cost(links: Links) -> costs.Cost:
    """Estimate the cost of all eigenvalues. It is infinite if no machine would be given them."""
    if links.component_sizes.max() > _MAX_LAPACK_STATES:
        return costs.Cost(math.inf, math.inf)
    return costs.whole_spectrum(links.component_sizes)


def _goes_to_lapack(n: int, count: int) -> bool:
    """Tell whether `count` eigenvalues of `n` states are taken from the whole spectrum."""
    if n > _MAX_LAPACK_STATES or not prefers_lapack(n, count, with_vectors=False):
        return False
    # Lanczos may serve where the dense matrix does not fit.
    return prefers_lapack(n, count) or fits(costs.dense_spectrum_bytes(n))


def _require_affordable(links: Links, count: int) -> None:
    """Raise `TooLargeError` if `count` eigenvalues per component need too much of LAPACK."""
    remedy = "Ask for the least few, such as k=20."
    largest = int(links.component_sizes.max())
    if _MAX_LAPACK_STATES < largest <= _MIN_STATES_PER_EIGENVALUE * count:
        raise TooLargeError(
            f"So many eigenvalues need a dense matrix of {largest:,} states, and the limit is "
            f"{_MAX_LAPACK_STATES:,}. {remedy}"
        )

    require_time(
        costs.eigenvalues(links.component_sizes, count), "So many eigenvalues", remedy
    )


def _positive_eigenvalues(
    links: Links, count: int, method: str, refine_tiny: bool
) -> Array:
    """Return the `count` smallest eigenvalues after the 0, of a connected graph."""
    n = links.n
    if not _goes_to_lapack(n, count):
        return smallest_positive_eigenvalues(links, count, method)

    require_memory(
        costs.dense_spectrum_bytes(n), "So many eigenvalues", "Ask for fewer."
    )
    with limit_blas_threads(n):
        if costs.all_eigenpairs(n, with_vectors=False) < MAX_UNINTERRUPTED_SECONDS:
            values = _all_eigenvalues(links)
        else:
            values = interruptible(lambda stop: _all_eigenvalues(links))
    values = values[1 : count + 1]

    # The inverse gives tiny eigenvalues to a relative accuracy.
    n_tiny = int((values < _MIN_LAPACK_EIGENVALUE).sum())
    if refine_tiny and n_tiny > 0:
        values[:n_tiny] = smallest_positive_eigenvalues(links, n_tiny, method)
    return values


def _all_eigenvalues(links: Links) -> Array:
    """Return all eigenvalues in ascending order, by LAPACK.

    SciPy's wrappers would spare a copy, but they hold the GIL and so are not interruptible.
    """
    problem = EigenProblem(links, min_states=1)
    matrix = problem.factors[0].toarray()
    if not problem.halved:
        return np.clip(1 - np.linalg.eigvalsh(matrix)[::-1], 0, 2)

    # The eigenvalues of N are the singular values of B with both signs, and otherwise 0.
    singular = np.minimum(np.linalg.svdvals(matrix), 1)
    zeros = np.zeros(links.n - 2 * len(singular))
    return 1 - np.concatenate([singular, zeros, -singular[::-1]])
