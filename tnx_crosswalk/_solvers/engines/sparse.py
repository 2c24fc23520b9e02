"""The sparse engine: LDLᵀ down to a dense core, and a selected inverse."""

import functools

import numpy as np

from tnx_crosswalk._solvers.engines import elimination
from tnx_crosswalk._solvers.engines.base import Engine, System, unit_solves
from tnx_crosswalk._solvers.engines.panels import Panels
from tnx_crosswalk._solvers.engines.plan import Plan
from tnx_crosswalk._utils.arrays import offsets_of, ranges
from tnx_crosswalk._utils.progress import bar
from tnx_crosswalk._utils.threads import blas_for
from tnx_crosswalk._utils.types import Array


class Sparse(Engine):
    """G's diagonal costs about as much as the factorisation, with no solve per state."""

    def __init__(self, system: System, plan: Plan) -> None:
        self.n, self._plan = system.links.n, plan
        self._m = self.n - plan.core
        self._core = Panels(plan.core)
        self._dense = self._core.flat, self._core.columns(), self._core.width
        leak = np.zeros(self.n)
        _scatter(system.leak, plan.rank, leak)
        self._factor = plan.starts, plan.rows, np.zeros(len(plan.rows)), leak
        column = 0
        with bar("Factorising", plan.updates) as advance:
            while column < self.n:
                column, work = elimination.eliminate(
                    column, self._factor, plan.links, system.scale, self._dense
                )
                advance(work)
        with blas_for(plan.core):
            self._core.eliminate(leak[self._m :])

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        x = np.zeros((self.n, b.size // self.n))
        _scatter(b.reshape(x.shape), self._plan.rank, x)
        return (
            self._substitute(self._factor, x)
            .take(self._plan.rank, axis=0)
            .reshape(b.shape)
        )

    def _substitute(self, factor: tuple[Array, ...], x: Array) -> Array:
        m = len(factor[0]) - 1
        elimination.forward(factor, x)
        with blas_for(self._core.n):
            x[m:] = self._core.solve(x[m:])
        elimination.backward(factor, x)
        return x

    def _needed(self, states: Array) -> Array:
        """Mark the columns on which the entries of G among `states` depend."""
        needed = np.zeros(self.n, bool)
        needed[self._plan.rank[states]] = True
        elimination.mark_ancestors(self._plan.starts, self._plan.rows, needed)
        return needed

    def diagonal(self, states: Array) -> Array:
        """Return G's diagonal at `states`, overwriting the factor."""
        diagonal, column = self._factor[3], self._m
        if self._core.n:
            with blas_for(self._core.n):
                diagonal[column:] = self._core.diagonal(0)
        needed, sums = self._needed(states), np.empty(self.n)
        with bar("Inverting", self._plan.updates) as advance:
            while column > 0:
                column, work = elimination.invert(
                    column, self._factor, needed, self._dense, sums
                )
                advance(work)
        return diagonal[self._plan.rank[states]]

    def entries(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return a block of G and a diagonal, from just the columns that bear on them."""
        starts, pattern, values, inverse = self._factor
        needed = self._needed(np.concatenate([rows, columns]))
        needed[self._m :] = True
        place = np.cumsum(needed, dtype=np.int32) - 1
        kept = np.flatnonzero(needed[: self._m])
        sizes = starts[kept + 1] - starts[kept]
        where = ranges(starts[kept], sizes)
        factor = offsets_of(sizes), place[pattern[where]], values[where], inverse[kept]
        solve, n = functools.partial(self._substitute, factor), int(place[-1]) + 1
        i, j = place[self._plan.rank[rows]], place[self._plan.rank[columns]]
        if len(j) <= len(i):
            return unit_solves(solve, n, i, j)
        return unit_solves(solve, n, j, i)[0].T, self.diagonal(columns)


def _scatter(values: Array, rank: Array, zeros: Array) -> None:
    """Set ``zeros[rank] = values``, sparing the random writes where few are not 0."""
    if values.size == len(values) and np.count_nonzero(values) < len(values) / 4:
        some = np.flatnonzero(values)
        zeros[rank[some]] = values[some]
    else:
        zeros[rank] = values
