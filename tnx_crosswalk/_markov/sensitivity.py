"""The gradient of ln⟨T⟩, among n states, in the weight of each link.

The derivative of A = D − αW in the weight of the link kl is the bilinear form

    B(f, g) = α (f_k − f_l)(g_k − g_l) + (1 − α)(f_k g_k + f_l g_l),

and that of a loop at k is (1 − α) f_k g_k. Since d(A⁻¹) = −A⁻¹ dA A⁻¹, the derivative of
aᵀA⁻¹b is −B(A⁻¹a, A⁻¹b). So two solves give it for all links at once.

For weights ω on the states, let C = diag(ω) − ωωᵀ / Σω within each component. The sums
over targets lead to the matrix H = GCG. B needs only its entries on the diagonal and on
the links, which `biharmonic_on_links` supplies.

Each kind of chain has a function here, whose docstring derives its formula.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.biharmonic import (
    FOUR_POINTS,
    TWO_POINTS,
    Stencil,
    biharmonic_on_links,
    biharmonic_work,
    plan_differences,
)
from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.laplacian import Laplacian, central_grounds
from tnx_crosswalk._linalg.refusal import memory_remedy
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.hitting import require_finite
from tnx_crosswalk._markov.identities import with_identity
from tnx_crosswalk._markov.passage import shares_of_targets, time_matrix
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.arrays import indicator
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.exceptions import ConvergenceError, InvalidInputError

#: Bytes for each link, for the drops of several potentials and for H.
_BYTES_PER_LINK = 120.0

#: Bytes for each state, for the potentials and their right-hand sides.
_BYTES_PER_STATE = 200

#: Bytes for each pair of states, with teleportation by a matrix: four dense arrays.
_BYTES_PER_PAIR = 32.0

#: The solves of `_with_jumps`, besides those for H: u, z, y and four more potentials.
_SOLVES_WITH_JUMPS = 7

#: The relative error assumed of a passage time from the dense engine: a few roundings.
_TIME_ERROR = 1e-15

#: The error that is promised, relative to the largest sensitivity.
_MAX_RELATIVE_ERROR = 1e-6

#: The error that is allowed in any case, since by symmetry all sensitivities may be 0.
_MAX_ABSOLUTE_ERROR = 1e-8

#: The share of that which `_with_jump_matrix` may use. It bounds the error of each state, and
#: a cell sums over several.
_SHARE_PER_STATE = 0.1


class Gradient(NamedTuple):
    """The derivative in the weight of each link, and of each state's loop."""

    links: FloatArray
    loops: FloatArray


#: A linear map from a gradient in the links to one in the log-weights of the cells. It takes
#: the gradient and bounds on its errors, and returns the same two for the cells.
ChainRule = Callable[[Gradient, Gradient], tuple[FloatArray, FloatArray]]


class _BoundedGradient(NamedTuple):
    """A gradient, a bound on its errors, and the grounds that would make that least."""

    values: Gradient
    errors: Gradient
    best_grounds: IntArray


def sensitivities(
    chain: Chain, among: IntArray, to_cells: ChainRule, method: str
) -> FloatArray:
    """Differentiate ln⟨T⟩ `among` ascending states, which must connect, in each log-weight."""
    links = chain.symmetric_links
    zero = Gradient(np.zeros(len(links)), np.zeros(links.n))
    weights_are_irrelevant = (
        chain.alpha == 0 or len(links) == 0 or chain.isolated[among].all()
    )
    if weights_are_irrelevant:
        return to_cells(zero, zero)[0]

    require_memory(
        _BYTES_PER_LINK * len(links) + _BYTES_PER_STATE * links.n,
        "The sensitivity",
        memory_remedy(links),
    )
    with np.errstate(all="ignore"):
        if chain.jump_matrix is not None:
            # This gradient has had its error checked already.
            result, _ = to_cells(_with_jump_matrix(chain, among, method), zero)
        else:
            result = _from_biharmonic(chain, among, to_cells, method)
    return require_finite(result)


