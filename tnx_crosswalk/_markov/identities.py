"""The numbered equations of `formula` for chains whose walk is reversible.

`with_identity` is the entry point for any chain.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from tnx_crosswalk._linalg import cache
from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.formula import Identity, StateIndex, TimeSums, evaluate_times
from tnx_crosswalk._markov.general_identity import with_general_identity
from tnx_crosswalk._utils.arrays import dot
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import FloatArray, IntArray

T = TypeVar("T")

#: Bytes for each state in `_JumpSolutions`: a float in each of five vectors.
_JUMP_BYTES_PER_STATE = 40

#: The factor by which y is stored too large. A mean of times can be a float although one
#: of them is not, and the y_j of that target would lose its digits to underflow.
_Y_SCALE = 2.0**64

#: Up to this α, at most two digits cancel for want of a ground. Every engine can spare
#: those, and two solves are saved.
_MAX_UNGROUNDED_ALPHA = 0.99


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
            return with_general_identity(chain, work, method, task)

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
        times, magnitude = evaluate_times(self.engine, sources, targets, c, s)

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
