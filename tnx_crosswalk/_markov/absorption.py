"""The probability h of reaching each of several classes of states before the others.

h is 1 on its class and 0 on the other classes. Elsewhere it is harmonic: h = Ph.

If jumps land on v, treat the first jump as absorption into one more class. That needs
only the symmetric matrix D − αW, and gives the probabilities a_c of reaching class c
before any jump, and z of jumping first. The walk starts afresh after each jump, so

    h_c = a_c + z (v·a_c) / Σ_b (v·a_b).
"""

import numpy as np

from tnx_crosswalk._linalg.directed.dispatch import with_directed_engine
from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.engine import ACCURACY, Engine, Work
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.general import directed_laplacian
from tnx_crosswalk._markov.hitting import require_no_underflow
from tnx_crosswalk._markov.reach import out_of_reach
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.exceptions import ConvergenceError

#: The relative error asked of each solve. It leaves room for the several solutions that
#: are multiplied and divided in h.
_SOLVE_ERROR = ACCURACY / 10

#: The smallest probability of absorption between two jumps that is divided by. Floats
#: start to lose digits at 1e-308, and its terms are smaller than it is.
_MIN_ABSORPTION_PER_JUMP = 1e-290


def absorption(chain: Chain, classes: list[IntArray], method: str) -> FloatArray:
    """Return the probabilities, indexed by state and class. The classes are disjoint."""
    targets = np.concatenate(classes)
    membership = np.zeros((chain.n, len(classes)))
    class_sizes = [len(members) for members in classes]
    membership[targets, np.repeat(np.arange(len(classes)), class_sizes)] = 1

    # h is known at the targets, and is 0 where they cannot be reached.
    grounds = np.union1d(targets, np.flatnonzero(out_of_reach(chain, targets)))
    if len(grounds) == chain.n:
        return membership

    if chain.is_general:
        probabilities = (
            _of_general_chain(chain, membership, grounds, method) + membership
        )
    else:
        with np.errstate(under="ignore"):
            before_jump = _until_first_jump(chain, membership, grounds, method)
            probabilities = before_jump[:, : len(classes)] + membership
            if chain.alpha < 1 and chain.reachable_after_jump()[targets].any():
                after_jump = _absorption_after_jump(chain, probabilities)
                probabilities += np.multiply.outer(before_jump[:, -1], after_jump)
    return np.clip(probabilities, 0, 1, out=probabilities)


def _of_general_chain(
    chain: Chain, membership: FloatArray, grounds: IntArray, method: str
) -> FloatArray:
    """Return h, but 0 at the `grounds`, by solving with I − P itself."""
    first_step = chain.backward(membership)

    def task(engine: Engine) -> FloatArray:
        require_no_underflow(engine)
        return engine.solve(first_step)

    work = Work(solves=membership.shape[1], error=ACCURACY)
    with np.errstate(all="ignore"):
        return with_directed_engine(
            directed_laplacian(chain, grounds), work, method, task
        )


def _until_first_jump(
    chain: Chain, membership: FloatArray, grounds: IntArray, method: str
) -> FloatArray:
    """Return a column a_c for each class, and then z if α < 1. All are 0 at the `grounds`."""
    flows = chain.links.transitions @ membership * (chain.alpha * chain.mass[:, None])
    if chain.alpha < 1:
        flows = np.column_stack([flows, chain.leak()])
    flows[grounds] = 0

    A = chain.laplacian(grounds)
    work = Work(solves=flows.shape[1], error=_SOLVE_ERROR)
    return with_engine(A, work, method, lambda engine: engine.solve(flows))


def _absorption_after_jump(chain: Chain, before_jump: FloatArray) -> FloatArray:
    """Return the probability that a walker which has jumped ends in each class."""
    per_jump = chain.landing @ before_jump
    if per_jump.sum() < _MIN_ABSORPTION_PER_JUMP:
        raise ConvergenceError(
            "The chance to reach a class between two jumps is too small for a "
            "float. Raise "
            + advise("alpha", alpha=...)
            + ", or let the walker teleport to more states."
        )
    return per_jump / per_jump.sum()
