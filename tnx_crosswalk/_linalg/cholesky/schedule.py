"""The order of work among the supernodes: which updates which, and what can run in parallel.

A column or a supernode *updates* each later supernode that has one of its rows as a column.
The first of these is its parent in the elimination tree, and the others are higher ancestors.
Disjoint subtrees are therefore independent.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from tnx_crosswalk._linalg.cholesky.supernodes import LayoutArrays, SupernodeLayout
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.arrays import offsets_of, run_starts_mask
from tnx_crosswalk._utils.types import Array, BoolArray, FloatArray, IntArray

#: A task of subtrees has at most the total work over this number, so that threads share it
#: evenly.
_MIN_TASKS = 32

#: The multiplications that a task may have in any case. Smaller ones do not repay a thread.
_MIN_TASK_WORK = 4e6

#: The most multiplications in a task of subtrees, which may not be interruptible.
_MAX_TASK_WORK = 1e10

#: The cost of adding one entry of an update to its target, counted in multiplications.
_SCATTER_WORK = 20.0

#: The multiplications after which a kernel returns to Python, so that it is interruptible.
_WORK_PER_CALL = 2**32

#: What makes a kernel return early: the task of each supernode, whether each task is ready,
#: and the most multiplications in one call.
Pauses: TypeAlias = tuple[IntArray, BoolArray, int]

#: A range of supernodes: the first, and one past the last.
Span: TypeAlias = tuple[int, int]


class SupernodeUpdates(NamedTuple):
    """The updates among the supernodes, numbered by source and then by target.

    Attributes
    ----------
    source, target : array of int
        The supernode that gives each update, and the one that receives it.
    begin, end : array of int
        The source's rows ``layout.rows[begin[u]:end[u]]`` are columns of the target.
    outgoing_starts : array of int
        Supernode s gives the updates from ``outgoing_starts[s]`` up to the next start.
    incoming_starts, incoming : array of int
        It receives ``incoming[incoming_starts[s]:incoming_starts[s + 1]]``.
    """

    source: IntArray
    target: IntArray
    begin: IntArray
    end: IntArray
    outgoing_starts: IntArray
    incoming_starts: IntArray
    incoming: IntArray


class ThinUpdates(NamedTuple):
    """The thin columns that update supernode s are ``columns[starts[s]:starts[s + 1]]``."""

    starts: IntArray
    columns: IntArray


@dataclass(frozen=True, eq=False)
class SupernodeSchedule:
    """The updates, and the tasks into which the supernodes are cut.

    Attributes
    ----------
    updates : SupernodeUpdates
    thin_updates : ThinUpdates
    tasks : list of Span
        First the tasks of whole subtrees, and then the chains of supernodes above them. A
        task follows all those that update it.
    n_subtrees : int
        The number of the tasks of whole subtrees.
    task_of : array of int
        The task of each supernode.
    incoming_work, outgoing_work : array of float
        The multiplications in the updates that each supernode receives, and that it gives.
    """

    updates: SupernodeUpdates
    thin_updates: ThinUpdates
    tasks: list[Span]
    n_subtrees: int
    task_of: IntArray
    incoming_work: Array
    outgoing_work: Array

    def pauses(self, is_ready: BoolArray) -> Pauses:
        """Return the `Pauses` of a task, given the marks that its pipeline keeps up to date."""
        return self.task_of, is_ready, _WORK_PER_CALL

    @property
    def bottom_up(self) -> list[int]:
        """The numbers of the tasks, each after those below it in the tree."""
        return list(range(len(self.tasks)))

    @property
    def top_down(self) -> list[int]:
        """The numbers of the tasks, each after those above it in the tree."""
        chains = range(self.n_subtrees, len(self.tasks))
        return [*reversed(chains), *range(self.n_subtrees)]


def schedule_of(
    layout: SupernodeLayout, thin_starts: IntArray, thin_rows: IntArray
) -> SupernodeSchedule:
    """List the updates, and cut the supernodal tree into tasks."""
    n_supernodes = layout.n_supernodes
    widths = np.diff(layout.first_column)
    heights = np.diff(layout.row_starts)
    updates = _supernode_updates(layout)
    source = updates.source

    # An update multiplies all the source's rows from `begin` on by those in the target.
    n_rows = layout.row_starts[source + 1] - updates.begin
    work = n_rows * (updates.end - updates.begin) * (widths[source] + _SCATTER_WORK)
    incoming_work = np.bincount(updates.target, work, n_supernodes)
    outgoing_work = np.bincount(source, work, n_supernodes)

    # The roots get a common parent, which is numbered after the last supernode.
    parent = np.full(n_supernodes, n_supernodes)
    is_first_update = run_starts_mask(source)
    parent[source[is_first_update]] = updates.target[is_first_update]
    subtrees, chains = _partition_tree(parent, outgoing_work + heights * widths**2)

    tasks = subtrees + chains
    task_of = np.empty(n_supernodes, np.int32)
    for number, (first, stop) in enumerate(tasks):
        task_of[first:stop] = number

    return SupernodeSchedule(
        updates,
        _thin_updates(layout, thin_starts, thin_rows),
        tasks,
        len(subtrees),
        task_of,
        incoming_work,
        outgoing_work,
    )


def _supernode_updates(layout: SupernodeLayout) -> SupernodeUpdates:
    """Find each run of a supernode's rows that are columns of one later supernode."""
    n_supernodes = layout.n_supernodes
    owner = layout.supernode_of[layout.rows - layout.first_column[0]]
    opens_run = run_starts_mask(owner)
    opens_run[layout.row_starts[:-1]] = True
    begin = np.flatnonzero(opens_run)
    end = np.append(begin[1:], len(layout.rows))

    # A supernode's first run is its own diagonal block.
    source = np.searchsorted(layout.row_starts, begin, side="right") - 1
    target = owner[begin].astype(np.int64)
    is_update = source != target
    source = source[is_update]
    target = target[is_update]

    return SupernodeUpdates(
        source,
        target,
        begin[is_update],
        end[is_update],
        outgoing_starts=offsets_of(np.bincount(source, minlength=n_supernodes)),
        incoming_starts=offsets_of(np.bincount(target, minlength=n_supernodes)),
        incoming=np.argsort(target, kind="stable"),
    )


