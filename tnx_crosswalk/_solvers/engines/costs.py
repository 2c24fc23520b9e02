"""Rough seconds for each engine, as measured on two cores.

Only their ratios matter. They are constants, so that the same input gets the same
engine, and the same digits, on every run.
"""

from tnx_crosswalk._solvers.engines.base import Work

_FLOP = 1.4e-11  # in a product of dense matrices
_UPDATE = 0.8e-9  # of a sparse column's outer product, per squared length
_ENTRY = 25e-9  # to order, store and visit an entry of the sparse factor
_STREAMED = 1.5e-9  # an entry of a matrix, applied to one vector
_BLOCKED = 0.1e-9  # the same per vector, for a block of them


def dense(n: int, work: Work) -> float:
    """Factorise a dense symmetric matrix, and do `work` with it."""
    inverted = 2 * min(len(work.states), n) ** 3 / 3
    flops = n**3 / 3 + inverted + 2.0 * n**2 * work.columns
    return flops * _FLOP + n**2 * (work.solves + 8) * _STREAMED / 2


def sparse(entries: int, updates: float, core: int, work: Work) -> float:
    """Eliminate sparse columns into a dense core, and do `work` with the factor."""
    passes = 2 if len(work.states) else 1
    solves = 2 * entries * (work.solves * _STREAMED + work.columns * _BLOCKED)
    inverted = (passes - 1) * 2 * core**3 / 3 * _FLOP
    of_core = dense(core, Work(work.solves, columns=work.columns)) + inverted
    return entries * _ENTRY + passes * updates * _UPDATE + solves + of_core


def iterations(states: int, links: int, count: float, blocked: bool = False) -> float:
    """Take `count` steps of conjugate gradients, summed over the vectors."""
    if blocked:
        return count * (2 * links + 3 * states) * _BLOCKED
    return count * ((2 * links + 3 * states) * _STREAMED + 4e-5)
