"""A sparse factorisation in SciPy alone, for middle-sized systems while nothing is compiled.

The star–mesh transform eliminates a state, the centre of a star, and links its neighbours to
each other instead. Each round transforms many states of low degree, no two of them linked, so
that one sparse product gives the Schur complement. The core that is left goes to the dense
engine. As there, nothing is subtracted.

In one round, let P be the diagonal matrix of the stars' pivots, and R the weights of their links
to the remaining states. The multipliers are X = P⁻¹R, and the remaining states gain the links
RᵀX. If G is the inverse on those, the inverse is XG from the stars to them, and P⁻¹ + XGXᵀ among
the stars.

The fill-in shows only as the rounds run. So each round follows a forecast of the whole cost, and
`reduce_to_core` gives up as soon as one of those is too high.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg import cache
from tnx_crosswalk._linalg.costs import StarMeshForecast
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.engine import Engine
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.select import round_pays
from tnx_crosswalk._utils.arrays import ranges
from tnx_crosswalk._utils.types import Array, BoolArray, IntArray

#: The share of the states, by lowest degree, that a round considers. A star of degree d adds
#: up to d(d − 1) / 2 links.
_CANDIDATE_SHARE = 0.4
#: A state of up to this degree is always considered, since it adds at most two links net.
_LOW_DEGREE = 4
#: Passes of the search for an independent set. It need not be maximal, as more rounds follow.
_INDEPENDENT_SET_PASSES = 3
#: The share of the states that survive a round at best, as on a tree.
_BEST_SURVIVAL = 0.5
#: Bytes per sparse entry that the engine holds: a value and its indices.
_SPARSE_ENTRY_BYTES = 16.0


class Round(NamedTuple):
    """One round of transforms. States are numbered among those that entered the round.

    `X` has a row for each of the `stars`, and a column for each of the `remaining` states.
    """

    stars: IntArray
    remaining: IntArray
    inverse_pivots: Array
    X: sp.csr_array

    @property
    def star_of_entry(self) -> IntArray:
        """The row of each entry of `X`."""
        return np.repeat(np.arange(len(self.stars)), np.diff(self.X.indptr))

    def product_on_pattern(self, S: sp.csr_array) -> Array:
        """Return XS at the entries of `X`, for a symmetric `S` on the remaining states.

        The transform linked all neighbours of a star, so it is enough to know `S` on the links.
        """
        X = self.X
        star_of_entry = self.star_of_entry

        # All ordered pairs of entries of X that share a row.
        partners = np.diff(X.indptr)[star_of_entry]
        first = np.repeat(np.arange(X.nnz), partners)
        second = ranges(X.indptr[star_of_entry].astype(np.int64), partners)
        between_neighbours = look_up(S, X.indices[first], X.indices[second])
        return np.bincount(first, between_neighbours * X.data[second], X.nnz)


class Reduction(NamedTuple):
    """The `rounds` in their order, the links `W` and the `leak` of the core, and their `size`."""

    rounds: list[Round]
    W: sp.csr_array
    leak: Array
    size: StarMeshForecast

    @property
    def bytes(self) -> float:
        """The memory that this holds."""
        entries = self.W.nnz + self.size.spokes + self.size.states
        return _SPARSE_ENTRY_BYTES * entries


class _Attempt(NamedTuple):
    """The forecasts that a call has made, and its result if it reached the core."""

    forecasts: list[StarMeshForecast]
    reduction: Reduction | None


def reduce_to_core(
    A: Laplacian, acceptable: Callable[[StarMeshForecast], bool]
) -> Reduction | None:
    """Run the rounds; return None if a forecast on the way is not `acceptable`.

    Earlier forecasts are kept and judged again, so the outcome is that of a first call.
    """
    key = A.cache_key
    earlier = cache.find(A.links, _Attempt, key)
    if earlier is not None:
        if not all(map(acceptable, earlier.forecasts)):
            return None
        if earlier.reduction is not None:
            return earlier.reduction

    forecasts = []
    reduction = None
    for stage in _stages(A):
        if isinstance(stage, Reduction):
            reduction = stage
            break
        forecasts.append(stage)
        if not acceptable(stage):
            break

    # An attempt that failed at once has cost nothing, and would only crowd the cache.
    if key is not None and len(forecasts) > 1:
        size = _SPARSE_ENTRY_BYTES if reduction is None else reduction.bytes
        cache.keep(A.links, _Attempt(forecasts, reduction), key, size)
    return reduction


def _stages(A: Laplacian) -> Iterator[StarMeshForecast | Reduction]:
    """Yield a forecast before each round, then the exact size, and then the reduction."""
    done = StarMeshForecast(core=A.links.n)
    yield _first_forecast(A.links.n, 2 * len(A.links))

    W, leak = _detach_grounds(A)
    rng = np.random.default_rng(0)
    rounds = []
    previous_entries = 0
    while True:
        is_star = _choose_stars(W, rng)
        stars = np.flatnonzero(is_star)
        remaining = np.flatnonzero(~is_star)
        degrees = np.diff(W.indptr)[stars].astype(float)
        step = StarMeshForecast(
            core=len(remaining),
            rounds=1,
            states=len(leak),
            entries=W.nnz,
            spokes=degrees.sum(),
            pairs=np.square(degrees).sum(),
        )
        if not round_pays(step):
            break

        entry_ratio = step.core / step.states
        if previous_entries:
            entry_ratio = min(W.nnz / previous_entries, 1)
        yield _extrapolate(done, step, entry_ratio)

        R = W[stars][:, remaining]
        inverse_pivots = 1 / (R.sum(axis=1) + leak[stars])
        X = sp.csr_array(R * inverse_pivots[:, None])
        rounds.append(Round(stars, remaining, inverse_pivots, X))
        done = _followed_by(done, step)
        previous_entries = W.nnz

        # A star passes its leak on to its neighbours, unless it is a ground.
        leak = leak[remaining] + X.T @ np.where(inverse_pivots > 0, leak[stars], 0)
        W = _drop_diagonal(W[remaining][:, remaining] + R.T @ X)

    yield done
    yield Reduction(rounds, W, leak, done)


def _first_forecast(n: int, entries: int) -> StarMeshForecast:
    """Forecast from the size of the matrix alone, as if no round added any links."""
    step = StarMeshForecast(_BEST_SURVIVAL * n, rounds=1, states=n, entries=entries)
    return _extrapolate(StarMeshForecast(core=n), step, _BEST_SURVIVAL)


def _extrapolate(
    done: StarMeshForecast, step: StarMeshForecast, entry_ratio: float
) -> StarMeshForecast:
    """Add the round `step` to those that are `done`, and more like it for as long as they pay.

    Each eliminates the same share of the states, and has `entry_ratio` times the entries of
    the one before. That is optimistic, as the degrees tend to grow.
    """
    while round_pays(step):
        done = _followed_by(done, step)
        step = StarMeshForecast(
            core=step.core * step.core / step.states,
            rounds=1,
            states=step.core,
            entries=min(entry_ratio * step.entries, step.core**2),
            spokes=entry_ratio * step.spokes,
            pairs=entry_ratio * step.pairs,
        )
    return done


def _followed_by(done: StarMeshForecast, step: StarMeshForecast) -> StarMeshForecast:
    return StarMeshForecast(
        core=step.core,
        rounds=done.rounds + step.rounds,
        states=done.states + step.states,
        entries=done.entries + step.entries,
        spokes=done.spokes + step.spokes,
        pairs=done.pairs + step.pairs,
    )


class StarMesh(Engine):
    """The engine of star–mesh transforms, which factorises the core of a `Reduction`.

    Attributes
    ----------
    rounds : list of Round
        The transforms, in their order.
    core_links : coo_array
        The links among the states that are left.
    core : Dense
        The engine for those states.
    """

    def __init__(self, reduction: Reduction) -> None:
        self.rounds, W, leak, _ = reduction
        self.n = len(leak) + sum(len(step.stars) for step in self.rounds)
        self.core_links = core = W.tocoo()
        self.core = Dense(core.row, core.col, core.data, leak, symmetric=True)

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        x = b.reshape(self.n, -1)

        # Forward substitution: each star passes its current on to its neighbours.
        star_terms = []
        for stars, remaining, inverse_pivots, X in self.rounds:
            star_terms.append(inverse_pivots[:, None] * x[stars])
            x = x[remaining] + X.T @ x[stars]

        x = self.core.solve(x)

        # Back substitution: each star's potential follows from those of its neighbours.
        for stars, remaining, _, X in reversed(self.rounds):
            solved = x
            x = np.empty((len(stars) + len(remaining), solved.shape[1]))
            x[remaining] = solved
            x[stars] = star_terms.pop() + X @ solved
        return x.reshape(b.shape)

    def diagonal(self, states: IntArray) -> Array:
        """Return G's diagonal at `states`."""
        return self._selected_inverse().diagonal()[states]

    def on_links(self, i: IntArray, j: IntArray) -> tuple[Array, Array]:
        """Return G's whole diagonal, and its entries at the linked pairs `i`, `j`."""
        G = self._selected_inverse()
        return G.diagonal(), G[i, j]

    def _selected_inverse(self) -> sp.csr_array:
        """Return G on the pattern of the factor, from the core outwards."""
        core_states = np.arange(self.core.n)
        rows = np.append(self.core_links.row, core_states)
        columns = np.append(self.core_links.col, core_states)
        entries = self.core.symmetric_inverse(rows, columns)
        G = sp.csr_array((entries, (rows, columns)), self.core_links.shape)

        for step in reversed(self.rounds):
            G = _extend_inverse(G, step)
        return G


