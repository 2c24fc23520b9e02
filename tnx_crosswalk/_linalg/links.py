"""The symmetric matrix W of a walk, as a list of links."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._utils.arrays import frozen, offsets_of
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array, BoolArray, IntArray
from tnx_crosswalk.exceptions import InvalidInputError

#: The largest ratio of two weights at which a product of three cannot underflow.
_MAX_SPREAD = 1e100
#: What a kernel receives in place of the weights, if every link weighs 1.
NO_WEIGHTS = np.empty(0)


class Adjacency(NamedTuple):
    """A graph in which state i has the ``neighbours[starts[i]:starts[i + 1]]``.

    The neighbours are unsigned, which spares a kernel the test for a negative index.
    """

    starts: IntArray
    neighbours: IntArray

    @property
    def n(self) -> int:
        """The number of states."""
        return len(self.starts) - 1


class Links:
    """A symmetric matrix W with non-negative entries, which stores each link once.

    Parameters
    ----------
    n : int
        The number of states.
    tail, head : ndarray
        The ends of each link, with ``tail < head``, sorted by head. They are stored as int32.
    weights : ndarray, optional
        The weight of each link. By default all are 1, and `NO_WEIGHTS` is stored.
    loops : ndarray, optional
        The diagonal of W.
    skeleton : Links, optional
        The graph of the complex, for a walk in which each simplex is linked to faces of it
        that together hold all its nodes. Solvers take short cuts with it, none of which needs
        its links sorted.
    first : int
        The position that the first state has among the caller's cells.

    Attributes
    ----------
    unit : float
        A power of two near the largest weight. `weights` and `loops` are stored in multiples
        of it, so that their scale cannot matter.
    spread : float
        The ratio of the largest weight to the smallest.
    span : range
        The positions that the states have among the caller's cells.
    """

    is_directed: Literal[False] = False

    def __init__(
        self,
        n: int,
        tail: Array,
        head: Array,
        weights: Array | None = None,
        loops: Array | None = None,
        skeleton: "Links | None" = None,
        first: int = 0,
    ) -> None:
        self.n = n
        self.skeleton = skeleton
        self.span = range(first, first + n)
        self.tail = frozen(np.ascontiguousarray(tail, np.int32))
        self.head = frozen(np.ascontiguousarray(head, np.int32))

        self.unit, self.spread = unit_and_spread(weights, loops)
        self.weights = NO_WEIGHTS if weights is None else weights / self.unit
        self.loops = None if loops is None else loops / self.unit

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def graph(self) -> "Links":
        """The `skeleton`, or else these links themselves."""
        return self if self.skeleton is None else self.skeleton

    @property
    def is_weighted(self) -> bool:
        """Whether `weights` has an entry for each link, and is not empty."""
        return len(self.weights) > 0

    @property
    def values(self) -> Array:
        """The weight of each link, even if all are 1."""
        return self.weights if self.is_weighted else np.ones(len(self))

    @cached_property
    def degree(self) -> Array:
        """The row sums of W."""
        if self.loops is None:
            return self.degree_without_loops
        return frozen(self.degree_without_loops + self.loops)

    @cached_property
    def degree_without_loops(self) -> Array:
        """The row sums of W without its diagonal."""
        weights = self.weights if self.is_weighted else 1.0
        degree = np.zeros(self.n)
        np.add.at(degree, self.tail, weights)
        np.add.at(degree, self.head, weights)
        return frozen(degree)

    @cached_property
    def volumes(self) -> Array:
        """The sum of the degrees in each component."""
        if self.n_components == 1:
            return self.degree.sum(keepdims=True)
        return np.bincount(self.component, self.degree)

    @cached_property
    def component_sizes(self) -> Array:
        """The number of states in each component."""
        return np.bincount(self.component)

    @cached_property
    def n_components(self) -> int:
        """The number of connected components."""
        if self.skeleton is not None:
            return self.skeleton.n_components
        return int(self.component.max(initial=-1)) + 1

    @cached_property
    def component(self) -> Array:
        """Each state's component. These are numbered in the order of their first states."""
        if self.skeleton is not None and self.n_components == 1:
            return frozen(np.zeros(self.n, np.int32))

        labels = np.arange(self.n, dtype=np.int32)
        # Finding the roots of a link's two ends takes a few steps.
        steps = 4 * len(self) + self.n
        _label_components.sized(steps)(self.tail, self.head, labels)
        return frozen(labels)

    def over_component(self, values: Array) -> Array:
        """Return for each state the sum of `values` over its component."""
        if self.n_components == 1:
            return np.broadcast_to(values.sum(), self.n)
        return np.bincount(self.component, values)[self.component]

    def over_others(self, values: Array) -> Array:
        """Return for each state the sum of `values` over all other components."""
        if self.n_components == 1:
            return np.broadcast_to(0.0, self.n)

        # Subtracting a component's sum from the total could cancel every digit.
        sums = np.concatenate([[0], np.bincount(self.component, values), [0]])
        before = np.cumsum(sums)[:-2]
        after = np.cumsum(sums[::-1])[::-1][2:]
        return (before + after)[self.component]

    @cached_property
    def odd(self) -> Array:
        """A colouring of the states, in which each differs from the tail of its last link.

        A state that is the head of no link is even. In the adjacent walk on a simplicial
        complex, this is the parity of the dimension. Other links may join states of one colour.
        """
        odd = np.zeros(self.n, bool)
        _alternate_parity.sized(len(self))(self.tail, self.head, odd)
        return frozen(odd)

    @cached_property
    def rows(self) -> tuple[Array, Array, Array]:
        """The shared CSR arrays of W, for kernels: starts, columns and weights."""
        W = self.matrix()
        return W.indptr.astype(np.int64), W.indices.astype(np.int32, copy=False), W.data

    def below(self) -> sp.csr_array:
        """Return the part of W below its diagonal."""
        return sp.csr_array((self.values, (self.head, self.tail)), (self.n, self.n))

    def entries(self) -> tuple[Array, Array, Array]:
        """Return the rows, columns and values of W off its diagonal."""
        rows = np.concatenate([self.head, self.tail])
        columns = np.concatenate([self.tail, self.head])
        return rows, columns, np.tile(self.values, 2)

    def matrix(self) -> sp.csr_array:
        """Return a new copy of W, in multiples of `unit`."""
        below = self.below()
        W = below + below.T
        if self.loops is not None:
            W = W + sp.diags_array(self.loops)
        return sp.csr_array(W)

    @cached_property
    def transitions(self) -> sp.csr_array:
        """The shared copy of W with each row divided by its sum. An empty row stays empty."""
        M = self.matrix()
        M.data /= np.repeat(self.degree, np.diff(M.indptr))
        return M

    @cached_property
    def transposed(self) -> sp.csc_array:
        """The transpose of `transitions`, which shares its arrays."""
        return self.transitions.T

    def neighbours(self) -> Adjacency:
        """Return a new copy of the pattern of W, without its diagonal."""
        starts = np.zeros(self.n + 2, np.int64)
        neighbours = np.empty(2 * len(self), np.uint32)
        _list_neighbours(self.tail, self.head, starts, neighbours)
        return Adjacency(starts[:-1], neighbours)

    def components(self, min_states: int = 2) -> Iterator[tuple[Array, "Links"]]:
        """Yield the states and the links of each component that has `min_states` or more."""
        if self.n_components == 1 and self.n >= min_states:
            yield np.arange(self.n), self
            return

        # Stable sorts keep the order of states and of links within each component.
        sizes = self.component_sizes
        sorted_states = np.argsort(self.component, kind="stable")
        state_starts = offsets_of(sizes)
        link_component = self.component[self.head]
        sorted_links = np.argsort(link_component, kind="stable")
        link_starts = offsets_of(np.bincount(link_component, minlength=len(sizes)))

        # Each state's number within its component.
        renumbered = np.empty(self.n, np.int32)
        renumbered[sorted_states] = np.arange(self.n) - state_starts[:-1].repeat(sizes)

        # A skeleton has the same components, in the same order.
        skeletons = None if self.skeleton is None else self.skeleton.components(1)
        for c in range(len(sizes)):
            skeleton = None
            if skeletons is not None:
                _, skeleton = next(skeletons)
            if sizes[c] < min_states:
                continue

            states = sorted_states[state_starts[c] : state_starts[c + 1]]
            links = sorted_links[link_starts[c] : link_starts[c + 1]]
            tail = renumbered[self.tail[links]]
            head = renumbered[self.head[links]]
            weights = self.weights[links] if self.is_weighted else None
            loops = None if self.loops is None else self.loops[states]
            yield states, Links(len(states), tail, head, weights, loops, skeleton)


