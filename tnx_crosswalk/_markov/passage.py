"""Mean first-passage times T_ij = 1 + Σ_k P_ik T_kj to many targets, from one factorisation.

A target whose formula has lost too many digits is solved for again on its own.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tnx_crosswalk._linalg.cache import MOST_BYTES
from tnx_crosswalk._linalg.dispatch import foresee
from tnx_crosswalk._linalg.engine import ACCURACY, Work
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.hitting import mean_times, require_finite
from tnx_crosswalk._markov.identities import Identity, with_identity
from tnx_crosswalk._runtime.jit import repeating
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.arrays import dot
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import ConvergenceError

# The errors to ask of an iteration at first, given how much usually cancels in a sum.
_PAIRED, _UNPAIRED = ACCURACY / 4, ACCURACY / 20


def time_matrix(chain: Chain, sources: Array, targets: Array, method: str) -> Array:
    """Return T from `sources` to `targets`, which may repeat."""
    require_memory(
        48.0 * len(sources) * len(targets),
        f"A table of {len(sources):,} by {len(targets):,} passage times",
        "Name fewer sources or targets, or use explorability for their mean.",
    )
    if len(sources) == 0 or len(targets) == 0:
        return np.zeros((len(sources), len(targets)))
    fewer_rows = len(sources) < len(targets)
    work = Work(1, len(targets) * fewer_rows, min(len(sources), len(targets)))
    if len(targets) == 1 and not _shares_a_factor(chain, method):
        return mean_times(chain, targets, method)[sources, None]

    def task(identity: Identity) -> tuple[Array, Array]:
        times, size = identity.times(sources, targets)
        same = sources[:, None] == targets
        times[same] = size[same] = 0
        return times, np.logical_or.reduce(identity.engine.doubtful(times, size))

    times, doubtful = with_identity(chain, work, method, task)
    for column, hitting in _redo(chain, targets, doubtful, method):
        times[:, column] = hitting[sources]
    return times


def times_to(chain: Chain, targets: Array, method: str) -> Array:
    """Return the mean time from each state to the first of `targets`."""
    if len(targets) == 1:
        return time_matrix(chain, np.arange(chain.n), targets, method)[:, 0]
    return mean_times(chain, targets, method)


def _shares_a_factor(chain: Chain, method: str) -> bool:
    """Tell whether a factorisation will be kept, and so can serve every target."""
    if chain.jump_matrix is not None:
        return False
    route, cost, _ = foresee(chain.walked, chain.alpha, Work(1), method)
    return route != "cg" and cost.bytes <= MOST_BYTES


def mean_over_pairs(chain: Chain, count: int, method: str) -> float:
    """Return the mean of T over the pairs of the first states, which must connect."""
    x = np.zeros(chain.n)
    x[:count] = 1
    _, sums = _sums(chain, x, np.arange(count), True, method)
    return float((sums / (count * (count - 1))).sum())


def kemeny(chain: Chain, method: str) -> float:
    """Return Σ π_i π_j T_ij for an irreducible chain.

    It is Σ 1/(1 − λ) over P's other eigenvalues, and so stays moderate however small some
    π_j, and however long the times to those states.
    """
    if chain.jump_matrix is not None:
        found = with_identity(chain, Work(2), method, _trace_less_mean)
        if found is not None:
            return found
    elif chain.alpha < 1 and chain.jump is not None:
        # Where jumps land bears on one eigenvalue alone: α times the isolated share.
        uniform, linked = replace(chain, jump=None), ~chain.isolated
        own, even = (
            1 / (1 - chain.alpha + chain.alpha * each.landing[linked].sum())
            for each in (chain, uniform)
        )
        return kemeny(uniform, method) + (own - even)
    return dot(*_sums(chain, None, np.arange(chain.n), True, method))


def _trace_less_mean(identity: Identity) -> float | None:
    """Return tr G − πG1, for G that inverts I − P; None if too many digits cancel."""
    n, engine = identity.chain.n, identity.engine
    mean = dot(identity.equilibrium, engine.solve(np.ones(n)))
    trace = float(engine.diagonal(np.arange(n)).sum())
    found = trace - mean
    return None if engine.doubtful(np.array(found), np.array(trace)) else found


def from_equilibrium(chain: Chain, method: str) -> Array:
    """Return Σ_i π_i T_ij for each j, in a chain with one recurrent class."""
    times = np.full(chain.n, np.inf)
    targets = np.flatnonzero(chain.recurrent == 0)
    times[targets] = _sums(chain, None, targets, False, method)[1]
    return times


def _sums(
    chain: Chain, given: Array | None, targets: Array, paired: bool, method: str
) -> tuple[Array, Array]:
    """Return x, which is π unless `given`, and Σ_i x_i T_ij at the ascending `targets`."""
    picked = slice(len(targets)) if targets[-1] == len(targets) - 1 else targets

    def task(identity: Identity) -> tuple[Array, Array, Array, Array]:
        x = identity.equilibrium if given is None else given
        slope, sums, size = identity.sums(x, picked, paired)
        slope *= identity.engine.diagonal(targets)
        sums += slope
        size += slope
        if not paired:
            return x, sums, size, identity.engine.doubtful(sums, size)
        whole = np.array([[dot(x[picked], sums)], [dot(x[picked], size)]])
        return x, sums, size, identity.engine.doubtful(*whole).repeat(len(targets))

    work = Work(1, len(targets), error=_PAIRED if paired else _UNPAIRED)
    first = None if given is None else len(targets)
    x, sums, size, doubtful = with_identity(chain, work, method, task, first)
    if doubtful.sum() > _most_redone(chain):
        require_finite(size)  # the likelier cause, and one that a search can pass over
    for place, hitting in _redo(chain, targets, doubtful, method):
        with np.errstate(over="ignore"):
            sums[place] = dot(x[x > 0], hitting[x > 0])
    return x, require_finite(sums)


def _most_redone(chain: Chain) -> float:
    """Return how many targets can be solved for on their own in a few minutes."""
    cost = chain.n**3 / 1e4 if chain.jump_matrix else len(chain.links) + chain.n
    return max(3e8 / cost, 2)


def _redo(
    chain: Chain, targets: Array, doubtful: Array, method: str
) -> Iterator[tuple[int, Array]]:
    """Yield the place of each doubtful target, and the times to it from all states."""
    places = np.flatnonzero(doubtful).tolist()
    if len(places) > _most_redone(chain):
        raise ConvergenceError(
            f"The times to {len(places):,} targets span too many orders of magnitude "
            "to be found together. Even out the weights or the teleportation, or use "
            "hitting_times for one target at a time."
        )
    with bar("Solving per target", len(places), bool(places)) as advance:
        for place in places:
            with repeating(len(places)):
                times = mean_times(chain, targets[place : place + 1], method)
            yield place, times
            advance(1)
