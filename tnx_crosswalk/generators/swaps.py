"""A Markov chain on sets of cells, which keeps each cell's size and each node's degree.

The cells lie end to end, and each place in them is a *slot*. A *swap* exchanges the nodes of
two slots. A *move* is a run of swaps, which is undone as a whole if its result breaks a rule.
Most moves are one swap. Those alone do not connect all valid states, but longer moves do,
since any permutation is a product of swaps.

A move is as likely as its reverse, and one that is undone still counts. So the chain tends to
the uniform distribution on the valid fillings of the slots. No cell repeats, so every set of
cells has equally many fillings, and is equally likely too.
"""

from typing import Any, NamedTuple

import numpy as np

from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.messages import MAX_DIM
from tnx_crosswalk._utils.types import BoolArray, IntArray

#: The chance that a move goes on for another swap. Long moves are undone more often, so
#: this leaves more than half of the swaps to moves of one.
_CHANCE_TO_CONTINUE = 1 / 4

#: The chance that it goes on from the same slot, which rotates three or more nodes.
_CHANCE_TO_ROTATE = 3 / 16

#: The swaps in one call of the kernel, between which the work can be interrupted.
_SWAPS_PER_BATCH = 2**16

#: The microseconds that an interpreted swap takes, roughly.
_STEPS_PER_SWAP = 20

#: Bytes allowed for each slot: the arrays of `_State`, and the copies that build them.
_BYTES_PER_SLOT = 80

#: A cell of this size fits a few cache lines, and is quicker to scan than a node's cells.
_MAX_SMALL_SIZE = 64

#: The swaps whose data are read ahead at a time. They must fit the fastest cache.
_SWAPS_READ_AHEAD = 16

#: With fewer slots the state stays in the cache, and reading ahead only takes time.
_MIN_SLOTS_TO_READ_AHEAD = 100_000

#: Ends a chain of the hash table.
_NO_CELL = -1


class _State(NamedTuple):
    """The cells, with the indexes by which a swap is checked.

    Attributes
    ----------
    node_at, cell_of, starts : numpy.ndarray
        The node and the cell of each slot, and the first slot of each cell.
    incident, node_starts, entry_of : numpy.ndarray
        Node v is in the cells ``incident[node_starts[v]:node_starts[v + 1]]``. Each slot has
        an entry there, at `entry_of`.
    keys, hashes : numpy.ndarray
        A random integer for each node, and their exclusive or over each cell.
    heads, following : numpy.ndarray
        A hash table of the cells: the first in each bucket, and the next after each cell.
    signatures : numpy.ndarray
        For each cell, a bit for each of its nodes. A subset has no bit that its superset lacks.
    has_size : numpy.ndarray
        Whether there are cells of each size, up to the largest.
    checks_inclusion : bool
        Whether to forbid a cell inside a larger one. The signatures are kept only if so.
    sink : numpy.ndarray
        Takes the sum of what `_read_ahead` reads, so that the compiler cannot omit the reading.
    """

    node_at: IntArray
    cell_of: IntArray
    starts: IntArray
    incident: IntArray
    node_starts: IntArray
    entry_of: IntArray
    keys: IntArray
    hashes: IntArray
    heads: IntArray
    following: IntArray
    signatures: IntArray
    has_size: BoolArray
    checks_inclusion: bool
    sink: IntArray


def shuffle(
    codes: IntArray,
    sizes: IntArray,
    swaps: int,
    rng: np.random.Generator,
    *,
    allow_inclusion: bool,
) -> tuple[IntArray, int]:
    """Try so many `swaps` on distinct cells, whose nodes lie end to end in `codes`.

    Return the new codes, and the number of moves that changed the set of cells.
    """
    if len(sizes) < 2:
        return codes, 0

    state = _initial_state(codes, sizes, allow_inclusion)
    run_moves = _run_moves.sized(_STEPS_PER_SWAP * swaps)
    n_changes = 0
    with bar("Swapping", swaps, unit="swaps") as advance:
        for done in range(0, swaps, _SWAPS_PER_BATCH):
            count = min(_SWAPS_PER_BATCH, swaps - done)
            n_changes += run_moves(state, *_propose(len(codes), count, rng))
            advance(count)
    return state.node_at, n_changes