def unit_and_spread(weights: Array | None, loops: Array | None) -> tuple[float, float]:
    """Return `Links.unit` and `Links.spread`, which depend on the positive entries alone."""
    positive = [
        part[part > 0] for part in (weights, loops) if part is not None and part.any()
    ]
    if not positive:
        return 1.0, 1.0

    smallest = float(min(part.min() for part in positive))
    largest = float(max(part.max() for part in positive))
    if largest / _MAX_SPREAD > smallest:
        raise InvalidInputError(
            f"The weights run from {smallest:g} to {largest:g}, and their ratio may be at "
            f"most {_MAX_SPREAD:g}. Leave out the lightest simplices."
        )

    # Dividing by a power of two is exact. This one brings the largest into [1, 2).
    _, exponent = np.frexp(largest)
    return 2.0 ** (int(exponent) - 1), largest / smallest


@kernel_helper
def _find_root(parent: IntArray, state: int) -> int:
    """Return the root of a state's tree, and halve the path to it."""
    while parent[state] != state:
        parent[state] = parent[parent[state]]
        state = parent[state]
    return state


@kernel
def _label_components(tail: IntArray, head: IntArray, parent: IntArray) -> None:
    """Label the components by union–find.

    `parent` comes as 0, 1, 2, ..., and is overwritten by the labels.
    """
    # The smaller root stays a root, so no state precedes its parent.
    for link in range(len(tail)):
        tail_root = _find_root(parent, tail[link])
        head_root = _find_root(parent, head[link])
        parent[max(tail_root, head_root)] = min(tail_root, head_root)

    # By a state's turn, its parent's entry is thus a label already.
    count = 0
    for state in range(len(parent)):
        if parent[state] == state:
            parent[state] = count
            count += 1
        else:
            parent[state] = parent[parent[state]]


@kernel
def _alternate_parity(tail: IntArray, head: IntArray, odd: BoolArray) -> None:
    """Give each head the opposite parity of its tail, which is final as links go by head."""
    for link in range(len(tail)):
        odd[head[link]] = not odd[tail[link]]


@kernel
def _list_neighbours(
    tail: IntArray, head: IntArray, starts: IntArray, neighbours: IntArray
) -> None:
    """Fill the CSR arrays by a counting sort. `starts` comes as zeros, with one to spare."""
    for link in range(len(tail)):
        starts[tail[link] + 2] += 1
        starts[head[link] + 2] += 1
    for state in range(2, len(starts)):
        starts[state] += starts[state - 1]

    # Now starts[s + 1] is the next free slot of state s, and it ends as the start of s + 1.
    for link in range(len(tail)):
        a = tail[link]
        b = head[link]
        neighbours[starts[a + 1]] = b
        neighbours[starts[b + 1]] = a
        starts[a + 1] += 1
        starts[b + 1] += 1
