"""The mean passage time ⟨T⟩ among some states, as a function of α.

There are two routes. `Curve` makes one solve for each α, unless it pays to build a
`Resolvent`, which serves a whole range of α at once.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.announcements import warn_of_long_work
from tnx_crosswalk._linalg.cg.quadrature import (
    MAX_QUADRATURE_ALPHA,
    Quadrature,
    chebyshev_ratio,
)
from tnx_crosswalk._linalg.dispatch import plan, sizes_of
from tnx_crosswalk._linalg.engine import ACCURACY, Work
from tnx_crosswalk._linalg.polynomials import chebyshev_terms
from tnx_crosswalk._linalg.select import Route, quadrature_reach
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.hitting import require_finite
from tnx_crosswalk._markov.jumps import JumpMatrix
from tnx_crosswalk._markov.passage import advice_to_estimate, shares_of_targets
from tnx_crosswalk._markov.trend import Trend, trend_of
from tnx_crosswalk._runtime.context import current
from tnx_crosswalk._runtime.memory import fits
from tnx_crosswalk._utils.arrays import dot, indicator
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: The α at which the cost of one solve is estimated, for comparison with a resolvent.
_TYPICAL_ALPHA = 0.9

#: The Chebyshev series ends where its coefficients have fallen by this factor, which is
#: the precision of a float.
_SERIES_CUTOFF = 1e-16

#: The series is exact up to this α at least, so that its bounds are useful beyond the
#: range that was asked for.
_MIN_SERIES_ALPHA = 0.94

#: The relative error that is allowed for rounding in the series.
_SERIES_ROUNDING = 1e-15

#: Bytes for each term of the series and each target: a float for each of two vectors.
_BYTES_PER_TERM = 16


class Curve:
    """⟨T⟩ at any α, from a resolvent where that is exact, and else from a solve.

    `estimator` is the public function that is advised if the work is long or refused.
    """

    def __init__(
        self, chain: Chain, among: IntArray, method: str, estimator: str | None = None
    ) -> None:
        self.chain = chain
        self.among = among
        self._method = method
        self._estimator = estimator
        self._resolvent: Resolvent | None = None
        self._floors: dict[float, float] = {}

    def prepare(self, solves_saved: Mapping[float, float]) -> None:
        """Build the resolvent that saves most time, if any does.

        `solves_saved` maps each candidate α to the number of solves that a resolvent
        would replace if it were exact up to that α.
        """
        if self._method not in ("auto", "cg"):
            return
        covered = -1 if self._resolvent is None else self._resolvent.max_alpha
        build_seconds = {
            alpha: Resolvent.seconds(self.chain, len(self.among), alpha)
            for alpha in solves_saved
            if covered < alpha <= MAX_QUADRATURE_ALPHA
        }
        if min(build_seconds.values(), default=math.inf) == math.inf:
            return

        reach = quadrature_reach(build_seconds, solves_saved, *self._typical_solve)
        if reach is None:
            return

        # The warning counts its time once for each solve of the series, which this replaces.
        series = current().series
        n_solves = 1 if series is None else series.count
        warn_of_long_work(
            f"Solving for {self.chain.n:,} states",
            build_seconds[reach] / n_solves,
            advice_to_estimate(self._estimator),
        )
        self._resolvent = Resolvent(self.chain, self.among, reach)

    @cached_property
    def _typical_solve(self) -> tuple[Route | None, costs.Cost]:
        """The route and the cost of one value without a resolvent."""
        work = Work(solves=2, diagonal=len(self.among))
        choice = plan(self.chain.symmetric_links, _TYPICAL_ALPHA, work, self._method)
        return choice.route, choice.cost

    def bounds(self, alpha: float) -> tuple[float, float]:
        """Return the lower and upper bounds on the value at `alpha` that need no solve."""
        if self._resolvent is None or alpha > MAX_QUADRATURE_ALPHA:
            return 0.0, math.inf
        return self._resolvent.bounds(alpha)

    def is_known(self, alpha: float) -> bool:
        """Tell whether the bounds at `alpha` are so close that no solve is needed."""
        lower, upper = self.bounds(alpha)
        return upper - lower <= ACCURACY / 2 * lower

    def trend(self) -> Trend:
        """Return how the curve starts out from α = 0."""
        return trend_of(self.chain, self.among)

    def has_closed_form(self, alpha: float) -> bool:
        """Tell whether every step at `alpha` is a jump to the same distribution."""
        return alpha == 0 and not isinstance(self.chain.jump, JumpMatrix)

    def value(self, alpha: float, ceiling: float = math.inf) -> float:
        """Return the exact value. The states must connect at `alpha`.

        `ceiling` and the errors are as in `shares_of_targets`.
        """
        if self.is_known(alpha):
            return sum(self.bounds(alpha)) / 2

        chain = replace(self.chain, alpha=alpha)
        if self.has_closed_form(alpha):
            # Every step is an independent draw from v, so T_ij = 1 / v_j.
            with np.errstate(over="ignore"):
                shares = (1 / len(self.among)) / chain.landing[self.among]
                mean = shares.sum(keepdims=True)
            return float(require_finite(mean)[0])

        shares, pi = shares_of_targets(
            chain, self.among, self._method, ceiling, self._estimator
        )
        if alpha < 1 and not chain.is_general and not chain.isolated.any():
            self._floors[alpha] = self._floor_from(alpha, shares, pi / chain.mass)
        return float(shares.sum())

    def _floor_from(self, alpha: float, shares: FloatArray, y: FloatArray) -> float:
        """Evaluate the bound that `floor` derives, with means in place of its sums."""
        rho = dot(shares, y[self.among])
        rho_at_zero = np.mean(1 / self.chain.mass[self.among])
        secant_at_one = rho + (rho - rho_at_zero) * (1 - alpha) / alpha
        return float(min(rho, secant_at_one) / y.max())

    def floor(self, alpha: float) -> float:
        """Return a lower bound on the whole curve from `alpha` to 1.

        It is 0 unless `value` has solved at `alpha`, the walk is not directed, and every
        state is linked and teleports alike.

        Let y = π / w and Ĝ = (D − αW)⁻¹. By `identities`, y_j T_ij = Ĝ_jj − Ĝ_ij. So
        ρ(α) = Σ y_j T_ij is the sum of the resistances of the pairs in the network
        D − αW. For any β ≥ α:

        - ρ(β) lies above the secant through ρ(0) and ρ(α). For ρ is a positive sum of
          terms 1 / (1 − βλ) over the eigenvalues of M, and each of them is convex.
        - max y(β) ≤ max y(α). For π(β) is a mixture of π(α) after several numbers of
          steps, and each step replaces y by averages of y.

        So Σ T_ij(β) ≥ ρ(β) / max y(β) is at least the secant's lowest value between α
        and 1, over max y(α).
        """
        return self._floors.get(alpha, 0.0)


class Resolvent:
    """Bounds on ⟨T⟩ from R = (I − αM)⁻¹. They meet for α ≤ `max_alpha`, and then part.

    With jumps to v, T_ij = (R_jj − R_ij) / π_j and π = (1 − α) vR. Summing over the n
    sources, whose indicator is x, gives

        Σ_i T_ij = (n R_jj − (xR)_j) / ((1 − α)(vR)_j).

    Gauss quadrature bounds R_jj. The rows xR and vR come from the Chebyshev series

        R = (I + 2 Σ_k rᵏ T_k(M)) / s,   with s = √(1 − α²) and r = α / (1 + s),

    in which only the coefficients depend on α.
    """

    def __init__(self, chain: Chain, among: IntArray, max_alpha: float) -> None:
        links = chain.symmetric_links
        self.max_alpha = max_alpha
        self._diagonal = Quadrature(links, among, max_alpha)
        self._degree = links.degree[among]

        # The columns are x and v.
        start = np.column_stack([indicator(links.n, among), chain.landing])
        self._norms = np.linalg.norm(start / np.sqrt(links.degree)[:, None], axis=0)

        self._series = np.empty((_series_length(max_alpha), len(among), 2))
        terms = chebyshev_terms(lambda x: 2 * (links.transposed @ x), start)
        for stored, term in zip(self._series, terms, strict=False):
            stored[:] = term[among]

    @staticmethod
    def seconds(chain: Chain, n_targets: int, max_alpha: float) -> float:
        """Estimate the time to build a resolvent. It is inf if the method does not apply."""
        links = chain.links
        if links.is_directed:
            return math.inf
        applies = (
            not isinstance(chain.jump, JumpMatrix)
            and links.loops is None
            and links.n_components == 1
        )
        if not applies:
            return math.inf

        n_terms = _series_length(max_alpha)
        seconds, quadrature_bytes = Quadrature.cost(links, n_targets, max_alpha)
        if not fits(quadrature_bytes + _BYTES_PER_TERM * n_terms * n_targets):
            return math.inf
        return seconds + costs.products(sizes_of(links), 2 * n_terms)

    def bounds(self, alpha: float) -> tuple[float, float]:
        """Return a lower and an upper bound on ⟨T⟩ at `alpha`."""
        diagonal_lower, diagonal_upper = self._diagonal.bounds(alpha)
        n = len(diagonal_lower)

        s = math.sqrt(1 - alpha**2)
        r = chebyshev_ratio(alpha)
        n_terms = len(self._series)
        coefficients = np.append(1, 2 * r ** np.arange(1, n_terms)) / s
        xR, vR = np.tensordot(coefficients, self._series, 1).T

        # M is similar to a symmetric matrix of norm 1, so |(x T_k(M))_j| is at most
        # √w_j ‖x / √w‖. The omitted coefficients form a geometric series.
        omitted = (2 * r**n_terms + _SERIES_ROUNDING) / (s * (1 - r))
        xR_error, vR_error = omitted * np.multiply.outer(
            self._norms, np.sqrt(self._degree)
        )

        scale = (1 - alpha) * n * (n - 1)
        lower = np.maximum(n * diagonal_lower - xR - xR_error, 0) / (vR + vR_error)
        if (vR <= vR_error).any():
            return float(lower.sum() / scale), math.inf
        upper = (n * diagonal_upper - xR + xR_error) / (vR - vR_error)
        return float(lower.sum() / scale), float(upper.sum() / scale)


def _series_length(max_alpha: float) -> int:
    """Return the number of Chebyshev terms that makes the series exact up to `max_alpha`."""
    ratio = chebyshev_ratio(max(max_alpha, _MIN_SERIES_ALPHA))
    return math.ceil(math.log(_SERIES_CUTOFF) / math.log(ratio))
