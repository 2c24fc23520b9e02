"""A walk with teleportation, whose transition matrix is P = αM + (1 − α)J."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.jumps import JumpMatrix
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array, BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Chain:
    """A Markov chain whose arguments have been checked.

    Attributes
    ----------
    links : Links
        The weights W.
    alpha : float
        The probability that a step from a linked state follows a link.
    jump : JumpMatrix or ndarray or None
        J itself, or its common row v, or None if jumps land uniformly.
    """

    links: Links
    alpha: float = 1.0
    jump: FloatArray | JumpMatrix | None = None

    @property
    def n(self) -> int:
        """The number of states."""
        return self.links.n

    @property
    def span(self) -> range:
        """The positions of the states among the cells of the complex."""
        return self.links.span

    @property
    def jump_matrix(self) -> JumpMatrix | None:
        """J, if its rows differ and the walker ever jumps."""
        if isinstance(self.jump, JumpMatrix) and self.alpha < 1:
            return self.jump
        return None

    @property
    def is_general(self) -> bool:
        """Whether the equations of the chain cannot be reduced to the symmetric D − αW."""
        return self.jump_matrix is not None

    @cached_property
    def landing(self) -> FloatArray:
        """The distribution v of where a jump lands, if all rows of J are equal."""
        if isinstance(self.jump, np.ndarray):
            return self.jump
        return np.full(self.n, 1 / max(self.n, 1))

    @cached_property
    def isolated(self) -> BoolArray:
        """A mask of the states of degree 0."""
        return self.links.degree == 0

    @cached_property
    def jump_probability(self) -> FloatArray:
        """The probability that a step from each state is a jump."""
        return np.where(self.isolated, float(self.alpha < 1), 1 - self.alpha)

    @cached_property
    def active_links(self) -> Links:
        """The links that the walker can take: all of them, or none at α = 0."""
        if self.alpha == 0:
            return Links(self.n, np.empty(0), np.empty(0))
        return self.links

    @cached_property
    def mass(self) -> FloatArray:
        """The degrees in the `active_links`, with 1 in place of 0.

        Scaling the rows of I − αM by these gives the symmetric matrix of `laplacian`.
        """
        degree = self.active_links.degree
        if degree.all():
            return degree
        return degree + (degree == 0)

    def leak(self) -> FloatArray:
        """Return the row sums of diag(`mass`) − αW, which is the flow into jumps."""
        return self.mass * self.jump_probability

    def steps_per_jump(self) -> float:
        """Return the mean number of steps from one jump to the next, if they land on v."""
        return float((self.landing / self.jump_probability).sum())

    def laplacian(self, grounds: IntArray) -> Laplacian:
        """Return diag(`mass`) − αW, grounded at the ascending `grounds`."""
        return Laplacian(self.active_links, self.alpha, grounds)

    def forward(self, p: FloatArray) -> FloatArray:
        """Return Pᵀp: the distributions in the columns of `p`, one step later."""
        walked = self.links.transposed @ p
        if self.alpha == 1:
            return walked + scale_rows(p, self.isolated)

        J = self.jump_matrix
        if J is not None:
            jumped = J.transposed @ scale_rows(p, self.jump_probability)
        else:
            jumped = np.multiply.outer(self.landing, self.jump_probability @ p)
        walked *= self.alpha
        walked += jumped
        return walked

    def backward(self, h: FloatArray) -> FloatArray:
        """Return Ph: the mean of each column of `h` after one step from each state."""
        walked = self.links.transitions @ h
        if self.alpha == 1:
            return walked + scale_rows(h, self.isolated)

        J = self.jump_matrix
        if J is not None:
            jumped = scale_rows(J.matrix @ h, self.jump_probability)
        else:
            jumped = np.multiply.outer(self.jump_probability, self.landing @ h)
        walked *= self.alpha
        walked += jumped
        return walked

    def matrix(self) -> sp.csr_array:
        """Return a new copy of P."""
        M = self.links.transitions
        if self.alpha == 1:
            if not self.isolated.any():
                return M.copy()
            return sp.csr_array(M + sp.diags_array(self.isolated.astype(float)))

        J = self.jump_matrix
        if J is not None:
            jumps = sp.diags_array(self.jump_probability) @ J.matrix
        else:
            column = sp.csr_array(self.jump_probability[:, None])
            jumps = column @ sp.csr_array(self.landing[None])
        P = sp.csr_array(self.alpha * M + jumps)
        P.sort_indices()
        return P

    def reachable_after_jump(self) -> BoolArray:
        """Mark the states that the walker can visit after a jump to `landing`."""
        if self.jump is None:
            return np.ones(self.n, bool)
        component = self.active_links.component
        landing_sites = np.bincount(component, self.landing > 0)
        return landing_sites[component] > 0

    @cached_property
    def recurrent(self) -> IntArray:
        """The number of each state's recurrent class, or -1 if the state is transient."""
        if self.alpha == 1:
            return self.links.component

        if self.jump is None:
            # A view costs nothing, so a question about a few states stays quick.
            return np.broadcast_to(np.int32(0), self.n)

        J = self.jump_matrix
        if J is None:
            return self.reachable_after_jump().astype(np.int32) - 1
        if J.irreducible:
            return np.zeros(self.n, np.int32)

        # A strongly connected class is recurrent if no transition leaves it.
        P = self.matrix().tocoo()
        n_classes, label = csgraph.connected_components(P, connection="strong")
        leaves_class = label[P.row] != label[P.col]
        closed = np.ones(n_classes, bool)
        closed[label[P.row[leaves_class]]] = False
        return np.where(closed, np.cumsum(closed) - 1, -1)[label]

    def connects(self, among: IntArray | None = None) -> bool:
        """Tell whether all states, or those `among`, lie in one recurrent class.

        The passage times between them are then finite.
        """
        if self.alpha == 1 and self.links.n_components == 1:
            return True
        label = self.recurrent if among is None else self.recurrent[among]
        return bool(label[0] >= 0 and (label == label[0]).all())


def scale_rows(values: FloatArray, factors: Array) -> FloatArray:
    """Return diag(`factors`) times `values`, which may be a vector or a matrix."""
    return (values.T * factors).T