def _initial_state(codes: IntArray, sizes: IntArray, allow_inclusion: bool) -> _State:
    """Index the cells."""
    require_memory(
        _BYTES_PER_SLOT * len(codes), "Swapping nodes", "Lower " + MAX_DIM + "."
    )
    starts = offsets_of(sizes).astype(np.int64)
    cell_of = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    degrees = np.bincount(codes)

    slots_by_node = np.argsort(codes, kind="stable")
    entry_of = np.empty(len(codes), np.int64)
    entry_of[slots_by_node] = np.arange(len(codes))

    # Every match of hashes is verified, so the keys need not depend on the seed.
    keys = np.random.default_rng(0).integers(2**63, size=len(degrees))
    hashes = np.bitwise_xor.reduceat(keys[codes], starts[:-1])
    heads, following = _hash_table(hashes)
    has_size = np.bincount(sizes) > 0

    return _State(
        node_at=codes.astype(np.int32),
        cell_of=cell_of,
        starts=starts,
        incident=cell_of[slots_by_node],
        node_starts=offsets_of(degrees).astype(np.int64),
        entry_of=entry_of,
        keys=keys,
        hashes=hashes,
        heads=heads,
        following=following,
        signatures=np.bitwise_or.reduceat(_node_bit(codes), starts[:-1]),
        has_size=has_size,
        checks_inclusion=not allow_inclusion and int(has_size.sum()) > 1,
        sink=np.zeros(1, np.int64),
    )


def _hash_table(hashes: IntArray) -> tuple[IntArray, IntArray]:
    """Return the first cell in each bucket, and the next after each cell."""
    # A power of 2, so that the last bits of a hash name its bucket. Most buckets are empty.
    n_buckets = 2 << len(hashes).bit_length()
    buckets = hashes & (n_buckets - 1)
    cells = np.argsort(buckets)
    buckets = buckets[cells]
    shares_bucket = buckets[1:] == buckets[:-1]

    following = np.full(len(cells), _NO_CELL, np.int32)
    following[cells[:-1][shares_bucket]] = cells[1:][shares_bucket]
    is_first = np.append(True, ~shares_bucket)
    heads = np.full(n_buckets, _NO_CELL, np.int32)
    heads[buckets[is_first]] = cells[is_first]
    return heads, following


def _propose(
    n_slots: int, count: int, rng: np.random.Generator
) -> tuple[IntArray, IntArray]:
    """Draw the two slots of `count` swaps, and the index at which each move ends.

    A slot may be paired with itself. Without such idle swaps, a chain that accepts all the
    others could alternate between two classes of states.
    """
    pairs = rng.integers(n_slots, size=(count, 2))
    chances = rng.random(count)
    chances[0] = 1

    # A swap that rotates takes the first slot of the swap before it.
    has_own_slot = chances >= _CHANCE_TO_ROTATE
    source = np.maximum.accumulate(np.arange(count) * has_own_slot)
    pairs[:, 0] = pairs[source, 0]

    move_starts = np.flatnonzero(chances >= _CHANCE_TO_CONTINUE)
    return pairs, np.append(move_starts[1:], count)


@kernel_helper
def _node_bit(node: Any) -> Any:
    """Return the bit that stands for a node, or for each of an array, in a signature."""
    # The sign bit is not used.
    return np.int64(1) << (node % 63)


@kernel_helper
def _size(state: _State, cell: int) -> int:
    return state.starts[cell + 1] - state.starts[cell]


@kernel_helper
def _degree(state: _State, node: int) -> int:
    return state.node_starts[node + 1] - state.node_starts[node]


