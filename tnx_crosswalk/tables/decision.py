"""Deciding what a table's lines and columns are for, from its names and its first rows."""

from typing import NamedTuple

from tnx_crosswalk._utils.checks import brief, is_integer, quote_option
from tnx_crosswalk._utils.messages import advise, join
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.tables import vocabulary
from tnx_crosswalk.tables.columns import is_list, is_listing
from tnx_crosswalk.tables.headers import Header, find_header
from tnx_crosswalk.tables.matrices import Matrix, find_matrix
from tnx_crosswalk.tables.memberships import (
    implied_group,
    incidence_matrix,
    membership_column,
)
from tnx_crosswalk.tables.request import (
    ADJACENCY,
    EDGES,
    INCIDENCE,
    ROWS,
    Request,
    as_slice,
)
from tnx_crosswalk.tables.rivals import better_columns
from tnx_crosswalk.tables.spelling import is_word
from tnx_crosswalk.tables.table import Table
from tnx_crosswalk.tables.times import likely_times

#: Who chose the columns of nodes: the user, their names, or nobody, as they are all that is left.
OPTIONS, NAMES, DEFAULT = "options", "names", "default"


class ColumnRoles(NamedTuple):
    """What each column is for, by position, and the `basis` on which the nodes were chosen.

    The `overruled` columns are named as nodes, but their cells suggest otherwise.
    """

    header: Header
    nodes: list[int]
    basis: str
    group: list[int]
    weight: int | None
    ignored: list[int]
    time: int | None = None
    until: int | None = None
    overruled: tuple[int, ...] = ()
    membership: int | None = None


def decide(table: Table, request: Request) -> ColumnRoles | Matrix:
    """Return what a table is, or raise an error that says what would settle it."""
    matrix = _matrix(table, request)
    if matrix:
        return matrix
    header = _fitted(table, find_header(table, request), request)
    table = table.below(header.lines, header.names)
    if not len(table) and not table.named:
        return ColumnRoles(header, [], DEFAULT, [], None, [])
    return _column_roles(table, header, request)


def _matrix(table: Table, request: Request) -> Matrix | None:
    """Return the matrix that a table is, unless the options say that it has columns."""
    has_columns = request.chooses_columns or request.time is not None
    if has_columns or request.format in (ROWS, EDGES):
        return None
    if request.takes_memberships and request.format not in (ADJACENCY, INCIDENCE):
        return incidence_matrix(table, request)
    return find_matrix(table, request)


def _column_roles(table: Table, header: Header, request: Request) -> ColumnRoles:
    """Give each column of a table below its header a role."""
    group = table.positions(request.group, "group")
    time = _time(table, request.time)
    until = _time(table, request.until)
    weight = _weight(table, request.weight, time)
    membership = None
    if request.takes_memberships:
        group = group or implied_group(table)
        membership = membership_column(table, request, [*group, weight, time, until])
        _check_membership_is_no_group(table, membership, group)
    taken = (*group, weight, membership, time, until)
    left = [at for at in range(table.width) if at not in taken]

    layout = request.format
    if layout != ROWS and not group and _implies_edges(table, left, weight, time):
        layout = EDGES
    if request.columns is None:
        nodes, basis = _nodes(table, left, group, layout, request.split)
    else:
        nodes = _chosen_columns(table, request.columns, left)
        basis = OPTIONS
    if table.width and (not nodes or not set(nodes) <= set(left)):
        raise table.error(
            "it needs a column of nodes that is not the group, the weight or the time. "
            f"{table.opening()} Name it with " + advise(columns=...) + "."
        )

    overruled: tuple[int, ...] = ()
    named_ends = basis == NAMES and vocabulary.ends_of_edges(table.column_keys)
    if named_ends and not group:
        better = better_columns(table, nodes, [at for at in left if at not in nodes])
        if better:
            overruled = tuple(nodes)
            nodes = better
    if (layout == EDGES or named_ends) and not group:
        _check_ends(table, nodes)
    ignored = sorted(set(left) - set(nodes))
    return ColumnRoles(
        header, nodes, basis, group, weight, ignored, time, until, overruled, membership
    )


def _check_membership_is_no_group(table: Table, place: int, group: list[int]) -> None:
    if place in group:
        raise table.error(
            f"the column {table.option_names([place])[0]!r} cannot hold both the groups and "
            f"the weights of memberships. {table.opening()} Name another with "
            + advise(membership=...)
            + "."
        )


def _implies_edges(
    table: Table, left: list[int], weight: int | None, time: int | None
) -> bool:
    """Tell whether the place of the weight or the time shows a table to list edges."""
    if table.named:
        return False
    if weight == 2:
        return True
    # SocioPatterns lists a time, two ids, and the classes of those.
    if time != 0 or table.width != 5:
        return False
    worded = [all(map(is_word, table.sampled(at))) for at in left]
    return worded == [False, False, True, True]


def _chosen_columns(table: Table, given: object, left: list[int]) -> list[int]:
    """Find the columns that an option gives. A range takes only those that are `left`."""
    keys = list(given) if isinstance(given, list) else [given]
    if all(as_slice(key) is None for key in keys):
        return table.positions(given, "columns")

    places = []
    for key in keys:
        part = as_slice(key)
        if part is None or (isinstance(key, str) and table.find(key) is not None):
            places += table.positions([key], "columns")
            continue
        bounds = (part.start, part.stop, part.step)
        if part.step == 0 or not all(n is None or is_integer(n) for n in bounds):
            raise table.error(
                quote_option("columns", key)
                + ": a slice takes positions from 0, as slice(1, None) does."
            )
        free = set(left)
        places += [at for at in range(table.width)[part] if at in free]
    return list(dict.fromkeys(places))


