"""From a user's values to values by cell: by label where there are labels, and else in order.

`locate` is the one look-up, for weights, teleportation, starts, masks, colours, coordinates
and columns. Its callers differ only in what a value may be, and in what a repeat means.

In these functions, `name` is the argument's name for messages. `spans` holds the ranges of
positions that the values may stand for, such as all cells or only the nodes. The number of
values without labels says which is meant.
"""

# The methods of the complex call this module, so it cannot import the accessors beside them.
# The members of the protocol are documented there.
# ruff: noqa: D102, SLF001

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.checks import as_float, brief, is_number, warn
from tnx_crosswalk._utils.interop import (
    as_series,
    has_default_index,
    is_array,
    is_frame,
    is_mapping,
    is_pandas,
    plain,
    to_numpy,
)
from tnx_crosswalk._utils.types import Array, IntArray, Label, Simplex
from tnx_crosswalk.classes.groups import ByGroup, ByNode, GroupIndex
from tnx_crosswalk.classes.metadata import Metadata, all_equal
from tnx_crosswalk.classes.order import check_input_order
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound

if TYPE_CHECKING:
    import pandas as pd

#: The names of the column that labels the rows of a frame, the preferred one first.
_CELL_COLUMNS = ("cell", "simplex")

#: Columns that describe the cells in our own frames, and are not taken for the values.
_DESCRIPTIVE_COLUMNS = ("dim", "groups")


class CellIndex(Protocol):
    """What the look-up needs of an `IndexedComplex`, whose module imports this one."""

    @property
    def labels(self) -> Array: ...
    @property
    def ranks(self) -> IntArray: ...
    @property
    def weights(self) -> Array | None: ...
    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def groups(self) -> Mapping[Label, Simplex]: ...
    @property
    def _compared_metadata(self) -> Metadata: ...
    @property
    def _group_index(self) -> GroupIndex: ...
    def span(self, dim: int) -> range: ...
    def positions(self, cells: Iterable[Any], *, strict: bool = True) -> IntArray: ...
    def cells_at(self, positions: ArrayLike) -> list[Simplex]: ...
    def _cell_positions(self, cells: Sequence[object]) -> IntArray: ...
    def _not_found(self, cell: object) -> SimplexNotFound: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Simplex]: ...


class Located(NamedTuple):
    """Values by cell.

    Attributes
    ----------
    positions : numpy.ndarray
        The cell of each entry. One may repeat, or be -1 if the look-up was not strict.
    entries : list, array or pandas.Series
        The values, which have not been checked.
    keys : sequence
        The key of each entry; empty if no keys were looked up.
    doubt : str or None
        The warning that was issued, if the keys could be both nodes and groups.
    """

    positions: IntArray
    entries: Any
    keys: Sequence[Any] = ()
    doubt: str | None = None


def is_labelled(values: object) -> bool:
    """Tell whether `values` is a mapping, a series, or a frame with a column of cells."""
    if is_mapping(values) or as_series(values) is not None:
        return True
    return _cell_column(values) is not None


def _cell_column(values: Any) -> str | None:
    """Return the name of the column of cells, if `values` is a frame that has one."""
    if not is_frame(values):
        return None
    names = list(getattr(values, "column_names", getattr(values, "columns", ())))
    # A square frame may have a row and a column for a node of that name.
    rows = values.index if is_pandas(values, "DataFrame") else ()
    found = [name for name in _CELL_COLUMNS if name in names and name not in rows]
    return found[0] if found and len(names) > 1 else None


def indexed_by_cell(values: Any) -> Any:
    """Return a frame that has a column of cells with that as its index, and else `values`."""
    column = _cell_column(values)
    if column is None:
        return values

    import pandas as pd

    if not is_pandas(values, "DataFrame"):
        import pyarrow as pa

        values = pd.DataFrame(pa.table(values).to_pydict())
    cells = [
        tuple(cell) if isinstance(cell, list | np.ndarray) else cell
        for cell in values[column]
    ]
    frame = values.drop(columns=column)
    frame.index = pd.Index(cells, dtype=object, tupleize_cols=False)
    others = [title for title in frame.columns if title not in _DESCRIPTIVE_COLUMNS]
    return frame[others] if others else frame


