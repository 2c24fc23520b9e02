"""Effective resistances, R_ij = G_ii + G_jj − 2 G_ij, from the selected inverse.

G_ii is the resistance from i to the ground. So the formula cancels if i and j are much
nearer to each other than to the ground. For sums over all states it is enough to move the
ground to the middle. For the links, `_linalg.resistances` avoids the formula.

Resistances are in units of ``1 / links.unit``.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.engine import ACCURACY, Engine, Work
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.resistances.routes import resistances
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.exceptions import ConvergenceError

#: The relative error first asked of an iteration, which leaves room for cancellation.
_SUM_ERROR = ACCURACY / 20

#: The number of grounds that may be tried.
_GROUND_ATTEMPTS = 10

#: The share of its subtracted term that is added to a sum before the least is chosen,
#: so that a sum which is only rounding noise does not win.
_NOISE_MARGIN = 1e-12


class _ResistanceSums(NamedTuple):
    """Σ_j R_ij, the term 2(G1)_i that was subtracted in it, and whether all are accurate."""

    values: FloatArray
    subtracted: FloatArray
    precise: bool


def resistance_sums(links: Links, method: str) -> FloatArray:
    """Return Σ_j R_ij = n G_ii + tr G − 2(G1)_i for each state of a connected walk.

    If too much cancels, the ground moves to the state of least sum. By the triangle
    inequality the terms are then within a small factor of the results.
    """
    n = links.n

    def task(engine: Engine) -> _ResistanceSums:
        negative = 2 * engine.solve(np.ones(n))
        diagonal = engine.diagonal(np.arange(n))
        positive = n * diagonal + diagonal.sum()
        sums = positive - negative
        imprecise = engine.loses_precision(sums, positive + negative)
        return _ResistanceSums(sums, negative, not imprecise.any())

    grounds = central_grounds(links)
    work = Work(solves=1, diagonal=n, error=_SUM_ERROR)
    for _ in range(_GROUND_ATTEMPTS):
        sums = with_engine(Laplacian(links, 1, grounds), work, method, task)
        if sums.precise:
            return sums.values
        upper_bounds = sums.values + _NOISE_MARGIN * sums.subtracted
        grounds = upper_bounds.argmin(0, keepdims=True)
    raise ConvergenceError(
        "The resistances span too many orders of magnitude to be found together. Even out "
        "the weights, or use resistance_distance for one pair at a time."
    )


def on_links(links: Links, method: str) -> FloatArray:
    """Return the resistance between the ends of each link."""
    if len(links) == 0:
        return np.empty(0)
    A = Laplacian(links, 1, central_grounds(links))
    work = Work(diagonal=links.n)
    return with_engine(A, work, method, partial(resistances, A)).across
