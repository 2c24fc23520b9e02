"""The matrix I − P of a chain that `Chain.is_general`, as the solvers take it."""

import numpy as np

from tnx_crosswalk._linalg.directed.laplacian import (
    NO_ENTRIES,
    DirectedLaplacian,
    Entries,
    Steps,
)
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray

#: The steps after which walkers on directed links show where they gather.
_GUESSING_STEPS = 16


def likely_visits(chain: Chain) -> FloatArray:
    """Return a rough guess at π, up to a factor: the degrees, after some steps of the chain."""
    J = chain.jump_matrix
    if J is not None and not chain.links.is_directed:
        # A step along symmetric links leaves the degrees as they are.
        walked = chain.alpha * chain.links.degree
        return walked + J.spread(chain.jump_probability * chain.mass)

    visits = chain.forward(np.ones(chain.n))
    for _ in range(_GUESSING_STEPS):
        # Half of the walkers wait, so that a period does no harm.
        visits += chain.forward(visits)
    return visits


def directed_laplacian(
    chain: Chain, grounds: IntArray, visits: FloatArray | None = None
) -> DirectedLaplacian:
    """Return I − P with its `grounds`. `visits` are the `likely_visits`, if they are at hand."""
    if visits is None:
        visits = likely_visits(chain)
    walk, leaving_by_walk = _walk_steps(chain)
    walk_share = chain.alpha

    leaving_by_jump: Array
    J = chain.jump_matrix
    if J is not None:
        jumps = Steps(J.entries, chain.jump_probability / J.row_sums)
        leaving_by_jump = jumps.factors * J.moving_sums
        if chain.alpha > 0:
            moving_share = float(np.mean(J.moving_sums / J.row_sums))
            walk_share /= chain.alpha + (1 - chain.alpha) * moving_share
    elif chain.alpha == 1:
        jumps = Steps(NO_ENTRIES, np.zeros(chain.n))
        leaving_by_jump = jumps.factors
    else:
        jumps = _through_relay(chain)
        leaving_by_jump = jumps.factors
        walk = walk._replace(factors=np.append(walk.factors, 0))
        leaving_by_walk = np.append(leaving_by_walk, 0)
        visits = np.append(visits, (visits * chain.jump_probability).sum())
    return DirectedLaplacian(
        chain.n,
        walk,
        jumps,
        leaving_by_walk,
        leaving_by_jump,
        grounds,
        walk_share,
        visits,
    )


def _walk_steps(chain: Chain) -> tuple[Steps, FloatArray]:
    """Return the steps along links, and the probability that one leaves each state."""
    links = chain.links
    if chain.alpha == 0:
        return Steps(NO_ENTRIES, np.zeros(chain.n)), np.zeros(chain.n)
    if links.is_directed:
        entries = Entries.of_matrix(links.transitions)
        factors = np.full(chain.n, chain.alpha)
        return Steps(entries, factors), factors * np.bincount(
            entries.tail, entries.weights, chain.n
        )
    entries = Entries(links.tail, links.head, links.weights, both_ways=True)
    factors = chain.alpha / chain.mass
    return Steps(entries, factors), factors * links.degree_without_loops


def _through_relay(chain: Chain) -> Steps:
    """Return jumps from every state to one more, and from there to where they land."""
    n = chain.n
    landing_sites = np.flatnonzero(chain.landing)
    tail = np.concatenate(
        [np.arange(n), np.full(len(landing_sites), n)], dtype=np.int32
    )
    head = np.concatenate([np.full(n, n), landing_sites], dtype=np.int32)
    weights = np.concatenate([np.ones(n), chain.landing[landing_sites]])
    return Steps(Entries(tail, head, weights), np.append(chain.jump_probability, 1))
