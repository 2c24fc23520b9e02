"""The passage time to one set of targets: its mean, variance and distribution.

Let each step out of state i earn a reward r_i. The expected total h up to the arrival is
0 on the targets, and solves (I − P)h = r elsewhere. The reward 1 gives the mean time m,
and the reward 2m − 1 gives its second moment.

If jumps land on v, a solve with D − αW gives the expected total b up to the arrival or
the first jump, whichever comes first. Let a and z be the probabilities of these two
outcomes. The expected number of jumps is z / (v·a), and each is followed by a total of
v·b, so

    h = b + z (v·b) / (v·a).

The reward P_ik gives the probability that the first target to be reached is k. So one
factorisation also reduces the chain to its targets, and gives the time to each of them.

Nothing is subtracted, so these solves keep their digits where those of `formula`
do not.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.directed.dispatch import with_directed_engine
from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.engine import ACCURACY, MIN_TOLERANCE, Engine, Work
from tnx_crosswalk._markov.chain import Chain, scale_rows
from tnx_crosswalk._markov.general import directed_laplacian
from tnx_crosswalk._markov.reach import may_never_arrive
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.arrays import dot
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray
from tnx_crosswalk.exceptions import ConvergenceError

#: A function from the rewards r to their expected totals h, for a vector or for columns.
ExpectedTotal = Callable[[FloatArray], FloatArray]

#: The relative error asked of each solve if there are jumps. It leaves room for the
#: four solutions that are multiplied and divided in h.
_SOLVE_ERROR_WITH_JUMPS = ACCURACY / 10

#: A variance below this share of the squared mean has lost three digits or more to
#: cancellation, and is computed again in another way.
_MIN_RELATIVE_VARIANCE = 1e-3

#: The reward for a step while a table is solved for. The times from states that are no
#: sources may exceed a float, and then do not overflow. As a power of two it changes no digit.
_STEP_REWARD = 2.0**-64

#: The factor by which the time to the ground must stay below the largest float. A chance that
#: underflows at each step then adds up to less than a rounding.
_UNDERFLOW_MARGIN = 1e16


class Overflow(ConvergenceError):
    """A time is finite, but more than a float can hold."""


def require_finite(values: FloatArray) -> FloatArray:
    """Return `values`, or raise `Overflow` if one of them is not finite."""
    if not np.isfinite(values).all():
        raise Overflow(
            "A passage time is too long for a float, whose limit is 1e308. Let the "
            "walker teleport to more states, or even out the weights."
        )
    return values


def require_no_underflow(
    engine: Engine, states: BoolArray | slice = slice(None)
) -> None:
    """Raise `Overflow` if the `states` of a general chain almost never reach the ground.

    An elimination rounds the chance of such an escape to 0, though it may decide where the
    walker ends. An iteration has bounded the time to the ground already.
    """
    if not engine.is_iterative:
        require_finite(engine.solve(np.full(engine.n, _UNDERFLOW_MARGIN))[states])


def mean_times(
    chain: Chain, targets: IntArray, method: str, reward: float = 1.0
) -> FloatArray:
    """Return `reward` times the mean number of steps from each state to the first target."""

    def task(expected_total: ExpectedTotal) -> FloatArray:
        return expected_total(np.full(chain.n, reward))

    is_one_solve = chain.alpha == 1 or chain.is_general
    error = ACCURACY if is_one_solve else _SOLVE_ERROR_WITH_JUMPS
    return _with_expected_total(chain, targets, method, Work(1, error=error), task)


def times_to_each(
    chain: Chain, sources: IntArray, targets: IntArray, method: str
) -> FloatArray:
    """Return T from `sources` to each of the ascending `targets`, from one factorisation.

    There must be only one target, or all must lie in one recurrent class. The time to j is
    that to the first target k that is reached, plus T_kj.
    """
    if len(targets) == 1:
        totals = mean_times(chain, targets, method, _STEP_REWARD)[sources, None]
    else:
        totals = _totals_to_each(chain, sources, targets, method)

    with np.errstate(over="ignore"):
        times = totals / _STEP_REWARD
    require_finite(times[np.isfinite(totals)])
    return times


def _totals_to_each(
    chain: Chain, sources: IntArray, targets: IntArray, method: str
) -> FloatArray:
    """Return `_STEP_REWARD` times the result of `times_to_each`, for several targets."""
    k = len(targets)

    # Column 0 is the time to the first target, and column 1 + j the chance that it is j.
    at_targets = np.zeros((chain.n, 1 + k))
    at_targets[targets, 1 + np.arange(k)] = 1
    rewards = chain.backward(at_targets)
    rewards[:, 0] = _STEP_REWARD

    # The errors of the chances add up along a way through all the targets.
    work = Work(1 + k, error=max(_SOLVE_ERROR_WITH_JUMPS / (2 * k), MIN_TOLERANCE))
    arrival = _with_expected_total(
        chain, targets, method, work, lambda expected_total: expected_total(rewards)
    )
    if arrival.ndim == 1:
        # Nothing was solved, as each state is a target or may never reach one.
        arrival = np.add.outer(arrival, np.zeros(1 + k))
    may_miss = np.isinf(arrival[:, 0])
    arrival[may_miss] = 0
    arrival[targets] = at_targets[targets]

    # The same for a walker that starts at a target, and makes at least one step.
    excursions = chain.backward(arrival)[targets]
    excursions[:, 0] += _STEP_REWARD

    with np.errstate(all="ignore"):
        among_targets = _times_in_reduced_chain(excursions)
        from_sources = arrival[sources]
        times = from_sources[:, :1] + from_sources[:, 1:] @ among_targets
    require_finite(times)
    times[may_miss[sources]] = np.inf
    return times


def _times_in_reduced_chain(steps: FloatArray) -> FloatArray:
    """Return all passage times of a small irreducible chain, without a subtraction.

    Row i of `steps` holds the mean duration of a step from i, and then its probabilities.
    Eliminating one half of the states leaves such a chain on the other half.
    """
    k = len(steps)
    times = np.zeros((k, k))
    if k == 1:
        return times

    states = np.arange(k)
    for order, n_kept in ((states, k // 2), (states[::-1], k - k // 2)):
        reduced = steps[order][:, np.append(0, 1 + order)]
        for state in reversed(range(n_kept, k)):
            # Condition on leaving the state, and pass on whatever enters it.
            row = reduced[state, : 1 + state]
            row /= row[1:].sum()
            reduced[:state, : 1 + state] += reduced[:state, 1 + state, None] * row

        to_kept = np.empty((k, n_kept))
        to_kept[:n_kept] = _times_in_reduced_chain(reduced[:n_kept, : 1 + n_kept])
        for state in range(n_kept, k):
            row = reduced[state, : 1 + state]
            to_kept[state] = row[0] + row[1:] @ to_kept[:state]
        times[order[:, None], order[:n_kept]] = to_kept
    return times


def variances(chain: Chain, targets: IntArray, method: str) -> FloatArray:
    """Return the variance of the number of steps from each state to the `targets`."""

    def task(expected_total: ExpectedTotal) -> FloatArray:
        mean = expected_total(np.ones(chain.n))
        variance = expected_total(np.maximum(2 * mean - 1, 0)) - mean**2

        # By the law of total variance, it is also the total of each step's variance.
        imprecise = variance < _MIN_RELATIVE_VARIANCE * mean**2
        if imprecise.any():
            variance[imprecise] = expected_total(_step_variance(chain, mean))[imprecise]
        return variance

    return _with_expected_total(chain, targets, method, Work(solves=3), task)


def arrivals(chain: Chain, source: int, targets: IntArray, steps: int) -> FloatArray:
    """Return the probability that the first arrival is at step 0, 1, ..., `steps`."""
    probabilities = np.zeros(steps + 1)
    not_arrived: FloatArray = np.zeros(chain.n)
    not_arrived[source] = 1
    with bar("Stepping", steps + 1) as advance:
        for step in range(steps + 1):
            probabilities[step] = not_arrived[targets].sum()
            not_arrived[targets] = 0
            not_arrived = chain.forward(not_arrived)
            advance(1)
    return probabilities


def _step_variance(chain: Chain, mean: FloatArray) -> FloatArray:
    """Return the variance of the `mean` time that is left after one step from each state.

    On average a step from i leaves m_i − 1, so the variance is Σ_k P_ik (m_k − m_i + 1)².
    """

    def variance_under(P: sp.csr_array) -> FloatArray:
        rows = np.repeat(np.arange(chain.n), np.diff(P.indptr))
        terms = P.data * (mean[P.indices] - mean[rows] + 1) ** 2
        return np.asarray(np.bincount(rows, terms, chain.n), float)

    if chain.jump_matrix is not None:
        of_jump = variance_under(chain.jump_matrix.matrix)
    else:
        landing_mean = dot(chain.landing, mean)
        landing_variance = dot(chain.landing, (mean - landing_mean) ** 2)
        of_jump = landing_variance + (landing_mean - mean + 1) ** 2
    of_link = variance_under(chain.links.transitions)
    return chain.alpha * of_link + chain.jump_probability * of_jump


def _with_expected_total(
    chain: Chain,
    targets: IntArray,
    method: str,
    work: Work,
    task: Callable[[ExpectedTotal], FloatArray],
) -> FloatArray:
    """Return the result of `task`, with inf at the states that may never arrive.

    `work` counts one solve for each call that `task` makes to its argument.
    """
    may_miss = may_never_arrive(chain, targets)
    grounds = np.union1d(targets, np.flatnonzero(may_miss))

    def run(engine: Engine) -> FloatArray:
        return task(_expected_total(chain, targets, engine))

    result: FloatArray
    with np.errstate(all="ignore"):
        if len(grounds) == chain.n:
            result = np.zeros(chain.n)
        elif chain.is_general:
            result = with_directed_engine(
                directed_laplacian(chain, grounds), work, method, run
            )
        else:
            if chain.alpha < 1:
                # The probabilities a and z take a solve each.
                work = work._replace(solves=work.solves + 2)
            result = with_engine(chain.laplacian(grounds), work, method, run)

    require_finite(result)
    result[may_miss] = np.inf
    return result


def _expected_total(chain: Chain, targets: IntArray, engine: Engine) -> ExpectedTotal:
    """Return the function from r to h, given an engine that is grounded at the `targets`."""
    if chain.is_general:
        return lambda reward: require_finite(engine.solve(reward))
    if chain.alpha == 1:
        return lambda reward: require_finite(
            engine.solve(scale_rows(reward, chain.mass))
        )

    expected_jumps = _expected_jumps(chain, targets, engine)

    def with_jumps(reward: FloatArray) -> FloatArray:
        before_jump = engine.solve(scale_rows(reward, chain.mass))
        per_jump = scale_rows(before_jump, chain.landing).sum(axis=0)
        return require_finite(before_jump + np.multiply.outer(expected_jumps, per_jump))

    return with_jumps


def _expected_jumps(chain: Chain, targets: IntArray, engine: Engine) -> FloatArray:
    """Return z / (v·a), the expected number of jumps before the arrival."""
    v = chain.landing
    to_targets = chain.laplacian(targets).to_grounds
    if chain.jump is not None:
        arrives, jumps = engine.solve(np.column_stack([to_targets, chain.leak()])).T
        arrives[targets] = 1
        return jumps / dot(v, arrives)

    # Far from the targets a is tiny, and an iteration takes many rounds to find it there.
    # G is symmetric, so v·a follows from Gv too, which has no such range if v is uniform.
    visits, jumps = engine.solve(np.column_stack([v, chain.leak()])).T
    return jumps / (v[targets].sum() + dot(visits, to_targets))
