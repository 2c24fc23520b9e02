"""The mean passage time of one chain as a function of α, by the quickest route."""

import math
from collections.abc import Callable, Iterable

from tnx_crosswalk._linalg.dispatch import foresee
from tnx_crosswalk._linalg.engine import ACCURACY, Work
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.resolvent import HIGHEST, Resolvent

_TIGHT = 4e-9  # the distance of two bounds whose middle is exact


class Curve:
    """Gives the values that cost little. The caller solves for the others, one by one."""

    def __init__(self, chain: Chain, count: int, method: str) -> None:
        self._chain, self._count, self._method = chain, count, method
        self._resolvent: Resolvent | None = None
        self._bounds: dict[float, tuple[float, float]] = {}

    def prepare(
        self, alphas: Iterable[float], spared: Callable[[float], float]
    ) -> None:
        """Make all α up to one of `alphas` cheap, if the solves `spared` by that repay it."""
        reached = -1 if self._resolvent is None else self._resolvent.reach
        alphas = [alpha for alpha in alphas if reached < alpha <= HIGHEST]
        if self._method not in ("auto", "cg") or not alphas:
            return
        chain, count = self._chain, self._count
        if Resolvent.seconds(chain, count, min(alphas)) == math.inf:
            return
        each = foresee(
            chain.links, 0.9, Work(4, count, error=ACCURACY / 4), self._method
        ).cost.seconds
        saved = {
            a: spared(a) * each - Resolvent.seconds(chain, count, a) for a in alphas
        }
        if saved[reach := max(saved, key=saved.__getitem__)] > 0:
            self._resolvent, self._bounds = Resolvent(chain, count, reach), {}

    def bounds(self, alpha: float) -> tuple[float, float]:
        """Return what is known of the value at `alpha`."""
        if self._resolvent is None:
            return 0.0, math.inf
        if alpha not in self._bounds:
            self._bounds[alpha] = self._resolvent.bounds(alpha)
        return self._bounds[alpha]

    def value(self, alpha: float) -> float | None:
        """Return the exact value, if it is cheap."""
        low, high = self.bounds(alpha)
        return (low + high) / 2 if high - low <= _TIGHT * low else None
