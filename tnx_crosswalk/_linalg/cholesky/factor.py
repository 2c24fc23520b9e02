"""The sparse engine: a supernodal Cholesky factor, and its selected inverse."""

from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg import cache
from tnx_crosswalk._linalg.cholesky.analysis import Analysis
from tnx_crosswalk._linalg.cholesky.numeric import Skipped, factorise
from tnx_crosswalk._linalg.cholesky.selected_inverse import look_up, selected_inverse
from tnx_crosswalk._linalg.engine import Engine
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._runtime.threads import map_column_blocks
from tnx_crosswalk._utils.types import FloatArray, IntArray


class _CachedDiagonal(NamedTuple):
    """G's diagonal in the factor's order, which is right wherever nothing was `skipped`."""

    values: FloatArray
    skipped: Skipped


class Cholesky(Engine):
    """The factor of a Laplacian, from which G's diagonal costs about two factorisations.

    A question about some states visits only what lies above them in the elimination tree.

    Parameters
    ----------
    A : Laplacian
        The matrix.
    analysis : Analysis
        The symbolic analysis of its links.
    overwrite : bool
        Let the selected inverse replace the factor, which then allows no further work.

    Attributes
    ----------
    factor : Factor
        The numbers.
    """

    def __init__(self, A: Laplacian, analysis: Analysis, overwrite: bool) -> None:
        self.n = A.links.n
        self.factor = factorise(A, analysis, overwrite)
        self._position = analysis.position

    def solve(self, b: FloatArray) -> FloatArray:
        """Return Gb."""
        return self.solve_on(np.s_[:], b.reshape(self.n, -1)).reshape(b.shape)

    def solve_on(self, states: IntArray | slice, b: FloatArray) -> FloatArray:
        """Multiply the columns of `b` by G's block on `states`, on all cores."""
        columns = np.ascontiguousarray(self._position[states])
        if isinstance(states, slice) and len(columns) == self.n:
            skipped = self.factor.nothing_skipped()
        else:
            skipped = self.factor.skipped_for(columns)
        return map_column_blocks(
            lambda part, _: self.factor.substitute(columns, skipped, part), b
        )

    def unit_solutions(
        self, rows: IntArray, states: IntArray, transposed: bool
    ) -> tuple[FloatArray, FloatArray]:
        """Return the block of G on `rows` and `states`, and its diagonal at `states`."""
        # A state may occur twice here, since only entries other than 0 are scattered.
        both = np.concatenate([states, rows])
        x = self.solve_on(both, np.eye(len(both), len(states)))
        return x[len(states) :], x.diagonal()

    def diagonal(self, states: IntArray) -> FloatArray:
        """Return G's diagonal at `states`."""
        columns = self._position[states]
        skipped = self.factor.skipped_for(columns)
        cached = cache.find(self, _CachedDiagonal)
        if cached is not None and not cached.skipped.is_within(skipped):
            # More such questions may follow, and should not cost an inversion each.
            skipped = self.factor.nothing_skipped()
            cached = None

        if cached is None:
            values = selected_inverse(self.factor, skipped).diagonal
            cached = cache.keep(self, _CachedDiagonal(values, skipped))
        return cached.values[columns]

    def on_links(self, i: IntArray, j: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return G's whole diagonal, and its entries at the linked pairs `i`, `j`."""
        G = selected_inverse(self.factor, self.factor.nothing_skipped())
        return look_up(self.factor, G, i, j)
