"""Effective resistances, R_ij = G_ii + G_jj − 2 G_ij, from the selected inverse."""

import functools

import numpy as np

from tnx_crosswalk._linalg.dispatch import with_engine
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.identities import Identity, best_of_each, with_identity
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.exceptions import ConvergenceError

_MOST_REDONE = 3e8  # factorisations times links: a few minutes


def resistance_sums(links: Links, method: str) -> Array:
    """Return Σ_j R_ij for each state of a connected walk, in the inverse of its `unit`.

    By the triangle inequality, the terms exceed the result at most 4n times.
    """
    everything = np.arange(links.n)

    def task(identity: Identity) -> Array:
        engine = identity.engine
        pull = 2 * engine.solve(np.ones(links.n))
        while True:
            diagonal = engine.diagonal(everything)
            push = links.n * diagonal + diagonal.sum()
            if (push + pull <= engine.amplification * (push - pull)).all():
                return push - pull
            if not engine.sharpen():
                raise _too_uneven()

    return with_identity(Chain(links), Work(1, everything), method, task)


def on_links(links: Links, method: str) -> Array:
    """Return R for each link, in the inverse of the `unit`.

    A strong link far from the ground loses its digits, so the ground then moves next to it.
    """
    chain, work = Chain(links), Work(0, np.arange(links.n))
    found, left = np.empty(len(links)), np.arange(len(links))

    def attempt(chosen: Array, engine: Engine) -> Array:
        """Fill in the `chosen` links, and return those in doubt."""
        engine.sharpen()
        i, j = links.tail[chosen], links.head[chosen]
        diagonal, across = engine.on_links(i, j)
        ends = diagonal[i] + diagonal[j]
        found[chosen] = ends - 2 * across
        return chosen[~(2 * ends <= engine.amplification * found[chosen])]

    if len(left):
        left = with_identity(
            chain, work, method, lambda each: attempt(left, each.engine)
        )
    for _ in range(max(int(_MOST_REDONE / (len(links) + 1e5)), 4)):
        if not len(left):
            break
        doubts = np.bincount(
            np.append(links.tail[left], links.head[left]), minlength=links.n
        )
        system = chain.system(best_of_each(links.component, doubts))
        left = with_engine(system, work, method, functools.partial(attempt, left))
    if len(left):
        raise _too_uneven()
    return found


def _too_uneven() -> ConvergenceError:
    return ConvergenceError(
        "The resistances span too many orders of magnitude to be found together. Even out "
        "the weights, or use resistance_distance for one pair at a time."
    )