def look_up(S: sp.csr_array, i: IntArray, j: IntArray) -> Array:
    """Return the entries of `S` at the pairs `i`, `j`, of which there may be none."""
    if len(i) == 0:
        return np.empty(0)
    # This sorts the indices, so that SciPy can look entries up by bisection.
    S.sum_duplicates()
    return np.asarray(S[i, j])


def _extend_inverse(G: sp.csr_array, step: Round) -> sp.csr_array:
    """Extend the selected inverse from the remaining states of a round to its stars."""
    stars, remaining, inverse_pivots, X = step
    star_of_entry = step.star_of_entry

    # XG on the pattern of X, and the diagonal of P⁻¹ + XGXᵀ.
    XG = step.product_on_pattern(G)
    diagonal = inverse_pivots + np.bincount(star_of_entry, XG * X.data, len(stars))

    inner = G.tocoo()
    centres = stars[star_of_entry]
    neighbours = remaining[X.indices]
    rows = np.concatenate([remaining[inner.row], centres, neighbours, stars])
    columns = np.concatenate([remaining[inner.col], neighbours, centres, stars])
    entries = np.concatenate([inner.data, XG, XG, diagonal])
    n = len(stars) + len(remaining)
    return sp.csr_array((entries, (rows, columns)), (n, n))


