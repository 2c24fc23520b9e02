"""The chance of reaching each of several sets of states before the others."""

import numpy as np

from tnx_crosswalk._linalg.dispatch import directed_engine, with_engine
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.reach import out_of_reach
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import ConvergenceError

_TOLERANCE = 1e-13  # of a block of conjugate gradients
_DEFECT = (
    1e-10  # of the chances' sum, past which each class is solved for to every digit
)


def absorption(chain: Chain, classes: list[Array], method: str) -> Array:
    """Return the chances, indexed by state and class. The classes are disjoint."""
    targets, count = np.concatenate(classes), len(classes)
    inside = np.zeros((chain.n, count))
    inside[targets, np.repeat(np.arange(count), [len(each) for each in classes])] = 1
    lost = out_of_reach(chain, targets)
    fixed = np.union1d(targets, np.flatnonzero(lost))
    if len(fixed) == chain.n:
        return inside
    if chain.jump_matrix is not None:
        found = directed_engine(chain.matrix(), fixed, method).solve(
            chain.backward(inside)
        )
        return np.clip(found + inside, 0, 1)

    # Until the first jump, which counts as one more class.
    flows = chain.links.transitions @ inside * (chain.alpha * chain.mass[:, None])
    if chain.alpha < 1:
        flows = np.column_stack([flows, chain.mass * chain.jump_chance])
    flows[fixed] = 0
    even = chain.jump is None or chain.alpha == 1  # no tiny chance is then divided by

    def task(engine: Engine) -> Array:
        if even:
            found = engine.solve_roughly(flows, _TOLERANCE)
            if np.abs(np.delete(found.sum(axis=1), fixed) - 1).max() <= _DEFECT:
                return found
        return engine.solve(flows)

    work = Work(0, samples=flows.shape[1]) if even else Work(flows.shape[1])
    with np.errstate(under="ignore"):
        found = with_engine(chain.system(fixed), work, method, task)
        chances = found[:, :count] + inside
        if chain.alpha < 1 and chain.jumps_reach()[targets].any():
            landed = chain.landing @ chances
            if landed.sum() < 1e-290:
                raise ConvergenceError(
                    "The chance to reach a class between two jumps is too small for a "
                    "float. Raise alpha, or let the walker teleport to more states."
                )
            chances += np.multiply.outer(found[:, count], landed / landed.sum())
    return np.clip(chances, 0, 1, out=chances)
