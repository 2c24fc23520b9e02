"""The conjugate gradient engine, for complexes whose factor would be too dense."""

import math
import threading
from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cg.block import DOUBLE, SINGLE, BlockSolver, in_blocks
from tnx_crosswalk._linalg.cg.schur import (
    MOST_ITERATIONS,
    WIDTH,
    Reduced,
)
from tnx_crosswalk._linalg.engine import Engine, Stalled, Work
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._runtime.cluster import lane_count, share_out
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array

_TOLERANCE = 1e-11
_MOST_ROUNDS = 60


class ConjugateGradients(Engine):
    """Solves for single vectors to every digit, and for columns of G in blocks."""

    def __init__(self, system: Laplacian, work: Work) -> None:
        self.n, self._system, self._work = system.links.n, system, work
        self._blocked = max(work.diagonal, work.columns, work.samples) > 2
        self.error = work.error

    @cached_property
    def _whole(self) -> Reduced:
        return Reduced(self._system)

    @cached_property
    def _solver(self) -> BlockSolver:
        solver = BlockSolver(self._whole)
        solver.find_least_eigenvalue(
            SINGLE if self._system.links.spread < 1e3 else DOUBLE
        )
        return solver

    @property
    def _tolerance(self) -> float:
        return _TOLERANCE / math.sqrt(self._system.links.spread)

    def solve(self, b: Array) -> Array:
        """Return Gb, refined until even its smallest entries are right."""
        columns = b.reshape(self.n, -1).T
        with bar("Solving", len(columns)) as advance:
            x = np.empty(columns.shape)
            for c, column in enumerate(columns):
                x[c] = self._refine(column)
                advance(1)
        return x.T.reshape(b.shape)

    def _refine(self, b: Array) -> Array:
        """Correct x until it stands still, and then wherever its residual is not noise."""
        whole, x, settled = self._whole, np.zeros(self.n), False
        inverse = self._solver.precondition if self._blocked else None
        rough = (
            (self.error > 1e-8) * self.error / 10 / math.sqrt(self._system.links.spread)
        )
        residual, tolerance = b, rough or self._tolerance
        for _ in range(_MOST_ROUNDS):
            y, steps = whole.solve(
                whole.reduce(residual), tolerance, MOST_ITERATIONS, inverse
            )
            if steps >= MOST_ITERATIONS:
                break
            change = whole.expand(y, residual)
            x += change
            if rough:
                return x
            settled = settled or np.abs(change).max() <= 1e-7 * np.abs(x).max()
            residual, noise = self._residual(b, x)
            tolerance = self._tolerance if settled else 1e5 * self._tolerance
            if settled:
                residual[np.abs(residual) <= noise] = 0
                if not residual.any():
                    return x
        raise Stalled

    def _residual(self, b: Array, x: Array) -> tuple[Array, Array]:
        """Return b − Ax, summed from the currents, and what rounding alone could give."""
        system, links = self._system, self._system.links
        free = np.isfinite(system.leak)
        residual = b - np.where(free, system.leak, 0) * x
        current = system.alpha * (x[links.tail] - x[links.head])
        if len(links.weights):
            current *= links.weights
        residual += np.bincount(links.head, current, self.n)
        residual -= np.bincount(links.tail, current, self.n)
        size = np.where(free, self._whole.total, 0) * np.abs(x) + np.abs(b)
        np.abs(current, out=current)
        size += np.bincount(links.head, current, self.n) + np.bincount(
            links.tail, current, self.n
        )
        return residual * free, 1e-12 * size + 1e-290

    def solve_roughly(self, b: Array, tolerance: float) -> Array:
        """Multiply by G's leading block, `WIDTH` columns at a time and without refining."""
        sources, own = self._whole.selection(np.arange(len(b)))
        parts = [b[:, start : start + WIDTH] for start in range(0, b.shape[1], WIDTH)]
        found = share_out(_apply, (self._solver, sources, tolerance), parts, self._sent)
        return own[:, None] * b + np.hstack(found)

    @cached_property
    def _sent(self) -> dict[str, Any]:
        """What a cluster holds for this engine already."""
        return {}

    def diagonal(self, states: Array) -> Array:
        """Return G's diagonal at `states`."""
        if not self._blocked:
            return super().entries(states, states)[1]
        sources, own = self._whole.selection(states)
        shared, parts = (self._solver, self.error), in_blocks(sources, lane_count())
        return own + np.concatenate(share_out(_forms, shared, parts, title="Solving"))

    def entries(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return a block of G, and its diagonal at `columns`."""
        if min(len(rows), len(columns)) <= 2:
            return super().entries(rows, columns)
        if len(rows) < len(columns):
            return self.entries(columns, rows)[0].T, self.diagonal(columns)
        sources, own = self._whole.selection(columns)
        shared = self._solver, self._whole.selection(rows)[0], self._tolerance / 30
        found = np.hstack(
            share_out(_columns, shared, in_blocks(sources), title="Solving")
        )
        return found[:-1] + own * (rows[:, None] == columns), found[-1] + own


def _forms(shared: Any, b: sp.csr_array, stop: threading.Event) -> Array:
    solver, error = shared
    return solver.forms(b, error, stop)  # type: ignore[no-any-return]


def _columns(shared: Any, b: sp.csr_array, stop: threading.Event) -> Array:
    """Return the wanted rows of some columns of G, and below them their diagonal entries."""
    solver, wanted, tolerance = shared
    y = solver.solve(b, tolerance, stop)
    return np.vstack([wanted @ y, (b @ y).diagonal() @ np.eye(b.shape[0], WIDTH)])[
        :, : b.shape[0]
    ]


def _apply(shared: Any, b: Array, stop: threading.Event) -> Array:
    solver, sources, tolerance = shared
    return (sources @ solver.solve(sources.T @ b, tolerance, stop))[:, : b.shape[1]]  # type: ignore[no-any-return]
