"""Mean first-passage times to all targets, in terms of one grounded inverse G.

Fix a target j, and let h_i = T_ij. Conditioning on the first step gives ((I − P)h)_i = 1
for i ≠ j. At j itself it gives 1 less the mean return time, which is 1/π_j by Kac's
lemma. So

    (I − P)h = 1 − e_j / π_j.                                                     (1)

This determines h up to a constant, so any grounded inverse solves it, and h_j = 0 then
fixes the constant. For each kind of chain, the result has the form

    T_ij = c_j (G_jj − G_ij) + s_i − s_j.                                         (2)

The subclasses of `Identity` derive their c and s. These are the identities of Kemeny and
Snell (*Finite Markov Chains*, 1960) with a grounded inverse for the fundamental matrix;
see Hunter, Linear Algebra Appl. 45, 1982.

Summing (2) over the sources with weights x, whose total is |x|, gives

    Σ_i x_i T_ij = c_j |x| G_jj − c_j (Gᵀx)_j + (x·s − |x| s_j).                  (3)

This needs only the diagonal of G and a few solves. If the targets are summed with the
same weights, the last bracket adds up to 0. Such a sum is called *paired*.

The formulas subtract, so each result comes with its magnitude, from which the caller can
tell how many digits are left.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from tnx_crosswalk._linalg import cache
from tnx_crosswalk._linalg.digraphs import sole_destination
from tnx_crosswalk._linalg.directed.dispatch import with_directed_engine
from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.engine import MIN_TOLERANCE, Engine, Work
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.general import after_step, directed_laplacian, likely_visits
from tnx_crosswalk._utils.arrays import argmax_by_group, dot
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import FloatArray, IntArray

T = TypeVar("T")

#: Some states. A slice selects consecutive ones without copying.
StateIndex = IntArray | slice

#: Bytes for each state in `_JumpSolutions`: a float in each of five vectors.
_JUMP_BYTES_PER_STATE = 40

#: The factor by which y is stored too large. A mean of times can be a float although one
#: of them is not, and the y_j of that target would lose its digits to underflow.
_Y_SCALE = 2.0**64

#: Up to this α, at most two digits cancel for want of a ground. Every engine can spare
#: those, and two solves are saved.
_MAX_UNGROUNDED_ALPHA = 0.99


#: How much more is taken to cancel in the sums of a general chain, whose ground is a guess.
#: A digit to spare costs an iteration less than running again does.
_GENERAL_SUM_MARGIN = 5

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


class TimeSums(NamedTuple):
    """Formula (3) for each target j: Σ_i x_i T_ij = ``slope * G_jj + intercept``.

    The diagonal of G is the costly part, so the caller computes or estimates it.
    `magnitude` is that of the intercept.
    """

    slope: FloatArray
    intercept: FloatArray
    magnitude: FloatArray


class _TimesToGround(NamedTuple):
    """The cache's entry for Gw, the mean time from each state to its ground."""

    values: FloatArray


class _Grounds(NamedTuple):
    """The cache's entry for the `central_grounds` among all states."""

    states: IntArray


class _ScaledY(NamedTuple):
    """The cache's entry for the y of `_Leaking`, if jumps are uniform."""

    values: FloatArray


class _JumpSolutions(NamedTuple):
    """What `_Restarting` needs of G besides its entries. That class explains the symbols."""

    u: FloatArray
    z: FloatArray
    u_over_d: FloatArray
    landing_potential: FloatArray
    scaled_y: FloatArray
    tau: float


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


