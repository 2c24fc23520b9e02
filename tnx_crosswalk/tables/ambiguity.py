"""Questioning the columns that were taken for nodes, where nothing said that they are.

What is surely wrong is an error. What may be meant is a warning.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.tables import names
from tnx_crosswalk.tables.matrix_detection import matrix_advice, matrix_kind, padding_of
from tnx_crosswalk.tables.table import FRACTION, INTEGER, TEXT, Column, Table

_TELLING = 8  # rows from which repeats in a column say something
_MOST_SUSPECTS = 16


def refuse_matrix(table: Table) -> None:
    """Refuse a table whose numbers, beside any labels of its rows, are a matrix."""
    if not table.may_be_matrix:
        return
    columns = table.columns
    body = [column for column in columns if TEXT not in column.kinds]
    if len(columns) - len(body) > 1 or len(body) < 2 or any(c.lists for c in columns):
        return
    sample = min(table.height, max(len(body), 1000))
    values = np.zeros((sample, len(body)))
    for place, column in enumerate(body):
        rows = column.owners[: np.searchsorted(column.owners, sample)]
        top = Column(column.name, column.cells[: len(rows)])
        cells = top.cells if "b" in column.kinds else top.numbers()
        values[rows, place] = np.nan_to_num(cells)
        values[np.setdiff1d(np.arange(sample), rows), place] = 2  # a gap is no zero
    marks = sample > 2 and len(body) < len(columns) and np.isin(values, (0, 1)).all()
    if matrix_kind(values) or marks:
        shape = table.height, len(body)
        raise table.error(
            f"this is a matrix, not rows of nodes. {matrix_advice(shape)}."
        )


def check_names(table: Table, nodes: Sequence[int]) -> None:
    """Refuse two columns that are named as a group and its member."""
    groups = [at for at in nodes if names.is_group(table.columns[at].name)]
    if len(nodes) == 2 and len(groups) == 1:
        group, member = groups[0], sum(nodes) - groups[0]
        raise table.error(
            f"the column {table.title(group)!r} seems to name groups, not nodes. "
            f"{table.opening()} {_as_groups(table, group, member)}"
        )


def check_pairs(table: Table, nodes: Sequence[int], codes: Sequence[Array]) -> None:
    """Warn of two columns that list different things, as members and groups are."""
    if table.height < 4:
        return
    size = 1 + max(int(each.max(initial=0)) for each in codes)
    first, second = (_used(each, size) for each in codes)
    repeats = [
        used.sum() < len(c) for used, c in zip((first, second), codes, strict=True)
    ]
    if not all(repeats) or (first & second).any():
        return
    heads = [table.columns[at].name for at in nodes]
    if table.height >= _TELLING or (
        table.named and not names.declared_nodes(heads) and not names.are_alike(heads)
    ):
        table.warn(
            "its two columns share no label, and were read as the edges of a bipartite "
            f"graph. {_as_groups(table, nodes[1], nodes[0])}"
        )


def check_wide(
    table: Table, nodes: Sequence[int], labels: Array, codes: Sequence[Array]
) -> None:
    """Question a column, among three or more, that is unlike the others."""
    columns = [table.columns[at] for at in nodes]
    full = [at for at, column in enumerate(columns) if column.rows is None]
    if (place := _of_other_numbers(table, nodes, codes)) is not None:
        raise _refusal(table, nodes, place)
    zero = next((at for at, v in enumerate(labels[:99].tolist()) if v in (0, "0")), -1)
    zeros = np.zeros(table.height, np.int64)
    for column, own in zip(columns, codes, strict=True):
        zeros += np.bincount(column.owners[own == zero], minlength=table.height)
    worded = any(TEXT in column.kinds for column in columns)
    if (zeros > 1).sum() > (0 if worded else table.height / 2):
        table.warn(
            "zeros repeat within a row, as in a matrix, but were read as nodes. If it is one, "
            "leave only its numbers and the names of its rows and columns."
        )
        return
    for place in full[:_MOST_SUSPECTS]:
        if _is_unlike(table, nodes, codes, place):
            table.warn(
                f"column {table.title(nodes[place])!r} was read as nodes, but could be "
                f"a time, a weight or a class. {_without(table, nodes, place)}"
            )
            return
    titles = [table.title(at) for at in nodes]
    if table.named and not names.are_alike([column.name for column in columns]):
        table.warn(
            f"all of {brief(titles)} were read as nodes. Name the columns that hold "
            f"nodes, as in {table.advice(columns=titles[:2])}."
        )


def check_values(table: Table, nodes: Sequence[int]) -> None:
    """Warn of numbers that are rarely ids: fractions, and a value that pads the rows."""
    columns = [table.columns[at] for at in nodes]
    confirm = table.advice(columns=[table.title(at) for at in nodes])
    if any(FRACTION in c.kinds and TEXT not in c.kinds for c in columns):
        table.warn(
            f"numbers with fractions were read as nodes. To confirm, use {confirm}."
        )
    elif len(columns) > 2 and all(
        c.rows is None and c.kinds == {INTEGER} for c in columns
    ):
        parts = [column.integers for column in columns]
        if all(part is not None for part in parts) and (
            (filler := padding_of(np.column_stack(parts))) is not None  # type: ignore[arg-type]
        ):
            table.warn(
                f"{filler} was read as a node. If it only pads the rows, leave those cells "
                f"empty. To confirm, use {confirm}."
            )


def refuse_other_kinds(table: Table, nodes: Sequence[int]) -> None:
    """Refuse a later column that is unlike the first two, and the times of contacts."""
    columns = [table.columns[at] for at in nodes]
    ends = columns[0].kinds | columns[1].kinds
    for place, column in enumerate(columns[2:], 2):
        if FRACTION in column.kinds - ends:
            raise _refusal(table, nodes, place)
    if all(column.rows is None for column in columns) and not ends & columns[2].kinds:
        raise _refusal(table, nodes, 2)
    if table.height < 2 or any(
        c.rows is not None or c.integers is None for c in columns[:3]
    ):
        return
    t, i, j = (np.asarray(column.integers) for column in columns[:3])
    classes = len(columns) == 5 and columns[3].kinds == columns[4].kinds == {TEXT}
    if classes or (len(t) >= 3 and np.median(t) > 10 * max(1, i.max(), j.max())):
        raise _refusal(table, nodes, 0)


def _refusal(table: Table, nodes: Sequence[int], place: int) -> Exception:
    column, at = table.columns[nodes[place]], 0
    if FRACTION in column.kinds:
        at = int(np.argmax(np.nan_to_num(column.numbers()) % 1 != 0))
    return table.error(
        f"{brief(column.cell(at))} could be a node or a {'weight' if place else 'time'}. "
        f"{_without(table, nodes, place)}",
        int(column.owners[at]),
    )


def _of_other_numbers(
    table: Table, nodes: Sequence[int], codes: Sequence[Array]
) -> int | None:
    """Return the place, among `nodes`, of integers that are surely counts or times."""
    columns = [table.columns[at] for at in nodes]
    if any(column.rows is not None for column in columns):
        return None
    ends = columns[0].kinds | columns[1].kinds
    a, b, c = (column.integers for column in columns[:3])
    if a is None or b is None or c is None:
        return None
    if len(columns) > 3 or ends | columns[2].kinds != {INTEGER} or c.min() == -1:
        return None
    size = 1 + max(int(each.max()) for each in codes)
    first, second, third = (_used(each, size) for each in codes)
    few = len(a) >= _TELLING and 3 * third.sum() <= (first | second).sum()
    repeats = len(a) >= 3 and (((c == a) | (c == b)) & (a != b)).any()
    return 2 if few or repeats or c.min() > 1000 * max(1, a.max(), b.max()) else None


def _is_unlike(
    table: Table, nodes: Sequence[int], codes: Sequence[Array], place: int
) -> bool:
    """Tell whether a full column holds other things than the rest do."""
    columns = [table.columns[at] for at in nodes]
    column, rest = columns[place], [at for at in range(len(nodes)) if at != place]
    if table.height > 1 and any(
        columns[at].rows is None and not column.kinds & columns[at].kinds for at in rest
    ):
        return place not in (0, 1) or bool(columns[1 - place].kinds & columns[2].kinds)
    size = 1 + max(int(each.max(initial=0)) for each in codes)
    used = [_used(codes[at], size) for at in rest[:_MOST_SUSPECTS]]
    own, others = _used(codes[place], size), np.logical_or.reduce(used)
    foreign = (own & ~others).sum() / own.sum()
    knit = any(
        2 * (a & b).sum() >= min(a.sum(), b.sum()) for a, b in combinations(used, 2)
    )
    values = column.integers
    rising = values is not None and own.sum() > 1 and (np.diff(values) >= 0).all()
    if not rising:
        return table.height >= _TELLING and foreign > 0.9 and knit
    repeats = any(
        (codes[at] == codes[place][columns[at].owners]).any() for at in rest[:2]
    )
    beyond = place == 0 and codes[place].min() > np.flatnonzero(others)[-1]
    apart = table.height >= _TELLING and foreign > 0.75 and knit
    return bool(beyond or apart or (table.height >= 4 and repeats))


def _used(codes: Array, size: int) -> Array:
    used = np.zeros(size, bool)
    used[codes] = True
    return used


def _without(table: Table, nodes: Sequence[int], place: int) -> str:
    """Advise on a column that may hold no nodes."""
    titles = [table.title(at) for at in nodes]
    kept = [title for at, title in enumerate(titles) if at != place][:2]
    weighted = ""
    if place > 1 and TEXT not in table.columns[nodes[place]].kinds:
        weighted = (
            f"{table.advice(columns=kept, weight=titles[place])} to weigh by it, "
        )
    return (
        f"{table.opening()} Use {weighted}{table.advice(columns=kept)} to ignore it, or "
        f"{table.advice(columns=titles)} if every cell is a node."
    )


def _as_groups(table: Table, group: int, member: int) -> str:
    titles = [table.title(at) for at in sorted((group, member))]
    grouped = table.advice(group=table.title(group), columns=[table.title(member)])
    return (
        f"Use {grouped} if the lines of one group form a simplex, or "
        f"{table.advice(columns=titles)} if each line is an edge."
    )