def _thin_updates(
    layout: SupernodeLayout, thin_starts: IntArray, thin_rows: IntArray
) -> ThinUpdates:
    starts = np.zeros(layout.n_supernodes + 2, np.int64)
    # Each update has an entry of its own, and untouched memory costs nothing.
    columns = np.empty(len(thin_rows), np.int32)
    _group_by_target(tuple(layout), thin_starts, thin_rows, starts, columns)
    return ThinUpdates(starts[:-1], columns[: starts[-1]])


def _partition_tree(
    parent: IntArray, work: FloatArray
) -> tuple[list[Span], list[Span]]:
    """Return the tasks of whole subtrees and the chains, given each supernode's work.

    The tree is in postorder, so a subtree is the range from its first descendant to its root.
    """
    first_descendant = np.arange(len(parent) + 1)
    work_to_root = np.append(work, 0)
    _traverse(parent, first_descendant, work_to_root)

    work_before = np.concatenate([[0], np.cumsum(work)])
    max_work = np.clip(work_before[-1] / _MIN_TASKS, _MIN_TASK_WORK, _MAX_TASK_WORK)
    is_small = work_before[1:] - work_before[first_descendant[:-1]] <= max_work
    # The common parent of the roots never counts as small.
    has_small_parent = np.append(is_small, False)[parent]

    def work_in(span: Span) -> float:
        return work_before[span[1]] - work_before[span[0]]

    subtrees: list[Span] = []
    for root in np.flatnonzero(is_small & ~has_small_parent).tolist():
        first = int(first_descendant[root])
        adjoins_previous = bool(subtrees) and subtrees[-1][1] == first
        if adjoins_previous and work_in((subtrees[-1][0], root + 1)) <= max_work:
            first = subtrees.pop()[0]
        subtrees.append((first, root + 1))

    chains: list[Span] = []
    for s in np.flatnonzero(~is_small).tolist():
        first = s
        follows_child = bool(chains) and chains[-1][1] == s and parent[s - 1] == s
        if follows_child and work_in((chains[-1][0], s + 1)) <= _MIN_TASK_WORK:
            first = chains.pop()[0]
        chains.append((first, s + 1))

    # With the largest subtrees first, the threads finish at about the same time. With the
    # deepest chains first, independent branches take turns and seldom wait for each other.
    subtrees.sort(key=work_in, reverse=True)
    chains.sort(key=lambda chain: work_to_root[chain[1] - 1], reverse=True)
    return subtrees, chains


@kernel
def _traverse(
    parent: IntArray, first_descendant: IntArray, work_to_root: FloatArray
) -> None:
    """Find each supernode's first descendant, and add the work of its ancestors to its own.

    `first_descendant` comes as 0, 1, ...
    """
    for s in range(len(parent)):
        up = parent[s]
        first_descendant[up] = min(first_descendant[up], first_descendant[s])
    for s in range(len(parent) - 1, -1, -1):
        work_to_root[s] += work_to_root[parent[s]]


@kernel
def _group_by_target(
    layout: LayoutArrays,
    thin_starts: IntArray,
    thin_rows: IntArray,
    starts: IntArray,
    columns: IntArray,
) -> None:
    """Fill the arrays of `ThinUpdates` by a counting sort: one pass counts, the next fills.

    `starts` comes as zeros, with one entry to spare. Supernode s is counted in
    ``starts[s + 2]``, so that ``starts[s + 1]`` can serve as its cursor and finish as its end.
    """
    first_column, _, _, _, supernode_of = layout
    n_thin = first_column[0]
    for filling in range(2):
        for j in range(n_thin):
            previous = -1
            # An update joins two rows, so the last row starts none.
            for p in range(thin_starts[j], thin_starts[j + 1] - 1):
                if thin_rows[p] < n_thin:
                    continue
                s = supernode_of[thin_rows[p] - n_thin]
                if s != previous:
                    if filling:
                        columns[starts[s + 1]] = j
                    starts[s + 2 - filling] += 1
                previous = s

        if not filling:
            for s in range(2, len(starts)):
                starts[s] += starts[s - 1]