@kernel_helper
def _rehash(state: _State, cell: int, new_hash: int) -> None:
    """Move a cell to the bucket of its new hash."""
    mask = len(state.heads) - 1
    bucket = state.hashes[cell] & mask
    previous = state.heads[bucket]
    if previous == cell:
        state.heads[bucket] = state.following[cell]
    else:
        while state.following[previous] != cell:
            previous = state.following[previous]
        state.following[previous] = state.following[cell]

    state.hashes[cell] = new_hash
    state.following[cell] = state.heads[new_hash & mask]
    state.heads[new_hash & mask] = cell


@kernel_helper
def _place(state: _State, slot: int, node: int, entry: int) -> int:
    """Put a node, with one of its entries in `incident`, into a slot.

    Return the change in a checksum of all cells that does not depend on their order.
    """
    cell = state.cell_of[slot]
    old_hash = state.hashes[cell]
    new_hash = old_hash ^ state.keys[state.node_at[slot]] ^ state.keys[node]
    _rehash(state, cell, new_hash)

    state.node_at[slot] = node
    state.entry_of[slot] = entry
    state.incident[entry] = cell
    if state.checks_inclusion:
        signature = 0
        for member in range(state.starts[cell], state.starts[cell + 1]):
            signature |= _node_bit(state.node_at[member])
        state.signatures[cell] = signature

    # The products scramble the hashes, whose plain sum a swap might keep.
    return new_hash * (new_hash >> 31) - old_hash * (old_hash >> 31)


@kernel_helper
def _swap(state: _State, first: int, second: int) -> int:
    """Exchange the nodes of two slots, and return the change in the checksum."""
    node = state.node_at[first]
    entry = state.entry_of[first]
    change = _place(state, first, state.node_at[second], state.entry_of[second])
    return change + _place(state, second, node, entry)


@kernel_helper
def _occurrences(state: _State, node: int, cell: int) -> int:
    """Count how often a node is in a cell."""
    count = 0
    size = _size(state, cell)
    if size <= _MAX_SMALL_SIZE or size <= _degree(state, node):
        for slot in range(state.starts[cell], state.starts[cell + 1]):
            count += int(state.node_at[slot] == node)
    else:
        for entry in range(state.node_starts[node], state.node_starts[node + 1]):
            count += int(state.incident[entry] == cell)
    return count


@kernel_helper
def _is_inside(state: _State, inner: int, outer: int) -> bool:
    """Tell whether `outer` is another cell that has all the nodes of `inner`."""
    if inner == outer:
        return False
    if state.checks_inclusion and state.signatures[inner] & ~state.signatures[outer]:
        return False
    slot = state.starts[inner]
    end = state.starts[inner + 1]
    while slot < end and _occurrences(state, state.node_at[slot], outer):
        slot += 1
    return slot == end


@kernel_helper
def _has_subset_with_hash(state: _State, cell: int, wanted: int, size: int) -> bool:
    """Tell whether another cell of the `wanted` hash and `size` lies inside `cell`."""
    other = state.heads[wanted & (len(state.heads) - 1)]
    while other != _NO_CELL:
        matches = state.hashes[other] == wanted and _size(state, other) == size
        if matches and _is_inside(state, other, cell):
            return True
        other = state.following[other]
    return False


@kernel_helper
def _has_subset_through(state: _State, slot: int) -> bool:
    """Tell whether the cell of `slot` includes another one that has the slot's node.

    It scans the cells of that node, or for a hub looks up the subsets, which are fewer.
    """
    cell = state.cell_of[slot]
    node = state.node_at[slot]
    n_subsets = 1 << (_size(state, cell) - 1)
    if _degree(state, node) <= n_subsets:
        for entry in range(state.node_starts[node], state.node_starts[node + 1]):
            if _is_inside(state, state.incident[entry], cell):
                return True
        return False

    # In the order of the Gray code, each subset differs from the last in one node.
    subset_hash = state.keys[node]
    size = 1
    for step in range(n_subsets):
        if step:
            bit = 0
            while not (step >> bit) & 1:
                bit += 1
            toggled = state.starts[cell] + bit
            if toggled >= slot:
                toggled += 1
            subset_hash ^= state.keys[state.node_at[toggled]]
            is_removed = (step >> (bit + 1)) & 1
            size += -1 if is_removed else 1
        if state.has_size[size] and _has_subset_with_hash(
            state, cell, subset_hash, size
        ):
            return True
    return False


