"""The matrix H = GCG on the links, from which the sensitivity to each weight follows.

The states have non-negative weights ω, and Ω is their diagonal matrix. In each component,
C = Ω − ωωᵀ / Σω centres a vector with these weights. There are two routes to H.

By columns
    H = Σ_j ω_j φ_j φ_jᵀ, for the potentials φ_j = G(e_j − ω / Σω). This takes one solve for
    each state whose weight is not 0.
By differences
    H = GΩG − ggᵀ / Σω for g = Gω, and GΩG = −d/dε (A + εΩ)⁻¹ at ε = 0. Here A + εΩ is A with
    further leaks εω, so this is a central difference of resistances. `resistances` finds each
    to a few roundings of itself, however uneven the weights are.

The error of the differences is proportional to max(g). That is at most tr(GΩ), the weighted sum
of the resistances to the ground, and so is least if the ground is central.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.dispatch import plan, sizes_of, with_engine
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.refusal import memory_remedy
from tnx_crosswalk._linalg.resistances.routes import resistances
from tnx_crosswalk._linalg.select import Route, prefers_differences
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.arrays import argmax_by_group, dot
from tnx_crosswalk._utils.types import Array, IntArray

#: The relative error of a potential.
_SOLVE_TOLERANCE = 1e-9
#: The cost of a potential at that tolerance, in rough solves.
_SAMPLES_PER_POTENTIAL = 3
#: The potentials that are solved for at a time, which bounds their memory.
_BATCH_COLUMNS = 32
#: Bytes per entry of such a batch: five float64, for the currents, the potentials and copies.
_BATCH_ENTRY_BYTES = 40.0
#: The links whose potential differences are held at a time, so that these stay in the cache.
_BATCH_LINKS = 2**13


class Stencil(NamedTuple):
    """A central difference, and the matching interpolation to ε = 0.

    Attributes
    ----------
    step : float
        ε times a bound on the eigenvalues of GΩ.
    weights : dict
        For each multiple of ε, its weight in −d/dε and its weight in the value.
    truncation : float
        The relative error of both in exact arithmetic. A resistance is a constant plus
        positive multiples of 1 / (1 + ελ) over those eigenvalues λ, so this is the error for
        the largest.
    """

    step: float
    weights: dict[int, tuple[float, float]]
    truncation: float


#: The difference of order two. Its step balances truncation, at 4e-10, against rounding, at 1e-9.
TWO_POINTS = Stencil(
    step=2e-5,
    weights={-1: (1 / 2, 1 / 2), 1: (-1 / 2, 1 / 2)},
    truncation=2e-5**2,
)

#: The difference of order four. It has the same truncation, and 100 times less rounding.
FOUR_POINTS = Stencil(
    step=3e-3,
    weights={
        -2: (-1 / 12, -1 / 6),
        -1: (8 / 12, 4 / 6),
        1: (-8 / 12, 4 / 6),
        2: (1 / 12, -1 / 6),
    },
    truncation=4 * 3e-3**4,
)


class Biharmonic(NamedTuple):
    """H_ii for each state, H_ii + H_jj − 2 H_ij for each link, and tr(AH), which is tr(CG)."""

    diagonal: Array
    across: Array
    trace: float


class BoundedBiharmonic(NamedTuple):
    """H, a bound on the error of each of its numbers, and the grounds that make that least."""

    values: Biharmonic
    errors: Biharmonic
    best_grounds: IntArray


def plan_differences(
    A: Laplacian, count: int, solves: int, stencil: Stencil, method: str
) -> Route | None:
    """Return the engine for differences with `stencil`; None if columns should be quicker.

    `count` is the number of weights that are not 0, and the caller adds `solves` of its own.
    """
    links = A.links
    points = len(stencil.weights)
    by_columns = biharmonic_work(count, solves, None)
    drop_seconds = costs.differences(len(links), count)

    # Columns by iteration are priced first, as that needs no ordering. Their time then ends
    # the ordering of a factor that would be too slow.
    iteration_seconds = math.inf
    if method == "auto":
        iteration_seconds = plan(links, A.alpha, by_columns, "cg").cost.seconds
    limit = (iteration_seconds + drop_seconds) / points
    inverse = plan(links, A.alpha, Work(diagonal=links.n), method, limit)
    if inverse.route is None or inverse.route == "cg":
        # An iteration has too few digits to be differenced.
        return None

    # The columns can use the same factor, or iterate if the kernels are loaded in any case.
    solve_seconds = inverse.cost_with_factor(
        sizes_of(links, A.alpha), by_columns
    ).seconds
    if inverse.route == "cholesky":
        solve_seconds = min(solve_seconds, iteration_seconds)
    if prefers_differences(inverse.cost, points, solve_seconds + drop_seconds):
        return inverse.route
    return None


def biharmonic_work(count: int, solves: int, stencil: Stencil | None) -> Work:
    """Return the work of `biharmonic_on_links` on its engine, with the caller's `solves`."""
    if stencil is None:
        return Work(solves, samples=_SAMPLES_PER_POTENTIAL * count)
    return Work(solves + 1)


