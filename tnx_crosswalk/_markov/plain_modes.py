"""The slowest modes by products with the walk's own matrix, with no factorisation.

That is the quicker way where the walker mixes fast, or the factor would be dense.
"""

import math
from collections.abc import Callable

import numpy as np

from tnx_crosswalk._linalg import costs, lanczos
from tnx_crosswalk._linalg.cg.schur import Reduced
from tnx_crosswalk._linalg.cholesky.analysis import general_plan, is_compiled
from tnx_crosswalk._linalg.cholesky.nested_dissection import is_mesh_like
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._utils.types import Array

_TOLERANCE = 1e-8  # of a residual, relative to its rate
_SLOWEST = 1e-6  # rate that rounding leaves its digits
_SPATIAL = 0.02  # rate, which random graphs stay above
_TRIAL = 12  # steps, after which the rest is first foreseen
_MOST_STEPS = 6000


def plain_modes(
    links: Links, count: int, method: str, step: Callable[[], None]
) -> tuple[Array, Array] | None:
    """Do as `slow_modes`; None where an inverse is quicker, or is needed."""
    if links.loops is not None:
        return None
    reduced = Reduced(Chain(links).system(np.empty(0, int)), only_by_parity=True)
    root = np.sqrt(links.degree[reduced.remaining])
    if len(root) < 2 * lanczos.basis_size(count):
        return None

    def apply(x: Array) -> Array:
        step()
        return -reduced.product(x[0])[None] if count == 1 else -reduced.product(x.T).T

    known, most = root[None] / np.linalg.norm(root), _MOST_STEPS
    review = _TRIAL
    for ritz in lanczos.iterate(apply, known, count, np.random.default_rng(0)):
        rates = -ritz.values
        if (ritz.residuals <= _TOLERANCE * rates).all():
            break
        if ritz.steps == review and method == "auto":
            most, review = _patience(links, count, rates[-1]), 2 * review
        if ritz.steps >= most or rates[0] < _SLOWEST:
            return None
    vectors = np.empty((links.n, count))
    vectors[reduced.remaining] = found = ritz.vectors().T
    if not len(reduced.eliminated):
        return rates, vectors
    if rates[0] < _SLOWEST or rates[-1] > 0.99:
        return None
    # These were two steps at a time, from one parity to the other and back.
    values = np.sqrt(1 - rates)
    vectors[reduced.eliminated] = reduced.outer @ found / values
    return rates / (1 + values), vectors / math.sqrt(2)


def _patience(links: Links, count: int, rate: float) -> int:
    """Return the steps that are worth taking, given an upper bound on the last rate."""
    steps = 8 / math.sqrt(max(rate, _SLOWEST))
    each = count * costs.iterations(3 * links.n, len(links), 1)
    if not is_compiled(links):
        return min(int(costs.COMPILING / 4 / each), _MOST_STEPS)
    if rate < _SPATIAL and is_mesh_like(links):
        steps = max(steps, 10 * math.sqrt(links.graph.n))  # the rate is still falling
    if steps * each < 3 * costs.ordering(len(links)):
        return _MOST_STEPS
    work = Work(30 * count)
    plan = general_plan(links, work, steps * each)
    return _MOST_STEPS if plan is None else 0