@kernel_helper
def _has_superset(state: _State, cell: int) -> bool:
    """Tell whether a cell lies inside a larger one, which must have its rarest node too."""
    is_largest = _size(state, cell) == len(state.has_size) - 1
    if is_largest:
        return False

    rarest = state.node_at[state.starts[cell]]
    for slot in range(state.starts[cell] + 1, state.starts[cell + 1]):
        if _degree(state, state.node_at[slot]) < _degree(state, rarest):
            rarest = state.node_at[slot]

    signature = state.signatures[cell]
    for entry in range(state.node_starts[rarest], state.node_starts[rarest + 1]):
        other = state.incident[entry]
        may_include = state.signatures[other] & signature == signature
        if may_include and _is_inside(state, cell, other):
            return True
    return False


@kernel_helper
def _breaks_rule(state: _State, slot: int) -> bool:
    """Tell whether the new node in `slot` makes its cell invalid.

    A cell that has not changed can lie inside a changed one only by having a new node of it.
    So a move is valid if all of its slots pass.
    """
    cell = state.cell_of[slot]
    if _occurrences(state, state.node_at[slot], cell) > 1:
        return True
    if state.checks_inclusion:
        return _has_subset_through(state, slot) or _has_superset(state, cell)
    return _has_subset_with_hash(state, cell, state.hashes[cell], _size(state, cell))


@kernel_helper
def _read_ahead(state: _State, pairs: IntArray, start: int, end: int) -> None:
    """Bring into the cache what some swaps will need.

    A swap waits for one read of memory after another. Here the reads of many swaps overlap,
    since each loop depends only on what the one before it has fetched.
    """
    total = 0
    for index in range(2 * start, 2 * end):
        slot = pairs[index >> 1, index & 1]
        total += state.cell_of[slot] + state.node_at[slot] + state.entry_of[slot]

    for index in range(2 * start, 2 * end):
        slot = pairs[index >> 1, index & 1]
        cell = state.cell_of[slot]
        node = state.node_at[slot]
        total += state.starts[cell] + state.hashes[cell] + state.following[cell]
        total += state.signatures[cell] + state.incident[state.entry_of[slot]]
        total += state.keys[node] + state.node_starts[node]

    mask = len(state.heads) - 1
    for index in range(2 * start, 2 * end):
        slot = pairs[index >> 1, index & 1]
        partner = pairs[index >> 1, 1 - (index & 1)]
        cell = state.cell_of[slot]
        change = state.keys[state.node_at[slot]] ^ state.keys[state.node_at[partner]]
        total += state.heads[state.hashes[cell] & mask]
        total += state.heads[(state.hashes[cell] ^ change) & mask]
        if state.checks_inclusion:
            for member in range(state.starts[cell], state.starts[cell + 1]):
                total += state.node_starts[state.node_at[member]]
    state.sink[0] = total


@kernel
def _run_moves(state: _State, pairs: IntArray, move_ends: IntArray) -> int:
    """Make the moves that `_propose` drew, and count those that changed the set of cells."""
    n_changes = 0
    start = 0
    read_until = 0 if len(state.node_at) >= _MIN_SLOTS_TO_READ_AHEAD else len(pairs)
    for end in move_ends:
        if start >= read_until:
            read_until = min(start + _SWAPS_READ_AHEAD, len(pairs))
            _read_ahead(state, pairs, start, read_until)

        checksum_change = 0
        for swap in range(start, end):
            checksum_change += _swap(state, pairs[swap, 0], pairs[swap, 1])

        is_valid = True
        for index in range(2 * start, 2 * end):
            if _breaks_rule(state, pairs[index // 2, index % 2]):
                is_valid = False
                break

        if not is_valid:
            for swap in range(end - 1, start - 1, -1):
                _swap(state, pairs[swap, 0], pairs[swap, 1])
        elif checksum_change != 0:
            n_changes += 1
        start = end
    return n_changes
