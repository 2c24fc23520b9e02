"""A walk with teleportation: P = αM + (1 − α) J, where J is S with unit row sums."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array


class JumpMatrix:
    """A J whose rows differ. What it derives serves every α."""

    def __init__(self, matrix: sp.csr_array) -> None:
        self.matrix = matrix

    @cached_property
    def irreducible(self) -> bool:
        """Whether jumps alone lead from any state to any other."""
        return csgraph.connected_components(self.matrix, connection="strong")[0] == 1

    @cached_property
    def transposed(self) -> sp.csc_array:
        """Jᵀ, which shares its arrays."""
        return self.matrix.T


@dataclass(frozen=True, eq=False)
class Chain:
    """A checked Markov chain. `jump` is J, or its one row, or None if that is uniform."""

    links: Links
    alpha: float = 1.0
    jump: Array | JumpMatrix | None = None

    @property
    def n(self) -> int:
        """The number of states."""
        return self.links.n

    @property
    def span(self) -> range:
        """The positions that the states have for the caller."""
        return self.links.span

    @property
    def jump_matrix(self) -> JumpMatrix | None:
        """J, if its rows differ and the walker ever jumps."""
        used = isinstance(self.jump, JumpMatrix) and self.alpha < 1
        return self.jump if used else None  # type: ignore[return-value]

    @cached_property
    def landing(self) -> Array:
        """Where a jump lands, if all rows of J are alike."""
        if isinstance(self.jump, np.ndarray):
            return self.jump
        return np.full(self.n, 1 / max(self.n, 1))

    @cached_property
    def isolated(self) -> Array:
        """A mask of the states of degree 0."""
        return self.links.degree == 0

    @cached_property
    def jump_chance(self) -> Array:
        """The chance that a step from each state is a jump."""
        return np.where(self.isolated, float(self.alpha < 1), 1 - self.alpha)

    @cached_property
    def mass(self) -> Array:
        """The degrees in the links that are `walked`, with 1 in place of 0."""
        degree = self.walked.degree
        return degree if degree.all() else degree + (degree == 0)

    @cached_property
    def walked(self) -> Links:
        """The links that the walker can take: none at α = 0."""
        return self.links if self.alpha else Links(self.n, np.empty(0), np.empty(0))

    def laplacian(self, grounds: Array) -> Laplacian:
        """Return diag(`mass`) − αW, grounded at the ascending `grounds`."""
        return Laplacian(self.walked, self.alpha, grounds)

    def forward(self, p: Array) -> Array:
        """Return Pᵀp: the distributions in the columns of `p`, one step later."""
        walked = self.links.transposed @ p
        if self.alpha == 1:
            return walked + (p.T * self.isolated).T
        if (J := self.jump_matrix) is not None:
            return self.alpha * walked + J.transposed @ (p.T * self.jump_chance).T
        return self.alpha * walked + np.multiply.outer(
            self.landing, self.jump_chance @ p
        )

    def backward(self, h: Array) -> Array:
        """Return Ph: the mean of each column of `h` after one step from each state."""
        walked = self.links.transitions @ h
        if self.alpha == 1:
            return walked + (h.T * self.isolated).T
        if (J := self.jump_matrix) is not None:
            return self.alpha * walked + ((J.matrix @ h).T * self.jump_chance).T
        return self.alpha * walked + np.multiply.outer(
            self.jump_chance, self.landing @ h
        )

    def matrix(self) -> sp.csr_array:
        """Return a new copy of P."""
        M = self.links.transitions
        if self.alpha == 1:
            if not self.isolated.any():
                return M.copy()
            return sp.csr_array(M + sp.diags_array(self.isolated.astype(float)))
        if (J := self.jump_matrix) is not None:
            jumps = sp.diags_array(self.jump_chance) @ J.matrix
        else:
            jumps = sp.csr_array(self.jump_chance[:, None]) @ sp.csr_array(
                self.landing[None]
            )
        P = sp.csr_array(self.alpha * M + jumps)
        P.sort_indices()
        return P

    def jumps_reach(self) -> Array:
        """Mark the states that the walker can visit after a jump to `landing`."""
        if self.jump is None:
            return np.ones(self.n, bool)
        component = self.walked.component
        return np.bincount(component, self.landing > 0)[component] > 0

    @cached_property
    def recurrent(self) -> Array:
        """Number the classes that the walker never leaves; -1 marks the other states."""
        if self.alpha == 1:
            return self.links.component
        if (J := self.jump_matrix) is None:
            return self.jumps_reach().astype(np.int32) - 1
        if J.irreducible:
            return np.zeros(self.n, np.int32)
        P = self.matrix().tocoo()
        count, label = csgraph.connected_components(P, connection="strong")
        closed = np.ones(count, bool)
        closed[label[P.row[label[P.row] != label[P.col]]]] = False
        return np.where(closed, np.cumsum(closed) - 1, -1)[label]

    def connects(self, among: Array | None = None) -> bool:
        """Tell whether the walker surely gets between any two states, or any `among` some."""
        if self.alpha == 1 and self.links.n_components == 1:
            return True
        label = self.recurrent if among is None else self.recurrent[among]
        return bool(label[0] >= 0 and (label == label[0]).all())