def _detach_grounds(A: Laplacian) -> tuple[sp.csr_array, Array]:
    """Return the weights and the leaks of `A`, with each link to a ground made a leak."""
    free = np.isfinite(A.leak)
    W = A.alpha * A.links.matrix()
    leak = np.where(free, A.leak + W @ ~free, np.inf)
    keep_free = sp.diags_array(free.astype(float))
    return _drop_diagonal(keep_free @ W @ keep_free), leak


def _drop_diagonal(W: sp.csr_array) -> sp.csr_array:
    """Return `W` without its diagonal. Its arrays are overwritten."""
    W = sp.csr_array(W)
    rows = np.repeat(np.arange(W.shape[0]), np.diff(W.indptr))
    W.data[W.indices == rows] = 0
    W.eliminate_zeros()
    return W


def _choose_stars(W: sp.csr_array, rng: np.random.Generator) -> BoolArray:
    """Mark an independent set of states of low degree, by Luby's method.

    Each pass takes the candidates that precede all their neighbours among the candidates. The
    order is by degree, with ties broken at random.
    """
    degree = np.diff(W.indptr)
    n = len(degree)
    order = degree + rng.random(n)
    is_candidate = degree <= max(np.quantile(degree, _CANDIDATE_SHARE), _LOW_DEGREE)

    rows = np.repeat(np.arange(n), degree)
    from_candidate = is_candidate[rows]
    states = rows[from_candidate]
    neighbours = W.indices[from_candidate]

    is_star = np.zeros(n, bool)
    for _ in range(_INDEPENDENT_SET_PASSES):
        is_preceded = is_candidate[neighbours] & (order[neighbours] < order[states])
        is_chosen = is_candidate.copy()
        is_chosen[states[is_preceded]] = False

        is_star |= is_chosen
        is_candidate &= ~is_chosen
        is_candidate[neighbours[is_chosen[states]]] = False
    return is_star
