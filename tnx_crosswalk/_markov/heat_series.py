"""Diffusion by a series of products with the transition matrix M.

In Chebyshev polynomials T_k, and with the modified Bessel functions I_k,

    exp(−t(I − M)) = e^−t (I_0(t) + 2 Σ_k I_k(t) T_k(M)).

Only some multiple of √t terms matter (Tal-Ezer, J. Sci. Comput. 4, 1989).

The rows of a rounded M do not quite sum to 1, so heat is made or lost at a rate of about 1e-16,
and the error grows in proportion to t. Where that is too much, the terms are computed from the
flows along the links. These cost about twice as much. But they conserve heat, and vanish
between states that are in balance.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import daxpy, idamax

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.announcements import warn_of_long_work
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.polynomials import chebyshev_terms
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import FloatArray

#: The largest relative error of one rounding.
_ROUNDING = 2.0**-53

#: The longest first stage of the series by flows. Its terms are as rough as the start.
_MAX_FIRST_STAGE = 16
#: The factor by which the time grows from one stage to the next. A larger one would save few
#: terms, and lose digits.
_STAGE_GROWTH = 32
#: The largest size that the terms of a stage may have, on average, if the total heat is 1.
#: Larger ones cancel, as where the heat runs down a long slope of rising weights.
_MAX_TERM_SIZE = 4
#: Bytes for each term while the coefficients are computed: three arrays of floats, and a mask.
_BYTES_PER_TERM = 25.0
#: A state with more links than this is a *hub*. A running sum over them would lose digits.
_MAX_RUNNING_SUM = 64


def series_length(time: float, decay: float) -> int:
    """Count the terms after which the rest is below e^−`decay`.

    e^−t I_k(t) is the probability that a random walk on the integers, which steps at rate
    1, is at k at time t. Bernstein's inequality bounds its tail.
    """
    # The time is under a root of its own, so that the longest does not overflow.
    width = math.hypot(decay / 3, math.sqrt(2 * decay) * math.sqrt(time))
    return math.ceil(decay / 3 + width) + 1


def series_seconds(links: Links, time: float, decay: float, tolerance: float) -> float:
    """Estimate the time that `flow_by_series` takes."""
    sizes = costs.Sizes(links.n, len(links))
    by_flows = not _plain_series_may_do(links, time, tolerance)
    return costs.series(sizes, series_length(time, decay), by_flows)


@limit_blas_threads(0)
def flow_by_series(
    links: Links, p: FloatArray, time: float, decay: float, tolerance: float
) -> FloatArray:
    """Return p exp(−t(I − M)), for a `p` that is 0 on isolated states.

    The series ends once the rest is below e^−`decay`. Rounding adds an error of about
    `tolerance` to an entry, at most.
    """
    subject = f"Diffusing among {links.n:,} states up to t={time:g}"
    advice = "Take a shorter time."
    require_memory(_BYTES_PER_TERM * series_length(time, decay), subject, advice)
    warn_of_long_work(subject, series_seconds(links, time, decay, tolerance), advice)

    if _plain_series_may_do(links, time, tolerance):
        terms = chebyshev_terms((2 * links.transposed).dot, p)
        result, term_size = _sum_series(terms, time, decay)

        # Rounding in M changes each entry by a share of itself. A long sum at a hub may be
        # off by more, and then shows in the total.
        drift = max(_ROUNDING * time, abs(result.sum() - p.sum()) / p.sum())
        error = drift * result.max() + _ROUNDING * term_size * math.sqrt(time)
        if error <= tolerance:
            return result
    return _flow_in_stages(links, p, time, decay)


def _plain_series_may_do(links: Links, time: float, tolerance: float) -> bool:
    """Tell whether products with M are accurate enough once the heat is in equilibrium."""
    largest_share = links.degree.max() / links.degree.sum()
    return bool(_ROUNDING * time * largest_share <= tolerance)


def _coefficients(time: float, decay: float) -> FloatArray:
    """Return e^−t I_0(t), and 2 e^−t I_k(t) for the further terms that matter.

    The ratios I_k / I_k−1 obey a recurrence that is stable downwards (Miller's algorithm), and
    the coefficients sum to 1. SciPy's `ive` loses digits at long times.
    """
    ratios = np.ones(series_length(time, decay))
    ratio = 0.0
    for order in range(len(ratios) - 1, 0, -1):
        ratio = time / (2 * order + time * ratio)
        ratios[order] = ratio

    coefficients = np.trim_zeros(np.cumprod(ratios), "b")
    coefficients[1:] *= 2
    return coefficients / coefficients.sum()


def _sum_series(
    terms: Iterator[FloatArray], time: float, decay: float
) -> tuple[FloatArray, float]:
    """Sum the `terms` T_k(M)ᵀp. Return that, and the like sum of their largest magnitudes."""
    coefficients = _coefficients(time, decay)
    start = next(terms)
    result = coefficients[0] * start
    size = result.max()
    with bar("Diffusing", len(coefficients) - 1) as advance:
        for coefficient, term in zip(coefficients[1:], terms, strict=False):
            result = daxpy(term, result, a=coefficient)
            size += coefficient * abs(term[idamax(term)])
            advance(1)
    return result, float(size)


def _flow_in_stages(
    links: Links, p: FloatArray, time: float, decay: float
) -> FloatArray:
    """Sum the series by flows, over times that grow from stage to stage.

    A flow is rounded in proportion to its size, and the terms are as rough as their start. So
    each stage smooths the heat for the next, which is longer.
    """
    network = _Network(links)

    # The stages that are still to come, with the next one last.
    durations = []
    while time > _MAX_FIRST_STAGE:
        earlier = time / _STAGE_GROWTH
        durations.append(time - earlier)
        time = earlier
    durations.append(time)

    while durations:
        duration = durations.pop()
        result, term_size = _sum_series(network.terms(p), duration, decay)
        if term_size > _MAX_TERM_SIZE:
            durations += [duration / 2, duration / 2]
        else:
            p = result
    return p


class _Network:
    """The links as conductors, through which heat flows from high to low p / degree."""

    def __init__(self, links: Links) -> None:
        ends = np.column_stack([links.tail, links.head]).ravel()
        signs = np.tile([1.0, -1.0], len(links))
        starts = np.arange(0, len(ends) + 1, 2)
        self._differences = sp.csr_array((signs, ends, starts), (len(links), links.n))

        # The weights of each state's links, with the sign of their direction.
        self._outflows = sp.csr_array(self._differences.T)
        self._outflows.data *= links.values[self._outflows.indices]
        self._hubs = np.flatnonzero(np.diff(self._outflows.indptr) > _MAX_RUNNING_SUM)
        self._of_hubs = self._outflows[self._hubs]

        degree = links.degree_without_loops.copy()
        degree[self._hubs] = self._sum_at_hubs(np.abs(self._of_hubs.data))
        if links.loops is not None:
            degree += links.loops
        # An isolated state has no flows, whatever it is divided by.
        self._degree = np.where(degree > 0, degree, 1)

    def _sum_at_hubs(self, values: FloatArray) -> FloatArray:
        """Sum `values` over the links of each hub. NumPy does so pairwise, unlike SciPy."""
        return np.add.reduceat(values, self._of_hubs.indptr[:-1])

    def _outflow(self, p: FloatArray) -> FloatArray:
        """Return p (I − M), the net flow out of each state."""
        differences = self._differences @ (p / self._degree)
        outflow = self._outflows @ differences
        if len(self._hubs):
            flows = self._of_hubs.data * differences[self._of_hubs.indices]
            outflow[self._hubs] = self._sum_at_hubs(flows)
        return outflow

    def terms(self, p: FloatArray) -> Iterator[FloatArray]:
        """Yield T_k(M)ᵀp for k = 0, 1, ...

        This is Reinsch's form of the recurrence. It carries the change from one term to the
        next, which is small in the slow modes and so keeps their digits.
        """
        yield p
        change = -self._outflow(p)
        while True:
            p = p + change
            yield p
            change = daxpy(self._outflow(p), change, a=-2.0)
