"""The conjugate gradient engine, for complexes whose factor would be too dense."""

import math
import threading

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._solvers.engines import costs
from tnx_crosswalk._solvers.engines.base import Engine, System, Work, unit_solves
from tnx_crosswalk._solvers.engines.panels import Panels
from tnx_crosswalk._solvers.engines.reduction import (
    MOST_ITERATIONS,
    WIDTH,
    Reduced,
    stalled,
)
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.memory import fits
from tnx_crosswalk._utils.progress import bar
from tnx_crosswalk._utils.threads import blas_for, in_threads, thread_count
from tnx_crosswalk._utils.types import Array

WIDEST_SPREAD = 1e6  # of the weights; past it a small residual proves too little
_TOLERANCE = 1e-11
_TYPICAL_ITERATIONS = 500  # to refine one solve at α = 1
_PROBED_ITERATIONS = 400
_MOST_ROUNDS = 60


class Iterative(Engine):
    """Solves one vector at a time, and gets many entries of G by Kron reduction.

    That holds the wanted states fixed and solves for the others, which are then well
    conditioned. What remains is a dense network on the wanted states alone.
    """

    amplification = 1e3

    def __init__(self, system: System, work: Work) -> None:
        self.n, self._system, self._work = system.links.n, system, work

    @cached_property
    def _whole(self) -> Reduced:
        return Reduced(self._system)

    @cached_property
    def _interior(self) -> Reduced:
        return Reduced(self._system, self._work.states)

    def size(self) -> float:
        """Return the bytes needed, without the dense network."""
        return (
            100.0 * len(self._system.links)
            + (120 + 8 * WIDTH * thread_count()) * self.n
        )

    def seconds(self) -> float:
        """Estimate the time of the work."""
        return self._solving(self._work.solves) + min(
            self._kron_seconds, self._by_columns()
        )

    def _solving(self, count: int) -> float:
        gap = 1 - self._system.scale
        steps = min(_TYPICAL_ITERATIONS, 25 / math.sqrt(gap) if gap else math.inf)
        return costs.iterations(self.n, len(self._system.links), count * steps)

    def _by_columns(self) -> float:
        work = self._work
        return self._solving(
            work.columns if work.diagonal_is_in_block else len(work.states)
        )

    @cached_property
    def _kron_seconds(self) -> float:
        """Estimate the time of a Kron reduction, from the iterations of one trial."""
        count, links = len(self._work.states), len(self._system.links)
        if count == 0 or not fits(Panels.size(count) + self.size()):
            return math.inf
        rest = costs.dense(count, self._work)
        if rest + costs.iterations(self.n, links, count, True) > self._by_columns():
            return math.inf
        trial = np.random.default_rng(0).random(len(self._interior.kept))
        _, steps = self._interior.solve(trial, self._tolerance, most=_PROBED_ITERATIONS)
        steps *= 4 if steps >= _PROBED_ITERATIONS else 1
        return rest + costs.iterations(self.n, links, (count + WIDTH) * steps, True)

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
        rough = self._work.tolerance / math.sqrt(self._system.links.spread)
        residual, tolerance = b, rough or self._tolerance
        for _ in range(_MOST_ROUNDS):
            y, steps = whole.solve(whole.reduce(residual), tolerance)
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
        raise stalled()

    def _residual(self, b: Array, x: Array) -> tuple[Array, Array]:
        """Return b − Ax, summed from the currents, and what rounding alone could give."""
        system, links = self._system, self._system.links
        free = np.isfinite(system.leak)
        residual = b - np.where(free, system.leak, 0) * x
        current = system.scale * (x[links.tail] - x[links.head])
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
        sources, own = self._whole.leading(len(b))
        tolerance /= math.sqrt(self._system.links.spread)
        x = own[:, None] * b

        def task(start: int, stop: threading.Event) -> None:
            part = slice(start, start + WIDTH)
            x[:, part] += sources @ self._whole.solve_block(
                sources.T @ b[:, part], tolerance, stop
            )

        in_threads(task, range(0, b.shape[1], WIDTH))
        return x

    def diagonal(self, states: Array) -> Array:
        """Return G's diagonal at `states`."""
        if self._kron_seconds >= self._by_columns():
            return unit_solves(self.solve, self.n, states[:0], states)[1]
        network = self._kron()
        with blas_for(network.n):
            return network.diagonal(0)[np.searchsorted(self._work.states, states)]

    def entries(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return a block of G, and its diagonal at `columns`."""
        if self._kron_seconds >= self._by_columns():
            return super().entries(rows, columns)
        network = self._kron()
        i, j = (np.searchsorted(self._work.states, part) for part in (rows, columns))
        with blas_for(network.n):
            if len(j) <= len(i):
                return unit_solves(network.solve, network.n, i, j)
            return unit_solves(network.solve, network.n, j, i)[0].T, network.diagonal(
                0
            )[j]

    def _kron(self) -> Panels:
        """Return the factorised network that the others leave among the wanted states."""
        system, states, interior = self._system, self._work.states, self._interior
        W = system.scale * system.links.matrix()
        lost = np.isinf(system.leak)
        lost[states] = False
        leak = system.leak + W @ lost
        # The last column stands for the ground, to which every leak leads.
        ground = sp.csr_array(np.where(np.isinf(leak), 0, leak)[:, None])
        border = sp.hstack([W[:, states], ground], format="csr")
        direct, border = border[states], sp.diags_array(interior.scaling) @ border
        near = border[interior.gone]
        direct = sp.csr_array(direct + (near.T @ near)[:-1])
        sources = sp.csr_array((border[interior.kept] + interior.outer.T @ near).T)
        del W, border, near

        network = Panels(len(states))
        base, leak = network.columns(), np.where(np.isinf(leak[states]), np.inf, 0)

        def task(start: int, stop: threading.Event) -> None:
            part = slice(start, min(start + WIDTH, len(states)))
            y = interior.solve_block(sources[part].toarray().T, self._tolerance, stop)
            found = np.maximum(sources @ y, 0).T + direct[part].toarray()
            leak[part] += found[:, -1]
            for j, column in enumerate(found, start):
                network.flat[base[j] + network.width * np.arange(j, len(states))] = (
                    column[j:-1]
                )
            advance(len(found))

        with bar("Reducing to the targets", len(states)) as advance:
            in_threads(task, range(0, len(states), WIDTH))
        with blas_for(network.n):
            network.eliminate(leak)
        return network