def _fitted(table: Table, header: Header, request: Request) -> Header:
    """Refuse a line that is longer than a header which says what each column is."""
    names = header.names
    body = table.below(header.lines, names)
    if not names or body.width == len(names):
        return header
    longer = body.encode(range(len(names), body.width)).sizes > 0
    if not longer.any():
        return header

    nodes = vocabulary.declared_nodes(names) or vocabulary.possible_nodes(names)
    telling = len(nodes) < len(names) or vocabulary.ends_of_edges(names)
    columns = (
        request.columns if isinstance(request.columns, list) else [request.columns]
    )
    if any(map(as_slice, columns)):
        return header
    if request.chosen() or (telling and request.format != ROWS):
        row = int(longer.argmax())
        raise body.error(
            f"it has {len(body.rows(1, row)[0])} cells under a header of {len(names)}. Correct "
            "it, or use "
            + table.origin.advice(format=ROWS)
            + " if every cell is a node.",
            row,
        )
    return header if telling else header._replace(names=None)


def _time(table: Table, time: Label | None) -> int | None:
    """Return the column of times."""
    if time is None:
        return None
    if time is not True:
        return table.positions([time], "time")[0]
    found = [
        at for at, name in enumerate(table.column_keys) if vocabulary.is_time(name)
    ]
    if len(found) != 1:
        example = table.option_names(found or likely_times(table.column_keys) or [0])[0]
        raise table.error(
            f"no one column is named as the time. {table.opening()} Name it, as in "
            + advise(time=example)
            + "."
        )
    return found[0]


def _weight(table: Table, weight: Label | None, time: int | None) -> int | None:
    """Return the column of weights. Without a header, the third is called "weight"."""
    if weight is None or (weight == "count" and table.find("count") is None):
        return None
    if not table.named and str(weight).casefold() == "weight":
        untimed = [at for at in range(table.width) if at != time]
        if len(untimed) > 2:
            weight = untimed[2]
    return table.positions([weight], "weight")[0]


def _nodes(
    table: Table,
    left: list[int],
    group: list[int],
    layout: str | None,
    split: str | None,
) -> tuple[list[int], str]:
    """Choose the columns of nodes among those `left`, and return the basis of that."""
    # A first column without a name is an index.
    left = [
        at for at in left if table.column_keys[at] != "" or at not in (0, table.index)
    ]
    heads = [table.column_keys[at] for at in left] if table.named else []
    if layout == EDGES:
        ends = [left[at] for at in vocabulary.ends_of_edges(heads)]
        return ends or left[: max(2 - len(group), 1)], OPTIONS
    if layout != ROWS and (heads or split):
        declared = [left[at] for at in vocabulary.declared_nodes(heads)]
        declared = declared or _column_of_lists(table, left, split)
        if declared:
            return declared, NAMES
    if heads:
        cells = enumerate(map(table.sampled, left[:2]))
        worded = [at for at, own in cells if any(map(is_word, own))]
        left = [left[at] for at in vocabulary.possible_nodes(heads, worded)]
    if layout == ROWS:
        return left, OPTIONS
    return _members(table, left, group)


def _column_of_lists(table: Table, left: list[int], split: str | None) -> list[int]:
    """Return the column whose cells list members, if there is just one."""
    lists = [at for at in left if is_listing(table.sampled(at), split)]
    if len(lists) == 1:
        return lists
    if lists and split and lists != left:
        calls = [
            table.origin.advice(columns=[name], split=split)
            for name in table.option_names(lists)
        ]
        raise table.error(
            f"several columns list members. {table.opening()} Name those that hold nodes, "
            "as in " + join(" or ", calls) + "."
        )
    return []


def _members(table: Table, left: list[int], group: list[int]) -> tuple[list[int], str]:
    """Return the one column that is named as members, or else all that are `left`."""
    usual = [at for at in left if vocabulary.is_node(table.column_keys[at])]
    if len(usual) == 1 and (group or any(map(is_list, table.sampled(usual[0])))):
        return usual, NAMES
    if group and len(left) > 1:
        name, member = table.option_names([group[0], left[0]])
        calls = [table.origin.advice(group=name, columns=[member])]
        if not table.named and group == [0]:
            calls.append(table.origin.advice(group=name, columns="1:"))
        raise table.error(
            f"several columns could hold the members. {table.opening()} Name them, as in "
            + join(" or ", calls)
            + "."
        )
    return left, DEFAULT


def _check_ends(table: Table, nodes: list[int]) -> None:
    """Refuse a line of an edge list that ends before its second node."""
    lengths = table.lengths()
    if lengths is None:
        return
    short = lengths <= max([1, *nodes])
    if short.any():
        row = int(short.argmax())
        advice = table.origin.advice(format=ROWS)
        raise table.error(
            f"{brief(table.row(row))} lacks a node, so the file may be cut short. Complete "
            "the line, or use " + advice + " if a line may hold a single node.",
            row,
        )
