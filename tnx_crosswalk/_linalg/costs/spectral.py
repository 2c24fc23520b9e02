"""The costs of eigenpairs, and of functions of the matrix such as its exponential."""

from tnx_crosswalk._linalg.costs.common import (
    FLOP_SECONDS,
    FURTHER_VECTOR_COST,
    Cost,
    Sizes,
)
from tnx_crosswalk._linalg.costs.factor import FactorForecast, cholesky
from tnx_crosswalk._linalg.costs.iteration import products
from tnx_crosswalk._linalg.engine import Work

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
#: The cost of a flop in each of SuperLU's two factors, relative to one in a dense product.
_LU_FLOP_COST = 15
#: The memory of SuperLU's factors and their copies, as a multiple of a Cholesky factor's.
_LU_MEMORY_FACTOR = 8


def filtered(sizes: Sizes, width: int, count: float) -> float:
    """Return the seconds to apply a polynomial of degree `count` to `width` vectors."""
    return products(sizes, count) * (1 + (width - 1) * FURTHER_VECTOR_COST)


def series(sizes: Sizes, terms: int) -> float:
    """Return the seconds to sum so many `terms` of a Chebyshev series on one vector."""
    return _SERIES_STEP_SHARE * products(sizes, terms)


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