def labelled_series(values: object, name: str) -> "pd.Series | None":
    """Return a series, or a frame with one column of values, as a Series; otherwise None."""
    indexed = indexed_by_cell(values)
    series = as_series(indexed)
    if series is None and indexed is not values:
        titles = list(indexed.columns)
        raise InvalidInputError(
            f"{name} has several columns of values, {brief(titles)}. Keep one, as in "
            f"frame[{[_cell_column(values), titles[-1]]}]."
        )
    return series


def locate(
    K: CellIndex,
    values: Any,
    name: str,
    spans: tuple[range, ...],
    *,
    strict: bool = True,
) -> Located | None:
    """Find the cell of each of the `values`.

    Return None if they have no labels, and are not as many as the cells of a span. If
    `strict`, a key that is not in the complex is refused.
    """
    if are_scores(values) and values.complex is K:
        span = values.span
        return Located(np.arange(span.start, span.stop), np.asarray(values))
    if isinstance(values, ByGroup):
        return _by_group(K, values)
    if isinstance(values, ByNode):
        keys = list(values)
        positions = K.positions([(label,) for label in keys], strict=False)
        located = Located(positions, list(values.values()), keys)
    elif is_mapping(values):
        keys = list(values)
        positions, doubt = _key_positions(K, keys, name, spans)
        located = Located(positions, list(values.values()), keys, doubt)
    else:
        series = labelled_series(values, name)
        if series is None:
            return _in_order(K, values, name, spans)
        located = _by_index(K, series.index, values, name, spans)._replace(
            entries=series
        )

    if strict:
        require_found(K, located, values, name)
    return located


def require_found(K: CellIndex, located: Located, values: object, name: str) -> None:
    """Refuse the first key of `values` that is not in the complex."""
    absent = np.flatnonzero(located.positions < 0)
    if len(absent) == 0:
        return
    key = located.keys[absent[0]]
    if are_scores(values):
        raise SimplexNotFound(
            f"{name} holds scores of another complex: {brief(key)} is not in the complex "
            "that is used here. Compute them on this one, or keep those that fit, by "
            "{cell: score for cell, score in scores.items() if cell in K}."
        )
    raise SimplexNotFound(f"{name}: {K._not_found(key)} Correct it, or leave it out.")


def are_scores(values: object) -> bool:
    """Tell whether these are `Scores`, whose module imports this one."""
    return is_mapping(values) and hasattr(values, "complex")


def _key_positions(
    K: CellIndex, keys: Sequence[object], name: str, spans: tuple[range, ...]
) -> tuple[IntArray, str | None]:
    """Return the position of each key or -1, and the warning if some have two meanings."""
    positions = K.positions(keys, strict=False)
    if not K._compared_metadata.has_group_names:
        return positions, None
    positions, doubt = K._group_index.settle(keys, positions, name, spans)
    return positions, doubt and warn(doubt)


def _by_group(K: CellIndex, values: ByGroup[Any]) -> Located:
    """Locate values that are known to be those of groups, without those that are cut off."""
    positions = K._group_index.positions(list(values))

    # `Scores.by_group` repeats the score of a cell for each of its groups.
    first_at: dict[int, object] = {}
    kept = []
    for position, (key, value) in zip(positions.tolist(), values.items(), strict=True):
        is_repeat = position in first_at and all_equal([first_at[position], value])
        if position >= 0 and not is_repeat:
            first_at.setdefault(position, value)
            kept.append((position, key, value))
    return Located(
        np.array([position for position, _, _ in kept], np.int64),
        [value for _, _, value in kept],
        [key for _, key, _ in kept],
    )


def _in_order(
    K: CellIndex, values: Any, name: str, spans: tuple[range, ...]
) -> Located | None:
    """Locate a sequence or an array along its first axis."""
    entries = to_numpy(values) if is_array(values) else values
    if isinstance(entries, np.ndarray):
        has_length = entries.ndim > 0
    else:
        has_length = isinstance(entries, Sequence) and not isinstance(
            entries, str | bytes
        )
    span = _span_of_length(spans, len(entries)) if has_length else None
    if span is None:
        return None
    check_input_order(K._compared_metadata, span, values)
    # Coordinates, which have two axes, are never those of groups.
    if getattr(entries, "ndim", 1) == 1:
        _warn_if_as_many_as_groups(K, name, span, spans)
    return Located(np.arange(span.start, span.stop), entries)


