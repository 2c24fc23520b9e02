"""Reading adjacency and incidence matrices as rows of nodes."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.checks import brief, quote_option
from tnx_crosswalk._utils.interop import is_array, plain_list, to_numpy
from tnx_crosswalk._utils.messages import join, message_of
from tnx_crosswalk._utils.types import Array, Label
from tnx_crosswalk.classes.labels import encode_rows
from tnx_crosswalk.classes.memberships import Memberships, is_requested
from tnx_crosswalk.classes.metadata import Listing, SourceOrder
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables.columns import checked_decimal_mark
from tnx_crosswalk.tables.matrix_layout import Matrix, find_matrix
from tnx_crosswalk.tables.memberships import (
    about_labels,
    differ,
    invalid_membership,
    unused_memberships,
)
from tnx_crosswalk.tables.merging import merged
from tnx_crosswalk.tables.origin import Ambiguity, Origin, Where
from tnx_crosswalk.tables.request import ADJACENCY, INCIDENCE, ROWS, Request
from tnx_crosswalk.tables.spelling import distinct_integers, is_total
from tnx_crosswalk.tables.table import Table

__all__ = [
    "DIRECTED",
    "Matrix",
    "column_order",
    "edge_rows",
    "find_matrix",
    "group_rows",
    "matrix_advice",
    "matrix_in",
    "matrix_rows",
    "read_matrix",
    "takes_weights",
]

DIRECTED = "the network is directed, and a complex is not: direction is dropped."

#: Bytes of memory for each row and each column of a matrix, however few entries it has.
_BYTES_PER_LINE = 60.0

#: Mirrored entries that differ by up to this many units of rounding count as equal, since
#: a product such as ``B @ B.T`` is symmetric only to within a few of them.
_MAX_ROUNDING_ERRORS = 8


def read_matrix(
    table: Table, found: Matrix, request: Request, ambiguities: list[Ambiguity]
) -> Rows:
    """Return the edges or the groups of the matrix in a table, whose header is dropped.

    The reading is in doubt unless the options, the labels or the symmetry prove it. What is
    in doubt is added to `ambiguities`.
    """
    origin = table.origin
    matrix, labels = matrix_in(table, found, request.text_ids)
    names = None
    if table.names:
        names = [table.column_keys[place] for place in found.entries]
    rows, directed, unused = _rows_of(
        origin, matrix, request, labels, found.layout, names, table.where
    )
    if labels is not None:
        order = SourceOrder(Listing.of_nodes(labels, "row_labels"))
        rows = replace(rows, metadata=replace(rows.metadata, order=order))

    is_symmetric = found.mirrored and not directed
    if found.proven or is_symmetric:
        if directed:
            origin.warn(DIRECTED)
        doubt = _about_totals(table, labels, found.layout, request)
        if request.takes_memberships:
            doubt = doubt or about_labels(table, found, request)
    else:
        text = _describe_reading(origin, matrix.shape, found.layout, could_be_rows=True)
        if directed:
            text += " It is not symmetric, and a complex is: direction is dropped."
        doubt = Ambiguity(text)
    footer = _about_footer(table, found)
    sums = _about_column_of_sums(names, request)
    ambiguities += filter(None, [doubt, footer, sums, unused])
    return rows


def _about_footer(table: Table, found: Matrix) -> Ambiguity | None:
    """Question a last line that has only a label, as a remark or a line cut short has."""
    # In an adjacency matrix, the line's own column shows that it is a node.
    if found.layout == ADJACENCY or found.labels is None or not found.entries:
        return None
    last = len(table) - 1
    if table.row(last, found.entries):
        return None
    [label] = table.row(last, [found.labels])
    return Ambiguity(
        f"{brief(label)} has no entries, and was read as a node that is in no group. Remove "
        "the line if it is a remark, or give it an entry of 0 to confirm.",
        table.where(last),
    )


def _about_column_of_sums(
    names: list[Label] | None, request: Request
) -> Ambiguity | None:
    """Question a last column of sums, which looks like the weights in a group of all nodes."""
    if not request.takes_memberships or not names or not is_total(names[-1]):
        return None
    return Ambiguity(
        f"the column {names[-1]!r} was read as a group. Remove it if it holds sums, or "
        "give it another name to confirm."
    )


def _about_totals(
    table: Table, labels: list[Label] | None, layout: str, request: Request
) -> Ambiguity | None:
    """Question a last row and column of sums, which leave a matrix square and symmetric."""
    if request.format in (ADJACENCY, INCIDENCE) or not labels:
        return None
    if not is_total(labels[-1]):
        return None
    return Ambiguity(
        f"{labels[-1]!r} was read as a node. Remove its row and its column if they hold "
        "sums, or use " + table.origin.advice(format=layout) + " to confirm.",
        table.where(len(table) - 1),
    )


def _describe_reading(
    origin: Origin, shape: tuple[int, int], layout: str, *, could_be_rows: bool
) -> str:
    """Say how a matrix was read, and give the calls for this reading and the others."""
    height, width = shape
    calls = [origin.advice(format=layout) + " to confirm"]
    if layout == ADJACENCY:
        calls.append(origin.advice(format=INCIDENCE) + " for groups")
    elif height == width:
        calls.append(origin.advice(format=ADJACENCY) + " if it links nodes to nodes")
    if could_be_rows:
        calls.append(origin.advice(format=ROWS) + " if its cells are nodes")

    column = "node" if layout == ADJACENCY else "group"
    return (
        f"this {height:,} by {width:,} matrix was read with a row for each node and a "
        f"column for each {column}. Use " + join(", or ", calls) + "."
    )


def matrix_in(
    table: Table, found: Matrix, text_ids: bool
) -> tuple[sp.csc_array, list[Label] | None]:
    """Return the sparse matrix below the header, and the labels of its rows."""
    labels = _row_labels(table, found)
    places = found.entries
    if labels is not None and _has_named_square(table, found):
        places = _aligned_places(table, places, labels)
    if labels and table.from_text and not text_ids:
        labels = list(distinct_integers(list(map(str, labels))))

    _check_row_lengths(table, found)
    return _entries(table, places, found.layout), labels


def _has_named_square(table: Table, found: Matrix) -> bool:
    is_square = len(found.entries) == len(table)
    return bool(table.names) and found.layout == ADJACENCY and is_square


def _row_labels(table: Table, found: Matrix) -> list[Label] | None:
    """Return the labels of the rows. In an adjacency matrix the header may give them."""
    if found.labels is not None:
        column = table.column(found.labels)
        unlabelled = np.setdiff1d(np.arange(len(table)), column.owners)
        if len(unlabelled):
            raise table.error(
                "this row of the matrix has no label. Name its node, or remove the row.",
                int(unlabelled[0]),
            )
        return column.values()
    if not _has_named_square(table, found) or not table.named:
        return None

    names = [table.column_keys[place] for place in found.entries]
    numbers: list[Label] = list(range(len(names)))
    # A frame's rows count from 0, and its columns may have those numbers in another order.
    if not table.from_text and sorted(map(str, names)) == sorted(map(str, numbers)):
        return numbers
    return names


def _aligned_places(table: Table, places: list[int], labels: list[Label]) -> list[int]:
    """Put the columns of a square matrix in the order of its rows."""
    names = [table.column_keys[place] for place in places]
    if len(labels) != len(names):
        return places
    try:
        order = column_order(labels, names)
    except InvalidInputError as error:
        raise table.error(message_of(error)) from None

    unmatched = sorted(set(map(str, names)) - set(map(str, labels)))
    if unmatched:
        table.origin.note(
            f"the columns {brief(unmatched)} were taken for the rows in their places."
        )
    return [places[column] for column in order]


def _check_row_lengths(table: Table, found: Matrix) -> None:
    """Refuse a row that goes on beyond the header, or without one, a row that ends early."""
    lengths = table.lengths()
    if lengths is not None and not table.names:
        is_short = lengths < table.max_row_length
        if is_short.any():
            raise table.error(
                "this row of the matrix is cut short. Complete it.",
                int(is_short.argmax()),
            )

    for place in sorted(set(range(table.width)) - {*found.entries, found.labels}):
        filled_rows = table.column(place).owners
        if len(filled_rows):
            raise _not_an_entry(table, int(filled_rows[0]), place)


def _entries(table: Table, places: list[int], layout: str) -> sp.csc_array:
    """Return the numbers in the columns at `places`, which share one decimal mark."""
    shape = len(table), len(places)
    if not places:
        return sp.csc_array(shape)
    columns = list(map(table.column, places))
    mark = checked_decimal_mark(columns, table.error)

    rows = []
    values = []
    for index, column in enumerate(columns):
        numbers = column.numbers(mark)
        if layout == ADJACENCY:
            # The diagonal may have any mark, such as "-".
            numbers[np.isnan(numbers) & (column.owners == index)] = 0
        is_unread = ~np.isfinite(numbers)
        if is_unread.any():
            row = int(column.owners[is_unread.argmax()])
            raise _not_an_entry(table, row, places[index])
        rows.append(column.owners[numbers != 0])
        values.append(numbers[numbers != 0])

    starts = offsets_of(list(map(len, rows)))
    return sp.csc_array((np.concatenate(values), np.concatenate(rows), starts), shape)


def _not_an_entry(table: Table, row: int, place: int) -> InvalidInputError:
    return table.error(
        f"{brief(table.row(row, [place])[0])} is no number of the matrix. Put 0, or "
        "nothing, where there is no link.",
        row,
    )


def matrix_rows(
    origin: Origin,
    matrix: "Array | sp.sparray",
    request: Request,
    labels: Iterable[Label] | None = None,
    layout: str | None = None,
    sure: bool = False,
    names: list[Label] | None = None,
) -> Rows:
    """Return the edges or the groups of a matrix that a file declares as one.

    By default a square one links nodes. Any other `layout` gets a warning, unless it is
    `sure` or memberships are asked for. The columns may have `names`.
    """
    height, width = matrix.shape
    if request.format in (ADJACENCY, INCIDENCE):
        layout = request.format
        sure = True
    elif layout is None and request.takes_memberships:
        is_symmetric = height == width and not (sp.csr_array(matrix) != matrix.T).nnz
        layout = ADJACENCY if is_symmetric else INCIDENCE
        sure = True
    elif layout is None and height == width:
        layout = ADJACENCY
        sure = True
    layout = layout or INCIDENCE

    rows, directed, unused = _rows_of(origin, matrix, request, labels, layout, names)
    ambiguities = [unused] if unused else []
    if not sure:
        text = _describe_reading(origin, (height, width), layout, could_be_rows=False)
        ambiguities.insert(0, Ambiguity(text))
    if ambiguities:
        origin.warn(*merged(origin, ambiguities))
    if directed:
        origin.warn(DIRECTED)
    return rows


def _rows_of(
    origin: Origin,
    matrix: "Array | sp.sparray",
    request: Request,
    labels: Iterable[Label] | None,
    layout: str,
    names: list[Label] | None,
    where: Callable[[int], Where] = lambda row: None,
) -> tuple[Rows, bool, Ambiguity | None]:
    """Return the rows of a matrix in a given `layout`, and whether direction was dropped.

    The last result questions entries that could weigh the memberships, and were not used.
    `where` gives the place of a row of the matrix.
    """
    height, width = matrix.shape
    request.limits.check(height)
    require_memory(
        _BYTES_PER_LINE * (height + width), "Reading the matrix", "Use a part of it."
    )
    entries = sp.csr_array(abs(matrix) if matrix.dtype.kind == "c" else matrix)
    entries.sum_duplicates()
    if not np.isfinite(entries.data).all():
        raise origin.error(
            "the matrix holds NaN or infinity. Put 0 where there is no link."
        )
    if layout == ADJACENCY and height != width:
        raise origin.error(
            f"an adjacency matrix is square, and this is {height:,} by {width:,}. For nodes "
            "by groups, use " + origin.advice(format=INCIDENCE) + "."
        )

    if request.takes_memberships:
        _check_holds_memberships(origin, matrix, request, layout)
        _check_memberships(origin, entries, labels, names, where)
        origin.report.membership = "weight"

    origin.report.format += f", {layout} matrix"
    if labels is None:
        origin.report.format += ", nodes from 0"
    has_weights = not np.isin(entries.data, (0, 1)).all()
    weighted = takes_weights(origin, request, layout == ADJACENCY, has_weights)
    unused = None
    if layout == ADJACENCY:
        rows, directed = edge_rows(entries, labels, weighted)
    else:
        # Weights that are not taken stay behind, and share the warning on the layout.
        rows = group_rows(entries, labels, names, request.takes_memberships)
        directed = False
        if request.membership is None and _sizes_differ(entries):
            unused = unused_memberships("the entries", True, request.limits.close)
    origin.report.notes += rows.metadata.notes
    return rows.without_notes(), directed, unused


def _sizes_differ(matrix: sp.csr_array) -> bool:
    """Tell whether the entries could weigh memberships. Signs only give an orientation."""
    return differ(abs(matrix.data[matrix.data != 0]))


def _check_holds_memberships(
    origin: Origin, matrix: "Array | sp.sparray", request: Request, layout: str
) -> None:
    """Refuse ``membership=`` unless it can mean the entries of this matrix."""
    option = quote_option("membership", request.membership)
    if layout == ADJACENCY:
        raise origin.error(
            option
            + ": this matrix links nodes to nodes, and has no memberships. Use "
            + origin.advice(format=INCIDENCE)
            + " if its columns are groups, or leave the option out."
        )
    if not request.asks_for_entries:
        raise origin.error(
            option
            + ": a matrix has no such column. "
            + origin.advice(membership=True)
            + " takes its entries."
        )
    if matrix.dtype.kind == "c":
        raise origin.error(
            option
            + ": the entries are complex numbers. Save their absolute values, or "
            "leave the option out."
        )


def _check_memberships(
    origin: Origin,
    entries: sp.csr_array,
    labels: Iterable[Label] | None,
    names: list[Label] | None,
    where: Callable[[int], Where],
) -> None:
    """Refuse the first negative entry of a matrix of nodes by groups."""
    if not (entries.data < 0).any():
        return
    listed = entries.tocoo()
    first = (listed.data < 0).argmax()
    row = int(listed.row[first])
    column = int(listed.col[first])
    node = row if labels is None else list(labels)[row]
    group = column if names is None else names[column]
    raise origin.error(
        invalid_membership(node, group, listed.data[first].item()), where(row)
    )


def takes_weights(
    origin: Origin, request: Request, held: bool, telling: bool = True
) -> bool:
    """Tell whether the user asks for the weights of an input that has at most one kind.

    `held` says that the input has weights, and `telling` that they are not all 1.
    """
    if request.weight in (None, "count"):
        if held and telling:
            origin.offer_weights("weight")
            origin.report.unused_weight = None if request.weight else "weight"
        return False
    if not held or request.weight != "weight":
        present = "'weight', 'count'" if held else "'count'"
        raise origin.error(
            quote_option("weight", request.weight)
            + f": it has no such weights. Those present: {present}."
        )
    return True


def matrix_advice(shape: tuple[int, ...]) -> str:
    """Name the calls that take a matrix of this shape."""
    incidence = (
        "from_incidence_matrix(X) if it has a row for each node and a column for each "
        "group"
    )
    if shape[-1] != shape[0]:
        return f"Call {incidence}"
    return f"Call from_adjacency_matrix(X) if it links nodes to nodes, or {incidence}"


def edge_rows(
    matrix: sp.csr_array, labels: Iterable[Label] | None, weighted: bool
) -> tuple[Rows, bool]:
    """Return the edges of a square matrix, and whether it is asymmetric."""
    ordered, code = _nodes(labels, matrix.shape[0])
    precision = np.finfo(matrix.dtype if matrix.dtype.kind == "f" else float).eps
    matrix = matrix.astype(float)
    tolerance = _MAX_ROUNDING_ERRORS * precision * abs(matrix)
    directed = bool((abs(matrix - matrix.T) > tolerance).nnz)

    entries = matrix.tocoo()
    # A symmetric matrix lists each edge twice.
    is_edge = entries.row != entries.col if directed else entries.row < entries.col
    is_edge &= entries.data != 0
    ends = np.column_stack([code[entries.row[is_edge]], code[entries.col[is_edge]]])
    values = entries.data[is_edge]
    if weighted and (values < 0).any():
        edge = tuple(ordered[ends[values.argmin()]].tolist())
        raise InvalidInputError(
            f"The weight of {brief(edge)} is {values.min():g}, and must be positive. Take "
            "the absolute values of the matrix, or do without weights."
        )

    notes = ("The diagonal was ignored.",) if matrix.diagonal().any() else ()
    rows = Rows.of_array(ordered, ends)
    rows = replace(rows, weights=values if weighted else None)
    return rows.with_notes(*notes), directed


def group_rows(
    matrix: sp.csr_array,
    labels: Iterable[Label] | None,
    names: list[Label] | None,
    membership: object = None,
) -> Rows:
    """Return the columns of a matrix of nodes by groups, which may have `names`.

    `membership` is the user's argument. The entries are the weights that it asks for.
    """
    ordered, code = _nodes(labels, matrix.shape[0])
    node, group = matrix.nonzero()

    memberships = None
    if is_requested(membership) or (membership is None and _sizes_differ(matrix)):
        memberships = Memberships(matrix.data[matrix.data != 0].astype(float))
    rows = Rows.of_memberships(ordered, group, code[node], matrix.shape[1], memberships)

    notes = []
    if names is not None and len(set(names)) < len(names):
        notes.append("The names of the groups were ignored, as some repeat.")
        names = None
    return replace(rows, names=names).with_notes(*notes)


def column_order(rows: list[Label], columns: list[Label]) -> Array:
    """Return the column of each row's node. Columns named otherwise are in order."""
    place = {str(name): at for at, name in enumerate(columns)}
    found = np.array([place.get(str(name), -1) for name in rows], int)
    in_order = np.arange(len(rows))
    if len(place) < len(columns) or ((found == in_order) | (found < 0)).all():
        return in_order
    if (found < 0).any():
        raise InvalidInputError(
            f"The node {brief(rows[found.argmin()])} has a row but no column, while others "
            "have both. Give the rows and the columns the same labels."
        )
    return found


def _nodes(labels: Iterable[Label] | None, count: int) -> tuple[Array, Array]:
    """Return the labels in order, and the code of each row."""
    if labels is None:
        return np.arange(count), np.arange(count, dtype=np.int32)
    if isinstance(labels, set | frozenset) or not isinstance(labels, Iterable):
        raise InvalidInputError(
            f"labels must list the node of each row in order, not {brief(labels)}."
        )
    given = plain_list(to_numpy(labels)) if is_array(labels) else list(labels)
    ordered, code = encode_rows([given])
    if not len(ordered) == len(given) == count:
        raise InvalidInputError(
            f"The matrix has {count:,} rows, but {len(given):,} labels of which "
            f"{len(ordered):,} differ. Give each row a label of its own."
        )
    return ordered, code
