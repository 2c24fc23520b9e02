"""The α with the least mean passage time.

A jump matters once 1 − α exceeds the rate of one of the walk's slow modes, and these spread over
many orders of magnitude. So the curve is smooth in u = −ln(1 − α), and is searched in u: on a
grid that goes on until the curve has settled at its value for α = 1, and then by Brent's method.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tnx_crosswalk._linalg.engine import ACCURACY
from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk._markov.hitting import Overflow
from tnx_crosswalk._runtime.progress import bar

_TENTHS = [k / 10 for k in range(10)]
_DECADES = [1 - 10.0**-k for k in range(1, 17)]
_SPARED = {
    0.7: 20
}  # solves, by a resolvent that is exact so far. Most optima lie below
_NEAR = 1.5  # times the best value, within which a decade is sampled in thirds
_TOLERANCE = 1e-5  # of u, which leaves the value an error of its square


def optimum(curve: Curve) -> tuple[float, float, float]:
    """Return the best α, the value there, and the value at α = 1."""
    exact, seen = {1.0: (at_one := curve.value(1.0))}, {1.0: at_one}

    def probe(alpha: float) -> float:
        """Return the value, or a lower bound that shows it not to be the best."""
        if alpha not in seen:
            seen[alpha] = curve.bounds(alpha)[0]
            if seen[alpha] <= min(exact.values()):
                seen[alpha] = exact[alpha] = _value_or_inf(curve, alpha)
            advance(1)
        return seen[alpha]

    def has_settled(alpha: float) -> bool:
        distance = abs(probe(alpha) - at_one)
        return distance <= max((at_one - min(exact.values())) / 4, ACCURACY * at_one)

    with bar("Searching", None, unit="values") as advance:
        curve.prepare(_SPARED)
        for alpha in _TENTHS:
            probe(alpha)
        for pair in pairwise(_DECADES):
            if all(list(map(has_settled, pair))):
                break
        for ends in pairwise([alpha for alpha in _DECADES if alpha in seen]):
            near = min(map(probe, ends)) <= _NEAR * min(exact.values())
            if near and not all(map(has_settled, ends)):
                for u in np.linspace(_u(ends[0]), _u(ends[1]), 4)[1:-1]:
                    probe(_alpha(u))
        for left, alpha, right in _dips(seen, min(exact.values())):
            if alpha == 0 and probe(_TOLERANCE) >= seen[0]:
                continue  # an end from which the curve rises
            curve.prepare({right: 10})
            _brent(probe, left, min(right, _DECADES[-1]))
    best = min(exact, key=exact.__getitem__)
    best = best if exact[best] < (1 - ACCURACY) * at_one else 1.0
    return best, exact[best], at_one


def _value_or_inf(curve: Curve, alpha: float) -> float:
    with contextlib.suppress(Overflow):
        if replace(curve.chain, alpha=alpha).connects(curve.count):
            return curve.value(alpha)
    return math.inf


def _dips(seen: dict[float, float], best: float) -> list[tuple[float, float, float]]:
    """List the local minima below α = 1 that may hide the best value, with their neighbours."""
    grid, found = sorted(seen), []
    for left, alpha, right in zip([0.0, *grid], grid, grid[1:], strict=False):
        rises = seen[left] - seen[alpha], seen[right] - seen[alpha]
        dips = min(rises) >= 0 and max(rises) > ACCURACY * seen[alpha]
        if dips and seen[alpha] - max(rises) <= best:
            found.append((left, alpha, right))
    return found


def _brent(probe: Callable[[float], float], left: float, right: float) -> None:
    from scipy.optimize import minimize_scalar

    with np.errstate(invalid="ignore"):
        minimize_scalar(
            lambda u: math.log(probe(_alpha(u))),
            bounds=(_u(left), _u(right)),
            options={"xatol": _TOLERANCE},
        )


def _u(alpha: float) -> float:
    return -math.log1p(-alpha)


def _alpha(u: float) -> float:
    return -math.expm1(-u)
