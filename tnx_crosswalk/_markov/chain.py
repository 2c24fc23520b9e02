"""A walk with teleportation, whose transition matrix is P = αM + (1 − α)J."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.digraphs import closed_classes, reachable
from tnx_crosswalk._linalg.directed_links import AnyLinks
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
    links : Links or DirectedLinks
        The weights W.
    alpha : float
        The probability that a step from a linked state follows a link.
    jump : JumpMatrix or ndarray or None
        J itself, or its common row v, or None if jumps land uniformly.
    """

    links: AnyLinks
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
    def n_link_entries(self) -> int:
        """The number of entries of W off its diagonal."""
        return len(self.links) if self.links.is_directed else 2 * len(self.links)

    @property
    def jump_matrix(self) -> JumpMatrix | None:
        """J, if its rows differ and the walker ever jumps."""
        if isinstance(self.jump, JumpMatrix) and self.alpha < 1:
            return self.jump
        return None

    @property
    def is_general(self) -> bool:
        """Whether the equations of the chain cannot be reduced to the symmetric D − αW."""
        return self.jump_matrix is not None or self.links.is_directed

    @property
    def symmetric_links(self) -> Links:
        """The links, for code that assumes symmetry. A directed walk must not get there."""
        if self.links.is_directed:
            raise TypeError("A directed walk has no symmetric links.")
        return self.links

    @cached_property
    def landing(self) -> FloatArray:
        """The distribution v of where a jump lands, if all rows of J are equal."""
        if isinstance(self.jump, np.ndarray):
            return self.jump
        return np.full(self.n, 1 / max(self.n, 1))

    @cached_property
    def isolated(self) -> BoolArray:
        """A mask of the states of degree 0. In a directed walk, links may lead to them."""
        return self.links.degree == 0

    @cached_property
    def jump_probability(self) -> FloatArray:
        """The probability that a step from each state is a jump."""
        return np.where(self.isolated, float(self.alpha < 1), 1 - self.alpha)

    @cached_property
    def active_links(self) -> Links:
        """The `symmetric_links` that the walker can take: all of them, or none at α = 0."""
        if self.alpha == 0:
            return Links(self.n, np.empty(0), np.empty(0))
        return self.symmetric_links

    @cached_property
    def mass(self) -> FloatArray:
        """The degrees, with 1 in place of 0, and all 1 at α = 0.

        Scaling the rows of I − αM by these gives the symmetric matrix of `laplacian`.
        """
        if self.alpha == 0:
            return np.ones(self.n)
        degree = self.links.degree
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

    def step_graph(self) -> sp.csr_array:
        """Return a matrix with an entry for each possible step. It may be shared.

        Jumps to `landing` are left out, as they would fill it.
        """
        J = self.jump_matrix
        if self.alpha == 0:
            return sp.csr_array((self.n, self.n)) if J is None else J.matrix
        M = self.links.transitions
        return M if J is None else M + J.matrix

    def reachable_after_jump(self) -> BoolArray:
        """Mark the states that the walker can visit after a jump to `landing`."""
        if self.jump is None:
            return np.ones(self.n, bool)
        if self.links.is_directed:
            return reachable(self.step_graph(), np.flatnonzero(self.landing))
        component = self.active_links.component
        landing_sites = np.bincount(component, self.landing > 0)
        return landing_sites[component] > 0

    @cached_property
    def recurrent(self) -> IntArray:
        """The number of each state's recurrent class, or -1 if the state is transient."""
        if self.alpha == 1:
            if self.links.is_directed:
                return closed_classes(self.step_graph())
            return self.links.component

        if self.jump is None:
            # A view costs nothing, so a question about a few states stays quick.
            return np.broadcast_to(np.int32(0), self.n)

        J = self.jump_matrix
        if J is None:
            return self.reachable_after_jump().astype(np.int32) - 1
        if J.irreducible:
            return np.zeros(self.n, np.int32)
        return closed_classes(self.step_graph())

    def connects(self, among: IntArray | None = None) -> bool:
        """Tell whether all states, or those `among`, lie in one recurrent class.

        The passage times between them are then finite.
        """
        links = self.links
        if self.alpha == 1 and not links.is_directed and links.n_components == 1:
            return True
        label = self.recurrent if among is None else self.recurrent[among]
        return bool(label[0] >= 0 and (label == label[0]).all())


def scale_rows(values: FloatArray, factors: Array) -> FloatArray:
    """Return diag(`factors`) times `values`, which may be a vector or a matrix."""
    return (values.T * factors).T
