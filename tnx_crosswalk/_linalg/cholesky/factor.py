"""The sparse engine: a supernodal Cholesky factor, and its selected inverse.

Thin columns are eliminated one by one, and supernodes by BLAS. The inverse on the factor's
pattern follows Takahashi, Fagan and Chen (1973), in blocks as in SelInv (Lin et al., ACM TOMS
37, 2011).
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg import cache
from tnx_crosswalk._linalg.cholesky import column_kernels
from tnx_crosswalk._linalg.cholesky.analysis import Analysis
from tnx_crosswalk._linalg.cholesky.elimination_tree import WIDEST
from tnx_crosswalk._linalg.cholesky.supernodes import Layout
from tnx_crosswalk._linalg.engine import Engine, unit_solves
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._runtime.blas import blas_for
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import in_threads
from tnx_crosswalk._utils.arrays import offsets_of, ranges
from tnx_crosswalk._utils.types import Array

_PIECE = 3e7  # multiplications that are worth a thread
_MOST_PIECES = 8
_WHOLE = 0, 1


class _Diagonal(NamedTuple):
    known: Array
    values: Array


class Cholesky(Engine):
    """G's diagonal costs about twice the factorisation, with no solve per state.

    Work is cut into the same pieces on any number of threads, so the digits are the same.
    """

    def __init__(self, A: Laplacian, analysis: Analysis, overwrite: bool) -> None:
        self.n, self._analysis, layout = A.links.n, analysis, analysis.layout
        self._overwrite = overwrite
        self._blocks = np.zeros(layout.offsets[-1])
        self._tallest = int(np.diff(layout.starts).max(initial=0))
        leak = np.zeros(self.n)
        _scatter(A.leak, analysis.position, leak)
        self._thin = (
            analysis.starts,
            analysis.rows.view(np.uint32),
            np.zeros(len(analysis.rows)),
            leak,
        )
        column = 0
        with bar("Factorising", analysis.work) as advance:
            while column < self.n:
                column, work = column_kernels.eliminate(
                    column,
                    self._thin,
                    analysis.links,
                    A.alpha,
                    tuple(layout),
                    self._blocks,
                )
                advance(work)
            if self._tallest:
                with blas_for(0):
                    self._factorise_supernodes(leak, advance)

    def _spare(self, columns: int = WIDEST) -> tuple[Array, Array]:
        return np.empty((self._tallest + 3) * columns), np.empty(10, np.int64)

    def _factorise_supernodes(
        self, leak: Array, advance: Callable[[float], object]
    ) -> None:
        from tnx_crosswalk._linalg.cholesky import block_kernels

        layout, schedule = self._analysis.layout, self._analysis.schedule
        given = tuple(layout), schedule.updates, self._blocks, leak

        def run(
            span: tuple[int, int], stages: int, piece: tuple[int, int] = _WHOLE
        ) -> None:
            where = np.empty(len(layout.owner), np.int32)
            block_kernels.factorise(span, stages, piece, *given, where, *self._spare())
            if stages & block_kernels.AFTER:
                advance(schedule.pulled[slice(*span)].sum())

        _on_each(lambda span: run(span, block_kernels.ALL), schedule.subtrees)
        for s in schedule.top:
            pieces = _pieces(
                schedule.pulled[s], layout.starts[s + 1] - layout.starts[s]
            )
            _on_each(functools.partial(run, (s, s + 1), block_kernels.SHARED), pieces)
            run((s, s + 1), block_kernels.AFTER)

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        x, layout = np.zeros((self.n, b.size // self.n)), self._analysis.layout
        _scatter(b.reshape(x.shape), self._analysis.position, x)
        self._substitute(self._thin, layout, np.arange(len(layout.firsts) - 1), x)
        return x.take(self._analysis.position, axis=0).reshape(b.shape)

    def _substitute(
        self, thin: tuple[Array, ...], layout: Layout, chosen: Array, x: Array
    ) -> Array:
        column_kernels.forward(thin, x)
        if len(chosen):
            from tnx_crosswalk._linalg.cholesky import block_kernels

            with blas_for(0 if x.shape[1] < 16 else self._tallest):
                spare = self._spare(x.shape[1])
                block_kernels.substitute(chosen, tuple(layout), self._blocks, x, *spare)
        column_kernels.backward(thin, x)
        return x

    def _needed(self, states: Array) -> tuple[Array, Array]:
        """Mark the columns, and the supernodes, on which G among `states` depends."""
        analysis, needed = self._analysis, np.zeros(self.n, bool)
        needed[analysis.position[states]] = True
        column_kernels.mark_ancestors(
            analysis.starts, analysis.rows, tuple(analysis.layout), needed
        )
        return needed, needed[analysis.layout.firsts[:-1]]

    def _selected_inverse(self, states: Array) -> tuple[Array, Array, Array, Array]:
        """Mark the columns that `states` need; add G's diagonal, thin columns and blocks."""
        _, _, values, diagonal = self._thin
        blocks, (needed, wide) = self._blocks, self._needed(states)
        if not self._overwrite:
            values, blocks = np.empty(len(values)), np.empty(len(blocks))
            diagonal = diagonal.copy()
        column, sums = len(self._analysis.starts) - 1, np.empty(self.n)
        with bar("Inverting", self._analysis.work) as advance:
            if self._tallest:
                with blas_for(0):
                    self._invert_supernodes(wide, blocks, diagonal, advance)
            layout = tuple(self._analysis.layout)
            while column > 0:
                column, work = column_kernels.invert(
                    column, self._thin, needed, layout, (diagonal, values, blocks), sums
                )
                advance(work)
        return needed, diagonal, values, blocks

    def _invert_supernodes(
        self,
        needed: Array,
        found: Array,
        diagonal: Array,
        advance: Callable[[float], object],
    ) -> None:
        from tnx_crosswalk._linalg.cholesky import block_kernels

        layout, schedule = self._analysis.layout, self._analysis.schedule
        given = tuple(layout), needed, self._blocks, found, diagonal

        def run(
            span: tuple[int, int],
            stages: int,
            X: Array,
            Ys: Array,
            piece: tuple[int, int] = _WHOLE,
        ) -> None:
            block_kernels.invert(
                span, stages, piece, *given, X, Ys[piece[0]], *self._spare()
            )
            if stages & block_kernels.AFTER:
                advance(schedule.pushed[slice(*span)].sum())

        X = np.empty(self._tallest * WIDEST)
        Ys = np.empty((_MOST_PIECES, len(X)))
        for s in schedule.top[::-1]:
            span, pieces = (s, s + 1), _pieces(2 * schedule.pushed[s], _MOST_PIECES)
            run(span, block_kernels.BEFORE, X, Ys)
            _on_each(functools.partial(run, span, block_kernels.SHARED, X, Ys), pieces)
            size = (
                layout.offsets[s + 1]
                - layout.offsets[s]
                - np.diff(layout.firsts[s : s + 2])[0] ** 2
            )
            for Y in Ys[1 : len(pieces)] if needed[s] else ():
                Ys[0][:size] += Y[:size]
            run(span, block_kernels.AFTER, X, Ys)

        _on_each(
            lambda span: run(
                span, block_kernels.ALL, np.empty(len(X)), np.empty((1, len(X)))
            ),
            schedule.subtrees,
        )

    def diagonal(self, states: Array) -> Array:
        """Return G's diagonal at `states`."""
        places, last = self._analysis.position[states], cache.find(self, _Diagonal)
        if last is None or not last.known[places].all():
            last = cache.keep(self, _Diagonal(*self._selected_inverse(states)[:2]))
        return last.values[places]

    def on_links(self, i: Array, j: Array) -> tuple[Array, Array]:
        """Return G's whole diagonal, and its entries at the linked pairs `i`, `j`."""
        analysis, across = self._analysis, np.empty(len(i))
        _, diagonal, values, blocks = self._selected_inverse(np.arange(self.n))
        thin = analysis.starts, analysis.rows, values
        column_kernels.look_up(
            thin,
            tuple(analysis.layout),
            blocks,
            analysis.position[i],
            analysis.position[j],
            across,
        )
        return diagonal[analysis.position], across

    def entries(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return a block of G and a diagonal, from just the columns that bear on them."""
        (starts, pattern, values, inverse), layout = self._thin, self._analysis.layout
        needed, wide = self._needed(np.concatenate([rows, columns]))
        place = np.cumsum(needed, dtype=np.int32) - 1
        kept = np.flatnonzero(needed[: len(starts) - 1])
        sizes = starts[kept + 1] - starts[kept]
        where = ranges(starts[kept], sizes)
        thin = (
            offsets_of(sizes),
            place[pattern[where]].view(np.uint32),
            values[where],
            inverse[kept],
        )
        layout = layout._replace(rows=place[layout.rows])
        solve = functools.partial(self._substitute, thin, layout, np.flatnonzero(wide))
        i, j = (
            place[self._analysis.position[rows]],
            place[self._analysis.position[columns]],
        )
        if len(j) <= len(i):
            return unit_solves(solve, int(place[-1]) + 1, i, j)
        return unit_solves(solve, int(place[-1]) + 1, j, i)[0].T, self.diagonal(columns)


def _on_each(
    task: Callable[[tuple[int, int]], None], items: list[tuple[int, int]]
) -> None:
    in_threads(lambda item, stop: task(item), items)


def _pieces(work: float, most: int) -> list[tuple[int, int]]:
    count = min(
        2 ** int(np.log2(max(work / _PIECE, 1)) // 1.5), _MOST_PIECES, int(most)
    )
    return [(piece, count) for piece in range(count)]


def _scatter(values: Array, position: Array, zeros: Array) -> None:
    """Set ``zeros[position] = values``, sparing the random writes where few are not 0."""
    if values.size == len(values) and np.count_nonzero(values) < len(values) / 4:
        some = np.flatnonzero(values)
        zeros[position[some]] = values[some]
    else:
        zeros[position] = values
