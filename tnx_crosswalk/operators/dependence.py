"""The chain rule from the links of a walk back to the weights of the cells.

A walk does not say how it uses the weights, so it is tried with slightly other ones. Mostly each
link scales with its later cell, or each term of a `Projection` with the shared one. Any other
dependence is differentiated cell by cell.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.sensitivity import Gradient
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import Array, WalkLike
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.walk import Projection
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError
from tnx_crosswalk.operators.projection import incidence, over_pairs
from tnx_crosswalk.operators.walks import function_of, links_from, rank_of

_MOST_CELLS = 5000  # that are differentiated one by one
_STEP = 1e-4  # in the logarithm of a weight


def chain_rule(
    K: IndexedComplex, walk: WalkLike, links: Links
) -> Callable[[Gradient], Array]:
    """Return what turns a gradient in the `links` into one in the logarithms of the weights."""
    build, first = function_of(walk), links.span.start
    weights = np.ones(len(K)) if K.weights is None else K.weights
    factors = np.random.default_rng(0).uniform(1 - _STEP, 1, len(K))
    other = K.with_weights(weights * factors)
    if isinstance(W := build(other), Projection):
        span = K.span(W.via)
        terms = _terms(build(K), len(span))
        if _agree(_terms(W, len(span)), terms * factors[span.start : span.stop]):

            def shared(gradient: Gradient) -> Array:
                B, found = incidence(K, rank_of(walk) or 0, W.via), np.zeros(len(K))
                at = links.head, links.tail
                below = sp.csr_array((gradient.links, at), (links.n, links.n))
                found[span.start : span.stop] = (
                    terms / links.unit * over_pairs(B, below)
                )
                return found

            return shared

    def entries(changed: Links) -> Array:
        """Return the weights of the links, and then of the loops, in the unit of `links`."""
        ends = (changed.tail, links.tail), (changed.head, links.head)
        if not all(np.array_equal(*pair) for pair in ends):
            raise InvalidInputError(
                "Which states this walk links depends on the weights, so ⟨T⟩ has no gradient "
                "in them. Let only the strength of its links depend on the weights."
            )
        loops = np.zeros(links.n) if changed.loops is None else changed.loops
        return np.append(changed.values, loops) * (changed.unit / links.unit)

    before, after = entries(links), entries(links_from(W, other, walk))
    owner = first + np.append(links.head, np.arange(links.n))
    if _agree(after, before * factors[owner]):
        return lambda gradient: np.bincount(
            owner, before * np.append(*gradient), len(K)
        )
    if np.array_equal(after, before):
        raise InvalidInputError(
            "This walk does not use the weights of the cells, so none has a sensitivity. "
            "Make its links from K.weights, which is None where all are 1."
        )
    if len(K) > _MOST_CELLS:
        raise TooLargeError(
            f"This walk must be differentiated cell by cell, which is limited to {_MOST_CELLS:,} "
            "cells. Let it return a Relation or a Projection, in proportion to the weights."
        )

    def by_cell(gradient: Gradient) -> Array:
        found, slopes = np.zeros(len(K)), np.append(*gradient)
        with bar("Differentiating the walk", len(K)) as advance:
            for cell in range(len(K)):
                for step in (_STEP, -_STEP):
                    moved = K.with_weights(
                        weights * np.exp(step * (np.arange(len(K)) == cell))
                    )
                    change = entries(links_from(build(moved), moved, walk)) - before
                    found[cell] += slopes @ change / (2 * step)
                advance(1)
        return found

    return by_cell


def _terms(W: Projection, count: int) -> Array:
    return np.ones(count) if W.weights is None else np.asarray(W.weights, float)


def _agree(a: Array, b: Array) -> bool:
    return bool((np.abs(a - b) <= 1e-12 * b).all())
