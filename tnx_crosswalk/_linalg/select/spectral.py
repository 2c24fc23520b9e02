"""The choices among the routes to eigenpairs, and to functions of the matrix."""

import math
from collections.abc import Callable

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.costs import Cost, Sizes
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._linalg.select.engines import Machine
from tnx_crosswalk._runtime.memory import MAX_SECONDS

#: The share of the time of the series that is spent on modes, before they are given up. How
#: many are needed shows only as they are found, so this bounds the waste.
_MODE_BUDGET_SHARE = 0.4
#: The most bytes that the whole spectrum may take in place of sampling, which needs far fewer.
#: Any ordinary machine has them. The free memory must not decide, as the two results differ.
_MAX_SPECTRUM_BYTES = 1e9


def prefers_lapack(n: int, count: int, with_vectors: bool = True) -> bool:
    """Tell whether the whole spectrum of `n` states is quicker than `count` pairs by Lanczos."""
    return costs.all_eigenpairs(n, with_vectors) <= costs.lanczos(n, count)


def inverse_work(n: int, count: int, solve_error: float) -> Work:
    """Return what a search for `count` eigenpairs of `n` states usually asks of the inverse."""
    if prefers_lapack(n, count):
        return Work(solves=n, error=solve_error)
    return Work(solves=costs.TYPICAL_SOLVES * count, error=solve_error)


def prefers_inverse(
    sizes: Sizes, count: int, products: float, inverse_seconds: Callable[[float], float]
) -> bool:
    """Tell whether the inverse is quicker than so many `products` for each of `count` vectors.

    ``inverse_seconds(limit)`` is its time, which need be exact only up to the limit.
    """
    product_seconds = costs.filtered(sizes, count, products)
    return inverse_seconds(product_seconds) < product_seconds


def shift_pays(lu: Cost, max_seconds: float, machine: Machine) -> bool:
    """Tell whether an `lu` in a good ordering fits, and is done in time with its kernels loaded."""
    seconds = lu.seconds + machine.compile_seconds
    return seconds <= max_seconds and lu.bytes <= machine.memory


def prefers_unordered_shift(sizes: Sizes, max_seconds: float, machine: Machine) -> bool:
    """Tell whether an LU in any ordering is done in time, and sooner than a good one is found."""
    lu = costs.unordered_lu(sizes)
    is_quicker = lu.seconds < machine.compile_seconds
    return is_quicker and lu.seconds <= max_seconds and lu.bytes <= machine.memory


def mode_budget(series_seconds: float) -> float:
    """Return the seconds to spend on the modes of diffusion, before its series takes over.

    They are infinite if the series would take too long to be an alternative.
    """
    if series_seconds > MAX_SECONDS:
        return math.inf
    return _MODE_BUDGET_SHARE * series_seconds


def prefers_whole_spectrum(spectrum: Cost, sampling_seconds: float) -> bool:
    """Tell whether a trace should come from the whole `spectrum`, and not from samples."""
    if spectrum.seconds > MAX_SECONDS:
        return False
    if sampling_seconds > MAX_SECONDS:
        # Sampling would be refused, so any memory is worth asking for.
        return True
    return spectrum.seconds < sampling_seconds and spectrum.bytes <= _MAX_SPECTRUM_BYTES