def _from_biharmonic(
    chain: Chain, among: IntArray, to_cells: ChainRule, method: str
) -> FloatArray:
    """Return the sensitivities by the quickest route to H whose error is within the promise.

    Two points are enough unless the ground is remote, or a cell has many links. The second
    attempt mends both, with a central ground and four points.
    """
    differentiate = _without_jumps if chain.alpha == 1 else _with_jumps
    solves = 0 if chain.alpha == 1 else _SOLVES_WITH_JUMPS
    A = chain.laplacian(central_grounds(chain.symmetric_links, among))

    for stencil in (TWO_POINTS, FOUR_POINTS):
        route = plan_differences(A, len(among), solves, stencil, method)
        if route is None:
            break
        # If the differences load the kernels, every other solve has them for nothing.
        with solving(compile_seconds=0 if route == "cholesky" else None):
            gradient = differentiate(chain, A, among, stencil, method)
        values, errors = to_cells(gradient.values, gradient.errors)
        if _is_within_promise(values, errors):
            return values
        A = chain.laplacian(gradient.best_grounds)

    gradient = differentiate(chain, A, among, None, method)
    values, _ = to_cells(gradient.values, gradient.errors)
    return values


def _is_within_promise(values: FloatArray, errors: FloatArray) -> bool:
    """Tell whether sensitivities with these bounds on their `errors` are accurate enough."""
    largest = np.max(np.abs(values) - errors)
    allowed = max(_MAX_RELATIVE_ERROR * largest, _MAX_ABSOLUTE_ERROR)
    return bool(errors.max() <= allowed)


def _without_jumps(
    chain: Chain, A: Laplacian, among: IntArray, stencil: Stencil | None, method: str
) -> _BoundedGradient:
    """Differentiate ln⟨T⟩ at α = 1.

    Let ω be the indicator of the states `among`. Summing formula (2) of `identities`
    over their pairs gives ⟨T⟩ = V tr(CG) / (n − 1), for the volume V. A link adds twice
    its weight to V, and a loop once. So the derivative in the link kl is

        2 / V − (H_kk + H_ll − 2 H_kl) / tr(CG).
    """
    links = chain.symmetric_links
    omega = indicator(chain.n, among)
    H, errors, best_grounds = with_engine(
        A,
        biharmonic_work(len(among), 0, stencil),
        method,
        lambda engine: biharmonic_on_links(A, engine, omega, stencil, method),
    )
    quotient = H.across / H.trace
    quotient_errors = (errors.across + np.abs(quotient) * errors.trace) / abs(H.trace)

    # Other components have no effect.
    component = links.component[among[0]]
    inverse_volume = (links.component == component) / links.volumes[component]
    return _BoundedGradient(
        Gradient(2 * inverse_volume[links.head] - quotient, inverse_volume),
        Gradient(quotient_errors, np.zeros(links.n)),
        best_grounds,
    )


class _Potential(NamedTuple):
    """A vector f on the states, and its drop f_k − f_l along each link."""

    values: FloatArray
    drops: FloatArray


class _UngroundedInverse:
    """Ĝ = (D − αW)⁻¹, as G + uuᵀ/d in each component, with z = 1 − u.

    `identities` explains this form. As α → 1, Ĝb tends to a huge constant, and the
    differences of its entries would be rounding noise. So the drops of Gb and of u are
    computed separately, and z replaces u wherever that is smaller.
    """

    def __init__(self, chain: Chain, A: Laplacian, engine: Engine) -> None:
        self._links = chain.symmetric_links
        self._engine = engine

        leak = chain.leak()
        u, z = engine.solve(np.array([A.to_grounds, leak]).T).T
        u[A.grounds] = 1
        drops = np.where(u[self._links.head] < 0.5, self._drops(u), -self._drops(z))

        self.u = _Potential(u, drops)
        self._z = z
        self._d = self._links.over_component(leak * u)

    def _drops(self, f: FloatArray) -> FloatArray:
        return f[self._links.tail] - f[self._links.head]

    def level(self, b: FloatArray, total: FloatArray | None = None) -> FloatArray:
        """Return u·b / d in each component, which is the multiple of u in Ĝb.

        If the entries of `b` cancel, pass their exact `total` in each component. Then
        u·b is taken as ``total − z·b`` wherever that has the smaller terms.
        """
        over_component = self._links.over_component
        u = self.u.values
        product = over_component(u * b)
        if total is not None:
            z = self._z
            prefer_z = over_component(z * np.abs(b)) < over_component(u * np.abs(b))
            product = np.where(prefer_z, total - over_component(z * b), product)
        return product / self._d

    def solve(self, b: FloatArray, level: FloatArray | None = None) -> _Potential:
        """Return Gb + `level` × u. With the default level, that is Ĝb."""
        if level is None:
            level = self.level(b)
        grounded = self._engine.solve(b)
        drops = self._drops(grounded) + self.u.drops * level[self._links.head]
        return _Potential(grounded + self.u.values * level, drops)

    def centred_u(self, omega: FloatArray, p: FloatArray) -> FloatArray:
        """Return Cu / d, where `p` is `omega` divided by its sum in each component."""
        over_component = self._links.over_component
        u = self.u.values
        # C removes constants, so Cu = C(−z).
        smaller = np.where(over_component(p * u) < 0.5, u, -self._z)
        return omega * (smaller - over_component(p * smaller)) / self._d


