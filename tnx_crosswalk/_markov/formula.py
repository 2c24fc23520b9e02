"""Mean first-passage times to all targets, in terms of one grounded inverse G.

Fix a target j, and let h_i = T_ij. Conditioning on the first step gives ((I − P)h)_i = 1
for i ≠ j. At j itself it gives 1 less the mean return time, which is 1/π_j by Kac's
lemma. So

    (I − P)h = 1 − e_j / π_j.                                                     (1)

This determines h up to a constant, so any grounded inverse solves it, and h_j = 0 then
fixes the constant. For each kind of chain, the result has the form

    T_ij = c_j (G_jj − G_ij) + s_i − s_j.                                         (2)

The subclasses of `Identity`, in `identities` and `general_identity`, derive
their c and s. These are the identities of Kemeny and
Snell (*Finite Markov Chains*, 1960) with a grounded inverse for the fundamental matrix;
see Hunter, Linear Algebra Appl. 45, 1982.

Summing (2) over the sources with weights x, whose total is |x|, gives

    Σ_i x_i T_ij = c_j |x| G_jj − c_j (Gᵀx)_j + (x·s − |x| s_j).                  (3)

This needs only the diagonal of G and a few solves. If the targets are summed with the
same weights, the last bracket adds up to 0. Such a sum is called *paired*.

The formulas subtract, so each result comes with its magnitude, from which the caller can
tell how many digits are left.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.engine import Engine
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: Some states. A slice selects consecutive ones without copying.
StateIndex = IntArray | slice


class TimeSums(NamedTuple):
    """Formula (3) for each target j: Σ_i x_i T_ij = ``slope * G_jj + intercept``.

    The diagonal of G is the costly part, so the caller computes or estimates it.
    `magnitude` is that of the intercept.
    """

    slope: FloatArray
    intercept: FloatArray
    magnitude: FloatArray


class Identity(ABC):
    """The formulas for one kind of chain, given an engine for its grounded matrix."""

    def __init__(self, chain: Chain, engine: Engine) -> None:
        self.chain = chain
        self.engine = engine
        self._last_x: FloatArray | None = None
        self._last_potential: FloatArray = np.empty(0)

    def potential(self, x: FloatArray, states: StateIndex) -> FloatArray:
        """Return Gx at `states`, outside which `x` is 0.

        A second call in a row with the same array `x` reuses the result.
        """
        if x is not self._last_x:
            self._last_potential = self.engine.solve_on(states, x[states, None])[:, 0]
            self._last_x = x
        return self._last_potential

    def left_potential(self, x: FloatArray, states: StateIndex) -> FloatArray:
        """Return Gᵀx as `potential` returns Gx. They are equal unless the chain is general."""
        return self.potential(x, states)

    @property
    @abstractmethod
    def equilibrium(self) -> FloatArray:
        """The stationary distribution π."""

    @abstractmethod
    def sums(self, x: FloatArray, targets: StateIndex, *, paired: bool) -> TimeSums:
        """Sum the times to each target over the sources, which have the weights `x`.

        Every target must be recurrent. If `paired`, then `x` is 0 outside the targets,
        the caller weights them by `x` too, and terms that then cancel may be left out.
        Otherwise `x` must be π.
        """

    @abstractmethod
    def times(
        self, sources: IntArray, targets: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return a block of T and its magnitude. The engine cannot be used afterwards."""

    def commute_time(self, pair: IntArray) -> tuple[float, float]:
        """Return T_ij + T_ji and its magnitude, for a `pair` of different states."""
        times, magnitude = self.times(pair, pair)
        return times[0, 1] + times[1, 0], magnitude[0, 1] + magnitude[1, 0]


def evaluate_times(
    engine: Engine, sources: IntArray, targets: IntArray, c: FloatArray, s: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return formula (2) and its magnitude, given `c` at the targets and `s` everywhere."""
    block, diagonal = engine.entries(sources, targets)
    magnitude = c * (diagonal + block) + s[sources, None] + s[targets]

    # The block may be large, so the times overwrite it.
    times = np.subtract(diagonal, block, out=block)
    times *= c
    times += s[sources, None] - s[targets]
    return times, magnitude
