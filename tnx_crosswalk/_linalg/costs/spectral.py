"""The costs of eigenpairs, and of functions of the matrix such as its exponential."""

import math

import numpy as np

from tnx_crosswalk._linalg.costs.common import (
    FLOP_SECONDS,
    FURTHER_VECTOR_COST,
    Cost,
    Sizes,
)
from tnx_crosswalk._linalg.costs.factor import FactorForecast, cholesky
from tnx_crosswalk._linalg.costs.iteration import products
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._utils.types import IntArray

#: Flops of LAPACK for all eigenpairs of a matrix, per n³.
_FULL_EIGEN_FLOPS = 10
#: Seconds per entry to form the dense inverse, and to pass it to LAPACK.
_FULL_EIGEN_ENTRY_SECONDS = 1e-7
#: How many times as fast LAPACK is on the matrix itself, and without the eigenvectors.
_VALUES_ONLY_SPEEDUP = 4
#: Flops of the orthogonalisation in block Lanczos for k eigenpairs, per nk².
_LANCZOS_FLOPS = 2000
#: Seconds for the calls from Python in a run of Lanczos, however small the matrix.
_LANCZOS_OVERHEAD_SECONDS = 0.01
#: The cost of a term of a series, relative to a step of an iteration, which also needs norms.
_SERIES_STEP_SHARE = 0.5
#: The cost of a series by flows along the links, in all its stages, relative to the plain one.
_FLOW_COST = 2
#: Seconds for the calls from Python that one component takes, however small it is.
_COMPONENT_SECONDS = 5e-4
#: Bytes per entry of the matrix that goes to LAPACK: a float64, NumPy's copy, and some to spare.
_DENSE_ENTRY_BYTES = 18.0
#: The solves with the inverse that an eigenvector usually takes.
TYPICAL_SOLVES = 25
#: The products that an eigenvector takes in the best usual case, which is a random graph.
MIN_PRODUCTS = 200
#: The cost of a flop in each of SuperLU's two factors, relative to one in a dense product.
_LU_FLOP_COST = 15
#: The memory of SuperLU's factors and their copies, as a multiple of a Cholesky factor's.
_LU_MEMORY_FACTOR = 8


def filtered(sizes: Sizes, width: int, count: float) -> float:
    """Return the seconds to apply a polynomial of degree `count` to `width` vectors."""
    return products(sizes, count) * (1 + (width - 1) * FURTHER_VECTOR_COST)


def remaining_work(
    relative_value: float, tolerance: float, products_so_far: int
) -> tuple[float, float]:
    """Estimate the products that an eigenvector still needs, and the solves in their place.

    `relative_value` is the largest eigenvalue sought, as a share of the upper bound on all.
    """
    # The error falls by a factor e every 1 / (2√gap) products, for a gap relative to the
    # whole spectrum. Assume that the next eigenvalue is a quarter higher.
    root = math.sqrt(relative_value)
    count = -math.log(tolerance) / root
    # If that has proved too hopeful, expect half as many again as so far.
    count = max(count, products_so_far / 2)
    # For the inverse, the gap is relative to the eigenvalue itself.
    return count, count * root


def series(sizes: Sizes, terms: int, by_flows: bool) -> float:
    """Return the seconds to sum so many `terms` of a Chebyshev series on one vector."""
    seconds = _SERIES_STEP_SHARE * products(sizes, terms)
    return _FLOW_COST * seconds if by_flows else seconds


def sampled_traces(sizes: Sizes, samples: int, terms: int) -> float:
    """Return the seconds for `samples` of the traces of a series. Each product gives two terms."""
    return filtered(sizes, samples, terms / 2)


def unordered_lu(sizes: Sizes) -> Cost:
    """Return the most that SuperLU costs in any ordering, which is that of a full factor."""
    n = sizes.states
    return sparse_lu(sizes, FactorForecast(stored=n**2 / 2, flops=n**3 / 3, rows=n))


def sparse_lu(sizes: Sizes, factor: FactorForecast) -> Cost:
    """Return the cost of SuperLU on a matrix whose Cholesky factor has this size."""
    slowed = factor._replace(flops=_LU_FLOP_COST * factor.flops)
    seconds, size = cholesky(sizes, Work(solves=1), slowed)
    return Cost(2 * seconds, _LU_MEMORY_FACTOR * size)


def all_eigenpairs(n: int, with_vectors: bool = True) -> float:
    """Return the seconds for the whole spectrum of a matrix of order `n`, by LAPACK."""
    seconds = (
        _FULL_EIGEN_FLOPS * FLOP_SECONDS * float(n) ** 3
        + _FULL_EIGEN_ENTRY_SECONDS * float(n) ** 2
    )
    return seconds if with_vectors else seconds / _VALUES_ONLY_SPEEDUP


def lanczos(n: int, count: int) -> float:
    """Return the seconds that Lanczos needs for `count` eigenpairs, apart from its operator."""
    flops = _LANCZOS_FLOPS * n * float(count) ** 2
    return _LANCZOS_OVERHEAD_SECONDS + flops * FLOP_SECONDS


def eigenpairs(n: int, count: int) -> float:
    """Return the seconds of LAPACK or of Lanczos, whichever is quicker, apart from the operator."""
    return min(all_eigenpairs(n), lanczos(n, count))


def eigenvalues(component_sizes: IntArray, count: int) -> float:
    """Return the like seconds for `count` eigenvalues of each component, without the vectors."""
    sizes, repeats = np.unique(component_sizes, return_counts=True)
    seconds = [
        min(all_eigenpairs(n, with_vectors=False), lanczos(n, count))
        for n in sizes.tolist()
    ]
    return float(repeats @ (np.array(seconds) + _COMPONENT_SECONDS * (sizes > 1)))


def whole_spectrum(component_sizes: IntArray) -> Cost:
    """Return the cost of all eigenvalues, by LAPACK on one component after another."""
    largest = int(component_sizes.max())
    return Cost(eigenvalues(component_sizes, largest), dense_spectrum_bytes(largest))


def dense_spectrum_bytes(n: int) -> float:
    """Return the bytes that LAPACK needs for the eigenvalues of a matrix of order `n`."""
    return _DENSE_ENTRY_BYTES * n**2
