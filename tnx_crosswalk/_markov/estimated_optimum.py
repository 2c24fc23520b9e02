"""The α that minimises ⟨T⟩, and its gain, from random estimates of ⟨T⟩.

1. Search. A few random vectors are drawn once, and used at every α. Each then gives a
   whole curve that is smooth and has the mean ⟨T⟩(α). `optimum` finds the minimum of
   their average as it would that of the exact curve, only less finely.

2. Judge. Resampling those curves shows how far the true minimum may lie from the one that
   was found, and how much lower. That costs no solve. If it may be too much lower, the
   search is repeated with more vectors.

3. Measure. The least of many noisy values is too low on average. So ⟨T⟩ is estimated
   again at the chosen α and at α = 1, from vectors that had no part in the choice.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk._markov.estimate import (
    SampledValue,
    estimate_mean_over_pairs,
    sample_mean_over_pairs,
)
from tnx_crosswalk._markov.optimum import MIN_GAIN, optimum
from tnx_crosswalk._markov.trend import Trend
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: The random vectors of the first search, which are one block of an iteration. An error ε
#: in the curve's slope raises the minimum only by about ε², so few are needed.
_BLOCK_SIZE = 16

#: A search that is repeated has at least this many times as many vectors.
_MIN_GROWTH = 4

#: The search ignores a fall in ⟨T⟩ below this share of `rtol`. The solves are ten times finer.
_MIN_GAIN_SHARE = 0.01

#: A looser `rtol` than this does not make the search any rougher, as it does not the solves.
_MAX_RTOL_FOR_SEARCH = 0.01

#: The share of `rtol` by which the true minimum may lie below the value at the chosen α.
_REGRET_SHARE = 0.4

#: The share of `rtol` for the estimate at the chosen α. As errors add in squares, this and
#: the regret leave the estimate at α = 1 a share of at least 0.69.
_MINIMUM_SHARE = 0.6

#: The resampled curves. Twenty of them lie beyond the quantile.
_RESAMPLES = 400

#: The share of the resampled curves that two standard errors cover.
_COVERAGE = 0.95

#: The resampled noise of n curves is widened by 1 + this / n, since few samples, and skewed
#: ones most of all, tend to understate their spread.
_WIDENING = 8

#: The points at which the curves are modelled, from one evaluated α to the next.
_POINTS_PER_INTERVAL = 200

#: This α is sampled in place of 0, where ⟨T⟩ may have a closed form. That would lack the noise
#: that the other values share, and so put a step into the curve.
_ALMOST_ZERO = 1e-100

#: The seeds that are drawn are below this, the limit of a 64-bit integer.
_SEED_BOUND = 2**63


class EstimatedOptimum(NamedTuple):
    """The best α, the least ⟨T⟩ and the gain, and then the standard error of each."""

    alpha: float
    value: float
    gain: float
    alpha_stderr: float = 0.0
    value_stderr: float = 0.0
    gain_stderr: float = 0.0


class _Uncertainty(NamedTuple):
    """How far the true minimum may be from the one that was found, at two standard errors.

    `distance` is in α. `regret` is the share of ⟨T⟩ by which the true minimum may be lower.
    """

    distance: float
    regret: float


class SampledCurve(Curve):
    """The average of `count` random curves, each of which has the mean ⟨T⟩(α).

    Attributes
    ----------
    samples : dict
        For each α that has been evaluated, the value of each random curve.
    """

    def __init__(
        self,
        chain: Chain,
        among: IntArray,
        method: str,
        count: int,
        rtol: float,
        seed: int,
    ) -> None:
        super().__init__(chain, among, method)
        self.samples: dict[float, FloatArray] = {}
        self._count = count
        self._rtol = rtol
        self._seed = seed

    def prepare(self, solves_saved: object) -> None:
        """Build no resolvent, which costs as much as an exact value."""

    def trend(self) -> Trend:
        """Return the trend without its exact slope, which the random curves do not have."""
        return super().trend()._replace(residual_slope=None)

    def value(self, alpha: float, ceiling: float = math.inf) -> float:
        """Return the average at `alpha`, or the exact value where samples are unreliable."""
        samples = np.empty(self._count)

        def sampler(
            multiply: Callable[[FloatArray], FloatArray], n: int, exact_part: float
        ) -> FloatArray:
            # Drawing the same vectors again is cheap, and storing them is not.
            rng = np.random.default_rng(self._seed)
            for block in samples.reshape(-1, _BLOCK_SIZE):
                z = rng.choice([-1.0, 1.0], (n, _BLOCK_SIZE))
                block[:] = exact_part + np.einsum("jc,jc->c", z, multiply(z))
            return samples

        sampled_alpha = _ALMOST_ZERO if self.has_closed_form(alpha) else alpha
        chain = replace(self.chain, alpha=sampled_alpha)
        estimate = sample_mean_over_pairs(
            chain, self.among, self._rtol, sampler, self._method
        )
        if estimate is None:
            samples[:] = super().value(alpha, ceiling)

        self.samples[alpha] = samples
        # Divide first, since the sum may overflow where the mean does not.
        return float((samples / self._count).sum())


def draw_seed(rng: np.random.Generator) -> int:
    """Return a seed, from which the same random vectors can be drawn at each α."""
    return int(rng.integers(_SEED_BOUND))


def estimate_at(
    curve: Curve, alpha: float, rtol: float, rng: np.random.Generator, method: str
) -> SampledValue:
    """Estimate one value of `curve` to `rtol`, or give it exactly if that needs no solve."""
    if curve.has_closed_form(alpha):
        return SampledValue(curve.value(alpha))
    chain = replace(curve.chain, alpha=alpha)
    return estimate_mean_over_pairs(chain, curve.among, rtol, rng, method)


def estimate_optimum(
    chain: Chain,
    among: IntArray,
    rtol: float,
    rng: np.random.Generator,
    method: str,
    advance: Callable[[float], object],
) -> EstimatedOptimum:
    """Estimate the optimum, until two standard errors of ⟨T⟩ and the gain are within `rtol`.

    It is computed exactly if the search needs more vectors than there are states `among`.
    `advance` is called for each value of ⟨T⟩.
    """
    exact_curve = Curve(chain, among, method)
    found = _search(chain, among, rtol, rng, method, advance)
    if found is None:
        alpha, minimum, exact_at_one = optimum(exact_curve, advance)
        return EstimatedOptimum(alpha, minimum, exact_at_one / minimum)
    alpha, uncertainty = found

    least = estimate_at(exact_curve, alpha, _MINIMUM_SHARE * rtol, rng, method)
    advance(1)
    # The errors from here on are relative.
    least_error = math.hypot(least.stderr / least.value, uncertainty.regret / 2)
    if alpha == 1:
        gain = 1.0
        gain_error = uncertainty.regret / 2
    else:
        rtol_left = math.sqrt(rtol**2 - (2 * least_error) ** 2)
        at_one = estimate_at(exact_curve, 1.0, rtol_left, rng, method)
        advance(1)
        # The true gain is at least 1, so this can only bring the estimate nearer to it.
        gain = max(at_one.value / least.value, 1.0)
        gain_error = math.hypot(least_error, at_one.stderr / at_one.value)

    return EstimatedOptimum(
        alpha,
        least.value,
        gain,
        alpha_stderr=uncertainty.distance / 2,
        value_stderr=least_error * least.value,
        gain_stderr=gain_error * gain,
    )


def _search(
    chain: Chain,
    among: IntArray,
    rtol: float,
    rng: np.random.Generator,
    method: str,
    advance: Callable[[float], object],
) -> tuple[float, _Uncertainty] | None:
    """Find an α whose regret is small beside `rtol`, or None if an exact search is cheaper."""
    min_gain = _MIN_GAIN_SHARE * min(rtol, _MAX_RTOL_FOR_SEARCH)
    if min_gain < MIN_GAIN:
        return None

    allowed_regret = _REGRET_SHARE * rtol
    count = _BLOCK_SIZE
    while count < len(among):
        curve = SampledCurve(chain, among, method, count, rtol, draw_seed(rng))
        alpha = optimum(curve, advance, min_gain).alpha
        uncertainty = _uncertainty(curve.samples, alpha, min_gain, rng)
        if uncertainty.regret <= allowed_regret:
            return alpha, uncertainty
        # Around a smooth minimum, the regret falls in inverse proportion to the vectors.
        count *= max(_MIN_GROWTH, math.ceil(uncertainty.regret / allowed_regret))
    return None


def _uncertainty(
    samples: dict[float, FloatArray],
    best_alpha: float,
    min_gain: float,
    rng: np.random.Generator,
) -> _Uncertainty:
    """Resample the random curves, and see how their minimum moves from `best_alpha`.

    All of [0, 1] takes part, so a second minimum that is nearly as low widens the result.
    """
    alphas = np.array(sorted(samples))
    curves = np.array([samples[alpha] for alpha in alphas])
    count = curves.shape[1]
    means = (curves / count).sum(axis=1)
    best = int(np.searchsorted(alphas, best_alpha))

    # A height is ln⟨T⟩ less that at the best α. The noise that both share cancels in it.
    heights = np.maximum(np.log(means) - np.log(means[best]), 0)
    deviations = curves / means[:, None] - 1
    deviations -= deviations[best]
    multipliers = rng.standard_normal((count, _RESAMPLES))
    noise = deviations @ multipliers * (1 + _WIDENING / count) / count

    # The root of the height is interpolated linearly. That is exact for a parabola around
    # the minimum, and unlike a polynomial it invents no dips.
    places = np.arange(len(alphas))
    fine_places = np.linspace(0, places[-1], _POINTS_PER_INTERVAL * places[-1] + 1)
    weights = np.maximum(1 - np.abs(fine_places[:, None] - places), 0)
    resampled = (weights @ np.sqrt(heights))[:, None] ** 2 + weights @ noise

    # The search cannot tell apart the α that are within `min_gain` of a minimum.
    lowest = resampled.min(axis=0)
    may_be_best = resampled <= lowest + min_gain
    distances = np.abs(weights @ alphas - best_alpha)
    farthest = (may_be_best * distances[:, None]).max(axis=0)
    return _Uncertainty(
        distance=float(np.quantile(farthest, _COVERAGE)),
        regret=float(np.quantile(-lowest, _COVERAGE)) + min_gain,
    )
