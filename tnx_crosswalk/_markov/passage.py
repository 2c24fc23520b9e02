"""Mean first-passage times to many targets, and their sums, from one factorisation.

The formulas are those of `formula`. A target for which they lose too many digits is
solved for again by `hitting`, which is slower but subtracts nothing.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cache import MAX_BYTES
from tnx_crosswalk._linalg.dispatch import plan
from tnx_crosswalk._linalg.engine import ACCURACY, MIN_TOLERANCE, Work
from tnx_crosswalk._linalg.select import prefers_shared_factor
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.formula import Identity, StateIndex
from tnx_crosswalk._markov.hitting import mean_times, require_finite, times_to_each
from tnx_crosswalk._markov.identities import with_identity
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.arrays import dot
from tnx_crosswalk._utils.messages import Message, advise, mention
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray
from tnx_crosswalk.exceptions import ConvergenceError

#: The relative error first asked of an iteration for a paired sum, given how much
#: usually cancels in it. If more cancels, the iteration is repeated to a finer one.
_PAIRED_ERROR = ACCURACY / 4

#: The relative error first asked for an unpaired sum, in which more terms cancel.
_UNPAIRED_ERROR = ACCURACY / 20

#: Bytes for each entry of a table of times: six floats, with the temporary arrays.
_BYTES_PER_TIME = 48.0

#: The weight of each source in the sum for ⟨T⟩. It is so small that neither the sum over
#: all pairs nor its magnitude overflows unless the mean does, and as a power of two it
#: changes no digit.
_SOURCE_WEIGHT = 2.0**-80

#: The most imprecise targets that share a factorisation. The dense work among them grows
#: with the cube of their number.
_MAX_BATCH_TARGETS = 128

#: The most entries, one for each state and target, in the arrays of such a batch.
_MAX_BATCH_ENTRIES = 2**23

#: The estimated seconds that are allowed for imprecise targets.
_MAX_FALLBACK_SECONDS = 200

#: This many targets are solved for again at any size.
_MIN_FALLBACK_TARGETS = 2


class AboveCeiling(Exception):
    """A value was not computed, since it is larger than the caller has any use for."""


class TargetTotals(NamedTuple):
    """A sum of times for each target, and π, which is empty if nothing needed it."""

    times: FloatArray
    pi: FloatArray


class _CheckedTotals(NamedTuple):
    """The fields of `TargetTotals`, with what is known of their cancellation."""

    times: FloatArray
    pi: FloatArray
    magnitude: FloatArray
    imprecise: BoolArray
    engine_error: float


def time_matrix(
    chain: Chain, sources: IntArray, targets: IntArray, method: str
) -> FloatArray:
    """Return T from `sources` to `targets`, either of which may repeat states."""
    require_memory(
        _BYTES_PER_TIME * len(sources) * len(targets),
        f"A table of {len(sources):,} by {len(targets):,} passage times",
        "Name fewer sources or targets, or use explorability for their mean.",
    )
    if len(sources) == 0 or len(targets) == 0:
        return np.zeros((len(sources), len(targets)))
    if len(targets) == 1 and not _factor_will_be_cached(chain, method):
        return times_to_each(chain, sources, targets, method)

    def task(identity: Identity) -> tuple[FloatArray, BoolArray]:
        times, magnitude = identity.times(sources, targets)
        same_state = sources[:, None] == targets
        times[same_state] = 0
        magnitude[same_state] = 0
        # More digits would not mend a NaN, as for a target that the formula does not cover.
        uncovered = np.isnan(times).any(axis=0)
        times[:, uncovered] = 0
        magnitude[:, uncovered] = 0
        imprecise = identity.engine.loses_precision(times, magnitude)
        imprecise_targets = np.logical_or.reduce(imprecise, axis=0) | uncovered
        if chain.alpha < 1 and imprecise_targets.any():
            _refuse_certain_overflow(
                chain, identity.equilibrium, targets[imprecise_targets]
            )
        return times, imprecise_targets

    # The block of G is solved for along its shorter side. Its columns hold the diagonal
    # entries that are needed, but its rows do not.
    if len(sources) < len(targets):
        work = Work(solves=1, diagonal=len(targets), columns=len(sources))
    else:
        work = Work(solves=1, columns=len(targets))
    if chain.is_general:
        work = work._replace(error=_UNPAIRED_ERROR)

    times, imprecise = with_identity(chain, work, method, task)
    for columns, block in _solve_again(chain, sources, targets, imprecise, method):
        times[:, columns] = block
    return times


def commute_time(chain: Chain, first: int, second: int, method: str) -> float:
    """Return the mean time from the `first` state to the `second` and back."""
    if first == second:
        return 0.0
    pair = np.array([first, second])

    def task(identity: Identity) -> float | None:
        # Only the sum is checked, as a short direction may lose digits that it never needs.
        time, magnitude = identity.commute_time(pair)
        if identity.engine.loses_precision(np.array(time), np.array(magnitude)):
            return None
        return float(time)

    error = _UNPAIRED_ERROR if chain.is_general else MIN_TOLERANCE
    time = with_identity(chain, Work(columns=2, error=error), method, task)
    if time is not None:
        return time
    there = mean_times(chain, pair[1:], method)[first]
    back = mean_times(chain, pair[:1], method)[second]
    return float(there + back)


def times_to(chain: Chain, targets: IntArray, method: str) -> FloatArray:
    """Return the mean time from each state to the first of `targets`."""
    if len(targets) == 1:
        # This can reuse a factorisation that was made for another target.
        return time_matrix(chain, np.arange(chain.n), targets, method)[:, 0]
    return mean_times(chain, targets, method)


def _factor_will_be_cached(chain: Chain, method: str) -> bool:
    """Tell whether a factorisation will be kept, and so can serve every target."""
    if chain.is_general:
        return False
    choice = plan(chain.active_links, chain.alpha, Work(solves=1), method)
    return prefers_shared_factor(choice.route, choice.cost, MAX_BYTES)


def mean_over_pairs(chain: Chain, among: IntArray, method: str) -> float:
    """Return ⟨T⟩ `among` ascending states, which must connect."""
    return float(shares_of_targets(chain, among, method).times.sum())


def shares_of_targets(
    chain: Chain,
    among: IntArray,
    method: str,
    ceiling: float = math.inf,
    estimator: str | None = None,
) -> TargetTotals:
    """Split ⟨T⟩ `among` ascending states into a term for each target.

    Only their sum is checked for cancellation. A term may also lack parts that cancel
    in the sum, unless α < 1 and every state teleports alike. A warning of long work names
    the function `estimator`, by default that for a single value.

    Raises
    ------
    AboveCeiling
        If the exact value would take a solve for each target, and is proven to exceed
        `ceiling`.
    Overflow
        If it is too large for a float.
    """
    work = Work(
        solves=1,
        diagonal=len(among),
        error=_PAIRED_ERROR,
        advice=advice_to_estimate(estimator),
    )
    # The zeros are never written, and so take no memory.
    weights = np.zeros(chain.n)
    weights[among] = _SOURCE_WEIGHT
    total_weight = _SOURCE_WEIGHT * len(among) * (len(among) - 1)

    totals = _sums_by_formula(chain, weights, among, work, method, paired=True)
    if totals.imprecise.any() and _least_mean(totals, among, total_weight) > ceiling:
        raise AboveCeiling
    shares, pi = _made_precise(totals, chain, weights, among, method)
    with np.errstate(over="ignore"):
        shares /= total_weight
        require_finite(shares.sum(keepdims=True))
    return TargetTotals(shares, pi)


def advice_to_estimate(estimator: str | None) -> Message:
    """Advise the public function `estimator`, by default that for a single ⟨T⟩."""
    return (
        "With a loose "
        + mention("rtol")
        + ", "
        + advise(estimator or "estimate_explorability", estimate=True)
        + " needs far less time and memory."
    )


def _least_mean(totals: _CheckedTotals, among: IntArray, total_weight: float) -> float:
    """Return a lower bound on ⟨T⟩ from `totals` that have lost too many digits."""
    with np.errstate(all="ignore"):
        error = totals.engine_error * totals.magnitude.sum()
        bounds = [0.0, (totals.times.sum() - error) / total_weight]
        if len(totals.pi) > 0:
            # A round trip from j to any other state takes at least the return time 1 / π_j.
            bounds.append(1 / (len(among) * totals.pi[among].min()))
    return float(np.nanmax(bounds))


def kemeny(chain: Chain, method: str) -> float:
    """Return Kemeny's constant, Σ π_i π_j T_ij, for an irreducible chain.

    It equals Σ 1 / (1 − λ) over the eigenvalues of P other than 1. So it stays moderate
    even if some π_j underflow and the times to those states overflow. The routes here
    avoid such times where they can.
    """
    work = Work(
        solves=1,
        diagonal=chain.n,
        error=_PAIRED_ERROR,
        advice="With a loose rtol, estimate_kemeny_constant needs far less time and memory.",
    )
    if chain.is_general:
        constant = with_identity(chain, work, method, _kemeny_from_trace)
        if constant is not None:
            return constant

    chain, correction = with_uniform_jumps(chain)
    states = np.arange(chain.n)
    totals = _sums_by_formula(chain, None, states, work, method, paired=True)
    times, pi = _made_precise(totals, chain, None, states, method)
    return dot(times, pi) + correction


def with_uniform_jumps(chain: Chain) -> tuple[Chain, float]:
    """Replace personalised jumps by uniform ones. Any other chain is left as it is.

    Also return what must be added to the new chain's Kemeny constant to give that of the
    old. Only one eigenvalue of P depends on v: it is α times the probability of landing
    on an isolated state. That fails for a directed walk, whose links may lead to one.
    """
    if chain.alpha == 1 or chain.is_general or not isinstance(chain.jump, np.ndarray):
        return chain, 0.0

    def kemeny_term(landing: FloatArray) -> float:
        lands_linked = landing[~chain.isolated].sum()
        return float(1 / (1 - chain.alpha + chain.alpha * lands_linked))

    uniform = replace(chain, jump=None)
    return uniform, kemeny_term(chain.landing) - kemeny_term(uniform.landing)


def _kemeny_from_trace(identity: Identity) -> float | None:
    """Return tr G − πG1, where G inverts I − P, or None if too many digits cancel."""
    n = identity.chain.n
    engine = identity.engine
    time_to_ground = dot(identity.equilibrium, engine.solve(np.ones(n)))
    trace = float(engine.diagonal(np.arange(n)).sum())
    constant = trace - time_to_ground
    if engine.loses_precision(np.array(constant), np.array(trace + time_to_ground)):
        return None
    return constant


def from_equilibrium(chain: Chain, states: IntArray, method: str) -> FloatArray:
    """Return Σ_i π_i T_ij for the ascending `states` j, in a chain with one recurrent class."""
    times = np.full(len(states), np.inf)
    recurrent = chain.recurrent[states] == 0
    targets = states[recurrent]
    if len(targets) == 0:
        return times

    advice = "estimate_kemeny_constant gives the mean of these times far sooner."
    if len(states) == chain.n:
        advice = "With " + advise(dim=0) + " only the nodes are paid for, and " + advice
    work = Work(solves=1, diagonal=len(targets), error=_UNPAIRED_ERROR, advice=advice)
    totals = _sums_by_formula(chain, None, targets, work, method, paired=False)
    times[recurrent] = _made_precise(totals, chain, None, targets, method).times
    return times


def _sums_by_formula(
    chain: Chain,
    weights: FloatArray | None,
    targets: IntArray,
    work: Work,
    method: str,
    *,
    paired: bool,
) -> _CheckedTotals:
    """Return Σ_i x_i T_ij at the ascending `targets`, where x is `weights`, or π if None.

    `paired` is as in `Identity.sums`.
    """

    def task(identity: Identity) -> _CheckedTotals:
        return _evaluate_sums(identity, weights, targets, paired=paired)

    among = None if weights is None else targets
    totals = with_identity(chain, work, method, task, among)

    # A general chain has chosen its grounds by π already, and no ground mends an overflow.
    can_move_ground = not chain.is_general and totals.imprecise.any()
    if can_move_ground and np.isfinite(totals.magnitude).all():
        # The ground lies far from most of the sources, as behind a weak link.
        x = totals.pi if weights is None else weights
        ground = _typical_target(targets[totals.imprecise], totals, x)
        totals = with_identity(chain, work, method, task, ground)
    return totals


def _typical_target(
    imprecise: IntArray, totals: _CheckedTotals, x: FloatArray
) -> IntArray:
    """Return the `imprecise` target of median magnitude, where `x` weights the median."""
    by_magnitude = imprecise[totals.magnitude[totals.imprecise].argsort(kind="stable")]
    cumulative = x[by_magnitude].cumsum()
    return by_magnitude[cumulative.searchsorted(cumulative[-1:] / 2)]


def _made_precise(
    totals: _CheckedTotals,
    chain: Chain,
    weights: FloatArray | None,
    targets: IntArray,
    method: str,
) -> TargetTotals:
    """Solve again for the imprecise targets in a result of `_sums_by_formula`."""
    times = totals.times
    imprecise = totals.imprecise
    if imprecise.any():
        if chain.alpha < 1:
            _refuse_certain_overflow(chain, totals.pi, targets[imprecise])
        x = totals.pi if weights is None else weights
        # A source of weight 0 may have an infinite time.
        sources = np.flatnonzero(x > 0)
        for positions, block in _solve_again(
            chain, sources, targets, imprecise, method
        ):
            with np.errstate(over="ignore"):
                times[positions] = np.einsum("i,ij", x[sources], block)
    return TargetTotals(require_finite(times), totals.pi)


def _refuse_certain_overflow(chain: Chain, pi: FloatArray, targets: IntArray) -> None:
    """Raise `Overflow` if no time to one of the `targets` can be a float, and spare its solve.

    If all states teleport alike, a walker jumps at its first step with probability 1 − α or
    more, and then needs about the return time 1 / π_j or longer. So that share of the return
    time bounds the time from every source.
    """
    if chain.is_general:
        return
    recurrent_targets = targets[chain.recurrent[targets] >= 0]
    with np.errstate(all="ignore"):
        require_finite((1 - chain.alpha) / pi[recurrent_targets])


def _evaluate_sums(
    identity: Identity, weights: FloatArray | None, targets: IntArray, *, paired: bool
) -> _CheckedTotals:
    """Evaluate the sums of `_sums_by_formula`, and mark the imprecise ones."""
    engine = identity.engine
    needs_pi = weights is None or identity.chain.alpha < 1
    pi = identity.equilibrium if needs_pi else np.empty(0)
    x = pi if weights is None else weights
    index = _as_slice_if_consecutive(targets)

    # There may be 10⁸ targets, so the three arrays are updated in place.
    diagonal_term, times, magnitude = identity.sums(x, index, paired=paired)
    diagonal_term *= engine.diagonal(targets)
    times += diagonal_term
    magnitude += diagonal_term

    if paired:
        # Only the total matters, so all targets are precise enough or none is.
        total = np.array([dot(x[index], times)])
        total_magnitude = np.array([dot(x[index], magnitude)])
        imprecise = engine.loses_precision(total, total_magnitude).repeat(len(targets))
    else:
        imprecise = engine.loses_precision(times, magnitude)
    return _CheckedTotals(times, pi, magnitude, imprecise, engine.error)


def _as_slice_if_consecutive(states: IntArray) -> StateIndex:
    """Return an index for the ascending `states` that avoids copies if it can."""
    if states[-1] - states[0] == len(states) - 1:
        return slice(states[0], states[-1] + 1)
    return states


def _can_solve_again(chain: Chain, n_targets: int) -> bool:
    """Tell whether so many targets can be solved for again in a few minutes."""
    links = len(chain.links)
    if chain.jump_matrix is not None:
        links += chain.jump_matrix.entries.size
    seconds = costs.separate_targets(n_targets, chain.n, links)
    return n_targets <= _MIN_FALLBACK_TARGETS or seconds <= _MAX_FALLBACK_SECONDS


def _solve_again(
    chain: Chain,
    sources: IntArray,
    targets: IntArray,
    imprecise: BoolArray,
    method: str,
) -> Iterator[tuple[IntArray, FloatArray]]:
    """Yield the positions of some `imprecise` targets, and the times from `sources` to them."""
    positions = np.flatnonzero(imprecise)
    if len(positions) == 0:
        return
    if not _can_solve_again(chain, len(positions)):
        raise ConvergenceError(
            f"The times to {len(positions):,} targets span too many orders of magnitude "
            "to be found together. Even out the weights or the teleportation, or use "
            "hitting_times for one target at a time."
        )

    with bar("Solving per target", len(positions)) as advance:
        for batch in _batches(chain, targets, positions):
            states, columns = np.unique(targets[batch], return_inverse=True)
            times = times_to_each(chain, sources, states, method)
            yield batch, times[:, columns]
            advance(len(batch))


def _batches(
    chain: Chain, targets: IntArray, positions: IntArray
) -> Iterator[IntArray]:
    """Split `positions` in `targets` into batches that `times_to_each` can take."""
    max_size = min(max(_MAX_BATCH_ENTRIES // chain.n, 1), _MAX_BATCH_TARGETS)
    classes = chain.recurrent[targets[positions]]
    for label in np.unique(classes):
        in_class = positions[classes == label]
        # Transient targets need not lead to one another.
        size = max_size if label >= 0 else 1
        yield from np.array_split(in_class, math.ceil(len(in_class) / size))