def biharmonic_on_links(
    A: Laplacian, engine: Engine, omega: Array, stencil: Stencil | None, method: str
) -> BoundedBiharmonic:
    """Return H for the weights `omega`: by differences with `stencil`, or else by columns.

    The `engine` is for `A`, and for the work that `biharmonic_work` names.
    """
    if stencil is not None:
        return _by_differences(A, engine, omega, stencil, method)

    # Beside that of differences, the error of a sum of squares counts as none.
    H = _by_columns(A, engine, omega)
    errors = Biharmonic(np.zeros_like(H.diagonal), np.zeros_like(H.across), 0)
    return BoundedBiharmonic(H, errors, A.grounds)


def _by_columns(A: Laplacian, engine: Engine, omega: Array) -> Biharmonic:
    """Return H as a sum of squares over the potentials."""
    links = A.links
    batch_bytes = _BATCH_ENTRY_BYTES * _BATCH_COLUMNS * links.n
    require_memory(batch_bytes, "A block of potentials", memory_remedy(links))

    states = np.arange(links.n)
    support = np.flatnonzero(omega)
    component = links.component[support]
    share = omega[support] / links.over_component(omega)[support]

    diagonal = np.zeros(links.n)
    across = np.zeros(len(links))
    with bar("Solving", len(support)) as advance:
        for first in range(0, len(support), _BATCH_COLUMNS):
            sources = support[first : first + _BATCH_COLUMNS]
            at_sources = (sources, np.arange(len(sources)))

            # The currents e_j − ω / Σω. The entry at j is set to minus the sum of the
            # others, which 1 − share might round away.
            b = np.zeros((links.n, len(sources)))
            b[support] = -share[:, None] * (
                component[:, None] == links.component[sources]
            )
            b[at_sources] = 0
            b[at_sources] = -b[support].sum(axis=0)

            x = engine.solve_roughly(
                states, b * np.sqrt(omega[sources]), _SOLVE_TOLERANCE
            )
            diagonal += np.einsum("ij,ij->i", x, x)
            for start in range(0, len(links), _BATCH_LINKS):
                batch = slice(start, start + _BATCH_LINKS)
                drops = x.take(links.tail[batch], axis=0)
                drops -= x.take(links.head[batch], axis=0)
                across[batch] += np.einsum("ij,ij->i", drops, drops)
            advance(len(sources))

    # No link carries more than the unit current. So a larger drop is rounding noise, which a
    # very heavy link would magnify.
    most = links.over_component(omega)[links.head] / np.square(A.alpha * links.values)
    np.fmin(across, most, out=across)

    trace = A.alpha * dot(links.values, across)
    trace += (1 - A.alpha) * dot(links.degree, diagonal)
    return Biharmonic(diagonal, across, trace)


def _by_differences(
    A: Laplacian, engine: Engine, omega: Array, stencil: Stencil, method: str
) -> BoundedBiharmonic:
    """Return H by central differences of the resistances."""
    links = A.links
    g = engine.solve(omega)
    # GΩ is non-negative, so no eigenvalue exceeds its largest row sum. If that is 0, then
    # only grounds have a weight, and any step will do.
    step = stencil.step / (g.max() or 1)

    # The diagonal of G and the resistances of the links, and the same for GΩG.
    to_ground = np.zeros(links.n)
    resistance = np.zeros(len(links))
    diagonal = np.zeros(links.n)
    across = np.zeros(len(links))
    rounding = 0.0
    for multiple, (slope_weight, value_weight) in stencil.weights.items():
        shunted = replace(A, shunt=multiple * step * omega)
        task = partial(resistances, shunted)
        R = with_engine(shunted, Work(diagonal=links.n), method, task)
        to_ground += value_weight * R.to_ground
        resistance += value_weight * R.across
        diagonal += slope_weight / step * R.to_ground
        across += slope_weight / step * R.across
        rounding += abs(slope_weight) / step * R.error

    uncentred_trace = dot(omega, to_ground)
    errors = Biharmonic(
        diagonal=rounding * to_ground + stencil.truncation * np.abs(diagonal),
        across=rounding * resistance + stencil.truncation * np.abs(across),
        trace=stencil.truncation * uncentred_trace,
    )

    # No link carries more than the whole current. So a larger drop is rounding noise.
    total = links.over_component(omega)
    drops = np.abs(g[links.tail] - g[links.head])
    np.minimum(drops, resistance * total[links.head], out=drops)

    inverse_total = np.divide(1, total, out=np.zeros(links.n), where=total > 0)
    diagonal -= g * inverse_total * g
    across -= drops * inverse_total[links.head] * drops
    trace = uncentred_trace - dot(omega * inverse_total, g)

    # This is Σ_j ω_j R_ij, less the same sum for the present ground.
    remoteness = total * to_ground - 2 * g
    best_grounds = np.sort(argmax_by_group(links.component, -remoteness))
    return BoundedBiharmonic(Biharmonic(diagonal, across, trace), errors, best_grounds)
