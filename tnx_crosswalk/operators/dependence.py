"""The chain rule from the links of a walk back to the weights of the cells.

A walk is an arbitrary function, and does not declare how it uses the weights. `chain_rule`
finds out by calling it again with each weight multiplied by a random factor near 1. It then
takes the first of three cases that applies:

1. The walk returns a `Projection`, and each term is proportional to the weight of the shared
   cell that contributes it.
2. Each link is proportional to the weight of its head, the end that comes later in the complex.
3. Any other dependence is differentiated by central differences, one cell at a time.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.sensitivity import ChainRule, Gradient
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray, WalkLike
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.walk import Projection
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError
from tnx_crosswalk.operators.projection import shared_incidence, sum_over_pairs
from tnx_crosswalk.operators.walks import build_links, call_walk, check_links, rank_of

#: The most cells that are differentiated one at a time. Each builds all the links twice, so
#: the work is quadratic in the size of the complex.
_MAX_DIFFERENCED_CELLS = 5000

#: The relative change in a weight, for the trial and for the differences. The error of a
#: central difference is of the order of its square.
_STEP = 1e-4

#: The relative error up to which a link counts as proportional to a weight. It allows for
#: rounding, and is far below `_STEP`.
_PROPORTIONAL_RTOL = 1e-12


def chain_rule(K: IndexedComplex, walk: WalkLike, links: Links) -> ChainRule:
    """Return a function from a gradient in the `links` to one in the log-weights of the cells.

    A walk that cannot be differentiated is refused here, before the gradient is computed.
    """
    weights = np.ones(len(K)) if K.weights is None else K.weights
    factors = np.random.default_rng(0).uniform(1 - _STEP, 1, len(K))
    perturbed = K.with_weights(weights * factors)
    perturbed_W = call_walk(perturbed, walk)

    if isinstance(perturbed_W, Projection):
        via = perturbed_W.via
        shared = K.span(via)
        terms = _projection_terms(call_walk(K, walk), len(shared))
        perturbed_terms = _projection_terms(perturbed_W, len(shared))
        if _agree(perturbed_terms, terms * factors[shared.start : shared.stop]):
            rank = rank_of(walk) or 0
            to_cells = partial(_through_shared_cells, K, links, rank, via, terms)
            return _with_bounds(to_cells)

    entries = _entries(links, links)
    perturbed_entries = _entries(check_links(perturbed_W, perturbed, walk), links)
    # The head of a loop is its one state.
    heads = links.span.start + np.append(links.head, np.arange(links.n))
    if _agree(perturbed_entries, entries * factors[heads]):
        return _with_bounds(partial(_through_heads, heads, entries, len(K)))

    if np.array_equal(perturbed_entries, entries):
        raise InvalidInputError(
            "This walk does not use the weights of the cells, so none has a sensitivity. "
            "Make its links from K.weights, which is None where all are 1."
        )
    if len(K) > _MAX_DIFFERENCED_CELLS:
        raise TooLargeError(
            "This walk must be differentiated cell by cell, which is limited to "
            f"{_MAX_DIFFERENCED_CELLS:,} cells. Let it return a Relation or a Projection, "
            "in proportion to the weights."
        )
    return partial(_by_central_differences, K, walk, links, weights)


def _with_bounds(to_cells: Callable[[Gradient], FloatArray]) -> ChainRule:
    """Extend a linear map to bounds on errors, which it keeps if no coefficient is negative."""
    return lambda gradient, errors: (to_cells(gradient), to_cells(errors))


def _through_shared_cells(
    K: IndexedComplex,
    links: Links,
    rank: int,
    via: int,
    terms: FloatArray,
    gradient: Gradient,
) -> FloatArray:
    """Apply case 1: each cell of rank `via` adds its entry of `terms` to the pairs it joins."""
    B = shared_incidence(K, rank, via)
    link_gradient = sp.csr_array(
        (gradient.links, (links.head, links.tail)), shape=(links.n, links.n)
    )
    pair_sums = sum_over_pairs(B, link_gradient)

    shared = K.span(via)
    cell_gradient = np.zeros(len(K))
    cell_gradient[shared.start : shared.stop] = terms / links.unit * pair_sums
    return cell_gradient


def _through_heads(
    heads: IntArray, entries: FloatArray, n_cells: int, gradient: Gradient
) -> Array:
    """Apply case 2: each of the `entries` is proportional to the weight of its head."""
    contributions = entries * np.append(gradient.links, gradient.loops)
    return np.bincount(heads, weights=contributions, minlength=n_cells)


def _by_central_differences(
    K: IndexedComplex,
    walk: WalkLike,
    links: Links,
    weights: FloatArray,
    gradient: Gradient,
    errors: Gradient,
) -> tuple[FloatArray, FloatArray]:
    """Apply case 3: rebuild the links with each of the `weights` raised, and then lowered."""

    def entries_with(log_factors: FloatArray) -> FloatArray:
        perturbed = K.with_weights(weights * np.exp(log_factors))
        return _entries(build_links(perturbed, walk), links)

    entry_gradient = np.append(gradient.links, gradient.loops)
    entry_errors = np.append(errors.links, errors.loops)

    cell_gradient = np.zeros(len(K))
    cell_errors = np.zeros(len(K))
    with bar("Differentiating the walk", len(K)) as advance:
        for cell in range(len(K)):
            step = _STEP * (np.arange(len(K)) == cell)
            slopes = (entries_with(step) - entries_with(-step)) / (2 * _STEP)
            cell_gradient[cell] = entry_gradient @ slopes
            # A weight may strengthen some links and weaken others, but errors do not cancel.
            cell_errors[cell] = entry_errors @ np.abs(slopes)
            advance(1)
    return cell_gradient, cell_errors


def _entries(links: Links, reference: Links) -> FloatArray:
    """Return the weights of the links and then of the loops, in the unit of `reference`."""
    same_tails = np.array_equal(links.tail, reference.tail)
    same_heads = np.array_equal(links.head, reference.head)
    if not (same_tails and same_heads):
        raise InvalidInputError(
            "Which states this walk links depends on the weights, so ⟨T⟩ has no gradient "
            "in them. Let only the strength of its links depend on the weights."
        )
    loops = np.zeros(reference.n) if links.loops is None else links.loops
    return np.append(links.values, loops) * (links.unit / reference.unit)


def _projection_terms(projection: Projection, n_shared: int) -> FloatArray:
    """Return what each shared cell adds to a link."""
    if projection.weights is None:
        return np.ones(n_shared)
    return np.asarray(projection.weights, float)


def _agree(actual: FloatArray, expected: FloatArray) -> bool:
    return bool((np.abs(actual - expected) <= _PROPORTIONAL_RTOL * expected).all())