def _warn_if_as_many_as_groups(
    K: CellIndex, name: str, span: range, spans: tuple[range, ...]
) -> None:
    """Warn if values that were read as the nodes' could as well be the groups'."""
    may_be_any_cell = len(spans) > 1 and range(len(K)) in spans
    if not (may_be_any_cell and K._compared_metadata.has_group_names):
        return
    if span == K.span(0) and len(span) == len(K.groups):
        warn(
            f"{name} has no labels, and there are as many groups as nodes. It was read as "
            "the values of the nodes. For groups, pass K.from_groups(dict(zip(K.groups, "
            "values))), where K is the result of as_complex. To confirm the nodes, pass "
            "dict(zip(K, values))."
        )


def _span_of_length(spans: tuple[range, ...], length: int) -> range | None:
    """Return the first span of this length."""
    return next((span for span in spans if len(span) == length), None)


def _by_index(
    K: CellIndex,
    index: "pd.Index",
    values: object,
    name: str,
    spans: tuple[range, ...],
) -> Located:
    """Locate the rows of `values`, which have a pandas `index`.

    An index holds labels. But the default one, 0, 1, 2, ..., may only number its rows: it is
    read in that way if it is as long as a span, and not all its numbers are nodes.
    """
    keys = index.tolist()
    span = _span_of_length(spans, len(keys)) if has_default_index(index) else None
    if span is None:
        positions, doubt = _key_positions(K, keys, name, spans)
        return Located(positions, None, keys, doubt)

    check_input_order(K._compared_metadata, span, values)
    by_label = K._cell_positions(keys)
    is_node = by_label >= 0
    if is_node.all():
        positions, doubt = _key_positions(K, keys, name, spans)
        return Located(positions, None, keys, doubt)

    by_order = np.arange(span.start, span.stop)
    readings_conflict = (is_node & (by_label != by_order)).any()
    if readings_conflict:
        warn(
            f"The index of {name} counts from 0, and only some of its numbers are nodes, "
            "so the values were taken in the order of the states. To confirm this, pass "
            f"{name}.to_numpy(); otherwise set the index to the nodes."
        )
    else:
        _warn_if_as_many_as_groups(K, name, span, spans)
    return Located(by_order, None)


def index_positions(
    K: CellIndex, index: "pd.Index", name: str, spans: tuple[range, ...]
) -> Array:
    """Return the positions that one axis of a frame stands for."""
    located = _by_index(K, index, index, name, spans)
    require_found(K, located, index, name)
    return located.positions


def located_values(
    K: CellIndex, values: object, name: str, spans: tuple[range, ...]
) -> tuple[Array, Array]:
    """Return the positions of the cells that have `values`, and those values as floats."""
    located = locate(K, values, name, spans)
    array = real_array(values if located is None else located.entries, name)
    if located is None or array.ndim != 1:
        lengths = dict.fromkeys(map(len, spans))
        counts = " or ".join(f"{length:,}" for length in lengths)
        raise InvalidInputError(
            f"{name} must be a mapping from simplex to number, or hold one value per "
            f"state ({counts}), not an array of shape {array.shape}."
        )
    if is_pandas(located.entries, "Series"):
        _warn_of_repeats(K, located.positions, name)
    return located.positions, array


def _warn_of_repeats(K: CellIndex, positions: IntArray, name: str) -> None:
    is_repeated = np.bincount(positions, minlength=1) > 1
    if is_repeated.any():
        [cell] = K.cells_at([is_repeated.argmax()])
        warn(
            f"{name} has several values for {brief(cell)}, which add up. To confirm this, "
            f"pass {name}.groupby(level=0).sum()."
        )


def real_array(values: Any, name: str) -> Array:
    """Return `values` as an array of floats. A boolean is 0 or 1, and None is NaN."""
    try:
        array = to_numpy(values) if is_array(values) else np.asarray(values)
    except (TypeError, ValueError):
        # The values are ragged, say. The loop below names the one at fault.
        array = np.fromiter(values, object)
    if array.dtype.kind in "biuf":
        return array.astype(float, copy=False)

    numbers = []
    for entry in map(plain, array.flat):
        # None may mark a gap in an array, but cannot stand for the whole of it.
        is_gap = entry is None and array.ndim > 0
        if isinstance(entry, bool):
            numbers.append(float(entry))
        elif is_gap or is_number(entry):
            numbers.append(as_float(entry))
        else:
            raise InvalidInputError(
                f"{name} must be a mapping from simplex to number, or an array of real "
                f"numbers, but holds {brief(entry)}."
            )
    return np.reshape(numbers, array.shape)
