"""The α that minimises the mean passage time ⟨T⟩, from few evaluations.

Each value costs a solve, and the curve can have several local minima, at 0 or 1 or
extremely near them. A bracketing method such as Brent's would find only one. So the
search has two stages.

1. Scan. Jumps affect a mode of the walk once 1 − α exceeds that mode's relaxation rate,
   and these rates spread over many orders of magnitude. So the natural variable is
   u = −ln(1 − α), and 1 − α is sampled in decades. The scan ends when `Curve.floor`
   proves that nothing better follows, or the curve has settled at its value for α = 1.

2. Refine. Between the samples ln⟨T⟩ is smooth, and more so once its `Trend` is taken
   out. In each interval the rest is modelled by the polynomial through the nearest
   samples, whose last terms in Newton's form estimate its error. The model less a
   multiple of that error says how low the curve may lie. The next sample goes into the
   interval where this is furthest below the best value, until no interval leaves room
   for a gain.

The second rule both explores and converges. A wide interval has a large error, and so
attracts a sample. Near a minimum the error is small, and the rule becomes successive
polynomial interpolation, which converges faster than linearly. The error is an estimate
and not a bound, so of all these steps only the floor is a proof.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.engine import ACCURACY
from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk._markov.hitting import Overflow
from tnx_crosswalk._markov.passage import AboveCeiling
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: The α that are sampled first, to cover the range below the first decade.
_FIRST_ALPHAS = (0.0, 0.5)

#: α = 0.9, 0.99, ..., as near to 1 as a float can be.
_DECADES = [1 - 10.0**-k for k in range(1, 17)]

#: These α are sampled for as long as 0 is best, unless the slope there is known. Around a
#: hub the curve can fall and rise again within a tiny distance of 0.
_ALPHAS_NEAR_ZERO = (0.02, 1e-4)

#: A known slope at 0 enters a polynomial as a point of the tangent at this α. Here the
#: tangent is off by about a rounding error.
_TANGENT_ALPHA = 1e-8

#: The first resolvent, if one pays, is exact up to this α.
_FIRST_RESOLVENT_ALPHA = 0.7

#: The number of solves that a resolvent saves if it is exact around the best α.
_SOLVES_SAVED = 6

#: A sample has settled if its distance from the value at α = 1 is at most this share of
#: the best gain so far.
_SETTLED_SHARE = 1 / 4

#: The number of samples that a polynomial goes through.
_STENCIL_SIZE = 6

#: The curve is assumed to lie within this many estimated errors of a polynomial.
_SAFETY_FACTOR = 3

#: The divided differences of ln⟨T⟩ in u are assumed to be at least this large, since a
#: few samples can look smooth by chance.
_MIN_DIVIDED_DIFFERENCE = 0.1

#: The smallest fall in ln⟨T⟩ that is worth a sample. It is below the values' accuracy.
MIN_GAIN = 1e-9

#: The smallest distance in u between two samples. Closer ones would turn the error of
#: their values into large divided differences.
_MIN_SPACING = 1e-5

#: Fractions of an interval that approach its end, where a minimum may lie very near a sample.
_NEAR_END = np.geomspace(1e-6, 0.02, 50, endpoint=False)

#: The fractions of an interval, in u, at which its polynomial is evaluated.
_FRACTIONS = np.concatenate(
    [_NEAR_END, np.linspace(0.02, 0.98, 200), 1 - _NEAR_END[::-1]]
)

#: The shifts s of the logits ln((α + s) / (1 − α)), which are among the `_variables`.
_LOGIT_SHIFTS = np.array([1, 0.1, 0.01])


class Optimum(NamedTuple):
    """The best α, the value of ⟨T⟩ there, and the value at α = 1."""

    alpha: float
    value: float
    value_at_one: float


class _Proposal(NamedTuple):
    """An α to sample, and the right end of its interval.

    `lowest` is how low ln(⟨T⟩ / best) may be anywhere in that interval.
    """

    alpha: float
    interval_end: float
    lowest: float


class _Interpolant(NamedTuple):
    """The values of a polynomial at some points, and an estimate of their errors."""

    values: FloatArray
    errors: FloatArray


class _CurveSamples:
    """What has been learned about a curve so far.

    Attributes
    ----------
    values : dict
        For each sampled α < 1, its value or a lower bound that shows it is not the best.
    exact : dict
        The exact values, including that at α = 1.
    min_gain : float
        The smallest fall in ln⟨T⟩ that is worth a sample.
    tie : float
        The relative distance from the value at α = 1 within which a value equals that.
    """

    def __init__(
        self,
        curve: Curve,
        at_one: float,
        min_gain: float,
        advance: Callable[[float], object],
    ) -> None:
        self.curve = curve
        self.at_one = at_one
        self.min_gain = min_gain
        self.tie = max(min_gain, ACCURACY)
        self.trend = curve.trend()
        self.values: dict[float, float] = {}
        self.exact = {1.0: at_one}
        self._advance = advance

    @property
    def best(self) -> float:
        """The least exact value."""
        return min(self.exact.values())

    def add(self, alpha: float) -> None:
        """Sample the curve at `alpha`, without a solve if a bound rules it out."""
        if alpha in self.values:
            return
        value, _ = self.curve.bounds(alpha)
        if value <= self.best:
            value = _value_or_inf(self.curve, alpha, self.best)
            self.exact[alpha] = value
        self.values[alpha] = value
        self._advance(1)

    def has_settled(self, alpha: float) -> bool:
        """Tell whether the sample at `alpha` is close to the value at α = 1."""
        gain = self.at_one - self.best
        tolerance = max(_SETTLED_SHARE * gain, self.tie * self.at_one)
        return abs(self.values[alpha] - self.at_one) <= tolerance


def optimum(
    curve: Curve, advance: Callable[[float], object], min_gain: float = MIN_GAIN
) -> Optimum:
    """Find the α in [0, 1] at which `curve` is least, to within the share `min_gain`.

    `advance` is called for each value of the curve.
    """
    at_one = curve.value(1.0)
    advance(1)
    samples = _CurveSamples(curve, at_one, min_gain, advance)
    _scan(samples)
    _refine(samples)

    # A gain within the accuracy of the values is no reason to teleport.
    if samples.best < (1 - samples.tie) * at_one:
        alpha = min(samples.exact, key=samples.exact.__getitem__)
        return Optimum(alpha, samples.best, at_one)
    return Optimum(1.0, at_one, at_one)


def _scan(samples: _CurveSamples) -> None:
    """Sample the curve on every scale on which it may have a minimum."""
    samples.curve.prepare({_FIRST_RESOLVENT_ALPHA: _SOLVES_SAVED})
    for alpha in _FIRST_ALPHAS:
        samples.add(alpha)

    previous = None
    for alpha in _DECADES:
        samples.add(alpha)
        # One sample could be where the curve merely crosses its limit.
        settled = (
            previous is not None
            and samples.has_settled(previous)
            and samples.has_settled(alpha)
        )
        if settled or samples.curve.floor(alpha) >= samples.best:
            break
        previous = alpha

    if samples.trend.residual_slope is None:
        for alpha in _ALPHAS_NEAR_ZERO:
            if samples.values[0] <= samples.best:
                samples.add(alpha)


def _refine(samples: _CurveSamples) -> None:
    """Add samples until no interval leaves room for a better value."""
    curve = samples.curve
    while True:
        proposal = _next_sample(samples)
        if proposal is None:
            return
        lower_bound, _ = curve.bounds(proposal.alpha)
        needs_solve = lower_bound <= samples.best and not curve.is_known(proposal.alpha)
        if needs_solve:
            # More samples are likely to follow in this interval.
            curve.prepare({proposal.interval_end: _SOLVES_SAVED})
        samples.add(proposal.alpha)


def _value_or_inf(curve: Curve, alpha: float, best: float) -> float:
    """Return the value at `alpha`, or inf if it is infinite or known only to exceed `best`."""
    with contextlib.suppress(Overflow, AboveCeiling):
        if replace(curve.chain, alpha=alpha).connects(curve.among):
            return curve.value(alpha, ceiling=best)
    return math.inf


def _next_sample(samples: _CurveSamples) -> _Proposal | None:
    """Choose the next α, in the interval where the curve may be lowest.

    Return None if no interval leaves room for a gain.
    """
    best = min(samples.best, (1 - samples.tie) * samples.at_one)
    alphas = np.array(sorted(samples.values))
    heights = np.log([samples.values[alpha] / best for alpha in alphas])
    height_at_one = math.log(samples.at_one / best)

    # The two intervals around a local minimum count as one. Separate polynomials could
    # meet there in a kink, which the curve does not have.
    inner = heights[1:-1]
    local_minima = 1 + np.flatnonzero((heights[:-2] > inner) & (inner <= heights[2:]))
    interval_ends = np.delete(np.arange(len(alphas)), local_minima).tolist()

    chosen = None
    lowest = -samples.min_gain
    for left, right in pairwise(interval_ends):
        if samples.curve.floor(alphas[left]) >= best:
            break
        proposal = _propose_in_interval(
            samples, alphas, heights, height_at_one, left, right
        )
        if proposal is not None and proposal.lowest < lowest:
            chosen = proposal
            lowest = proposal.lowest
    return chosen


def _propose_in_interval(
    samples: _CurveSamples,
    alphas: FloatArray,
    heights: FloatArray,
    height_at_one: float,
    left: int,
    right: int,
) -> _Proposal | None:
    """Model the curve between the samples `left` and `right`, and propose an α there.

    `alphas` are all the samples in ascending order, and a height is ln(⟨T⟩ / best).
    Return None if the interval has no room for a sample, or no finite one.
    """
    candidates = np.concatenate(
        [_candidates(alphas[k], alphas[k + 1]) for k in range(left, right)]
    )
    if heights[left] == np.inf:
        # Nothing is known of how the curve comes down, so go at most half way there.
        midpoint = (alphas[left] + alphas[left + 1]) / 2
        candidates = candidates[candidates >= midpoint]
    if len(candidates) == 0 or heights[left : right + 1].min() == np.inf:
        return None

    trend = samples.trend
    stencil = _stencil(_u(alphas), heights, left, right)
    nodes = alphas[stencil]
    residuals = heights[stencil] - trend.log(nodes)
    if trend.residual_slope is not None and 0 in stencil:
        # The tangent's point follows α = 0, but not before the interval's own samples.
        zero = int(stencil.argmin())
        place = max(zero, right - left) + 1
        on_tangent = residuals[zero] + _TANGENT_ALPHA * trend.residual_slope
        nodes = np.insert(nodes, place, _TANGENT_ALPHA)
        residuals = np.insert(residuals, place, on_tangent)

    fits = _interpolate(_variables(nodes), residuals, _variables(candidates))
    best_fit = fits.errors.max(axis=1).argmin()
    model = fits.values[best_fit] + trend.log(candidates)

    # The error of interpolation is a divided difference times the product of the
    # distances to the samples. Assume a least difference, which shrinks as the curve
    # nears its limit. Samples beyond the first two may only lower this error.
    distance_to_limit = np.abs(heights[[left, right]] - height_at_one).max()
    min_difference = _MIN_DIVIDED_DIFFERENCE * min(distance_to_limit, 1)
    distances = np.abs(_u(candidates) - _u(nodes)[:, None])
    distances[2:] = np.minimum(distances[2:], 1)
    errors = np.maximum(fits.errors[best_fit], min_difference * distances.prod(axis=0))

    # If the model expects a gain, go to its minimum. Otherwise explore.
    optimistic = model - _SAFETY_FACTOR * errors
    if model.min() < -samples.min_gain:
        alpha = _lowest_point(candidates, model, alphas)
    else:
        alpha = float(candidates[optimistic.argmin()])
    return _Proposal(alpha, interval_end=float(alphas[right]), lowest=optimistic.min())


def _lowest_point(
    candidates: FloatArray, model: FloatArray, sampled: FloatArray
) -> float:
    """Locate the minimum of the `model`, by a parabola through its lowest three `candidates`."""
    k = int(model.argmin())
    if k in (0, len(candidates) - 1):
        return float(candidates[k])

    u = _u(candidates[k - 1 : k + 2])
    left_slope, right_slope = np.diff(model[k - 1 : k + 2]) / np.diff(u)
    # The slopes hold at the middles of the two steps, and vanish in between.
    share = left_slope / (left_slope - right_slope)
    vertex = (u[0] + u[1]) / 2 + share * (u[2] - u[0]) / 2
    alpha = -np.expm1(-vertex)
    is_apart = np.abs(_u(sampled) - _u(alpha)).min() >= _MIN_SPACING
    return float(alpha if is_apart else candidates[k])


def _stencil(u: FloatArray, heights: FloatArray, left: int, right: int) -> IntArray:
    """Pick the finite samples to interpolate: those of the interval, then the nearest."""
    distance = np.abs(u - np.median(u[left : right + 1]))
    distance[left : right + 1] = 0
    nearest = np.argsort(distance, kind="stable")
    return nearest[heights[nearest] < np.inf][:_STENCIL_SIZE]


def _candidates(left: float, right: float) -> FloatArray:
    """Return the α that may be sampled between the neighbouring samples `left` and `right`."""
    width = math.log1p(-left) - math.log1p(-right)
    far_enough = width * np.minimum(_FRACTIONS, 1 - _FRACTIONS) >= _MIN_SPACING
    alphas = -np.expm1(math.log1p(-left) - width * _FRACTIONS[far_enough])
    # Near α = 1, rounding can move a point onto an end or onto another point.
    return np.unique(alphas[(left < alphas) & (alphas < right)])


def _u(alphas: FloatArray) -> FloatArray:
    return -np.log1p(-alphas)


def _variables(alphas: FloatArray) -> FloatArray:
    """Return a row for each variable in which a polynomial is tried.

    The curve is a sum of smooth steps in u, and around hubs in ln α, and a logit resolves
    both. Beyond the last step it is linear in α.
    """
    logits = np.log(alphas + _LOGIT_SHIFTS[:, None]) + _u(alphas)
    return np.vstack([alphas - 1, logits])


def _interpolate(x: FloatArray, y: FloatArray, points: FloatArray) -> _Interpolant:
    """Evaluate the polynomial through (`x`, `y`) at `points`, in Newton's form.

    `x` and `points` have a row for each variable, and so has the result.
    """
    differences = np.tile(y, (len(x), 1))
    basis = np.ones(points.shape)
    values = np.zeros(points.shape)
    terms = []
    for k in range(len(y)):
        terms.append(differences[:, k, None] * basis)
        values += terms[-1]
        basis *= points - x[:, k, None]
        differences[:, k + 1 :] -= differences[:, k, None]
        differences[:, k + 1 :] /= x[:, k + 1 :] - x[:, k, None]

    # The error is the larger of the last two terms, as one may be small by chance. But
    # the terms up to the quadratic are the minimum's own shape, so a cubic or less has
    # only its last term.
    degree = len(y) - 1
    first_error_term = degree - 1 if degree > 3 else degree
    return _Interpolant(values, np.abs(terms[first_error_term:]).max(axis=0))