def with_identity(
    chain: Chain,
    work: Work,
    method: str,
    task: Callable[[Identity], T],
    among: IntArray | None = None,
) -> T:
    """Ground `chain`, choose an engine for `work`, and return ``task(identity)``.

    The grounds depend only on the chain, and on the states `among` which times are
    wanted. So a later question can reuse the factorisation, and its answer does not
    depend on what was asked before.
    """
    with np.errstate(all="ignore"):
        if chain.is_general:
            return _with_general(chain, work, method, task)

        if _jumps_suffice_as_ground(chain):
            # `_Leaking` solves for y.
            A = chain.laplacian(np.empty(0, int))
            work = work._replace(solves=work.solves + 1)
            return with_engine(A, work, method, lambda G: task(_Leaking(chain, G)))

        A = chain.laplacian(_grounds_of(chain.active_links, among))
        if chain.alpha == 1:
            return with_engine(A, work, method, lambda G: task(_Reversible(chain, G)))

        # `_Restarting` solves for u, z and Gv.
        work = work._replace(solves=work.solves + 3)
        return with_engine(A, work, method, lambda G: task(_Restarting(chain, G, A)))


def _with_general(
    chain: Chain, work: Work, method: str, task: Callable[[Identity], T]
) -> T:
    """Ground a state that is visited often in each recurrent class, and run `task`.

    The time to a state that is seldom visited is long, and would cancel in (2).
    """
    # `_General` solves for π.
    work = work._replace(solves=work.solves + 1)
    if work.diagonal:
        work = work._replace(error=max(work.error / _GENERAL_SUM_MARGIN, MIN_TOLERANCE))

    def run_on(grounds: IntArray, check_grounds: bool, engine: Engine) -> T:
        identity = _General(chain, engine, grounds)
        if check_grounds and not identity.visits.max() <= _MAX_VISITS_PER_GROUND:
            raise _PoorGrounds(identity.visits)
        return task(identity)

    guess = likely_visits(chain)
    for is_last_try in (False,) * _MAX_GROUND_MOVES + (True,):
        grounds = argmax_by_group(chain.recurrent, guess)
        A = directed_laplacian(chain, grounds, guess)
        try:
            return with_directed_engine(
                A, work, method, partial(run_on, grounds, not is_last_try)
            )
        except _PoorGrounds as poor:
            guess = np.nan_to_num(poor.visits, nan=_MAX_GUESS).clip(max=_MAX_GUESS)
    raise AssertionError("The last try accepts any grounds.")


def _jumps_suffice_as_ground(chain: Chain) -> bool:
    """Tell whether `_Leaking` applies to a chain in which every state teleports alike."""
    is_connected = chain.n > 1 and chain.symmetric_links.n_components == 1
    return is_connected and 0 < chain.alpha <= _MAX_UNGROUNDED_ALPHA


def _grounds_of(links: Links, among: IntArray | None) -> IntArray:
    """Return the `central_grounds`, without a pass over all states for each pair of them."""
    if among is not None:
        return central_grounds(links, among)
    cached = cache.find(links, _Grounds)
    if cached is None:
        cached = cache.keep(links, _Grounds(central_grounds(links)))
    return cached.states


