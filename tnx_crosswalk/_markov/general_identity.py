"""The numbered equations of `formula` for a chain that `Chain.is_general`."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from tnx_crosswalk._linalg.digraphs import sole_destination
from tnx_crosswalk._linalg.directed.dispatch import with_directed_engine
from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian
from tnx_crosswalk._linalg.engine import MIN_TOLERANCE, Engine, Work
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.formula import Identity, StateIndex, TimeSums, evaluate_times
from tnx_crosswalk._markov.general import directed_laplacian, likely_visits
from tnx_crosswalk._markov.hitting import require_finite, require_no_underflow
from tnx_crosswalk._utils.arrays import argmax_by_group, dot
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import FloatArray, IntArray

T = TypeVar("T")

#: How much more is taken to cancel in the sums of a general chain, whose ground is a guess.
#: Some to spare costs an iteration less than running again does.
_GENERAL_SUM_MARGIN = 2

#: If a state has more visits than this for each one to its ground, it becomes the ground.
_MAX_VISITS_PER_GROUND = 1e3

#: How often the grounds may move. Visits that overflow show only part of the way.
_MAX_GROUND_MOVES = 4

#: Stands for visits that have overflowed, and leaves room to add them up.
_MAX_GUESS = 1e290


class _PoorGrounds(Exception):
    """Some states have far more `visits` than their grounds."""

    def __init__(self, visits: FloatArray) -> None:
        self.visits = visits


def with_general_identity(
    chain: Chain, work: Work, method: str, task: Callable[[Identity], T]
) -> T:
    """Ground a state that is visited often in each recurrent class, and run `task`.

    The time to a state that is seldom visited is long, and would cancel in (2).
    """
    # `_General` solves for π.
    work = work._replace(solves=work.solves + 1)
    if work.diagonal:
        work = work._replace(error=max(work.error / _GENERAL_SUM_MARGIN, MIN_TOLERANCE))

    def run_from(guess: FloatArray, may_move: bool) -> T:
        A = directed_laplacian(chain, argmax_by_group(chain.recurrent, guess), guess)

        def run(engine: Engine) -> T:
            identity = _General(chain, engine, A)
            if may_move and not identity.visits.max() <= _MAX_VISITS_PER_GROUND:
                raise _PoorGrounds(identity.visits)
            require_no_underflow(engine, chain.recurrent >= 0)
            return task(identity)

        return with_directed_engine(A, work, method, run)

    guess = likely_visits(chain)
    for _ in range(_MAX_GROUND_MOVES):
        try:
            return run_from(guess, may_move=True)
        except _PoorGrounds as poor:
            guess = np.nan_to_num(poor.visits, nan=_MAX_GUESS).clip(max=_MAX_GUESS)
    return run_from(guess, may_move=False)


class _General(Identity):
    """Any chain, for which G inverts I − P and is not symmetric.

    Applying G to (1) gives c = 1/π and s = G1, where π is that of the target's
    recurrent class. The times to a transient state are not covered, and are NaN.
    """

    def __init__(self, chain: Chain, engine: Engine, A: DirectedLaplacian) -> None:
        super().__init__(chain, engine)
        self._A = A
        self._last_left: tuple[FloatArray, FloatArray] | None = None

    def left_potential(self, x: FloatArray, states: StateIndex) -> FloatArray:
        if self._last_left is None or x is not self._last_left[0]:
            self._last_left = x, self.engine.solve_left(x)
        return self._last_left[1][states]

    @cached_property
    def visits(self) -> FloatArray:
        """The mean number of visits to each state in one excursion from its ground.

        Within each recurrent class this is proportional to π.
        """
        visits = self.engine.solve_left(self._A.first_step())
        visits[self._A.grounds] = 1
        # An iteration that bounds only the total error leaves noise in place of 0.
        visits[self.chain.recurrent < 0] = 0
        return visits

    @cached_property
    def equilibrium(self) -> FloatArray:
        return require_finite(self.visits) / self.visits.sum()

    def _return_times(self, targets: StateIndex) -> FloatArray:
        """Return 1/π at the `targets`."""
        # Transient states have the class -1, which bincount does not take.
        label = self.chain.recurrent + 1
        excursion_lengths = np.bincount(label, self.visits)
        return excursion_lengths[label[targets]] / self.visits[targets]

    def sums(self, x: FloatArray, targets: StateIndex, *, paired: bool) -> TimeSums:
        c = self._return_times(targets)
        slope = c * x.sum()
        negative = c * self.left_potential(x, targets)
        if paired:
            return TimeSums(slope, -negative, negative)

        s = self.engine.solve(np.ones(self.chain.n))
        positive = dot(x, s)
        negative += x.sum() * s[targets]
        return TimeSums(slope, positive - negative, positive + negative)

    def times(
        self, sources: IntArray, targets: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        c = self._return_times(targets)
        s = self.engine.solve(np.ones(self.chain.n))
        times, magnitude = evaluate_times(self.engine, sources, targets, c, s)

        # The caller solves for these targets one by one.
        classes = self.chain.recurrent
        times[:, classes[targets] < 0] = np.nan

        # A walker never leaves a recurrent class, and so misses the targets outside it.
        source_class = classes[sources, None]
        may_miss = (source_class >= 0) & (source_class != classes[targets])
        if classes.max() > 0 and (source_class < 0).any():
            destination = sole_destination(self.chain.step_graph(), classes)
            may_end_elsewhere = destination[sources, None] != classes[targets]
            may_miss |= may_end_elsewhere & (classes[targets] >= 0)
        times[may_miss] = np.inf
        magnitude[may_miss] = 0
        return times, magnitude
