"""The α with the least mean passage time, from few values.

A jump matters once 1 − α exceeds the rate of one of the walk's slow modes, and these spread over
many orders of magnitude. So 1 − α is sampled in decades, until `Curve.floor` proves that nothing
better follows, or the curve has settled at its value for α = 1.

Between the samples ln⟨T⟩ is smooth, and a polynomial through the nearest ones gives it to within
its own last terms. The next sample goes where that leaves most room below the best value. This
one rule finds the dips, and converges on the deepest faster than linearly.
"""

import contextlib
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tnx_crosswalk._linalg.engine import ACCURACY
from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk._markov.hitting import Overflow
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import Array

_FIRST = 0.0, 0.4
_NEAR_ZERO = 0.02, 1e-4  # while 0 is best: around a hub the curve can turn at once
_DECADES = [1 - 10.0**-k for k in range(1, 17)]
_SPARED = 6  # solves, by a resolvent that is exact around the best α
_STENCIL = 6  # samples that a polynomial goes through
_SAFETY = 3  # times its last terms, that it may be off by
_BENDING = 0.1  # the least that is assumed of the divided differences in u
_GAIN = 1e-9  # in ln⟨T⟩, that is worth a sample
_NEAREST = 1e-5  # that two samples lie, in u = −ln(1 − α)
#: Where an interval is looked at: evenly, and ever nearer to its ends.
_NEAR_ENDS = np.geomspace(1e-6, 0.01, 50)
_PLACES = np.concatenate([_NEAR_ENDS, np.linspace(0.01, 0.99, 2000), 1 - _NEAR_ENDS])
#: The curve is a sum of steps in u, and around hubs in ln α. Beyond the last it is linear in α.
_SCALES = [lambda alpha: alpha - 1] + [
    lambda alpha, near=near: np.log(alpha + near) - np.log1p(-alpha)
    for near in (1, 0.1, 0.01)
]


def optimum(curve: Curve) -> tuple[float, float, float]:
    """Return the best α, the value there, and the value at α = 1."""
    exact: dict[float, float] = {1.0: (at_one := curve.value(1.0))}
    seen: dict[float, float] = {}

    def probe(alpha: float) -> float:
        """Return the value, or a lower bound that shows it not to be the best."""
        if alpha not in seen:
            seen[alpha] = curve.bounds(alpha)[0]
            if seen[alpha] <= min(exact.values()):
                seen[alpha] = exact[alpha] = _value_or_inf(curve, alpha)
            advance(1)
        return seen[alpha]

    def has_settled(alpha: float) -> bool:
        distance = abs(seen[alpha] - at_one)
        return distance <= max((at_one - min(exact.values())) / 4, ACCURACY * at_one)

    with bar("Searching", None, unit="values") as advance:
        curve.prepare({0.7: _SPARED})
        for alpha in _FIRST:
            probe(alpha)
        for count, alpha in enumerate(_DECADES):
            probe(alpha)
            settled = count > 0 and all(
                map(has_settled, _DECADES[count - 1 : count + 1])
            )
            if settled or curve.floor(alpha) >= min(exact.values()):
                break
        for alpha in _NEAR_ZERO:
            if seen[0] <= min(exact.values()):
                probe(alpha)
        while hope := _best_hope(seen, min(exact.values()), at_one):
            alpha, right = hope
            if curve.bounds(alpha)[0] <= min(exact.values()) and not curve.is_known(
                alpha
            ):
                curve.prepare({right: _SPARED})
            probe(alpha)
    best = min(exact, key=exact.__getitem__)
    best = best if exact[best] < (1 - ACCURACY) * at_one else 1.0
    return best, exact[best], at_one


def _value_or_inf(curve: Curve, alpha: float) -> float:
    with contextlib.suppress(Overflow):
        if replace(curve.chain, alpha=alpha).connects(curve.among):
            return curve.value(alpha)
    return math.inf


def _best_hope(
    seen: dict[float, float], best: float, at_one: float
) -> tuple[float, float] | None:
    """Return the α at which the curve may be furthest below `best`, and a sample after it."""
    alphas, best = np.array(sorted(seen)), min(best, (1 - ACCURACY) * at_one)
    u, values = -np.log1p(-alphas), np.log([seen[a] / best for a in alphas])
    # One polynomial serves both sides of a dip. Two could meet in a kink, which the curve lacks.
    dips = 1 + np.flatnonzero(
        (values[:-2] > values[1:-1]) & (values[1:-1] <= values[2:])
    )
    least, hope = -_GAIN, None
    for left, right in pairwise(np.delete(np.arange(len(u)), dips)):
        at = np.concatenate([_between(*alphas[a : a + 2]) for a in range(left, right)])
        distance = np.abs(u - np.median(u[left : right + 1]))
        distance[left : right + 1] = 0
        near = np.argsort(distance, kind="stable")
        near = near[values[near] < np.inf][:_STENCIL]
        if values[left] == np.inf:  # nothing is known of how the curve comes down
            at = at[at >= (alphas[left] + alphas[left + 1]) / 2]
        if not len(at) or values[left : right + 1].min() == np.inf:
            continue
        fits = (
            _interpolate(scale(alphas[near]), values[near], scale(at))
            for scale in _SCALES
        )
        error, mean = min(fits, key=lambda fit: fit[0].max())
        # Few samples can look smooth by chance, wherever the curve is far from its limit.
        rest = np.abs(values[[left, right]] - math.log(at_one / best)).max()
        distances = np.abs(np.log1p(-at) + u[near, None])
        distances[2:] = np.minimum(distances[2:], 1)
        error = np.maximum(error, _BENDING * min(rest, 1) * distances.prod(axis=0))
        if (low := mean - _SAFETY * error).min() < least:
            # Go to the polynomial's own least value, where it is sure of a gain.
            place = mean.argmin() if (mean + error).min() < -_GAIN else low.argmin()
            least, hope = low.min(), (float(at[place]), float(alphas[right]))
    return hope


def _between(left: float, right: float) -> Array:
    """Return the α that may be sampled between two samples."""
    width = math.log1p(-left) - math.log1p(-right)
    apart = width * np.minimum(_PLACES, 1 - _PLACES) >= _NEAREST
    at = -np.expm1(math.log1p(-left) - width * _PLACES[apart])
    return at[(left < at) & (at < right)]


def _interpolate(x: Array, y: Array, at: Array) -> tuple[Array, Array]:
    """Return an estimate of the error of Newton's polynomial, and its values."""
    y, total, basis, terms = y.copy(), np.zeros(len(at)), np.ones(len(at)), []
    for k in range(len(x)):
        terms.append(y[k] * basis)
        total += terms[-1]
        basis = basis * (at - x[k])
        y[k + 1 :] = (y[k + 1 :] - y[k]) / (x[k + 1 :] - x[k])
    return np.abs(terms[max(len(x) - 2, min(len(x) - 1, 3)) :]).max(axis=0), total