def _with_jumps(
    chain: Chain, A: Laplacian, among: IntArray, stencil: Stencil | None, method: str
) -> _BoundedGradient:
    """Differentiate ln⟨T⟩ where every state teleports to the same distribution v.

    Let σ be the distribution of the source, and y = Ĝv. By `identities`, the times to
    the target j sum to

        t_j = nτ e_jᵀĜ(e_j − σ) / y_j,

    where τ does not depend on the weights. Let F be the sum of all times. With
    ω_j = nτ / (F y_j) and b_j = t_j / (F y_j), the quotient rule gives

        d ln F = B(Ĝb, y) − Σ_j ω_j B(Ĝe_j, Ĝ(e_j − σ)).

    With p = ω / Σω in each component, the sum is B(Ĝω, Ĝ(p − σ)) plus B on the matrix
    ĜCĜ. Inserting Ĝ = G + uuᵀ/d and k = Cu / d turns the latter into
    B(H) + B(2Gk + (u·k / d) u, u). That leaves H and three pairs of potentials:

        d ln F = B(Ĝb, y) + B(−Ĝω, Ĝ(p − σ)) + B(−2Gk − (u·k / d) u, u) − B(H).
    """
    links = chain.symmetric_links
    work = biharmonic_work(len(among), _SOLVES_WITH_JUMPS, stencil)
    sigma, t, total_time = _between_linked_states(chain, among, method)

    # The times to an isolated target do not depend on the weights.
    is_target = (indicator(chain.n, among) > 0) & ~chain.isolated

    def form(at_states: FloatArray, across: FloatArray) -> Gradient:
        """Evaluate B from the products of values, and those of drops."""
        on_loops = (1 - chain.alpha) * at_states
        on_links = chain.alpha * across + on_loops[links.tail] + on_loops[links.head]
        return Gradient(on_links, on_loops)

    def task(engine: Engine) -> _BoundedGradient:
        inverse = _UngroundedInverse(chain, A, engine)
        y = inverse.solve(chain.landing)
        # This is 1 / (F y_j) at the targets, and else 0.
        scale = np.divide(
            1 / total_time, y.values, out=np.zeros(chain.n), where=is_target
        )
        b = t * scale
        omega = len(among) * chain.steps_per_jump() * scale
        omega_sum = links.over_component(omega)
        p = np.divide(omega, omega_sum, out=np.zeros(chain.n), where=omega_sum > 0)
        k = inverse.centred_u(omega, p)

        # In a component, p − σ sums to the share of σ that lies elsewhere, and k to 0.
        source_level = inverse.level(p - sigma, total=links.over_others(sigma))
        k_level = inverse.level(k, total=0 * omega_sum)
        pairs = [
            (inverse.solve(b), y),
            (inverse.solve(-omega), inverse.solve(p - sigma, source_level)),
            (inverse.solve(-2 * k, -k_level), inverse.u),
        ]
        H, errors, best_grounds = biharmonic_on_links(A, engine, omega, stencil, method)

        at_states = sum(f.values * g.values for f, g in pairs) - H.diagonal
        across = sum(f.drops * g.drops for f, g in pairs) - H.across
        return _BoundedGradient(
            form(at_states, across), form(errors.diagonal, errors.across), best_grounds
        )

    return with_engine(A, work, method, task)


