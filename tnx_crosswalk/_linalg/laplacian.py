"""The grounded Laplacian A = D − αW, whose inverse is called G throughout."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.arrays import argmax_by_group
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array, IntArray

#: Up to this many grounds, `np.isin` is quicker without its lookup table.
_MAX_GROUNDS_WITHOUT_TABLE = 8


@dataclass(frozen=True, eq=False)
class Laplacian:
    """A resistor network in which each state leaks 1 − α of its degree to the ground.

    The engines work from the leaks and the weights, never from their sum on the diagonal, in
    which a small leak would be rounded away.

    Attributes
    ----------
    links : Links
        The matrix W.
    alpha : float
        The factor α. If it is below 1, a state without links has a leak of 1.
    grounds : ndarray
        The states whose rows and columns of G are zero, in ascending order. At α = 1, every
        component needs one.
    shunt : ndarray, optional
        An addition to the leaks. It may be negative, if it is small beside the smallest
        eigenvalue of A.
    """

    links: Links
    alpha: float
    grounds: IntArray
    shunt: Array | None = None

    @property
    def cache_key(self) -> Hashable | None:
        """What tells this matrix from others on its links; None if it is not to be cached."""
        if self.shunt is not None:
            return None
        return self.alpha, self.grounds.tobytes()

    @cached_property
    def leak(self) -> Array:
        """Each state's conductance to the ground, which is infinite at the `grounds`."""
        degree = self.links.degree
        leak = np.zeros(self.links.n)
        if self.alpha < 1:
            leak += np.where(degree > 0, (1 - self.alpha) * degree, 1)
        if self.shunt is not None:
            leak += self.shunt
        leak[self.grounds] = np.inf
        return leak

    @cached_property
    def to_grounds(self) -> Array:
        """The weight of each state's links to the `grounds`, times α."""
        links = self.links
        grounds = self.grounds.astype(links.tail.dtype)
        kind: Literal["sort", "table"] = "table"
        if len(grounds) <= _MAX_GROUNDS_WITHOUT_TABLE:
            kind = "sort"

        total = np.zeros(links.n)
        for near, far in ((links.tail, links.head), (links.head, links.tail)):
            grounded = np.flatnonzero(np.isin(far, grounds, kind=kind))
            weights = links.weights[grounded] if links.is_weighted else 1.0
            np.add.at(total, near[grounded], weights)
        return self.alpha * total


def central_grounds(links: Links, among: IntArray | None = None) -> Array:
    """Return the state of highest degree in each component, in ascending order.

    In a component that has some of the states `among`, only those are considered.

    The mean time to reach such a state is at most n times the walk's relaxation time. So G is
    not much larger than what is computed from it, as it would be behind a weak link.
    """
    if among is None:
        return np.sort(argmax_by_group(links.component, links.degree))
    if links.n_components == 1:
        return among[links.degree[among].argmax(0, keepdims=True)]

    # The other states keep their order by degree, but are negative and so rank last.
    priority = -1 / (1 + links.degree)
    priority[among] = links.degree[among]
    return np.sort(argmax_by_group(links.component, priority))
