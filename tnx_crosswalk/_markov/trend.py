"""How ⟨T⟩ starts out from α = 0 under uniform teleportation, without any solve.

Take the formula of `curve.Resolvent` to first order in α. For n targets among N states,

    Σ_i T_ij = N (n − 1 + α (n M_jj − (xM)_j)) / ((1 − α)(1 + α g_j)),

where the gain g_j is the sum of column j of M. A hub has a large gain, and so puts a pole just
below α = 0. No polynomial follows the curve there. But one does follow the curve divided by
its *trend*, which is the mean of 1 / (1 + α g_j) over the targets.
"""

from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._utils.arrays import indicator
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: The targets are merged into this many groups of similar gain, so that the trend is quick
#: to evaluate. Within a group, the errors cancel to first order.
_N_GROUPS = 32


class Trend(NamedTuple):
    """The trend of a curve.

    Attributes
    ----------
    shares, gains : ndarray
        For each group, its share of the targets and their mean gain.
    residual_slope : float or None
        The derivative of ln(⟨T⟩ / trend) at α = 0, if it is known.
    """

    shares: FloatArray
    gains: FloatArray
    residual_slope: float | None

    def log(self, alphas: FloatArray) -> FloatArray:
        """Return the logarithm of the trend at `alphas`."""
        terms = self.shares / (1 + np.multiply.outer(alphas, self.gains))
        return np.log(terms.sum(axis=1))


def trend_of(chain: Chain, among: IntArray) -> Trend:
    """Return the trend of ⟨T⟩.

    It is flat unless W is symmetric, jumps are uniform and all states are linked.
    """
    if chain.jump is not None or chain.is_general or chain.isolated.any():
        return Trend(shares=np.ones(1), gains=np.zeros(1), residual_slope=None)

    links = chain.symmetric_links
    n = len(among)
    gains = _weighted_sums(links, 1 / links.degree)[among]
    log_gains = np.log1p(gains)
    group = (log_gains * (_N_GROUPS / log_gains.max())).astype(int)
    sizes = np.bincount(group)
    occurs = sizes > 0
    mean_gains = np.bincount(group, gains)[occurs] / sizes[occurs]

    from_targets = _weighted_sums(links, indicator(links.n, among) / links.degree)
    numerator_slope = -from_targets[among].mean()
    if links.loops is not None:
        numerator_slope += (links.loops[among] / links.degree[among]).sum()
    # The factor 1 / (1 − α) adds 1.
    return Trend(sizes[occurs] / n, mean_gains, 1 + numerator_slope / (n - 1))


def _weighted_sums(links: Links, values: FloatArray) -> FloatArray:
    """Return W times `values`. Building the matrix can take as long as a factorisation."""
    sums = np.zeros(links.n) if links.loops is None else links.loops * values
    for start, end in ((links.tail, links.head), (links.head, links.tail)):
        terms = values.take(start)
        if links.is_weighted:
            terms *= links.weights
        np.add.at(sums, end, terms)
    return sums