def _evaluate_times(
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


class _Reversible(Identity):
    """The walk without teleportation, for which G inverts the Laplacian D − W.

    Here π = w / V, where the volume V is the sum of the degrees in the component.
    Multiplying (1) by D gives (D − W)h = w − V e_j. So c = V and s = Gw.
    """

    @cached_property
    def equilibrium(self) -> FloatArray:
        return self.chain.mass / self.chain.mass.sum()

    def sums(self, x: FloatArray, targets: StateIndex, *, paired: bool) -> TimeSums:
        # The sources and targets connect, and so share one component.
        links = self.chain.symmetric_links
        volume = links.volumes[links.component[x.argmax()]]
        if paired:
            negative = volume * self.potential(x, targets)
            slope = np.full(len(negative), volume * x.sum())
            return TimeSums(slope, -negative, negative)

        # With x = π, the vector V Gx is s itself, which so occurs twice in (3).
        s = volume * self.engine.solve(x)
        positive = dot(x, s)
        negative = 2 * s[targets]
        slope = np.full(len(negative), volume * x.sum())
        return TimeSums(slope, positive - negative, positive + negative)

    def times(
        self, sources: IntArray, targets: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        links = self.chain.symmetric_links
        c = links.volumes[links.component[targets]]
        s = self._times_to_ground()
        times, magnitude = _evaluate_times(self.engine, sources, targets, c, s)

        if links.n_components > 1:
            apart = links.component[sources, None] != links.component[targets]
            times[apart] = np.inf
            magnitude[apart] = 0
        return times, magnitude

    def commute_time(self, pair: IntArray) -> tuple[float, float]:
        # In the sum of the two directions s cancels, and V times the resistance is left.
        links = self.chain.symmetric_links
        first, second = links.component[pair]
        if first != second:
            return math.inf, 0.0
        block, diagonal = self.engine.entries(pair, pair)
        positive = links.volumes[first] * (diagonal[0] + diagonal[1])
        negative = links.volumes[first] * (block[0, 1] + block[1, 0])
        return positive - negative, positive + negative

    def _times_to_ground(self) -> FloatArray:
        """Return s = Gw, which is cached for as long as the engine lives."""
        cached = cache.find(self.engine, _TimesToGround)
        if cached is None:
            values = self.engine.solve(self.chain.links.degree)
            cached = cache.keep(self.engine, _TimesToGround(values))
        return cached.values


class _General(Identity):
    """Any chain, for which G inverts I − P and is not symmetric.

    Applying G to (1) gives c = 1/π and s = G1, where π is that of the target's
    recurrent class. The times to a transient state are not covered, and are NaN.
    """

    def __init__(self, chain: Chain, engine: Engine, grounds: IntArray) -> None:
        super().__init__(chain, engine)
        self._grounds = grounds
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
        at_ground = np.zeros(self.chain.n)
        at_ground[self._grounds] = 1
        return self.engine.solve_left(after_step(self.chain, at_ground)) + at_ground

    @cached_property
    def equilibrium(self) -> FloatArray:
        return self.visits / self.visits.sum()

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
        times, magnitude = _evaluate_times(self.engine, sources, targets, c, s)

        # NaN counts as imprecise, so the caller solves for these targets one by one.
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


class _Leaking(Identity):
    """Frequent teleportation to one distribution v, on connected links.

    The engine holds Ĝ = (D − αW)⁻¹, without any ground. The jumps add only a constant to
    the right-hand side of (1), so

        T_ij = c_j (Ĝ_jj − Ĝ_ij),   with c_j = w_j / π_j = τ / y_j.

    Here y = Ĝv, so that w_j y_j is the mean number of visits to j between two jumps,
    and τ is the mean number of steps between them. Ĝ_ij / Ĝ_jj is the probability of
    arriving before a jump, which is at most α. So little cancels.
    """

    def __init__(self, chain: Chain, engine: Engine) -> None:
        super().__init__(chain, engine)
        self._scaled_tau = _Y_SCALE / (1 - chain.alpha)

        is_uniform = chain.jump is None
        y = cache.find(engine, _ScaledY) if is_uniform else None
        if y is None:
            y = _ScaledY(engine.solve(_Y_SCALE * chain.landing))
            if is_uniform:
                cache.keep(engine, y)
        self._scaled_y = y.values

    @cached_property
    def equilibrium(self) -> FloatArray:
        visits = self.chain.mass * self._scaled_y
        return visits / visits.sum()

    def sums(self, x: FloatArray, targets: StateIndex, *, paired: bool) -> TimeSums:
        Gx = self.potential(x, targets) if paired else self.engine.solve(x)[targets]
        # c itself may overflow where its products with small weights do not.
        scaled_y = self._scaled_y[targets]
        negative = self._scaled_tau * Gx / scaled_y
        return TimeSums(self._scaled_tau * x.sum() / scaled_y, -negative, negative)

    def times(
        self, sources: IntArray, targets: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        c = self._scaled_tau / self._scaled_y[targets]
        block, diagonal = self.engine.entries(sources, targets)
        return c * (diagonal - block), c * (diagonal + block)


class _Restarting(Identity):
    """Teleportation from every state to the same distribution v, at any α < 1.

    The formula of `_Leaking`, whose symbols these are, holds between all linked states.
    But Ĝ grows like 1 / (1 − α), so its difference would lose all its digits as α → 1.
    Block elimination of the ground gives, within each component,

        Ĝ = G + uuᵀ / d.

    u is the probability of reaching the ground before a jump, and d = (1 − α) w·u. Only
    the second term is large. Let z = 1 − u, the probability of jumping first. Then

        Ĝ_jj − Ĝ_ij = G_jj − G_ij + (u_j / d)(z_i − z_j)    within a component,
        Ĝ_jj − Ĝ_ij = G_jj + (u_j / d) u_j                  between two of them.

    z has a solve of its own, so the large parts cancel on paper and not in floats.

    The s of (2) is the mean time to the next jump: 1 / (1 − α) from a linked state, and
    1 from an isolated one. So it matters only if there are isolated states.
    """

    def __init__(self, chain: Chain, engine: Engine, A: Laplacian) -> None:
        super().__init__(chain, engine)
        solutions = _jump_solutions(chain, engine, A)
        self._u = solutions.u
        self._z = solutions.z
        self._u_over_d = solutions.u_over_d
        self._landing_potential = solutions.landing_potential
        self._scaled_y = solutions.scaled_y
        self._tau = solutions.tau

    @cached_property
    def equilibrium(self) -> FloatArray:
        visits = self.chain.mass * self._scaled_y
        return visits / visits.sum()

    def _from_linked(
        self, x: FloatArray, potential: FloatArray, targets: StateIndex
    ) -> TimeSums:
        """Sum the times from the linked states in `x`, given Gx at the `targets`.

        The result holds only for linked targets.
        """
        links = self.chain.active_links
        x = x * ~self.chain.isolated
        u_over_d = self._u_over_d[targets]

        # The sources in other components contribute u_j, and those in the same one z_i.
        positive = (
            self._u[targets] * links.over_others(x)[targets]
            + links.over_component(x * self._z)[targets]
        )
        positive *= u_over_d
        negative = (
            potential + u_over_d * links.over_component(x)[targets] * self._z[targets]
        )

        # c itself may overflow where its products with small weights do not.
        scaled_y = self._scaled_y[targets]
        scaled_tau = _Y_SCALE * self._tau
        return TimeSums(
            slope=scaled_tau * x.sum() / scaled_y,
            intercept=scaled_tau * (positive - negative) / scaled_y,
            magnitude=scaled_tau * (positive + negative) / scaled_y,
        )

    def _from_isolated(self, targets: StateIndex) -> TimeSums:
        """Return the time t from any one isolated state to linked `targets`.

        The walker jumps until it lands on a linked state. With sums over those,
        t = 1 + Σ v_i T_ij + (1 − Σ v_i) t.
        """
        v = self.chain.landing
        after_jump = self._from_linked(v, self._landing_potential[targets], targets)
        lands_linked = v[~self.chain.isolated].sum()
        return TimeSums(
            slope=after_jump.slope / lands_linked,
            intercept=(1 + after_jump.intercept) / lands_linked,
            magnitude=(1 + after_jump.magnitude) / lands_linked,
        )

    def sums(self, x: FloatArray, targets: StateIndex, *, paired: bool) -> TimeSums:
        chain = self.chain
        Gx = self.potential(x, targets) if paired else self.engine.solve(x)[targets]
        sums = self._from_linked(x, Gx, targets)
        if not chain.isolated.any():
            return sums

        isolated_weight = x[chain.isolated].sum()
        if isolated_weight:
            for total, term in zip(sums, self._from_isolated(targets), strict=True):
                total += isolated_weight * term

        # Only a jump reaches an isolated target. That takes τ / v_j steps from another
        # isolated state, and s_i − s_j = α / (1 − α) more from a linked one.
        isolated = chain.isolated[targets]
        other_weight = chain.active_links.over_others(x)[targets][isolated]
        delay = x[~chain.isolated].sum() * chain.alpha / (1 - chain.alpha)
        times = other_weight * self._tau / chain.landing[targets][isolated] + delay
        sums.slope[isolated] = 0
        sums.intercept[isolated] = times
        sums.magnitude[isolated] = times
        return sums

    def times(
        self, sources: IntArray, targets: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        chain = self.chain
        c = _Y_SCALE * self._tau / self._scaled_y[targets]
        u_over_d = self._u_over_d[targets]
        negative, diagonal = self.engine.entries(sources, targets)

        component = chain.active_links.component
        together = component[sources, None] == component[targets]
        positive = diagonal + u_over_d * np.where(
            together, self._z[sources, None], self._u[targets]
        )
        negative += together * (u_over_d * self._z[targets])
        times = c * (positive - negative)
        magnitude = c * (positive + negative)

        rows = chain.links.degree[sources] == 0
        if rows.any():
            from_isolated = self._from_isolated(targets)
            times[rows] = from_isolated.slope * diagonal + from_isolated.intercept
            magnitude[rows] = from_isolated.slope * diagonal + from_isolated.magnitude

        # An isolated target takes τ / v_j + s_i − s_j steps, as in `sums`.
        columns = chain.links.degree[targets] == 0
        if columns.any():
            delay = ~rows[:, None] * chain.alpha / (1 - chain.alpha)
            times[:, columns] = self._tau / chain.landing[targets[columns]] + delay
            magnitude[:, columns] = times[:, columns]

        transient = chain.recurrent[targets] < 0
        times[:, transient] = np.inf
        magnitude[:, transient] = 0
        return times, magnitude


def _jump_solutions(chain: Chain, engine: Engine, A: Laplacian) -> _JumpSolutions:
    """Return the vectors of `_Restarting`. For uniform jumps they live as long as the engine."""
    if chain.jump is not None:
        return _solve_for_jumps(chain, engine, A)
    cached = cache.find(engine, _JumpSolutions)
    if cached is None:
        cached = _solve_for_jumps(chain, engine, A)
        cache.keep(engine, cached, size=_JUMP_BYTES_PER_STATE * chain.n)
    return cached


def _solve_for_jumps(chain: Chain, engine: Engine, A: Laplacian) -> _JumpSolutions:
    leak = chain.leak()

    # Where a jump is likelier than a step, z ≥ 1/2 and 1 − u loses nothing.
    solve_for_z = chain.alpha > 0.5
    right_sides = np.empty((chain.n, 3 if solve_for_z else 2))
    np.multiply(A.to_grounds, _Y_SCALE, out=right_sides[:, 0])
    np.multiply(chain.landing, _Y_SCALE, out=right_sides[:, 1])
    if solve_for_z:
        right_sides[:, 2] = leak
    solutions = engine.solve(right_sides).T

    scaled_u = solutions[0]
    scaled_u[A.grounds] = _Y_SCALE
    scaled_potential = solutions[1]
    u = scaled_u / _Y_SCALE

    over_component = chain.active_links.over_component
    d = over_component(leak * u)
    scaled_y = scaled_u * over_component(chain.landing * scaled_u)
    scaled_y /= d
    scaled_y /= _Y_SCALE
    scaled_y += scaled_potential
    return _JumpSolutions(
        u=u,
        z=solutions[2].copy() if solve_for_z else 1 - u,
        u_over_d=u / d,
        landing_potential=scaled_potential / _Y_SCALE,
        scaled_y=scaled_y,
        tau=chain.steps_per_jump(),
    )