class _LinkedSums(NamedTuple):
    """The σ, t and F of `_with_jumps`. σ and t are 0 at isolated states."""

    sources: FloatArray
    times_to_target: FloatArray
    total_time: float


def _between_linked_states(chain: Chain, among: IntArray, method: str) -> _LinkedSums:
    """Sum the times `among` some states, with isolated sources replaced by linked ones.

    A walker from an isolated source jumps until it lands on a linked state. So it counts
    as a source that is spread like v, and its jumps take a time that no weight changes.
    """
    n = len(among)
    v = chain.landing
    linked = ~chain.isolated
    chosen = indicator(chain.n, among)
    initial_jumps = chosen[~linked].sum() / v[linked].sum()
    sources = (chosen + initial_jumps * v) * linked / n

    times = np.zeros(chain.n)
    times[among] = shares_of_targets(chain, among, method).times * n * (n - 1)
    return _LinkedSums(sources, (times - initial_jumps) * chosen * linked, times.sum())


def _with_jump_matrix(chain: Chain, among: IntArray, method: str) -> Gradient:
    """Differentiate ln⟨T⟩ for any chain, from dense tables of passage times.

    Differentiating T_ij = 1 + Σ_l P_il T_lj gives dT_ij = Σ_kl N_ik dP_kl T_lj, where

        N_ik = π_k (T_ij + T_jk − T_ik)

    is the mean number of visits to k on the way from i to j. The derivative of row k of
    P in W_kl is (α / w_k)(e_l − M_k), for the row M_k of M. So that of T_ij is

        N_ik (α / w_k) (T_lj − (MT)_kj),

    and a link kl adds the terms of W_kl and W_lk.
    """
    # The differences below need times that are right to a few roundings.
    if method == "cg":
        raise InvalidInputError(
            "With a matrix as teleport, the sensitivity needs more digits than "
            + mention(method=method)
            + " gives. Use "
            + advise(method="dense")
            + "."
        )
    method = "dense" if method == "auto" else method

    links = chain.symmetric_links
    n = len(among)
    # The walker never leaves the recurrent class of the states `among`.
    visited = np.flatnonzero(chain.recurrent == chain.recurrent[among[0]])
    require_memory(
        _BYTES_PER_PAIR * chain.n**2,
        "The sensitivity",
        "Teleport uniformly or by a mapping.",
    )

    pi = np.zeros(chain.n)
    equilibrium = with_identity(chain, Work(), method, lambda it: it.equilibrium)
    pi[visited] = equilibrium[visited]

    # Each table has a row for every state k, and a column for each j `among`.
    to_target = np.zeros((chain.n, n))
    to_target[visited] = time_matrix(chain, visited, among, method)
    from_target = np.zeros((chain.n, n))
    from_target[visited] = time_matrix(chain, among, visited, method).T
    after_step = links.transitions @ to_target

    # Sum N_ik over the sources i. Include α / w_k, and divide by the sum of all times.
    target_sums = to_target[among].sum(axis=0)
    scale = (chain.alpha * pi / pi.sum() / chain.mass / target_sums.sum())[:, None]
    positive = target_sums + n * from_target
    negative = from_target.sum(axis=1, keepdims=True)
    visits = scale * (positive - negative)

    by_entry = visits @ to_target.T - np.einsum("kj,kj->k", visits, after_step)[:, None]
    on_links = by_entry[links.tail, links.head] + by_entry[links.head, links.tail]

    magnitude = chain.mass * np.einsum(
        "kj,kj->k", scale * (positive + negative), to_target + after_step
    )
    largest = np.abs(links.values * on_links).max()
    allowed = max(_MAX_RELATIVE_ERROR * largest, _SHARE_PER_STATE * _MAX_ABSOLUTE_ERROR)
    if not _TIME_ERROR * magnitude.max() <= allowed:
        raise ConvergenceError(
            "The times span too many orders of magnitude to be differentiated. Even out the "
            "weights, or teleport uniformly or by a mapping."
        )
    return Gradient(on_links, by_entry.diagonal())
